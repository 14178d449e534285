//! Coming and going, and the ways to sign in.

use super::Case;
use crate::worst::{
    fullest::{MEASURED_APP, OWNER},
    native::passkey_of,
    registry,
    stage::Backstage,
};
use attribute_hub::{
    flows::{methods, own_claims},
    registry::provider::code_flow::redirect_path,
};
use hub_e2e::*;

pub const CASES: &[Case] = &[
    ("signing in with a token", with_a_token),
    ("signing in with a token at a new app", with_a_token_at_a_new_app),
    ("redeeming a code", redeeming_a_code),
    ("signing in with a passkey", with_a_passkey),
    ("replacing methods", replacing_methods),
    ("signing out and up", signing_out_and_up),
    ("deleting the anchor", deleting),
];

fn with_a_token(backstage: Backstage) {
    prepared(presenting_a_token(backstage, &largest::origin(MEASURED_APP)));
}

fn with_a_token_at_a_new_app(backstage: Backstage) {
    asked(presenting_a_token(backstage, &largest::origin("new")));
}

/// The token changes every claim of its account.
fn presenting_a_token(mut backstage: Backstage, origin: &str) -> Outcome {
    let fullest = backstage.fullest;
    for unsigned in fullest.own_claims().iter().rev().take(3) {
        backstage.as_person(OWNER, own_claims::delete, ById { id: unsigned.id });
    }
    let stage = backstage.enter().with_signatures();
    let login = stage.world.stranger();
    let unsigned = |tag| largest::text(tag).as_text().map(String::from);
    let userinfo = registry::userinfo(fullest.filling);
    stage.world.replica.map_url(largest::USERINFO_URL, &stage.world.server.serve("/userinfo", 200, &userinfo));
    let arg = SignInOpenId {
        app: Some(largest::request(origin, &fullest.requested_keys())),
        unsigned_name: unsigned("name"),
        unsigned_name_parts: Some(NameParts { given: unsigned("given"), family: unsigned("family") }),
        access_token: Some("a".repeat(limits::ACCESS_TOKEN_BYTES.max)),
        ..presenting(registry::token(fullest.filling, 0, login.principal(), stage.world.now()))
    };
    stage.measure(|| login.sign_in_openid(arg)).unwrap().app.unwrap()
}

fn redeeming_a_code(backstage: Backstage) {
    let stage = backstage.enter();
    let (login, issuer) = (stage.world.stranger(), largest::provider(0).issuer);
    let id_token = registry::token_within(
        limits::ANSWER_BYTES - 512,
        stage.fullest.filling,
        0,
        login.principal(),
        stage.world.now(),
    );
    let answer = stage.world.server.serve("/token", 200, &json!({ "id_token": id_token }).to_string());
    stage.world.replica.map_url(largest::TOKEN_URL, &answer);
    let arg = RedeemCode {
        redirect_uri: format!("https://hub.example{}", redirect_path(&issuer)),
        issuer,
        code: "<".repeat(limits::CODE_BYTES.max),
        code_verifier: "v".repeat(128),
        salt: SALT.to_vec().into(),
    };
    stage.measure(|| login.redeem_code(arg)).unwrap();
}

/// First at an app that has yet to ask, so that the answer is a consent screen.
fn with_a_passkey(backstage: Backstage) {
    let stage = backstage.enter().with_signatures();
    let (passkey, keys) = (stage.world.named(&passkey_of(OWNER)), stage.fullest.requested_keys());
    let sign_in_at = |origin: &str| {
        let arg =
            SignInKey { login_key: largest::public_key("login").into(), app: Some(largest::request(origin, &keys)) };
        stage.measure(|| passkey.sign_in_key(arg)).unwrap().app.unwrap()
    };
    asked(sign_in_at(&largest::origin("new")));
    prepared(sign_in_at(&largest::origin(MEASURED_APP)));
}

fn replacing_methods(mut backstage: Backstage) {
    let all = backstage.as_person(OWNER, |hub, caller, ()| methods::get_me(hub, caller), ()).methods;
    let is_account = |method: &&Method| matches!(method.kind, Some(MethodKind::OpenId { .. }));
    let (account, passkey) = (all.iter().find(is_account).unwrap(), all.iter().rfind(|one| !is_account(one)).unwrap());
    backstage.as_person(OWNER, methods::remove, ById { id: passkey.id });
    let stage = backstage.enter();
    let (owner, new) = (stage.owner(), largest::authenticator("new"));
    let KeyKind::Passkey { credential_id } = new.kind.clone() else { unreachable!() };
    let id_token = registry::token(stage.fullest.filling, 0, owner.principal(), stage.world.now());
    stage.measure(|| {
        owner.get_me().unwrap();
        owner.set_terms(Terms { do_not_sell_or_share: true, retention_days: Some(30) }).unwrap();
        owner.add_key(new).unwrap();
        owner.find_passkey(FindPasskey { credential_id }).unwrap();
        owner.remove_method(ById { id: account.id }).unwrap();
        owner.link_openid(LinkOpenId { id_token, salt: SALT.to_vec().into(), ..LinkOpenId::default() }).unwrap();
    });
}

fn signing_out_and_up(backstage: Backstage) {
    let stage = backstage.enter().with_signatures();
    let app = Some(largest::request(&largest::origin("new"), &stage.fullest.requested_keys()));
    stage.measure(|| {
        stage.owner().sign_out(SignOut { everywhere: true }).unwrap();
        stage.world.stranger().sign_up(SignUp { key: largest::authenticator("founder"), app }).unwrap();
    });
}

fn deleting(backstage: Backstage) {
    let stage = backstage.enter().with_signatures();
    let owner = stage.owner();
    stage.measure(|| owner.delete_anchor(DeleteAnchor { anchor: owner.anchor })).unwrap();
}
