use hub_e2e::*;

const APPLE_EMAIL: &str = "openid:https://appleid.apple.com:email";

fn apple() -> Json {
    json!({ "iss": APPLE })
}

fn by_key<'w>(world: &'w World, key: &Caller) -> Reply<User<'w>> {
    let login = world.stranger();
    Ok(User { anchor: key.sign_in_key(SignInKey { login_key: login.public_key().into(), app: None })?.anchor, login })
}

#[test]
fn one_email_at_two_providers_is_two_anchors_until_they_are_linked() {
    let world = World::new();
    world.add_provider(APPLE);
    let (google, by_apple) = (world.sign_in("ada"), world.sign_in_with("ada", apple()).unwrap());
    assert_ne!(google.anchor, by_apple.anchor);
    google.link("ada", apple()).unwrap();
    assert_eq!(world.sign_in_with("ada", apple()).unwrap().anchor, google.anchor);
    assert_eq!(google.text(APPLE_EMAIL).unwrap(), "ada@example.org");
    refused!(by_apple.get_me(), Cause::NotSignedIn);
    assert!(world.sign_in("bo").anchor > by_apple.anchor);
}

#[test]
fn an_account_whose_anchor_holds_anything_cannot_be_linked_away() {
    let world = World::new();
    let (ada, bo, cy) = (world.sign_in("ada"), world.sign_in("bo"), world.sign_in("cy"));
    bo.agree(&app(APP, &[]));
    refused!(ada.link("bo", json!({})), Cause::MethodInUse);
    world
        .admin()
        .update_settings(SettingsChange { admins: Some(vec![cy.get_me().unwrap().admin_id]), ..Default::default() })
        .unwrap();
    refused!(ada.link("cy", json!({})), Cause::MethodInUse);
    assert_eq!(world.sign_in("bo").anchor, bo.anchor);
}

#[test]
fn linking_needs_a_token_for_the_login_itself() {
    let world = World::new();
    let stolen = world.token(&world.stranger(), "bo", json!({}));
    let link = LinkOpenId { id_token: stolen.id_token, salt: stolen.salt, ..LinkOpenId::default() };
    refused!(world.sign_in("ada").link_openid(link), Cause::WrongNonce);
}

#[test]
fn unlinking_removes_the_accounts_claims_and_logins_but_never_the_last_way_in() {
    let world = World::new();
    world.add_provider(APPLE);
    let ada = world.sign_in("ada");
    let google = ada.get_me().unwrap().methods[0].id;
    refused!(ada.remove_method(ById { id: google }), Cause::LastMethod);
    assert!(ada.claim(GOOGLE_EMAIL).is_some());

    let linked = ada.link("ada", apple()).unwrap();
    let (by_apple, app) = (world.sign_in_with("ada", apple()).unwrap(), app(APP, &[APPLE_EMAIL]));
    let ticket = prepared(ada.answer(&app, ada.agreeing(&app)).unwrap());
    ada.remove_method(ById { id: linked.id }).unwrap();
    assert!(ada.claim(APPLE_EMAIL).is_none());
    refused!(ada.get_signed(ticket), Cause::SignatureGone);
    refused!(by_apple.get_me(), Cause::NotSignedIn);
    asked(ada.request(&app));
    assert_ne!(world.sign_in_with("ada", apple()).unwrap().anchor, ada.anchor);
}

#[test]
fn an_account_of_a_removed_provider_is_no_way_in() {
    let world = World::new();
    world.add_provider(APPLE);
    let ada = world.sign_in("ada");
    ada.link("ada", apple()).unwrap();
    world.admin().remove_provider(RemoveProvider { issuer: APPLE.into() }).unwrap();
    refused!(ada.remove_method(ById { id: ada.get_me().unwrap().methods[0].id }), Cause::LastMethod);
}

#[test]
fn a_passkey_signs_up_is_found_and_signs_in_with_the_same_principal() {
    let world = World::new();
    let (login, key) = (world.stranger(), world.stranger());
    let signed_up = login.sign_up(SignUp { key: passkey(&key, "one"), app: Some(app(APP, &[])) }).unwrap();
    let user = User { login, anchor: signed_up.anchor }.fetch(signed_up.app.unwrap()).user();
    let find = |id: &str| world.stranger().find_passkey(FindPasskey { credential_id: id.as_bytes().to_vec().into() });
    assert_eq!(find("one").unwrap().public_key, key.public_key());
    refused!(find("two"), Cause::UnknownMethod);
    assert_eq!(by_key(&world, &key).unwrap().revisit(&app(APP, &[])).user(), user);
    refused!(key.get_me(), Cause::NotSignedIn);
    refused!(by_key(&world, &world.stranger()), Cause::UnknownMethod);
}

#[test]
fn a_key_or_credential_that_is_in_use_cannot_be_added() {
    let world = World::new();
    let (ada, bo, key) = (world.sign_in("ada"), world.sign_in("bo"), world.stranger());
    ada.add_key(passkey(&key, "one")).unwrap();
    for taken in [passkey(&key, "two"), passkey(&world.stranger(), "one"), passkey(&ada, "three")] {
        refused!(bo.add_key(taken), Cause::MethodInUse);
    }
    let fresh = world.stranger();
    refused!(fresh.sign_up(SignUp { key: passkey(&fresh, "four"), app: None }), Cause::MethodInUse);
    refused!(key.sign_in_openid(world.token(&key, "bo", json!({}))), Cause::MethodInUse);
    refused!(
        bo.add_key(NewKey { public_key: vec![1; 32].into(), ..passkey(&fresh, "five") }),
        Cause::InvalidArgument { .. }
    );
    refused!(bo.add_key(passkey(&fresh, "")), Cause::InvalidArgument { .. });
}

#[test]
fn a_key_cannot_pull_anothers_login_into_its_anchor() {
    let world = World::new();
    let (ada, key) = (world.sign_in("ada"), world.stranger());
    world.sign_in("mallory").add_key(passkey(&key, "one")).unwrap();
    refused!(key.sign_in_key(SignInKey { login_key: ada.public_key().into(), app: None }), Cause::MethodInUse);
    assert_eq!(ada.get_me().unwrap().anchor, ada.anchor);
}

#[test]
fn a_new_recovery_phrase_replaces_the_old_one_and_its_logins() {
    let world = World::new();
    let (ada, old, new) = (world.sign_in("ada"), world.stranger(), world.stranger());
    let phrase = |key| NewKey { kind: KeyKind::RecoveryPhrase, ..passkey(key, "") };
    ada.add_key(phrase(&old)).unwrap();
    let thief = by_key(&world, &old).unwrap();
    ada.add_key(phrase(&new)).unwrap();
    refused!(thief.get_me(), Cause::NotSignedIn);
    refused!(by_key(&world, &old), Cause::UnknownMethod);
    assert_eq!(by_key(&world, &new).unwrap().get_me().unwrap().methods.len(), 2);
}

#[test]
fn signing_out_ends_one_login_or_all_and_their_tokens_cannot_bring_them_back() {
    let world = World::new();
    let (first, second, third) = (world.sign_in("ada"), world.sign_in("ada"), world.stranger());
    let token = world.token(&third, "ada", json!({}));
    third.sign_in_openid(token.clone()).unwrap();
    first.sign_out(SignOut { everywhere: false }).unwrap();
    refused!(first.get_me(), Cause::NotSignedIn);
    third.get_me().unwrap();
    second.sign_out(SignOut { everywhere: true }).unwrap();
    refused!(third.get_me(), Cause::NotSignedIn);
    refused!(third.sign_in_openid(token), Cause::TokenSignedOut);
}

#[test]
fn a_login_that_moves_to_another_anchor_keeps_no_hold_on_the_first() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let ticket = prepared(ada.request(&app(APP, &[])));
    let bo = ada.sign_in_openid(world.token(&ada, "bo", json!({}))).unwrap().anchor;
    refused!(ada.get_signed(ticket), Cause::SignatureGone);
    world.sign_in("ada").sign_out(SignOut { everywhere: true }).unwrap();
    assert_eq!(ada.get_me().unwrap().anchor, bo);
}

mod stand_in {
    use super::*;

    #[test]
    fn changing_the_ways_in_needs_a_fresh_sign_in() {
        let world = World::new();
        let ada = world.sign_in("ada");
        let id = ada.add_key(passkey(&world.stranger(), "one")).unwrap().id;
        world.wait(5 * MINUTE);
        refused!(ada.add_key(passkey(&world.stranger(), "two")), Cause::FreshSignInNeeded);
        refused!(ada.link("mallory", json!({})), Cause::FreshSignInNeeded);
        refused!(ada.remove_method(ById { id }), Cause::FreshSignInNeeded);
    }

    #[test]
    fn a_login_lasts_thirty_minutes_and_its_token_does_not_prolong_it() {
        let world = World::new();
        let login = world.stranger();
        let token = world.token(&login, "ada", json!({}));
        let expires_at = login.sign_in_openid(token.clone()).unwrap().login_expires_at;
        world.wait(9 * MINUTE);
        assert_eq!(login.sign_in_openid(token).unwrap().login_expires_at, expires_at);
        world.wait(20 * MINUTE);
        login.get_me().unwrap();
        world.wait(MINUTE);
        refused!(login.get_me(), Cause::NotSignedIn);
    }
}
