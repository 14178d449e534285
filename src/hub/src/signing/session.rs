//! An app session: a key of the app that can get short delegations until the person ends it.

use super::{
    pending::{Proof, Scope},
    prepare::{Draft, LONGEST_DELEGATION},
};
use crate::{
    Hub, Result,
    anchor::{Person, key::check_der},
    limits::{self, Bucket, DAY, MINUTE},
    storage::{Kind, Lookup, Record},
};
use attribute_hub_types::{
    Origin,
    api::{AppGetDelegation, AppPrepared, Cause, SessionRequest, SignedDelegation, SignedSession},
    signed::canister_public_key,
};
use candid::Principal;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

const SHORTEST: u64 = 10 * MINUTE;
const USUAL_IDLE: u64 = 7 * DAY;
const DELEGATION_LIFETIME: u64 = 5 * MINUTE;

#[derive(Serialize, Deserialize)]
pub struct Session {
    pub origin: Origin,
    principal: Principal,
    pub expires_at: u64,
    max_idle: u64,
    pub last_used_at: u64,
    delegations: Bucket,
    /// The record stays while the session's key can still call, so that it is known as an app's.
    ended: bool,
}

pub(super) fn start(
    person: &mut Person,
    draft: &mut Draft,
    origin: &Origin,
    request: &SessionRequest,
) -> SignedSession {
    let now = person.now();
    forget(person, |session| session.expires_at <= now);
    let kept: Vec<(u64, Session)> = person.read_all();
    if kept.len() >= limits::SESSIONS
        && let Some((_, idlest)) = kept.iter().min_by_key(|(_, session)| (session.is_live(now), session.last_used_at))
    {
        forget(person, |session| session.principal == idlest.principal);
    }
    let id = person.next_id();
    let seed = draft.salt.derive("session", &[&person.number.to_be_bytes(), &id.to_be_bytes()]);
    let public_key = canister_public_key(person.hub.id, &seed);
    let within_bounds = |time: u64| time.clamp(SHORTEST, LONGEST_DELEGATION);
    let session = Session {
        origin: origin.clone(),
        principal: Principal::self_authenticating(&public_key),
        expires_at: now + within_bounds(request.max_time_to_live.unwrap_or(LONGEST_DELEGATION)),
        max_idle: within_bounds(request.max_time_to_idle.unwrap_or(USUAL_IDLE)),
        last_used_at: now,
        delegations: Bucket::default(),
        ended: false,
    };
    person.write(id, &session);
    person.index::<Session>(Lookup::principal(session.principal), id);
    let delegation = draft.delegate(&seed, &request.session_key, session.expires_at, Some(vec![person.hub.id]));
    SignedSession { public_key: public_key.into(), delegation }
}

/// `NotSignedIn` stands for a session that is not there.
pub fn prepare_delegation(hub: &mut Hub, caller: Principal, session_key: &ByteBuf) -> Result<AppPrepared> {
    let (mut person, id, mut session) = of_caller(hub, caller)?;
    check_der("session_key", session_key)?;
    let now = person.now();
    limits::SESSION_DELEGATIONS.take(&mut session.delegations, now)?;
    session.last_used_at = now;
    person.write(id, &session);
    let (app, expiration) = (person.app(&session.origin)?, session.expires_at.min(now + DELEGATION_LIFETIME));
    let mut draft = Draft::new(&person, caller, &app)?;
    draft.pending.content.reply.delegation = Some(draft.delegate(&app.seed, session_key, expiration, None));
    draft.finish(&mut person);
    Ok(AppPrepared { user_key: app.user_key.into(), expiration })
}

pub fn get_delegation(
    hub: &mut Hub,
    caller: Principal,
    wanted: &AppGetDelegation,
    proof: &Proof,
) -> Result<SignedDelegation> {
    let (person, ..) = of_caller(hub, caller)?;
    let is_wanted = |signed: &SignedDelegation| {
        signed.delegation.pubkey == wanted.session_key && signed.delegation.expiration == wanted.expiration
    };
    let signatures = &person.hub.signatures;
    let ticket = signatures.find(person.number, caller, |reply| reply.delegation.as_ref().is_some_and(is_wanted));
    let ticket = ticket.ok_or(Cause::SignatureGone)?;
    signatures.fetch(person.number, caller, ticket, person.now(), proof)?.delegation.ok_or(Cause::SignatureGone)
}

pub fn revoke(hub: &mut Hub, caller: Principal) {
    if let Ok((mut person, ..)) = of_caller(hub, caller) {
        end(&mut person, |session| session.principal == caller);
    }
}

pub fn end(person: &mut Person, ends: impl Fn(&Session) -> bool) {
    for (id, session) in person.read_all().into_iter().filter(|(_, session)| ends(session)) {
        person.hub.signatures.withdraw(person.number, Scope::Caller(session.principal));
        person.write(id, &Session { ended: true, ..session });
    }
}

pub fn forget(person: &mut Person, forgets: impl Fn(&Session) -> bool) {
    for (id, session) in person.read_all().into_iter().filter(|(_, session)| forgets(session)) {
        person.erase::<Session>(id);
        person.unindex(Lookup::principal(session.principal));
        person.hub.signatures.withdraw(person.number, Scope::Caller(session.principal));
    }
}

pub fn live(person: &Person) -> impl Iterator<Item = Session> {
    person.read_all().into_iter().map(|(_, session)| session).filter(|session: &Session| session.is_live(person.now()))
}

pub fn count(person: &Person, origin: &Origin) -> u32 {
    live(person).filter(|session| session.origin == *origin).count() as u32
}

impl Session {
    fn is_live(&self, now: u64) -> bool {
        !self.ended && now < self.expires_at && now < self.last_used_at + self.max_idle
    }
}

fn of_caller(hub: &mut Hub, caller: Principal) -> Result<(Person<'_>, u64, Session)> {
    let key = hub.store.index.get(&Lookup::principal(caller)).filter(|key| key.kind == Kind::Session);
    let key = key.ok_or(Cause::NotSignedIn)?;
    let person = Person::open(hub, key.anchor)?;
    let session = person.read(key.id).filter(|session: &Session| session.is_live(person.now()));
    Ok((person, key.id, session.ok_or(Cause::NotSignedIn)?))
}

impl Record for Session {
    const KIND: Kind = Kind::Session;
}
