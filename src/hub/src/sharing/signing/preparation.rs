//! All that one call has had signed, and what those signatures rest on.

use super::tree::Leaf;
use crate::{
    identity::person::Person,
    registry::salt::Salt,
    sharing::connection::pseudonym::Pseudonym,
    store::{
        ids::{AnchorNumber, ClaimId, ConnectionId},
        limits::MINUTE,
    },
};
use attribute_hub_types::{
    api::{Delegation, Signed, SignedDelegation},
    signed::{Hash, delegation_message, sha256},
};
use candid::Principal;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

/// How long a preparation can be fetched.
const FETCH_WINDOW: u64 = 5 * MINUTE;

/// Messages must be signed in the order in which the reply lists them: delegation, bundle, singles, session.
pub struct Preparation {
    /// Who may fetch it.
    pub(super) caller: Principal,
    pub(super) anchor: AnchorNumber,
    pub(super) expires_at: u64,
    pub(super) grounds: Grounds,
    /// With every signature still empty.
    pub(super) reply: Signed,
    /// One for each signature.
    pub(super) leaves: Vec<Leaf>,
    salt: Salt,
}

/// When any of these ends, the preparation is withdrawn.
#[derive(Serialize, Deserialize)]
pub(super) struct Grounds {
    pub connection: ConnectionId,
    pub keys: Vec<String>,
    /// In order.
    pub claims: Vec<ClaimId>,
}

impl Preparation {
    pub(super) fn new(person: &Person, caller: Principal, pseudonym: &Pseudonym) -> Self {
        let user_key = pseudonym.public_key.clone().into();
        Self {
            caller,
            anchor: person.number(),
            expires_at: person.now() + FETCH_WINDOW,
            grounds: Grounds { connection: pseudonym.connection, keys: Vec::new(), claims: Vec::new() },
            reply: Signed { user_key, delegation: None, session: None, bundle: None, singles: Vec::new() },
            leaves: Vec::new(),
            salt: person.salt().clone(),
        }
    }

    pub(super) fn delegate(
        &mut self,
        seed: &Hash,
        to: &ByteBuf,
        expiration: u64,
        targets: Option<Vec<Principal>>,
    ) -> SignedDelegation {
        let delegation = Delegation { pubkey: to.clone(), expiration, targets, permissions: None };
        SignedDelegation { signature: self.sign(seed, &delegation_message(&delegation)), delegation }
    }

    /// Gives the empty place that the fetch fills in.
    pub(super) fn sign(&mut self, seed: &Hash, message: &[u8]) -> ByteBuf {
        let message_hash = sha256(message);
        let blind = self.salt.derive("blind", &[seed, &message_hash]);
        self.leaves.push(Leaf { seed_hash: sha256(seed), message_hash, blind });
        ByteBuf::new()
    }
}

/// The places for a reply's signatures, in the order in which they were signed.
pub(super) fn signatures_of(reply: &mut Signed) -> impl Iterator<Item = &mut ByteBuf> {
    let delegation = reply.delegation.iter_mut().map(|signed| &mut signed.signature);
    let bundle = reply.bundle.iter_mut().map(|signed| &mut signed.signature);
    let singles = reply.singles.iter_mut().map(|signed| &mut signed.signature);
    let session = reply.session.iter_mut().map(|signed| &mut signed.delegation.signature);
    delegation.chain(bundle).chain(singles).chain(session)
}
