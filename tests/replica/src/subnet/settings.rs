//! A canister's settings, and `canister_status`, which shows them.

use std::collections::BTreeMap;

use candid::{CandidType, Deserialize, Nat, Principal};
use serde_bytes::ByteBuf;

use super::canister::{Canister, Status};
use crate::cost;
use crate::reject::{Cause, Reject};

#[derive(Clone)]
pub struct Settings {
    pub controllers: Vec<Principal>,
    /// In seconds.
    pub freezing_threshold: u64,
    /// 0 for none.
    pub wasm_memory_limit: u64,
    pub wasm_memory_threshold: u64,
    pub variables: BTreeMap<String, String>,
    pub log_visibility: Visibility,
    pub snapshot_visibility: Visibility,
}

#[derive(CandidType, Clone, Deserialize)]
pub enum Visibility {
    #[serde(rename = "controllers")]
    Controllers,
    #[serde(rename = "public")]
    Public,
    #[serde(rename = "allowed_viewers")]
    AllowedViewers(Vec<Principal>),
}

impl Visibility {
    /// Whether it lets this caller in without being a controller.
    pub fn admits(&self, caller: Principal) -> bool {
        match self {
            Self::Controllers => false,
            Self::Public => true,
            Self::AllowedViewers(viewers) => viewers.contains(&caller),
        }
    }

    fn has_too_many_viewers(&self) -> bool {
        matches!(self, Self::AllowedViewers(viewers) if viewers.len() > 10)
    }
}

/// The settings that have an effect here. Any others are accepted and ignored.
#[derive(CandidType, Default, Deserialize)]
pub struct SettingsChange {
    controllers: Option<Vec<Principal>>,
    freezing_threshold: Option<Nat>,
    wasm_memory_limit: Option<Nat>,
    wasm_memory_threshold: Option<Nat>,
    environment_variables: Option<Vec<Variable>>,
    log_visibility: Option<Visibility>,
    snapshot_visibility: Option<Visibility>,
}

#[derive(CandidType, Deserialize)]
struct Variable {
    name: String,
    value: String,
}

impl Settings {
    pub fn new(controller: Principal) -> Self {
        Self {
            controllers: vec![controller],
            freezing_threshold: 30 * 86_400,
            wasm_memory_limit: 3 << 30,
            wasm_memory_threshold: 0,
            variables: BTreeMap::new(),
            log_visibility: Visibility::Controllers,
            snapshot_visibility: Visibility::Controllers,
        }
    }

    pub fn changed(&self, change: SettingsChange) -> Result<Self, Reject> {
        let invalid = |what: &str| Cause::BadManagementCall.with(format!("Invalid settings: {what}"));
        let number = |new: Option<Nat>, old: u64| match new {
            Some(new) => u64::try_from(new.0).map_err(|_| invalid("a number is too large")),
            None => Ok(old),
        };
        let mut settings = self.clone();
        settings.freezing_threshold = number(change.freezing_threshold, self.freezing_threshold)?;
        settings.wasm_memory_limit = number(change.wasm_memory_limit, self.wasm_memory_limit)?;
        settings.wasm_memory_threshold = number(change.wasm_memory_threshold, self.wasm_memory_threshold)?;
        settings.log_visibility = change.log_visibility.unwrap_or(settings.log_visibility);
        settings.snapshot_visibility = change.snapshot_visibility.unwrap_or(settings.snapshot_visibility);
        if settings.log_visibility.has_too_many_viewers() || settings.snapshot_visibility.has_too_many_viewers() {
            return Err(invalid("more than 10 allowed viewers"));
        }
        settings.controllers = change.controllers.unwrap_or(settings.controllers);
        if settings.controllers.len() > 10 {
            return Err(invalid("more than 10 controllers"));
        }
        if let Some(variables) = change.environment_variables {
            let count = variables.len();
            let too_long = |v: &Variable| v.name.len() > 128 || v.value.len() > 128;
            if count > 20 || variables.iter().any(too_long) {
                return Err(invalid("at most 20 environment variables of 128 bytes"));
            }
            settings.variables = variables.into_iter().map(|v| (v.name, v.value)).collect();
            if settings.variables.len() != count {
                return Err(invalid("an environment variable appears twice"));
            }
        }
        Ok(settings)
    }
}

#[derive(CandidType)]
pub struct StatusReport {
    status: Status,
    ready_for_migration: bool,
    version: u64,
    settings: SettingsReport,
    module_hash: Option<ByteBuf>,
    memory_size: Nat,
    memory_metrics: MemoryMetrics,
    cycles: Nat,
    reserved_cycles: Nat,
    idle_cycles_burned_per_day: Nat,
    query_stats: QueryStats,
}

#[derive(CandidType)]
struct SettingsReport {
    controllers: Vec<Principal>,
    compute_allocation: Nat,
    memory_allocation: Nat,
    freezing_threshold: Nat,
    reserved_cycles_limit: Nat,
    minimum_incoming_canister_call_cycles: Nat,
    log_visibility: Visibility,
    log_memory_limit: Nat,
    snapshot_visibility: Visibility,
    status_visibility: Visibility,
    wasm_memory_limit: Nat,
    wasm_memory_threshold: Nat,
    environment_variables: Vec<Variable>,
}

#[derive(CandidType, Default)]
struct MemoryMetrics {
    wasm_memory_size: Nat,
    stable_memory_size: Nat,
    global_memory_size: Nat,
    wasm_binary_size: Nat,
    custom_sections_size: Nat,
    canister_history_size: Nat,
    wasm_chunk_store_size: Nat,
    snapshots_size: Nat,
    log_memory_store_size: Nat,
}

#[derive(CandidType, Default)]
struct QueryStats {
    num_calls_total: Nat,
    num_instructions_total: Nat,
    request_payload_bytes_total: Nat,
    response_payload_bytes_total: Nat,
}

impl Canister {
    pub fn report(&self) -> StatusReport {
        let settings = self.settings.clone();
        let variable = |(name, value)| Variable { name, value };
        StatusReport {
            status: self.status,
            ready_for_migration: false,
            version: self.version,
            settings: SettingsReport {
                controllers: settings.controllers,
                compute_allocation: Nat::default(),
                memory_allocation: Nat::default(),
                freezing_threshold: settings.freezing_threshold.into(),
                reserved_cycles_limit: 5_000_000_000_000_u64.into(),
                minimum_incoming_canister_call_cycles: Nat::default(),
                log_visibility: settings.log_visibility,
                log_memory_limit: 4_096_u64.into(),
                snapshot_visibility: settings.snapshot_visibility,
                status_visibility: Visibility::Controllers,
                wasm_memory_limit: settings.wasm_memory_limit.into(),
                wasm_memory_threshold: settings.wasm_memory_threshold.into(),
                environment_variables: settings.variables.into_iter().map(variable).collect(),
            },
            module_hash: self.instance.as_ref().map(|i| ByteBuf::from(i.code.hash)),
            memory_size: self.memory_bytes().into(),
            memory_metrics: MemoryMetrics {
                wasm_memory_size: self.heap_bytes().into(),
                stable_memory_size: self.stable.size_in_bytes().into(),
                wasm_binary_size: self.module_bytes().into(),
                wasm_chunk_store_size: self.chunk_bytes().into(),
                snapshots_size: self.snapshot_bytes().into(),
                ..MemoryMetrics::default()
            },
            cycles: self.balance.into(),
            reserved_cycles: Nat::default(),
            idle_cycles_burned_per_day: cost::storage(self.memory_bytes(), 86_400).into(),
            query_stats: QueryStats::default(),
        }
    }
}
