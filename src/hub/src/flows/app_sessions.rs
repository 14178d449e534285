//! What an app session can do. `NotSignedIn` stands for a session that is not there.

use super::hub::Hub;
use crate::{
    Result,
    identity::{authenticator::check_der, payer},
    sharing::{
        connection::{pseudonym::Pseudonym, record},
        session,
        signing::{prepare, proof::Proof},
    },
    store::{
        budget::bill::{Errand, Purse},
        limits::MINUTE,
    },
};
use attribute_hub_types::api::{AppGetDelegation, AppPrepareDelegation, AppPrepared, Cause, Signed, SignedDelegation};
use candid::Principal;

const DELEGATION_LIFETIME: u64 = 5 * MINUTE;

pub fn prepare_delegation(hub: &mut Hub, caller: Principal, arg: AppPrepareDelegation) -> Result<AppPrepared> {
    let (mut person, id, session) = session::of_caller(&mut hub.context, caller).ok_or(Cause::NotSignedIn)?;
    let (pseudonym, now) = (Pseudonym::at(&person, &session.origin), person.now());
    payer::admit(&mut person, Purse::App(pseudonym.connection), Errand::Usual)?;
    check_der("session_key", &arg.session_key)?;
    session::note_use(&mut person, id, &session)?;
    let expiration = session.expires_at.min(now + DELEGATION_LIFETIME);
    let preparation = prepare::for_session(&person, caller, &pseudonym, &arg.session_key, expiration);
    hub.signatures.add(preparation, now)?;
    Ok(AppPrepared { user_key: pseudonym.public_key.into(), expiration })
}

/// `proof` is an error in anything but a query.
pub fn get_delegation(
    hub: &mut Hub,
    caller: Principal,
    wanted: AppGetDelegation,
    proof: Result<Proof>,
) -> Result<SignedDelegation> {
    let proof = proof?;
    let anchor = session::of_caller(&mut hub.context, caller).ok_or(Cause::NotSignedIn)?.0.number();
    let ticket = hub.signatures.find(anchor, caller, |reply| holds(reply, &wanted)).ok_or(Cause::SignatureGone)?;
    hub.signatures.fetch(anchor, caller, ticket, hub.context.now(), &proof)?.delegation.ok_or(Cause::SignatureGone)
}

/// Succeeds also where there is no such session.
pub fn revoke(hub: &mut Hub, caller: Principal) -> Result<()> {
    let Some((mut person, _, own)) = session::unended_of_caller(&mut hub.context, caller) else { return Ok(()) };
    let app = Pseudonym::at(&person, &own.origin).connection;
    payer::admit(&mut person, Purse::App(app), Errand::Final)?;
    session::end_where(&mut person, |session| session.principal == caller || session.is_sibling_of(&own));
    record::note_sign_out(&mut person, &own.origin);
    Ok(())
}

fn holds(reply: &Signed, wanted: &AppGetDelegation) -> bool {
    let Some(SignedDelegation { delegation, .. }) = &reply.delegation else { return false };
    delegation.pubkey == wanted.session_key && delegation.expiration == wanted.expiration
}
