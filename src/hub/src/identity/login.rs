//! A login is a throwaway key of the hub's own page that stands for an anchor for 30 minutes.
//!
//! An expired login stays on record until its anchor next signs in. That costs some bytes, and saves
//! every sign-in a job for the timer.

use super::{
    anchor::{Login, TokenUse},
    authenticator,
    person::Person,
    token::verify::VerifiedToken,
};
use crate::{
    Result,
    registry::{context::Context, salt::Salt},
    store::{
        event::AnchorEvent,
        ids::{AnchorNumber, ConnectionId, MethodId},
        limits::{self, MINUTE},
        path::Lookup,
        table::Holder,
        transaction::Store,
    },
};
use attribute_hub_types::api::Cause;
use candid::Principal;

const LIFETIME: u64 = 30 * MINUTE;
const FRESH: u64 = 5 * MINUTE;

pub fn expires_at(login: Login) -> u64 {
    login.since + LIFETIME
}

pub fn fresh_until(login: Login) -> u64 {
    login.since + FRESH
}

/// The anchor of which `caller` is a login.
pub fn open(context: &mut Context, caller: Principal) -> Result<(Person<'_>, Login)> {
    match check_eligible(&context.store, caller) {
        Err(Cause::MethodInUse) => return Err(Cause::NotSignedIn),
        other => other?,
    }
    let listed = context.salt().ok().and_then(|salt| listed_anchor(&context.store, salt, caller));
    let person = listed.and_then(|number| Person::open(context, number)).ok_or(Cause::NotSignedIn)?;
    let login = live(&person, caller).ok_or(Cause::NotSignedIn)?;
    Ok((person, login))
}

/// Refuses a principal that may not become a login, because it is something else already.
pub fn check_eligible(store: &Store, caller: Principal) -> Result<()> {
    if caller == Principal::anonymous() {
        return Err(Cause::AnonymousCaller);
    }
    if !store.is_indexed(Lookup::principal(caller)) {
        return Ok(());
    }
    Err(if authenticator::find(store, caller).is_some() { Cause::MethodInUse } else { Cause::AppCaller })
}

/// For what a login that was left open or stolen must not be able to do.
pub fn check_fresh(person: &Person, caller: Principal) -> Result<()> {
    let login = live(person, caller).ok_or(Cause::NotSignedIn)?;
    if person.now() < fresh_until(login) { Ok(()) } else { Err(Cause::FreshSignInNeeded) }
}

/// The method by which a login of this anchor has signed in.
pub fn method_of(person: &Person, caller: Principal) -> Option<MethodId> {
    live(person, caller).map(|login| login.method)
}

pub fn is_login_here(person: &Person, principal: Principal) -> bool {
    live(person, principal).is_some()
}

pub fn is_login_elsewhere(person: &mut Person, principal: Principal) -> bool {
    let listed = listed_anchor(person.store(), person.salt(), principal);
    let Some(other) = listed.filter(|anchor| *anchor != person.number()) else { return false };
    person.visit(other).is_some_and(|other| is_login_here(&other, principal))
}

pub fn start(person: &mut Person, login: Login) {
    let now = person.now();
    let open = &mut person.anchor.logins.open;
    open.retain(|other| other.caller != login.caller);
    open.push(login);
    let mut over: Vec<Login> = open.extract_if(.., |other| expires_at(*other) <= now).collect();
    over.extend(open.drain(..open.len().saturating_sub(limits::LOGINS)));
    for ended in over {
        unlist(person, ended);
    }
    let (tag, anchor) = (tag(person.salt(), login.caller), person.number());
    person.store_mut().login_table.insert(tag, anchor.0, expires_at(login));
}

/// Notes a token, and gives the time at which it was first presented. Presenting it again neither
/// prolongs its login nor brings back one that was ended.
pub fn note_token(person: &mut Person, token: &VerifiedToken, caller: Principal) -> Result<u64> {
    let now = person.now();
    person.anchor.logins.tokens.retain(|used| now < used.valid_until);
    if let Some(used) = person.anchor.logins.tokens.iter().find(|used| used.id == token.id()) {
        let login = live(person, caller).ok_or(Cause::TokenSignedOut)?;
        return Ok(login.since.max(used.first_seen));
    }
    let tokens = &mut person.anchor.logins.tokens;
    limits::TOKENS.check(tokens.len() + 1)?;
    tokens.push(TokenUse { id: token.id(), first_seen: now, valid_until: token.valid_until(), app: None });
    Ok(now)
}

/// Binds a noted token to the first app that it comes with. True if that is `app`.
pub fn bind_token(person: &mut Person, token: &VerifiedToken, app: ConnectionId) -> bool {
    let used = person.anchor.logins.tokens.iter_mut().find(|used| used.id == token.id());
    used.is_some_and(|used| *used.app.get_or_insert(app) == app)
}

/// Ends the logins that a method made, except the one that removed it.
pub fn end_those_of(person: &mut Person, method: MethodId, except: Principal) {
    end_where(person, |login| login.method == method && login.caller != except);
}

pub fn end_where(person: &mut Person, ends: impl Fn(&Login) -> bool) {
    let ended: Vec<Login> = person.anchor.logins.open.extract_if(.., |login| ends(login)).collect();
    for login in ended {
        unlist(person, login);
        person.record(AnchorEvent::CallerDismissed(login.caller));
    }
}

fn live(person: &Person, caller: Principal) -> Option<Login> {
    let login = person.anchor.logins.open.iter().find(|login| login.caller == caller)?;
    (person.now() < expires_at(*login)).then_some(*login)
}

/// The table only points: the anchor's own record says whether the login holds.
fn listed_anchor(store: &Store, salt: &Salt, caller: Principal) -> Option<AnchorNumber> {
    store.login_table.anchor_of(tag(salt, caller)).map(AnchorNumber)
}

/// Takes a login out of the table, unless its key has passed to another anchor.
fn unlist(person: &mut Person, login: Login) {
    let tag = tag(person.salt(), login.caller);
    if person.store().login_table.anchor_of(tag) == Some(person.number().0) {
        person.store_mut().login_table.remove(tag);
    }
}

fn tag(salt: &Salt, caller: Principal) -> u64 {
    salt.tag("login", &[caller.as_slice()])
}
