//! A no is about the detail, whatever key the app asks for.

use super::{broken_by_the_release, gives_a_value, got, silently, verify_by_code};
use crate::agent::{Follower, change_settings, inviting, relate, revoked};
use attribute_hub_types::names;
use hub_e2e::*;

broken_by_the_release!(a_refusal_ends_what_a_one_click_sign_in_gave, revoking_one_key_ends_the_others_for_its_detail);

fn a_refusal_ends_what_a_one_click_sign_in_gave(world: &World) -> bool {
    let scoped = app(APP, &[GOOGLE_EMAIL, GOOGLE_NAME]);
    let (ada, outcome) = world.one_click("ada", &scoped);
    assert_eq!(ada.fetch(outcome).keys().len(), 2);
    ada.consent(&app(APP, &["email", "name"]), remembered(vec![refuse("email"), refuse("name")]));

    let (ada, outcome) = world.one_click("ada", &scoped);
    let shows_any_as_shared = ada.connection(APP).grants.iter().any(|grant| grant.status == Some(GrantStatus::Allowed));
    !gives_a_value(got(&ada, outcome)) && !shows_any_as_shared
}

fn revoking_one_key_ends_the_others_for_its_detail(world: &World) -> bool {
    let ada = world.sign_in("ada");
    let email = ada.claim(GOOGLE_EMAIL).unwrap();
    let keys = ["email", "verified_email", GOOGLE_EMAIL];
    let decisions = keys.map(|key| choose(key, &email)).into_iter().chain([typed("nickname", "Al")]).collect();
    let shop = Follower::of(&ada, "shop", decisions, false);
    let unfetched = prepared(ada.request(&app(&shop.origin, &[GOOGLE_EMAIL])));
    ada.take_back(&shop.origin, "email");

    let heard = shop.hears();
    keys.iter().all(|key| heard.contains(&revoked(key)))
        && ada.get_signed(unfetched).is_err()
        && shop.backend.list_standing_keys(ByUser { user: shop.user }).unwrap() == ["nickname"]
}

#[test]
fn a_yes_on_the_same_screen_or_a_later_one_stands_and_opens_no_other_address() {
    let world = World::new();
    let (ada, _) = world.one_click("ada", &app(APP, &[GOOGLE_EMAIL]));
    verify_by_code(&ada, "alias@relay.example");
    let both = app(APP, &["email", "verified_email"]);
    let answers = vec![refuse("email"), typed("verified_email", "alias@relay.example")];
    assert_eq!(ada.consent(&both, remembered(answers)).keys(), ["verified_email"]);
    assert_eq!(ada.revisit(&both).keys(), ["verified_email"]);

    change_settings(&ada, APP, remembered(vec![typed("email", "alias@relay.example")]));
    assert_eq!(ada.revisit(&both).keys().len(), 2);
    let (_, outcome) = world.one_click("ada", &app(APP, &[GOOGLE_EMAIL]));
    assert!(asked(outcome).questions[0].declined);
}

#[test]
fn a_no_for_one_request_ends_the_earlier_yes_too() {
    let world = World::new();
    let ada = world.sign_in("ada");
    ada.agree(&app(APP, &["verified_email"]));
    ada.consent(&app(APP, &["email"]), Consent { remember: false, ..remembered(vec![refuse("email")]) });
    assert!(silently(&ada, &app(APP, &["verified_email"])).is_none());
}

#[test]
fn a_value_typed_for_one_key_does_not_make_a_no_of_having_nothing_for_another() {
    let world = World::new();
    let ada = world.sign_in("ada");
    ada.agree(&app(APP, &[GOOGLE_NAME]));
    let request =
        app(APP, &["name", "self:name"]).with_each_key(|key| key.min_quality = (key.key != "name").then_some(1));
    ada.consent(&request, remembered(vec![typed("name", "Al"), refuse("self:name")]));
    assert_eq!(ada.revisit(&app(APP, &[GOOGLE_NAME])).keys(), [GOOGLE_NAME]);
}

#[test]
fn having_nothing_under_one_key_is_no_no() {
    let world = World::new();
    world.add_provider("https://other.example");
    let (ada, other) = (world.sign_in("ada"), "openid:https://other.example:email");
    ada.agree(&app(APP, &["email"]));
    ada.consent(&app(APP, &[other]), remembered(vec![refuse(other)]));
    assert_eq!(ada.revisit(&app(APP, &["email"])).keys(), ["email"]);
}

#[test]
fn a_birthdate_and_being_over_18_are_two_details() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let registry = crate::issuers::Backend::of(&ada, "registry").trusted(50, &["birthdate"]);
    registry.vouch(&ada, "birthdate", Value::text("1990-01-01"));
    ada.agree(&app(APP, &[names::OVER_18]));
    ada.consent(&app(APP, &["birthdate"]), remembered(vec![refuse("birthdate")]));
    assert_eq!(ada.revisit(&app(APP, &[names::OVER_18])).keys(), [names::OVER_18]);
}

#[test]
fn asking_to_be_asked_again_about_a_refused_key_ends_no_later_yes() {
    let world = World::new();
    let ada = world.sign_in("ada");
    ada.consent(&app(APP, &["email"]), remembered(vec![refuse("email")]));
    ada.agree(&app(APP, &["verified_email"]));
    ada.take_back(APP, "email");
    assert_eq!(ada.revisit(&app(APP, &["verified_email"])).keys(), ["verified_email"]);
}

#[test]
fn a_no_to_another_person_is_about_the_detail_too() {
    let world = World::new();
    let (ada, bo) = (world.sign_in("ada"), world.sign_in("bo"));
    let email = ada.claim(GOOGLE_EMAIL).unwrap();
    let decisions = vec![choose("email", &email), choose("verified_email", &email)];
    let (sharing, viewing) = relate(&ada, &bo, inviting(Proposal::Share { decisions }, None), Vec::new());
    ada.update_relation(UpdateRelation { id: sharing.id, decisions: vec![refuse("email")] }).unwrap();
    assert_eq!(bo.open_relation(viewing), Ok(Vec::new()));
}

#[test]
fn always_ask_me_brings_a_screen_at_new_apps_and_at_those_that_never_showed_one() {
    let world = World::new();
    let (known, new) = (app(APP, &[GOOGLE_EMAIL]), app(OTHER_APP, &[GOOGLE_EMAIL]));
    let (ada, _) = world.one_click("ada", &known);
    ada.set_always_ask(SetAlwaysAsk { always_ask: true }).unwrap();
    assert_eq!(ada.get_me().unwrap().always_ask, Some(true));
    asked(world.one_click("ada", &known).1);
    asked(world.one_click("ada", &new).1);
    prepared(world.one_click("bo", &new).1);

    ada.agree(&known);
    prepared(world.one_click("ada", &known).1);
    ada.set_always_ask(SetAlwaysAsk { always_ask: false }).unwrap();
    prepared(world.one_click("ada", &new).1);
}
