//! A provider's settings, and how an admin changes them.

use super::{
    discovery::Discovery,
    key_set,
    presets::{self, PRESETS},
    refresh::{Fetched, KeyRing},
};
use crate::{
    Hub, Result, limits,
    registry::id_of,
    storage::{Job, Kind, Record},
    text,
};
use attribute_hub_types::{
    MAX_KEY_BYTES, MAX_NAME_BYTES,
    api::{self, Cause, ProviderConfig, ResponseMode},
    check_name,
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
            issuer,
        })
    }

    pub fn id(&self) -> u64 {
        id_of(&self.issuer)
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
        }
    }
}

/// The provider that an admin asks for, before anything is fetched.
pub fn draft(hub: &Hub, config: ProviderConfig) -> Result<Provider> {
    let provider = Provider::from_config(config, hub.now)?;
    check_fits(hub, &provider)?;
    Ok(provider)
}

/// Installs a draft if it can now sign people in: its keys were read, or it was seeded with some.
pub fn install_fetched(hub: &mut Hub, mut draft: Provider, fetched: Fetched) -> Result<api::Provider> {
    draft.take_in(fetched, hub.now);
    match draft.keys.failure.clone().filter(|_| draft.keys.keys().is_empty() || draft.needs_discovery()) {
        Some(reason) => Err(Cause::ProviderUnavailable { reason }),
        None => install(hub, draft),
    }
}

/// Whether the hub has room for this provider, and for its short name.
fn check_fits(hub: &Hub, provider: &Provider) -> Result<()> {
    let others = || hub.registry.providers.iter().filter(|other| other.issuer != provider.issuer);
    limits::PROVIDERS.check(others().count() + 1)?;
    let taken = |name: &str| {
        others().any(|other| other.short_name.as_deref() == Some(name))
            || PRESETS.iter().any(|preset| preset.short_name == name && preset.issuer != provider.issuer)
    };
    if provider.short_name.as_deref().is_some_and(taken) {
        return Err(Cause::invalid("short_name", "it stands for another provider"));
    }
    Ok(())
}

/// Adds a provider, or replaces the one with its issuer. Known keys stay unless their source changes.
pub fn install(hub: &mut Hub, mut provider: Provider) -> Result<api::Provider> {
    check_fits(hub, &provider)?;
    let providers = &mut hub.registry.providers;
    provider.position = providers.last().map_or(0, |last| last.position + 1);
    if let Some(at) = providers.iter().position(|old| old.issuer == provider.issuer) {
        let old = providers.remove(at);
        provider.position = old.position;
        // An upgrade that repeats the install argument must not wait for a provider that is down.
        if provider.needs_discovery() {
            provider.jwks_uri = provider.jwks_uri.or(old.jwks_uri.clone());
            provider.authorization_endpoint = provider.authorization_endpoint.or(old.authorization_endpoint);
            provider.response_mode = provider.response_mode.or(old.response_mode);
            (provider.id_token_alone, provider.selects_account) = (old.id_token_alone, old.selects_account);
        }
        provider.keys.inherit(old.keys, provider.jwks_uri == old.jwks_uri);
    }
    hub.store.registry.write(0, provider.id(), &provider);
    hub.store.schedule.set(Job::Keys(provider.id()), provider.keys.next_fetch(hub.now));
    let described = provider.describe();
    providers.push(provider);
    providers.sort_by_key(|provider| provider.position);
    Ok(described)
}

pub fn remove(hub: &mut Hub, issuer: &str) -> Result<()> {
    let id = hub.registry.provider(issuer).ok_or_else(|| Cause::not_found("provider"))?.id();
    hub.registry.providers.retain(|provider| provider.issuer != issuer);
    hub.store.registry.erase::<Provider>(0, id);
    hub.store.schedule.cancel(Job::Keys(id));
    hub.signatures.withdraw_attributes();
    Ok(())
}

/// Changes a provider, and stores it if that worked.
pub fn update<T>(hub: &mut Hub, issuer: &str, change: impl FnOnce(&mut Provider) -> Result<T>) -> Result<T> {
    let provider = hub.registry.providers.iter_mut().find(|provider| provider.issuer == issuer);
    let provider = provider.ok_or_else(|| Cause::not_found("provider"))?;
    let result = change(provider)?;
    hub.store.registry.write(0, provider.id(), provider);
    Ok(result)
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

impl Record for Provider {
    const KIND: Kind = Kind::Provider;
}
