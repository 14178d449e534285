//! Grants that follow their claim, because the person asked to keep an app or a person up to date.
//!
//! `release` always demands the pinned value. Following is the moving of that pin, here, where it is
//! also written into the history and told to the backend. Only a pin that moves causes a notice, so
//! an app that offers a value back starts no loop.

use super::{
    connection::{Connection, Open},
    grant::{Grant, State},
    request::parsed,
};
use crate::{
    anchor::Person,
    claim::{Claim, stored::StoredClaim},
    history::{self, Entry},
    notice::Event,
    relation::Relation,
    signing::pending::Scope,
};
use attribute_hub_types::{
    api::{Action, ClaimStatus},
    names,
};
use candid::Principal;

/// To be called once these claims have changed, lapsed or gone.
pub fn claims_changed(person: &mut Person, claims: &[u32]) {
    for claim in claims {
        person.hub.signatures.withdraw(person.number, Scope::Claim(*claim));
    }
    review(person);
}

/// Brings every following grant up to date.
pub fn review(person: &mut Person) {
    for (_, connection) in person.read_all::<Connection>().into_iter().filter(|(_, connection)| connection.keep_updated)
    {
        let Ok(app) = person.app(&connection.origin) else { continue };
        let mut open = Open { app, connection: connection.clone(), is_new: false };
        let mut entry = Entry::at_app(&connection.origin);
        for key in catch_up(person, &mut open.connection.grants, connection.backend, &mut entry) {
            open.notify(person, Event::Changed(key));
        }
        if open.connection != connection {
            person.write(open.app.id, &open.connection);
            history::record(person, entry);
        }
    }
    for (id, mut relation) in person.read_all::<Relation>() {
        let mut entry = relation.entry();
        if !catch_up(person, &mut relation.grants, None, &mut entry).is_empty() {
            person.write(id, &relation);
            history::record(person, entry);
        }
    }
}

/// Has the timer review the anchor when this grant or its claim expires.
pub fn watch(person: &mut Person, grant: &Grant) {
    if let Some(claim) = grant.standing_claim(person)
        && let Some(time) = claim.expires_at.into_iter().chain(grant.expires_at).min()
    {
        person.review_by(time);
    }
}

/// Points the following grants that name claim `old` at claim `new`, where that can meet their key.
/// `in_scope` picks them by their persona and their name. A review must follow. True if none was left behind.
pub fn redirect(person: &mut Person, in_scope: impl Fn(Option<u32>, &str) -> bool, old: u32, new: u32) -> bool {
    let mut all_moved = true;
    let mut move_pins = |person: &Person, persona: Option<u32>, grants: &mut [Grant]| {
        let mut moved = false;
        for grant in grants.iter_mut().filter(|grant| grant.follows) {
            let key = parsed(&grant.key);
            let Some(pin) = grant.pin.as_mut().filter(|pin| pin.claim == old && in_scope(persona, &key.name)) else {
                continue;
            };
            if person.claim(new, &key.name).is_some_and(|claim| claim.meets(&key)) {
                (pin.claim, moved) = (new, true);
            } else {
                all_moved = false;
            }
        }
        moved
    };
    for (id, mut connection) in person.read_all::<Connection>() {
        if move_pins(person, connection.persona, &mut connection.grants) {
            person.write(id, &connection);
        }
    }
    for (id, mut relation) in person.read_all::<Relation>() {
        if move_pins(person, None, &mut relation.grants) {
            person.write(id, &relation);
        }
    }
    all_moved
}

/// Moves the pins, and gives the keys that the other side has to hear about.
fn catch_up(person: &mut Person, grants: &mut [Grant], backend: Option<Principal>, entry: &mut Entry) -> Vec<String> {
    let mut news = Vec::new();
    for grant in grants.iter_mut().filter(|grant| grant.follows) {
        let Some(pin) = grant.pin else { continue };
        let key = parsed(&grant.key);
        let claim = person.claim(pin.claim, &key.name).filter(|_| grant.is_in_force(State::Allowed, person.now()));
        // A backend is not told its own word, nor that the person has yet to accept it.
        let is_own_word = |person: &Person, claim: &Claim| {
            let by_backend =
                |stated: &StoredClaim| stated.offered().is_some_and(|offered| Some(offered.issuer) == backend);
            person
                .stored_claims_named(names::stated(&key.name))
                .iter()
                .any(|stated| by_backend(stated) && stated.value == claim.value)
        };
        match claim {
            Some(claim) if claim.meets(&key) => {
                if grant.lapsed || !pin.has_value(&claim.value) || pin.level != claim.level {
                    entry.add(Action::Updated, &grant.key);
                    let is_echo = !grant.lapsed && !pin.has_value(&claim.value) && is_own_word(person, &claim);
                    news.extend((!is_echo).then(|| grant.key.clone()));
                    grant.move_pin(&claim, person.now());
                }
                watch(person, grant);
            }
            Some(claim) if claim.status == ClaimStatus::Offered && is_own_word(person, &claim) => {}
            _ if grant.lapsed => {}
            _ => {
                entry.add(Action::Lapsed, &grant.key);
                news.push(grant.key.clone());
                grant.lapsed = true;
            }
        }
    }
    news
}
