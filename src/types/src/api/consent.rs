//! The consent screen, its answers, and the grants and history that they leave.

use super::{AppRequest, Change, Persona, Shape, Ticket};
use crate::{Level, Value};
use candid::{CandidType, Principal};
use serde::{Deserialize, Serialize};

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct SourceLabel {
    pub id: String,
    pub label: String,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct EvidenceSource {
    pub issuer: Principal,
    pub label: String,
}

/// One value that can meet a key, with all the claims that agree on it.
#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Candidate {
    pub claim_ids: Vec<u32>,
    pub value: Value,
    pub level: Level,
    pub quality: u8,
    pub sources: Vec<SourceLabel>,
    pub relay: bool,
    pub by_helper: bool,
    pub meets_demand: bool,
    pub evidence: Vec<EvidenceSource>,
    pub verified_at: Option<u64>,
}

/// A value that would meet a key if it were verified again.
#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Renewal {
    pub claim_id: u32,
    pub value: Value,
    pub verified_at: u64,
    pub by: Option<RenewedBy>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub enum RenewedBy {
    Provider { issuer: String, name: String },
    MailedCode,
    Issuer { app: String, label: String },
}

#[derive(CandidType, Serialize, Deserialize, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Typing {
    SelfAsserted,
    MustVerify,
    Impossible,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Question {
    pub key: String,
    pub name: String,
    pub label: String,
    pub shape: Option<Shape>,
    pub purpose: Option<String>,
    pub required: bool,
    pub candidates: Vec<Candidate>,
    pub typing: Typing,
    pub last_claim_id: Option<u32>,
    pub declined: bool,
    pub answered: bool,
    pub renewals: Option<Vec<Renewal>>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Prompt {
    pub origin: String,
    pub first_visit: bool,
    pub questions: Vec<Question>,
    pub personas: Vec<Persona>,
    pub persona_id: Option<u32>,
    pub backend: Option<Principal>,
    pub keep_updated: bool,
    pub asks_to_offer: bool,
    pub privacy_url: Option<String>,
    pub can_mail_codes: bool,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub enum Choice {
    Refuse,
    Claim { id: u32, value: Value },
    Typed(Value),
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Decision {
    pub key: String,
    pub choice: Choice,
    pub evidence: Option<Vec<Principal>>,
}

#[derive(CandidType, Deserialize, Clone, Debug, Default, PartialEq, Eq)]
pub struct Consent {
    pub decisions: Vec<Decision>,
    pub remember: bool,
    pub expires_at: Option<u64>,
    pub persona: Option<Change<u32>>,
    pub keep_updated: Option<bool>,
    pub may_offer: Option<bool>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Authorize {
    pub app: AppRequest,
    pub consent: Option<Consent>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct GetPrompt {
    pub app: AppRequest,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub enum Outcome {
    Prepared(Ticket),
    ConsentNeeded(Prompt),
}

#[derive(CandidType, Serialize, Deserialize, Clone, Copy, Debug, PartialEq, Eq)]
pub enum GrantStatus {
    Allowed,
    Paused,
    Used,
    Expired,
    Refused,
    Revoked,
    Withheld,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Grant {
    pub key: String,
    pub label: String,
    pub status: Option<GrantStatus>,
    pub value: Option<Value>,
    pub claim_id: Option<u32>,
    pub level: Option<Level>,
    pub implicit: bool,
    pub decided_at: u64,
    pub expires_at: Option<u64>,
    pub purpose: Option<String>,
    pub privacy_url: Option<String>,
    pub evidence: Vec<Principal>,
}

#[derive(CandidType, Serialize, Deserialize, Clone, Copy, Debug, PartialEq, Eq)]
pub enum DeliveryStatus {
    Pending,
    Confirmed,
    GivenUp,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Delivery {
    pub key: Option<String>,
    pub queued_at: u64,
    pub status: Option<DeliveryStatus>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Connection {
    pub origin: String,
    pub user: Principal,
    pub created_at: u64,
    pub last_used_at: u64,
    pub persona_id: Option<u32>,
    pub backend: Option<Principal>,
    pub keep_updated: bool,
    pub may_offer: bool,
    pub grants: Vec<Grant>,
    pub deliveries: Vec<Delivery>,
    pub sessions: u32,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct RemovedConnection {
    pub origin: String,
    pub removed_at: u64,
    pub erasure: Option<Delivery>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct ConnectionPage<T> {
    pub connections: Vec<T>,
    pub next: Option<u64>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct UpdateConnection {
    pub origin: String,
    pub consent: Consent,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Revoke {
    pub origin: String,
    pub keys: Vec<String>,
}

#[derive(CandidType, Serialize, Deserialize, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    SignedIn,
    Granted,
    GrantedImplicitly,
    Shared,
    Refused,
    Revoked,
    Updated,
    Lapsed,
    Removed,
    SessionsEnded,
    Offered,
    Withdrawn,
    Invited,
    Accepted,
    Viewed,
    Edited,
    Ended,
    MethodAdded,
    MethodRemoved,
    CorrectionUndone,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct HistoryEvent {
    pub action: Option<Action>,
    pub keys: Vec<String>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct HistoryEntry {
    pub at: u64,
    pub times: u32,
    pub origin: Option<String>,
    pub person: Option<String>,
    pub events: Vec<HistoryEvent>,
    pub method: Option<String>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct HistoryPage {
    pub entries: Vec<HistoryEntry>,
    pub next: Option<u64>,
}
