//! Users' update calls: whether they get in, and what became of them.

use candid::Principal;

use super::{MANAGEMENT, Message, Origin, Request, Subnet, system_canisters};
use crate::clock::MINUTE;
use crate::cost;
use crate::reject::{Reject, Response};
use crate::wasm::message::SenderInfo;

/// Until there are this many, outcomes are kept: a test may ask for one days later.
const KEPT_REQUESTS: usize = 20_000;

pub type RequestId = [u8; 32];

/// A user's call or query, already authenticated.
#[derive(Clone)]
pub struct Ingress {
    pub sender: Principal,
    pub sender_info: SenderInfo,
    pub canister: Principal,
    pub method: String,
    pub arg: Vec<u8>,
}

pub struct IngressRecord {
    pub sender: Principal,
    pub canister: Principal,
    pub effective_canister: Principal,
    pub expiry: u64,
    pub response: Option<Response>,
}

impl Subnet {
    /// Queues the call, unless it has been seen before. `size` is that of the signed request.
    pub fn submit(
        &mut self,
        id: RequestId,
        call: Ingress,
        effective_canister: Principal,
        expiry: u64,
        size: u64,
    ) -> Result<(), Reject> {
        if self.ingress.contains_key(&id) {
            return Ok(());
        }
        if call.canister == MANAGEMENT {
            self.admit_management(&call)?;
        } else if !system_canisters::contains(call.canister) {
            let canister = self.canister(call.canister)?;
            canister.check_affords(cost::ingress(size))?;
            canister.check_runs()?;
            self.inspect(&call)?;
            self.existing(call.canister).pay(cost::ingress(size));
        }

        self.forget_old_requests();
        let record =
            IngressRecord { sender: call.sender, canister: call.canister, effective_canister, expiry, response: None };
        self.ingress.insert(id, record);
        self.queue.push_back(Message::Request(Request {
            origin: Origin::Ingress(id),
            caller: call.sender,
            sender_info: call.sender_info,
            callee: call.canister,
            method: call.method,
            arg: call.arg,
            cycles: 0,
            deadline: 0,
            ingress_bytes: size,
        }));
        Ok(())
    }

    fn forget_old_requests(&mut self) {
        if self.ingress.len().is_multiple_of(KEPT_REQUESTS) {
            let now = self.clock.now();
            let is_wanted = |r: &IngressRecord| r.response.is_none() || r.expiry + 5 * MINUTE > now;
            self.ingress.retain(|_, record| is_wanted(record));
        }
    }
}
