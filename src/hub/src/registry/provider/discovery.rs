//! Reading a provider's discovery document.

use super::key_set::json;
use attribute_hub_types::api::ResponseMode;
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;

/// What the hub needs of the document. It holds no list, so all nodes agree on it whatever the order.
#[derive(Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Discovery {
    pub issuer: String,
    pub jwks_uri: String,
    pub authorization_endpoint: String,
    pub response_mode: ResponseMode,
    /// The provider gives an ID token with no code, and not with one.
    pub id_token_alone: bool,
    pub selects_account: bool,
}

pub fn url(issuer: &str) -> String {
    format!("{}/.well-known/openid-configuration", issuer.trim_end_matches('/'))
}

pub fn parse(body: &[u8]) -> Result<Discovery, String> {
    let document = json(body)?;
    let text = |name: &str| document[name].as_str().map(str::to_owned).ok_or(format!("it has no `{name}`"));
    let lists = |name: &str, wanted: &str| {
        document[name].as_array().is_some_and(|list| list.iter().filter_map(Json::as_str).any(|one| one == wanted))
    };
    let (modes, types) = ("response_modes_supported", "response_types_supported");
    Ok(Discovery {
        issuer: text("issuer")?,
        jwks_uri: text("jwks_uri")?,
        authorization_endpoint: text("authorization_endpoint")?,
        response_mode: if lists(modes, "form_post") && !lists(modes, "fragment") {
            ResponseMode::FormPost
        } else {
            ResponseMode::Fragment
        },
        id_token_alone: lists(types, "id_token") && !lists(types, "code id_token") && !lists(types, "id_token code"),
        selects_account: lists("prompt_values_supported", "select_account"),
    })
}
