//! One provider's settings.

use super::{
    code_flow::CodeFlow,
    discovery::Discovery,
    email_domains,
    entra::{self, Audience},
    key_ring::KeyRing,
    key_set::PublishedKey,
};
use crate::store::{
    ids::{ProviderId, id_of_name},
    value::StoredValue,
};
use attribute_hub_types::{
    api::{self, ProviderConfig, ProviderOverrides, ResponseMode},
    names,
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
    /// With none it uses the hybrid flow.
    #[serde(default)]
    pub code_flow: Option<CodeFlow>,
    #[serde(default)]
    pub is_flow_named: bool,
    /// What its config or its preset has said. The rest follows its discovery document.
    #[serde(default)]
    pub overrides: Option<ProviderOverrides>,
    #[serde(default)]
    pub discovered_at: Option<u64>,
    #[serde(default)]
    pub audience: Option<Audience>,
    /// What is amiss with it, beside its keys.
    #[serde(default)]
    pub warning: Option<String>,
}

/// What came of reading a provider.
pub struct Fetched {
    pub discovery: Option<Discovery>,
    pub keys: std::result::Result<Vec<PublishedKey>, String>,
}

impl Provider {
    /// Whether the operator takes its word that it has verified this.
    pub fn may_verify(&self, name: &str, value: &StoredValue) -> bool {
        let is_in = |domains: &[String]| value.to_text().is_some_and(|address| email_domains::cover(domains, &address));
        self.weight > 0 && (name != names::EMAIL || self.bound_domains().is_none_or(is_in))
    }

    pub fn bound_domains(&self) -> Option<&[String]> {
        self.email_domains.as_deref().filter(|domains| !domains.is_empty())
    }

    pub fn id(&self) -> ProviderId {
        Self::id_of(&self.issuer)
    }

    pub fn id_of(issuer: &str) -> ProviderId {
        ProviderId(id_of_name(issuer))
    }

    /// `issuer` is a token's, and fits this provider's.
    pub fn admits_people_of(&self, issuer: &str) -> bool {
        self.audience != Some(Audience::Organizations) || !entra::is_personal(issuer)
    }

    pub fn take_in(&mut self, fetched: Fetched, now: u64) {
        let completed = fetched.discovery.map_or(Ok(()), |discovery| self.complete(&discovery, now));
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
        self.email_domains = self.email_domains.take().or(old.email_domains.clone());
        if self.needs_discovery() {
            self.keep_addresses_of(&old);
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
            response_type: match self.code_flow {
                Some(_) => "code",
                None if self.id_token_alone => "id_token",
                None => "code id_token",
            }
            .to_owned(),
            response_mode: self.response_mode.unwrap_or(ResponseMode::Fragment),
            scope: self.scope.clone(),
            selects_account: self.selects_account,
            implicit_consent: self.implicit_consent,
            weight: self.weight,
            keys_fetched_at: self.keys.fetched_at,
            fetch_failure: self.keys.failure.clone(),
            email_domains: self.bound_domains().map(<[String]>::to_vec),
            code_flow: self.code_flow.as_ref().map(|flow| flow.describe(&self.issuer)),
            overrides: Some(self.overrides()),
            warning: self.warning.clone(),
        }
    }
}
