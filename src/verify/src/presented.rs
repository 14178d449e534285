//! What a client presents. None of it has been checked.

use crate::{Delegation, Error, SignedBundle, SignedDelegation, SignedSingle};
use base64::{Engine, engine::general_purpose::STANDARD};
use candid::{CandidType, Principal};
use serde::Deserialize;
use serde_bytes::ByteBuf;
use serde_json::Value as Json;

/// A bundle, single attributes, or both. With a bundle, singles are checked and add nothing.
#[derive(CandidType, Deserialize, Clone, Debug, Default, PartialEq, Eq)]
pub struct CertifiedAttributes {
    pub bundle: Option<SignedBundle>,
    pub singles: Vec<SignedSingle>,
}

/// The delegations from a person's key at an app to the key of a session.
#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct DelegationChain {
    pub public_key: ByteBuf,
    pub delegations: Vec<SignedDelegation>,
}

/// A challenge, signed by the last key of a chain.
#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Proof {
    pub challenge: ByteBuf,
    pub signature: ByteBuf,
}

impl CertifiedAttributes {
    /// Reads the `certifiedAttributes` of the TypeScript client.
    pub fn from_json(json: &Json) -> Result<Self, Error> {
        let bundle =
            |one: &Json| Some(SignedBundle { data: base64(&one["data"])?, signature: base64(&one["signature"])? });
        let single = |(key, one): (&String, &Json)| {
            Some(SignedSingle {
                key: key.clone(),
                value: base64(&one["value"])?,
                expiration: one["expiration"].as_str()?.parse().ok()?,
                signature: base64(&one["signature"])?,
            })
        };
        let read = || {
            json.as_object()?;
            let singles = optional(&json["singles"], |all| all.as_object()?.iter().map(single).collect())?;
            Some(Self { bundle: optional(&json["bundle"], bundle)?, singles: singles.unwrap_or_default() })
        };
        read().ok_or(Error::malformed("not the JSON of certified attributes"))
    }
}

impl DelegationChain {
    /// Reads what `DelegationChain.toJSON()` writes in `@icp-sdk/core`.
    pub fn from_json(json: &Json) -> Result<Self, Error> {
        let target = |one: &Json| Principal::try_from_slice(&hex(one)?).ok();
        let hop = |one: &Json| {
            let fields = &one["delegation"];
            let delegation = Delegation {
                pubkey: hex(&fields["pubkey"])?,
                expiration: u64::from_str_radix(fields["expiration"].as_str()?, 16).ok()?,
                targets: optional(&fields["targets"], |all| all.as_array()?.iter().map(target).collect())?,
                permissions: optional(&fields["permissions"], |text| text.as_str().map(str::to_owned))?,
            };
            Some(SignedDelegation { delegation, signature: hex(&one["signature"])? })
        };
        let read = || {
            let delegations = json["delegations"].as_array()?.iter().map(hop).collect::<Option<_>>()?;
            Some(Self { public_key: hex(&json["publicKey"])?, delegations })
        };
        read().ok_or(Error::malformed("not the JSON of a delegation chain"))
    }
}

impl Proof {
    /// Reads what `signChallenge` gives in the TypeScript client, which takes a challenge as base64.
    pub fn from_json(json: &Json) -> Result<Self, Error> {
        let parts = base64(&json["challenge"]).zip(base64(&json["signature"]));
        parts.map(|(challenge, signature)| Self { challenge, signature }).ok_or(Error::BadProof)
    }

    /// What the signature covers.
    pub fn message(challenge: &[u8]) -> Vec<u8> {
        [b"\x17attribute-hub-challenge", challenge].concat()
    }
}

/// `Some(None)` for an absent member, `None` for one that cannot be read.
fn optional<T>(json: &Json, read: impl FnOnce(&Json) -> Option<T>) -> Option<Option<T>> {
    if json.is_null() { Some(None) } else { read(json).map(Some) }
}

fn base64(json: &Json) -> Option<ByteBuf> {
    STANDARD.decode(json.as_str()?).ok().map(ByteBuf::from)
}

fn hex(json: &Json) -> Option<ByteBuf> {
    hex::decode(json.as_str()?).ok().map(ByteBuf::from)
}
