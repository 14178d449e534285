//! Turning what the person chose into grants.

use super::{
    grant::Grant,
    prompt,
    request::{Want, full_key, parsed},
};
use crate::{
    Result,
    anchor::Person,
    claim::{Claim, normalise, quality::Agreement},
    limits,
};
use attribute_hub_types::{
    Key, Value,
    api::{Cause, Choice, Decision, Shape, Typing},
};

/// One grant for each decision, which must be about one of `wants`. A typed value may add a claim.
/// `evidence` says whether the person was asked about it.
pub fn grants(person: &mut Person, wants: &[Want], decisions: Vec<Decision>, evidence: bool) -> Result<Vec<Grant>> {
    limits::GRANTS.check(decisions.len())?;
    let mut grants: Vec<Grant> = Vec::new();
    for decision in decisions {
        let want = wanted(person, wants, &decision.key)?;
        if grants.iter().any(|grant| grant.key == want.key) {
            return Err(Cause::invalid("decisions", "a key is decided twice"));
        }
        let key = parsed(&want.key);
        let claim = match decision.choice {
            Choice::Refuse => None,
            Choice::Claim { id, value } => {
                let seen = |claim: &Claim| claim.meets(&key) && normalise::same(&claim.value, &value);
                Some(
                    person
                        .claim(id, &key.name)
                        .filter(seen)
                        .ok_or_else(|| Cause::ValueChanged { key: want.key.clone() })?,
                )
            }
            Choice::Typed(value) => Some(typed(person, &key, &value)?),
        };
        let mut grant = Grant::new(want, claim.as_ref(), person.now());
        grant.had_nothing = claim.is_none() && prompt::has_nothing_for(person, want);
        if let Some(claim) = &claim {
            let agreement = Agreement::with(claim, person.claims_meeting(&key));
            if !want.is_met_by(agreement.assurance(&person.hub.registry, person.now())) {
                return Err(Cause::BelowDemand { key: want.key.clone() });
            }
            // Consent covers the issuers that there were to see, and none that comes later.
            let shown = prompt::with_evidence(&agreement).map(|(issuer, _)| issuer);
            let agreed = decision.evidence.or_else(|| evidence.then(Vec::new));
            grant.evidence = agreed.map(|agreed| shown.filter(|issuer| agreed.contains(issuer)).collect());
        }
        grants.push(grant);
    }
    Ok(grants)
}

/// The want that a caller's spelling of a key stands for.
pub fn wanted<'w>(person: &Person, wants: &'w [Want], key: &str) -> Result<&'w Want> {
    // The exact spelling comes first: a grant can outlast its provider or its definition.
    let by_key = |key: &str| wants.iter().find(|want| want.key == key);
    let full = full_key(&person.hub.registry, key)?;
    by_key(key).or_else(|| by_key(&full?)).ok_or_else(|| Cause::not_found("key in this request or connection"))
}

/// A typed value that matches one of the person's claims takes that claim, and so its level.
fn typed(person: &mut Person, key: &Key, value: &Value) -> Result<Claim> {
    let registry = &person.hub.registry;
    let value = normalise::value(registry, &key.name, value)?;
    // Phones capitalise the first letter of whatever is typed.
    let is_email = registry.shape(&key.name) == Some(&Shape::Email);
    let same_mailbox = |other: &Value| {
        is_email && other.as_text().zip(value.as_text()).is_some_and(|(a, b)| a.eq_ignore_ascii_case(b))
    };
    let known = Agreement::all(person.claims_meeting(key));
    let exact = known.iter().find(|known| normalise::same(known.value(), &value));
    if let Some(known) = exact.or_else(|| known.iter().find(|known| same_mailbox(known.value()))) {
        return Ok(known.strongest().clone());
    }
    if prompt::typing(registry, key) != Typing::SelfAsserted {
        return Err(Cause::NeedsVerification { name: key.name.clone() });
    }
    let (stored, _) = person.assert(&key.name, &value)?;
    Ok(person.view(stored))
}
