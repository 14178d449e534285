//! Turning a release into the messages that the hub certifies.

use super::{
    pending::{Content, Pending},
    session,
    tree::Leaf,
};
use crate::{
    Result,
    anchor::Person,
    consent::{
        connection::App,
        release::{Release, Released},
        request::{Request, parsed},
    },
    limits::{self, DAY, MINUTE},
    secret::Salt,
};
use attribute_hub_types::{
    Key, Source,
    api::{Delegation, Signed, SignedBundle, SignedDelegation, SignedSingle, Terms},
    signed::{Bundle, Hash, bundle_message, delegation_message, sha256, single_message},
};
use candid::Principal;
use serde_bytes::ByteBuf;

/// How long a preparation can be fetched.
const FETCH_WINDOW: u64 = 5 * MINUTE;
const USUAL_DELEGATION: u64 = 30 * MINUTE;
pub(super) const LONGEST_DELEGATION: u64 = 30 * DAY;
const SINGLE_LIFETIME: u64 = 30 * MINUTE;

/// Gives the ticket under which `caller` can fetch the signatures.
pub fn prepare(person: &mut Person, caller: Principal, app: &App, request: &Request, release: &Release) -> Result<u64> {
    let now = person.now();
    let mut draft = Draft::new(person, caller, app)?;
    if let Some(wanted) = &request.delegation {
        let lifetime = wanted.max_time_to_live.unwrap_or(USUAL_DELEGATION).min(LONGEST_DELEGATION);
        let delegation = draft.delegate(&app.seed, &wanted.session_key, now + lifetime, wanted.targets.clone());
        draft.pending.content.reply.delegation = Some(delegation);
    }
    if let Some(nonce) = &request.nonce {
        let data = bundle(person, request, nonce, release).encode();
        limits::BUNDLE_BYTES.check(data.len())?;
        let signature = draft.sign(&app.seed, &bundle_message(&data));
        draft.pending.content.reply.bundle = Some(SignedBundle { data: data.into(), signature });
    }
    for released in release.values().iter().filter(|_| request.singles) {
        let (key, value, expiration) = (single_key(released), released.value.to_single_bytes(), now + SINGLE_LIFETIME);
        if draft.pending.content.reply.singles.iter().all(|single| single.key != key) {
            let signature = draft.sign(&app.seed, &single_message(&key, &value, expiration));
            draft.pending.content.reply.singles.push(SignedSingle { key, value: value.into(), expiration, signature });
        }
    }
    if let Some(wanted) = &request.session {
        draft.pending.content.reply.session = Some(session::start(person, &mut draft, &request.origin, wanted));
    }
    draft.pending.content.keys = release.values().iter().map(|released| released.key.clone()).collect();
    draft.pending.content.claims = release.claims().to_vec();
    draft.pending.expires_at = draft.pending.expires_at.min(release.valid_until());
    Ok(draft.finish(person))
}

/// A preparation in the making. Messages must be signed in the order in which the reply lists them:
/// delegation, bundle, singles, session.
pub(super) struct Draft {
    pub pending: Pending,
    pub salt: Salt,
}

impl Draft {
    pub fn new(person: &Person, caller: Principal, app: &App) -> Result<Self> {
        let reply = Signed {
            user_key: app.user_key.clone().into(),
            delegation: None,
            session: None,
            bundle: None,
            singles: Vec::new(),
        };
        let pending = Pending {
            caller,
            anchor: person.number,
            expires_at: person.now() + FETCH_WINDOW,
            content: Content { app: app.id, keys: Vec::new(), claims: Vec::new(), reply },
            leaves: Vec::new(),
        };
        Ok(Self { pending, salt: person.hub.salt()?.clone() })
    }

    pub fn delegate(
        &mut self,
        seed: &Hash,
        to: &ByteBuf,
        expiration: u64,
        targets: Option<Vec<Principal>>,
    ) -> SignedDelegation {
        let delegation = Delegation { pubkey: to.clone(), expiration, targets, permissions: None };
        SignedDelegation { signature: self.sign(seed, &delegation_message(&delegation)), delegation }
    }

    pub fn finish(self, person: &mut Person) -> u64 {
        person.hub.signatures.add(self.pending, person.hub.now)
    }

    /// Gives the empty place that the fetch fills in.
    fn sign(&mut self, seed: &Hash, message: &[u8]) -> ByteBuf {
        let message_hash = sha256(message);
        let blind = self.salt.derive("blind", &[seed, &message_hash]);
        self.pending.leaves.push(Leaf { seed_hash: sha256(seed), message_hash, blind });
        ByteBuf::new()
    }
}

fn bundle(person: &Person, request: &Request, nonce: &[u8], release: &Release) -> Bundle {
    let values = || release.values().iter();
    let assurance = values().filter_map(|released| Some((released.key.clone(), released.assurance?)));
    let with_evidence = values().filter(|released| !released.evidence.is_empty());
    let terms = person.anchor.terms;
    Bundle {
        nonce: nonce.to_vec(),
        origin: request.used_origin.to_string(),
        issued_at: person.now(),
        attributes: values().map(|released| (released.key.clone(), released.value.clone())).collect(),
        assurance: (request.assurance || values().any(Released::is_self_asserted)).then(|| assurance.collect()),
        evidence: with_evidence.map(|released| (released.key.clone(), released.evidence.clone())).collect(),
        terms: Terms { do_not_sell_or_share: terms.do_not_sell_or_share || request.global_privacy_control, ..terms },
    }
}

/// A single has no room for a level, so a self-asserted one says so in its key.
fn single_key(released: &Released) -> String {
    if !released.is_self_asserted() {
        return released.key.clone();
    }
    Key { source: Some(Source::Person), ..parsed(&released.key) }.to_string()
}
