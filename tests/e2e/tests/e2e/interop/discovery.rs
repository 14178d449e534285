use super::*;

fn sign_in_by(world: &World, key: &SigningKey) -> Reply<SignedIn> {
    let login = world.stranger();
    let claims = world.claims(login.principal(), "ada", json!({ "iss": world.server.url }));
    login.sign_in_openid(presenting(key.sign(&claims)))
}

/// Gives the new address. The old one still answers, with the old key.
fn move_keys(world: &World) -> String {
    let moved = world.server.serve("/moved", 200, &SigningKey::set(&[&SigningKey::rsa("second")]));
    publish(world, json!({ "jwks_uri": moved }));
    moved
}

#[test]
fn a_provider_that_cannot_work_is_refused_when_it_is_added_with_the_reason() {
    let world = World::new();
    let (secret, hybrid) = (Some("secret".to_owned()), Some(Flow::Hybrid));
    let refuses = |config, cause: &str| {
        refused!(world.admin().set_provider(config), Cause::ProviderUnavailable { reason } if reason.contains(cause));
    };
    refuses(ProviderConfig { flow: hybrid, ..publish(&world, json!({})) }, "set `flow` to `Code`");
    refuses(publish(&world, json!({ "response_types_supported": ["id_token"] })), "does not offer the code flow");
    refuses(publish(&world, json!({ "token_endpoint": null })), "no `token_endpoint`");
    refuses(publish(&world, json!({ "token_endpoint": "http://id.example/token" })), "no https URL");
    refuses(publish(&world, json!({ "userinfo_endpoint": "http://id.example/me" })), "no https URL");
    refuses(publish(&world, json!({ "id_token_signing_alg_values_supported": ["HS256", "none"] })), "no algorithm");
    refuses(publish(&world, json!({ "code_challenge_methods_supported": ["plain"] })), "S256");
    refuses(publish(&world, json!({ "issuer": "https://id.example/" })), "\"https://id.example/\"");
    let keys_alone = publish(&world, json!({ "token_endpoint_auth_methods_supported": ["private_key_jwt"] }));
    refuses(ProviderConfig { client_secret: secret, ..keys_alone }, "takes no client secret");
    assert_eq!(world.stranger().list_providers().len(), 1);
}

#[test]
fn a_config_that_names_no_flow_keeps_the_hybrid_one_and_is_warned_where_that_is_not_offered() {
    let world = World::new();
    let provider = world.admin().set_provider(ProviderConfig { flow: None, ..publish(&world, json!({})) }).unwrap();
    assert_eq!((&*provider.response_type, provider.code_flow), ("code id_token", None));
    assert!(provider.warning.unwrap().contains("set `flow` to `Code`"));
}

#[test]
fn a_token_with_a_key_from_a_new_address_signs_in_at_once() {
    let world = World::new();
    world.admin().set_provider(publish(&world, json!({}))).unwrap();
    let moved = move_keys(&world);
    sign_in_by(&world, &SigningKey::rsa("second")).unwrap();
    assert_eq!(listed(&world).jwks_uri, Some(moved));
}

#[test]
fn an_address_that_the_operator_gave_does_not_follow_the_document() {
    let world = World::new();
    let jwks_uri = Some(format!("{}/keys", world.server.url));
    world.admin().set_provider(ProviderConfig { jwks_uri, ..publish(&world, json!({})) }).unwrap();
    move_keys(&world);
    refused!(sign_in_by(&world, &SigningKey::rsa("second")), Cause::UnknownSigningKey);
}

#[test]
fn a_document_that_is_down_or_has_gone_wrong_changes_nothing_and_keys_still_rotate() {
    for (status, key_id) in [(503, "second"), (200, "third")] {
        let world = World::new();
        let before = world.admin().set_provider(publish(&world, json!({}))).unwrap();
        let wrong = json!({ "issuer": "https://another.example", "jwks_uri": "https://another.example/keys",
            "authorization_endpoint": "https://another.example/auth" });
        world.server.serve(DISCOVERY, status, &wrong.to_string());
        world.server.serve("/keys", 200, &SigningKey::set(&[&SigningKey::p256(key_id)]));
        sign_in_by(&world, &SigningKey::p256(key_id)).unwrap();
        assert_eq!(listed(&world).authorization_endpoint, before.authorization_endpoint);
    }
}

mod stand_in {
    use super::*;
    use std::time::Duration;

    fn pass(world: &World, time: u64, step: u64) {
        world.replica.advance_time_in_steps(Duration::from_nanos(time), Duration::from_nanos(step));
    }

    #[test]
    fn the_timer_reads_the_document_once_a_day_and_soon_after_the_keys_have_gone() {
        let world = World::new();
        world.admin().set_provider(publish(&world, json!({}))).unwrap();
        let one_reading = world.server.requests(DISCOVERY);
        publish(&world, json!({ "token_endpoint": "https://id.example/token" }));
        pass(&world, 28 * HOUR, HOUR);
        assert_eq!(world.server.requests(DISCOVERY), 2 * one_reading);
        assert_eq!(listed(&world).code_flow.unwrap().token_endpoint.unwrap(), "https://id.example/token");

        let moved = move_keys(&world);
        world.server.serve("/keys", 404, "");
        pass(&world, 5 * HOUR, HOUR);
        assert_eq!((listed(&world).jwks_uri, listed(&world).fetch_failure), (Some(moved), None));
    }

    #[test]
    fn an_upgrade_that_moves_a_provider_to_the_code_flow_has_its_token_endpoint_read_at_once() {
        let world = World::new();
        world.admin().set_provider(ProviderConfig { flow: None, ..publish(&world, json!({})) }).unwrap();
        let config = Some(Config { providers: Some(vec![publish(&world, json!({}))]), settings: None });
        world.replica.upgrade(world.hub, &module("hub"), &candid::encode_one(config).unwrap()).unwrap();
        world.replica.wait_until_idle();
        assert!(listed(&world).code_flow.unwrap().token_endpoint.is_some());
    }

    /// Each as its operator would add it: a preset by its name, any other with the code flow and a secret.
    #[test]
    fn every_real_discovery_document_is_added() {
        let world = World::empty();
        world.install(None).unwrap();
        let names =
            ["apple", "battle-net", "docker", "entra-common", "gitlab", "google", "mojeid", "paypal", "slack", "yahoo"];
        for name in names {
            let Some(text) = vector(&format!("providers/{name}.discovery.json")) else { return };
            let document: Json = serde_json::from_str(&text).unwrap();
            let member = |name: &str| document[name].as_str().map(str::to_owned);
            let issuer = member("issuer").unwrap();
            let keys = vector(&format!("providers/{name}.jwks.json")).unwrap();
            let discovery_url = format!("{}{DISCOVERY}", issuer.trim_end_matches('/'));
            world.replica.map_url(&discovery_url, &world.server.serve(&format!("/{name}"), 200, &text));
            world
                .replica
                .map_url(&member("jwks_uri").unwrap(), &world.server.serve(&format!("/{name}.keys"), 200, &keys));

            let named = ProviderConfig { issuer, client_id: CLIENT_ID.into(), name: name.into(), ..Default::default() };
            let config = ProviderConfig { flow: Some(Flow::Code), client_secret: Some("secret".into()), ..named };
            let provider = world.admin().set_provider(config).unwrap_or_else(|cause| panic!("{name}: {cause}"));
            assert!(!provider.key_ids.is_empty(), "{name}");
            assert_eq!(provider.authorization_endpoint, member("authorization_endpoint"), "{name}");
            assert_eq!(provider.code_flow.unwrap().token_endpoint, member("token_endpoint"), "{name}");
        }
    }
}
