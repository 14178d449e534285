//! Real providers' documents, served to the release Wasm.

use hub_e2e::*;

fn set(world: &World, bodies: &[&str]) -> Reply<Vec<String>> {
    let jwks_uri = Some(world.server.serve_in_turn("/real", 200, bodies));
    Ok(world.admin().set_provider(ProviderConfig { jwks_uri, ..world.provider_config(APPLE) })?.key_ids)
}

#[test]
fn each_real_key_set_gives_its_usable_keys() {
    let counts = [
        ("apple", 3),
        ("battle-net", 2),
        ("docker", 2),
        ("entra-common", 7),
        ("gitlab", 2),
        ("google", 2),
        ("mojeid", 1),
        ("paypal", 14),
        ("slack", 1),
        ("yahoo", 1),
    ];
    let world = World::new();
    for (provider, count) in counts {
        let Some(body) = vector(&format!("providers/{provider}.jwks.json")) else { return };
        assert_eq!(set(&world, &[&body]).unwrap().len(), count, "{provider}");
        let keys = attribute_hub::registry::provider::key_set::parse(body.as_bytes()).unwrap();
        assert!(keys.iter().all(|key| key.material.verifier().is_some()), "{provider}");
        world.admin().remove_provider(RemoveProvider { issuer: APPLE.into() }).unwrap();
    }
}

#[test]
fn the_same_keys_in_another_order_agree_across_nodes() {
    let snapshots: Option<Vec<String>> =
        (1..=3).map(|n| vector(&format!("providers/rotation/apple.{n}.jwks.json"))).collect();
    let Some(snapshots) = snapshots else { return };
    assert_ne!(snapshots[0], snapshots[1]);
    assert_eq!(set(&World::new(), &snapshots.iter().map(String::as_str).collect::<Vec<_>>()).unwrap().len(), 3);
}

#[test]
fn weak_and_unknown_keys_are_skipped_and_the_set_kept() {
    let world = World::new();
    let changed = |kid: &str, name: &str, value: Json| {
        let mut jwk = SigningKey::rsa("second").jwk;
        (jwk["kid"], jwk[name]) = (json!(kid), value);
        jwk
    };
    let mut off_curve = SigningKey::p256("off curve").jwk;
    off_curve["y"] = off_curve["x"].clone();
    let modulus = SigningKey::rsa("second").jwk["n"].as_str().unwrap().to_owned();
    let keys = json!({ "padding": "x".repeat(14_000), "keys": [
        world.key.jwk, 7, null, off_curve, { "kty": "oct", "kid": "secret", "k": "AAAA" },
        changed("encrypts", "use", json!("enc")), changed("wraps", "key_ops", json!(["wrapKey"])), changed("other", "alg", json!("RSA-OAEP")),
        changed("exponent 1", "e", json!("AQ")), changed("short", "n", json!(modulus[4..])), changed("empty", "n", json!("")),
        changed("even exponent", "e", json!("BA")), changed("not its algorithm", "alg", json!("ES256")),
        changed("padded", "n", json!(format!("AAAA{}==", modulus.replace('-', "+").replace('_', "/")))),
    ] });
    assert_eq!(set(&world, &[&format!("\u{feff}{keys}")]).unwrap(), ["first", "padded"]);
    refused!(set(&world, &[r#"{"keys":[7]}"#]), Cause::ProviderUnavailable { reason } if reason.contains("no signing key"));
}

#[test]
fn a_key_is_used_with_its_own_exponent() {
    let world = World::new();
    let mut other = world.key.clone();
    other.jwk["e"] = json!("Aw");
    set(&world, &[&SigningKey::set(&[&other])]).unwrap();
    refused!(world.sign_in_with("ada", json!({ "iss": APPLE })), Cause::BadTokenSignature);
}

mod stand_in {
    use super::*;

    #[test]
    fn each_real_discovery_document_sets_up_its_provider() {
        let world = World::new();
        for name in ["battle-net", "docker", "gitlab", "mojeid", "paypal", "slack", "yahoo"] {
            let Some(text) = vector(&format!("providers/{name}.discovery.json")) else { return };
            let document: Json = serde_json::from_str(&text).unwrap();
            let (issuer, jwks_uri) = (document["issuer"].as_str().unwrap(), document["jwks_uri"].as_str().unwrap());
            let keys = vector(&format!("providers/{name}.jwks.json")).unwrap();
            let discovery = format!("{}/.well-known/openid-configuration", issuer.trim_end_matches('/'));
            world.replica.map_url(&discovery, &world.server.serve(&format!("/{name}/discovery"), 200, &text));
            world.replica.map_url(jwks_uri, &world.server.serve(&format!("/{name}/keys"), 200, &keys));
            let config =
                ProviderConfig { jwks_uri: None, authorization_endpoint: None, ..world.provider_config(issuer) };
            let provider = world.admin().set_provider(config).unwrap();
            assert_eq!(provider.authorization_endpoint.as_deref(), document["authorization_endpoint"].as_str());
            assert!(!provider.key_ids.is_empty() && !provider.implicit_consent);
        }
    }

    #[test]
    fn the_presets_are_what_the_providers_publish() {
        let world = World::new();
        for (name, issuer, implicit) in
            [("google", GOOGLE, true), ("apple", APPLE, false), ("entra-common", MICROSOFT, false)]
        {
            let Some(text) = vector(&format!("providers/{name}.discovery.json")) else { return };
            let document: Json = serde_json::from_str(&text).unwrap();
            let keys =
                world.server.serve(&format!("/{name}"), 200, &vector(&format!("providers/{name}.jwks.json")).unwrap());
            world.replica.map_url(document["jwks_uri"].as_str().unwrap(), &keys);
            let config = world.provider_config(document["issuer"].as_str().unwrap());
            let provider = world
                .admin()
                .set_provider(ProviderConfig { jwks_uri: None, authorization_endpoint: None, ..config })
                .unwrap();
            assert_eq!((&*provider.issuer, provider.implicit_consent), (issuer, implicit));
            assert_eq!(provider.authorization_endpoint.as_deref(), document["authorization_endpoint"].as_str());
            assert_eq!(provider.response_mode == ResponseMode::FormPost, issuer == APPLE);
        }
    }

    #[test]
    fn a_key_that_drops_out_and_returns_works_throughout() {
        let snapshots: Option<Vec<String>> =
            (1..=4).map(|n| vector(&format!("providers/rotation/entra-common.{n}.jwks.json"))).collect();
        let Some(snapshots) = snapshots else { return };

        assert_eq!(snapshots.iter().map(|set| set.contains("Mc7l")).collect::<Vec<_>>(), [true, true, false, true]);
        let world = World::new();
        set(&world, &[&snapshots[0]]).unwrap();
        for snapshot in &snapshots[1..] {
            world.server.serve("/real", 200, snapshot);
            world.wait(4 * HOUR);
            let provider = world.stranger().list_providers().pop().unwrap();
            assert!(provider.keys_fetched_at.unwrap() > world.now() - MINUTE);
            assert!(provider.key_ids.iter().any(|id| id.starts_with("Mc7l")));
        }
    }
}
