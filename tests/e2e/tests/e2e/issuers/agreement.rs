//! Which claims count as one value, and so lend each other their level.

use super::{Backend, with_assurance};
use hub_e2e::*;

fn map(fields: &[(&str, &str)]) -> Value {
    Value::map(fields.iter().map(|(name, text)| (*name, Value::text(*text))))
}

#[test]
fn an_address_gains_a_level_only_from_one_that_agrees_in_every_field() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let vouched = [("locality", "Zürich"), ("postal_code", "8001")];
    Backend::of(&ada, "post").trusted(50, &["address"]).vouch(&ada, "address", map(&vouched));
    for (fields, level) in [
        (&[("locality", "Zu\u{308}rich"), ("postal_code", "8001")][..], Level::Verified),
        (&[("locality", "Zürich"), ("postal_code", "8002")], Level::SelfAsserted),
        (&[("locality", "Zürich"), ("region", "8001")], Level::SelfAsserted),
        (&[("locality", "Zürich"), ("postal_code", "8001"), ("street_address", "1 Main St")], Level::SelfAsserted),
        (&[("locality", "Zürich")], Level::SelfAsserted),
    ] {
        let own = ada.state("address", map(fields));
        let got = ada.consent(&with_assurance(app(APP, &["address"])), remembered(vec![choose("address", &own)]));
        assert_eq!(got.level("address"), Some(level), "{fields:?}");
    }
}

#[test]
fn another_value_of_the_same_name_takes_nothing_from_a_level() {
    let world = World::new();
    let ada = world.sign_in("ada");
    ada.state("name", Value::text("Al"));
    let consent = remembered(vec![choose("name", &ada.claim(GOOGLE_NAME).unwrap())]);
    assert_eq!(ada.consent(&with_assurance(app(APP, &["name"])), consent).level("name"), Some(Level::Reported));
}

#[test]
fn a_typed_value_that_a_provider_comes_to_state_is_no_longer_self_asserted() {
    let world = World::new();
    let (ada, app) = (world.sign_in("ada"), app(APP, &["name"]));
    let before = ada.consent(&app, remembered(vec![typed("name", "Al")]));
    let after = world.sign_in_with("ada", json!({ "name": "Al" })).unwrap().revisit(&app);
    assert_eq!([before, after].map(|got| got.signed.singles[0].key.clone()), ["self:name", "name"]);
}

#[test]
fn a_providers_unverified_claim_has_no_quality_and_only_a_relay_email_is_marked() {
    let world = World::new();
    let ada = world.sign_in_with("ada", json!({ "is_private_email": true })).unwrap();
    let questions = ada.prompt(&app(APP, &["name", "email"])).questions;
    let shown: Vec<_> =
        questions.iter().map(|asked| (asked.candidates[0].quality, asked.candidates[0].relay)).collect();
    assert_eq!(shown, [(0, false), (50, true)]);
}

#[test]
fn an_issuers_own_no_is_granted_for_good_and_a_derived_one_is_cut_short_when_it_follows() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let check = Backend::of(&ada, "check").trusted(50, &["birthdate", "is_over_21_years_old"]);
    check.vouch(&ada, "is_over_21_years_old", Value::yes_no(false));
    ada.agree(&app(OTHER_APP, &["is_over_21_years_old"]));
    assert_eq!(ada.connection(OTHER_APP).grants[0].expires_at, None);

    check.vouch(&ada, "birthdate", Value::text("1990-03-24"));
    let app = app(APP, &["is_over_18_years_old"]);
    ada.consent(&app, Consent { keep_updated: Some(true), ..ada.agreeing(&app) });
    check.vouch(&ada, "birthdate", Value::text(format!("{}-03-24", 1965 + world.now() / DAY / 365)));
    assert!(ada.connection(APP).grants[0].expires_at.unwrap() <= world.now() + 6 * MINUTE);
}

#[test]
fn stating_what_an_issuer_offered_makes_a_claim_of_ones_own() {
    let world = World::new();
    let ada = world.sign_in("ada");
    Backend::of(&ada, "post").offer("address", address("1 Main St")).unwrap();
    assert_eq!(ada.state("address", address("1 Main St")).key, "self:address");
}
