use hub_e2e::*;

#[test]
fn the_metrics_count_and_name_nobody() {
    let world = World::new();
    let ada = world.sign_in("ada");
    ada.agree(&app(APP, &["email"]).with_backend(world.stranger().principal()));
    ada.take_back(APP, "email");
    let bo = world.sign_in("bo");
    bo.delete_anchor(DeleteAnchor { anchor: bo.anchor }).unwrap();
    refused!(world.sign_in_with("cy", json!({ "iat": 1 })), Cause::TokenExpired { .. });
    world.add_provider(r#"https://id.example/"quoted"\"#);

    let counts = [
        "hub_anchors",
        r#"hub_sign_ins_total{method="openid"}"#,
        r#"hub_refusals_total{cause="token_expired"}"#,
        "hub_outbox_notices",
    ];
    assert_eq!(counts.map(|name| metric(&world, name)), [1, 2, 1, 1]);
    assert_eq!(metric(&world, r#"hub_provider_keys{issuer="https://id.example/\"quoted\"\\"}"#), 1);
    assert!(metric(&world, &format!(r#"hub_provider_keys_age_seconds{{issuer="{GOOGLE}"}}"#)) < 600);
    assert!(["hub_heap_bytes", "hub_stable_bytes", "hub_cycles"].iter().all(|name| metric(&world, name) > 1_000_000));
    let text = world.replica.http_get(world.hub, "/metrics").text();
    assert!(!text.contains("ada") && !text.contains("app.example"));
}

#[test]
fn only_the_raw_host_gets_the_metrics_without_a_certificate() {
    #[derive(candid::CandidType)]
    struct Request<'a> {
        method: &'a str,
        url: &'a str,
        headers: Vec<(&'a str, &'a str)>,
        body: Vec<u8>,
    }
    #[derive(candid::CandidType, serde::Deserialize)]
    struct Response {
        body: Vec<u8>,
        upgrade: Option<bool>,
    }
    let world = World::new();
    let ask = |method, url, header| {
        world.stranger().query::<Response>(
            world.hub,
            "http_request",
            (Request { method, url, headers: vec![header], body: Vec::new() },),
        )
    };
    let get = |host| ask("GET", "/metrics", ("Host", host));
    assert_eq!(ask("GET", "/metrics", ("Referer", "https://hub.raw.icp0.io/")).upgrade, Some(true));
    assert!(!ask("GET", "/", ("Host", "hub.raw.icp0.io")).body.starts_with(b"# HELP"));
    // The hub pays for an update, so no other request may ask for one.
    for (method, url) in [("GET", "/callback"), ("POST", "/")] {
        assert_ne!(ask(method, url, ("Host", "hub.icp0.io")).upgrade, Some(true));
    }
    assert!(get("hub.raw.icp0.io").body.starts_with(b"# HELP"));
    assert_eq!((get("hub.icp0.io").upgrade, get("hub.icp0.io").body), (Some(true), Vec::new()));
}
