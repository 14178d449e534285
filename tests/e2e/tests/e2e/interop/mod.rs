//! Providers as they come, and values against another implementation.

mod code_flow;
mod discovery;
mod entra;
mod phone_numbers;
mod userinfo;

use hub_e2e::*;

pub const DISCOVERY: &str = "/.well-known/openid-configuration";
pub const VERIFIER: &str = "a-verifier-of-forty-three-characters-or-more";

/// Has the test's server publish a provider with the code flow, and gives its config.
pub fn publish(world: &World, changes: Json) -> ProviderConfig {
    let url = &world.server.url;
    let mut document = json!({
        "issuer": url, "jwks_uri": format!("{url}/keys"), "authorization_endpoint": format!("{url}/auth"),
        "token_endpoint": format!("{url}/token"), "userinfo_endpoint": format!("{url}/me"),
        "response_types_supported": ["code"],
    });
    document.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    world.server.serve(DISCOVERY, 200, &document.to_string());
    let config = world.provider_config(url);
    ProviderConfig { jwks_uri: None, authorization_endpoint: None, flow: Some(Flow::Code), ..config }
}

/// That provider's token, which says nothing but `changes` about the person.
pub fn bare_token(world: &World, caller: &Caller, changes: Json) -> SignInOpenId {
    let mut bare = json!({ "iss": world.server.url, "email": null, "email_verified": null, "name": null });
    bare.as_object_mut().unwrap().extend(changes.as_object().unwrap().clone());
    world.token(caller, "ada", bare)
}

/// A code for which the token endpoint will give `caller` that token.
pub fn code_for(world: &World, caller: &Caller, changes: Json) -> RedeemCode {
    let tokens = json!({ "id_token": bare_token(world, caller, changes).id_token, "access_token": "an-access-token" });
    world.server.serve("/token", 200, &tokens.to_string());
    let issuer = world.server.url.clone();
    RedeemCode {
        redirect_uri: format!("https://hub.example/callback/{}", issuer.replace("http://", "").replace(':', "-")),
        issuer,
        code: "a code&more".into(),
        code_verifier: VERIFIER.into(),
        salt: SALT.to_vec().into(),
    }
}

pub fn listed(world: &World) -> Provider {
    world.stranger().list_providers().into_iter().find(|provider| provider.issuer == world.server.url).unwrap()
}
