//! An app's backend offering and withdrawing claims about its users.

use super::hub::Hub;
use crate::{
    Result,
    claims::stored::{self, Author, Offered, StoredClaim},
    identity::{payer, person::Person},
    registry::{email, normalise},
    sharing::{
        connection::{change::Connection, pseudonym::Pseudonym, record},
        history::{self, Entry},
    },
    store::{
        budget::bill::{Errand, Purse},
        ids::ConnectionId,
        limits::{self, MINUTE},
        value::StoredValue,
    },
};
use attribute_hub_types::{
    Origin, Value,
    api::{Action, Cause, ClaimStatus, Offer, Shape, SignedAssertion, WithdrawClaim},
    check_name, names,
    signed::{Assertion, Evidence},
};
use candid::Principal;
use std::rc::Rc;

/// What an offer says, once it has been checked.
struct Statement {
    app: Origin,
    value: StoredValue,
    issued_at: u64,
}

pub fn offer(hub: &mut Hub, issuer: Principal, offer: Offer) -> Result<()> {
    let (person, id) = record::of_backend(&mut hub.context, issuer, offer.user).ok_or(Cause::NotAllowed)?;
    person.run(|person| {
        payer::admit(person, Purse::App(id), Errand::Usual)?;
        let statement = check(person, issuer, &offer)?;
        let mut connection = Connection::open_by_id(person, id).ok_or(Cause::NotAllowed)?;
        if connection.record.may_offer != Some(true) || connection.record.origin != statement.app {
            return Err(Cause::NotAllowed);
        }
        limits::OFFERS.take(&mut connection.record.offers, person.now())?;
        connection.save(person)?;

        let held_by_app = connection.record.last_shared(&offer.name).and_then(|grant| grant.pin);
        let offered = Offered {
            issuer,
            app: statement.app.clone(),
            status: ClaimStatus::Offered,
            expires_at: offer.expires_at,
            has_evidence: offer.evidence.is_some(),
            replaces: held_by_app.map(|pin| pin.claim),
            replaced: None,
        };
        let claim = match earlier_offer(person, issuer, id, &offer.name) {
            Some(earlier) => renew(person, &earlier, &statement, offered),
            None => {
                stored::add_as_of(person, &offer.name, statement.value, Author::Issuer(offered), statement.issued_at)?
            }
        };
        stored::set_evidence(person, claim.id, offer.evidence.as_ref());
        note(person, &statement.app, Action::Offered, &offer.name);
        Ok(())
    })
}

/// An issuer can take its word back even after the person has removed its app. The answer is the
/// same whether or not the person still holds the claim.
pub fn withdraw(hub: &mut Hub, issuer: Principal, WithdrawClaim { user, name }: WithdrawClaim) -> Result<()> {
    check_name(&name)?;
    let Some((person, id)) = record::of_user(&mut hub.context, user) else { return Ok(()) };
    person.run(|person| {
        let Some(claim) = earlier_offer(person, issuer, id, &name) else { return Ok(()) };
        payer::admit(person, Purse::App(id), Errand::Final)?;
        if let Some(offered) = claim.offered() {
            note(person, &offered.app, Action::Withdrawn, &name);
        }
        stored::delete(person, &claim);
        Ok(())
    })
}

/// An issuer that serves two apps has a claim and a quota at each. Otherwise it could find out that
/// two of its users are one person.
fn earlier_offer(person: &Person, issuer: Principal, app: ConnectionId, name: &str) -> Option<Rc<StoredClaim>> {
    let is_own = |offered: &Offered| offered.issuer == issuer && Pseudonym::at(person, &offered.app).connection == app;
    stored::named(person, name).into_iter().find(|claim| claim.offered().is_some_and(is_own))
}

fn renew(person: &mut Person, earlier: &StoredClaim, statement: &Statement, mut offered: Offered) -> Rc<StoredClaim> {
    // The person's answer was to a value. It stands for a renewal, and a new value asks again.
    if let Some(answered) = earlier.offered().filter(|_| earlier.value == statement.value) {
        offered.status = answered.status;
        offered.replaces = answered.replaces;
    }
    offered.replaced = earlier.offered().and_then(|earlier| earlier.replaced);
    offered.replaces.take_if(|replaced| *replaced == earlier.id);
    let (value, issued_at) = (statement.value.clone(), statement.issued_at);
    stored::replace(person, StoredClaim { value, issued_at, author: Author::Issuer(offered), ..earlier.clone() })
}

fn note(person: &mut Person, app: &Origin, action: Action, name: &str) {
    let mut entry = Entry::at_app(app);
    entry.add(action, name);
    history::record(person, entry);
}

fn check(person: &Person, issuer: Principal, offer: &Offer) -> Result<Statement> {
    check_name(&offer.name)?;
    let app = offer.origin.parse::<Origin>()?.canonical();
    if offer.name == names::VERIFIED_EMAIL {
        let reason = "offer `email`: the hub derives `verified_email` where it trusts the issuer";
        return Err(Cause::invalid("name", reason));
    }
    if offer.expires_at.is_some_and(|time| time <= person.now()) {
        return Err(Cause::invalid("expires_at", "it is in the past; times are in nanoseconds"));
    }
    let value = normalise::value(&person.registry().definitions, &offer.name, &offer.value, person.now())?;
    let is_address = person.registry().definitions.shape(&offer.name) == Some(&Shape::Email);
    if is_address && offer.value.as_text().is_some_and(email::needs_mending) {
        let reason = "it holds an invisible or full-width character, and without that it is another mailbox".to_owned();
        return Err(Cause::InvalidValue { name: offer.name.clone(), reason });
    }
    check_unlinkable("value", &value.to_candid(), offer.user)?;
    let issued_at = match &offer.evidence {
        Some(signed) => check_evidence(person, issuer, offer, &value, signed)?.issued_at.min(person.now()),
        None => person.now(),
    };
    Ok(Statement { app, value: StoredValue::of(&value), issued_at })
}

/// The signature itself is the receiving app's to check: one from a canister would cost the hub two
/// BLS checks for each offer, and an app that relies on the hub's check has no use for evidence.
fn check_evidence(
    person: &Person,
    issuer: Principal,
    offer: &Offer,
    value: &Value,
    signed: &SignedAssertion,
) -> Result<Assertion> {
    let parts = [&signed.assertion, &signed.public_key, &signed.signature];
    limits::EVIDENCE_BYTES.check(parts.iter().map(|part| part.len()).sum())?;
    parts.iter().try_for_each(|part| check_unlinkable("evidence", part, offer.user))?;
    let invalid = |reason: &str| Cause::invalid("evidence", reason);
    if !(Evidence { issuer, signed: signed.clone() }).key_is_issuers() {
        return Err(invalid("its public key is not the caller's"));
    }
    let assertion = Assertion::decode(&signed.assertion).map_err(|error| invalid(error.0))?;
    let asserted = normalise::value(&person.registry().definitions, &offer.name, &assertion.value, person.now())?;
    if assertion.name != offer.name || asserted != *value || assertion.expires_at != offer.expires_at {
        return Err(invalid("its name, value or expiry is not that of the offer"));
    }
    if assertion.issued_at > person.now() + 2 * MINUTE {
        return Err(invalid("it is dated in the future"));
    }
    Ok(assertion)
}

/// What an issuer writes reaches other apps, which must not learn the person's principal at this one.
fn check_unlinkable(field: &str, bytes: &[u8], user: Principal) -> Result<()> {
    let holds = |needle: &[u8]| needle.len() > 8 && bytes.windows(needle.len()).any(|window| window == needle);
    if holds(user.as_slice()) || holds(user.to_text().as_bytes()) {
        return Err(Cause::invalid(field, "it holds the user's principal, by which other apps could link them"));
    }
    Ok(())
}
