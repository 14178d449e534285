//! An address that is being verified by a mailed code.
//!
//! The mailer derives the code from the ticket and a secret of its own, and the page sends the typed
//! code to the mailer. So neither the code nor an attempt at it passes through the canister, which
//! only keeps count.

use super::stored::{self, Author, StoredClaim};
use crate::{
    Result,
    identity::person::Person,
    store::{
        event::AnchorEvent,
        ids::{AnchorNumber, EmailCheckId},
        limits::MINUTE,
        path::{Kind, Lookup},
        table::Table,
        transaction::Store,
        value::StoredValue,
    },
};
use attribute_hub_types::{Value, names, signed::Hash};
use candid::Principal;
use serde::{Deserialize, Serialize};
use std::rc::Rc;

const CHECKS: Table<EmailCheckId, EmailCheck> = Table::new(Kind::EmailCheck);
const LIFETIME: u64 = 10 * MINUTE;
const ATTEMPTS: u8 = 5;

#[derive(Serialize, Deserialize)]
pub struct EmailCheck {
    pub email: String,
    lookup: Lookup,
    pub expires_at: u64,
    /// The mailer has taken it.
    pub sent: bool,
    attempts_left: u8,
}

/// Gives the ticket, and when it expires.
pub fn start(person: &mut Person, email: String) -> (Hash, u64) {
    let id: EmailCheckId = person.next_id();
    let ticket = person.new_secret("email check", id.0);
    let (lookup, expires_at) = (Lookup::email_check(&ticket), person.now() + LIFETIME);
    CHECKS.put(person, id, &EmailCheck { email, lookup, expires_at, sent: false, attempts_left: ATTEMPTS });
    CHECKS.link(person, lookup, id);
    person.record(AnchorEvent::ExpiresAt(expires_at));
    (ticket, expires_at)
}

pub fn find(store: &Store, ticket: &[u8]) -> Option<(AnchorNumber, EmailCheckId)> {
    CHECKS.find(store, Lookup::email_check(ticket))
}

pub fn unexpired(person: &Person, id: EmailCheckId) -> Option<EmailCheck> {
    CHECKS.get(person, id).filter(|check| person.now() < check.expires_at)
}

pub fn mark_sent(person: &mut Person, id: EmailCheckId, check: EmailCheck) {
    CHECKS.put(person, id, &EmailCheck { sent: true, ..check });
}

/// Gives how many attempts are left.
pub fn note_wrong_code(person: &mut Person, id: EmailCheckId, mut check: EmailCheck) -> u8 {
    check.attempts_left -= 1;
    if check.attempts_left == 0 {
        close(person, id, &check);
    } else {
        CHECKS.put(person, id, &check);
    }
    check.attempts_left
}

/// Turns the check into a claim of the mailer's, or renews the one that there is.
pub fn confirm(person: &mut Person, id: EmailCheckId, check: EmailCheck, mailer: Principal) -> Result<()> {
    close(person, id, &check);
    let (value, author) = (StoredValue::of(&Value::Text(check.email)), Author::Mailer(mailer));
    let is_confirmed = |claim: &Rc<StoredClaim>| matches!(claim.author, Author::Mailer(_)) && claim.value == value;
    match stored::named(person, names::EMAIL).into_iter().find(is_confirmed) {
        Some(old) => {
            stored::replace(person, StoredClaim { issued_at: person.now(), author, ..Rc::unwrap_or_clone(old) })
        }
        None => stored::add(person, names::EMAIL, value, author)?,
    };
    Ok(())
}

pub fn close_expired(person: &mut Person) {
    for (id, check) in CHECKS.all(person) {
        if check.expires_at <= person.now() {
            close(person, id, &check);
        } else {
            person.record(AnchorEvent::ExpiresAt(check.expires_at));
        }
    }
}

/// For a deleted anchor. False if there was none left.
pub fn erase_one(person: &mut Person) -> bool {
    let Some((id, check)) = CHECKS.first(person) else { return false };
    close(person, id, &check);
    true
}

fn close(person: &mut Person, id: EmailCheckId, check: &EmailCheck) {
    CHECKS.remove(person, id);
    CHECKS.unlink(person, check.lookup);
}
