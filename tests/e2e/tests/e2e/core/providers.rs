use hub_e2e::*;

const DISCOVERY: &str = "/.well-known/openid-configuration";

fn publish(world: &World, changes: Json) -> ProviderConfig {
    let url = &world.server.url;
    let mut document =
        json!({ "issuer": url, "jwks_uri": format!("{url}/keys"), "authorization_endpoint": format!("{url}/auth") });
    document.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    world.server.serve(DISCOVERY, 200, &document.to_string());
    ProviderConfig { jwks_uri: None, authorization_endpoint: None, ..world.provider_config(url) }
}

fn sign_in_by(world: &World, key: &SigningKey) -> Reply<SignedIn> {
    let login = world.stranger();
    login.sign_in_openid(presenting(key.sign(&world.claims(login.principal(), "ada", json!({})))))
}

#[test]
fn a_provider_is_set_by_its_discovery_document() {
    let world = World::new();
    let abilities = json!({
        "response_modes_supported": ["form_post"], "response_types_supported": ["id_token"], "prompt_values_supported": ["select_account"],
    });
    let provider = world.admin().set_provider(publish(&world, abilities)).unwrap();
    assert_eq!(provider.key_ids, ["first"]);
    assert_eq!(
        (&*provider.response_type, provider.response_mode, provider.selects_account),
        ("id_token", ResponseMode::FormPost, true)
    );
    assert_eq!(world.stranger().list_providers()[1], provider);
    world.sign_in_with("ada", json!({ "iss": world.server.url })).unwrap();
}

#[test]
fn a_provider_that_cannot_be_used_is_refused_with_the_cause_and_not_kept() {
    let (world, before) = (World::new(), 1);
    let unavailable = |config, cause: &str| refused!(world.admin().set_provider(config), Cause::ProviderUnavailable { reason } if reason.contains(cause));
    unavailable(publish(&world, json!({ "issuer": "https://another.example" })), "another issuer");
    unavailable(publish(&world, json!({ "jwks_uri": "http://keys.example/" })), "no https URL");
    unavailable(publish(&world, json!({ "authorization_endpoint": "javascript:alert(1)" })), "no https URL");
    unavailable(publish(&world, json!({ "jwks_uri": world.server.serve("/html", 200, "<html>") })), "not JSON");
    unavailable(publish(&world, json!({ "jwks_uri": world.server.serve("/down", 500, "") })), "500");

    let good = world.provider_config("https://id.example");
    let invalid = [
        ("issuer", ProviderConfig { issuer: "id.example".into(), ..good.clone() }),
        ("issuer", ProviderConfig { issuer: "https://id.example/?a".into(), ..good.clone() }),
        ("issuer", ProviderConfig { issuer: format!("https://id.example/{}", "a".repeat(200)), ..good.clone() }),
        ("client_id", ProviderConfig { client_id: " ".into(), ..good.clone() }),
        ("client_id", ProviderConfig { client_id: "a b".into(), ..good.clone() }),
        ("client_id", ProviderConfig { client_id: "a".repeat(256), ..good.clone() }),
        ("issuer", ProviderConfig { issuer: "https://id.example/a b".into(), ..good.clone() }),
        ("jwks_uri", ProviderConfig { jwks_uri: Some("https://user@id.example/".into()), ..good.clone() }),
        ("name", ProviderConfig { name: String::new(), ..good.clone() }),
        ("jwks_uri", ProviderConfig { jwks_uri: Some("http://id.example/keys".into()), ..good.clone() }),
        ("jwks_uri", ProviderConfig { jwks_uri: Some("https://:secret@id.example/".into()), ..good.clone() }),
        ("short_name", ProviderConfig { short_name: Some("apple".into()), ..good.clone() }),
        ("short_name", ProviderConfig { short_name: Some("a:b".into()), ..good.clone() }),
        ("weight", ProviderConfig { weight: Some(101), ..good.clone() }),
        ("seed_keys", ProviderConfig { seed_keys: Some("{".into()), ..good.clone() }),
    ];
    for (name, config) in invalid {
        refused!(world.admin().set_provider(config), Cause::InvalidArgument { field, .. } if field == name);
    }
    assert_eq!(world.stranger().list_providers().len(), before);
}

#[test]
fn keys_seeded_at_install_work_while_the_provider_is_down() {
    let world = World::empty();
    world.server.serve("/keys", 503, "");
    let seeded = ProviderConfig { seed_keys: Some(SigningKey::set(&[&world.key])), ..world.provider_config("google") };
    world.install(Some(Config { providers: Some(vec![seeded]), settings: None })).unwrap();
    assert_eq!(world.sign_in("ada").text(GOOGLE_EMAIL).unwrap(), "ada@example.org");
}

#[test]
fn an_admin_can_drop_a_key_that_the_provider_still_publishes() {
    let world = World::new();
    world.server.serve("/keys", 200, &SigningKey::set(&[&world.key, &SigningKey::rsa("second")]));
    let drop = || world.admin().drop_provider_key(DropProviderKey { issuer: GOOGLE.into(), key_id: "first".into() });
    drop().unwrap();
    refused!(sign_in_by(&world, &world.key), Cause::UnknownSigningKey);
    assert_eq!(world.add_provider(GOOGLE).key_ids, ["second"]);
    refused!(drop(), Cause::NotFound { .. });
}

#[test]
fn the_latest_hundred_dropped_keys_stay_out_and_the_list_grows_no_further() {
    let world = World::new();
    let keys: Vec<SigningKey> =
        (0..=2 * limits::PROVIDER_KEYS.max).map(|number| SigningKey::p256(&format!("key {number}"))).collect();
    let publish = |keys: &[SigningKey]| {
        world.server.serve("/keys", 200, &SigningKey::set(&keys.iter().collect::<Vec<_>>()));
        world.add_provider(GOOGLE).key_ids
    };
    for set in keys.chunks(limits::PROVIDER_KEYS.max) {
        publish(set);
        for key_id in set.iter().map(|key| key.jwk["kid"].as_str().unwrap().to_owned()) {
            world.admin().drop_provider_key(DropProviderKey { issuer: GOOGLE.into(), key_id }).unwrap();
        }
    }
    assert_eq!(publish(&keys[..2]), ["first", "key 0"]);
}

#[test]
fn setting_a_provider_again_with_its_endpoints_keeps_what_was_discovered() {
    let world = World::new();
    let abilities = json!({ "response_types_supported": ["id_token"], "prompt_values_supported": ["select_account"] });
    let config = publish(&world, abilities);
    let Provider { jwks_uri, authorization_endpoint, .. } = world.admin().set_provider(config.clone()).unwrap();
    let again = world.admin().set_provider(ProviderConfig { jwks_uri, authorization_endpoint, ..config }).unwrap();
    assert_eq!((&*again.response_type, again.selects_account), ("id_token", true));
}

#[test]
fn a_removed_providers_claims_are_not_released_until_it_is_set_again() {
    let world = World::new();
    let (ada, app) = (world.sign_in("ada"), app(APP, &["email"]));
    let ticket = prepared(ada.answer(&app, ada.agreeing(&app)).unwrap());
    world.admin().remove_provider(RemoveProvider { issuer: GOOGLE.into() }).unwrap();
    refused!(ada.get_signed(ticket), Cause::SignatureGone);
    refused!(world.sign_in_with("ada", json!({})), Cause::UnknownIssuer);
    assert_eq!(asked(ada.request(&app)).questions[0].candidates, []);
    world.add_provider(GOOGLE);
    assert_eq!(world.sign_in("ada").revisit(&app).text("email"), Some("ada@example.org"));
}

#[test]
fn pointing_a_provider_at_other_keys_forgets_the_old_ones() {
    let world = World::new();
    let jwks_uri = Some(world.server.serve("/other", 200, &SigningKey::set(&[&SigningKey::rsa("second")])));
    assert_eq!(
        world.admin().set_provider(ProviderConfig { jwks_uri, ..world.provider_config(GOOGLE) }).unwrap().key_ids,
        ["second"]
    );
}

#[test]
fn an_unknown_kid_causes_a_refresh_within_a_rate() {
    let world = World::new();
    let (one_fetch, rotated) = (world.server.requests("/keys"), SigningKey::rsa("second"));
    refused!(world.sign_in_with("ada", json!({ "aud": "other" })), Cause::WrongAudience);
    world.server.serve("/keys", 200, &SigningKey::set(&[&rotated]));
    sign_in_by(&world, &rotated).unwrap();
    sign_in_by(&world, &world.key).unwrap();
    assert_eq!(world.server.requests("/keys"), 2 * one_fetch);
    for _ in 0..10 {
        refused!(sign_in_by(&world, &SigningKey::p256("unknown")), Cause::UnknownSigningKey);
    }
    assert_eq!(world.server.requests("/keys"), (1 + limits::KEY_REFRESHES.burst as usize) * one_fetch);
}

#[test]
fn a_discovery_document_fills_in_either_endpoint_and_the_usual_modes_win() {
    let world = World::new();
    let given = world.provider_config(&world.server.url);
    for types in [json!(["code"]), json!(["id_token", "code id_token"]), json!(["id_token", "id_token code"])] {
        let abilities =
            json!({ "response_modes_supported": ["form_post", "fragment"], "response_types_supported": types });
        let config = ProviderConfig { jwks_uri: given.jwks_uri.clone(), ..publish(&world, abilities) };
        let provider = world.admin().set_provider(config).unwrap();
        assert_eq!((&*provider.response_type, provider.response_mode), ("code id_token", ResponseMode::Fragment));
    }
    world.admin().remove_provider(RemoveProvider { issuer: given.issuer }).unwrap();
    let config = ProviderConfig { authorization_endpoint: given.authorization_endpoint, ..publish(&world, json!({})) };
    let provider = world.admin().set_provider(config).unwrap();
    assert_eq!((provider.jwks_uri, provider.response_mode), (given.jwks_uri, ResponseMode::Fragment));
}

#[test]
fn seeded_keys_stand_in_for_a_key_set_that_is_down_but_not_for_a_discovery_document() {
    let world = World::new();
    world.server.serve("/keys", 503, "");
    let seeded = |config| ProviderConfig { seed_keys: Some(SigningKey::set(&[&world.key])), ..config };
    assert_eq!(world.admin().set_provider(seeded(world.provider_config(APPLE))).unwrap().key_ids, ["first"]);
    let undiscovered = seeded(publish(&world, json!({ "issuer": null })));
    refused!(world.admin().set_provider(undiscovered), Cause::ProviderUnavailable { .. });
}

#[test]
fn a_preset_is_known_by_the_spellings_that_operators_use_and_a_short_name_is_one_providers() {
    let world = World::new();
    for (spelling, issuer) in [
        ("accounts.google.com", GOOGLE),
        ("https://accounts.google.com/", GOOGLE),
        ("https://login.microsoftonline.com/common/v2.0", MICROSOFT),
    ] {
        assert_eq!(world.add_provider(spelling).issuer, issuer);
    }
    let named = |issuer| ProviderConfig { short_name: Some("work".into()), ..world.provider_config(issuer) };
    world.admin().set_provider(named("https://one.example")).unwrap();
    let requests = world.server.requests("/keys");
    refused!(world.admin().set_provider(named("https://two.example")), Cause::InvalidArgument { .. });
    assert_eq!(world.server.requests("/keys"), requests);
}

#[test]
fn a_key_that_is_replaced_under_its_id_stops_working_at_once() {
    let world = World::new();
    let mut successor = SigningKey::rsa("second");
    successor.jwk["kid"] = json!("first");
    world.server.serve("/keys", 200, &SigningKey::set(&[&successor]));
    world.add_provider(GOOGLE);
    sign_in_by(&world, &successor).unwrap();
    refused!(sign_in_by(&world, &world.key), Cause::BadTokenSignature);
}

#[test]
fn only_an_unknown_key_makes_a_sign_in_fetch() {
    let world = World::new();
    let requests = world.server.requests("/keys");
    world.sign_in("ada");
    refused!(world.sign_in_with("ada", json!({ "aud": "another" })), Cause::WrongAudience);
    assert_eq!(world.server.requests("/keys"), requests);
}

#[test]
fn an_upgrade_that_points_a_provider_elsewhere_takes_its_seed_and_none_of_the_old_keys() {
    let world = World::new();
    let moved = ProviderConfig {
        jwks_uri: Some(world.server.serve("/moved", 503, "")),
        seed_keys: Some(SigningKey::set(&[&SigningKey::rsa("second")])),
        ..world.provider_config(GOOGLE)
    };
    let config = Some(Config { providers: Some(vec![moved]), settings: None });
    world.replica.upgrade(world.hub, &module("hub"), &candid::encode_one(config).unwrap()).unwrap();
    assert_eq!(world.stranger().list_providers()[0].key_ids, ["second"]);
}

mod stand_in {
    use super::*;
    use std::time::Duration;

    fn pass(world: &World, time: u64, step: u64) {
        world.replica.advance_time_in_steps(Duration::from_nanos(time), Duration::from_nanos(step));
    }

    #[test]
    fn a_provider_set_at_install_is_discovered_by_the_timer() {
        let world = World::empty();
        world.install(Some(Config { providers: Some(vec![publish(&world, json!({}))]), settings: None })).unwrap();
        world.replica.wait_until_idle();
        let provider = world.stranger().list_providers().remove(0);
        assert_eq!(
            (provider.key_ids, provider.authorization_endpoint),
            (vec!["first".into()], Some(format!("{}/auth", world.server.url)))
        );
    }

    #[test]
    fn a_key_unseen_for_a_day_stops_working_and_a_repeated_seed_does_not_revive_it() {
        let world = World::new();
        world.server.serve("/keys", 200, &SigningKey::set(&[&SigningKey::rsa("second")]));
        pass(&world, 20 * HOUR, HOUR);
        assert_eq!(world.stranger().list_providers()[0].key_ids, ["first", "second"]);
        pass(&world, 8 * HOUR, HOUR);
        let seeded =
            ProviderConfig { seed_keys: Some(SigningKey::set(&[&world.key])), ..world.provider_config(GOOGLE) };
        let config = candid::encode_one(Some(Config { providers: Some(vec![seeded]), settings: None })).unwrap();
        world.replica.upgrade(world.hub, &module("hub"), &config).unwrap();
        refused!(sign_in_by(&world, &world.key), Cause::UnknownSigningKey);
        sign_in_by(&world, &SigningKey::rsa("second")).unwrap();
    }

    #[test]
    fn setting_a_provider_again_retires_the_keys_that_it_has_not_published_for_a_day() {
        for (outage, kept) in [(23 * HOUR, &["first", "second"][..]), (25 * HOUR, &["second"])] {
            let world = World::new();
            world.server.serve("/keys", 503, "");
            pass(&world, outage, HOUR);
            world.server.serve("/keys", 200, &SigningKey::set(&[&SigningKey::rsa("second")]));
            assert_eq!(world.add_provider(GOOGLE).key_ids, kept);
        }
    }

    #[test]
    fn an_outage_keeps_the_keys_and_is_retried_with_back_off() {
        for (status, body) in [(500, "{}"), (200, "<html>"), (200, &"x".repeat(100_000))] {
            let world = World::new();
            world.server.serve("/keys", status, body);
            world.replica.clear_log();
            world.wait(3 * HOUR);
            pass(&world, 64 * MINUTE, MINUTE);
            let answers = world
                .replica
                .log()
                .into_iter()
                .filter(|message| message.kind == MessageKind::Callback && message.stable_pages.written > 0);
            let times: Vec<u64> = answers.map(|message| message.time_ns).collect();
            let waits: Vec<u64> = times.windows(2).map(|pair| (pair[1] - pair[0]) / MINUTE).collect();
            assert!(waits.len() >= 5 && waits[0] <= 2 && waits.is_sorted() && waits[4] >= 16, "{waits:?}");

            pass(&world, 3 * DAY, 6 * HOUR);
            assert!(world.stranger().list_providers()[0].fetch_failure.is_some());
            sign_in_by(&world, &world.key).unwrap();
            world.server.serve("/keys", 200, &SigningKey::set(&[&world.key]));
            world.wait(3 * HOUR);
            assert_eq!(world.stranger().list_providers()[0].fetch_failure, None);
        }
    }
}
