//! An app's request, checked. Anyone can send any request, so it proves nothing about the app.

use crate::{
    Hub, Result,
    anchor::key::check_der,
    limits,
    registry::{Registry, settings::check_identity},
    text,
};
use attribute_hub_types::{
    Key, KeyError, Level, Origin, Source,
    api::{AppRequest, Cause, DelegationRequest, KeyRequest, SessionRequest},
    signed::Assurance,
};
use candid::Principal;
use serde::{Deserialize, Serialize};

pub struct Request {
    /// Under which principal and consent are kept.
    pub origin: Origin,
    /// As the app used it.
    pub used_origin: Origin,
    pub delegation: Option<DelegationRequest>,
    pub session: Option<SessionRequest>,
    pub wants: Vec<Want>,
    pub nonce: Option<Vec<u8>>,
    pub singles: bool,
    pub assurance: bool,
    pub evidence: bool,
    pub backend: Option<Principal>,
    pub offers: bool,
    pub privacy_url: Option<String>,
    pub global_privacy_control: bool,
}

/// One key that the hub knows, with what is demanded of it.
#[derive(Serialize, Deserialize, Clone, Default)]
pub struct Want {
    /// In full: a provider's short name is spelt out.
    pub key: String,
    pub purpose: Option<String>,
    pub required: bool,
    pub min_level: Option<Level>,
    pub min_quality: u8,
}

impl Request {
    pub fn parse(hub: &Hub, app: AppRequest) -> Result<Self> {
        let used_origin: Origin = app.origin.parse()?;
        if let Some(delegation) = &app.delegation {
            check_der("session_key", &delegation.session_key)?;
            limits::TARGETS.check(delegation.targets.as_ref().map_or(0, Vec::len))?;
        }
        if let Some(session) = &app.session {
            check_der("session_key", &session.session_key)?;
        }
        let attributes = app.attributes.unwrap_or_default();
        if attributes.nonce.as_ref().is_some_and(|nonce| nonce.len() != 32) {
            return Err(Cause::invalid("nonce", "it must have 32 bytes"));
        }
        if let Some(backend) = app.backend {
            check_identity("backend", backend)?;
            if backend == hub.id {
                return Err(Cause::invalid("backend", "it is the hub itself"));
            }
        }
        let offers = app.offers == Some(true);
        if offers && app.backend.is_none() {
            return Err(Cause::invalid("offers", "it needs a `backend`"));
        }
        let wants = Want::parse_all(&hub.registry, attributes.keys)?;
        Ok(Self {
            origin: used_origin.canonical(),
            used_origin,
            delegation: app.delegation,
            session: app.session,
            nonce: attributes.nonce.map(|nonce| nonce.into_vec()),
            singles: attributes.singles == Some(true),
            assurance: attributes.assurance == Some(true) || wants.iter().any(Want::has_demand),
            evidence: attributes.evidence == Some(true),
            wants,
            backend: app.backend,
            offers,
            privacy_url: app.privacy_url.map(|url| text::url("privacy_url", &url)).transpose()?,
            global_privacy_control: app.global_privacy_control == Some(true),
        })
    }
}

impl Want {
    /// For a key that a grant holds already.
    pub fn plain(key: &str) -> Self {
        Self { key: key.to_owned(), ..Self::default() }
    }

    /// Leaves unknown keys out, and makes one of a key that comes twice.
    pub fn parse_all(registry: &Registry, requested: Vec<KeyRequest>) -> Result<Vec<Self>> {
        limits::REQUEST_KEYS.check(requested.len())?;
        let mut wants: Vec<Self> = Vec::new();
        for request in requested {
            if request.min_quality > Some(100) {
                return Err(Cause::invalid("min_quality", "it must be from 0 to 100"));
            }
            let purpose =
                request.purpose.map(|text| text::line("purpose", &text, &limits::PURPOSE_CHARS)).transpose()?;
            let Some(key) = full_key(registry, &request.key)? else { continue };
            let at = wants.iter().position(|want| want.key == key).unwrap_or_else(|| {
                wants.push(Self::plain(&key));
                wants.len() - 1
            });
            let want = &mut wants[at];
            want.purpose = want.purpose.take().or(purpose.filter(|purpose| !purpose.is_empty()));
            want.required |= request.required == Some(true);
            want.min_level = want.min_level.max(request.min_level);
            want.min_quality = want.min_quality.max(request.min_quality.unwrap_or(0));
        }
        Ok(wants)
    }

    pub fn has_demand(&self) -> bool {
        self.min_level.is_some() || self.min_quality > 0
    }

    pub fn is_met_by(&self, assurance: Assurance) -> bool {
        Some(assurance.level) >= self.min_level && assurance.quality >= self.min_quality
    }
}

/// The key as it is certified, or `None` for one that the hub does not know.
pub fn full_key(registry: &Registry, text: &str) -> Result<Option<String>> {
    let mut key: Key = match text.trim().parse() {
        Ok(key) => key,
        Err(KeyError::BadName | KeyError::UnknownSource) => return Ok(None),
        Err(refused) => return Err(refused.into()),
    };
    if let Some(Source::OpenId(issuer)) = &mut key.source {
        let by_short_name = || registry.providers.iter().find(|known| known.short_name.as_ref() == Some(issuer));
        let Some(provider) = registry.provider(issuer).or_else(by_short_name) else { return Ok(None) };
        *issuer = provider.issuer.clone();
    }
    let known = matches!(key.source, Some(Source::Issuer(_))) || registry.definitions.contains_key(&key.name);
    Ok(known.then(|| key.to_string()))
}

/// Reads a key that [`full_key`] wrote.
pub fn parsed(key: &str) -> Key {
    key.parse().expect("only checked keys are kept")
}
