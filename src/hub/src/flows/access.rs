//! Letting a caller in: who they are, and whether they have budget left.

use super::hub::Hub;
use crate::{
    Result,
    identity::{login, payer, person::Person},
    store::{
        budget::{
            bill::{Actor, Errand},
            tallies::Tally,
        },
        limits,
    },
};
use attribute_hub_types::api::Cause;
use candid::Principal;

/// Runs `read` on the anchor of which `caller` is a login.
pub fn read_as<T>(hub: &mut Hub, caller: Principal, read: impl FnOnce(&Person) -> Result<T>) -> Result<T> {
    let (person, _) = login::open(&mut hub.context, caller)?;
    read(&person)
}

/// Runs `act` on the anchor of which `caller` is a login, on that anchor's budget and within its rate.
pub fn act_as<T>(hub: &mut Hub, caller: Principal, act: impl FnOnce(&mut Person) -> Result<T>) -> Result<T> {
    within_rate(admitted(hub, caller, Errand::Usual)?)?.run(act)
}

/// Like `act_as`, for a call that only takes something back. None of the hub's caps can refuse it.
pub fn take_back_as<T>(hub: &mut Hub, caller: Principal, act: impl FnOnce(&mut Person) -> Result<T>) -> Result<T> {
    within_rate(admitted(hub, caller, Errand::TakingBack)?)?.run(act)
}

/// Puts the running message on the bill of the caller's anchor, and does no more.
pub fn admit_login(hub: &mut Hub, caller: Principal) -> Result<()> {
    admitted(hub, caller, Errand::Usual).map(drop)
}

/// Passes a controller, a listed admin, or a login of an anchor whose admin id is listed. A controller
/// could install any code, so it is an admin without being listed.
pub fn admit_admin(hub: &mut Hub, caller: Principal) -> Result<()> {
    let is_admin = (hub.is_controller)(&caller)
        || hub.context.registry.settings.admins.contains(&caller)
        || login::open(&mut hub.context, caller).is_ok_and(|(person, _)| person.is_admin());
    if is_admin { hub.context.ledger.admit_operator() } else { Err(Cause::NotAdmin) }
}

fn admitted(hub: &mut Hub, caller: Principal, errand: Errand) -> Result<Person<'_>> {
    let (mut person, login) = login::open(&mut hub.context, caller)?;
    payer::admit(&mut person, Actor::Person(login.method), errand)?;
    Ok(person)
}

fn within_rate(mut person: Person) -> Result<Person> {
    let payer = payer::id(&person);
    person.ledger().take(&limits::CALLS, payer, Tally::Calls)?;
    Ok(person)
}
