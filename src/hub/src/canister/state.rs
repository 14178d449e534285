//! The one copy of the state, and the ways in which an endpoint reaches it.

use super::timer;
use crate::{
    Hub, Result,
    anchor::{self, Person},
    http::{metrics::Counters, site::Site},
    registry::settings::check_admin,
    signing::pending::Proof,
};
use attribute_hub_types::api::{Cause, Error};
use candid::Principal;
use ic_cdk::api::{certified_data_set, data_certificate, is_controller, msg_caller, time};
use std::cell::RefCell;

pub type Reply<T> = std::result::Result<T, Error>;

pub struct State {
    pub hub: Hub,
    pub site: Site,
    pub counters: Counters,
}

thread_local! {
    static STATE: RefCell<Option<State>> = const { RefCell::new(None) };
}

pub fn install(state: State) {
    STATE.set(Some(state));
}

pub fn with_state<T>(use_state: impl FnOnce(&mut State) -> T) -> T {
    STATE.with_borrow_mut(|state| use_state(state.as_mut().expect("an install or an upgrade sets the state")))
}

/// For a query, whose changes the IC throws away.
pub fn read<T>(call: impl FnOnce(&mut Hub) -> Result<T>) -> Result<T> {
    with_state(|state| state.hub.transact(time(), call))
}

/// For an update: afterwards the certified data and the timer are brought up to date.
pub fn change<T>(call: impl FnOnce(&mut Hub) -> Result<T>) -> Result<T> {
    with_state(|state| {
        let result = state.hub.transact(time(), call);
        if state.hub.signatures.take_changed() {
            certify(state);
        }
        if state.hub.store.schedule.take_changed() {
            timer::arm(&state.hub);
        }
        result
    })
}

/// Ends an update.
pub fn reply<T>(result: Result<T>) -> Reply<T> {
    result.inspect_err(|cause| with_state(|state| state.counters.refused(cause))).map_err(Error::from)
}

/// `inspect_message` sheds the anonymous caller too, but only one node runs it.
pub fn caller() -> Result<Principal> {
    Some(msg_caller()).filter(|caller| *caller != Principal::anonymous()).ok_or(Cause::AnonymousCaller)
}

pub fn caller_reads<T>(call: impl FnOnce(&mut Hub, Principal) -> Result<T>) -> Reply<T> {
    Ok(read(|hub| call(hub, caller()?))?)
}

pub fn caller_acts<T>(call: impl FnOnce(&mut Hub, Principal) -> Result<T>) -> Reply<T> {
    reply(change(|hub| call(hub, caller()?)))
}

pub fn login_reads<T>(call: impl FnOnce(&Person) -> Result<T>) -> Reply<T> {
    caller_reads(|hub, caller| anchor::read_as(hub, caller, call))
}

pub fn login_acts<T>(call: impl FnOnce(&mut Person) -> Result<T>) -> Reply<T> {
    caller_acts(|hub, caller| anchor::act_as(hub, caller, call))
}

pub fn admin_acts<T>(call: impl FnOnce(&mut Hub) -> Result<T>) -> Reply<T> {
    caller_acts(|hub, caller| admit_admin(hub, caller).and_then(|()| call(hub)))
}

/// A controller could install any code, so it is an admin without being listed.
pub fn admit_admin(hub: &mut Hub, caller: Principal) -> Result<()> {
    if is_controller(&caller) { Ok(()) } else { check_admin(hub, caller) }
}

pub fn proof() -> Result<Proof> {
    let certificate =
        data_certificate().ok_or_else(|| Cause::invalid("call", "only a query call can fetch signatures"))?;
    Ok(Proof { certificate, pages_hash: with_state(|state| state.site.hash()) })
}

/// The certified data is a fork of the labels `http_expr` and `sig`.
pub fn certify(state: &State) {
    certified_data_set(ic_certification::fork_hash(&state.site.hash(), &state.hub.signatures.hash()));
}

/// After the settings have changed.
pub fn publish_domains() {
    with_state(|state| {
        state.site.set_domains(&state.hub.registry.settings.domains);
        certify(state);
    });
}
