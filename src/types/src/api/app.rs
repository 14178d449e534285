//! What an app asks for, and what it gets.

use crate::Level;
use candid::{CandidType, Principal};
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

#[derive(CandidType, Deserialize, Clone, Debug, Default, PartialEq, Eq)]
pub struct KeyRequest {
    pub key: String,
    pub purpose: Option<String>,
    pub required: Option<bool>,
    pub min_level: Option<Level>,
    pub min_quality: Option<u8>,
    pub verified_within: Option<u64>,
}

#[derive(CandidType, Deserialize, Clone, Debug, Default, PartialEq, Eq)]
pub struct AttributeRequest {
    pub keys: Vec<KeyRequest>,
    pub nonce: Option<ByteBuf>,
    pub singles: Option<bool>,
    pub assurance: Option<bool>,
    pub evidence: Option<bool>,
    pub verified_month: Option<bool>,
}

#[derive(CandidType, Deserialize, Clone, Debug, Default, PartialEq, Eq)]
pub struct DelegationRequest {
    pub session_key: ByteBuf,
    pub max_time_to_live: Option<u64>,
    pub targets: Option<Vec<Principal>>,
}

#[derive(CandidType, Deserialize, Clone, Debug, Default, PartialEq, Eq)]
pub struct SessionRequest {
    pub session_key: ByteBuf,
    pub max_time_to_live: Option<u64>,
    pub max_time_to_idle: Option<u64>,
}

#[derive(CandidType, Deserialize, Clone, Debug, Default, PartialEq, Eq)]
pub struct AppRequest {
    pub origin: String,
    pub delegation: Option<DelegationRequest>,
    pub session: Option<SessionRequest>,
    pub attributes: Option<AttributeRequest>,
    pub backend: Option<Principal>,
    pub offers: Option<bool>,
    pub privacy_url: Option<String>,
    pub global_privacy_control: Option<bool>,
    pub asking_origin: Option<String>,
    pub silent: Option<bool>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Ticket {
    pub ticket: u64,
}

#[derive(CandidType, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Delegation {
    pub pubkey: ByteBuf,
    pub expiration: u64,
    pub targets: Option<Vec<Principal>>,
    pub permissions: Option<String>,
}

#[derive(CandidType, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct SignedDelegation {
    pub delegation: Delegation,
    pub signature: ByteBuf,
}

#[derive(CandidType, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct SignedSession {
    pub public_key: ByteBuf,
    pub delegation: SignedDelegation,
}

#[derive(CandidType, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct SignedBundle {
    pub data: ByteBuf,
    pub signature: ByteBuf,
}

#[derive(CandidType, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct SignedSingle {
    pub key: String,
    pub value: ByteBuf,
    pub expiration: u64,
    pub signature: ByteBuf,
}

/// Every signature in it stands under one certificate.
#[derive(CandidType, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Signed {
    pub user_key: ByteBuf,
    pub delegation: Option<SignedDelegation>,
    pub session: Option<SignedSession>,
    pub bundle: Option<SignedBundle>,
    pub singles: Vec<SignedSingle>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct AppPrepareDelegation {
    pub session_key: ByteBuf,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct AppPrepared {
    pub user_key: ByteBuf,
    pub expiration: u64,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct AppGetDelegation {
    pub session_key: ByteBuf,
    pub expiration: u64,
}

/// Internet Identity's error type, which stock clients expect of the three `app_*` methods.
#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub enum AppSessionError {
    NoSuchSession,
    NoSuchDelegation,
    InternalCanisterError(String),
}
