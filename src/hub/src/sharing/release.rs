//! The one function through which a value leaves for an app, its backend or another person.

use super::{
    grant::{self, Grant},
    request::{FullKey, RequestedKey},
};
use crate::{
    Result,
    claims::{agreement::Agreement, claim::Claim, stored},
    identity::person::Person,
    store::{ids::ClaimId, limits},
};
use attribute_hub_types::{
    Level, Value,
    signed::{Age, Ages, Assurance, Evidence, Month},
};
use candid::Principal;

/// What the grants allow of a request. Only [`release`] makes one.
pub struct Release {
    values: Vec<Released>,
    claims: Vec<ClaimId>,
    valid_until: u64,
}

pub struct Released {
    pub key: FullKey,
    pub value: Value,
    /// Present for all values or for none.
    pub assurance: Option<Assurance>,
    /// For a verified value.
    age: Option<Age>,
    /// The issuers whose assertions the person agreed to show, each with its claim.
    evidence: Vec<(Principal, ClaimId)>,
}

/// What is wanted beside the values.
#[derive(Clone, Copy)]
pub struct Extras {
    pub assurance: bool,
    pub evidence: bool,
}

/// A requested key whose grant lets a claim out.
struct Standing<'a> {
    requested: &'a RequestedKey,
    grant: &'a Grant,
    claim: Claim,
}

/// The result is a subset of `keys`, and says nothing of why a key is missing.
pub fn release(person: &Person, grants: &[Grant], keys: &[RequestedKey], extras: Extras) -> Release {
    let standing = check_grants(person, grants, keys);
    // Finding the claims that agree means reading them all, so the usual sign-in goes without.
    let must_weigh = extras.assurance || extras.evidence || standing.iter().any(Standing::needs_its_level);

    let mut release = Release { values: Vec::new(), claims: Vec::new(), valid_until: u64::MAX };
    for Standing { requested, grant, claim } in standing {
        let agreement = if must_weigh {
            Agreement::with(person, &requested.key.parts(), &claim)
        } else {
            Agreement::alone(claim.clone())
        };
        if requested.is_met_by(person, &agreement) {
            release.rest_on(grant, &agreement);
            release.values.push(Released {
                key: requested.key.clone(),
                value: claim.shown_value(person),
                assurance: Some(agreement.assurance(person)),
                age: agreement
                    .verified_at()
                    .map(|time| Age { month: Some(Month::of(time)), within: requested.verified_within }),
                evidence: if extras.evidence { agreed_evidence(grant, &agreement) } else { Vec::new() },
            });
        }
    }

    release.keep_required_all_or_none(keys);
    if !extras.assurance && !release.has_self_asserted() {
        release.values.iter_mut().for_each(|released| released.assurance = None);
    }
    release
}

/// Each value with its level, for a backend or a person.
pub fn release_with_levels(person: &Person, grants: &[Grant], keys: &[RequestedKey]) -> Vec<(FullKey, Value, Level)> {
    let values = release(person, grants, keys, Extras { assurance: true, evidence: false }).values;
    values.into_iter().filter_map(|released| Some((released.key, released.value, released.assurance?.level))).collect()
}

impl Release {
    pub fn values(&self) -> &[Released] {
        &self.values
    }

    /// The claims that the values, their levels and their evidence rest on.
    pub fn claims(&self) -> &[ClaimId] {
        &self.claims
    }

    /// When the first of the grants or claims behind it expires.
    pub fn valid_until(&self) -> u64 {
        self.valid_until
    }

    pub fn has_self_asserted(&self) -> bool {
        self.values.iter().any(Released::is_self_asserted)
    }

    /// The demands for a recent verification that were met, and the months if they were asked for.
    pub fn ages(&self, with_months: bool) -> Ages {
        let shown = |released: &Released| {
            let age = released.age.map(|age| Age { month: age.month.filter(|_| with_months), ..age })?;
            (age != Age::default()).then(|| (released.key.to_string(), age))
        };
        self.values.iter().filter_map(shown).collect()
    }

    /// The assertions for each key that has some. It stops as soon as no bundle could hold them.
    pub fn evidence(&self, person: &Person) -> Result<Vec<(&FullKey, Vec<Evidence>)>> {
        let (mut by_key, mut bytes) = (Vec::new(), 0);
        for released in self.values.iter().filter(|released| !released.evidence.is_empty()) {
            let mut all = Vec::new();
            for (issuer, claim) in &released.evidence {
                let Some(signed) = stored::evidence(person, *claim) else { continue };
                bytes += signed.assertion.len() + signed.public_key.len() + signed.signature.len();
                limits::BUNDLE_BYTES.check(bytes)?;
                all.push(Evidence { issuer: *issuer, signed });
            }
            by_key.push((&released.key, all));
        }
        Ok(by_key)
    }

    fn rest_on(&mut self, grant: &Grant, agreement: &Agreement) {
        let expiries = agreement.claims().iter().filter_map(Claim::weakens_at).chain(grant.expires_at);
        self.valid_until = expiries.fold(self.valid_until, u64::min);
        self.claims.extend(agreement.claims().iter().map(|claim| claim.id));
    }

    fn keep_required_all_or_none(&mut self, keys: &[RequestedKey]) {
        let required: Vec<&FullKey> = keys.iter().filter(|key| key.required).map(|requested| &requested.key).collect();
        let is_released = |key: &&FullKey| self.values.iter().any(|released| released.key == **key);
        if !required.iter().all(is_released) {
            self.values.retain(|released| !required.contains(&&released.key));
        }
    }
}

impl Released {
    pub fn is_self_asserted(&self) -> bool {
        self.assurance.is_some_and(|assurance| assurance.level == Level::SelfAsserted)
    }
}

impl Standing<'_> {
    fn needs_its_level(&self) -> bool {
        self.requested.has_demand() || self.claim.level == Level::SelfAsserted
    }
}

fn check_grants<'a>(person: &Person, grants: &'a [Grant], keys: &'a [RequestedKey]) -> Vec<Standing<'a>> {
    let standing = |requested: &'a RequestedKey| {
        let grant = grant::find(grants, &requested.key)?;
        Some(Standing { requested, grant, claim: grant.standing_claim(person)? })
    };
    keys.iter().filter_map(standing).collect()
}

fn agreed_evidence(grant: &Grant, agreement: &Agreement) -> Vec<(Principal, ClaimId)> {
    let agreed = grant.evidence.as_deref().unwrap_or_default();
    let shown = agreement.with_evidence().filter(|(issuer, _)| agreed.contains(issuer));
    shown.map(|(issuer, claim)| (issuer, claim.id)).collect()
}
