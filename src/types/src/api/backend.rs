//! What passes between the hub and an app's backend, an issuer or the mailer.

use crate::{Level, Value};
use candid::{CandidType, Principal};
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

/// The method of `candid/backend.did`.
pub const NOTIFY_METHOD: &str = "attribute_hub_notify";

#[derive(CandidType, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct SignedAssertion {
    pub assertion: ByteBuf,
    pub public_key: ByteBuf,
    pub signature: ByteBuf,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Offer {
    pub user: Principal,
    pub origin: String,
    pub name: String,
    pub value: Value,
    pub expires_at: Option<u64>,
    pub evidence: Option<SignedAssertion>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct WithdrawClaim {
    pub user: Principal,
    pub name: String,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct ByUser {
    pub user: Principal,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum NoticeEvent {
    Changed { key: String, value: Value, level: Level },
    Lapsed { key: String },
    Revoked { key: String },
    Erase,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Notice {
    pub sequence: u64,
    pub user: Principal,
    pub at: u64,
    /// `None` for an event that is newer than this crate.
    pub event: Option<NoticeEvent>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Notices {
    pub origin: String,
    pub notices: Vec<Notice>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct ConfirmNotices {
    pub origin: String,
    pub sequence: u64,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct TakeEmailCheck {
    pub ticket: ByteBuf,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct EmailToSend {
    pub email: String,
    pub expires_at: u64,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct SettleEmailCheck {
    pub ticket: ByteBuf,
    pub correct: bool,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub enum EmailVerdict {
    Verified,
    Wrong { attempts_left: u8 },
}
