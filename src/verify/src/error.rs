//! Each way to fail. No error holds an attribute's value.

use attribute_hub_types::{Level, api};
use candid::{CandidType, Principal};
use serde::{Deserialize, Serialize};
use std::time::Duration;

/// Why something was refused. [`Error::code`] is the same in the TypeScript verifier.
#[derive(thiserror::Error, strum::IntoStaticStr, Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Error {
    #[error("The verifier's settings are not valid: {reason}.")]
    InvalidConfig { reason: String },
    #[error("This canister has not been told its hub and origin.")]
    NotConfigured,

    #[error("The input is malformed: {reason}.")]
    Malformed { reason: &'static str },
    #[error("Past the limit of {max} {limit}.")]
    LimitExceeded { limit: &'static str, max: usize },
    #[error("No certified attributes came with the call.")]
    NoAttributes,
    #[error("A bundle is needed: single attributes name no origin and no nonce.")]
    BundleRequired,

    #[error("This does not come from the hub {expected}.")]
    WrongSigner { expected: Principal },
    #[error("The attributes were signed for another principal.")]
    WrongPrincipal,
    #[error("A signature is wrong.")]
    BadSignature,
    #[error("A certificate is not signed by the root key. A local network has a root key of its own.")]
    WrongRootKey,
    #[error("A certificate comes from a subnet that does not hold the signing canister.")]
    SignerOutsideSubnet,
    #[error("A certificate does not show its subnet's type.")]
    SubnetTypeMissing,
    #[error("A certificate comes from a cloud engine, whose canister signatures do not count.")]
    SubnetTypeRefused,
    #[error("A public key is not of a kind that the Internet Computer accepts.")]
    UnsupportedKey,

    #[error("A delegation expired at {expired_at} and the time is {now}.")]
    DelegationExpired { expired_at: u64, now: u64 },
    #[error("A key appears twice in the delegation chain.")]
    RepeatedKey,
    #[error("A delegation is limited to other targets.")]
    WrongTarget,
    #[error("A delegation permits only queries.")]
    QueriesOnly,
    #[error("A delegation's permissions are neither `queries` nor `all`.")]
    UnknownPermissions,
    #[error("The challenge is not signed by the delegation chain's last key.")]
    BadProof,
    #[error("The proof is for another backend or for none, and this one is {expected}.")]
    WrongAudience { expected: String },

    #[error("This is meant for {found}, and this app is {expected}.")]
    WrongOrigin { expected: String, found: String },
    #[error("The bundle was signed at {issued_at}, too long before {now}. Ask for the attributes again.")]
    TooOld { issued_at: u64, now: u64 },
    #[error("The bundle is dated {issued_at}, and this clock says only {now}.")]
    NotYetValid { issued_at: u64, now: u64 },
    #[error("The signature for `{key}` has expired. Ask for the attribute again.")]
    AttributeExpired { key: String },
    #[error("The nonce or challenge is not this backend's, or dates from before its restart. Start again.")]
    WrongNonce,
    #[error("The nonce or challenge has expired. Start again.")]
    NonceExpired,
    #[error("The nonce or challenge has been used. Start again.")]
    NonceUsed,

    #[error("`{key}` is required and was not shared.")]
    MissingAttribute { key: String },
    #[error("`{key}` must be at least {}.", .minimum.as_str())]
    BelowLevel { key: String, minimum: Level },
    #[error("`{key}` must have a certified quality of at least {minimum}.")]
    BelowQuality { key: String, minimum: u8 },
    #[error("`{key}` must be certified as verified within {within:?}.")]
    NotRecentlyVerified { key: String, within: Duration },
    #[error("Two sources give different values for `{key}`. Ask for one by its full key.")]
    ConflictingValues { key: String },

    #[error("An assertion for `{key}` is signed with a key that is not its issuer's.")]
    EvidenceWrongIssuer { key: String },
    #[error("An assertion for `{key}` has a wrong signature.")]
    EvidenceBadSignature { key: String },
    #[error("An assertion for `{key}` is about another attribute.")]
    EvidenceWrongName { key: String },
    #[error("An assertion for `{key}` has expired.")]
    EvidenceExpired { key: String },

    #[error("The notices are not in order.")]
    NoticesOutOfOrder,
    #[error("The claim is not valid: {reason}.")]
    InvalidClaim { reason: String },
    #[error("No claim is waiting for this user. Prepare it again.")]
    NothingPrepared,
    #[error("Only a query call can make the signature.")]
    QueryNeeded,
    #[error("The hub refused: {0}")]
    HubRefused(api::Error),
    #[error("The call of `{method}` failed: {reason}.")]
    CallFailed { method: &'static str, reason: String },
}

/// An [`Error`] as a reply, in Candid or JSON. `?` converts to it.
#[derive(CandidType, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Refusal {
    pub code: String,
    pub message: String,
}

impl Error {
    /// The variant's name, such as `"WrongOrigin"`.
    pub fn code(&self) -> &'static str {
        self.into()
    }

    pub(crate) fn malformed(reason: &'static str) -> Self {
        Self::Malformed { reason }
    }
}

impl Refusal {
    /// For an app's own reasons to refuse.
    pub fn new(code: impl Into<String>, message: impl Into<String>) -> Self {
        Self { code: code.into(), message: message.into() }
    }
}

impl From<Error> for Refusal {
    fn from(error: Error) -> Self {
        Self::new(error.code(), error.to_string())
    }
}

pub(crate) fn at_most(count: usize, max: usize, limit: &'static str) -> Result<(), Error> {
    if count <= max { Ok(()) } else { Err(Error::LimitExceeded { limit, max }) }
}
