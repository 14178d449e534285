//! Filling a provider in from its discovery document, and following that document when it changes.

use super::{
    config::Provider,
    discovery::{self, Discovery},
};
use crate::{registry::text, store::limits::DAY};
use attribute_hub_types::api::ProviderOverrides;

/// A failed fetch, or a token with an unknown key, has the document read sooner.
const READ_AGAIN_AFTER: u64 = DAY;

const NO_HYBRID_FLOW: &str = "its discovery document offers no ID token to the browser; set `flow` to `Code`";

impl Provider {
    /// Format 1 did not tell what was given from what was discovered, so there all counts as given.
    pub(super) fn overrides(&self) -> ProviderOverrides {
        self.overrides.clone().unwrap_or_else(|| ProviderOverrides {
            jwks_uri: self.jwks_uri.clone(),
            authorization_endpoint: self.authorization_endpoint.clone(),
            response_mode: self.response_mode,
            ..ProviderOverrides::default()
        })
    }

    /// It lacks an address without which nobody can sign in.
    pub fn needs_discovery(&self) -> bool {
        let lacks_token_endpoint = self.code_flow.as_ref().is_some_and(|flow| flow.token_endpoint.is_none());
        self.jwks_uri.is_none() || self.authorization_endpoint.is_none() || lacks_token_endpoint
    }

    pub fn is_due_for_discovery(&self, now: u64) -> bool {
        let is_stale = self.keys.failure.is_some() || self.discovered_at.is_none_or(|at| at + READ_AGAIN_AFTER <= now);
        self.needs_discovery() || (is_stale && self.follows_discovery())
    }

    fn follows_discovery(&self) -> bool {
        let given = self.overrides();
        let discovers_token_endpoint = self.code_flow.is_some() && given.token_endpoint.is_none();
        given.jwks_uri.is_none() || given.authorization_endpoint.is_none() || discovers_token_endpoint
    }

    /// Fills in what the config left out, or changes nothing and says why the provider cannot work.
    pub fn complete(&mut self, discovery: &Discovery, now: u64) -> Result<(), String> {
        self.check_usable(discovery)?;
        let given = self.overrides();
        let jwks_uri = checked("jwks_uri", &discovery.jwks_uri)?;
        let authorization_endpoint = checked("authorization_endpoint", &discovery.authorization_endpoint)?;
        let mut response_mode = discovery.hybrid.response_mode;
        if let Some(flow) = &mut self.code_flow {
            let discovery::Code { token_endpoint, userinfo_endpoint, .. } = &discovery.code;
            let token_endpoint = given_or("token_endpoint", given.token_endpoint, token_endpoint)?;
            let token_endpoint = token_endpoint.ok_or("its discovery document has no `token_endpoint`")?;
            flow.userinfo_endpoint = given_or("userinfo_endpoint", given.userinfo_endpoint, userinfo_endpoint)?;
            flow.token_endpoint = Some(token_endpoint);
            flow.client_auth = given.client_auth.or(discovery.code.client_auth);
            flow.names_issuer = discovery.code.names_issuer;
            response_mode = discovery.code.response_mode;
        } else {
            self.warning = (!discovery.hybrid.is_offered).then(|| NO_HYBRID_FLOW.to_owned());
        }
        self.jwks_uri = given.jwks_uri.or(Some(jwks_uri));
        self.authorization_endpoint = given.authorization_endpoint.or(Some(authorization_endpoint));
        self.response_mode = given.response_mode.or(Some(response_mode));
        self.id_token_alone = discovery.hybrid.id_token_alone;
        self.selects_account = discovery.selects_account;
        self.discovered_at = Some(now);
        Ok(())
    }

    fn check_usable(&self, discovery: &Discovery) -> Result<(), String> {
        // OpenID Connect Discovery, section 4.3.
        if discovery.issuer != self.issuer {
            let named: String = discovery.issuer.chars().take(200).collect();
            return Err(format!("its discovery document names another issuer, {named:?} (mind a trailing slash)"));
        }
        let (code, knows_client_auth) = (&discovery.code, self.overrides().client_auth.is_some());
        let fault = match &self.code_flow {
            _ if !discovery.has_a_known_algorithm => "it signs ID tokens with no algorithm that the hub knows",
            // Apple's document lists less than Apple does, so a config that names no flow only gets a warning.
            None if self.is_flow_named && !discovery.hybrid.is_offered => NO_HYBRID_FLOW,
            Some(_) if !code.is_offered => "its discovery document does not offer the code flow",
            Some(flow) if flow.has_secret() && code.client_auth.is_none() && !knows_client_auth => {
                "it takes no client secret, as `client_secret_basic` or `client_secret_post`"
            }
            Some(flow) if !flow.has_secret() && !code.allows_s256 => {
                "it has no PKCE with S256, which a client with no secret needs"
            }
            _ => return Ok(()),
        };
        Err(fault.to_owned())
    }

    /// No config can say these, so one that gives every endpoint would lose them.
    pub(super) fn keep_what_was_discovered(&mut self, old: &Self) {
        if self.authorization_endpoint != old.authorization_endpoint {
            return;
        }
        (self.id_token_alone, self.selects_account) = (old.id_token_alone, old.selects_account);
        if let Some((flow, old)) = self.code_flow.as_mut().zip(old.code_flow.as_ref()) {
            flow.names_issuer = old.names_issuer;
        }
    }

    /// An upgrade that repeats the install argument must not wait for a provider that is down.
    pub(super) fn keep_addresses_of(&mut self, old: &Self) {
        let or_old = |new: &mut Option<String>, old: &Option<String>| *new = new.take().or(old.clone());
        or_old(&mut self.jwks_uri, &old.jwks_uri);
        or_old(&mut self.authorization_endpoint, &old.authorization_endpoint);
        self.response_mode = self.response_mode.or(old.response_mode);
        (self.id_token_alone, self.selects_account) = (old.id_token_alone, old.selects_account);
        // A new secret must not go where an earlier config has pointed.
        let given = old.overrides();
        let were_discovered = given.token_endpoint.is_none() && given.userinfo_endpoint.is_none();
        if let Some((flow, old)) = self.code_flow.as_mut().zip(old.code_flow.as_ref()).filter(|_| were_discovered) {
            or_old(&mut flow.token_endpoint, &old.token_endpoint);
            or_old(&mut flow.userinfo_endpoint, &old.userinfo_endpoint);
            (flow.client_auth, flow.names_issuer) = (flow.client_auth.or(old.client_auth), old.names_issuer);
        }
    }
}

fn given_or(field: &str, given: Option<String>, discovered: &Option<String>) -> Result<Option<String>, String> {
    given.map(Ok).or_else(|| discovered.as_deref().map(|url| checked(field, url))).transpose()
}

fn checked(field: &str, url: &str) -> Result<String, String> {
    text::url(field, url).map_err(|_| format!("the `{field}` of its discovery document is no https URL"))
}
