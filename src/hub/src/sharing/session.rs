//! An app session: a key of the app that can get short delegations until the person ends it.

use crate::{
    Result,
    identity::{login, person::Person},
    registry::context::Context,
    store::{
        event::AnchorEvent,
        ids::{MethodId, SessionId, id_of_name},
        limits::{self, Bucket, DAY, MINUTE},
        path::{Kind, Lookup},
        shared_table::SharedTable,
    },
};
use attribute_hub_types::{
    Origin,
    api::SessionRequest,
    signed::{Hash, canister_public_key},
};
use candid::Principal;
use serde::{Deserialize, Serialize};
use std::rc::Rc;

const SESSIONS: SharedTable<SessionId, Session> = SharedTable::new(Kind::Session);
const SHORTEST: u64 = 10 * MINUTE;
const LONGEST: u64 = 30 * DAY;
const USUAL_IDLE: u64 = 7 * DAY;
/// Each new session clears this many expired ones away, so they go faster than they come.
const CLEARED_BY_A_START: usize = 4;

#[derive(Serialize, Deserialize, Clone)]
pub struct Session {
    pub origin: Origin,
    pub principal: Principal,
    pub expires_at: u64,
    max_idle: u64,
    pub last_used_at: u64,
    delegations: Bucket,
    /// The record stays while the session's key can still call, so that it is known as an app's.
    ended: bool,
    /// Version 0.1.0 did not note it.
    #[serde(default)]
    starter: Option<Starter>,
}

/// Who started a session.
#[derive(Serialize, Deserialize, Clone, Copy)]
pub struct Starter {
    method: MethodId,
    /// Stands for the login, and so for the browser.
    login: u64,
    /// The person saw nothing of it.
    is_silent: bool,
}

/// Whether the person has signed out of an app. The connection keeps it, because a session's record does not last.
#[derive(Serialize, Deserialize, Clone, Copy, Default, PartialEq)]
pub enum Presence {
    #[default]
    NeverSignedOut,
    SignedOut,
    /// They have since signed in to it again, last by this login. Later sessions have higher ids than `mark`.
    BackIn {
        login: u64,
        mark: SessionId,
    },
}

/// What the delegation to a new session's key is made from.
pub struct Started {
    pub seed: Hash,
    pub public_key: Vec<u8>,
    pub expires_at: u64,
}

pub fn start(
    person: &mut Person,
    origin: &Origin,
    request: &SessionRequest,
    starter: Option<Starter>,
) -> Result<Started> {
    make_room(person, origin)?;
    let (id, now): (SessionId, u64) = (person.next_id(), person.now());
    let seed = person.new_secret("session", id.0);
    let public_key = canister_public_key(person.hub_id(), &seed);
    let session = Session {
        origin: origin.clone(),
        principal: Principal::self_authenticating(&public_key),
        expires_at: now + request.max_time_to_live.unwrap_or(LONGEST).clamp(SHORTEST, LONGEST),
        max_idle: request.max_time_to_idle.unwrap_or(USUAL_IDLE).clamp(SHORTEST, LONGEST),
        last_used_at: now,
        delegations: Bucket::default(),
        ended: false,
        starter,
    };
    let session = SESSIONS.put(person, id, session);
    SESSIONS.link(person, Lookup::principal(session.principal), id);
    Ok(Started { seed, public_key, expires_at: session.expires_at })
}

/// Whether a request that the person does not see would undo a sign-out. Where this login has a session at
/// the app, that decides, so a sign-out in one browser leaves the others.
pub fn is_signed_out(person: &Person, origin: &Origin, presence: Presence, login: Principal) -> bool {
    let login = id_of_name(login);
    let is_own = |session: &Session| session.starter.is_some_and(|starter| starter.login == login);
    let is_made_up_for = |id: SessionId, session: &Session| match presence {
        Presence::BackIn { login: back, mark } => id < mark && (back == login || !is_own(session)),
        Presence::NeverSignedOut | Presence::SignedOut => false,
    };
    let counts = |(id, session): &(SessionId, Rc<Session>)| session.origin == *origin && !is_made_up_for(*id, session);
    let sessions = SESSIONS.all(person).into_iter().filter(counts);
    match sessions.max_by_key(|(id, session)| (is_own(session), *id)).map(|(_, session)| session) {
        Some(latest) if latest.ended => true,
        Some(own) if is_own(&own) && own.is_live(person.now()) => false,
        _ => presence == Presence::SignedOut,
    }
}

/// The live session that calls as `caller`, and whose it is.
pub fn of_caller(context: &mut Context, caller: Principal) -> Option<(Person<'_>, SessionId, Rc<Session>)> {
    unended_of_caller(context, caller).filter(|(person, _, session)| session.is_live(person.now()))
}

/// Also one that has been idle for too long.
pub fn unended_of_caller(context: &mut Context, caller: Principal) -> Option<(Person<'_>, SessionId, Rc<Session>)> {
    let (anchor, id) = SESSIONS.find(&context.store, Lookup::principal(caller))?;
    let person = Person::open(context, anchor)?;
    let session = SESSIONS.get(&person, id).filter(|session| !session.ended)?;
    Some((person, id, session))
}

pub fn live(person: &Person) -> Vec<Rc<Session>> {
    let all = SESSIONS.all(person).into_iter().map(|(_, session)| session);
    all.filter(|session| session.is_live(person.now())).collect()
}

/// Counts one more delegation against the session's rate.
pub fn note_use(person: &mut Person, id: SessionId, session: &Session) -> Result<()> {
    let mut session = Session { last_used_at: person.now(), ..session.clone() };
    limits::SESSION_DELEGATIONS.take(&mut session.delegations, person.now())?;
    SESSIONS.put(person, id, session);
    Ok(())
}

pub fn end_where(person: &mut Person, ends: impl Fn(&Session) -> bool) {
    for (id, session) in SESSIONS.all(person) {
        if !session.ended && ends(&session) {
            person.record(AnchorEvent::CallerDismissed(session.principal));
            SESSIONS.put(person, id, Session { ended: true, ..Rc::unwrap_or_clone(session) });
        }
    }
}

/// For a deleted anchor. False if there was none left.
pub fn erase_one(person: &mut Person) -> bool {
    let Some((id, session)) = SESSIONS.all(person).into_iter().next() else { return false };
    forget(person, id, &session);
    true
}

impl Presence {
    /// For a sign-in that the person has seen.
    pub fn note_sign_in(&mut self, person: &mut Person, login: Principal) {
        if *self != Self::NeverSignedOut {
            *self = Self::BackIn { login: id_of_name(login), mark: person.next_id() };
        }
    }
}

impl Starter {
    /// `None` unless `login` is one of this anchor.
    pub fn of(person: &Person, login: Principal, is_silent: bool) -> Option<Self> {
        Some(Self { method: login::method_of(person, login)?, login: id_of_name(login), is_silent })
    }
}

impl Session {
    pub fn may_be_started_by(&self, method: MethodId) -> bool {
        self.starter.is_none_or(|starter| starter.method == method)
    }

    /// Whether the person takes the two for one sign-in: one came in silence beside the other.
    pub fn is_sibling_of(&self, other: &Self) -> bool {
        let are_siblings =
            |(one, other): (Starter, Starter)| one.login == other.login && (one.is_silent || other.is_silent);
        self.origin == other.origin && self.starter.zip(other.starter).is_some_and(are_siblings)
    }

    fn is_live(&self, now: u64) -> bool {
        !self.ended && now < self.expires_at && now < self.last_used_at + self.max_idle
    }
}

/// An app pushes out no live session but its own.
fn make_room(person: &mut Person, origin: &Origin) -> Result<()> {
    let now = person.now();
    let expired = SESSIONS.all(person).into_iter().filter(|(_, session)| session.expires_at <= now);
    for (id, session) in expired.take(CLEARED_BY_A_START) {
        forget(person, id, &session);
    }
    let kept = SESSIONS.all(person);
    let is_own = |session: &Session| session.origin == *origin;
    let has_its_share = kept.iter().filter(|(_, session)| is_own(session)).count() >= limits::SESSIONS_OF_ANY_APP;
    let is_full = kept.len() >= limits::MOST_SESSIONS.max;
    let one_must_go = is_full || (kept.len() >= limits::SESSIONS && has_its_share);
    if !one_must_go {
        return Ok(());
    }
    let may_go = kept.iter().filter(|(_, session)| is_own(session) || (is_full && !session.is_live(now)));
    match may_go.min_by_key(|(_, session)| (session.is_live(now), session.last_used_at)) {
        Some((id, idlest)) => forget(person, *id, idlest),
        None => limits::MOST_SESSIONS.check(kept.len() + 1)?,
    }
    Ok(())
}

fn forget(person: &mut Person, id: SessionId, session: &Session) {
    SESSIONS.remove(person, id);
    SESSIONS.unlink(person, Lookup::principal(session.principal));
    person.record(AnchorEvent::CallerDismissed(session.principal));
}
