//! Making a provider of an operator's config. Nothing here reads from the provider.

use super::{
    code_flow::CodeFlow,
    config::Provider,
    email_domains,
    entra::Audience,
    issuer_url::IssuerUrl,
    key_ring::KeyRing,
    key_set,
    presets::{self, PRESETS, Preset},
};
use crate::{Result, registry::text, store::limits};
use attribute_hub_types::{
    api::{Cause, Flow, ProviderConfig, ProviderOverrides},
    check_name,
};

/// `earlier` is the provider that this one replaces. A config that does not name its flow, its scopes or its
/// secret keeps them.
pub fn provider(issuer: IssuerUrl, config: &ProviderConfig, earlier: Option<&Provider>, now: u64) -> Result<Provider> {
    let preset = PRESETS.iter().find(|preset| preset.issuer == issuer.url);
    let audience = issuer.authority.as_ref().and_then(|authority| authority.audience);
    let audience = audience.or(earlier.and_then(|earlier| earlier.audience));
    let overrides = overrides(config, known_endpoints(&issuer, preset, audience))?;
    let usual_scope = preset.map_or(presets::USUAL_SCOPE, |preset| preset.scope);
    let mut provider = Provider {
        client_id: client_id(&config.client_id)?,
        name: text::label("name", &config.name)?,
        short_name: short_name(config, preset)?,
        jwks_uri: overrides.jwks_uri.clone(),
        authorization_endpoint: overrides.authorization_endpoint.clone(),
        scope: match &config.scopes {
            Some(scopes) => scope(scopes)?.unwrap_or_else(|| usual_scope.to_owned()),
            None => earlier.map_or(usual_scope, |earlier| &earlier.scope).to_owned(),
        },
        response_mode: overrides.response_mode,
        id_token_alone: false,
        selects_account: issuer.authority.is_some() || preset.is_some_and(|preset| preset.selects_account),
        implicit_consent: config.implicit_consent.unwrap_or(issuer.url == presets::GOOGLE),
        weight: weight(config)?,
        position: 0,
        keys: seeded_keys(config, now)?,
        email_domains: config.email_domains.as_deref().map(email_domains::check).transpose()?,
        has_implicit_consent_switched_off: false,
        code_flow: code_flow(config, &overrides, earlier)?,
        is_flow_named: config.flow.is_some(),
        overrides: Some(overrides),
        discovered_at: None,
        audience,
        warning: None,
        issuer: issuer.url,
    };
    if let Some(earlier) = earlier {
        provider.keep_what_was_discovered(earlier);
    }
    Ok(provider)
}

fn known_endpoints(issuer: &IssuerUrl, preset: Option<&Preset>, audience: Option<Audience>) -> ProviderOverrides {
    match &issuer.authority {
        Some(authority) => authority.endpoints(audience),
        None => preset.map(Preset::endpoints).unwrap_or_default(),
    }
}

fn overrides(config: &ProviderConfig, known: ProviderOverrides) -> Result<ProviderOverrides> {
    let endpoint = |field: &str, given: &Option<String>, known: Option<String>| {
        given.as_deref().or(known.as_deref()).map(|url| text::url(field, url)).transpose()
    };
    Ok(ProviderOverrides {
        jwks_uri: endpoint("jwks_uri", &config.jwks_uri, known.jwks_uri)?,
        authorization_endpoint: endpoint(
            "authorization_endpoint",
            &config.authorization_endpoint,
            known.authorization_endpoint,
        )?,
        token_endpoint: endpoint("token_endpoint", &config.token_endpoint, known.token_endpoint)?,
        userinfo_endpoint: endpoint("userinfo_endpoint", &config.userinfo_endpoint, None)?,
        response_mode: config.response_mode.or(known.response_mode),
        client_auth: config.client_auth.or(known.client_auth),
    })
}

fn code_flow(
    config: &ProviderConfig,
    overrides: &ProviderOverrides,
    earlier: Option<&Provider>,
) -> Result<Option<CodeFlow>> {
    let earlier_flow = earlier.and_then(|earlier| earlier.code_flow.as_ref());
    if !config.flow.map_or(earlier_flow.is_some(), |flow| flow == Flow::Code) {
        let has_secret = config.client_secret.as_ref().is_some_and(|secret| !secret.trim().is_empty());
        let needless = Cause::invalid("client_secret", "only the code flow uses one; set `flow` to `Code`");
        return if has_secret { Err(needless) } else { Ok(None) };
    }
    let mut flow = CodeFlow::default();
    flow.token_endpoint.clone_from(&overrides.token_endpoint);
    flow.userinfo_endpoint.clone_from(&overrides.userinfo_endpoint);
    flow.client_auth = overrides.client_auth;
    match (&config.client_secret, earlier_flow.filter(|earlier| earlier.has_secret())) {
        (Some(secret), _) => flow.set_secret(secret)?,
        (None, None) => {}
        // Or an admin could have a secret that they never knew sent to a server of theirs.
        (None, Some(_)) if earlier.is_some_and(|earlier| moves_token_endpoint(overrides, earlier)) => {
            return Err(Cause::invalid("client_secret", "give it again with another token endpoint"));
        }
        (None, Some(earlier)) => flow.keep_secret_of(earlier),
    }
    Ok(Some(flow))
}

fn moves_token_endpoint(new: &ProviderOverrides, earlier: &Provider) -> bool {
    match &new.token_endpoint {
        Some(given) => earlier.code_flow.as_ref().and_then(|flow| flow.token_endpoint.as_ref()) != Some(given),
        None => earlier.overrides().token_endpoint.is_some(),
    }
}

fn client_id(typed: &str) -> Result<String> {
    let client_id = typed.trim();
    if client_id.is_empty() || client_id.len() > 255 || !client_id.bytes().all(|byte| byte.is_ascii_graphic()) {
        return Err(Cause::invalid("client_id", "it must be 1 to 255 ASCII characters with no space"));
    }
    Ok(client_id.to_owned())
}

fn short_name(config: &ProviderConfig, preset: Option<&Preset>) -> Result<Option<String>> {
    let short_name = config.short_name.as_deref().or(preset.map(|preset| preset.short_name));
    if short_name.is_some_and(|name| check_name(name).is_err()) {
        return Err(Cause::invalid("short_name", "it must be one word of letters, digits, `_`, `-` or `.`"));
    }
    Ok(short_name.map(str::to_owned))
}

fn weight(config: &ProviderConfig) -> Result<u8> {
    let weight = config.weight.unwrap_or(50);
    if weight <= 100 { Ok(weight) } else { Err(Cause::invalid("weight", "it must be from 0 to 100")) }
}

/// With `openid` first, given or not. `None` for an empty list.
fn scope(scopes: &[String]) -> Result<Option<String>> {
    limits::SCOPE_BYTES.check(scopes.iter().map(|scope| scope.len() + 1).sum())?;
    let given: Vec<&str> = scopes.iter().flat_map(|scope| scope.split_whitespace()).collect();
    let mut words = vec!["openid"];
    for word in &given {
        // RFC 6749, section 3.3.
        if !word.bytes().all(|byte| byte.is_ascii_graphic() && !b"\"\\".contains(&byte)) {
            return Err(Cause::invalid("scopes", "a scope is printable ASCII, with no quote or backslash"));
        }
        if !words.contains(word) {
            words.push(word);
        }
    }
    Ok((!given.is_empty()).then(|| words.join(" ")))
}

fn seeded_keys(config: &ProviderConfig, now: u64) -> Result<KeyRing> {
    let mut keys = KeyRing::default();
    if let Some(seed) = &config.seed_keys {
        keys.merge(key_set::parse(seed.as_bytes()).map_err(|reason| Cause::invalid("seed_keys", reason))?, now);
    }
    Ok(keys)
}
