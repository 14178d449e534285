//! When the person is asked, and what an earlier answer still counts for.

use crate::{agent::change_settings, issuers::evidence::vouching};
use hub_e2e::*;

#[test]
fn one_click_asks_where_a_required_or_demanded_value_is_not_in_the_token() {
    let world = World::new();
    let one_click = |app: AppRequest, changes: Json| {
        let login = world.stranger();
        login
            .sign_in_openid(SignInOpenId { app: Some(app), ..world.token(&login, "ada", changes) })
            .unwrap()
            .app
            .unwrap()
    };
    let verified = || app(APP, &[GOOGLE_EMAIL]).with_each_key(|key| key.min_level = Some(Level::Verified));
    asked(one_click(app(APP, &[GOOGLE_NAME]).with_each_key(|key| key.required = Some(true)), json!({ "name": null })));
    asked(one_click(verified(), json!({ "email_verified": false })));
    prepared(one_click(verified(), json!({})));
}

#[test]
fn refusing_an_optional_key_leaves_the_required_ones_shared() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let app = app(APP, &["name", "locale"]).with_each_key(|key| key.required = Some(key.key == "name"));
    assert_eq!(ada.consent(&app, remembered(vec![typed("name", "Al"), refuse("locale")])).keys(), ["name"]);
}

#[test]
fn a_refused_required_key_stays_refused_and_the_others_are_withheld() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let app = app(APP, &["name", "locale"]).with_each_key(|key| key.required = Some(true));
    ada.consent(&app, remembered(vec![typed("name", "Al"), refuse("locale")]));
    let grants: Vec<_> = ada.connection(APP).grants.into_iter().map(|grant| (grant.status, grant.value)).collect();
    assert_eq!(grants, [(Some(GrantStatus::Withheld), None), (Some(GrantStatus::Refused), None)]);
}

#[test]
fn the_prompt_says_what_was_declined_and_asks_about_offers_once() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let plain = app(APP, &["name", "locale"]);
    let offering = AppRequest { offers: Some(true), ..plain.clone().with_backend(world.stranger().principal()) };
    assert_eq!((ada.prompt(&plain).asks_to_offer, ada.prompt(&offering).asks_to_offer), (false, true));
    let decisions = vec![typed("name", "Al"), refuse("locale")];
    ada.consent(&offering, Consent { may_offer: Some(false), ..remembered(decisions) });
    let prompt = ada.prompt(&offering);
    assert_eq!(
        (prompt.asks_to_offer, prompt.questions[0].declined, prompt.questions[1].declined),
        (false, false, true)
    );
}

#[test]
fn evidence_and_demands_ask_again_only_where_there_is_something_to_decide() {
    let world = World::new();
    let ada = world.sign_in("ada");
    vouching(&ada, "post", "address", address("1 Main St"));
    ada.agree(&app(APP, &["email", "address"]));
    let demanding = app(APP, &["address"]).with_each_key(|key| key.min_level = Some(Level::Verified));
    assert_eq!(ada.prompt(&demanding).questions[0].candidates[0].evidence, []);
    assert_eq!(ada.revisit(&demanding).keys(), ["address"]);
    let no_issuer_behind_it = app(APP, &["email"]).with_attributes(|wanted| wanted.evidence = Some(true));
    assert_eq!(ada.revisit(&no_issuer_behind_it).keys(), ["email"]);
}

#[test]
fn picking_another_value_does_not_prolong_a_grant() {
    let world = World::new();
    let (ada, expires_at) = (world.sign_in("ada"), Some(world.now() + DAY));
    let until_tomorrow = |decision| Consent { expires_at, ..remembered(vec![decision]) };
    let expiry_after = |earlier| {
        ada.consent(&app(APP, &["name"]), until_tomorrow(earlier));
        change_settings(&ada, APP, remembered(vec![typed("name", "Ali")]));
        ada.connection(APP).grants[0].expires_at
    };
    assert_eq!((expiry_after(typed("name", "Al")), expiry_after(refuse("name"))), (expires_at, None));
    let consent = Consent { expires_at: Some(1), ..remembered(Vec::new()) };
    let in_the_past = ada.update_connection(UpdateConnection { origin: APP.into(), consent });
    refused!(in_the_past, Cause::InvalidArgument { field, .. } if field == "expires_at");
}

#[test]
fn only_an_email_matches_a_claim_in_another_case() {
    let world = World::new();
    let decisions = vec![typed("name", "ADA EXAMPLE"), typed("email", "Ada@example.org")];
    let got = world.sign_in("ada").consent(&app(APP, &["name", "email"]), remembered(decisions));
    assert_eq!((got.text("name"), got.level("name")), (Some("ADA EXAMPLE"), Some(Level::SelfAsserted)));
    assert_eq!(got.text("email"), Some("ada@example.org"));
}
