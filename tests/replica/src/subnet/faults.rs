//! What tests can arrange: held messages, failures, repeatable randomness and mapped URLs.

use std::collections::{BTreeMap, BTreeSet};
use std::hash::{BuildHasher, RandomState};

use candid::Principal;
use sha2::{Digest, Sha256};

use super::{MANAGEMENT, Message, Origin, Subnet};
use crate::reject::{Cause, Reject};
use crate::wire::Hold;

pub struct Faults {
    pub raw_rand_failures: u64,
    /// How many callbacks of each canister still run before one traps.
    pub callback_traps: BTreeMap<Principal, u64>,
    /// Targets by URL prefix.
    pub url_map: BTreeMap<String, String>,
    holds: BTreeSet<Hold>,
    held: Vec<(Hold, Message)>,
    seed: u64,
    draws: u64,
}

impl Default for Faults {
    fn default() -> Self {
        Self {
            raw_rand_failures: 0,
            callback_traps: BTreeMap::new(),
            url_map: BTreeMap::new(),
            holds: BTreeSet::new(),
            held: Vec::new(),
            seed: RandomState::new().hash_one(()),
            draws: 0,
        }
    }
}

impl Faults {
    pub fn seed(&mut self, seed: u64) {
        (self.seed, self.draws) = (seed, 0);
    }

    pub fn hold(&mut self, hold: Hold) {
        self.holds.insert(hold);
    }

    pub fn held(&self, hold: Hold) -> u64 {
        self.held.iter().filter(|(by, _)| *by == hold).count() as u64
    }

    pub(super) fn raw_rand(&mut self) -> Result<Vec<u8>, Reject> {
        if self.raw_rand_failures > 0 {
            self.raw_rand_failures -= 1;
            return Err(Cause::Transient.with("raw_rand failed, as the test asked"));
        }
        self.draws += 1;
        let state = [self.seed.to_le_bytes(), self.draws.to_le_bytes()].concat();
        Ok(Sha256::digest(state).to_vec())
    }

    pub(super) fn traps_callback(&mut self, canister: Principal) -> bool {
        match self.callback_traps.get_mut(&canister) {
            Some(0) => self.callback_traps.remove(&canister).is_some(),
            Some(skip) => {
                *skip -= 1;
                false
            }
            None => false,
        }
    }
}

impl Subnet {
    pub fn release(&mut self, hold: Hold) {
        self.faults.holds.remove(&hold);
        let released = self.faults.held.extract_if(.., |(by, _)| *by == hold);
        self.queue.extend(released.map(|(_, message)| message));
    }

    pub(super) fn unless_held(&mut self, message: Message) -> Option<Message> {
        let hold = match &message {
            Message::Request(request) if matches!(request.origin, Origin::Call(_)) => {
                Some(Hold::CallsTo(request.callee))
            }
            Message::Response { call, .. } => {
                let call = self.calls.get(call);
                call.map(|call| match (call.callee, call.method.as_str()) {
                    (MANAGEMENT, "raw_rand") => Hold::RawRand,
                    (MANAGEMENT, "http_request") => Hold::Outcalls,
                    (callee, _) => Hold::ResponsesFrom(callee),
                })
            }
            _ => None,
        };
        match hold.filter(|hold| self.faults.holds.contains(hold)) {
            Some(hold) => {
                self.faults.held.push((hold, message));
                None
            }
            None => Some(message),
        }
    }
}
