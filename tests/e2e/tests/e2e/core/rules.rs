//! Attempts to break each of the nine rules in `docs/architecture.md`, through the public interface.

use super::tokens::from_tenant;
use attribute_hub_types::signed::{sha256, single_message};
use hub_e2e::*;
use ic_certification::{HashTree, HashTreeNode, labeled, leaf};

#[test]
fn rule_1_an_apps_principal_cannot_grant_list_or_become_a_login() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let got = ada.agree(&app(APP, &[]));
    let (the_app, more) = (got.app(&world), app(APP, &["email"]));
    refused!(the_app.authorize(Authorize { consent: Some(ada.agreeing(&more)), app: more.clone() }), Cause::AppCaller);
    refused!(the_app.get_prompt(GetPrompt { app: more }), Cause::AppCaller);
    refused!(the_app.list_claims(), Cause::AppCaller);
    refused!(the_app.get_me(), Cause::AppCaller);
    refused!(the_app.sign_up(SignUp { key: passkey(&world.stranger(), "one"), app: None }), Cause::AppCaller);
    refused!(ada.add_key(passkey(&the_app, "two")), Cause::AppCaller);
    refused!(the_app.sign_in_openid(world.token(&the_app, "mallory", json!({}))), Cause::AppCaller);
    ada.remove_connection(at(APP)).unwrap();
    refused!(the_app.sign_in_openid(world.token(&the_app, "mallory", json!({}))), Cause::AppCaller);
}

#[test]
fn rule_1_another_anchor_cannot_fetch_revoke_or_share_what_is_not_theirs() {
    let world = World::new();
    let (ada, mallory, app) = (world.sign_in("ada"), world.sign_in("mallory"), app(APP, &["email"]));
    let consent = ada.agreeing(&app);
    let ticket = prepared(ada.answer(&app, consent.clone()).unwrap());
    refused!(mallory.get_signed(ticket.clone()), Cause::SignatureGone);
    refused!(world.sign_in("ada").get_signed(ticket.clone()), Cause::SignatureGone);
    refused!(mallory.answer(&app, consent), Cause::ValueChanged { .. });
    refused!(mallory.revoke(Revoke { origin: APP.into(), keys: vec!["email".into()] }), Cause::NotFound { .. });
    assert_ne!(mallory.agree(&app).signed.user_key, ada.get_signed(ticket).unwrap().user_key);
}

#[test]
fn rule_1_an_anonymous_caller_or_a_stolen_token_gets_no_login() {
    let world = World::new();
    let anonymous = world.caller(stand_in_client::anonymous());
    let shed = anonymous.try_update::<()>(world.hub, "sign_in_openid", (world.token(&anonymous, "ada", json!({})),));
    assert!(shed.unwrap_err().to_string().contains("anonymous principal"));
    refused!(anonymous.list_claims(), Cause::AnonymousCaller);
    let thief = world.stranger();
    refused!(thief.sign_in_openid(world.token(&world.stranger(), "ada", json!({}))), Cause::WrongNonce);
    refused!(thief.list_claims(), Cause::NotSignedIn);
}

#[test]
fn rule_2_one_click_shares_three_keys_and_records_them_as_implicit() {
    let world = World::new();
    let (ada, outcome) =
        world.one_click("ada", &app(APP, &[GOOGLE_EMAIL, GOOGLE_VERIFIED_EMAIL, "openid:google:name"]));
    assert_eq!(ada.fetch(outcome).keys(), [GOOGLE_EMAIL, GOOGLE_NAME, GOOGLE_VERIFIED_EMAIL]);
    assert!(ada.connection(APP).grants.iter().all(|grant| grant.implicit));
    assert_eq!(ada.history()[0].events[1].action, Some(Action::GrantedImplicitly));
}

#[test]
fn rule_2_any_other_key_brings_up_the_screen_and_grants_nothing() {
    let world = World::new();
    world.add_provider(MICROSOFT);
    world.sign_in("ada").link("ada", from_tenant("work")).unwrap();
    for key in ["email", "openid:google:given_name", "openid:microsoft:email", "self:name"] {
        let (ada, outcome) = world.one_click("ada", &app(APP, &[GOOGLE_EMAIL, key]));
        assert_eq!(asked(outcome).questions.len(), 2);
        assert_eq!(ada.connections(), []);
    }
    let offering =
        AppRequest { offers: Some(true), ..app(APP, &[GOOGLE_EMAIL]).with_backend(world.stranger().principal()) };
    assert!(asked(world.one_click("ada", &offering).1).asks_to_offer);
    asked(
        world.one_click("ada", &app(APP, &[GOOGLE_NAME]).with_each_key(|key| key.min_level = Some(Level::Verified))).1,
    );
}

#[test]
fn rule_2_it_needs_the_call_with_the_token_and_a_provider_that_has_it_on() {
    let world = World::new();
    world.add_provider(APPLE);
    let (login, google) = (world.stranger(), app(APP, &[GOOGLE_EMAIL]));
    let attempt = |token: SignInOpenId, app: &AppRequest| {
        login.sign_in_openid(SignInOpenId { app: Some(app.clone()), ..token }).unwrap().app.unwrap()
    };
    asked(world.sign_in("ada").request(&google));
    asked(attempt(SignInOpenId { implicit_consent: Some(false), ..world.token(&login, "ada", json!({})) }, &google));
    asked(attempt(world.token(&login, "ada", json!({ "iss": APPLE })), &app(APP, &["openid:apple:email"])));
    world
        .admin()
        .set_provider(ProviderConfig { implicit_consent: Some(false), ..world.provider_config(GOOGLE) })
        .unwrap();
    asked(attempt(world.token(&login, "ada", json!({})), &google));
}

#[test]
fn rule_2_a_token_serves_one_origin_even_across_an_upgrade() {
    let world = World::new();
    let login = world.stranger();
    let token = world.token(&login, "ada", json!({}));
    let present =
        |app: AppRequest| login.sign_in_openid(SignInOpenId { app: Some(app), ..token.clone() }).unwrap().app.unwrap();
    prepared(present(app(APP, &[])));
    world.upgrade();
    asked(present(app(OTHER_APP, &[GOOGLE_EMAIL])));
    prepared(present(app(APP, &[GOOGLE_EMAIL])));
}

#[test]
fn rule_2_an_earlier_answer_wins_over_it_under_any_spelling() {
    let world = World::new();
    let one_click = |who, key| world.one_click(who, &app(APP, &[key]));
    let (ada, _) = one_click("revokes", GOOGLE_EMAIL);
    ada.take_back(APP, GOOGLE_EMAIL);
    asked(one_click("revokes", GOOGLE_EMAIL).1);
    asked(one_click("revokes", GOOGLE_VERIFIED_EMAIL).1);

    world.sign_in("refuses").consent(&app(APP, &[GOOGLE_EMAIL]), remembered(vec![refuse(GOOGLE_EMAIL)]));
    let (bo, outcome) = one_click("refuses", GOOGLE_EMAIL);
    assert!(bo.fetch(outcome).keys().is_empty());

    world.sign_in("pen-name").consent(&app(APP, &["name"]), remembered(vec![typed("name", "George")]));
    asked(one_click("pen-name", GOOGLE_NAME).1);

    one_click("removes", GOOGLE_EMAIL).0.remove_connection(at(APP)).unwrap();
    prepared(world.one_click("removes", &app(APP, &[])).1);
    asked(one_click("removes", GOOGLE_EMAIL).1);
}

#[test]
fn rule_3_a_refusal_gives_the_same_bundle_as_absence() {
    let world = World::new();
    let app = app(APP, &["name"]).with_attributes(|attributes| attributes.assurance = Some(true));
    let refusal = world.sign_in("ada").consent(&app, remembered(vec![refuse("name")]));
    let mut absence = world.sign_in_with("bo", json!({ "name": null })).unwrap().agree(&app);
    absence.bundle.issued_at = refusal.bundle.issued_at;
    assert_eq!(refusal.signed.bundle.unwrap().data, absence.bundle.encode());
    assert_eq!(refusal.signed.singles, []);
}

#[test]
fn rule_4_a_value_that_changed_is_never_signed_unseen() {
    let world = World::new();
    let (ada, app) = (world.sign_in("ada"), app(APP, &["name"]));
    let shown = ada.agreeing(&app);
    world.sign_in_with("ada", json!({ "name": "Second" })).unwrap();
    refused!(ada.answer(&app, shown), Cause::ValueChanged { key } if key == "name");

    let ticket = prepared(ada.answer(&app, ada.agreeing(&app)).unwrap());
    world.sign_in_with("ada", json!({ "name": "Third" })).unwrap();
    refused!(ada.get_signed(ticket), Cause::SignatureGone);
    let question = asked(ada.request(&app)).questions.remove(0);
    assert_eq!((&question.candidates[0].value, question.last_claim_id), (&Value::text("Third"), None));
    assert_eq!(ada.connection(APP).grants[0].status, Some(GrantStatus::Paused));
}

#[test]
fn rule_5_nothing_unverified_passes_as_verified() {
    let world = World::new();
    let ada = world.sign_in_with("ada", json!({ "email_verified": false })).unwrap();
    for (name, text) in
        [("email", "boss@example.org"), ("verified_email", "ada@example.org"), ("is_over_18_years_old", "yes")]
    {
        refused!(
            ada.set_claim(SetClaim { id: None, name: name.into(), value: Value::text(text) }),
            Cause::NeedsVerification { .. }
        );
        refused!(ada.answer(&app(APP, &[name]), remembered(vec![typed(name, text)])), Cause::NeedsVerification { .. });
    }
    let reported = ada.claim(GOOGLE_EMAIL).unwrap();
    refused!(
        ada.answer(&app(APP, &["verified_email"]), remembered(vec![choose("verified_email", &reported)])),
        Cause::ValueChanged { .. }
    );
    refused!(
        ada.answer(&app(APP, &[GOOGLE_NAME]), remembered(vec![typed(GOOGLE_NAME, "Boss")])),
        Cause::NeedsVerification { .. }
    );
    let name = ada.claim(GOOGLE_NAME).unwrap();
    refused!(
        ada.set_claim(SetClaim { id: Some(name.id), name: name.name, value: Value::text("Boss") }),
        Cause::NotEditable
    );
    let own = ada.state("name", Value::text("boss@example.org"));
    refused!(ada.answer(&app(APP, &["email"]), remembered(vec![choose("email", &own)])), Cause::ValueChanged { .. });
    refused!(
        ada.set_claim(SetClaim { id: Some(own.id), name: "locale".into(), value: own.value }),
        Cause::InvalidArgument { .. }
    );
    ada.state("birthdate", Value::text("1950-01-31"));
    assert!(ada.agree(&app(APP, &["is_over_18_years_old", "self:is_over_18_years_old"])).keys().is_empty());
}

#[test]
fn rule_6_two_apps_get_nothing_by_which_to_link_a_person() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let (one, other) = (ada.agree(&app(APP, &["name"])), ada.agree(&app(OTHER_APP, &["name"])));
    assert_ne!(one.user(), other.user());
    let seed = &other.signed.user_key[other.signed.user_key.len() - 32..];
    for secret in [
        other.user().as_slice(),
        seed,
        &sha256(seed),
        b"subject-ada",
        ada.principal().as_slice(),
        ada.anchor.to_string().as_bytes(),
        &ada.anchor.to_le_bytes(),
    ] {
        assert!(!one.holds(secret));
    }
    // The salt is in every label: the same person and anchor number on another hub have another seed.
    let elsewhere = World::new().sign_in("ada").agree(&app(OTHER_APP, &[])).signed.user_key;
    assert!(!elsewhere.ends_with(seed));
}

#[test]
fn rule_6_the_signature_of_one_attribute_does_not_confirm_a_guess_at_another() {
    #[derive(serde::Deserialize)]
    struct Signature {
        tree: HashTree,
    }
    fn pruned(node: &HashTreeNode) -> Vec<[u8; 32]> {
        match node {
            HashTreeNode::Fork(pair) => [pruned(&pair.0), pruned(&pair.1)].concat(),
            HashTreeNode::Labeled(_, below) => pruned(below),
            HashTreeNode::Pruned(hash) => vec![*hash],
            _ => Vec::new(),
        }
    }
    let world = World::new();
    let ada = world.sign_in("ada");
    let app = AppRequest {
        delegation: None,
        ..app(APP, &["name", "email"]).with_attributes(|attributes| attributes.nonce = None)
    };
    let singles = ada.get_signed(prepared(ada.answer(&app, ada.agreeing(&app)).unwrap())).unwrap().singles;
    let shown = pruned(serde_cbor::from_slice::<Signature>(&singles[0].signature).unwrap().tree.as_ref());
    let guess = labeled(sha256(&single_message("email", b"ada@example.org", singles[0].expiration)), leaf([])).digest();
    let with_each_shown_hash = shown.iter().map(|blind| ic_certification::fork_hash(blind, &guess));
    assert!(with_each_shown_hash.chain([guess]).all(|hash| !shown.contains(&hash)));
}

#[test]
fn rule_7_revoking_withdraws_what_is_prepared_and_signing_out_keeps_consent() {
    let world = World::new();
    let (ada, email) = (world.sign_in("ada"), app(APP, &["email"]));
    let prepare = |app: &AppRequest| prepared(ada.answer(app, ada.agreeing(app)).unwrap());
    let (revoked, elsewhere) = (prepare(&email), prepare(&app(OTHER_APP, &["email"])));
    world.sign_in("ada").take_back(APP, "email");
    refused!(ada.get_signed(revoked), Cause::SignatureGone);
    ada.get_signed(elsewhere.clone()).unwrap();
    ada.remove_connection(at(OTHER_APP)).unwrap();
    refused!(ada.get_signed(elsewhere), Cause::SignatureGone);

    let ticket = prepare(&email);
    ada.sign_out(SignOut { everywhere: true }).unwrap();
    ada.sign_in_openid(world.token(&ada, "ada", json!({}))).unwrap();
    refused!(ada.get_signed(ticket), Cause::SignatureGone);
    assert_eq!(ada.revisit(&email).keys(), ["email"]);
}

#[test]
fn rule_8_an_upgrade_that_skips_pre_upgrade_loses_nothing() {
    use stand_in_client::{InstallMode, UpgradeOptions};
    let world = World::new();
    let (ada, app) = (world.sign_in("ada"), app(APP, &["email"]));
    let before = ada.agree(&app);
    let mode = InstallMode::Upgrade(Some(UpgradeOptions::SKIP_PRE_UPGRADE));
    world.replica.install_code(world.hub, mode, &module("hub"), &candid::encode_args(()).unwrap()).unwrap();
    assert_eq!(ada.revisit(&app).user(), before.user());
}

#[test]
fn rule_9_a_limit_is_named_nothing_changes_and_no_error_holds_a_value() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let decisions = vec![typed("name", "A secret"), typed("nickname", &"secret ".repeat(400))];
    refused!(ada.answer(&app(APP, &["name", "nickname"]), remembered(decisions)), Cause::LimitExceeded { limit, max: 2048 } if limit == "bytes in a value");
    assert!(ada.claim("self:name").is_none() && ada.connections().is_empty());

    let mistyped = ada.try_update::<()>(world.hub, "set_claim", ("secret",)).unwrap_err().to_string();
    assert!(mistyped.contains("Candid") && !mistyped.contains("secret") && !mistyped.contains(&hex::encode("secret")));
    for (name, value) in [
        ("birthdate", Value::text("secret")),
        ("phone_number", Value::text("secret")),
        ("address", Value::map([("secret", Value::text("secret"))])),
    ] {
        let error = ada.set_claim(SetClaim { id: None, name: name.into(), value }).unwrap_err();
        assert!(matches!(error, Cause::InvalidValue { .. }) && !format!("{error:?} {error}").contains("secret"));
    }
}
