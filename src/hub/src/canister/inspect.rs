//! Sheds updates before the hub pays for them. One node decides this, and canisters skip it, so every
//! method checks again.
//!
//! A call of its method's size is let through even if it will be refused, because its caller is owed a
//! typed error. The exception is a large one from someone who should have signed in first. Once refusals
//! have used up the day's cap, every call is rehearsed, which costs the hub nothing.

use super::{
    https,
    method::{Callers, Method},
    methods::{Listed, METHODS},
    state,
};
use crate::{
    Result,
    flows::hub::Hub,
    protocols::spelling::case_name,
    store::{budget::ledger::Call, limits},
};
use attribute_hub_types::api::Cause;
use candid::Principal;
use ic_cdk::api::{accept_message, is_controller, msg_arg_data, msg_caller, msg_method_name};

/// `icp` deploys locally as the anonymous principal unless it is told otherwise.
const WAY_TO_AN_ADMIN: &str = "It controls this hub, so it can name an admin: sign in at /admin for your admin id, then run \
    icp deploy hub --args '(opt record { settings = opt record { admins = opt vec { principal \"<admin id>\" } } })'";

#[ic_cdk::inspect_message]
fn inspect() {
    let name = msg_method_name();
    let Some(listed) = METHODS.iter().find(|listed| listed.rules.name == name) else {
        ic_cdk::trap(if name == https::TRANSFORM { https::FOR_THE_SYSTEM } else { "The hub has no such method." });
    };
    match state::read(|hub| admit(hub, listed, msg_caller(), &msg_arg_data())) {
        Ok(()) => accept_message(),
        Err(Cause::AnonymousCaller) if is_for_staff(listed) && is_controller(&Principal::anonymous()) => {
            ic_cdk::trap(format!("{} {WAY_TO_AN_ADMIN} (cause: AnonymousCaller)", Cause::AnonymousCaller))
        }
        // A reject has no type. By the name of its cause, a client can treat it as the error that it stands for.
        Err(refusal) => ic_cdk::trap(format!("{refusal} (cause: {})", case_name(&refusal))),
    }
}

fn is_for_staff(listed: &Listed) -> bool {
    matches!(listed.rules.callers, Callers::Admins | Callers::Staff)
}

fn admit(hub: &mut Hub, listed: &Listed, caller: Principal, argument: &[u8]) -> Result<()> {
    let (method, bytes) = (&listed.rules, argument.len());
    if method.is_query {
        return admit_query(method, caller, bytes);
    }
    method.check_caller(caller)?;
    method.size.check_leniently(bytes)?;

    let fits = method.size.check_own(bytes);
    let is_large = bytes > limits::ORDINARY_BYTES;
    let can_afford_refusals = hub.context.ledger.check_refusals().is_ok();
    let must_show_a_payer = is_large && method.needs_known_caller();
    if fits.is_ok() && can_afford_refusals && !must_show_a_payer {
        return Ok(());
    }
    hub.context.ledger.call = Call { is_large, is_rehearsal: true };
    let by_caller = method.admit_if_known(hub, caller);
    let caller_decides = hub.context.ledger.has_payer() || method.needs_known_caller();
    let outcome = if caller_decides { by_caller } else { (listed.rehearse)(hub, caller, argument) };
    if hub.context.ledger.has_payer() {
        return Ok(());
    }
    fits?;
    match outcome.and_then(|()| hub.prepare_commit()) {
        // Someone who has merely run out of budget is told until when.
        Err(Cause::RateLimited { .. }) if can_afford_refusals => Ok(()),
        other => other,
    }
}

/// A query that is sent as an update costs cycles, and leaves no trace by which anyone could be charged.
fn admit_query(method: &Method, caller: Principal, bytes: usize) -> Result<()> {
    if caller == Principal::anonymous() {
        return Err(Cause::AnonymousCaller);
    }
    method.size.check_own(bytes)?;
    if bytes > limits::ORDINARY_BYTES {
        return Err(Cause::invalid("call", "with an argument this large, call the method as a query"));
    }
    Ok(())
}
