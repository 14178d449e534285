//! Whether the person must be asked, and what they are shown.

use super::{
    connection::Open,
    grant::{self, Grant, State},
    request::{Request, Want, parsed},
};
use crate::{
    anchor::Person,
    claim::{Claim, persona, quality::Agreement},
    registry::Registry,
};
use attribute_hub_types::{
    Key, Level, Source,
    api::{Candidate, EvidenceSource, Prompt, Question, Typing},
    names,
    signed::Assurance,
};
use candid::Principal;

/// Whether an earlier answer settles this key.
pub fn is_answered(person: &Person, grants: &[Grant], want: &Want, evidence: bool) -> bool {
    let Some(grant) = grant::find(grants, &want.key) else { return false };
    if grant.is_in_force(State::Refused, person.now()) {
        // Staying silent on a required key would shut the person out of the app with no way to see why.
        return !want.required && (!grant.had_nothing || has_nothing_for(person, want));
    }
    let Some(claim) = grant.standing_claim(person) else { return false };
    let evidence_unasked = evidence && grant.evidence.is_none();
    if !want.has_demand() && !evidence_unasked {
        return true;
    }
    let agreement = Agreement::with(&claim, person.claims_meeting(&parsed(&want.key)));
    want.is_met_by(agreement.assurance(&person.hub.registry, person.now()))
        && !(evidence_unasked && with_evidence(&agreement).next().is_some())
}

/// Whether the person could neither pick nor type a value that the app would take.
pub fn has_nothing_for(person: &Person, want: &Want) -> bool {
    let (registry, key) = (&person.hub.registry, parsed(&want.key));
    let would_do = |agreement: &Agreement| want.is_met_by(agreement.assurance(registry, person.now()));
    typing_for(registry, want) == Typing::Impossible
        && !Agreement::all(person.claims_meeting(&key)).iter().any(would_do)
}

pub fn prompt(person: &Person, open: &Open, request: &Request) -> Prompt {
    let connection = &open.connection;
    Prompt {
        origin: request.used_origin.to_string(),
        first_visit: open.is_new,
        questions: questions(person, &connection.grants, &request.wants, request.evidence),
        personas: persona::list(person),
        persona_id: connection.persona,
        backend: request.backend.or(connection.backend),
        keep_updated: connection.keep_updated,
        asks_to_offer: request.offers && connection.may_offer.is_none(),
        privacy_url: request.privacy_url.clone(),
        can_mail_codes: person.hub.registry.settings.mailer.is_some(),
    }
}

pub fn questions(person: &Person, grants: &[Grant], wants: &[Want], evidence: bool) -> Vec<Question> {
    let registry = &person.hub.registry;
    let question = |want: &Want| {
        let (key, grant) = (parsed(&want.key), grant::find(grants, &want.key));
        let agreements = Agreement::all(person.claims_meeting(&key));
        Question {
            key: want.key.clone(),
            label: registry.label(&key.name),
            shape: registry.shape(&key.name).cloned(),
            purpose: want.purpose.clone(),
            required: want.required,
            candidates: agreements.iter().map(|agreement| candidate(person, agreement, want, evidence)).collect(),
            typing: typing_for(registry, want),
            last_claim_id: grant.and_then(|grant| grant.pinned_claim(person)).map(|claim| claim.id),
            declined: grant.is_some_and(|grant| !grant.has_shared() && !grant.had_nothing),
            answered: is_answered(person, grants, want, evidence),
            name: key.name,
        }
    };
    wants.iter().map(question).collect()
}

pub fn typing(registry: &Registry, key: &Key) -> Typing {
    match key.source {
        None | Some(Source::Person) if registry.is_self_assertable(&key.name) => Typing::SelfAsserted,
        None if names::stated(&key.name) == names::EMAIL => Typing::MustVerify,
        _ => Typing::Impossible,
    }
}

/// The claims for which an issuer's own assertion can be shown.
pub fn with_evidence(agreement: &Agreement) -> impl Iterator<Item = (Principal, &Claim)> {
    agreement.claims().iter().filter_map(|claim| match claim.source {
        Source::Issuer(issuer) if claim.has_evidence => Some((issuer, claim)),
        _ => None,
    })
}

fn typing_for(registry: &Registry, want: &Want) -> Typing {
    match typing(registry, &parsed(&want.key)) {
        Typing::SelfAsserted if !want.is_met_by(Assurance { level: Level::SelfAsserted, quality: 0 }) => {
            Typing::Impossible
        }
        typing => typing,
    }
}

fn candidate(person: &Person, agreement: &Agreement, want: &Want, evidence: bool) -> Candidate {
    let registry = &person.hub.registry;
    let assurance = agreement.assurance(registry, person.now());
    let mut sources: Vec<_> = agreement.claims().iter().map(|claim| claim.source_label(registry)).collect();
    sources.dedup();
    let source =
        |(issuer, claim): (Principal, &Claim)| EvidenceSource { issuer, label: claim.source_label(registry).label };
    Candidate {
        claim_ids: agreement.claims().iter().map(|claim| claim.id).collect(),
        value: agreement.value().clone(),
        level: assurance.level,
        quality: assurance.quality,
        sources,
        relay: agreement.claims().iter().any(|claim| claim.relay),
        by_helper: agreement.claims().iter().all(|claim| claim.by_helper),
        meets_demand: want.is_met_by(assurance),
        evidence: with_evidence(agreement).filter(|_| evidence).map(source).collect(),
    }
}
