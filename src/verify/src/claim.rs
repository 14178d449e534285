//! What an issuer states, and the bytes that it signs.

use crate::{Error, Offer, Value};
use attribute_hub_types::api::SignedAssertion;
use attribute_hub_types::check_name;
use attribute_hub_types::signed::{Assertion, assertion_message};
use candid::Principal;

/// A statement that an issuer can offer to a person.
///
/// A canister signs it with `canister::prepare_claims`. A service signs with the key that it calls
/// the hub with:
///
/// ```
/// use attribute_hub_verify::{Claim, Error, Offer, Value};
/// use candid::Principal;
/// use ed25519_dalek::{Signer, SigningKey};
///
/// fn adult(user: Principal, key: &SigningKey, key_der: &[u8], random: [u8; 32], now: u64) -> Result<Offer, Error> {
///     let draft = Claim::new("is_over_18_years_old", Value::yes_no(true))?.draft(random, now);
///     let signature = key.sign(&draft.message()).to_bytes();
///     Ok(draft.signed_offer(user, "https://age.example", key_der, &signature))
/// }
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
#[must_use]
pub struct Claim {
    name: String,
    value: Value,
    expires_at: Option<u64>,
}

/// A claim with its id and time, ready to be signed. It does not name the person.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Draft(Assertion);

impl Claim {
    /// `name` has no source: the hub adds `issuer:<principal>`.
    pub fn new(name: &str, value: Value) -> Result<Self, Error> {
        check_name(name).map_err(|error| Error::InvalidClaim { reason: error.to_string() })?;
        Ok(Self { name: name.to_owned(), value, expires_at: None })
    }

    /// After this time the hub no longer releases it.
    pub fn expires_at(mut self, time: u64) -> Self {
        self.expires_at = Some(time);
        self
    }

    /// `id` is 32 fresh random bytes. Other apps see it, so never derive it from the person.
    pub fn draft(self, id: [u8; 32], now: u64) -> Draft {
        Draft(Assertion { id, name: self.name, value: self.value, issued_at: now, expires_at: self.expires_at })
    }

    /// The argument of the hub's `offer_claim`, with no evidence. `origin` is the issuer's own app.
    pub fn unsigned_offer(self, user: Principal, origin: &str) -> Offer {
        Offer {
            user,
            origin: origin.to_owned(),
            name: self.name,
            value: self.value,
            expires_at: self.expires_at,
            evidence: None,
        }
    }
}

impl Draft {
    /// What to sign.
    pub fn message(&self) -> Vec<u8> {
        assertion_message(&self.0.encode())
    }

    /// The argument of the hub's `offer_claim`. `origin` is the issuer's own app, and `public_key` is DER.
    pub fn signed_offer(&self, user: Principal, origin: &str, public_key: &[u8], signature: &[u8]) -> Offer {
        let evidence = SignedAssertion {
            assertion: self.0.encode().into(),
            public_key: public_key.to_vec().into(),
            signature: signature.to_vec().into(),
        };
        let Assertion { name, value, expires_at, .. } = self.0.clone();
        Offer { user, origin: origin.to_owned(), name, value, expires_at, evidence: Some(evidence) }
    }
}
