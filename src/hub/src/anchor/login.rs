//! A login is a throwaway key of the hub's own page that stands for an anchor for 30 minutes.
//!
//! An expired login stays on record until its anchor next signs in. That costs some bytes, and saves
//! every sign-in a job for the timer.

use super::Person;
use crate::{
    Hub, Result,
    limits::{self, Bucket, MINUTE},
    openid::token::VerifiedToken,
    secret::short_id,
    signing::{pending::Scope, session},
    storage::{Kind, Lookup},
};
use attribute_hub_types::api::Cause;
use candid::Principal;
use serde::{Deserialize, Serialize};

const LIFETIME: u64 = 30 * MINUTE;
const FRESH: u64 = 5 * MINUTE;

#[derive(Serialize, Deserialize, Clone, Default, PartialEq)]
pub struct Logins {
    /// The oldest first.
    open: Vec<Login>,
    /// The ID tokens that have been presented and are still valid.
    tokens: Vec<TokenUse>,
    /// By method, and apart from the anchor's other rate, so that no intruder can keep its owner out.
    rates: Vec<(u32, Bucket)>,
}

#[derive(Serialize, Deserialize, Clone, Copy, PartialEq)]
pub struct Login {
    caller: Principal,
    method: u32,
    since: u64,
}

#[derive(Serialize, Deserialize, Clone, PartialEq)]
struct TokenUse {
    id: u64,
    first_seen: u64,
    valid_until: u64,
    /// The one app for which it can stand in for consent.
    app: Option<u64>,
}

impl Login {
    pub fn expires_at(self) -> u64 {
        self.since + LIFETIME
    }

    pub fn fresh_until(self) -> u64 {
        self.since + FRESH
    }
}

/// Whether `caller` may become a login. Gives the anchor of which it is, or was, a login already.
pub(super) fn check_eligible(hub: &Hub, caller: Principal) -> Result<Option<u64>> {
    if caller == Principal::anonymous() {
        return Err(Cause::AnonymousCaller);
    }
    match hub.store.index.get(&Lookup::principal(caller)) {
        None => Ok(hub.store.logins.anchor_of(tag(hub, caller))),
        Some(target) if target.kind == Kind::Key => Err(Cause::MethodInUse),
        Some(_) => Err(Cause::AppCaller),
    }
}

/// Whether the principal is a login now, of any anchor.
pub(super) fn is_login(hub: &mut Hub, principal: Principal) -> bool {
    Person::logged_in(hub, principal).is_ok()
}

fn tag(hub: &Hub, caller: Principal) -> u64 {
    hub.salt().map_or(0, |salt| short_id(&salt.derive("login", &[caller.as_slice()])))
}

impl<'h> Person<'h> {
    pub(super) fn logged_in(hub: &'h mut Hub, caller: Principal) -> Result<Self> {
        let number = match check_eligible(hub, caller) {
            Ok(None) | Err(Cause::MethodInUse) => Err(Cause::NotSignedIn),
            Ok(Some(number)) => Ok(number),
            Err(refusal) => Err(refusal),
        }?;
        let person = Self::open(hub, number)?;
        person.login(caller)?;
        Ok(person)
    }

    pub fn login(&self, caller: Principal) -> Result<Login> {
        let live = |login: &&Login| login.caller == caller && self.now() < login.expires_at();
        self.anchor.logins.open.iter().find(live).copied().ok_or(Cause::NotSignedIn)
    }

    /// For what a login that was left open or stolen must not be able to do.
    pub(super) fn check_fresh(&self, caller: Principal) -> Result<()> {
        if self.now() < self.login(caller)?.fresh_until() { Ok(()) } else { Err(Cause::FreshSignInNeeded) }
    }

    /// `since` is when the person proved who they are.
    pub(super) fn start_login(&mut self, caller: Principal, method: u32, since: u64) -> Result<Login> {
        let login = Login { caller, method, since };
        let now = self.now();
        let Logins { open, rates, .. } = &mut self.anchor.logins;
        let mut bucket = rates.iter().find(|(of, _)| *of == method).map(|(_, bucket)| *bucket).unwrap_or_default();
        limits::SIGN_INS.take(&mut bucket, now)?;
        rates.retain(|(of, bucket)| *of != method && !bucket.is_full(now));
        rates.push((method, bucket));
        open.retain(|other| other.caller != caller);
        open.push(login);
        let mut ended: Vec<Login> = open.extract_if(.., |other| other.expires_at() <= now).collect();
        ended.extend(open.drain(..open.len().saturating_sub(limits::LOGINS)));
        ended.into_iter().for_each(|ended| self.unlist(ended));
        self.hub.store.logins.insert(tag(self.hub, caller), self.number, login.expires_at());
        Ok(login)
    }

    /// Notes a token, and gives the time at which it was first presented. Presenting it again
    /// neither prolongs its login nor brings back one that was ended.
    pub(super) fn note_token(&mut self, token: &VerifiedToken, caller: Principal) -> Result<u64> {
        let now = self.now();
        self.anchor.logins.tokens.retain(|used| now < used.valid_until);
        if let Some(used) = self.anchor.logins.tokens.iter().find(|used| used.id == token.id()) {
            let login = self.login(caller).map_err(|_| Cause::TokenSignedOut)?;
            return Ok(login.since.max(used.first_seen));
        }
        let tokens = &mut self.anchor.logins.tokens;
        limits::TOKENS.check(tokens.len() + 1)?;
        tokens.push(TokenUse { id: token.id(), first_seen: now, valid_until: token.valid_until(), app: None });
        Ok(now)
    }

    /// Binds a noted token to the first app that it comes with. True if that is `app`.
    pub(super) fn bind_token(&mut self, token: &VerifiedToken, app: u64) -> bool {
        let used = self.anchor.logins.tokens.iter_mut().find(|used| used.id == token.id());
        used.is_some_and(|used| *used.app.get_or_insert(app) == app)
    }

    /// Ends the logins that a method made, except the one that is removing it.
    pub(super) fn end_logins_of(&mut self, method: u32, except: Option<Principal>) {
        self.end_logins(|login| login.method == method && Some(login.caller) != except);
    }

    pub(super) fn end_logins(&mut self, ends: impl Fn(&Login) -> bool) {
        let ended: Vec<Login> = self.anchor.logins.open.extract_if(.., |login| ends(login)).collect();
        for login in ended {
            self.unlist(login);
            self.hub.signatures.withdraw(self.number, Scope::Caller(login.caller));
        }
    }

    /// Takes a login out of the table, unless its key has passed to another anchor.
    fn unlist(&mut self, login: Login) {
        let tag = tag(self.hub, login.caller);
        if self.hub.store.logins.anchor_of(tag) == Some(self.number) {
            self.hub.store.logins.remove(tag);
        }
    }
}

pub fn sign_out(hub: &mut Hub, caller: Principal, everywhere: bool) -> Result<()> {
    // Not counted against the rate: whoever floods an anchor must not keep its owner from throwing them out.
    Person::logged_in(hub, caller)?.run(|person| {
        person.end_logins(|login| everywhere || login.caller == caller);
        if everywhere {
            session::end(person, |_| true);
        }
        Ok(())
    })
}
