//! What the hub serves, through the verifying gateway.

use hub_e2e::*;

const FORM: &str = "application/x-www-form-urlencoded";

#[test]
fn every_page_is_certified_cannot_be_framed_and_runs_only_its_own_script() {
    let world = World::new();
    // A pending signature changes the certified data under the pages.
    world.one_click("ada", &app(APP, &[]));
    for path in ["/", "//authorize", "/authorize/?openid=x", "/callback", "/admin", "/invitation", "/cli"] {
        let page = world.replica.http_get(world.hub, path);
        assert_eq!(
            (page.status, page.header("x-frame-options"), page.header("cross-origin-opener-policy")),
            (200, Some("DENY"), None),
            "{path}"
        );
        let policy = page.header("content-security-policy").unwrap();
        assert!(
            ["default-src 'none'", "script-src 'self';", "frame-ancestors 'none'"]
                .iter()
                .all(|part| policy.contains(part))
                && !policy.contains("unsafe")
        );
        let html = page.text();
        let script = html.split("src=\"").nth(1).unwrap().split('"').next().unwrap();
        let script = world.replica.http_get(world.hub, script);
        assert_eq!((script.status, script.header("content-encoding")), (200, Some("gzip")));
    }
    let config = format!("{} {}", world.hub, hex::encode(world.replica.root_key()));
    assert!(world.replica.http_get(world.hub, "/authorize").text().contains(&config));
}

#[test]
fn any_other_path_gets_a_certified_404() {
    let world = World::new();
    for path in ["/nothing", "/assets/", "/assets/none.js", "/authorize/more", "/a%20b", "//nothing", "/.well-known/"] {
        let response = world.replica.http_get(world.hub, path);
        assert_eq!(response.status, 404, "{path}: {}", response.text());
    }
}

#[test]
fn the_callback_hands_on_the_posted_fields_as_text_and_nothing_else() {
    let world = World::new();
    let form = b"code=secret&state=a+b&id_token=x.y.z&error_description=%22%3E%3Cscript%3Ealert(1)%3C/script%3E\"'<\xff&state=second";
    let page = world.replica.http_post(world.hub, "/callback", FORM, form);
    assert_eq!(
        (page.status, page.header("cache-control"), page.header("access-control-allow-origin")),
        (200, Some("no-store"), None)
    );
    assert!(page.header("content-security-policy").unwrap().contains("frame-ancestors 'none'"));
    let posted = "id_token=x.y.z&amp;state=a+b&amp;error_description=%22%3E%3Cscript%3Ealert%281%29%3C%2Fscript%3E%22%27%3C%EF%BF%BD";
    assert!(page.text().contains(&format!(r#"<meta name="posted" content="{posted}""#)), "{}", page.text());
    assert!(!world.replica.http_get(world.hub, "/callback").text().contains("x.y.z"));
}

#[test]
fn custom_domains_are_served_for_the_gateways() {
    let world = World::new();
    let set = |domains: &[&str]| {
        let domains = Some(domains.iter().map(|domain| domain.to_string()).collect());
        world.admin().update_settings(SettingsChange { domains, ..SettingsChange::default() })
    };
    set(&["old.example"]).unwrap();
    set(&[" ID.Example.org", "bücher.example"]).unwrap();
    refused!(set(&["https://id.example.org"]), Cause::InvalidArgument { .. });
    let served = || world.replica.http_get(world.hub, "/.well-known/ic-domains").text();
    assert_eq!(served(), "id.example.org\nxn--bcher-kva.example\n");
    world.upgrade();
    assert_eq!(served(), "id.example.org\nxn--bcher-kva.example\n");
}
