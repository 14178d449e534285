//! Validating an ID token, after OpenID Connect Core, section 3.1.3.7.
//!
//! The signature is checked last, not sixth: a token that fails a cheap check must cost neither an
//! RSA operation nor an outcall. Steps 1, 8, 12 and 13 do not apply, because the hub asks for no
//! encryption, shared secret, `acr` or `max_age`.

use super::{
    members::{self, Members, malformed},
    profile::Profile,
    userinfo::{self, Userinfo},
};
use crate::{
    Result,
    registry::{
        context::Registry,
        provider::{
            config::Provider,
            entra,
            key_ring::KnownKey,
            presets::{GOOGLE, GOOGLE_ALIAS, TENANT, TENANT_AS_PUBLISHED},
        },
    },
    store::{
        ids::{TokenId, short_id},
        limits::{self, MINUTE, SECOND},
    },
};
use attribute_hub_types::{api::Cause, signed::sha256};
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use candid::Principal;
use serde::Deserialize;
use token_signature::{Algorithm, Message};

const CLOCK_SKEW: u64 = 2 * MINUTE;
const MAX_AGE: u64 = 10 * MINUTE;
/// A token with no `kid` is tried against this many of the newest keys.
pub const KEYS_TRIED: usize = 3;

/// Only [`verify`] makes one.
pub struct VerifiedToken {
    profile: Profile,
    payload: Members,
    id: TokenId,
    valid_until: u64,
}

pub fn verify(registry: &Registry, token: &str, salt: &[u8], caller: Principal, now: u64) -> Result<VerifiedToken> {
    let unverified = UnverifiedToken::parse(token)?;
    let (provider, issuer) = unverified.provider(registry)?;
    unverified.check_audience(&provider.client_id)?;
    let valid_until = unverified.check_time(now)?;
    unverified.check_nonce(salt, caller)?;
    let subject = unverified.subject()?;
    unverified.check_signature(provider, &issuer)?;
    Ok(VerifiedToken {
        profile: Profile::read(
            &registry.definitions,
            provider.issuer.clone(),
            issuer,
            subject,
            &unverified.payload,
            now,
        ),
        // Not over the signature: anyone can turn an ES256 signature into a second valid one.
        id: TokenId(short_id(unverified.message.sha256())),
        valid_until,
        payload: unverified.payload,
    })
}

/// Whom a token says it is from and about. Nothing has been checked, and anyone can say anything.
pub struct Alleged {
    pub provider: String,
    pub issuer: String,
    pub subject: String,
}

pub fn alleged(registry: &Registry, token: &str) -> Result<Alleged> {
    let unverified = UnverifiedToken::parse(token)?;
    let (provider, issuer) = unverified.provider(registry)?;
    Ok(Alleged { provider: provider.issuer.clone(), issuer, subject: unverified.subject()? })
}

/// The nonce that binds a token to one caller.
pub fn nonce(salt: &[u8; 32], caller: Principal) -> String {
    URL_SAFE_NO_PAD.encode(sha256(&[salt, caller.as_slice()].concat()))
}

impl VerifiedToken {
    pub fn profile(&self) -> &Profile {
        &self.profile
    }

    /// Where to ask for what the provider's scopes promise and this token lacks.
    pub fn wanted_userinfo<'r>(&self, registry: &'r Registry) -> Option<&'r str> {
        let provider = registry.providers.get(&self.profile.provider)?;
        let endpoint = provider.code_flow.as_ref()?.userinfo_endpoint.as_deref();
        // Entra's userinfo holds less than its tokens do.
        endpoint.filter(|_| {
            !entra::is_its_issuer(&provider.issuer) && userinfo::could_add_to(&self.payload, &provider.scope)
        })
    }

    /// False if the token names another access token as its own.
    pub fn goes_with(&self, access_token: &str) -> bool {
        self.payload.lenient::<String>("at_hash").is_none_or(|hash| userinfo::is_hash_of(&hash, access_token))
    }

    pub fn with_userinfo(mut self, registry: &Registry, userinfo: Option<&Userinfo>, now: u64) -> Self {
        if let Some(Userinfo(told)) = userinfo {
            self.profile.supplement(&registry.definitions, &self.payload, told, now);
        } else if self.wanted_userinfo(registry).is_some() {
            self.profile.go_without_userinfo(&self.payload);
        }
        self
    }

    /// The same each time that this token is presented.
    pub fn id(&self) -> TokenId {
        self.id
    }

    pub fn valid_until(&self) -> u64 {
        self.valid_until
    }
}

struct UnverifiedToken<'t> {
    algorithm: Algorithm,
    key_id: Option<String>,
    payload: Members,
    message: Message<'t>,
    signature: Vec<u8>,
}

#[derive(Deserialize)]
#[serde(untagged)]
enum Audience {
    One(String),
    Many(Vec<String>),
}

impl<'t> UnverifiedToken<'t> {
    fn parse(token: &'t str) -> Result<Self> {
        limits::TOKEN_BYTES.check(token.len())?;
        let token = token.trim();
        let [header, payload, signature] = token.split('.').collect::<Vec<_>>()[..] else {
            return Err(malformed("it does not have three parts"));
        };
        let message = Message::new(&token.as_bytes()[..header.len() + 1 + payload.len()]);
        let header = Members::parse("header", header)?;
        let algorithm: String = header.required("alg")?;
        if algorithm.eq_ignore_ascii_case("none") {
            return Err(Cause::UnsignedToken);
        }
        let algorithm = Algorithm::parse(&algorithm).ok_or(Cause::UnsupportedAlgorithm)?;
        if header.optional::<serde::de::IgnoredAny>("crit")?.is_some() {
            return Err(Cause::UnsupportedCriticalHeader);
        }
        let kind = header.lenient::<String>("typ").unwrap_or_default().to_ascii_lowercase();
        if kind.ends_with("at+jwt") || kind.ends_with("logout+jwt") {
            return Err(malformed("it is an access or logout token"));
        }
        Ok(Self {
            algorithm,
            key_id: header.optional("kid")?,
            payload: Members::parse("payload", payload)?,
            message,
            signature: members::decode("signature", signature)?,
        })
    }

    /// Step 2. Also gives the issuer under which the account is known: Microsoft's has its tenant.
    fn provider<'r>(&self, registry: &'r Registry) -> Result<(&'r Provider, String)> {
        let mut issuer: String = self.payload.required("iss")?;
        if issuer == GOOGLE_ALIAS {
            issuer = GOOGLE.to_owned();
        }
        let exact = registry.providers.get(&issuer).filter(|_| !issuer.contains(TENANT));
        // A tenant's people may come through that tenant's own provider, or through the one for all tenants.
        let is_addressed = |provider: &&Provider| self.check_audience(&provider.client_id).is_ok();
        let templated = || {
            let fits = |provider: &&Provider| provider.issuer != issuer && self.is_from(&provider.issuer, &issuer);
            registry.providers.iter().filter(fits).find(|provider| provider.admits_people_of(&issuer))
        };
        let provider = match exact {
            Some(exact) if entra::is_its_issuer(&issuer) && !is_addressed(&exact) => templated().or(Some(exact)),
            _ => exact.or_else(templated),
        };
        Ok((provider.ok_or(Cause::UnknownIssuer)?, issuer))
    }

    /// Whether `issuer` is `template` with this token's tenant filled in.
    fn is_from(&self, template: &str, issuer: &str) -> bool {
        let template = template.replace(TENANT_AS_PUBLISHED, TENANT);
        if !template.contains(TENANT) {
            return template == issuer;
        }
        self.payload.lenient::<String>("tid").is_some_and(|tenant| {
            let plain = tenant.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'-');
            plain && (1..=64).contains(&tenant.len()) && template.replace(TENANT, &tenant) == issuer
        })
    }

    /// Steps 3 to 5.
    fn check_audience(&self, client_id: &str) -> Result<()> {
        let audiences = match self.payload.required("aud")? {
            Audience::One(audience) => vec![audience],
            Audience::Many(audiences) => audiences,
        };
        if !audiences.iter().any(|audience| audience == client_id) {
            return Err(Cause::WrongAudience);
        }
        let for_us = match self.payload.optional::<String>("azp")? {
            Some(party) => party == client_id,
            None => audiences.iter().all(|audience| audience == client_id),
        };
        if for_us { Ok(()) } else { Err(Cause::WrongAuthorizedParty) }
    }

    /// Steps 9 and 10. Gives the end of the token's life.
    fn check_time(&self, now: u64) -> Result<u64> {
        // A time may have a fraction. The cast saturates.
        let nanos = |seconds: f64| (seconds as u64).saturating_mul(SECOND);
        let issued_at = nanos(self.payload.required("iat")?);
        let valid_from = issued_at.max(self.payload.optional("nbf")?.map_or(0, nanos));
        let expired_at = nanos(self.payload.required("exp")?).min(issued_at.saturating_add(MAX_AGE));
        if valid_from > now + CLOCK_SKEW {
            return Err(Cause::TokenNotYetValid { valid_from, now });
        }
        if now >= expired_at { Err(Cause::TokenExpired { expired_at, now }) } else { Ok(expired_at) }
    }

    /// Step 11.
    fn check_nonce(&self, salt: &[u8], caller: Principal) -> Result<()> {
        let salt = salt.try_into().map_err(|_| Cause::invalid("salt", "it must have 32 bytes"))?;
        if self.payload.lenient("nonce") == Some(nonce(salt, caller)) { Ok(()) } else { Err(Cause::WrongNonce) }
    }

    fn subject(&self) -> Result<String> {
        let subject: String = self.payload.required("sub")?;
        if (1..=255).contains(&subject.len()) { Ok(subject) } else { Err(malformed("`sub` must have 1 to 255 bytes")) }
    }

    /// Steps 6 and 7.
    fn check_signature(&self, provider: &Provider, issuer: &str) -> Result<()> {
        let mut keys: Vec<&KnownKey> = provider.keys.keys().iter().collect();
        narrow(&mut keys, |key| self.names(key), Cause::UnknownSigningKey)?;
        narrow(&mut keys, |key| key.published.supports(self.algorithm), Cause::UnsupportedAlgorithm)?;
        narrow(&mut keys, |key| self.may_use(key, issuer), Cause::KeyOfAnotherIssuer)?;
        let mut verifiers = keys.iter().take(KEYS_TRIED).filter_map(|key| key.verifier());
        match (verifiers.any(|key| key.verifies(self.algorithm, &self.message, &self.signature)), &self.key_id) {
            (true, _) => Ok(()),
            (false, Some(_)) => Err(Cause::BadTokenSignature),
            // With no `kid`, a rotation looks just like this.
            (false, None) => Err(Cause::UnknownSigningKey),
        }
    }

    /// A token with no `kid` names every key.
    fn names(&self, key: &KnownKey) -> bool {
        self.key_id.as_ref().is_none_or(|id| *id == key.published.id)
    }

    fn may_use(&self, key: &KnownKey, issuer: &str) -> bool {
        key.published.issuer.as_ref().is_none_or(|only| self.is_from(only, issuer))
    }
}

/// Keeps the keys that fit, and gives `otherwise` if none does.
fn narrow(keys: &mut Vec<&KnownKey>, fits: impl Fn(&KnownKey) -> bool, otherwise: Cause) -> Result<()> {
    keys.retain(|key| fits(key));
    if keys.is_empty() { Err(otherwise) } else { Ok(()) }
}
