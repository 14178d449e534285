//! Answering an app's request: ask the person, or release and sign.

use super::{access::act_as, hub::Hub};
use crate::{
    Result,
    identity::{login, person::Person},
    sharing::{
        connection::{
            change::Connection,
            pseudonym::Pseudonym,
            record::{self, ConnectionRecord},
        },
        decide::{self, Evidence},
        grant::{self, Grant},
        history::{self, Entry},
        implicit, prompt,
        release::{Extras, release},
        request::{Request, RequestedKey},
        session,
        signing::{preparation::Preparation, prepare, proof::Proof},
    },
    store::ids::MethodId,
};
use attribute_hub_types::api::{Action, Authorize, Cause, Consent, GetPrompt, Outcome, Prompt, Signed, Ticket};
use candid::Principal;

/// What a request can draw on, beside the grants that stand.
pub(super) enum Basis {
    Remembered,
    /// This call has verified a token of that account, which is bound to this app.
    FreshToken {
        account: MethodId,
    },
    /// The person has answered the consent screen.
    Consent(Consent),
}

pub(super) enum Response {
    Signed(Box<Preparation>),
    ConsentNeeded(Box<Prompt>),
}

/// What settles a request.
#[derive(Default)]
struct Answer {
    grants: Vec<Grant>,
    /// Without its decisions, which have become the grants.
    consent: Option<Consent>,
}

/// For a login that sends a request on its own.
pub fn authorize(hub: &mut Hub, caller: Principal, Authorize { app, consent }: Authorize) -> Result<Outcome> {
    let response = act_as(hub, caller, |person| {
        let request = Request::parse(person.context(), app)?;
        respond(person, caller, &request, consent.map_or(Basis::Remembered, Basis::Consent))
    })?;
    conclude(hub, response)
}

pub fn get_prompt(hub: &mut Hub, caller: Principal, GetPrompt { app }: GetPrompt) -> Result<Prompt> {
    let (mut person, _) = login::open(&mut hub.context, caller)?;
    let request = Request::parse(person.context(), app)?;
    // A query keeps nothing of this, but must show what the answer will be held against.
    join_origins(&mut person, &request)?;
    let id = Pseudonym::at(&person, &request.origin).connection;
    let known = record::view(&person, id);
    let first_visit = known.is_none();
    let connection = known.unwrap_or_else(|| ConnectionRecord::blank(&person, id, &request.origin));
    Ok(prompt::prompt(&person, &connection, first_visit, &request))
}

/// `proof` is an error in anything but a query.
pub fn get_signed(hub: &mut Hub, caller: Principal, Ticket { ticket }: Ticket, proof: Result<Proof>) -> Result<Signed> {
    let anchor = login::open(&mut hub.context, caller)?.0.number();
    hub.signatures.fetch(anchor, caller, ticket, hub.context.now(), &proof?)
}

pub(super) fn respond(person: &mut Person, caller: Principal, request: &Request, basis: Basis) -> Result<Response> {
    if !request.keys.is_empty() && request.nonce.is_none() && !request.singles {
        return Err(Cause::invalid("attributes", "give a `nonce` for a bundle, or set `singles`"));
    }
    join_origins(person, request)?;
    let mut connection = Connection::open(person, &request.origin);
    if request.is_silent && session::is_signed_out(person, &request.origin, connection.record.presence, caller) {
        return Err(Cause::SignedOutOfApp);
    }
    let Some(answer) = find_answer(person, &connection.record, request, basis)? else {
        let prompt = prompt::prompt(person, &connection.record, connection.is_new, request);
        return Ok(Response::ConsentNeeded(Box::new(prompt)));
    };

    let mut entry = Entry::at_app(&request.origin);
    if request.delegation.is_some() || request.session.is_some() {
        entry = entry.of(Action::SignedIn);
        if !request.is_silent {
            connection.record.presence.note_sign_in(person, caller);
        }
    }
    apply_answer(person, &mut connection, request, &answer, &mut entry)?;

    let extras = Extras { assurance: request.assurance, evidence: request.evidence };
    let release = release(person, &connection.record.grants, &request.keys, extras);
    let preparation = prepare::for_request(person, caller, &connection.pseudonym, request, &release)?;
    for released in release.values() {
        entry.add(Action::Shared, released.key.as_str());
    }

    answer.use_up_if_given_once(&mut connection.record.grants);
    connection.record.last_used_at = person.now();
    connection.save(person)?;
    history::record(person, entry);
    Ok(Response::Signed(Box::new(preparation)))
}

/// Gives the signatures their ticket. It comes last in a call.
pub(super) fn conclude(hub: &mut Hub, response: Response) -> Result<Outcome> {
    match response {
        Response::ConsentNeeded(prompt) => Ok(Outcome::ConsentNeeded(*prompt)),
        Response::Signed(preparation) => {
            let ticket = hub.signatures.add(*preparation, hub.context.now())?;
            Ok(Outcome::Prepared(Ticket { ticket }))
        }
    }
}

/// `None` while any part of the request still needs the person.
fn find_answer(
    person: &mut Person,
    connection: &ConnectionRecord,
    request: &Request,
    basis: Basis,
) -> Result<Option<Answer>> {
    let is_open =
        |requested: &&RequestedKey| !prompt::is_answered(person, &connection.grants, requested, request.evidence);
    let open_keys: Vec<&RequestedKey> = request.keys.iter().filter(is_open).collect();
    let offers_are_open = request.offers && connection.may_offer.is_none();
    match basis {
        Basis::Consent(consent) => answer_from_screen(person, request, open_keys, offers_are_open, consent),
        _ if offers_are_open => Ok(None),
        _ if open_keys.is_empty() => Ok(Some(Answer::default())),
        Basis::Remembered => Ok(None),
        Basis::FreshToken { account } => {
            let grants = implicit::grants(person, connection, account, &open_keys);
            Ok(grants.map(|grants| Answer { grants, consent: None }))
        }
    }
}

fn answer_from_screen(
    person: &mut Person,
    request: &Request,
    mut open_keys: Vec<&RequestedKey>,
    offers_are_open: bool,
    mut consent: Consent,
) -> Result<Option<Answer>> {
    for decision in &consent.decisions {
        let decided = RequestedKey::spelt(person.registry(), &request.keys, &decision.key)?;
        open_keys.retain(|open| open.key != decided.key);
    }
    let leaves_offers_open = offers_are_open && consent.may_offer.is_none();
    if !open_keys.is_empty() || leaves_offers_open {
        return Ok(None);
    }
    let evidence = if request.evidence { Evidence::Asked } else { Evidence::NotAsked };
    let mut grants = decide::grants(person, &request.keys, std::mem::take(&mut consent.decisions), evidence)?;
    for grant in &mut grants {
        grant.expire_by(consent.expires_at);
        grant.follows &= consent.remember;
    }
    decide::withhold_required(&request.keys, &mut grants);
    Ok(Some(Answer { grants, consent: Some(consent) }))
}

fn apply_answer(
    person: &mut Person,
    connection: &mut Connection,
    request: &Request,
    answer: &Answer,
    entry: &mut Entry,
) -> Result<()> {
    if let Some(backend) = request.backend {
        connection.set_backend(person, backend);
    }
    if let Some(consent) = &answer.consent {
        connection.apply_settings(person, consent)?;
    }
    let with_policy = |grant: &Grant| Grant { privacy_url: request.privacy_url.clone(), ..grant.clone() };
    connection.set_grants(person, answer.grants.iter().map(with_policy).collect(), entry)
}

fn join_origins(person: &mut Person, request: &Request) -> Result<()> {
    let Some(asking) = &request.asking_origin else { return Ok(()) };
    record::join_origins(person, [&request.origin, asking])
}

impl Answer {
    fn use_up_if_given_once(&self, grants: &mut [Grant]) {
        if self.consent.as_ref().is_some_and(|consent| !consent.remember) {
            let just_decided = grants.iter_mut().filter(|grant| grant::find(&self.grants, &grant.key).is_some());
            just_decided.for_each(Grant::use_up);
        }
    }
}
