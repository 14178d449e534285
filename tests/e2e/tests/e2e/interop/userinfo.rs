use super::*;
use attribute_hub_types::signed::sha256;
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};

fn with_provider() -> World {
    let world = World::new();
    world.admin().set_provider(publish(&world, json!({}))).unwrap();
    world
}

fn says(world: &World, claims: Json) {
    let mut userinfo = json!({ "sub": "subject-ada" });
    userinfo.as_object_mut().unwrap().extend(claims.as_object().unwrap().clone());
    world.server.serve("/me", 200, &userinfo.to_string());
}

fn sign_in(world: &World, in_token: Json) -> Reply<User<'_>> {
    let login = world.stranger();
    let arg = SignInOpenId { access_token: Some("an-access-token".into()), ..bare_token(world, &login, in_token) };
    Ok(User { anchor: login.sign_in_openid(arg)?.anchor, login })
}

fn held(user: &User, name: &str) -> Option<(Value, Level)> {
    user.list_claims().unwrap().into_iter().find(|claim| claim.name == name).map(|claim| (claim.value, claim.level))
}

#[test]
fn claims_at_userinfo_alone_count_although_nodes_see_them_in_another_order_and_at_another_time() {
    let world = with_provider();
    let one = r#"{"sub":"subject-ada","email":"ada@example.org","email_verified":true,"name":"Zoë 李","updated_at":1,
        "address":{"locality":"Bern","country":"CH"}}"#;
    let other = r#"{"address":{"country":"CH","locality":"Bern"},"updated_at":2,"name":"Zoë 李","email_verified":true,
        "email":"ada@example.org","sub":"subject-ada"}"#;
    world.server.serve_in_turn("/me", 200, &[one, other]);
    let ada = sign_in(&world, json!({})).unwrap();
    assert_eq!(held(&ada, "email"), Some((Value::text("ada@example.org"), Level::Verified)));
    assert_eq!(held(&ada, "name"), Some((Value::text("Zoë 李"), Level::Reported)));
    assert!(held(&ada, "address").is_some());
    assert_eq!(world.server.last_request("/me").authorization.unwrap(), "Bearer an-access-token");
}

#[test]
fn a_linked_account_gets_its_userinfo_too() {
    let world = with_provider();
    says(&world, json!({ "nickname": "Addy" }));
    let bo = world.sign_in("bo");
    let SignInOpenId { id_token, salt, .. } = bare_token(&world, &bo, json!({}));
    bo.link_openid(LinkOpenId { id_token, salt, access_token: Some("t".into()), ..LinkOpenId::default() }).unwrap();
    assert_eq!(held(&bo, "nickname").unwrap().0, Value::text("Addy"));
}

#[test]
fn userinfo_that_is_about_another_or_that_nodes_disagree_on_is_left_out_and_the_operator_is_told() {
    let about = |sub: &str, email: &str| json!({ "sub": sub, "email": email, "email_verified": true }).to_string();
    let (victims, own) = (about("subject-bo", "bo@example.org"), about("subject-ada", "ada@example.org"));
    let forged = about("subject-ada", "bo@example.org");
    let world = with_provider();
    for (status, bodies, warning) in [
        (200, vec![&*victims], "another `sub`"),
        (200, vec![r#"{"email":"bo@example.org"}"#], "another `sub`"),
        (200, vec![&own, &forged], "consensus"),
        (200, vec![r#"{"sub":"subject-bo","sub":"subject-ada","email":"bo@example.org"}"#], "each member once"),
        (401, vec![&own], "401"),
    ] {
        world.server.serve_in_turn("/me", status, &bodies);
        assert_eq!(held(&sign_in(&world, json!({})).unwrap(), "email"), None);
        assert!(listed(&world).warning.unwrap().contains(warning), "{warning}");
    }
    world.server.serve("/me", 200, &own);
    sign_in(&world, json!({})).unwrap();
    assert_eq!(listed(&world).warning, None);
}

#[test]
fn the_signed_token_wins_and_userinfo_verifies_only_the_address_that_it_states() {
    for (in_token, at_userinfo, level) in [
        (json!({ "email": "ada@example.org" }), "ada@example.org", Level::Verified),
        (json!({ "email": "ada@example.org" }), "other@example.org", Level::Reported),
        (json!({ "email": "ada@example.org", "email_verified": false }), "ada@example.org", Level::Reported),
    ] {
        let world = with_provider();
        says(&world, json!({ "email": at_userinfo, "email_verified": true }));
        assert_eq!(held(&sign_in(&world, in_token).unwrap(), "email"), Some((Value::text("ada@example.org"), level)));
    }
    let world = with_provider();
    says(&world, json!({ "email": "ada@example.org" }));
    let flag_alone = json!({ "email_verified": true });
    assert_eq!(held(&sign_in(&world, flag_alone).unwrap(), "email").unwrap().1, Level::Reported);
}

#[test]
fn a_token_that_denies_a_verification_is_not_overruled_even_if_it_names_no_address() {
    let world = with_provider();
    says(&world, json!({ "email": "ada@example.org", "email_verified": true }));
    assert_eq!(
        held(&sign_in(&world, json!({ "email_verified": false })).unwrap(), "email").unwrap().1,
        Level::Reported
    );
}

#[test]
fn an_address_stays_verified_while_userinfo_is_down_and_not_once_userinfo_says_otherwise() {
    let world = with_provider();
    let level = |email: &str| held(&sign_in(&world, json!({ "email": email })).unwrap(), "email").unwrap().1;
    says(&world, json!({ "email": "ada@example.org", "email_verified": true }));
    assert_eq!(level("ada@example.org"), Level::Verified);
    world.server.serve("/me", 503, "");
    assert_eq!(level("ada@example.org"), Level::Verified);
    says(&world, json!({ "email": "ada@example.org", "email_verified": false }));
    assert_eq!(level("ada@example.org"), Level::Reported);

    says(&world, json!({ "email": "ada@example.org", "email_verified": true }));
    assert_eq!(level("ada@example.org"), Level::Verified);
    world.server.serve("/me", 503, "");
    assert_eq!(level("another@example.org"), Level::Reported);
}

#[test]
fn an_access_token_that_the_id_token_does_not_name_is_sent_nowhere() {
    let world = with_provider();
    says(&world, json!({ "name": "Ada" }));
    let at_hash = |token: &str| json!({ "at_hash": URL_SAFE_NO_PAD.encode(&sha256(token.as_bytes())[..16]) });
    assert_eq!(held(&sign_in(&world, at_hash("another")).unwrap(), "name"), None);
    assert!(world.server.requests("/me") == 0 && listed(&world).warning.unwrap().contains("at_hash"));
    assert!(held(&sign_in(&world, at_hash("an-access-token")).unwrap(), "name").is_some());
}

#[test]
fn entras_userinfo_is_never_paid_for() {
    let world = World::new();
    let issuer = "https://login.microsoftonline.com/a-tenant/v2.0";
    let at = |path: &str| Some(format!("{}{path}", world.server.url));
    let config =
        ProviderConfig { token_endpoint: at("/token"), userinfo_endpoint: at("/me"), ..world.provider_config(issuer) };
    world.admin().set_provider(ProviderConfig { flow: Some(Flow::Code), ..config }).unwrap();
    says(&world, json!({}));
    sign_in(&world, json!({ "iss": issuer })).unwrap();
    assert_eq!(world.server.requests("/me"), 0);
}

#[test]
fn userinfo_is_asked_only_for_a_good_token_that_lacks_what_its_scopes_promise() {
    let world = with_provider();
    says(&world, json!({ "phone_number": "+41 44 555 01 00", "phone_number_verified": true }));
    let whole = json!({ "email": "ada@example.org", "email_verified": true, "name": "Ada" });
    sign_in(&world, whole.clone()).unwrap();
    refused!(sign_in(&world, json!({ "aud": "another" })), Cause::WrongAudience);
    let login = world.stranger();
    assert_eq!(login.redeem_code(code_for(&world, &login, whole.clone())).unwrap().access_token, None);
    assert!(login.redeem_code(code_for(&world, &login, json!({}))).unwrap().access_token.is_some());
    let presenting =
        |token: String| SignInOpenId { access_token: Some(token), ..bare_token(&world, &login, json!({})) };
    refused!(login.sign_in_openid(presenting("a\r\nx-header: b".into())), Cause::InvalidArgument { .. });
    refused!(login.sign_in_openid(presenting("t".repeat(8193))), Cause::LimitExceeded { .. });
    assert_eq!(world.server.requests("/me"), 0);

    let scopes = Some(vec!["email".into(), "profile".into(), "phone".into()]);
    world.admin().set_provider(ProviderConfig { scopes, ..publish(&world, json!({})) }).unwrap();
    let phone = held(&sign_in(&world, whole).unwrap(), "phone_number");
    assert_eq!(phone, Some((Value::text("+41445550100"), Level::Verified)));
}

#[test]
fn with_the_cap_used_up_a_sign_in_goes_on_with_the_token_and_keeps_what_userinfo_said_before() {
    let world = with_provider();
    says(&world, json!({ "name": "Ada" }));
    sign_in(&world, json!({})).unwrap();
    let asked = world.server.requests("/me");
    world.admin().set_daily_caps(DailyCapsChange { provider_calls: Some(0), ..DailyCapsChange::default() }).unwrap();
    assert_eq!(held(&sign_in(&world, json!({})).unwrap(), "name").unwrap().0, Value::text("Ada"));
    assert_eq!(world.server.requests("/me"), asked);
}

#[test]
fn apples_name_is_kept_in_its_parts() {
    let world = World::new();
    world.add_provider(APPLE);
    let login = world.stranger();
    let parts = Some(NameParts { given: Some("Mary Ann".into()), family: Some("van Dyke".into()) });
    let token = world.token(&login, "ada", json!({ "iss": APPLE, "name": null }));
    let anchor = login.sign_in_openid(SignInOpenId { unsigned_name_parts: parts, ..token }).unwrap().anchor;
    let ada = User { login, anchor };
    assert_eq!(held(&ada, "given_name"), Some((Value::text("Mary Ann"), Level::SelfAsserted)));
    assert_eq!(held(&ada, "family_name"), Some((Value::text("van Dyke"), Level::SelfAsserted)));
}
