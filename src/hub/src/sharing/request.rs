//! An app's request, checked. Anyone can send any request, so it proves nothing about the app.

use crate::{
    Result,
    claims::agreement::Agreement,
    identity::{authenticator::check_der, person::Person},
    registry::{
        context::{Context, Registry},
        text,
    },
    store::limits,
};
use attribute_hub_types::{
    Key, KeyError, Level, Origin, Source,
    api::{AppRequest, Cause, DelegationRequest, KeyRequest, SessionRequest},
    names,
    signed::Assurance,
};
use candid::Principal;
use serde::{Deserialize, Serialize};

pub struct Request {
    /// Under which principal and consent are kept.
    pub origin: Origin,
    /// As the app used it.
    pub used_origin: Origin,
    /// The app's own origin, canonical, where it asks under another.
    pub asking_origin: Option<Origin>,
    pub is_silent: bool,
    pub delegation: Option<DelegationRequest>,
    pub session: Option<SessionRequest>,
    pub keys: Vec<RequestedKey>,
    pub nonce: Option<Vec<u8>>,
    pub singles: bool,
    pub assurance: bool,
    pub evidence: bool,
    pub verified_month: bool,
    pub backend: Option<Principal>,
    pub offers: bool,
    pub privacy_url: Option<String>,
    pub global_privacy_control: bool,
}

/// One key that is asked for, with what is demanded of its value.
#[derive(Serialize, Deserialize, Clone)]
pub struct RequestedKey {
    pub key: FullKey,
    pub purpose: Option<String>,
    pub required: bool,
    pub min_level: Option<Level>,
    pub min_quality: u8,
    #[serde(default)]
    pub verified_within: Option<u64>,
}

/// A key as it is certified and granted: checked, and with a provider's short name spelt out.
#[derive(Serialize, Deserialize, Clone, PartialEq, Eq)]
#[serde(transparent)]
pub struct FullKey(String);

impl Request {
    pub fn parse(context: &Context, app: AppRequest) -> Result<Self> {
        let used_origin: Origin = app.origin.parse()?;
        check_session_keys(&app)?;
        let attributes = app.attributes.unwrap_or_default();
        if attributes.nonce.as_ref().is_some_and(|nonce| nonce.len() != 32) {
            return Err(Cause::invalid("nonce", "it must have 32 bytes"));
        }
        let offers = app.offers == Some(true);
        check_backend(app.backend, offers, context.hub_id)?;
        let keys = RequestedKey::parse_all(&context.registry, attributes.keys)?;
        let origin = used_origin.canonical();
        let asking_origin = app.asking_origin.map(|asking| asking.parse::<Origin>()).transpose()?;
        let verified_month = attributes.verified_month == Some(true);
        Ok(Self {
            asking_origin: asking_origin.map(|asking| asking.canonical()).filter(|asking| *asking != origin),
            is_silent: app.silent == Some(true),
            verified_month,
            origin,
            used_origin,
            delegation: app.delegation,
            session: app.session,
            nonce: attributes.nonce.map(|nonce| nonce.into_vec()),
            singles: attributes.singles == Some(true),
            assurance: attributes.assurance == Some(true)
                || verified_month
                || keys.iter().any(RequestedKey::has_demand),
            evidence: attributes.evidence == Some(true),
            keys,
            backend: app.backend,
            offers,
            privacy_url: app.privacy_url.map(|url| text::url("privacy_url", &url)).transpose()?,
            global_privacy_control: app.global_privacy_control == Some(true),
        })
    }
}

impl RequestedKey {
    /// With no purpose and no demand.
    pub fn plain(key: FullKey) -> Self {
        Self { key, purpose: None, required: false, min_level: None, min_quality: 0, verified_within: None }
    }

    /// Leaves unknown keys out, and makes one of a key that comes twice.
    pub fn parse_all(registry: &Registry, requests: Vec<KeyRequest>) -> Result<Vec<Self>> {
        limits::REQUEST_KEYS.check(requests.len())?;
        let mut all: Vec<Self> = Vec::new();
        for request in requests {
            let Some(requested) = Self::parse(registry, request)? else { continue };
            match all.iter_mut().find(|earlier| earlier.key == requested.key) {
                Some(earlier) => earlier.take_strictest(requested),
                None => all.push(requested),
            }
        }
        Ok(all)
    }

    /// The one of `all` that a caller's spelling of a key stands for.
    pub fn spelt<'a>(registry: &Registry, all: &'a [Self], spelling: &str) -> Result<&'a Self> {
        // The exact spelling comes first: a grant can outlast its provider or its definition.
        if let Some(exact) = all.iter().find(|requested| requested.key.as_str() == spelling) {
            return Ok(exact);
        }
        let key = FullKey::parse(registry, spelling)?;
        let found = all.iter().find(|requested| Some(&requested.key) == key.as_ref());
        found.ok_or_else(|| Cause::not_found("key in this request or connection"))
    }

    pub fn has_demand(&self) -> bool {
        self.min_level.is_some() || self.min_quality > 0 || self.verified_within.is_some()
    }

    pub fn is_met_by(&self, person: &Person, agreement: &Agreement) -> bool {
        if !self.has_demand() {
            return true;
        }
        let Assurance { level, quality } = agreement.assurance(person);
        let is_recent = self.verified_within.is_none()
            || agreement.verified_at().is_some_and(|time| self.is_recent_enough(time, person.now()));
        Some(level) >= self.min_level && quality >= self.min_quality && is_recent
    }

    pub fn is_recent_enough(&self, verified_at: u64, now: u64) -> bool {
        self.verified_within.is_none_or(|within| now.saturating_sub(verified_at) <= within)
    }

    /// Whether only a value that someone has verified can meet its demands.
    pub fn demands_verification(&self) -> bool {
        self.min_level == Some(Level::Verified) || self.min_quality > 0 || self.verified_within.is_some()
    }

    fn parse(registry: &Registry, request: KeyRequest) -> Result<Option<Self>> {
        let min_quality = request.min_quality.unwrap_or(0);
        if min_quality > 100 {
            return Err(Cause::invalid("min_quality", "it must be from 0 to 100"));
        }
        if request.verified_within.is_some_and(|within| within < limits::MINUTE) {
            return Err(Cause::invalid("verified_within", "it must be at least a minute; times are in nanoseconds"));
        }
        let purpose = text::line("purpose", &request.purpose.unwrap_or_default(), &limits::PURPOSE_CHARS)?;
        let Some(key) = FullKey::parse(registry, &request.key)? else { return Ok(None) };
        Ok(Some(Self {
            key,
            purpose: (!purpose.is_empty()).then_some(purpose),
            required: request.required == Some(true),
            min_level: request.min_level,
            min_quality,
            verified_within: request.verified_within,
        }))
    }

    fn take_strictest(&mut self, other: Self) {
        self.purpose = self.purpose.take().or(other.purpose);
        self.required |= other.required;
        self.min_level = self.min_level.max(other.min_level);
        self.min_quality = self.min_quality.max(other.min_quality);
        self.verified_within = self.verified_within.into_iter().chain(other.verified_within).min();
    }
}

impl FullKey {
    /// `None` for a key that the hub does not know.
    fn parse(registry: &Registry, spelling: &str) -> Result<Option<Self>> {
        let mut key: Key = match spelling.trim().parse() {
            Ok(key) => key,
            Err(KeyError::BadName | KeyError::UnknownSource) => return Ok(None),
            Err(refused) => return Err(refused.into()),
        };
        if let Some(Source::OpenId(issuer)) = &mut key.source {
            let providers = &registry.providers;
            let Some(provider) = providers.get(issuer).or_else(|| providers.by_short_name(issuer)) else {
                return Ok(None);
            };
            *issuer = provider.issuer.clone();
        }
        let is_known = matches!(key.source, Some(Source::Issuer(_))) || registry.definitions.get(&key.name).is_some();
        Ok(is_known.then(|| Self(key.to_string())))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn name(&self) -> &str {
        self.0.rsplit_once(':').map_or(&self.0, |(_, name)| name)
    }

    /// What a person takes it for: `verified_email` and `openid:…:email` are both their email.
    pub fn detail(&self) -> &str {
        names::stated(self.name())
    }

    /// Its source and its name.
    pub fn parts(&self) -> Key {
        self.0.parse().expect("only checked keys are kept")
    }
}

impl std::fmt::Display for FullKey {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

fn check_session_keys(app: &AppRequest) -> Result<()> {
    if let Some(delegation) = &app.delegation {
        check_der("session_key", &delegation.session_key)?;
        limits::TARGETS.check(delegation.targets.as_ref().map_or(0, Vec::len))?;
    }
    if let Some(session) = &app.session {
        check_der("session_key", &session.session_key)?;
    }
    Ok(())
}

fn check_backend(backend: Option<Principal>, offers: bool, hub_id: Principal) -> Result<()> {
    match backend {
        None if offers => Err(Cause::invalid("offers", "it needs a `backend`")),
        None => Ok(()),
        Some(backend) if backend == hub_id => Err(Cause::invalid("backend", "it is the hub itself")),
        Some(backend) => text::check_identity("backend", backend),
    }
}
