//! What the person sees of their apps, and changes in them outside a sign-in.

use super::{
    access::{act_or_take_back_as, read_as, take_back_as},
    hub::Hub,
};
use crate::{
    Result,
    claims::stored,
    identity::person::Person,
    sharing::{
        connection::{change::Connection, record, removal},
        decide::{self, Evidence},
        grant::{self, Grant},
        history::{self, Entry},
        removed,
        request::RequestedKey,
        session,
    },
    store::limits,
};
use attribute_hub_types::{
    Origin,
    api::{
        self, Action, ByOrigin, Cause, ConnectionPage, Consent, HistoryPage, PageRequest, RemovedConnection, Revoke,
        UpdateConnection,
    },
};
use candid::Principal;

pub fn list(hub: &mut Hub, caller: Principal, page: PageRequest) -> Result<ConnectionPage<api::Connection>> {
    read_as(hub, caller, |person| Ok(record::list(person, page.cursor)))
}

pub fn list_removed(hub: &mut Hub, caller: Principal, page: PageRequest) -> Result<ConnectionPage<RemovedConnection>> {
    read_as(hub, caller, |person| Ok(removed::list(person, page.cursor)))
}

pub fn list_history(hub: &mut Hub, caller: Principal, page: PageRequest) -> Result<HistoryPage> {
    read_as(hub, caller, |person| Ok(history::list(person, page.cursor)))
}

pub fn update(hub: &mut Hub, caller: Principal, arg: UpdateConnection) -> Result<api::Connection> {
    let UpdateConnection { origin, mut consent } = arg;
    act_or_take_back_as(hub, caller, only_narrows(&consent), |person| {
        let mut connection = Connection::open_existing(person, &origin)?;
        let decisions = std::mem::take(&mut consent.decisions);
        if !consent.remember && !decisions.is_empty() {
            return Err(Cause::invalid("remember", "a decision outside a request is always remembered"));
        }
        connection.apply_settings(person, &consent)?;
        let mut entry = Entry::at_app(&connection.record.origin);
        let keys = grant::keys_asked(&connection.record.grants);
        let decided = decide::grants(person, &keys, decisions, Evidence::NotAsked)?;
        let in_place = |new| in_place_of_old(new, &connection.record.grants, consent.expires_at, person.now());
        let answers = decided.into_iter().map(in_place).collect();
        connection.set_grants(person, answers, &mut entry)?;
        connection.save(person)?;
        history::record(person, entry);
        Ok(connection.record.describe(person))
    })
}

pub fn revoke(hub: &mut Hub, caller: Principal, Revoke { origin, keys }: Revoke) -> Result<()> {
    take_back_as(hub, caller, |person| {
        limits::GRANTS.check(keys.len())?;
        let mut connection = Connection::open_existing(person, &origin)?;
        let mut entry = Entry::at_app(&connection.record.origin);
        let asked = grant::keys_asked(&connection.record.grants);
        for spelling in keys {
            let key = &RequestedKey::spelt(person.registry(), &asked, &spelling)?.key;
            connection.revoke(person, key, &mut entry)?;
        }
        connection.save(person)?;
        history::record(person, entry);
        Ok(())
    })
}

pub fn end_sessions(hub: &mut Hub, caller: Principal, ByOrigin { origin }: ByOrigin) -> Result<()> {
    take_back_as(hub, caller, |person| {
        let origin = record::connected_origin(person, &origin)?;
        session::end_where(person, |session| session.origin == origin);
        record::note_sign_out(person, &origin);
        history::record(person, Entry::at_app(&origin).of(Action::SessionsEnded));
        Ok(())
    })
}

pub fn remove(hub: &mut Hub, caller: Principal, ByOrigin { origin }: ByOrigin) -> Result<()> {
    take_back_as(hub, caller, |person| {
        let origin = removal::remove(person, &origin)?;
        history::record(person, Entry::at_app(&origin).of(Action::Removed));
        if let Some(forgotten) = removal::forget_surplus(person) {
            delete_claims_offered_through(person, &forgotten);
        }
        Ok(())
    })
}

fn only_narrows(consent: &Consent) -> bool {
    let switches_something_on = consent.keep_updated == Some(true) || consent.may_offer == Some(true);
    !switches_something_on && consent.persona.is_none() && decide::are_all_refusals(&consent.decisions)
}

/// Picking another value neither prolongs a grant that still runs, nor changes whose policy it was under.
/// Nor does it hand the app that value.
fn in_place_of_old(mut new: Grant, grants: &[Grant], expires_at: Option<u64>, now: u64) -> Grant {
    let old = grant::find(grants, &new.key);
    let runs_until = old.filter(|old| old.is_in_force(new.state, now)).and_then(|old| old.expires_at);
    new.expire_by(expires_at.or(runs_until));
    new.lapsed = old.is_none_or(|old| old.lapsed || !old.is_continued_by(&new));
    new.privacy_url = old.and_then(|old| old.privacy_url.clone());
    new
}

/// For an app that the hub has forgotten: its issuer could no longer withdraw them.
fn delete_claims_offered_through(person: &mut Person, app: &Origin) {
    for claim in stored::all(person).iter().filter(|claim| claim.is_offered_through(app)) {
        stored::delete(person, claim);
    }
}
