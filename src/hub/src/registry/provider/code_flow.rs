//! The authorization code flow with PKCE: RFC 6749, section 4.1, and RFC 7636.

use crate::{Result, store::limits};
use attribute_hub_types::api::{self, Cause, ClientAuth, RedeemCode};
use base64::{Engine, engine::general_purpose::STANDARD};
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;
use url::{Url, form_urlencoded};

/// Each provider's redirect path starts so.
pub const CALLBACKS: &str = "/callback/";
const REASON_CHARS: usize = 300;

/// It has no `Debug`, so that its secret cannot slip into a message.
#[derive(Serialize, Deserialize, Clone, Default)]
pub struct CodeFlow {
    pub token_endpoint: Option<String>,
    pub userinfo_endpoint: Option<String>,
    pub client_auth: Option<ClientAuth>,
    /// RFC 9207.
    pub names_issuer: bool,
    secret: Option<String>,
}

/// A form to post to a token endpoint.
pub struct Redemption {
    pub url: String,
    pub authorization: Option<String>,
    pub form: String,
    secret: Option<String>,
}

#[derive(Deserialize)]
pub struct Tokens {
    pub id_token: String,
    pub access_token: Option<String>,
}

/// Against mix-up, each provider has a path of its own. An operator can tell it before the provider is set.
pub fn redirect_path(issuer: &str) -> String {
    let name = issuer.split_once("://").map_or(issuer, |(_, rest)| rest).trim_end_matches('/');
    format!("{CALLBACKS}{}", name.replace(|c: char| !c.is_ascii_alphanumeric() && c != '.', "-"))
}

impl CodeFlow {
    pub fn has_secret(&self) -> bool {
        self.secret.is_some()
    }

    /// An empty one makes the client public.
    pub fn set_secret(&mut self, typed: &str) -> Result<()> {
        let secret = typed.trim();
        limits::SECRET_BYTES.check(secret.len())?;
        if secret.contains(char::is_control) {
            return Err(Cause::invalid("client_secret", "it holds a line break or another control character"));
        }
        self.secret = Some(secret.to_owned()).filter(|secret| !secret.is_empty());
        Ok(())
    }

    pub fn keep_secret_of(&mut self, old: &Self) {
        self.secret.clone_from(&old.secret);
    }

    pub fn describe(&self, issuer: &str) -> api::CodeFlow {
        api::CodeFlow {
            redirect_path: redirect_path(issuer),
            token_endpoint: self.token_endpoint.clone(),
            userinfo_endpoint: self.userinfo_endpoint.clone(),
            has_secret: self.has_secret(),
            names_issuer: self.names_issuer,
        }
    }

    pub fn redemption(&self, client_id: &str, arg: &RedeemCode) -> Result<Redemption> {
        check(arg)?;
        let undiscovered = || Cause::ProviderUnavailable { reason: "its token endpoint is not known yet".to_owned() };
        let url = self.token_endpoint.clone().ok_or_else(undiscovered)?;
        let mut form = form_urlencoded::Serializer::new(String::new());
        form.extend_pairs([
            ("grant_type", "authorization_code"),
            ("code", &arg.code),
            ("code_verifier", &arg.code_verifier),
            ("redirect_uri", &arg.redirect_uri),
        ]);
        let mut authorization = None;
        match (&self.secret, self.client_auth) {
            (None, _) => drop(form.append_pair("client_id", client_id)),
            (Some(secret), Some(ClientAuth::Post)) => {
                form.append_pair("client_id", client_id).append_pair("client_secret", secret);
            }
            (Some(secret), _) => authorization = Some(basic(client_id, secret)),
        }
        Ok(Redemption { url, authorization, form: form.finish(), secret: self.secret.clone() })
    }
}

impl Redemption {
    /// Some providers refuse with the status 200, so the body decides.
    pub fn tokens_in(&self, status: u16, body: &[u8]) -> Result<Tokens> {
        if let (200, Ok(tokens)) = (status, serde_json::from_slice(body)) {
            return Ok(tokens);
        }
        let answer: Json = serde_json::from_slice(body).unwrap_or_default();
        let said: Vec<&str> = ["error", "error_description"].iter().filter_map(|name| answer[name].as_str()).collect();
        if !said.is_empty() {
            return Err(Cause::ProviderRefused { reason: self.quote(&said.join(": ")) });
        }
        let reason = format!("its token endpoint gave no ID token, and the status {status}");
        Err(Cause::ProviderUnavailable { reason })
    }

    /// One short line of what the provider said, which may repeat the secret in any form that it was sent in.
    pub fn quote(&self, said: &str) -> String {
        let credentials = self.authorization.iter().map(|header| header.trim_start_matches("Basic ").to_owned());
        let secrets = self.secret.iter().flat_map(|secret| [secret.clone(), encoded(secret)]);
        let without_secret =
            credentials.chain(secrets).fold(said.to_owned(), |said, secret| said.replace(&secret, "…"));
        without_secret.replace(char::is_control, " ").chars().take(REASON_CHARS).collect()
    }
}

fn check(arg: &RedeemCode) -> Result<()> {
    limits::CODE_BYTES.check(arg.code.len())?;
    limits::URL_BYTES.check(arg.redirect_uri.len())?;
    let path = redirect_path(&arg.issuer);
    if !Url::parse(&arg.redirect_uri).is_ok_and(|url| url.path() == path) {
        return Err(Cause::invalid("redirect_uri", format!("a code of this provider comes to {path} alone")));
    }
    if !(43..=128).contains(&arg.code_verifier.len()) {
        return Err(Cause::invalid("code_verifier", "it must have 43 to 128 characters"));
    }
    Ok(())
}

/// RFC 6749, section 2.3.1.
fn basic(client_id: &str, secret: &str) -> String {
    format!("Basic {}", STANDARD.encode(format!("{}:{}", encoded(client_id), encoded(secret))))
}

fn encoded(text: &str) -> String {
    form_urlencoded::byte_serialize(text.as_bytes()).collect()
}
