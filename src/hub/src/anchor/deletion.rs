//! Deleting an anchor. Only its requests to erase outlive it.

use super::{Person, account::Account, key::Key};
use crate::{
    Hub, Result,
    claim::email_check,
    consent::removal,
    relation,
    signing::{pending::Scope, session},
    storage::{Job, Kind, RecordKey},
};
use attribute_hub_types::api::Cause;
use candid::Principal;

/// `anchor` repeats the caller's number, so that a page left open on another login deletes nothing.
pub fn delete(hub: &mut Hub, caller: Principal, anchor: u64) -> Result<()> {
    let person = Person::logged_in(hub, caller)?;
    if person.number != anchor {
        return Err(Cause::invalid("anchor", "it is not the one that the caller is signed in to"));
    }
    person.check_fresh(caller)?;
    erase(person)
}

/// Frees an account for linking elsewhere, if its anchor holds nothing that would be lost.
pub(super) fn delete_if_bare(hub: &mut Hub, anchor: u64) -> Result<()> {
    let records = hub.store.records.range(RecordKey::of_anchors(anchor, anchor), 3);
    let bare = records.iter().map(|(key, _)| key.kind).eq([Kind::Anchor, Kind::Account]);
    let person = Person::open(hub, anchor)?;
    if !bare || person.hub.registry.settings.admins.contains(&person.admin_id()?) {
        return Err(Cause::MethodInUse);
    }
    erase(person)
}

fn erase(mut person: Person) -> Result<()> {
    relation::end_where(&mut person, |_| true)?;
    removal::forget_all(&mut person)?;
    session::forget(&mut person, |_| true);
    email_check::close_where(&mut person, |_| true);
    person.end_logins(|_| true);
    for (id, account) in person.read_numbered::<Account>() {
        person.erase_account(id, &account);
    }
    for (id, key) in person.read_numbered::<Key>() {
        person.erase_key(id, &key);
    }
    let Person { hub, number, .. } = person;
    for (key, _) in hub.store.records.range(RecordKey::of_anchors(number, number), usize::MAX) {
        hub.store.records.remove(key);
    }
    hub.store.schedule.cancel(Job::Review(number));
    hub.store.update_totals(|totals| totals.anchors_deleted += 1);
    hub.signatures.withdraw(number, Scope::All);
    Ok(())
}
