//! What a message sees of the system while it runs, and what it asks the system to do.

use std::collections::BTreeMap;
use std::sync::Arc;

use candid::Principal;

use super::heap::Heap;
use super::stable::StableMemory;
use crate::cost;
use crate::reject::Response;

/// The kinds of execution, as bits, under the names in the spec's overview of imports.
pub mod context {
    pub type Context = u16;

    pub const START: Context = 1;
    /// `canister_init` and `canister_post_upgrade`.
    pub const I: Context = 1 << 1;
    /// `canister_pre_upgrade`.
    pub const G: Context = 1 << 2;
    /// An update method.
    pub const U: Context = 1 << 3;
    /// A query method, replicated.
    pub const RQ: Context = 1 << 4;
    /// A query method, not replicated.
    pub const NRQ: Context = 1 << 5;
    /// An outcall's transform.
    pub const TQ: Context = 1 << 6;
    /// A composite query method.
    pub const CQ: Context = 1 << 7;
    /// A reply callback.
    pub const RY: Context = 1 << 8;
    /// A reject callback.
    pub const RT: Context = 1 << 9;
    /// A cleanup callback.
    pub const C: Context = 1 << 10;
    /// `canister_inspect_message`.
    pub const F: Context = 1 << 11;
    /// A timer or a heartbeat.
    pub const T: Context = 1 << 12;

    pub const ALWAYS: Context = Context::MAX;
    pub const NOT_START: Context = !START;
    pub const REPLICATED: Context = START | I | G | U | RQ | RY | RT | C | T;
}

#[derive(Clone, Debug, Default)]
pub struct SenderInfo {
    pub data: Vec<u8>,
    pub signer: Vec<u8>,
}

#[derive(Clone)]
pub struct Input {
    pub context: context::Context,
    pub instruction_limit: u64,
    pub time: u64,

    pub caller: Principal,
    pub sender_info: SenderInfo,
    pub method: String,
    pub arg: Vec<u8>,
    pub reject_code: u8,
    pub reject_message: String,
    pub deadline: u64,
    pub cycles_refunded: u128,
    pub may_respond: bool,
    /// What earlier messages of the same call context have executed.
    pub earlier_instructions: u64,
    pub certificate: Option<Vec<u8>>,

    pub canister: Principal,
    pub status: u64,
    pub version: u64,
    pub controllers: Vec<Principal>,
    pub variables: BTreeMap<String, String>,
    /// The part of the balance that the canister cannot spend.
    pub frozen_cycles: u128,
    /// How many calls await a response, by callee.
    pub open_calls: BTreeMap<Principal, usize>,
    pub subnet: Principal,
    pub root_key: Vec<u8>,
}

/// Starts out as the canister's state, and counts only if the message does not trap.
#[derive(Clone, Default)]
pub struct Effects {
    pub balance: u128,
    pub cycles_available: u128,
    pub certified_data: Vec<u8>,
    pub timer: u64,
    pub response: Option<Response>,
    pub calls: Vec<Call>,
    pub accepted: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Closure {
    pub function: u64,
    pub env: u64,
}

#[derive(Clone)]
pub struct Call {
    pub callee: Principal,
    pub method: String,
    pub arg: Vec<u8>,
    pub cycles: u128,
    pub timeout_seconds: Option<u64>,
    pub on_reply: Closure,
    pub on_reject: Closure,
    pub on_cleanup: Option<Closure>,
}

impl Call {
    pub fn fee(&self) -> u128 {
        cost::call((self.method.len() + self.arg.len()) as u64)
    }
}

/// The state behind the system calls of one running message.
pub struct Execution {
    pub input: Input,
    pub effects: Effects,
    pub heap: Arc<Heap>,
    pub stable: StableMemory,
    pub reply: Vec<u8>,
    pub call: Option<Call>,
    pub prints: Vec<String>,
    /// Instructions executed when the current system call began.
    pub executed: u64,
    /// Instructions that the current system call has run up beyond its base.
    pub surcharge: u64,
}
