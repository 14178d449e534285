//! Answering an app's request: ask the person, or release and sign.

use super::{
    connection::Open,
    decide,
    grant::{self, Grant, State},
    implicit, manage, prompt,
    release::{Extras, release},
    request::{Request, Want},
};
use crate::{
    Result,
    anchor::Person,
    history::{self, Entry},
    signing::prepare::prepare,
};
use attribute_hub_types::api::{Action, AppRequest, Cause, Consent, Outcome, Prompt, Ticket};
use candid::Principal;

/// What a request can draw on, beside the grants that stand.
pub enum Basis {
    Remembered,
    /// This call has verified a token of that account, which is bound to this app.
    FreshToken {
        account: u32,
    },
    /// The person has answered the consent screen.
    Consent(Consent),
}

pub fn authorize(person: &mut Person, caller: Principal, request: &Request, basis: Basis) -> Result<Outcome> {
    if !request.wants.is_empty() && request.nonce.is_none() && !request.singles {
        return Err(Cause::invalid("attributes", "give a `nonce` for a bundle, or set `singles`"));
    }
    let mut open = Open::at(person, &request.origin)?;
    let Some(answer) = answer(person, &open, request, basis)? else {
        return Ok(Outcome::ConsentNeeded(prompt::prompt(person, &open, request)));
    };

    if let Some(backend) = request.backend {
        open.set_backend(person, backend);
    }
    if let Some(consent) = &answer.consent {
        manage::apply_settings(person, &mut open, consent)?;
    }
    let mut entry = Entry::at_app(&request.origin);
    if request.delegation.is_some() || request.session.is_some() {
        entry = entry.of(Action::SignedIn);
    }
    for grant in &answer.grants {
        open.set_grant(person, Grant { privacy_url: request.privacy_url.clone(), ..grant.clone() }, &mut entry)?;
    }

    let extras = Extras { assurance: request.assurance, evidence: request.evidence };
    let release = release(person, &open.connection.grants, &request.wants, extras);
    let ticket = prepare(person, caller, &open.app, request, &release)?;
    release.values().iter().for_each(|released| entry.add(Action::Shared, &released.key));

    if answer.consent.is_some_and(|consent| !consent.remember) {
        let decided =
            open.connection.grants.iter_mut().filter(|grant| grant::find(&answer.grants, &grant.key).is_some());
        decided.for_each(use_up);
    }
    open.connection.last_used_at = person.now();
    open.save(person)?;
    history::record(person, entry);
    Ok(Outcome::Prepared(Ticket { ticket }))
}

/// For a login that sends a request on its own.
pub fn authorize_login(
    person: &mut Person,
    caller: Principal,
    app: AppRequest,
    consent: Option<Consent>,
) -> Result<Outcome> {
    let request = Request::parse(person.hub, app)?;
    authorize(person, caller, &request, consent.map_or(Basis::Remembered, Basis::Consent))
}

pub fn get_prompt(person: &Person, app: AppRequest) -> Result<Prompt> {
    let request = Request::parse(person.hub, app)?;
    Ok(prompt::prompt(person, &Open::at(person, &request.origin)?, &request))
}

/// The grants that a request brings about.
struct Answer {
    grants: Vec<Grant>,
    /// Without its decisions.
    consent: Option<Consent>,
}

/// `None` while any part of the request still needs the person.
fn answer(person: &mut Person, open: &Open, request: &Request, basis: Basis) -> Result<Option<Answer>> {
    let grants = &open.connection.grants;
    let mut unanswered: Vec<&Want> =
        request.wants.iter().filter(|want| !prompt::is_answered(person, grants, want, request.evidence)).collect();
    let offers_unanswered = request.offers && open.connection.may_offer.is_none();
    let without_screen = |grants: Option<Vec<Grant>>| {
        grants.filter(|_| !offers_unanswered).map(|grants| Answer { grants, consent: None })
    };
    match basis {
        Basis::FreshToken { account } if !unanswered.is_empty() => {
            Ok(without_screen(implicit::grants(person, &open.connection, account, &unanswered)))
        }
        Basis::FreshToken { .. } | Basis::Remembered => Ok(without_screen(unanswered.is_empty().then(Vec::new))),
        Basis::Consent(mut consent) => {
            for decision in &consent.decisions {
                let decided = decide::wanted(person, &request.wants, &decision.key)?;
                unanswered.retain(|want| want.key != decided.key);
            }
            if !unanswered.is_empty() || (offers_unanswered && consent.may_offer.is_none()) {
                return Ok(None);
            }
            let decisions = std::mem::take(&mut consent.decisions);
            let mut grants = decide::grants(person, &request.wants, decisions, request.evidence)?;
            for grant in &mut grants {
                grant.expire_by(consent.expires_at);
                grant.follows &= consent.remember;
            }
            withhold_required(&request.wants, &mut grants);
            Ok(Some(Answer { grants, consent: Some(consent) }))
        }
    }
}

/// A person who refuses one required key is told that none of them is shared. So the others must not
/// stay allowed, or the app would get them by asking again without the mark.
pub fn withhold_required(wants: &[Want], grants: &mut [Grant]) {
    let required = |grant: &Grant| wants.iter().any(|want| want.required && want.key == grant.key);
    if grants.iter().any(|grant| required(grant) && grant.state == State::Refused) {
        let allowed = grants.iter_mut().filter(|grant| required(grant) && grant.state == State::Allowed);
        allowed.for_each(|grant| (grant.state, grant.follows) = (State::Withheld, false));
    }
}

/// Ends an answer that was given for one request.
fn use_up(grant: &mut Grant) {
    grant.state = if grant.state == State::Allowed { State::Used } else { State::Withheld };
}
