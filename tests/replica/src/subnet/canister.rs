//! One canister's state, apart from the calls it has made.

use std::collections::{BTreeMap, VecDeque};

use candid::{CandidType, Deserialize, Principal};

use super::Origin;
use super::settings::Settings;
use super::snapshot::{Snapshot, SnapshotId};
use crate::clock::SECOND;
use crate::cost;
use crate::reject::{Cause, Reject};
use crate::wasm::message::{Effects, SenderInfo};
use crate::wasm::{Instance, StableMemory};
use crate::wire::CanisterInfo;

const KEPT_PRINTS: usize = 1_000;

/// A chunk store, by SHA-256.
pub type Chunks = BTreeMap<[u8; 32], Vec<u8>>;

#[derive(CandidType, Clone, Copy, Deserialize, Eq, PartialEq)]
pub enum Status {
    #[serde(rename = "running")]
    Running = 1,
    #[serde(rename = "stopping")]
    Stopping = 2,
    #[serde(rename = "stopped")]
    Stopped = 3,
}

pub struct Canister {
    pub id: Principal,
    pub status: Status,
    /// It only ever grows: no snapshot, reinstall or uninstall sets it back.
    pub version: u64,
    pub settings: Settings,
    pub balance: u128,
    pub instance: Option<Instance>,
    pub stable: StableMemory,
    pub certified_data: Vec<u8>,
    /// 0 while it is not set.
    pub timer: u64,
    pub timer_not_before: u64,
    pub next_heartbeat: u64,
    pub contexts: BTreeMap<u64, CallContext>,
    /// How many calls await a response, by callee.
    pub open_calls: BTreeMap<Principal, usize>,
    /// Who waits for the canister to stop, and until when.
    pub stop_requests: Vec<(Origin, u64)>,
    pub chunks: Chunks,
    pub snapshots: BTreeMap<SnapshotId, Snapshot>,
    /// Index, time and text.
    pub prints: VecDeque<(u64, u64, String)>,
    next_print: u64,
    storage_paid_until: u64,
}

/// A call that the canister is serving. It stays open until its own calls have all come back.
pub struct CallContext {
    /// `None` once answered, and for a timer.
    pub origin: Option<Origin>,
    pub caller: Principal,
    pub sender_info: SenderInfo,
    pub method: String,
    pub deadline: u64,
    pub cycles: u128,
    pub open_calls: usize,
    pub instructions: u64,
}

impl Canister {
    pub fn new(id: Principal, settings: Settings, balance: u128, now: u64) -> Self {
        Self {
            id,
            status: Status::Running,
            version: 0,
            settings,
            balance,
            instance: None,
            stable: StableMemory::default(),
            certified_data: Vec::new(),
            timer: 0,
            timer_not_before: 0,
            next_heartbeat: 0,
            contexts: BTreeMap::new(),
            open_calls: BTreeMap::new(),
            stop_requests: Vec::new(),
            chunks: Chunks::new(),
            snapshots: BTreeMap::new(),
            prints: VecDeque::new(),
            next_print: 0,
            storage_paid_until: now,
        }
    }

    pub fn exports(&self, name: &str) -> bool {
        let instance = self.instance.as_ref();
        instance.is_some_and(|instance| instance.code.exports(name))
    }

    /// The effects of a message that changes nothing.
    pub fn effects(&self) -> Effects {
        Effects {
            balance: self.balance,
            certified_data: self.certified_data.clone(),
            timer: self.timer,
            ..Effects::default()
        }
    }

    pub fn adopt(&mut self, effects: &Effects) {
        self.balance = effects.balance;
        self.certified_data.clone_from(&effects.certified_data);
        self.timer = effects.timer;
        self.version += 1;
    }

    pub fn check_runs(&self) -> Result<(), Reject> {
        let id = self.id;
        match self.status {
            Status::Stopped => Err(Cause::Stopped.with(format!("Canister {id} is stopped"))),
            Status::Stopping => Err(Cause::Stopping.with(format!("Canister {id} is stopping"))),
            Status::Running if self.instance.is_none() => {
                Err(Cause::NoModule.with(format!("Canister {id} contains no Wasm module")))
            }
            Status::Running => Ok(()),
        }
    }

    pub fn check_controller(&self, caller: Principal) -> Result<(), Reject> {
        if self.settings.controllers.contains(&caller) {
            return Ok(());
        }
        let message = format!("{caller} is not a controller of canister {}", self.id);
        Err(Cause::NotController.with(message))
    }

    /// Checks that spending the cycles would not freeze the canister.
    pub fn check_affords(&self, cycles: u128) -> Result<(), Reject> {
        let affords = self.balance >= self.frozen_cycles() + cycles;
        affords.then_some(()).ok_or_else(|| Reject::out_of_cycles(self.id))
    }

    /// Checks that the canister would not be frozen if it used this much memory in all.
    pub fn check_affords_memory(&self, bytes: u64) -> Result<(), Reject> {
        let affords = self.balance >= cost::storage(bytes, self.settings.freezing_threshold);
        affords.then_some(()).ok_or_else(|| Reject::out_of_cycles(self.id))
    }

    pub fn frozen_cycles(&self) -> u128 {
        cost::storage(self.memory_bytes(), self.settings.freezing_threshold)
    }

    /// For a change that comes from outside the canister's own messages.
    pub fn set_balance(&mut self, cycles: u128) {
        self.balance = cycles;
        self.version += 1;
    }

    pub fn replace_stable(&mut self, stable: StableMemory) {
        self.stable = stable;
        self.version += 1;
    }

    pub fn pay(&mut self, cycles: u128) {
        self.balance = self.balance.saturating_sub(cycles);
    }

    pub fn pay_for_storage(&mut self, now: u64) {
        let seconds = now.saturating_sub(self.storage_paid_until) / SECOND;
        self.storage_paid_until += seconds * SECOND;
        self.pay(cost::storage(self.memory_bytes(), seconds));
    }

    pub fn heap_bytes(&self) -> u64 {
        self.instance.as_ref().map_or(0, Instance::heap_bytes)
    }

    pub fn module_bytes(&self) -> u64 {
        self.instance.as_ref().map_or(0, |i| i.code.sent.len() as u64)
    }

    pub fn chunk_bytes(&self) -> u64 {
        (self.chunks.len() as u64) << 20
    }

    pub fn snapshot_bytes(&self) -> u64 {
        self.snapshots.values().map(Snapshot::size).sum()
    }

    pub fn memory_bytes(&self) -> u64 {
        self.heap_bytes()
            + self.stable.size_in_bytes()
            + self.module_bytes()
            + self.chunk_bytes()
            + self.snapshot_bytes()
    }

    pub fn print(&mut self, now: u64, lines: impl IntoIterator<Item = String>) {
        for line in lines {
            eprintln!("[{}] {line}", self.id);
            self.prints.push_back((self.next_print, now, line));
            self.next_print += 1;
            if self.prints.len() > KEPT_PRINTS {
                self.prints.pop_front();
            }
        }
    }

    pub fn info(&self) -> CanisterInfo {
        CanisterInfo {
            heap_bytes: self.heap_bytes(),
            stable_bytes: self.stable.size_in_bytes(),
            cycles: self.balance,
            open_call_contexts: self.contexts.len() as u64,
            timer_ns: (self.timer != 0).then_some(self.timer),
        }
    }
}
