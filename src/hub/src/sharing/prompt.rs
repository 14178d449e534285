//! Whether the person must be asked, and what they are shown.

use super::{
    connection::record::ConnectionRecord,
    grant::{self, Grant, GrantState},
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
    signed::Assurance,
};
use candid::Principal;

/// Whether an earlier answer settles this key. `evidence` says whether the app asks for assertions.
pub fn is_answered(person: &Person, grants: &[Grant], requested: &RequestedKey, evidence: bool) -> bool {
    let Some(grant) = grant::find(grants, &requested.key) else { return false };
    if grant.is_in_force(GrantState::Refused, person.now()) {
        return refusal_settles(person, grant, requested);
    }
    let Some(claim) = grant.standing_claim(person) else { return false };
    let evidence_is_open = evidence && grant.evidence.is_none();
    if !requested.has_demand() && !evidence_is_open {
        return true;
    }
    let agreement = Agreement::with(person, &requested.key.parts(), &claim);
    let has_evidence_to_ask_about = evidence_is_open && agreement.with_evidence().next().is_some();
    requested.is_met_by(agreement.assurance(person)) && !has_evidence_to_ask_about
}

/// Whether the person could neither pick nor type a value that the app would take.
pub fn has_nothing_for(person: &Person, requested: &RequestedKey) -> bool {
    if typing_for(person, requested) != Typing::Impossible {
        return false;
    }
    let agreements = Agreement::all(person, &requested.key.parts());
    !agreements.iter().any(|agreement| requested.is_met_by(agreement.assurance(person)))
}

pub fn prompt(person: &Person, connection: &ConnectionRecord, first_visit: bool, request: &Request) -> Prompt {
    Prompt {
        origin: request.used_origin.to_string(),
        first_visit,
        questions: questions(person, &connection.grants, &request.keys, request.evidence),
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
        let shown = those_that_fit(person, Agreement::all(person, &requested.key.parts()), last_claim, room);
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
            declined: grant.is_some_and(|grant| !grant.has_shared() && !grant.had_nothing),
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
    let has_something_now = refusal.had_nothing && !has_nothing_for(person, requested);
    !has_something_now
}

fn typing_for(person: &Person, requested: &RequestedKey) -> Typing {
    let typed_would_do = requested.is_met_by(Assurance { level: Level::SelfAsserted, quality: 0 });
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
        meets_demand: requested.is_met_by(assurance),
        evidence: if evidence { agreement.with_evidence().map(evidence_source).collect() } else { Vec::new() },
    }
}

fn source_labels(person: &Person, agreement: &Agreement) -> Vec<SourceLabel> {
    let mut labels: Vec<SourceLabel> =
        agreement.claims().iter().map(|claim| claim.source_label(person.registry())).collect();
    labels.dedup();
    labels
}
