//! Short ways to write requests and answers.

use crate::*;

pub const APP: &str = "https://app.example";
pub const OTHER_APP: &str = "https://other.example";
pub const GOOGLE_EMAIL: &str = "openid:https://accounts.google.com:email";
pub const GOOGLE_VERIFIED_EMAIL: &str = "openid:https://accounts.google.com:verified_email";
pub const GOOGLE_NAME: &str = "openid:https://accounts.google.com:name";
pub const NONCE: [u8; 32] = [9; 32];

/// The key to which every test app has its delegations made.
pub fn session_identity() -> std::sync::Arc<dyn stand_in_client::Identity> {
    stand_in_client::identity("the app's session")
}

/// A sign-in that asks for these keys, as a bundle and as singles.
pub fn app(origin: &str, keys: &[&str]) -> AppRequest {
    let session_key = session_identity().public_key().unwrap().into();
    AppRequest {
        origin: origin.into(),
        delegation: Some(DelegationRequest { session_key, ..DelegationRequest::default() }),
        attributes: Some(AttributeRequest {
            keys: keys.iter().map(|key| KeyRequest { key: key.to_string(), ..KeyRequest::default() }).collect(),
            nonce: Some(NONCE.to_vec().into()),
            singles: Some(true),
            ..AttributeRequest::default()
        }),
        ..AppRequest::default()
    }
}

/// Changes to a request.
pub trait Adjust: Sized {
    fn with_attributes(self, change: impl FnOnce(&mut AttributeRequest)) -> Self;
    fn with_backend(self, backend: Principal) -> Self;

    fn with_each_key(self, change: impl FnMut(&mut KeyRequest)) -> Self {
        self.with_attributes(|attributes| attributes.keys.iter_mut().for_each(change))
    }
}

impl Adjust for AppRequest {
    fn with_attributes(mut self, change: impl FnOnce(&mut AttributeRequest)) -> Self {
        change(self.attributes.as_mut().unwrap());
        self
    }

    fn with_backend(self, backend: Principal) -> Self {
        Self { backend: Some(backend), ..self }
    }
}

pub fn presenting(id_token: String) -> SignInOpenId {
    SignInOpenId { id_token, salt: SALT.to_vec().into(), ..SignInOpenId::default() }
}

pub fn remembered(decisions: Vec<Decision>) -> Consent {
    Consent { decisions, remember: true, ..Consent::default() }
}

pub fn decision(key: &str, choice: Choice) -> Decision {
    Decision { key: key.into(), choice, evidence: None }
}

pub fn refuse(key: &str) -> Decision {
    decision(key, Choice::Refuse)
}

pub fn typed(key: &str, text: &str) -> Decision {
    decision(key, Choice::Typed(Value::text(text)))
}

pub fn choose(key: &str, claim: &Claim) -> Decision {
    decision(key, Choice::Claim { id: claim.id, value: claim.value.clone() })
}

/// For each question its strongest candidate, or a refusal where there is none.
pub fn first_choices(questions: &[Question]) -> Vec<Decision> {
    let choice = |best: &Candidate| Choice::Claim { id: best.claim_ids[0], value: best.value.clone() };
    questions
        .iter()
        .map(|question| decision(&question.key, question.candidates.first().map_or(Choice::Refuse, choice)))
        .collect()
}

pub fn address(street: &str) -> Value {
    Value::map([("street_address", Value::text(street)), ("locality", Value::text("Zürich"))])
}

pub fn at(origin: &str) -> ByOrigin {
    ByOrigin { origin: origin.into() }
}

pub fn passkey(key: &Caller, credential: &str) -> NewKey {
    let kind = KeyKind::Passkey { credential_id: credential.as_bytes().to_vec().into() };
    NewKey { public_key: key.public_key().into(), label: "A passkey".into(), kind }
}

pub fn offer(origin: &str, user: Principal, name: &str, value: Value) -> Offer {
    Offer { user, origin: origin.into(), name: name.into(), value, expires_at: None, evidence: None }
}

/// The prompt of an outcome that must be one.
#[track_caller]
pub fn asked(outcome: Outcome) -> Prompt {
    match outcome {
        Outcome::ConsentNeeded(prompt) => prompt,
        Outcome::Prepared(_) => panic!("signatures were prepared where the person had to be asked"),
    }
}

/// The ticket of an outcome that must be one.
#[track_caller]
pub fn prepared(outcome: Outcome) -> Ticket {
    match outcome {
        Outcome::Prepared(ticket) => ticket,
        Outcome::ConsentNeeded(prompt) => panic!("the person was asked: {prompt:?}"),
    }
}
