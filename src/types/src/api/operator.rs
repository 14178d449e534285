//! What operators set: providers, definitions, issuers, settings and caps.

use super::Change;
use candid::{CandidType, Principal};
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

#[derive(CandidType, Serialize, Deserialize, Clone, Copy, Debug, PartialEq, Eq)]
pub enum ResponseMode {
    Fragment,
    FormPost,
}

#[derive(CandidType, Deserialize, Clone, Copy, Debug, PartialEq, Eq)]
pub enum Flow {
    Hybrid,
    Code,
}

#[derive(CandidType, Serialize, Deserialize, Clone, Copy, Debug, PartialEq, Eq)]
pub enum ClientAuth {
    Basic,
    Post,
}

#[derive(CandidType, Deserialize, Clone, Debug, Default, PartialEq, Eq)]
pub struct ProviderConfig {
    pub issuer: String,
    pub client_id: String,
    pub name: String,
    pub jwks_uri: Option<String>,
    pub authorization_endpoint: Option<String>,
    pub short_name: Option<String>,
    pub implicit_consent: Option<bool>,
    pub weight: Option<u8>,
    pub response_mode: Option<ResponseMode>,
    pub seed_keys: Option<String>,
    pub email_domains: Option<Vec<String>>,
    pub confirm_lock_out: Option<bool>,
    pub flow: Option<Flow>,
    pub scopes: Option<Vec<String>>,
    pub client_secret: Option<String>,
    pub client_auth: Option<ClientAuth>,
    pub token_endpoint: Option<String>,
    pub userinfo_endpoint: Option<String>,
}

#[derive(CandidType, Serialize, Deserialize, Clone, Debug, Default, PartialEq, Eq)]
pub struct ProviderOverrides {
    pub jwks_uri: Option<String>,
    pub authorization_endpoint: Option<String>,
    pub token_endpoint: Option<String>,
    pub userinfo_endpoint: Option<String>,
    pub response_mode: Option<ResponseMode>,
    pub client_auth: Option<ClientAuth>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct CodeFlow {
    pub redirect_path: String,
    pub token_endpoint: Option<String>,
    pub userinfo_endpoint: Option<String>,
    pub has_secret: bool,
    pub names_issuer: bool,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Provider {
    pub issuer: String,
    pub name: String,
    pub key_ids: Vec<String>,
    pub client_id: String,
    pub short_name: Option<String>,
    pub jwks_uri: Option<String>,
    pub authorization_endpoint: Option<String>,
    pub response_type: String,
    pub response_mode: ResponseMode,
    pub scope: String,
    pub selects_account: bool,
    pub implicit_consent: bool,
    pub weight: u8,
    pub keys_fetched_at: Option<u64>,
    pub fetch_failure: Option<String>,
    pub email_domains: Option<Vec<String>>,
    pub code_flow: Option<CodeFlow>,
    pub overrides: Option<ProviderOverrides>,
    pub warning: Option<String>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct RemoveProvider {
    pub issuer: String,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct DropProviderKey {
    pub issuer: String,
    pub key_id: String,
}

#[derive(CandidType, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Field {
    pub name: String,
    pub label: String,
    pub required: bool,
}

#[derive(CandidType, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub enum Shape {
    Text,
    Number,
    Date,
    YesNo,
    Email,
    Phone,
    Structure(Vec<Field>),
}

#[derive(CandidType, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Definition {
    pub name: String,
    pub label: String,
    pub shape: Option<Shape>,
    pub self_assertable: bool,
    pub half_life_days: Option<u32>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct RemoveDefinition {
    pub name: String,
}

#[derive(CandidType, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Issuer {
    pub id: Principal,
    pub label: String,
    pub weight: u8,
    pub names: Vec<String>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct RemoveIssuer {
    pub id: Principal,
}

#[derive(CandidType, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Mailer {
    pub id: Principal,
    pub url: String,
}

#[derive(CandidType, Serialize, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Settings {
    pub admins: Vec<Principal>,
    pub mailer: Option<Mailer>,
    pub new_anchors_per_hour: u32,
    pub domains: Vec<String>,
    pub caretakers: Option<Vec<Principal>>,
    pub verification_days: Option<u32>,
}

#[derive(CandidType, Deserialize, Clone, Debug, Default, PartialEq, Eq)]
pub struct SettingsChange {
    pub admins: Option<Vec<Principal>>,
    pub mailer: Option<Change<Mailer>>,
    pub new_anchors_per_hour: Option<u32>,
    pub domains: Option<Vec<String>>,
    pub caretakers: Option<Vec<Principal>>,
    pub verification_days: Option<u32>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub enum Switch {
    NewAnchors,
    MailedCodes,
    ImplicitConsent { issuer: String },
    Provider { issuer: String, confirm_lock_out: bool },
    ProviderKey { issuer: String, key_id: String, confirm_lock_out: bool },
    Issuer { id: Principal },
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct AdminLog {
    pub entries: Vec<String>,
    pub next: Option<u64>,
    pub certificate: Option<ByteBuf>,
    pub witness: ByteBuf,
}

/// An amount of each thing that is dear: the most for one day, or what has been used.
#[derive(CandidType, Serialize, Deserialize, Clone, Copy, Debug, PartialEq, Eq)]
pub struct DailyCaps {
    pub mails: u64,
    pub key_refreshes: u64,
    pub provider_calls: u64,
    pub stored_bytes: u64,
    pub work_cycles: u64,
    pub refusal_cycles: u64,
}

#[derive(CandidType, Deserialize, Clone, Debug, Default, PartialEq, Eq)]
pub struct DailyCapsChange {
    pub mails: Option<u64>,
    pub key_refreshes: Option<u64>,
    pub provider_calls: Option<u64>,
    pub stored_bytes: Option<u64>,
    pub work_cycles: Option<u64>,
    pub refusal_cycles: Option<u64>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct ParkedJob {
    pub kind: String,
    pub parked_at: u64,
    pub provider: Option<String>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct Workload {
    pub caps: DailyCaps,
    pub used_today: DailyCaps,
    pub parked_jobs: u64,
    pub first_parked: Vec<ParkedJob>,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct RestartedJobs {
    pub restarted: u64,
    pub still_parked: u64,
}

/// The argument of an install or an upgrade.
#[derive(CandidType, Deserialize, Clone, Debug, Default, PartialEq, Eq)]
pub struct Config {
    pub settings: Option<SettingsChange>,
    pub providers: Option<Vec<ProviderConfig>>,
}
