//! One provider's settings.

use super::{
    discovery::Discovery,
    key_ring::KeyRing,
    key_set::{self, PublishedKey},
    presets::{self, PRESETS},
};
use crate::{
    Result,
    registry::text,
    store::{
        ids::{ProviderId, id_of_name},
        limits,
        value::StoredValue,
    },
};
use attribute_hub_types::{
    MAX_KEY_BYTES, MAX_NAME_BYTES,
    api::{self, Cause, ProviderConfig, ResponseMode},
    check_name, names,
};
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, Clone)]
pub struct Provider {
    pub issuer: String,
    pub client_id: String,
    pub name: String,
    pub short_name: Option<String>,
    pub jwks_uri: Option<String>,
    pub authorization_endpoint: Option<String>,
    pub scope: String,
    /// `None` is `Fragment`, unless the discovery document rules that out.
    pub response_mode: Option<ResponseMode>,
    pub id_token_alone: bool,
    pub selects_account: bool,
    pub implicit_consent: bool,
    pub weight: u8,
    pub position: u32,
    pub keys: KeyRing,
    /// With none it can verify any address.
    #[serde(default)]
    pub email_domains: Option<Vec<String>>,
    /// By `switch_off`. Only a config that names `implicit_consent` undoes that.
    #[serde(default)]
    pub has_implicit_consent_switched_off: bool,
}

/// What came of reading a provider.
pub struct Fetched {
    pub discovery: Option<Discovery>,
    pub keys: std::result::Result<Vec<PublishedKey>, String>,
}

impl Provider {
    /// Checks a config and fills in what a preset knows. It reads nothing from the provider.
    pub fn from_config(config: ProviderConfig, now: u64) -> Result<Self> {
        let issuer = check_issuer(&config.issuer)?;
        let preset = PRESETS.iter().find(|preset| preset.issuer == issuer);
        let endpoint = |field: &str, given: Option<String>, known: Option<&str>| {
            given.as_deref().or(known).map(|url| text::url(field, url)).transpose()
        };
        let short_name = config.short_name.or(preset.map(|preset| preset.short_name.to_owned()));
        if short_name.as_deref().is_some_and(|name| check_name(name).is_err()) {
            return Err(Cause::invalid("short_name", "it must be one word of letters, digits, `_`, `-` or `.`"));
        }
        let client_id = config.client_id.trim().to_owned();
        if client_id.is_empty() || client_id.len() > 255 || !client_id.bytes().all(|byte| byte.is_ascii_graphic()) {
            return Err(Cause::invalid("client_id", "it must be 1 to 255 ASCII characters with no space"));
        }
        let weight = config.weight.unwrap_or(50);
        if weight > 100 {
            return Err(Cause::invalid("weight", "it must be from 0 to 100"));
        }
        let mut keys = KeyRing::default();
        if let Some(seed) = config.seed_keys {
            keys.merge(key_set::parse(seed.as_bytes()).map_err(|reason| Cause::invalid("seed_keys", reason))?, now);
        }
        Ok(Self {
            client_id,
            name: text::label("name", &config.name)?,
            short_name,
            jwks_uri: endpoint("jwks_uri", config.jwks_uri, preset.map(|preset| preset.jwks_uri))?,
            authorization_endpoint: endpoint(
                "authorization_endpoint",
                config.authorization_endpoint,
                preset.map(|preset| preset.authorization_endpoint),
            )?,
            scope: preset.map_or(presets::USUAL_SCOPE, |preset| preset.scope).to_owned(),
            response_mode: config.response_mode.or(preset.map(|preset| preset.response_mode)),
            id_token_alone: false,
            selects_account: preset.is_some_and(|preset| preset.selects_account),
            implicit_consent: config.implicit_consent.unwrap_or(issuer == presets::GOOGLE),
            weight,
            position: 0,
            keys,
            email_domains: config.email_domains.as_deref().map(check_email_domains).transpose()?,
            has_implicit_consent_switched_off: false,
            issuer,
        })
    }

    /// Whether the operator takes its word that it has verified this.
    pub fn may_verify(&self, name: &str, value: &StoredValue) -> bool {
        let is_in = |domains: &[String]| value.to_text().is_some_and(|address| is_within(&address, domains));
        self.weight > 0 && (name != names::EMAIL || self.bound_domains().is_none_or(is_in))
    }

    pub fn bound_domains(&self) -> Option<&[String]> {
        self.email_domains.as_deref().filter(|domains| !domains.is_empty())
    }

    pub fn id(&self) -> ProviderId {
        ProviderId(id_of_name(&self.issuer))
    }

    pub fn needs_discovery(&self) -> bool {
        self.jwks_uri.is_none() || self.authorization_endpoint.is_none()
    }

    /// Fills in what the config left out.
    pub fn complete(&mut self, discovery: &Discovery) -> std::result::Result<(), String> {
        // OpenID Connect Discovery, section 4.3.
        if discovery.issuer != self.issuer {
            return Err("its discovery document names another issuer (mind a trailing slash)".to_owned());
        }
        let checked = |field: &str, url: &str| {
            text::url(field, url).map_err(|_| format!("the `{field}` of its discovery document is no https URL"))
        };
        let jwks_uri = checked("jwks_uri", &discovery.jwks_uri)?;
        let authorization_endpoint = checked("authorization_endpoint", &discovery.authorization_endpoint)?;
        self.jwks_uri.get_or_insert(jwks_uri);
        self.authorization_endpoint.get_or_insert(authorization_endpoint);
        self.response_mode.get_or_insert(discovery.response_mode);
        self.id_token_alone = discovery.id_token_alone;
        self.selects_account = discovery.selects_account;
        Ok(())
    }

    /// No config can say these, so one that gives both endpoints, as the admin page's does, would lose them.
    pub fn keep_what_was_discovered(&mut self, old: &Self) {
        if self.authorization_endpoint == old.authorization_endpoint {
            (self.id_token_alone, self.selects_account) = (old.id_token_alone, old.selects_account);
        }
    }

    pub fn take_in(&mut self, fetched: Fetched, now: u64) {
        let completed = fetched.discovery.map_or(Ok(()), |discovery| self.complete(&discovery));
        self.keys.note_fetch(completed.and(fetched.keys), now);
    }

    /// Why it cannot sign people in, if a fetch has failed and no seeded keys make up for that.
    pub fn obstacle(&self) -> Option<String> {
        let is_usable = !self.keys.keys().is_empty() && !self.needs_discovery();
        if is_usable { None } else { self.keys.failure.clone() }
    }

    /// Takes over from the same provider's earlier settings. Known keys stay unless their source changes.
    pub(super) fn succeed(&mut self, old: Self) {
        self.position = old.position;
        // A script that knows nothing of domains must not lift the limit by setting the provider again.
        self.email_domains = self.email_domains.take().or(old.email_domains);
        // An upgrade that repeats the install argument must not wait for a provider that is down.
        if self.needs_discovery() {
            self.jwks_uri = self.jwks_uri.take().or(old.jwks_uri.clone());
            self.authorization_endpoint = self.authorization_endpoint.take().or(old.authorization_endpoint);
            self.response_mode = self.response_mode.or(old.response_mode);
            self.id_token_alone = old.id_token_alone;
            self.selects_account = old.selects_account;
        }
        self.keys.inherit(old.keys, self.jwks_uri == old.jwks_uri);
    }

    /// Takes over from the same provider, which was switched off, so that it comes back trusted no further.
    pub fn keep_limits_of(&mut self, old: Self, config: &ProviderConfig) {
        self.weight = config.weight.unwrap_or(old.weight);
        self.implicit_consent = config.implicit_consent.unwrap_or(old.implicit_consent);
        self.email_domains = self.email_domains.take().or(old.email_domains);
        self.keys.inherit(old.keys, false);
    }

    pub fn describe(&self) -> api::Provider {
        api::Provider {
            issuer: self.issuer.clone(),
            name: self.name.clone(),
            key_ids: self.keys.ids(),
            client_id: self.client_id.clone(),
            short_name: self.short_name.clone(),
            jwks_uri: self.jwks_uri.clone(),
            authorization_endpoint: self.authorization_endpoint.clone(),
            response_type: if self.id_token_alone { "id_token" } else { "code id_token" }.to_owned(),
            response_mode: self.response_mode.unwrap_or(ResponseMode::Fragment),
            scope: self.scope.clone(),
            selects_account: self.selects_account,
            implicit_consent: self.implicit_consent,
            weight: self.weight,
            keys_fetched_at: self.keys.fetched_at,
            fetch_failure: self.keys.failure.clone(),
            email_domains: self.bound_domains().map(<[String]>::to_vec),
        }
    }
}

/// Tokens must carry an issuer letter for letter, so only spellings that name a preset are mended.
fn check_issuer(issuer: &str) -> Result<String> {
    let issuer = issuer.trim().replace(presets::TENANT_AS_PUBLISHED, presets::TENANT);
    let bare = issuer.trim_end_matches('/');
    let common = bare.replace("/common/", "/{tid}/");
    let named = |preset: &&presets::Preset| {
        preset.issuer == common || preset.short_name == bare || preset.issuer.strip_prefix("https://") == Some(bare)
    };
    if let Some(preset) = PRESETS.iter().find(named) {
        return Ok(preset.issuer.to_owned());
    }
    text::url("issuer", &issuer)?;
    if issuer.contains(['?', '#']) || issuer.contains(char::is_whitespace) {
        return Err(Cause::invalid("issuer", "it holds a query, a fragment or a space"));
    }
    // Every name must fit behind it in a key.
    let room = MAX_KEY_BYTES - MAX_NAME_BYTES - "openid::".len();
    if issuer.len() > room {
        return Err(Cause::invalid("issuer", format!("it has more than {room} bytes")));
    }
    Ok(issuer)
}

fn check_email_domains(domains: &[String]) -> Result<Vec<String>> {
    limits::EMAIL_DOMAINS.check(domains.len())?;
    let check = |typed: &String| {
        let domain = text::domain("email_domains", typed.trim().trim_start_matches('@'))?;
        if domain.split('.').any(|label| label.is_empty() || label.contains('*')) {
            return Err(Cause::invalid("email_domains", "give domains such as example.org; subdomains are included"));
        }
        Ok(domain)
    };
    domains.iter().map(check).collect()
}

fn is_within(address: &str, domains: &[String]) -> bool {
    let Some(Ok(host)) = address.rsplit_once('@').map(|(_, host)| text::domain("email", host)) else { return false };
    let covers = |domain: &String| host.strip_suffix(domain).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'));
    domains.iter().any(covers)
}
