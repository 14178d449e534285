//! The one function through which a value leaves for an app, its backend or another person.

use super::{
    grant::{self, Grant},
    request::{Want, parsed},
};
use crate::{
    anchor::Person,
    claim::{Claim, quality::Agreement},
};
use attribute_hub_types::{
    Level, Source, Value,
    signed::{Assurance, Evidence},
};

/// What the grants allow of a request. Only [`release`] makes one.
pub struct Release {
    values: Vec<Released>,
    claims: Vec<u32>,
    valid_until: u64,
}

pub struct Released {
    pub key: String,
    pub value: Value,
    /// Present for all values or for none.
    pub assurance: Option<Assurance>,
    pub evidence: Vec<Evidence>,
}

/// What is wanted beside the values.
#[derive(Clone, Copy)]
pub struct Extras {
    pub assurance: bool,
    pub evidence: bool,
}

/// The result is a subset of `wants`, and says nothing of why a key is missing.
pub fn release(person: &Person, grants: &[Grant], wants: &[Want], extras: Extras) -> Release {
    let standing = wants.iter().filter_map(|want| {
        let grant = grant::find(grants, &want.key)?;
        Some((want, grant, grant.standing_claim(person)?))
    });
    let standing: Vec<(&Want, &Grant, Claim)> = standing.collect();
    // Finding the claims that agree means reading them all, so the usual sign-in goes without.
    let weigh = extras.assurance
        || extras.evidence
        || standing.iter().any(|(want, _, claim)| want.has_demand() || claim.level == Level::SelfAsserted);

    let mut release = Release { values: Vec::new(), claims: Vec::new(), valid_until: u64::MAX };
    for (want, grant, claim) in standing {
        let others = if weigh { person.claims_meeting(&parsed(&want.key)) } else { Vec::new() };
        let agreement = Agreement::with(&claim, others);
        let assurance = agreement.assurance(&person.hub.registry, person.now());
        if !want.is_met_by(assurance) {
            continue;
        }
        let expiries = agreement.claims().iter().map(|claim| claim.expires_at).chain([grant.expires_at]);
        release.valid_until = expiries.flatten().fold(release.valid_until, u64::min);
        release.claims.extend(agreement.claims().iter().map(|claim| claim.id));
        release.values.push(Released {
            key: want.key.clone(),
            value: claim.value,
            assurance: Some(assurance),
            evidence: if extras.evidence { evidence(person, grant, &agreement) } else { Vec::new() },
        });
    }

    let required = || wants.iter().filter(|want| want.required);
    if required().any(|want| release.values.iter().all(|value| value.key != want.key)) {
        release.values.retain(|value| required().all(|want| want.key != value.key));
    }
    if !extras.assurance && !release.values.iter().any(Released::is_self_asserted) {
        release.values.iter_mut().for_each(|value| value.assurance = None);
    }
    release
}

/// Each value with its level, for a backend or a person.
pub fn release_with_levels(person: &Person, grants: &[Grant], wants: &[Want]) -> Vec<(String, Value, Level)> {
    let values = release(person, grants, wants, Extras { assurance: true, evidence: false }).values;
    values.into_iter().filter_map(|released| Some((released.key, released.value, released.assurance?.level))).collect()
}

impl Release {
    pub fn values(&self) -> &[Released] {
        &self.values
    }

    /// The claims that the values, their levels and their evidence rest on.
    pub fn claims(&self) -> &[u32] {
        &self.claims
    }

    /// When the first of the grants or claims behind it expires.
    pub fn valid_until(&self) -> u64 {
        self.valid_until
    }
}

impl Released {
    pub fn is_self_asserted(&self) -> bool {
        self.assurance.is_some_and(|assurance| assurance.level == Level::SelfAsserted)
    }
}

/// The assertions of just those issuers that the person agreed to show.
fn evidence(person: &Person, grant: &Grant, agreement: &Agreement) -> Vec<Evidence> {
    let allowed = grant.evidence.as_deref().unwrap_or_default();
    let shown = |claim: &Claim| match claim.source {
        Source::Issuer(issuer) if claim.has_evidence && allowed.contains(&issuer) => {
            Some(Evidence { issuer, signed: person.read(claim.id)? })
        }
        _ => None,
    };
    agreement.claims().iter().filter_map(shown).collect()
}
