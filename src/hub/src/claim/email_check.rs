//! Verifying an address by a mailed code.
//!
//! The mailer derives the code from the ticket and a secret of its own, and the page sends the typed
//! code to the mailer. So neither the code nor an attempt at it passes through the canister, which
//! only keeps count.

use super::{
    normalise,
    stored::{Author, StoredClaim},
};
use crate::{
    Hub, Result,
    anchor::Person,
    limits::{self, Bucket, DAY, MINUTE},
    secret::short_id,
    storage::{Kind, Lookup, Record},
};
use attribute_hub_types::{
    Value,
    api::{self, Cause, EmailToSend, EmailVerdict},
    names,
    signed::sha256,
};
use candid::Principal;
use serde::{Deserialize, Serialize};
use std::collections::BTreeMap;

const LIFETIME: u64 = 10 * MINUTE;
const ATTEMPTS: u8 = 5;

#[derive(Serialize, Deserialize)]
pub struct EmailCheck {
    email: String,
    lookup: Lookup,
    expires_at: u64,
    sent: bool,
    attempts_left: u8,
}

/// By a salted hash of the address. It lives on the heap, where no address outlasts its rate, and the
/// hub's overall rate of mail bounds it.
#[derive(Default)]
pub struct AddressRates(BTreeMap<u64, Bucket>);

pub fn start(person: &mut Person, email: &str) -> Result<api::EmailCheck> {
    let now = person.now();
    let mailer_url = person.hub.registry.settings.mailer.as_ref().ok_or(Cause::NoMailer)?.url.clone();
    let email = normalise::value(&person.hub.registry, names::EMAIL, &Value::text(email))?;
    let email = email.as_text().unwrap_or_default().to_owned();
    limits::MAILS_OF_AN_ANCHOR.take(&mut person.anchor.mails, now)?;
    // Anyone can make anchors with passkeys, and must not use up everyone else's share with them.
    let is_newcomer = person.accounts().is_empty() && now < person.anchor.created_at + DAY;
    person.hub.store.update_totals(|totals| {
        limits::MAILS.take(if is_newcomer { &mut totals.mails_of_newcomers } else { &mut totals.mails }, now)
    })?;
    let id = person.next_id();
    let salt = person.hub.salt()?;
    let ticket = salt.derive("email check", &[&person.number.to_be_bytes(), &id.to_be_bytes()]);
    let mailbox = short_id(&salt.derive("mailbox", &[&sha256(mailbox(&email).as_bytes())]));
    // Last of all that can fail, because the heap is not rolled back.
    let rates = &mut person.hub.address_rates.0;
    rates.retain(|_, bucket| !bucket.is_full(now));
    limits::MAILS_TO_AN_ADDRESS.take(rates.entry(mailbox).or_default(), now)?;

    let (lookup, expires_at) = (Lookup::email_check(&ticket), now + LIFETIME);
    person.write(id, &EmailCheck { email, lookup, expires_at, sent: false, attempts_left: ATTEMPTS });
    person.index::<EmailCheck>(lookup, id);
    person.review_by(expires_at);
    Ok(api::EmailCheck { ticket: ticket.to_vec().into(), mailer_url, expires_at })
}

pub fn take(hub: &mut Hub, mailer: Principal, ticket: &[u8]) -> Result<EmailToSend> {
    let (mut person, id, check) = open(hub, mailer, ticket, false)?;
    let to_send = EmailToSend { email: check.email.clone(), expires_at: check.expires_at };
    person.write(id, &EmailCheck { sent: true, ..check });
    Ok(to_send)
}

pub fn settle(hub: &mut Hub, mailer: Principal, ticket: &[u8], correct: bool) -> Result<EmailVerdict> {
    let (person, id, mut check) = open(hub, mailer, ticket, true)?;
    person.run(|person| {
        check.attempts_left -= 1;
        person.write(id, &check);
        if correct || check.attempts_left == 0 {
            close_where(person, |other| other.lookup == check.lookup);
        }
        if !correct {
            return Ok(EmailVerdict::Wrong { attempts_left: check.attempts_left });
        }
        let (value, author) = (Value::Text(check.email), Author::Mailer(mailer));
        let mut emails = person.stored_claims_named(names::EMAIL).into_iter();
        match emails.find(|claim| matches!(claim.author, Author::Mailer(_)) && claim.value == value) {
            Some(known) => person.change_claim(&StoredClaim { issued_at: person.now(), author, ..known }),
            None => drop(person.add_claim(names::EMAIL, value, author)?),
        }
        Ok(EmailVerdict::Verified)
    })
}

/// Closes the expired checks.
pub(crate) fn sweep(person: &mut Person) {
    let now = person.now();
    close_where(person, |check| check.expires_at <= now);
    for (_, check) in person.read_all::<EmailCheck>() {
        person.review_by(check.expires_at);
    }
}

pub(crate) fn close_where(person: &mut Person, closes: impl Fn(&EmailCheck) -> bool) {
    for (id, check) in person.read_all().into_iter().filter(|(_, check)| closes(check)) {
        person.erase::<EmailCheck>(id);
        person.unindex(check.lookup);
    }
}

fn open<'h>(hub: &'h mut Hub, caller: Principal, ticket: &[u8], sent: bool) -> Result<(Person<'h>, u64, EmailCheck)> {
    if hub.registry.settings.mailer.as_ref().is_none_or(|mailer| mailer.id != caller) {
        return Err(Cause::NotAllowed);
    }
    let gone = || Cause::not_found("open check of an address: it has expired or been used up");
    let key = hub.store.index.get(&Lookup::email_check(ticket)).ok_or_else(gone)?;
    let person = Person::open(hub, key.anchor)?;
    let check = person.read(key.id).filter(|check: &EmailCheck| check.sent == sent && person.now() < check.expires_at);
    Ok((person, key.id, check.ok_or_else(gone)?))
}

/// Case, dots and a `+tag` reach the same mailbox at most hosts, and so share one rate.
fn mailbox(email: &str) -> String {
    let (local, domain) = email.split_once('@').unwrap_or((email, ""));
    format!("{}@{domain}", local.split('+').next().unwrap_or(local).replace('.', "").to_lowercase())
}

impl Record for EmailCheck {
    const KIND: Kind = Kind::EmailCheck;
}
