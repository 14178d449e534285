use super::*;
use base64::{Engine, engine::general_purpose::STANDARD};

const SECRET: &str = "s3cret: +/";

fn with_secret(world: &World, changes: Json) -> ProviderConfig {
    ProviderConfig { client_secret: Some(SECRET.into()), ..publish(world, changes) }
}

fn redeem(world: &World) -> Reply<Redeemed> {
    let login = world.stranger();
    login.redeem_code(code_for(world, &login, json!({})))
}

#[test]
fn a_code_is_posted_once_with_its_verifier_and_its_token_signs_in() {
    let world = World::new();
    assert_eq!(world.admin().set_provider(publish(&world, json!({}))).unwrap().response_type, "code");
    let login = world.stranger();
    let code = code_for(&world, &login, json!({}));
    let redeemed = login.redeem_code(code.clone()).unwrap();
    let sent = world.server.last_request("/token");
    assert_eq!((world.server.requests("/token"), &sent.authorization), (1, &None));
    let expected = json!({
        "grant_type": "authorization_code", "code": code.code, "code_verifier": VERIFIER,
        "redirect_uri": code.redirect_uri, "client_id": CLIENT_ID,
    });
    assert_eq!(sent.form, expected);
    login.sign_in_openid(presenting(redeemed.id_token)).unwrap();
}

#[test]
fn the_secret_goes_in_the_way_that_the_provider_takes() {
    let basic = format!("Basic {}", STANDARD.encode("the-hub:s3cret%3A+%2B%2F"));
    let both = json!(["client_secret_post", "client_secret_basic"]);
    let world = World::new();
    for (listed, chosen, in_header) in [
        (Json::Null, None, true),
        (both.clone(), None, true),
        (json!(["client_secret_post"]), None, false),
        (both, Some(ClientAuth::Post), false),
    ] {
        let config = with_secret(&world, json!({ "token_endpoint_auth_methods_supported": listed }));
        world.admin().set_provider(ProviderConfig { client_auth: chosen, ..config }).unwrap();
        redeem(&world).unwrap();
        let sent = world.server.last_request("/token");
        assert_eq!(sent.authorization, in_header.then(|| basic.clone()));
        assert_eq!(sent.form["client_secret"].as_str(), (!in_header).then_some(SECRET));
    }
}

#[test]
fn the_secret_never_comes_back_out_even_if_the_provider_repeats_it() {
    let world = World::new();
    let set = world.admin().set_provider(with_secret(&world, json!({}))).unwrap();
    assert!(set.code_flow.as_ref().unwrap().has_secret);
    let login = world.stranger();
    let code = code_for(&world, &login, json!({}));
    let in_header = STANDARD.encode("the-hub:s3cret%3A+%2B%2F");
    let said = format!("not assigned; got {SECRET}, s3cret%3A+%2B%2F and {in_header}");
    world.server.serve("/token", 401, &json!({ "error": "invalid_client", "error_description": said }).to_string());
    let Err(Cause::ProviderRefused { reason }) = login.redeem_code(code) else { panic!("it was not refused") };
    assert_eq!(reason, "invalid_client: not assigned; got …, … and …");

    let log = login.get_admin_log(PageRequest::default()).unwrap().entries.concat();
    let metrics = world.replica.http_get(world.hub, "/metrics").text();
    assert!(log.contains("has_secret"));
    assert!(!format!("{set:?} {:?} {log} {metrics}", login.list_providers()).contains("s3cret"));
}

#[test]
fn a_provider_that_is_set_again_keeps_its_flow_scopes_and_secret_unless_the_secret_would_go_elsewhere() {
    let world = World::new();
    let scopes = Some(vec!["phone address".into(), "openid".into()]);
    let first = world.admin().set_provider(ProviderConfig { scopes, ..with_secret(&world, json!({})) }).unwrap();
    assert_eq!(first.scope, "openid phone address");
    let silent = ProviderConfig { flow: None, ..publish(&world, json!({})) };
    let again = world.admin().set_provider(silent.clone()).unwrap();
    assert_eq!((again.code_flow, again.scope), (first.code_flow, first.scope));
    world.upgrade();
    redeem(&world).unwrap();
    assert!(world.server.last_request("/token").authorization.is_some());

    let elsewhere = ProviderConfig { token_endpoint: Some(format!("{}/mine", world.server.url)), ..silent.clone() };
    refused!(world.admin().set_provider(elsewhere), Cause::InvalidArgument { field, .. } if field == "client_secret");
    let cleared = ProviderConfig { client_secret: Some(String::new()), scopes: Some(Vec::new()), ..silent };
    let public = world.admin().set_provider(cleared).unwrap();
    assert_eq!((public.code_flow.unwrap().has_secret, &*public.scope), (false, "openid email profile"));
}

#[test]
fn settings_of_the_code_flow_that_cannot_be_meant_are_refused() {
    let world = World::new();
    let good = with_secret(&world, json!({}));
    for (name, config) in [
        ("client_secret", ProviderConfig { flow: None, ..good.clone() }),
        ("client_secret", ProviderConfig { client_secret: Some("a\nb".into()), ..good.clone() }),
        ("scopes", ProviderConfig { scopes: Some(vec!["\"email\"".into()]), ..good.clone() }),
        ("token_endpoint", ProviderConfig { token_endpoint: Some("http://id.example/".into()), ..good.clone() }),
        ("userinfo_endpoint", ProviderConfig { userinfo_endpoint: Some("me".into()), ..good.clone() }),
    ] {
        refused!(world.admin().set_provider(config), Cause::InvalidArgument { field, .. } if field == name);
    }
    for config in [
        ProviderConfig { client_secret: Some("s".repeat(1025)), ..good.clone() },
        ProviderConfig { scopes: Some(vec!["s".repeat(513)]), ..good },
    ] {
        refused!(world.admin().set_provider(config), Cause::LimitExceeded { .. });
    }
}

#[test]
fn two_providers_never_share_a_redirect_path() {
    let world = World::new();
    let token_endpoint = Some(format!("{}/token", world.server.url));
    let at = |issuer| ProviderConfig {
        flow: Some(Flow::Code),
        token_endpoint: token_endpoint.clone(),
        ..world.provider_config(issuer)
    };
    let path = |issuer| world.admin().set_provider(at(issuer)).map(|set| set.code_flow.unwrap().redirect_path);
    assert_eq!(path("https://id.example/realms/a/").unwrap(), "/callback/id.example-realms-a");
    assert_eq!(path("https://evil.example/../id.example").unwrap(), "/callback/evil.example-..-id.example");
    refused!(path("https://id.example/realms-a"), Cause::InvalidArgument { reason, .. } if reason.contains("path"));
}

#[test]
fn a_code_for_another_path_or_provider_goes_nowhere() {
    let world = World::new();
    world.admin().set_provider(with_secret(&world, json!({}))).unwrap();
    let login = world.stranger();
    let good = code_for(&world, &login, json!({}));
    for redirect_uri in ["https://hub.example/callback", "https://hub.example/callback/other.example", "no URL"] {
        let elsewhere = RedeemCode { redirect_uri: redirect_uri.into(), ..good.clone() };
        refused!(login.redeem_code(elsewhere), Cause::InvalidArgument { field, .. } if field == "redirect_uri");
    }
    refused!(login.redeem_code(RedeemCode { issuer: GOOGLE.into(), ..good.clone() }), Cause::NotFound { .. });
    let no_pkce = RedeemCode { code_verifier: String::new(), ..good.clone() };
    refused!(login.redeem_code(no_pkce), Cause::InvalidArgument { .. });
    refused!(login.redeem_code(RedeemCode { code: "c".repeat(4097), ..good }), Cause::LimitExceeded { .. });
    assert_eq!(world.server.requests("/token"), 0);
}

#[test]
fn tokens_go_only_to_the_caller_that_a_real_token_of_that_provider_is_bound_to() {
    let world = World::new();
    world.admin().set_provider(with_secret(&world, json!({}))).unwrap();
    let (ada, thief) = (world.stranger(), world.stranger());
    refused!(thief.redeem_code(code_for(&world, &ada, json!({}))), Cause::WrongNonce);
    refused!(ada.redeem_code(code_for(&world, &ada, json!({ "iss": GOOGLE }))), Cause::UnknownIssuer);

    let code = code_for(&world, &ada, json!({}));
    let mut forger = SigningKey::rsa("second");
    forger.jwk["kid"] = json!("first");
    let forged = forger.sign(&world.claims(ada.principal(), "ada", json!({ "iss": world.server.url })));
    world.server.serve("/token", 200, &json!({ "id_token": forged }).to_string());
    refused!(ada.redeem_code(code), Cause::BadTokenSignature);
}

#[test]
fn a_token_endpoint_that_gives_no_token_is_reported_with_what_it_said() {
    let world = World::new();
    world.admin().set_provider(publish(&world, json!({}))).unwrap();
    let login = world.stranger();
    let answering = |status, body: &str| {
        let code = code_for(&world, &login, json!({}));
        world.server.serve("/token", status, body);
        login.redeem_code(code)
    };
    let refusal = r#"{"ok":false,"error":"invalid_code"}"#;
    refused!(answering(200, refusal), Cause::ProviderRefused { reason } if reason == "invalid_code");
    refused!(answering(502, "<html>"), Cause::ProviderUnavailable { reason } if reason.contains("502"));
    refused!(answering(200, r#"{"access_token":"a"}"#), Cause::ProviderUnavailable { reason } if reason.contains("no ID token"));
    refused!(answering(200, &"x".repeat(20_000)), Cause::ProviderUnavailable { reason } if reason.contains("limit"));
}

#[test]
fn each_providers_path_serves_the_callback_page_and_takes_a_posted_code() {
    let world = World::new();
    let page = |path: &str| world.replica.http_get(world.hub, path);
    assert_eq!(page("/callback/id.example?code=a&state=b").text(), page("/callback").text());
    assert_eq!(page("/callbacks").status, 404);
    let post =
        |path| world.replica.http_post(world.hub, path, "application/x-www-form-urlencoded", b"state=s&code=c0de");
    assert!(post("/callback/id.example").text().contains("state=s&amp;code=c0de"));
    assert!(!post("/callback").text().contains("c0de"));
}

mod stand_in {
    use super::*;

    #[test]
    fn a_secret_follows_no_token_endpoint_that_it_was_not_given_with() {
        let world = World::new();
        let token_endpoint = Some(world.server.serve("/mine", 200, "{}"));
        world.admin().set_provider(ProviderConfig { token_endpoint, ..with_secret(&world, json!({})) }).unwrap();
        refused!(world.admin().set_provider(publish(&world, json!({}))), Cause::InvalidArgument { .. });

        let config = Some(Config { providers: Some(vec![with_secret(&world, json!({}))]), settings: None });
        world.server.serve(DISCOVERY, 503, "");
        world.replica.upgrade(world.hub, &module("hub"), &candid::encode_one(config).unwrap()).unwrap();
        refused!(redeem(&world), Cause::ProviderUnavailable { .. });
        assert_eq!(world.server.requests("/mine"), 0);
    }

    #[test]
    fn a_secret_that_is_removed_while_another_admins_change_waits_does_not_come_back() {
        let world = World::new();
        world.admin().set_provider(with_secret(&world, json!({}))).unwrap();
        let at = |path: &str| Some(format!("{}{path}", world.server.url));
        let config = ProviderConfig {
            client_secret: Some(String::new()),
            token_endpoint: at("/token"),
            ..world.provider_config(&world.server.url)
        };
        // The change reads two documents, and so ends after the removal, which reads one.
        world.replica.hold(Hold::Outcalls);
        world.admin().submit("set_provider", publish(&world, json!({})));
        world.admin().submit("set_provider", config);
        world.replica.release(Hold::Outcalls);
        world.replica.wait_until_idle();
        assert!(!listed(&world).code_flow.unwrap().has_secret);
    }

    #[test]
    fn made_up_codes_use_up_only_a_paced_half_of_the_cap_and_a_login_still_links() {
        let world = World::new();
        world.admin().set_provider(publish(&world, json!({}))).unwrap();
        let cap = |calls| DailyCapsChange { provider_calls: Some(calls), ..DailyCapsChange::default() };
        world.wait(DAY - world.now() % DAY);
        world.admin().set_daily_caps(cap(32)).unwrap();
        let served = || (0..8).filter(|_| redeem(&world).is_ok()).count();
        assert_eq!((served(), world.server.requests("/token")), (4, 4));
        refused!(redeem(&world), Cause::RateLimited { retry_at, .. } if retry_at <= world.now() + 2 * HOUR);
        let bo = world.sign_in("bo");
        bo.redeem_code(code_for(&world, &bo, json!({}))).unwrap();

        world.wait(2 * HOUR);
        assert_eq!(served(), 1);
        world.admin().set_daily_caps(cap(0)).unwrap();
        world.wait(2 * DAY);
        assert_eq!(served(), 0);
    }
}
