//! Reading a provider's discovery document.

use super::key_set::json;
use attribute_hub_types::api::{ClientAuth, ResponseMode};
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;
use token_signature::Algorithm;

pub const PATH: &str = "/.well-known/openid-configuration";

/// What the hub needs of the document. It holds no list, so all nodes agree on it whatever the order.
#[derive(Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Discovery {
    pub issuer: String,
    pub jwks_uri: String,
    pub authorization_endpoint: String,
    pub selects_account: bool,
    pub has_a_known_algorithm: bool,
    pub hybrid: Hybrid,
    pub code: Code,
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Hybrid {
    pub is_offered: bool,
    pub response_mode: ResponseMode,
    /// The provider gives an ID token with no code, and not with one.
    pub id_token_alone: bool,
}

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Code {
    pub is_offered: bool,
    pub response_mode: ResponseMode,
    pub token_endpoint: Option<String>,
    pub userinfo_endpoint: Option<String>,
    /// `None` if it takes no secret in a way that the hub knows.
    pub client_auth: Option<ClientAuth>,
    pub allows_s256: bool,
    /// RFC 9207.
    pub names_issuer: bool,
}

pub fn url(issuer: &str) -> String {
    format!("{}{PATH}", issuer.trim_end_matches('/'))
}

pub fn parse(body: &[u8]) -> Result<Discovery, String> {
    let document = Document(json(body)?);
    let required = |name: &str| document.text(name).ok_or(format!("it has no `{name}`"));
    Ok(Discovery {
        issuer: required("issuer")?,
        jwks_uri: required("jwks_uri")?,
        authorization_endpoint: required("authorization_endpoint")?,
        selects_account: document.lists("prompt_values_supported", "select_account"),
        has_a_known_algorithm: document
            .allows("id_token_signing_alg_values_supported", |name| Algorithm::parse(name).is_some()),
        hybrid: document.hybrid(),
        code: document.code(),
    })
}

const RESPONSE_TYPES: &str = "response_types_supported";

struct Document(Json);

impl Document {
    fn hybrid(&self) -> Hybrid {
        let with_code = self.lists(RESPONSE_TYPES, "code id_token") || self.lists(RESPONSE_TYPES, "id_token code");
        Hybrid {
            is_offered: with_code || self.allows(RESPONSE_TYPES, |name| name == "id_token"),
            response_mode: self.response_mode("fragment"),
            id_token_alone: self.lists(RESPONSE_TYPES, "id_token") && !with_code,
        }
    }

    fn code(&self) -> Code {
        let takes = |wanted: &str| self.allows("token_endpoint_auth_methods_supported", |name| name == wanted);
        let ways = [("client_secret_basic", ClientAuth::Basic), ("client_secret_post", ClientAuth::Post)];
        Code {
            is_offered: self.allows(RESPONSE_TYPES, |name| name == "code"),
            response_mode: self.response_mode("query"),
            token_endpoint: self.text("token_endpoint"),
            userinfo_endpoint: self.text("userinfo_endpoint"),
            client_auth: ways.into_iter().find(|(name, _)| takes(name)).map(|(_, way)| way),
            allows_s256: self.allows("code_challenge_methods_supported", |name| name == "S256"),
            names_issuer: self.0["authorization_response_iss_parameter_supported"] == true,
        }
    }

    /// A form post costs an update call, so it is the last resort.
    fn response_mode(&self, usual: &str) -> ResponseMode {
        let lists = |mode: &str| self.lists("response_modes_supported", mode);
        if lists("form_post") && !lists(usual) { ResponseMode::FormPost } else { ResponseMode::Fragment }
    }

    fn text(&self, name: &str) -> Option<String> {
        self.0[name].as_str().map(str::to_owned)
    }

    fn lists(&self, name: &str, wanted: &str) -> bool {
        self.0[name].as_array().is_some_and(|list| list.iter().any(|one| one == wanted))
    }

    /// A list that is missing or empty rules nothing out.
    fn allows(&self, name: &str, fits: impl Fn(&str) -> bool) -> bool {
        let list = self.0[name].as_array().filter(|list| !list.is_empty());
        list.is_none_or(|list| list.iter().filter_map(Json::as_str).any(fits))
    }
}
