//! Which key is a login, and until when.

use hub_e2e::*;

fn naming(login: &Caller) -> SignInKey {
    SignInKey { login_key: login.public_key().into(), app: None }
}

#[test]
fn removing_a_method_ends_its_other_logins_alone() {
    let world = World::new();
    let (ada, key, by_key) = (world.sign_in("ada"), world.stranger(), world.stranger());
    let (account, by_account) = (ada.get_me().unwrap().methods[0].id, world.sign_in("ada"));
    ada.add_key(passkey(&key, "one")).unwrap();
    key.sign_in_key(naming(&by_key)).unwrap();
    ada.remove_method(ById { id: account }).unwrap();
    refused!(by_account.list_claims(), Cause::NotSignedIn);
    assert_eq!((ada.list_claims(), by_key.list_claims()), (Ok(Vec::new()), Ok(Vec::new())));
}

#[test]
fn a_token_that_linked_an_account_cannot_bring_its_login_back() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let token = world.token(&ada, "ada at work", json!({}));
    let SignInOpenId { id_token, salt, .. } = token.clone();
    ada.link_openid(LinkOpenId { id_token, salt, ..LinkOpenId::default() }).unwrap();
    ada.sign_out(SignOut { everywhere: true }).unwrap();
    refused!(ada.sign_in_openid(token), Cause::TokenSignedOut);
}

#[test]
fn a_passkey_can_name_its_own_login_again_but_no_raw_key_and_no_apps_key() {
    let world = World::new();
    let (ada, key) = (world.sign_in("ada"), world.stranger());
    ada.add_key(passkey(&key, "one")).unwrap();
    assert_eq!(key.sign_in_key(naming(&ada)).unwrap().anchor, ada.anchor);
    let named = |login_key: Vec<u8>| key.sign_in_key(SignInKey { login_key: login_key.into(), app: None });
    let der = world.stranger().public_key();
    for bytes in [&der[12..], &der[..40]] {
        refused!(named(bytes.to_vec()), Cause::InvalidArgument { field, .. } if field == "login_key");
    }
    let at_an_app_never_visited = attribute_hub_types::signed::canister_public_key(world.hub, &[1; 32]);
    refused!(named(at_an_app_never_visited), Cause::AppCaller);
}

#[test]
fn an_unlinked_microsoft_account_is_free_again() {
    let world = World::new();
    world.add_provider(MICROSOFT);
    let (ada, work) = (world.sign_in("ada"), json!({ "iss": MICROSOFT.replace("{tid}", "work"), "tid": "work" }));
    let id = ada.link("ada", work.clone()).unwrap().id;
    ada.remove_method(ById { id }).unwrap();
    assert_ne!(world.sign_in_with("ada", work).unwrap().anchor, ada.anchor);
}

mod stand_in {
    use super::*;

    #[test]
    fn an_expired_login_can_neither_read_nor_act_and_its_key_is_free() {
        let world = World::new();
        let ada = world.sign_in("ada");
        world.wait(30 * MINUTE);
        refused!(ada.list_claims(), Cause::NotSignedIn);
        refused!(ada.authorize(Authorize { app: app(APP, &[]), consent: None }), Cause::NotSignedIn);
        let (bo, key) = (world.sign_in("bo"), world.stranger());
        bo.add_key(passkey(&key, "one")).unwrap();
        assert_eq!(key.sign_in_key(naming(&ada)).unwrap().anchor, bo.anchor);
    }

    #[test]
    fn a_new_token_for_the_same_key_makes_its_login_fresh() {
        let world = World::new();
        let ada = world.sign_in("ada");
        world.wait(6 * MINUTE);
        ada.sign_in_openid(world.token(&ada, "ada", json!({}))).unwrap();
        assert!(ada.get_me().unwrap().fresh_until > world.now());
    }
}
