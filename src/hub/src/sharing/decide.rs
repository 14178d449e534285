//! Turning what the person chose into grants.

use super::{
    grant::{Grant, GrantState},
    prompt,
    request::RequestedKey,
};
use crate::{
    Result,
    claims::{agreement::Agreement, claim::Claim, known, own, stored},
    identity::person::Person,
    registry::normalise,
    store::{ids::ClaimId, limits, value::StoredValue},
};
use attribute_hub_types::{
    Key, Value,
    api::{Cause, Choice, Decision, Shape, Typing},
};
use candid::Principal;

/// Whether the screen asked the person about issuers' assertions.
#[derive(Clone, Copy, PartialEq)]
pub enum Evidence {
    Asked,
    NotAsked,
}

/// One grant for each decision, which must be about one of `keys`. A typed value may add a claim.
pub fn grants(
    person: &mut Person,
    keys: &[RequestedKey],
    decisions: Vec<Decision>,
    evidence: Evidence,
) -> Result<Vec<Grant>> {
    limits::GRANTS.check(decisions.len())?;
    // A refusal is about what the screen showed, so it is noted before any typed value is added.
    let mut answers = Vec::new();
    for decision in decisions {
        let requested = RequestedKey::spelt(person.registry(), keys, &decision.key)?;
        let refusal = matches!(decision.choice, Choice::Refuse).then(|| refuse(person, requested));
        answers.push((requested, decision, refusal));
    }
    let mut grants: Vec<Grant> = Vec::new();
    for (requested, decision, refusal) in answers {
        if grants.iter().any(|grant| grant.key == requested.key) {
            return Err(Cause::invalid("decisions", "a key is decided twice"));
        }
        let claim = match decision.choice {
            Choice::Refuse => None,
            Choice::Claim { id, value } => Some(picked(person, requested, ClaimId(id), &value)?),
            Choice::Typed(value) => Some(typed(person, &requested.key.parts(), &value)?),
        };
        // Ticking no issuer is an answer too, if the question was put.
        let agreed_issuers = decision.evidence.or_else(|| (evidence == Evidence::Asked).then(Vec::new));
        let allowance = claim.map(|claim| allow(person, requested, &claim, agreed_issuers)).transpose()?;
        grants.extend(allowance.or(refusal));
    }
    Ok(grants)
}

pub fn are_all_refusals(decisions: &[Decision]) -> bool {
    decisions.iter().all(|decision| matches!(decision.choice, Choice::Refuse))
}

/// A person who refuses one required key is told that none of them is shared. So the others must not
/// stay allowed, or the app would get them by asking again without the mark.
pub fn withhold_required(keys: &[RequestedKey], grants: &mut [Grant]) {
    let is_required = |grant: &Grant| keys.iter().any(|requested| requested.required && requested.key == grant.key);
    if !grants.iter().any(|grant| is_required(grant) && grant.state == GrantState::Refused) {
        return;
    }
    for grant in grants.iter_mut().filter(|grant| is_required(grant) && grant.state == GrantState::Allowed) {
        grant.state = GrantState::Withheld;
        grant.follows = false;
    }
}

fn refuse(person: &Person, requested: &RequestedKey) -> Grant {
    let had_nothing = prompt::has_nothing_for(person, requested);
    let saw_a_value = had_nothing && prompt::shows_a_value(person, requested);
    Grant { had_nothing, saw_a_value, ..Grant::refusing(requested, person.now()) }
}

fn allow(
    person: &mut Person,
    requested: &RequestedKey,
    claim: &Claim,
    agreed_issuers: Option<Vec<Principal>>,
) -> Result<Grant> {
    let agreement = Agreement::with(person, &requested.key.parts(), claim);
    if !requested.is_met_by(person, &agreement) {
        return Err(Cause::BelowDemand { key: requested.key.to_string() });
    }
    if claim.by_helper {
        stored::note_picked(person, &claim.name, claim.id);
    }
    // Consent covers the issuers that there were to see, and none that comes later.
    let shown = agreement.with_evidence().map(|(issuer, _)| issuer);
    let evidence = agreed_issuers.map(|agreed| shown.filter(|issuer| agreed.contains(issuer)).collect());
    Ok(Grant { evidence, ..Grant::allowing(requested, claim, person.now()) })
}

/// The claim that the person pointed at, if it still has the value that they saw.
fn picked(person: &Person, requested: &RequestedKey, id: ClaimId, seen: &Value) -> Result<Claim> {
    let (key, seen) = (requested.key.parts(), StoredValue::of(seen));
    let claim = known::get(person, id, &key.name).filter(|claim| claim.meets(&key) && claim.value.is_same_as(&seen));
    claim.ok_or_else(|| Cause::ValueChanged { key: requested.key.to_string() })
}

/// A typed value that matches one of the person's claims takes that claim, and so its level.
fn typed(person: &mut Person, key: &Key, value: &Value) -> Result<Claim> {
    let definitions = &person.registry().definitions;
    let value = normalise::value(definitions, &key.name, value, person.now())?;
    if let Some(claim) = matching_claim(person, key, &value) {
        return Ok(claim);
    }
    if prompt::typing(definitions, key) != Typing::SelfAsserted {
        return Err(Cause::NeedsVerification { name: key.name.clone() });
    }
    let asserted = own::assert(person, &key.name, &value)?;
    Ok(Claim::of_stored(person, &asserted.claim))
}

fn matching_claim(person: &Person, key: &Key, value: &Value) -> Option<Claim> {
    let agreements = Agreement::all(person, key);
    let candidates = || agreements.iter().map(Agreement::strongest);
    let typed = StoredValue::of(value);
    if let Some(same) = candidates().find(|claim| claim.value.is_same_as(&typed)) {
        return Some(same.clone());
    }
    // Phones capitalise the first letter of whatever is typed.
    let is_email = person.registry().definitions.shape(&key.name) == Some(&Shape::Email);
    let address = value.as_text().filter(|_| is_email)?;
    let is_same_mailbox =
        |claim: &&Claim| claim.value.to_text().is_some_and(|known| known.eq_ignore_ascii_case(address));
    candidates().find(is_same_mailbox).cloned()
}
