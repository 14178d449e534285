//! Drives `probe.wat`.

use std::fmt::Debug;
use std::ops::Deref;

use candid::Principal;
use stand_in_client::{CallError, PendingCall, Replica, anonymous};

pub const IC: Principal = Principal::management_canister();
pub const NO_ARGS: &[u8] = b"DIDL\0\0";

pub fn module(pointer: &str) -> Vec<u8> {
    wat::parse_str(include_str!("probe.wat").replace("PTR", pointer)).unwrap()
}

pub struct Probe {
    pub replica: Replica,
    pub id: Principal,
}

impl Deref for Probe {
    type Target = Replica;

    fn deref(&self) -> &Replica {
        &self.replica
    }
}

#[derive(Debug, Default, PartialEq)]
pub struct Counts {
    pub global: u64,
    pub stable: u64,
    pub heap: u64,
    pub timers: u64,
    pub cleanups: u64,
}

impl Counts {
    pub fn all(count: u64) -> Self {
        Self { global: count, stable: count, heap: count, ..Self::default() }
    }

    pub fn parse(reply: &[u8]) -> Self {
        let at = |index: usize| u64::from_le_bytes(reply[index * 8..][..8].try_into().unwrap());
        Self { global: at(0), stable: at(1), heap: at(2), timers: at(3), cleanups: at(4) }
    }
}

/// A call for the probe to make.
pub struct Forward<'a> {
    pub callee: Principal,
    pub method: &'a str,
    pub arg: &'a [u8],
    pub cycles: u64,
    pub timeout: u32,
}

impl<'a> Forward<'a> {
    pub fn to(callee: Principal, method: &'a str) -> Self {
        Self { callee, method, arg: NO_ARGS, cycles: 0, timeout: 0 }
    }

    pub fn encode(&self) -> Vec<u8> {
        let lengths = [self.callee.as_slice().len() as u8, self.method.len() as u8];
        let mut bytes = [&self.cycles.to_le_bytes()[..], &self.timeout.to_le_bytes(), &lengths].concat();
        bytes.extend(self.callee.as_slice());
        bytes.resize(46, 0);
        bytes.extend(self.method.as_bytes());
        bytes.resize(110, 0);
        bytes.extend(self.arg);
        bytes
    }
}

/// What the probe's callback got: a reply, or a reject's code and text.
pub type Forwarded = Result<Vec<u8>, (u8, String)>;

impl Probe {
    pub fn new() -> Self {
        Self::on(Replica::start(), "i32")
    }

    pub fn on(replica: Replica, pointer: &str) -> Self {
        let id = replica.deploy(&module(pointer), &[]).unwrap();
        Self { replica, id }
    }

    pub fn both_widths() -> [Self; 2] {
        ["i32", "i64"].map(|pointer| Self::on(Replica::start(), pointer))
    }

    pub fn deploy_another(&self) -> Principal {
        self.deploy(&module("i32"), &[]).unwrap()
    }

    pub fn call(&self, method: &str, arg: &[u8]) -> Result<Vec<u8>, CallError> {
        self.update(&anonymous(), self.id, method, arg)
    }

    pub fn ask(&self, method: &str, arg: &[u8]) -> Result<Vec<u8>, CallError> {
        self.query(&anonymous(), self.id, method, arg)
    }

    pub fn counts(&self) -> Counts {
        self.counts_of(self.id)
    }

    pub fn counts_of(&self, id: Principal) -> Counts {
        Counts::parse(&self.query(&anonymous(), id, "counts", &[]).unwrap())
    }

    pub fn set_timer_in(&self, seconds: u64) {
        self.call("set_timer", &(self.time_ns() + seconds * 1_000_000_000).to_le_bytes()).unwrap();
    }

    pub fn forward(&self, call: Forward) -> Forwarded {
        forwarded(self.call("forward", &call.encode()).unwrap())
    }

    /// Returns when the call has got as far as it can.
    pub fn begin_forward(&self, call: Forward) -> PendingCall {
        let pending = self.submit(&anonymous(), self.id, "forward", &call.encode()).unwrap();
        self.wait_until_idle();
        pending
    }

    pub fn end_forward(&self, pending: &PendingCall) -> Forwarded {
        forwarded(self.await_call(pending).unwrap())
    }
}

pub fn forwarded(reply: Vec<u8>) -> Forwarded {
    match reply[0] {
        0 => Ok(reply[1..].to_vec()),
        code => Err((code, String::from_utf8(reply[1..].to_vec()).unwrap())),
    }
}

#[track_caller]
pub fn assert_rejected(result: Result<impl Debug, CallError>, expected_code: u64, text: &str) {
    match result {
        Err(CallError::Rejected { code, message, .. }) if code == expected_code && message.contains(text) => {}
        other => panic!("expected a reject {expected_code} with `{text}`, got {other:?}"),
    }
}

#[track_caller]
pub fn assert_refused(result: Result<impl Debug, CallError>, text: &str) {
    match result {
        Err(CallError::Refused { status: 400..500, message }) if message.contains(text) => {}
        other => panic!("expected a refusal with `{text}`, got {other:?}"),
    }
}

#[track_caller]
pub fn assert_bounced(result: Forwarded, expected_code: u8, text: &str) {
    match result {
        Err((code, message)) if code == expected_code && message.contains(text) => {}
        other => panic!("expected a reject callback {expected_code} with `{text}`, got {other:?}"),
    }
}
