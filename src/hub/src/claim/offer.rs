//! An app's backend offering and withdrawing claims about its users.

use super::{
    normalise,
    stored::{Author, Offered, StoredClaim},
};
use crate::{
    Hub, Result,
    anchor::Person,
    consent::connection,
    history::{self, Entry},
    limits::{self, MINUTE},
};
use attribute_hub_types::{
    Origin, Value,
    api::{Action, Cause, ClaimStatus, Offer, SignedAssertion, WithdrawClaim},
    check_name, names,
    signed::{Assertion, Evidence},
};
use candid::Principal;

pub fn offer(hub: &mut Hub, issuer: Principal, offer: Offer) -> Result<()> {
    check_name(&offer.name)?;
    let origin = offer.origin.parse::<Origin>()?.canonical();
    if offer.name == names::VERIFIED_EMAIL {
        return Err(Cause::invalid(
            "name",
            "offer `email`: the hub derives `verified_email` where it trusts the issuer",
        ));
    }
    if offer.expires_at.is_some_and(|time| time <= hub.now) {
        return Err(Cause::invalid("expires_at", "it is in the past; times are in nanoseconds"));
    }
    let value = normalise::value(&hub.registry, &offer.name, &offer.value)?;
    check_unlinkable("value", &value.to_candid(), offer.user)?;
    let issued_at = match &offer.evidence {
        Some(signed) => check_evidence(hub, issuer, &offer, &value, signed)?.issued_at.min(hub.now),
        None => hub.now,
    };
    let (person, id, mut connection) = connection::of_backend(hub, issuer, offer.user)?;
    person.run(|person| {
        if connection.may_offer != Some(true) || connection.origin != origin {
            return Err(Cause::NotAllowed);
        }
        limits::OFFERS.take(&mut connection.offers, person.now())?;
        person.write(id, &connection);
        let mut offered = Offered {
            issuer,
            app: connection.origin.clone(),
            status: ClaimStatus::Offered,
            expires_at: offer.expires_at,
            has_evidence: offer.evidence.is_some(),
            replaces: connection.shared_claim(&offer.name),
        };
        let old = own_claim(person, issuer, id, &offer.name);
        // The person's answer was to a value. It stands for a renewal, and a new value asks again.
        if let Some(old) = old.as_ref().filter(|old| old.value == value).and_then(StoredClaim::offered) {
            (offered.status, offered.replaces) = (old.status, old.replaces);
        }
        let claim_id = match old {
            Some(old) => old.id,
            None => {
                check_quota(person, &offered)?;
                person.add_claim(&offer.name, value.clone(), Author::Issuer(offered.clone()))?.id
            }
        };
        offered.replaces.take_if(|replaced| *replaced == claim_id);
        match &offer.evidence {
            Some(signed) => person.write(claim_id, signed),
            None => person.erase::<SignedAssertion>(claim_id),
        }
        note(person, &connection.origin, Action::Offered, &offer.name);
        person.change_claim(&StoredClaim {
            id: claim_id,
            name: offer.name,
            value,
            issued_at,
            author: Author::Issuer(offered),
        });
        Ok(())
    })
}

/// An issuer can take its word back even after the person has removed its app. The answer is the
/// same whether or not the person still holds the claim.
pub fn withdraw(hub: &mut Hub, issuer: Principal, WithdrawClaim { user, name }: WithdrawClaim) -> Result<()> {
    check_name(&name)?;
    let Some((person, app)) = connection::of_user(hub, user) else { return Ok(()) };
    person.run(|person| {
        if let Some(claim) = own_claim(person, issuer, app, &name)
            && let Some(offered) = claim.offered()
        {
            note(person, &offered.app, Action::Withdrawn, &name);
            person.delete_claim(&claim);
        }
        Ok(())
    })
}

/// An issuer that serves two apps has a claim and a quota at each. Otherwise it could find out that
/// two of its users are one person.
fn own_claim(person: &Person, issuer: Principal, app: u64, name: &str) -> Option<StoredClaim> {
    let mut named = person.stored_claims_named(name).into_iter();
    named.find(|claim| {
        claim
            .offered()
            .is_some_and(|offered| offered.issuer == issuer && person.app(&offered.app).is_ok_and(|own| own.id == app))
    })
}

/// Counted by app, or an app would get a new quota by naming a new backend.
fn check_quota(person: &Person, new: &Offered) -> Result<()> {
    let claims = person.stored_claims();
    let own = claims.iter().filter_map(StoredClaim::offered).filter(|old| old.app == new.app);
    limits::CLAIMS_OF_AN_ISSUER.check(own.count() + 1)
}

fn note(person: &mut Person, app: &Origin, action: Action, name: &str) {
    let mut entry = Entry::at_app(app);
    entry.add(action, name);
    history::record(person, entry);
}

/// The signature itself is the receiving app's to check: one from a canister would cost the hub two
/// BLS checks for each offer, and an app that relies on the hub's check has no use for evidence.
fn check_evidence(
    hub: &Hub,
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
    let asserted = normalise::value(&hub.registry, &offer.name, &assertion.value)?;
    if assertion.name != offer.name || asserted != *value || assertion.expires_at != offer.expires_at {
        return Err(invalid("its name, value or expiry is not that of the offer"));
    }
    if assertion.issued_at > hub.now + 2 * MINUTE {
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
