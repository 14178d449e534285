use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use hub_e2e::*;
use jsonwebtoken::{Algorithm, EncodingKey};

const WORK_TENANT: &str = "11111111-2222-3333-4444-555555555555";
const PERSONAL_TENANT: &str = "9188040d-6c67-4c5b-b112-36a304b66dad";

pub fn from_tenant(tenant: &str) -> Json {
    json!({ "iss": MICROSOFT.replace("{tid}", tenant), "tid": tenant })
}

fn with(mut claims: Json, name: &str, value: Json) -> Json {
    claims[name] = value;
    claims
}

#[test]
fn the_nonce_matches_the_published_example() {
    let salt = hex::decode("6b0ecc375c275de6351499ea4619784a885efbbbee6061b4ff8714958f1b9f53").unwrap();
    let caller = hex::decode("d328ba912b020611e817162c33b2e9a383e752ae42c9cb01666d144b02").unwrap();
    let nonce =
        attribute_hub::identity::token::verify::nonce(&salt.try_into().unwrap(), Principal::from_slice(&caller));
    assert_eq!(nonce, "fBG1Kr3QkygGGzSIXoOwjwD_yB8WKA_qRORVc0ZtXyI");
}

#[test]
fn email_verified_counts_as_a_boolean_or_a_string() {
    let world = World::new();
    let cases = [
        (json!(true), true),
        (json!("true"), true),
        (json!(false), false),
        (json!("false"), false),
        (Json::Null, false),
        (json!({}), false),
    ];
    for (flag, verified) in cases {
        let ada = world.sign_in_with("ada", json!({ "email_verified": flag })).unwrap();
        assert_eq!(ada.claim(GOOGLE_VERIFIED_EMAIL).is_some(), verified, "{flag}");
        assert_eq!(ada.claim(GOOGLE_EMAIL).unwrap().level, if verified { Level::Verified } else { Level::Reported });
    }
}

#[test]
fn the_standard_profile_claims_are_kept_and_refreshed() {
    let world = World::new();
    let profile = json!({
        "given_name": "Ada", "locale": "de-CH", "birthdate": "1990-03-04", "phone_number": "+41 44 123 45 67",
        "phone_number_verified": true, "address": { "street_address": "1 Main St\nFlat 2", "postal_code": 8001, "floor": 2 },
    });
    let ada = world.sign_in_with("ada", profile).unwrap();
    let claim = |name: &str| ada.claim(&format!("openid:{GOOGLE}:{name}"));
    assert_eq!(claim("given_name").unwrap().value, Value::text("Ada"));
    assert_eq!(claim("birthdate").unwrap().level, Level::Reported);
    assert!(claim("is_over_18_years_old").is_none());
    let phone = claim("phone_number").unwrap();
    assert_eq!((phone.value, phone.level), (Value::text("+41441234567"), Level::Verified));
    let address =
        Value::map([("postal_code", Value::text("8001")), ("street_address", Value::text("1 Main St, Flat 2"))]);
    assert_eq!(claim("address").unwrap().value, address);

    world.sign_in_with("ada", json!({ "given_name": "Augusta" })).unwrap();
    assert_eq!(claim("given_name").unwrap().value, Value::text("Augusta"));
    assert_eq!(claim("locale").unwrap().no_longer_stated, Some(true));
}

#[test]
fn an_odd_optional_claim_is_read_if_plain_and_else_left_out() {
    let world = World::new();
    let odd = json!({
        "name": ["Ada"], "email": " Ada@EXAMPLE.org ", "given_name": 7, "family_name": { "a": 1 }, "nickname": "", "gender": "a\u{0}b",
        "middle_name": ["A", "B"], "locale": [{ "country": "CH" }],
        "picture": "p".repeat(3000), "birthdate": "0000-03-04", "phone_number": "044 123 45 67", "address": "1 Main St",
    });
    let ada = world.sign_in_with("ada", odd).unwrap();
    let keys: Vec<String> = ada.list_claims().unwrap().into_iter().map(|claim| claim.key).collect();
    assert_eq!(keys, [GOOGLE_EMAIL, GOOGLE_VERIFIED_EMAIL, GOOGLE_NAME]);
    assert_eq!(
        (ada.text(GOOGLE_NAME).unwrap(), ada.text(GOOGLE_EMAIL).unwrap()),
        ("Ada".into(), "Ada@example.org".into())
    );

    let login = world.stranger();
    let claims = world.claims(login.principal(), "bo", json!({})).to_string();
    let nested = format!("{}{}", "[".repeat(2000), "]".repeat(2000));
    let payload = claims.replacen('{', &format!(r#"{{"nickname":"\ud800","website":1e999,"profile":{nested},"#), 1);
    login.sign_in_openid(presenting(world.key.sign_text(r#"{"alg":"RS256","kid":"first"}"#, &payload))).unwrap();
}

#[test]
fn a_missing_name_or_email_is_absent_and_not_empty() {
    let world = World::new();
    let login = world.stranger();
    let token = world.token(&login, "ada", json!({ "name": null, "email": null }));
    let signed_in =
        login.sign_in_openid(SignInOpenId { app: Some(app(APP, &[GOOGLE_EMAIL, GOOGLE_NAME])), ..token }).unwrap();
    let ada = User { login, anchor: signed_in.anchor };
    assert_eq!(ada.list_claims().unwrap(), []);
    assert!(ada.fetch(signed_in.app.unwrap()).keys().is_empty());
}

#[test]
fn a_name_keeps_its_bytes() {
    let world = World::new();
    for (who, name) in [("composed", "Zoë 李"), ("decomposed", "Zoe\u{308} 李")] {
        let got = world.sign_in_with(who, json!({ "name": name })).unwrap().agree(&app(APP, &["name"]));
        assert_eq!(got.text("name"), Some(name));
        assert_eq!(got.signed.singles[0].value, name.as_bytes());
    }
}

#[test]
fn only_googles_issuer_may_lack_its_scheme() {
    let world = World::new();
    world.add_provider(APPLE);
    assert_eq!(
        world.sign_in_with("ada", json!({ "iss": "accounts.google.com" })).unwrap().anchor,
        world.sign_in("ada").anchor
    );
    for issuer in [
        "appleid.apple.com",
        "https://accounts.google.com/",
        "HTTPS://accounts.google.com",
        "http://accounts.google.com",
        "google",
    ] {
        refused!(world.sign_in_with("ada", json!({ "iss": issuer })), Cause::UnknownIssuer);
    }
}

#[test]
fn the_audience_and_the_authorized_party_must_be_ours() {
    let world = World::new();
    let attempt = |aud: Json, azp: Json| world.sign_in_with("ada", json!({ "aud": aud, "azp": azp }));
    attempt(json!([CLIENT_ID]), Json::Null).unwrap();
    attempt(json!([CLIENT_ID, "other"]), json!(CLIENT_ID)).unwrap();
    refused!(attempt(json!([CLIENT_ID, "other"]), json!("other")), Cause::WrongAuthorizedParty);
    refused!(attempt(json!([CLIENT_ID, "other"]), Json::Null), Cause::WrongAuthorizedParty);
    refused!(attempt(json!(CLIENT_ID), json!("other")), Cause::WrongAuthorizedParty);
    refused!(attempt(json!("other"), json!(CLIENT_ID)), Cause::WrongAudience);
    refused!(attempt(json!([]), Json::Null), Cause::WrongAudience);
}

#[test]
fn a_token_counts_from_two_minutes_before_its_issue_to_ten_minutes_after() {
    let world = World::new();
    let now = world.now() / SECOND;
    let attempt = |changes: Json| world.sign_in_with("ada", changes);
    attempt(json!({ "iat": now + 30 })).unwrap();
    attempt(json!({ "iat": now as f64 - 500.25 })).unwrap();
    refused!(attempt(json!({ "iat": now + 3600, "exp": now + 7200 })),
        Cause::TokenNotYetValid { valid_from, now: then } if valid_from == (now + 3600) * SECOND && then / SECOND >= now);
    refused!(attempt(json!({ "iat": now + 200 })), Cause::TokenNotYetValid { .. });
    refused!(attempt(json!({ "nbf": now + 3600 })), Cause::TokenNotYetValid { .. });
    refused!(attempt(json!({ "iat": 1e300 })), Cause::TokenNotYetValid { .. });
    refused!(attempt(json!({ "iat": now - 601 })), Cause::TokenExpired { expired_at, .. } if expired_at == (now - 1) * SECOND);
    refused!(attempt(json!({ "exp": now - 1 })), Cause::TokenExpired { .. });
    refused!(attempt(json!({ "exp": -1 })), Cause::TokenExpired { .. });
}

#[test]
fn a_microsoft_token_must_be_from_the_tenant_that_it_names() {
    let world = World::new();
    let mut personal = SigningKey::rsa("second");
    personal.jwk["issuer"] = json!(MICROSOFT.replace("{tid}", PERSONAL_TENANT));
    let mut any = world.key.clone();
    any.jwk["issuer"] = json!(MICROSOFT.replace("{tid}", "{tenantid}"));
    world.server.serve("/keys", 200, &SigningKey::set(&[&any, &personal]));
    world.add_provider(MICROSOFT);

    let (work, home) = (from_tenant(WORK_TENANT), from_tenant(PERSONAL_TENANT));
    assert_ne!(
        world.sign_in_with("ada", work.clone()).unwrap().anchor,
        world.sign_in_with("ada", home.clone()).unwrap().anchor
    );
    refused!(world.sign_in_with("ada", with(work.clone(), "tid", json!(PERSONAL_TENANT))), Cause::UnknownIssuer);
    refused!(world.sign_in_with("ada", with(work.clone(), "tid", Json::Null)), Cause::UnknownIssuer);
    refused!(world.sign_in_with("ada", from_tenant("{tid}")), Cause::UnknownIssuer);
    refused!(world.sign_in_with("ada", from_tenant("a/b")), Cause::UnknownIssuer);
    refused!(world.sign_in_with("ada", from_tenant("")), Cause::UnknownIssuer);

    let login = world.stranger();
    let by_personal_key =
        |claims| login.sign_in_openid(presenting(personal.sign(&world.claims(login.principal(), "ada", claims))));
    by_personal_key(home).unwrap();
    refused!(by_personal_key(work), Cause::KeyOfAnotherIssuer);
}

#[test]
fn a_microsoft_work_email_is_verified_only_with_xms_edov() {
    let world = World::new();
    world.add_provider(MICROSOFT);
    let work = from_tenant(WORK_TENANT);
    let cases = [
        (work.clone(), false),
        (with(work.clone(), "xms_edov", json!(false)), false),
        (with(work.clone(), "xms_edov", json!(true)), true),
        (with(work.clone(), "xms_edov", json!(1)), true),
        (with(work, "xms_edov", json!("1")), true),
        (with(from_tenant(PERSONAL_TENANT), "email_verified", Json::Null), true),
    ];
    for (claims, verified) in cases {
        let ada = world.sign_in_with("ada", claims.clone()).unwrap();
        assert_eq!(ada.claim(&format!("openid:{MICROSOFT}:verified_email")).is_some(), verified, "{claims}");
        assert_eq!(ada.claim(&format!("openid:{MICROSOFT}:email")).unwrap().level == Level::Reported, !verified);
    }
}

#[test]
fn apples_unsigned_name_is_self_asserted_and_outlasts_later_sign_ins() {
    let world = World::new();
    world.add_provider(APPLE);
    let apple = json!({ "iss": APPLE, "name": null });
    let login = world.stranger();
    for name in ["Ada L.", "Ada L.", "\u{0}"] {
        login
            .sign_in_openid(SignInOpenId {
                unsigned_name: Some(name.into()),
                ..world.token(&login, "ada", apple.clone())
            })
            .unwrap();
    }
    let names: Vec<Claim> = world
        .sign_in_with("ada", apple)
        .unwrap()
        .list_claims()
        .unwrap()
        .into_iter()
        .filter(|claim| claim.name == "name")
        .collect();
    assert_eq!(names.len(), 1);
    assert_eq!(
        (&*names[0].key, &names[0].value, names[0].level),
        ("self:name", &Value::text("Ada L."), Level::SelfAsserted)
    );
}

#[test]
fn the_prompt_marks_apples_relay_address() {
    let world = World::new();
    world.add_provider(APPLE);
    for (flag, relay) in [(json!(true), true), (json!("true"), true), (json!("false"), false), (Json::Null, false)] {
        let ada = world.sign_in_with("ada", json!({ "iss": APPLE, "is_private_email": flag })).unwrap();
        assert_eq!(ada.prompt(&app(APP, &["verified_email"])).questions[0].candidates[0].relay, relay);
    }
}

#[test]
fn each_forgery_is_refused_with_its_own_error_and_makes_no_anchor() {
    let world = World::new();
    let login = world.stranger();
    let claims = world.claims(login.principal(), "ada", json!({}));
    let (payload, header) = (claims.to_string(), r#"{"alg":"RS256","kid":"first"}"#);
    let attempt = |token: String| login.sign_in_openid(presenting(token));
    let signed = |header: &str, payload: &str| attempt(world.key.sign_text(header, payload));

    let unsigned = |alg: &str| {
        format!("{}.{}.", URL_SAFE_NO_PAD.encode(json!({ "alg": alg }).to_string()), URL_SAFE_NO_PAD.encode(&payload))
    };
    refused!(attempt(unsigned("none")), Cause::UnsignedToken);
    refused!(attempt(unsigned("NoNe")), Cause::UnsignedToken);
    let public_key = EncodingKey::from_secret(world.key.jwk["n"].as_str().unwrap().as_bytes()).unwrap();
    refused!(
        attempt(jsonwebtoken::encode(&jsonwebtoken::Header::new(Algorithm::HS256), &claims, &public_key).unwrap()),
        Cause::UnsupportedAlgorithm
    );
    refused!(signed(r#"{"alg":"ES256","kid":"first"}"#, &payload), Cause::UnsupportedAlgorithm);
    refused!(signed(r#"{"alg":"RS256","kid":"first","crit":["x"],"x":1}"#, &payload), Cause::UnsupportedCriticalHeader);
    refused!(signed(header, &payload.replacen('{', r#"{"sub":"another","#, 1)), Cause::DuplicateTokenMember);
    refused!(signed(header, &payload.replacen('{', r#"{"s\u0075b":"another","#, 1)), Cause::DuplicateTokenMember);
    refused!(signed(r#"{"alg":"none","alg":"RS256"}"#, &payload), Cause::DuplicateTokenMember);
    refused!(signed(r#"{"alg":"RS256","kid":"first","typ":"at+JWT"}"#, &payload), Cause::MalformedToken { .. });
    refused!(signed(r#"{"alg":"RS256","kid":"first","typ":"logout+jwt"}"#, &payload), Cause::MalformedToken { .. });
    refused!(attempt(SigningKey::rsa("second").sign_text(header, &payload)), Cause::BadTokenSignature);
    refused!(attempt(SigningKey::rsa("second").sign(&claims)), Cause::UnknownSigningKey);
    refused!(attempt(world.token(&world.stranger(), "ada", json!({})).id_token), Cause::WrongNonce);
    refused!(world.sign_in_with("ada", json!({ "nonce": null })), Cause::WrongNonce);
    let short_salt = SignInOpenId { salt: vec![7; 31].into(), ..presenting(world.key.sign(&claims)) };
    refused!(login.sign_in_openid(short_salt), Cause::InvalidArgument { field, .. } if field == "salt");
    for text in ["", "a.b", "a.b.c.d", "é.é.é", "e30.e30.e30", "W10.W10.W10"] {
        refused!(attempt(text.into()), Cause::MalformedToken { .. });
    }
    for (name, value) in [
        ("sub", Json::Null),
        ("sub", json!("")),
        ("sub", json!(7)),
        ("iss", Json::Null),
        ("aud", Json::Null),
        ("exp", Json::Null),
        ("iat", json!("1")),
    ] {
        refused!(world.sign_in_with("ada", json!({ name: value })), Cause::MalformedToken { reason } if reason.contains(name));
    }
    assert_eq!(attempt(format!(" {}\n", world.key.sign(&claims))).unwrap().anchor, 10_000);
}

#[test]
fn rs256_ps256_and_es256_sign_in_and_a_key_keeps_to_its_algorithm() {
    let world = World::new();
    let (ec, large, mut bound) = (SigningKey::p256("ec"), SigningKey::rsa_of("large", 3072), SigningKey::rsa("second"));
    bound.jwk["alg"] = json!("RS256");
    world.server.serve("/keys", 200, &SigningKey::set(&[&world.key, &ec, &large, &bound]));
    world.add_provider(GOOGLE);
    let login = world.stranger();
    let claims = world.claims(login.principal(), "ada", json!({}));
    for key in [world.key.clone().using(Algorithm::PS256), ec, large, bound.clone()] {
        login.sign_in_openid(presenting(key.sign(&claims))).unwrap();
    }
    refused!(
        login.sign_in_openid(presenting(bound.using(Algorithm::PS256).sign(&claims))),
        Cause::UnsupportedAlgorithm
    );
    for algorithm in ["ES512", "ES256", "EdDSA"] {
        let header = json!({ "alg": algorithm, "kid": world.key.jwk["kid"] }).to_string();
        let token = world.key.sign_text(&header, &claims.to_string());
        refused!(login.sign_in_openid(presenting(token)), Cause::UnsupportedAlgorithm);
    }
}

#[test]
fn ed25519_signs_in_under_both_its_names_and_a_key_that_anyone_could_sign_with_is_left_out() {
    let world = World::new();
    let (mut key, mut weak) = (SigningKey::ed25519("edwards"), SigningKey::ed25519("neutral point"));
    key.jwk["alg"] = json!("EdDSA");
    weak.jwk["x"] = json!(format!("AQ{}", "A".repeat(41)));
    world.server.serve("/keys", 200, &SigningKey::set(&[&key, &weak]));
    world.add_provider(GOOGLE);
    let key_ids = world.stranger().list_providers().remove(0).key_ids;
    assert!(key_ids.contains(&"edwards".into()) && !key_ids.contains(&"neutral point".into()));
    let login = world.stranger();
    let claims = world.claims(login.principal(), "ada", json!({})).to_string();
    for algorithm in ["EdDSA", "Ed25519"] {
        let token = key.sign_text(&json!({ "alg": algorithm, "kid": "edwards" }).to_string(), &claims);
        login.sign_in_openid(presenting(token)).unwrap();
    }
}

#[test]
fn a_provider_with_one_key_needs_no_kid() {
    let world = World::new();
    let mut key = SigningKey::rsa("second");
    key.jwk["kid"] = Json::Null;
    world.server.serve("/keys", 200, &SigningKey::set(&[&key]));
    let login = world.stranger();
    let token = key.sign_text(r#"{"alg":"RS256"}"#, &world.claims(login.principal(), "ada", json!({})).to_string());
    assert_eq!(login.sign_in_openid(presenting(token)).unwrap().anchor, 10_000);
}
