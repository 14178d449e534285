//! Whether the person must be asked, and what they are shown.

use super::{
    connection::record::ConnectionRecord,
    grant::{self, Grant, GrantState},
    refusal, renewal,
    request::{Request, RequestedKey},
};
use crate::{
    claims::{agreement::Agreement, claim::Claim, persona},
    identity::person::Person,
    registry::definition::Definitions,
    store::{ids::ClaimId, limits},
};
use attribute_hub_types::{
    Key, Level, Source,
    api::{Candidate, EvidenceSource, Prompt, Question, SourceLabel, Typing},
    names,
    signed::Month,
};
use candid::Principal;

/// Whether an earlier answer settles this key. `evidence` says whether the app asks for assertions.
pub fn is_answered(person: &Person, grants: &[Grant], requested: &RequestedKey, evidence: bool) -> bool {
    let Some(grant) = grant::find(grants, &requested.key) else { return false };
    if grant.is_in_force(GrantState::Refused, person.now()) {
        return refusal_settles(person, grant, requested);
    }
    let Some(claim) = grant.standing_claim(person) else { return false };
    if grant.implicit && person.anchor.always_ask {
        return false;
    }
    let evidence_is_open = evidence && grant.evidence.is_none();
    if !requested.has_demand() && !evidence_is_open {
        return true;
    }
    let agreement = Agreement::with(person, &requested.key.parts(), &claim);
    let has_evidence_to_ask_about = evidence_is_open && agreement.with_evidence().next().is_some();
    requested.is_met_by(person, &agreement)
        && !has_evidence_to_ask_about
        && !could_probe(person, grant, requested, &agreement)
}

/// An app that tried one age after another would find the time of a verification. So a demand that the
/// person has not seen is met in silence only where the month alone decides it.
fn could_probe(person: &Person, grant: &Grant, requested: &RequestedKey, agreement: &Agreement) -> bool {
    let month_decides = |time: u64| requested.is_recent_enough(Month::of(time).starts_at(), person.now());
    is_unseen(requested, grant) && !agreement.verified_at().is_some_and(month_decides)
}

fn is_unseen(requested: &RequestedKey, grant: &Grant) -> bool {
    requested.verified_within.is_some() && requested.verified_within != grant.verified_within
}

/// Whether the person could neither pick nor type a value that the app would take.
pub fn has_nothing_for(person: &Person, requested: &RequestedKey) -> bool {
    if typing_for(person, requested) != Typing::Impossible {
        return false;
    }
    let agreements = Agreement::all(person, &requested.key.parts());
    !agreements.iter().any(|agreement| requested.is_met_by(person, agreement))
}

/// Whether the screen has any value for this key, be it one that the app would not take as it is.
pub fn shows_a_value(person: &Person, requested: &RequestedKey) -> bool {
    !Agreement::all(person, &requested.key.parts()).is_empty() || !renewal::due(person, requested, &[], 1).is_empty()
}

pub fn prompt(person: &Person, connection: &ConnectionRecord, first_visit: bool, request: &Request) -> Prompt {
    let mut questions = questions(person, &connection.grants, &request.keys, request.evidence);
    let elsewhere = connection.noes_elsewhere(person);
    for (question, requested) in questions.iter_mut().zip(&request.keys) {
        question.declined |= !question.answered && elsewhere(requested.key.detail()).is_some();
    }
    Prompt {
        origin: request.used_origin.to_string(),
        first_visit,
        questions,
        personas: persona::list(person),
        persona_id: connection.persona(person).map(|id| id.0),
        backend: request.backend.or(connection.backend),
        keep_updated: connection.keep_updated,
        asks_to_offer: request.offers && connection.may_offer.is_none(),
        privacy_url: request.privacy_url.clone(),
        can_mail_codes: person.registry().settings.mailer.is_some(),
    }
}

pub fn questions(person: &Person, grants: &[Grant], keys: &[RequestedKey], evidence: bool) -> Vec<Question> {
    let definitions = &person.registry().definitions;
    let room = limits::PROMPT_BYTES / keys.len().max(1);
    let mut questions = Vec::new();
    for requested in keys {
        let (name, grant) = (requested.key.name(), grant::find(grants, &requested.key));
        let last_claim = grant.and_then(|grant| grant.pinned_claim(person)).map(|claim| claim.id);
        let candidates = Agreement::all(person, &requested.key.parts());
        let due = renewal::due(person, requested, &candidates, room / 2);
        let room_left = room.saturating_sub(due.iter().map(|claim| claim.value.size()).sum()).max(1);
        let shown = those_that_fit(person, candidates, last_claim, room_left);
        questions.push(Question {
            key: requested.key.to_string(),
            name: name.to_owned(),
            label: definitions.label(name),
            shape: definitions.shape(name).cloned(),
            purpose: requested.purpose.clone(),
            required: requested.required,
            candidates: shown.iter().map(|agreement| candidate(person, agreement, requested, evidence)).collect(),
            typing: typing_for(person, requested),
            last_claim_id: last_claim.map(|id| id.0),
            declined: !grant.is_some_and(Grant::has_shared) && refusal::latest_no(grants, &requested.key).is_some(),
            renewals: Some(due.iter().map(|claim| renewal::describe(person, claim)).collect()),
            answered: is_answered(person, grants, requested, evidence),
        });
    }
    questions
}

/// Whether, and how, a person can type a value for this key.
pub fn typing(definitions: &Definitions, key: &Key) -> Typing {
    match key.source {
        None | Some(Source::Person) if definitions.is_self_assertable(&key.name) => Typing::SelfAsserted,
        None if names::stated(&key.name) == names::EMAIL => Typing::MustVerify,
        _ => Typing::Impossible,
    }
}

fn refusal_settles(person: &Person, refusal: &Grant, requested: &RequestedKey) -> bool {
    // Staying silent on a required key would shut the person out of the app with no way to see why.
    if requested.required {
        return false;
    }
    if !refusal.had_nothing {
        return true;
    }
    // Under another demand on the age, asking only those who can meet it would tell the app who can.
    !is_unseen(requested, refusal) && has_nothing_for(person, requested)
}

fn typing_for(person: &Person, requested: &RequestedKey) -> Typing {
    let typed_would_do = !requested.demands_verification() && requested.min_level <= Some(Level::SelfAsserted);
    match typing(&person.registry().definitions, &requested.key.parts()) {
        Typing::SelfAsserted if !typed_would_do => Typing::Impossible,
        typing => typing,
    }
}

/// The strongest values until `room` bytes are filled, and the one that the person shared last time.
fn those_that_fit(person: &Person, mut all: Vec<Agreement>, last: Option<ClaimId>, room: usize) -> Vec<Agreement> {
    let mut filled = 0;
    all.retain(|agreement| {
        let is_last_shared = agreement.claims().iter().any(|claim| Some(claim.id) == last);
        let is_shown = filled < room || is_last_shared;
        if is_shown {
            let labels = source_labels(person, agreement);
            filled += agreement.strongest().value.size();
            filled += labels.iter().map(|source| source.id.len() + source.label.len()).sum::<usize>();
        }
        is_shown
    });
    all
}

fn candidate(person: &Person, agreement: &Agreement, requested: &RequestedKey, evidence: bool) -> Candidate {
    let (claims, assurance) = (agreement.claims(), agreement.assurance(person));
    let evidence_source = |(issuer, claim): (Principal, &Claim)| EvidenceSource {
        issuer,
        label: claim.source_label(person.registry()).label,
    };
    Candidate {
        claim_ids: claims.iter().map(|claim| claim.id.0).collect(),
        value: agreement.strongest().shown_value(person),
        level: assurance.level,
        quality: assurance.quality,
        sources: source_labels(person, agreement),
        relay: claims.iter().any(|claim| claim.relay),
        by_helper: claims.iter().all(|claim| claim.by_helper),
        meets_demand: requested.is_met_by(person, agreement),
        verified_at: claims.iter().filter_map(Claim::verified_at).max(),
        evidence: if evidence { agreement.with_evidence().map(evidence_source).collect() } else { Vec::new() },
    }
}

fn source_labels(person: &Person, agreement: &Agreement) -> Vec<SourceLabel> {
    let mut labels: Vec<SourceLabel> =
        agreement.claims().iter().map(|claim| claim.source_label(person.registry())).collect();
    labels.dedup();
    labels
}
