//! An issuer's own statement, which an app can check without trusting the hub.

use super::signing_canister;
use crate::{MalformedValue, Value, api::SignedAssertion};
use candid::Principal;
use serde_bytes::ByteBuf;

/// It is made over a random id, and never names the person.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assertion {
    pub id: [u8; 32],
    pub name: String,
    pub value: Value,
    pub issued_at: u64,
    pub expires_at: Option<u64>,
}

/// A signed assertion as a bundle carries it.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Evidence {
    pub issuer: Principal,
    pub signed: SignedAssertion,
}

impl Assertion {
    /// One Candid-encoded ICRC-3 map.
    pub fn encode(&self) -> Vec<u8> {
        let fields = [
            ("id", Value::blob(self.id)),
            ("name", Value::text(&self.name)),
            ("value", self.value.clone()),
            ("issued_at_ns", Value::nat(self.issued_at)),
        ];
        let expiry = self.expires_at.map(|time| ("expires_at_ns", Value::nat(time)));
        Value::map(fields.into_iter().chain(expiry)).to_candid()
    }

    /// Takes only what [`Assertion::encode`] writes, so that nothing can ride along unseen.
    pub fn decode(bytes: &[u8]) -> Result<Self, MalformedValue> {
        let map = Value::from_candid(bytes)?;
        let read = || {
            Some(Self {
                id: map.get("id")?.as_blob()?.try_into().ok()?,
                name: map.get("name")?.as_text()?.to_owned(),
                value: map.get("value")?.clone(),
                issued_at: map.get("issued_at_ns")?.as_u64()?,
                expires_at: map.get("expires_at_ns").and_then(Value::as_u64),
            })
        };
        read().filter(|assertion| assertion.encode() == bytes).ok_or(MalformedValue("not the fields of an assertion"))
    }
}

impl Evidence {
    /// Whether the key is the issuer's: its own as a service, or one that it signs under as a canister.
    pub fn key_is_issuers(&self) -> bool {
        let key = &self.signed.public_key;
        Principal::self_authenticating(key) == self.issuer || signing_canister(key) == Some(self.issuer)
    }

    pub(super) fn to_value(&self) -> Value {
        Value::map([
            ("issuer", Value::blob(self.issuer.as_slice())),
            ("assertion", Value::Blob(self.signed.assertion.clone())),
            ("public_key", Value::Blob(self.signed.public_key.clone())),
            ("signature", Value::Blob(self.signed.signature.clone())),
        ])
    }

    pub(super) fn from_value(value: &Value) -> Option<Self> {
        let blob = |field: &str| value.get(field)?.as_blob().map(ByteBuf::from);
        Some(Self {
            issuer: Principal::try_from_slice(&blob("issuer")?).ok()?,
            signed: SignedAssertion {
                assertion: blob("assertion")?,
                public_key: blob("public_key")?,
                signature: blob("signature")?,
            },
        })
    }
}
