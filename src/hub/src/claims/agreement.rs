//! Claims that agree on one value, and so lend it their level and their weight.

use super::{
    claim::Claim,
    known,
    quality::{Support, quality},
};
use crate::{identity::person::Person, store::limits::DAY};
use attribute_hub_types::{Key, Level, Source, signed::Assurance};
use candid::Principal;
use std::cmp::Reverse;

/// The strongest claim first. Never empty.
pub struct Agreement(Vec<Claim>);

impl Agreement {
    /// One for each value that can meet `key`, the strongest first.
    pub fn all(person: &Person, key: &Key) -> Vec<Self> {
        let mut agreements: Vec<Self> = Vec::new();
        for claim in strongest_first(known::meeting(person, key)) {
            match agreements.iter_mut().find(|agreement| agreement.strongest().value.is_same_as(&claim.value)) {
                Some(agreement) => agreement.0.push(claim),
                None => agreements.push(Self::alone(claim)),
            }
        }
        agreements
    }

    /// The claims for `key` that agree with `chosen`. What a helper typed stands alone: if it gained the
    /// level of an agreeing claim, the helper could test guesses at the owner's other values.
    pub fn with(person: &Person, key: &Key, chosen: &Claim) -> Self {
        if chosen.by_helper {
            return Self::alone(chosen.clone());
        }
        let mut agreeing = known::meeting(person, key);
        agreeing.retain(|claim| claim.value.is_same_as(&chosen.value));
        if agreeing.is_empty() { Self::alone(chosen.clone()) } else { Self(strongest_first(agreeing)) }
    }

    pub fn alone(claim: Claim) -> Self {
        Self(vec![claim])
    }

    pub fn claims(&self) -> &[Claim] {
        &self.0
    }

    pub fn strongest(&self) -> &Claim {
        &self.0[0]
    }

    pub fn level(&self) -> Level {
        self.strongest().level
    }

    /// When the value was last verified, if that still holds.
    pub fn verified_at(&self) -> Option<u64> {
        self.0.iter().filter(|claim| claim.level == Level::Verified).filter_map(Claim::verified_at).max()
    }

    /// The claims for which an issuer's own assertion can be shown.
    pub fn with_evidence(&self) -> impl Iterator<Item = (Principal, &Claim)> {
        self.0.iter().filter_map(|claim| match claim.source {
            Source::Issuer(issuer) if claim.has_evidence => Some((issuer, claim)),
            _ => None,
        })
    }

    pub fn assurance(&self, person: &Person) -> Assurance {
        let support = |claim: &Claim| Support {
            source: claim.source.clone(),
            weight: claim.weight,
            age_days: person.now().saturating_sub(claim.issued_at) / DAY,
        };
        let supports: Vec<Support> = self.0.iter().map(support).collect();
        let definition = person.registry().definitions.get(&self.strongest().name);
        let half_life_days = definition.and_then(|definition| definition.half_life_days);
        Assurance { level: self.level(), quality: quality(&supports, half_life_days) }
    }
}

fn strongest_first(mut claims: Vec<Claim>) -> Vec<Claim> {
    claims.sort_by_key(|claim| Reverse((claim.level, claim.weight, claim.id)));
    claims
}
