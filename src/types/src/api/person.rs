//! Signing in, and what a person keeps at the hub.

use super::{AppRequest, Outcome, SourceLabel};
use crate::{Level, Value};
use candid::{CandidType, Principal};
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

// The two arguments that hold an ID token have no `Debug`, so that none ends up in a log.
#[derive(CandidType, Deserialize, Clone, Default)]
pub struct SignInOpenId {
    pub id_token: String,
    pub salt: ByteBuf,
    pub unsigned_name: Option<String>,
    pub unsigned_name_parts: Option<NameParts>,
    pub access_token: Option<String>,
    pub app: Option<AppRequest>,
    pub implicit_consent: Option<bool>,
}

#[derive(CandidType, Deserialize, Clone, Default)]
pub struct LinkOpenId {
    pub id_token: String,
    pub salt: ByteBuf,
    pub unsigned_name: Option<String>,
    pub unsigned_name_parts: Option<NameParts>,
    pub access_token: Option<String>,
}

#[derive(CandidType, Deserialize, Clone, Default)]
pub struct NameParts {
    pub given: Option<String>,
    pub family: Option<String>,
}

#[derive(CandidType, Deserialize, Clone, Default)]
pub struct RedeemCode {
    pub issuer: String,
    pub code: String,
    pub code_verifier: String,
    pub redirect_uri: String,
    pub salt: ByteBuf,
}

#[derive(CandidType, Deserialize, Clone)]
pub struct Redeemed {
    pub id_token: String,
    pub access_token: Option<String>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct SignInKey {
    pub login_key: ByteBuf,
    pub app: Option<AppRequest>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct SignUp {
    pub key: NewKey,
    pub app: Option<AppRequest>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct SignedIn {
    pub anchor: u64,
    pub login_expires_at: u64,
    pub app: Option<Outcome>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct SignOut {
    pub everywhere: bool,
}

#[derive(CandidType, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub enum KeyKind {
    Passkey { credential_id: ByteBuf },
    RecoveryPhrase,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct NewKey {
    pub public_key: ByteBuf,
    pub label: String,
    pub kind: KeyKind,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct FindPasskey {
    pub credential_id: ByteBuf,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct FoundPasskey {
    pub public_key: ByteBuf,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub enum MethodKind {
    OpenId { issuer: String, email: Option<String> },
    Passkey { credential_id: ByteBuf },
    RecoveryPhrase,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Method {
    pub id: u32,
    pub label: String,
    pub added_at: u64,
    pub kind: Option<MethodKind>,
}

/// The person's wishes. The hub certifies them and cannot enforce them.
#[derive(CandidType, Serialize, Deserialize, Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Terms {
    pub do_not_sell_or_share: bool,
    pub retention_days: Option<u32>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Me {
    pub anchor: u64,
    pub created_at: u64,
    pub login_expires_at: u64,
    pub fresh_until: u64,
    pub methods: Vec<Method>,
    pub terms: Terms,
    pub admin_id: Principal,
    pub is_admin: bool,
    pub can_mail_codes: bool,
    pub is_caretaker: Option<bool>,
    pub always_ask: Option<bool>,
    pub method_changes: Option<Vec<MethodChange>>,
}

#[derive(CandidType, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct MethodChange {
    pub at: u64,
    pub added: bool,
    pub label: String,
    /// The label of the method that whoever made the change had signed in with.
    pub by_method: String,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct SetAlwaysAsk {
    pub always_ask: bool,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct DeleteAnchor {
    pub anchor: u64,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct ExportChunk {
    pub chunk: String,
    pub next: Option<u64>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct ImportData {
    pub file: ByteBuf,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Imported {
    pub claims: u32,
    pub personas: u32,
    pub skipped: u32,
}

#[derive(CandidType, Serialize, Deserialize, Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClaimStatus {
    Active,
    Offered,
    Inactive,
    Expired,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Claim {
    pub key: String,
    pub value: Value,
    pub id: u32,
    pub name: String,
    pub label: String,
    pub source: SourceLabel,
    pub level: Level,
    pub status: Option<ClaimStatus>,
    pub issued_at: u64,
    pub expires_at: Option<u64>,
    pub derived: bool,
    pub relay: bool,
    pub by_helper: bool,
    pub offered_by: Option<String>,
    pub replaces_claim_id: Option<u32>,
    pub replaced_claim_id: Option<u32>,
    pub verified_at: Option<u64>,
    pub verified_until: Option<u64>,
    pub no_longer_stated: Option<bool>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct SetClaim {
    pub id: Option<u32>,
    pub name: String,
    pub value: Value,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct SetClaimActive {
    pub id: u32,
    pub value: Value,
    pub active: bool,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct StartEmailCheck {
    pub email: String,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct EmailCheck {
    pub ticket: ByteBuf,
    pub mailer_url: String,
    pub expires_at: u64,
}

#[derive(CandidType, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct PersonaDefault {
    pub name: String,
    pub claim_id: u32,
}

#[derive(CandidType, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Persona {
    pub id: u32,
    pub name: String,
    pub icon: String,
    pub defaults: Vec<PersonaDefault>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct SetPersona {
    pub id: Option<u32>,
    pub name: String,
    pub icon: String,
    pub defaults: Vec<PersonaDefault>,
}
