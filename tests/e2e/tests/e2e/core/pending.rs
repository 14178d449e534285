//! What withdraws a signature that is prepared and not yet fetched, and what leaves it alone.

use crate::{agent::change_settings, issuers::evidence::vouching};
use hub_e2e::*;

fn pending(person: &User, app: &AppRequest) -> Ticket {
    prepared(person.answer(app, person.agreeing(app)).unwrap())
}

#[test]
fn a_claim_that_changes_or_goes_takes_its_signatures_along() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let (nickname, locale) = (ada.state("nickname", Value::text("Al")), ada.state("locale", Value::text("de")));
    let [by_nickname, by_locale, by_name, by_email] =
        ["nickname", "locale", "name", "email"].map(|key| pending(&ada, &app(APP, &[key])));
    ada.restate(&nickname, Value::text("Ali"));
    ada.delete_claim(ById { id: locale.id }).unwrap();
    world.sign_in_with("ada", json!({ "name": "Ada King" })).unwrap();
    for ticket in [by_nickname, by_locale, by_name] {
        refused!(ada.get_signed(ticket), Cause::SignatureGone);
    }
    ada.get_signed(by_email).unwrap();
}

#[test]
fn revoking_one_key_leaves_the_signatures_of_the_others() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let [by_name, by_email] = ["name", "email"].map(|key| pending(&ada, &app(APP, &[key])));
    ada.take_back(APP, "name");
    refused!(ada.get_signed(by_name), Cause::SignatureGone);
    ada.get_signed(by_email).unwrap();
}

#[test]
fn a_grant_that_is_narrowed_takes_its_signatures_along() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let post = vouching(&ada, "post", "address", address("1 Main St"));
    let home = choose("address", &ada.claim(&post.key("address")).unwrap());
    let app = app(APP, &["address"]).with_attributes(|wanted| wanted.evidence = Some(true));
    let shown = || remembered(vec![Decision { evidence: Some(vec![post.id]), ..home.clone() }]);
    let hidden = remembered(vec![Decision { evidence: Some(Vec::new()), ..home.clone() }]);
    for narrowed in [hidden, Consent { expires_at: Some(world.now() + MINUTE), ..shown() }] {
        let ticket = prepared(ada.answer(&app, shown()).unwrap());
        change_settings(&ada, APP, narrowed);
        refused!(ada.get_signed(ticket), Cause::SignatureGone);
    }
}

#[test]
fn an_admins_change_of_trust_withdraws_attributes_but_no_bare_delegation() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let (with_name, bare) = (pending(&ada, &app(APP, &["name"])), pending(&ada, &app(APP, &[])));
    for weight in [50, 40] {
        world.trust(world.named("post").principal(), weight, &["address"]);
    }
    refused!(ada.get_signed(with_name), Cause::SignatureGone);
    ada.get_signed(bare).unwrap();
}

#[test]
fn only_the_forms_that_were_asked_for_are_signed() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let signed = |app: AppRequest| ada.get_signed(pending(&ada, &app)).unwrap();
    let bundle = signed(app(APP, &["name"]).with_attributes(|wanted| wanted.singles = None));
    let singles = signed(app(APP, &["name"]).with_attributes(|wanted| wanted.nonce = None));
    let neither = signed(AppRequest { attributes: None, ..app(APP, &[]) });
    let forms = [bundle, singles, neither].map(|signed| (signed.bundle.is_some(), signed.singles.len()));
    assert_eq!(forms, [(true, 0), (false, 1), (false, 0)]);
}

#[test]
fn one_logins_flood_does_not_displace_anothers_signature() {
    let world = World::new();
    let (ada, flooding) = (world.sign_in("ada"), world.sign_in("ada"));
    let ticket = prepared(ada.request(&app(APP, &[])));
    (0..2 * limits::PENDING_OF_A_CALLER).for_each(|_| drop(flooding.request(&app(APP, &[]))));
    ada.get_signed(ticket).unwrap();
}
