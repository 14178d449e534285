//! Serving one call: its size, its Candid, its flow, its reply and its bill.
//!
//! A refusal is a reply or a reject, and never a trap, which would take the bill back with it.

use super::{
    method::{Answer, Callers, Method},
    price,
    state::{self, COUNTERS},
    wire,
};
use crate::{
    Result,
    flows::hub::Hub,
    sharing::outbox::is_canister,
    store::{budget::ledger::Call, limits},
};
use candid::{Principal, utils::ArgumentDecoder};
use ic_cdk::api::{in_replicated_execution, instruction_counter, msg_arg_data, msg_caller, msg_reject, msg_reply};

/// An update whose argument has been read, and that has yet to be answered.
pub struct Update {
    method: Method,
    pub caller: Principal,
    /// The size of its argument, until that has been paid for.
    unpaid_bytes: usize,
    is_large: bool,
}

pub fn query<A, T, R>(method: Method, flow: impl FnOnce(&mut Hub, Principal, A) -> Result<T>)
where
    A: for<'b> ArgumentDecoder<'b> + 'static,
    R: Answer<T>,
{
    let (bytes, caller, is_unpaid) = (msg_arg_data(), msg_caller(), in_replicated_execution());
    let fits = if is_unpaid { method.size.check_own(bytes.len()) } else { limits::ARGUMENT_BYTES.check(bytes.len()) };
    if let Err(too_large) = fits {
        return msg_reject(too_large.to_string());
    }
    let may_call = method
        .check_caller(caller)
        .and_then(|()| if is_unpaid { state::read(|hub| method.check_known(hub, caller)) } else { Ok(()) });
    if let Err(refusal) = may_call {
        return send::<T, R>(Err(refusal));
    }
    let arguments = match decode_in_time(&bytes) {
        Ok(arguments) => arguments,
        Err(reason) => return msg_reject(reason),
    };
    let result = state::read(|hub| {
        if is_unpaid {
            let ceiling = (method.callers != Callers::Backends).then_some(limits::UNPAID_READ);
            hub.context.store.effort.go_unpaid(ceiling);
        }
        flow(hub, caller, arguments)
    });
    send::<T, R>(result);
}

pub fn update<A, T, R>(method: Method, flow: impl FnOnce(&mut Hub, Principal, A) -> Result<T>)
where
    A: for<'b> ArgumentDecoder<'b> + 'static,
    R: Answer<T>,
{
    if let Some((update, arguments)) = Update::receive::<A, T, R>(method) {
        let result = update.run(|hub| flow(hub, update.caller, arguments));
        update.answer::<T, R>(result);
    }
}

impl Update {
    /// `None` if the call has been refused, and answered.
    pub fn receive<A: for<'b> ArgumentDecoder<'b> + 'static, T, R: Answer<T>>(method: Method) -> Option<(Self, A)> {
        let bytes = msg_arg_data();
        let is_large = bytes.len() > limits::ORDINARY_BYTES;
        let update = Self { method, caller: msg_caller(), unpaid_bytes: bytes.len(), is_large };
        if let Err(too_large) = update.check_size() {
            update.reject(&too_large.to_string());
            return None;
        }
        if let Err(refusal) = update.check_before_decoding() {
            update.answer::<T, R>(Err(refusal));
            return None;
        }
        match decode_in_time(&bytes) {
            Ok(arguments) => Some((update, arguments)),
            Err(reason) => {
                update.reject(reason);
                None
            }
        }
    }

    /// Runs one transaction of this call.
    pub fn run<T>(&self, flow: impl FnOnce(&mut Hub) -> Result<T>) -> Result<T> {
        state::change(|hub| {
            hub.context.ledger.call = Call { is_large: self.is_large, is_rehearsal: false };
            flow(hub)
        })
    }

    /// Charges for a first try that was refused, before the call waits and other messages run.
    pub fn settle_first_try(&mut self) {
        price::settle_update(std::mem::take(&mut self.unpaid_bytes), true);
    }

    pub fn answer<T, R: Answer<T>>(self, result: Result<T>) {
        COUNTERS.with_borrow_mut(|counters| match &result {
            Ok(_) => counters.served(self.method.name),
            Err(cause) => counters.refused(cause),
        });
        // Nobody is known to have sent a form, so each counts as a refusal does.
        let counts_as_refused = result.is_err() || self.method.callers == Callers::Anyone;
        self.find_a_payer();
        send::<T, R>(result);
        price::settle_update(self.unpaid_bytes, counts_as_refused);
    }

    /// The inspection lets more through only for one who pays, but a canister's calls skip it.
    fn check_size(&self) -> Result<()> {
        let size = self.method.size;
        if is_canister(self.caller) {
            size.check_own(self.unpaid_bytes)
        } else {
            size.check_leniently(self.unpaid_bytes)
        }
    }

    fn check_before_decoding(&self) -> Result<()> {
        self.run(|hub| {
            self.method.check_caller(self.caller)?;
            if is_canister(self.caller) {
                self.check_uninspected(hub)?;
            }
            if self.is_large { self.method.admit_by_caller(hub, self.caller).unwrap_or(Ok(())) } else { Ok(()) }
        })
    }

    fn check_uninspected(&self, hub: &mut Hub) -> Result<()> {
        // Once refusals have used up their cap, the inspection tries each sign-in first, for free.
        if self.method.callers == Callers::Newcomers {
            hub.context.ledger.check_refusals()?;
        }
        self.method.check_known(hub, self.caller)
    }

    /// For what is not the method's Candid: there is no type to answer in.
    fn reject(self, reason: &str) {
        msg_reject(reason);
        self.find_a_payer();
        price::settle_update(self.unpaid_bytes, true);
    }

    /// For a call whose flow has named none, or was refused before it could.
    fn find_a_payer(&self) {
        if !state::with_hub(|hub| hub.context.ledger.has_payer()) {
            self.run(|hub| self.method.admit_if_known(hub, self.caller)).ok();
        }
    }
}

/// The decoder's own quota is too coarse to leave a flow its share of the message's bound.
fn decode_in_time<A: for<'b> ArgumentDecoder<'b> + 'static>(bytes: &[u8]) -> std::result::Result<A, &'static str> {
    let arguments = wire::decode(bytes)?;
    if instruction_counter() <= limits::DECODING { Ok(arguments) } else { Err(wire::UNREADABLE) }
}

fn send<T, R: Answer<T>>(result: Result<T>) {
    match R::of(result) {
        Ok(answer) => msg_reply(wire::encode(answer)),
        Err(refusal) => msg_reject(refusal.to_string()),
    }
}
