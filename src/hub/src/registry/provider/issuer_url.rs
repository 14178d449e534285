//! An issuer as an operator writes it.

use super::{
    discovery,
    entra::Authority,
    presets::{self, PRESETS},
};
use crate::{Result, registry::text};
use attribute_hub_types::{MAX_KEY_BYTES, MAX_NAME_BYTES, api::Cause};

pub struct IssuerUrl {
    /// As its tokens carry it, but for `{tid}`.
    pub url: String,
    pub authority: Option<Authority>,
}

impl IssuerUrl {
    /// Tokens must carry an issuer letter for letter, so only spellings that name a known one are mended.
    pub fn parse(typed: &str) -> Result<Self> {
        let issuer =
            typed.trim().trim_end_matches(discovery::PATH).replace(presets::TENANT_AS_PUBLISHED, presets::TENANT);
        let bare = issuer.trim_end_matches('/');
        let named = |preset: &&presets::Preset| {
            preset.issuer == bare || preset.short_name == bare || preset.issuer.strip_prefix("https://") == Some(bare)
        };
        let issuer = PRESETS.iter().find(named).map_or(issuer.as_str(), |preset| preset.issuer);
        if let Some(authority) = Authority::parse(issuer) {
            return Ok(Self { url: authority.issuer(), authority: Some(authority) });
        }
        text::url("issuer", issuer)?;
        if issuer.contains(['?', '#']) || issuer.contains(char::is_whitespace) {
            return Err(Cause::invalid("issuer", "it holds a query, a fragment or a space"));
        }
        // Every name must fit behind it in a key.
        let room = MAX_KEY_BYTES - MAX_NAME_BYTES - "openid::".len();
        if issuer.len() > room {
            return Err(Cause::invalid("issuer", format!("it has more than {room} bytes")));
        }
        Ok(Self { url: issuer.to_owned(), authority: None })
    }
}
