//! Nothing that a person typed or earned is destroyed by someone else's act.

use super::{broken_by_the_release, silently};
use crate::agent::{Follower, changed};
use hub_e2e::*;

broken_by_the_release!(
    an_accepted_correction_leaves_what_the_person_typed,
    a_token_without_the_address_leaves_it_and_its_grant,
    another_letter_case_is_the_same_address,
);

fn correct(person: &User, app: &Follower, street: &str) -> Claim {
    app.backend.offer_claim(offer(&app.origin, app.user, "address", address(street))).unwrap();
    let key = person.switch(app.backend.principal(), "address", true).key;
    person.claim(&key).unwrap()
}

fn typed_addresses(person: &User) -> Vec<Value> {
    person
        .list_claims()
        .unwrap()
        .into_iter()
        .filter(|claim| claim.key == "self:address")
        .map(|claim| claim.value)
        .collect()
}

fn an_accepted_correction_leaves_what_the_person_typed(world: &World) -> bool {
    let ada = world.sign_in("ada");
    let home = ada.state("address", address("1 Mian St"));
    correct(&ada, &Follower::of(&ada, "form", vec![choose("address", &home)], true), "9 Wrong Way");
    typed_addresses(&ada).contains(&home.value)
}

/// Whether an app keeps `Pat@Example.org` and its backend hears nothing, through these tokens.
fn survives(world: &World, tokens: &[Json]) -> bool {
    let pat = world.sign_in_with("pat", json!({ "email": "Pat@Example.org" })).unwrap();
    let email = pat.claim(GOOGLE_EMAIL).unwrap();
    let shop = Follower::of(&pat, "shop", vec![choose("verified_email", &email)], true);
    pat.agree(&app(APP, &["verified_email"]));
    tokens.iter().all(|token| {
        let got = silently(&world.sign_in_with("pat", token.clone()).unwrap(), &app(APP, &["verified_email"]));
        got.is_some_and(|got| got.text("verified_email") == email.value.as_text()) && shop.hears().is_empty()
    })
}

fn a_token_without_the_address_leaves_it_and_its_grant(world: &World) -> bool {
    survives(world, &[json!({ "email": null, "email_verified": null }), json!({ "email": "Pat@Example.org" })])
}

fn another_letter_case_is_the_same_address(world: &World) -> bool {
    survives(world, &[json!({ "email": "pat@example.org" }), json!({ "email": "PAT@example.org" })])
}

#[test]
fn a_letter_that_only_looks_like_another_makes_another_address() {
    let world = World::new();
    world.sign_in_with("kim", json!({ "email": "kim@corp.example", "email_verified": false })).unwrap();
    let kim = world.sign_in_with("kim", json!({ "email": "\u{212a}im@corp.example" })).unwrap();
    let email = kim.claim(GOOGLE_EMAIL).unwrap();
    assert_ne!((email.value, email.level), (Value::text("kim@corp.example"), Level::Verified));
}

#[test]
fn what_a_token_lacks_goes_to_no_new_app_unasked() {
    let world = World::new();
    world.sign_in("ada");
    let login = world.stranger();
    let token = world.token(&login, "ada", json!({ "name": null }));
    let signed_in = login.sign_in_openid(SignInOpenId { app: Some(app(APP, &[GOOGLE_EMAIL, GOOGLE_NAME])), ..token });
    let SignedIn { anchor, app, .. } = signed_in.unwrap();
    assert_eq!(User { anchor, login }.fetch(app.unwrap()).keys(), [GOOGLE_EMAIL]);
}

#[test]
fn the_person_can_go_back_from_a_correction_and_forward_again() {
    for is_trusted in [false, true] {
        let world = World::new();
        let ada = world.sign_in("ada");
        let home = ada.state("address", address("1 Mian St"));
        let defaults = vec![PersonaDefault { name: "address".into(), claim_id: home.id }];
        ada.set_persona(SetPersona { id: None, name: "Home".into(), icon: String::new(), defaults }).unwrap();
        let [form, shop] = ["form", "shop"].map(|app| Follower::of(&ada, app, vec![choose("address", &home)], true));
        if is_trusted {
            world.trust(form.backend.principal(), 50, &["address"]);
        }
        let level = if is_trusted { Level::Verified } else { Level::SelfAsserted };
        for _ in 0..2 {
            let correction = correct(&ada, &form, "9 Wrong Way");
            assert_eq!(correction.replaced_claim_id, Some(home.id));
            assert_eq!(shop.hears(), [changed("address", address("9 Wrong Way"), level)]);

            ada.undo_correction(ById { id: correction.id }).unwrap();
            for app in [&form, &shop] {
                assert_eq!(app.hears(), [changed("address", home.value.clone(), Level::SelfAsserted)]);
            }
            assert_eq!(typed_addresses(&ada), std::slice::from_ref(&home.value));
            assert_eq!(ada.list_personas().unwrap()[0].defaults[0].claim_id, home.id);
            refused!(ada.undo_correction(ById { id: correction.id }), Cause::NotFound { .. });
        }
    }
}

#[test]
fn going_back_spares_what_the_person_has_typed_since_and_needs_something_to_go_back_to() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let home = ada.state("address", address("1 Mian St"));
    let form = Follower::of(&ada, "form", vec![choose("address", &home)], true);
    let id = correct(&ada, &form, "9 Wrong Way").id;
    let copy = ada.list_claims().unwrap().into_iter().rfind(|claim| claim.key == "self:address").unwrap();
    ada.restate(&copy, address("1 Main St"));
    ada.undo_correction(ById { id }).unwrap();
    assert_eq!(typed_addresses(&ada), [home.value, address("1 Main St")]);

    correct(&ada, &form, "9 Wrong Way");
    ada.delete_claim(ById { id: home.id }).unwrap();
    refused!(ada.undo_correction(ById { id }), Cause::NotFound { .. });
    refused!(ada.undo_correction(ById { id: copy.id }), Cause::NotEditable);
}

#[test]
fn a_name_in_another_case_goes_on_in_the_new_spelling_and_a_link_in_another_case_is_another() {
    let world = World::new();
    let sign_in = |name: &str, path: &str| {
        world.sign_in_with("ada", json!({ "name": name, "website": format!("https://ada.example/{path}") })).unwrap()
    };
    sign_in("ada lovelace", "a").agree(&app(APP, &["name", "website"]));
    sign_in("ADA LOVELACE", "a");
    let ada = sign_in("Ada Lovelace", "A");
    assert_eq!(ada.revisit(&app(APP, &["name"])).text("name"), Some("Ada Lovelace"));
    asked(ada.request(&app(APP, &["website"])));
    asked(sign_in("Ada King", "A").request(&app(APP, &["name"])));
}

#[test]
fn the_person_can_delete_what_their_account_no_longer_states() {
    let world = World::new();
    let id = world.sign_in_with("ada", json!({ "is_private_email": true })).unwrap().claim(GOOGLE_EMAIL).unwrap().id;
    refused!(
        world.sign_in_with("ada", json!({ "is_private_email": true })).unwrap().delete_claim(ById { id }),
        Cause::NotEditable
    );
    let ada = world.sign_in_with("ada", json!({ "email": null })).unwrap();
    let kept = ada.claim(GOOGLE_EMAIL).unwrap();
    assert_eq!((kept.no_longer_stated, kept.relay), (Some(true), true));
    ada.agree(&app(APP, &["email"]));
    ada.delete_claim(ById { id }).unwrap();
    assert!(asked(ada.request(&app(APP, &["email"]))).questions[0].candidates.is_empty());
}
