//! Letting a caller in: who they are, and whether they have budget left.

use super::hub::Hub;
use crate::{
    Result,
    identity::{login, payer, person::Person},
    store::{
        budget::{bill::Errand, tallies::Tally},
        ids::MethodId,
        limits,
    },
};
use attribute_hub_types::api::{Cause, Settings};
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

/// For a call that can do either.
pub fn act_or_take_back_as<T>(
    hub: &mut Hub,
    caller: Principal,
    only_takes_back: bool,
    act: impl FnOnce(&mut Person) -> Result<T>,
) -> Result<T> {
    if only_takes_back { take_back_as(hub, caller, act) } else { act_as(hub, caller, act) }
}

/// Puts the running message on the bill of the caller's anchor, and does no more.
pub fn admit_login(hub: &mut Hub, caller: Principal) -> Result<()> {
    admitted(hub, caller, Errand::Usual).map(drop)
}

/// Passes a controller, a listed admin, or a login of an anchor whose admin id is listed, and gives whom
/// the log is to name. A controller could install any code, so it is an admin without being listed.
pub fn admit_admin(hub: &mut Hub, caller: Principal) -> Result<Principal> {
    let admin = staff(hub, caller).filter(|staff| staff.is_admin).ok_or(Cause::NotAdmin)?;
    hub.context.ledger.admit_operator().map(|()| admin.id)
}

/// Passes a caretaker too.
pub fn admit_staff(hub: &mut Hub, caller: Principal) -> Result<Staff> {
    let staff = staff(hub, caller).ok_or(Cause::NotAdmin)?;
    hub.context.ledger.admit_operator().map(|()| staff)
}

/// An admin or a caretaker.
pub struct Staff {
    /// As the settings list them.
    pub id: Principal,
    pub is_admin: bool,
}

fn staff(hub: &mut Hub, caller: Principal) -> Option<Staff> {
    if (hub.is_controller)(&caller) {
        return Some(Staff { id: caller, is_admin: true });
    }
    let admin_id = login::open(&mut hub.context, caller).ok().map(|(person, _)| person.admin_id());
    let Settings { admins, caretakers, .. } = &hub.context.registry.settings;
    let listed_in = |list: &[Principal]| [Some(caller), admin_id].into_iter().flatten().find(|id| list.contains(id));
    let admin = listed_in(admins).map(|id| Staff { id, is_admin: true });
    admin.or_else(|| listed_in(caretakers.as_deref()?).map(|id| Staff { id, is_admin: false }))
}

/// For a caller who has signed in by that method.
pub(super) fn admit_by(person: &mut Person, method: MethodId, errand: Errand) -> Result<()> {
    let payer = payer::of(person);
    payer::admit_person(person, payer, method, errand)
}

fn admitted(hub: &mut Hub, caller: Principal, errand: Errand) -> Result<Person<'_>> {
    let (mut person, login) = login::open(&mut hub.context, caller)?;
    admit_by(&mut person, login.method, errand)?;
    Ok(person)
}

fn within_rate(mut person: Person) -> Result<Person> {
    let payer = payer::id(&person);
    person.ledger().take(&limits::CALLS, payer, Tally::Calls)?;
    Ok(person)
}
