use hub_e2e::*;

#[test]
fn after_an_upgrade_the_same_person_has_the_same_principal_claims_and_grants() {
    let world = World::new();
    let (ada, app) = (world.sign_in("ada"), app(APP, &["email", "name", "locale"]));
    let before = ada.consent(
        &app,
        remembered(vec![choose("email", &ada.claim(GOOGLE_EMAIL).unwrap()), typed("name", "Al"), refuse("locale")]),
    );
    let state = || (ada.list_claims().unwrap(), ada.connections(), ada.history(), ada.list_providers());
    let stored = state();

    // The keys must come from stable memory.
    world.server.serve("/keys", 500, "");
    world.upgrade();
    assert_eq!(state(), stored);
    let again = world.sign_in("ada");
    let after = again.revisit(&app);
    assert_eq!(
        (again.anchor, after.user(), &after.bundle.attributes),
        (ada.anchor, before.user(), &before.bundle.attributes)
    );
    super::signing::verified(&world, &after).unwrap();
    assert_eq!(world.sign_in("bo").anchor, ada.anchor + 1);
}

#[test]
fn an_upgrade_can_repeat_the_install_argument_while_the_provider_is_down() {
    let world = World::new();
    let discovery = json!({ "issuer": world.server.url, "jwks_uri": format!("{}/keys", world.server.url), "authorization_endpoint": "https://id.example/auth" });
    world.server.serve("/.well-known/openid-configuration", 200, &discovery.to_string());
    let provider =
        ProviderConfig { jwks_uri: None, authorization_endpoint: None, ..world.provider_config(&world.server.url) };
    world.admin().set_provider(provider.clone()).unwrap();
    for path in ["/keys", "/.well-known/openid-configuration"] {
        world.server.serve(path, 500, "");
    }
    let config = Some(Config { providers: Some(vec![provider]), settings: None });
    world.replica.upgrade(world.hub, &module("hub"), &candid::encode_one(config).unwrap()).unwrap();
    assert_eq!(world.stranger().list_providers()[1].authorization_endpoint.as_deref(), Some("https://id.example/auth"));
    world.sign_in_with("ada", json!({ "iss": world.server.url })).unwrap();
}
