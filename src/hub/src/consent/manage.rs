//! What the person sees of their connections, and changes in them outside a sign-in.

use super::{
    connection::{self, Connection, Open},
    decide,
    grant::{self, Grant, State},
    request::Want,
};
use crate::{
    Hub, Result,
    anchor::Person,
    claim::persona,
    history::{self, Entry},
    limits,
    signing::session,
};
use attribute_hub_types::api::{self, Action, Cause, Change, ConnectionPage, Consent, Revoke, UpdateConnection};
use candid::Principal;

/// Ten connections at every limit still fit into one reply.
const PAGE: usize = 10;

pub fn list(person: &Person, cursor: Option<u64>) -> Result<ConnectionPage<api::Connection>> {
    let (page, next) = person.read_page::<Connection>(cursor, PAGE);
    let connections = page.iter().map(|(_, connection)| describe(person, connection)).collect::<Result<_>>()?;
    Ok(ConnectionPage { connections, next })
}

pub fn update(
    person: &mut Person,
    UpdateConnection { origin, mut consent }: UpdateConnection,
) -> Result<api::Connection> {
    let mut open = Open::existing(person, &origin)?;
    let decisions = std::mem::take(&mut consent.decisions);
    if !consent.remember && !decisions.is_empty() {
        return Err(Cause::invalid("remember", "a decision outside a request is always remembered"));
    }
    apply_settings(person, &mut open, &consent)?;
    let mut entry = Entry::at_app(&open.connection.origin);
    for mut new in decide::grants(person, &wants_of(&open.connection.grants), decisions, false)? {
        // Picking another value does not prolong a grant that still runs.
        let old = grant::find(&open.connection.grants, &new.key);
        let running = old.filter(|old| old.is_in_force(new.state, person.now())).and_then(|old| old.expires_at);
        let privacy_url = old.and_then(|old| old.privacy_url.clone());
        new.expire_by(consent.expires_at.or(running));
        open.set_grant(person, Grant { privacy_url, ..new }, &mut entry)?;
    }
    open.save(person)?;
    history::record(person, entry);
    describe(person, &open.connection)
}

pub fn revoke(person: &mut Person, Revoke { origin, keys }: Revoke) -> Result<()> {
    limits::GRANTS.check(keys.len())?;
    let mut open = Open::existing(person, &origin)?;
    let mut entry = Entry::at_app(&open.connection.origin);
    let wants = wants_of(&open.connection.grants);
    for key in keys {
        let key = &decide::wanted(person, &wants, &key)?.key;
        revoke_key(person, &mut open, key, &mut entry)?;
    }
    open.save(person)?;
    history::record(person, entry);
    Ok(())
}

/// After it the app must ask again. For a remembered refusal, that is all that changes.
pub fn revoke_key(person: &mut Person, open: &mut Open, key: &str, entry: &mut Entry) -> Result<()> {
    match grant::find(&open.connection.grants, key).filter(|grant| grant.state != State::Revoked).cloned() {
        Some(old) => open.set_grant(person, Grant { state: State::Revoked, decided_at: person.now(), ..old }, entry),
        None => Ok(()),
    }
}

pub fn end_sessions(person: &mut Person, origin: &str) -> Result<()> {
    let origin = Open::existing(person, origin)?.connection.origin;
    session::end(person, |session| session.origin == origin);
    history::record(person, Entry::at_app(&origin).of(Action::SessionsEnded));
    Ok(())
}

/// For the connection's backend alone.
pub fn standing_keys(hub: &mut Hub, backend: Principal, user: Principal) -> Result<Vec<String>> {
    let (person, _, connection) = connection::of_backend(hub, backend, user)?;
    let standing = connection.grants.into_iter().filter(|grant| grant.standing_claim(&person).is_some());
    Ok(standing.map(|grant| grant.key).collect())
}

/// The parts of a consent that concern the whole connection.
pub(super) fn apply_settings(person: &mut Person, open: &mut Open, consent: &Consent) -> Result<()> {
    if consent.expires_at.is_some_and(|time| time <= person.now()) {
        return Err(Cause::invalid("expires_at", "it is in the past; times are in nanoseconds"));
    }
    if let Some(id) = consent.persona.clone().map(Change::into_option) {
        open.connection.persona = id.map(|id| persona::get(person, id)).transpose()?.map(|persona| persona.id);
    }
    if let Some(keep_updated) = consent.keep_updated {
        open.set_keep_updated(person, keep_updated);
    }
    open.connection.may_offer = consent.may_offer.or(open.connection.may_offer);
    Ok(())
}

/// The keys that have been asked for, with their purposes.
pub fn wants_of(grants: &[Grant]) -> Vec<Want> {
    grants.iter().map(|grant| Want { purpose: grant.purpose.clone(), ..Want::plain(&grant.key) }).collect()
}

fn describe(person: &Person, connection: &Connection) -> Result<api::Connection> {
    Ok(api::Connection {
        origin: connection.origin.to_string(),
        user: person.app(&connection.origin)?.user(),
        created_at: connection.created_at,
        last_used_at: connection.last_used_at,
        persona_id: connection.persona,
        backend: connection.backend,
        keep_updated: connection.keep_updated,
        may_offer: connection.may_offer == Some(true),
        grants: connection.grants.iter().map(|grant| grant.describe(person)).collect(),
        deliveries: connection.deliveries.iter().map(|delivery| delivery.describe()).collect(),
        sessions: session::count(person, &connection.origin),
    })
}
