use super::*;

const WORLD: &str = "https://login.microsoftonline.com";
const US: &str = "https://login.microsoftonline.us";
const PERSONAL: &str = "9188040d-6c67-4c5b-b112-36a304b66dad";
const CONTOSO: &str = "11111111-2222-3333-4444-555555555555";
const FABRIKAM: &str = "99999999-2222-3333-4444-555555555555";

/// With the hub's own choice of a sign-in page.
fn set(world: &World, issuer: &str) -> Provider {
    world
        .admin()
        .set_provider(ProviderConfig { authorization_endpoint: None, ..world.provider_config(issuer) })
        .unwrap()
}

fn of_tenant(cloud: &str, tenant: &str) -> Json {
    json!({ "iss": format!("{cloud}/{tenant}/v2.0"), "tid": tenant })
}

/// Of a personal account, two tenants, and a tenant of the other cloud.
fn admitted(world: &World) -> [bool; 4] {
    [(WORLD, PERSONAL), (WORLD, CONTOSO), (WORLD, FABRIKAM), (US, CONTOSO)].map(|(cloud, tenant)| {
        let outcome = world.sign_in_with("ada", of_tenant(cloud, tenant));
        assert!(matches!(outcome, Ok(_) | Err(Cause::UnknownIssuer)));
        outcome.is_ok()
    })
}

#[test]
fn each_form_of_entra_has_its_own_sign_in_page_and_admits_only_its_own_people() {
    for (cloud, form, people) in [
        (WORLD, "common", [true, true, true, false]),
        (WORLD, "organizations", [false, true, true, false]),
        (WORLD, "consumers", [true, false, false, false]),
        (US, "organizations", [false, false, false, true]),
    ] {
        let world = World::new();
        for typed in [format!("{cloud}/{form}"), format!("{cloud}/{form}/v2.0{DISCOVERY}")] {
            let provider = set(&world, &typed);
            assert_eq!(provider.authorization_endpoint, Some(format!("{cloud}/{form}/oauth2/v2.0/authorize")));
            assert!(provider.selects_account);
        }
        assert_eq!(admitted(&world), people, "{form}");
    }
    let world = World::new();
    world.add_provider(&format!("{WORLD}/{CONTOSO}/v2.0"));
    assert_eq!(admitted(&world), [false, true, false, false]);
}

#[test]
fn work_accounts_alone_stay_so_when_the_provider_is_set_again_under_the_issuer_that_it_shows() {
    let world = World::new();
    let first = set(&world, &format!("{WORLD}/organizations/v2.0"));
    assert_eq!(set(&world, &first.issuer).authorization_endpoint, first.authorization_endpoint);
    assert_eq!(admitted(&world), [false, true, true, false]);
    set(&world, &format!("{WORLD}/common/v2.0"));
    assert_eq!(admitted(&world), [true, true, true, false]);
}

#[test]
fn a_tenant_with_a_client_of_its_own_can_still_use_the_button_for_all_tenants() {
    let world = World::new();
    world.add_provider(MICROSOFT);
    let own = world.provider_config(&format!("{WORLD}/{CONTOSO}/v2.0"));
    world.admin().set_provider(ProviderConfig { client_id: "contosos-own".into(), ..own }).unwrap();
    let for_client = |client: &str| {
        let mut claims = of_tenant(WORLD, CONTOSO);
        claims["aud"] = json!(client);
        world.sign_in_with(client, claims)
    };
    for_client(CLIENT_ID).unwrap();
    for_client("contosos-own").unwrap();
    refused!(for_client("another"), Cause::WrongAudience);
}

#[test]
fn in_the_government_cloud_too_only_the_owner_of_a_domain_verifies_an_address() {
    let world = World::new();
    set(&world, &format!("{US}/common/v2.0"));
    for (tenant, owns_domain, level) in
        [(CONTOSO, false, Level::Reported), (PERSONAL, false, Level::Reported), (FABRIKAM, true, Level::Verified)]
    {
        let mut claims = of_tenant(US, tenant);
        claims["xms_edov"] = json!(owns_domain);
        let ada = world.sign_in_with("ada", claims).unwrap();
        assert_eq!(ada.claim(&format!("openid:{US}/{{tid}}/v2.0:email")).unwrap().level, level);
    }
}
