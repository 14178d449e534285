//! A canister as an issuer. Its certified data is the root of this tree:
//!
//! ```text
//! sig / sha256(seed of one preparation) / sha256(message of each claim) = ""
//! ```

use super::{call, with_secret, with_verifier};
use crate::signature::{CBOR_TAG, Network, Signatures};
use crate::{Claim, Draft, Error, MINUTE, error::at_most};
use attribute_hub_types::api::{self, WithdrawClaim};
use attribute_hub_types::signed::{Hash, canister_public_key, sha256};
use candid::{CandidType, Principal};
use ic_cdk::api::{canister_self, certified_data_set, data_certificate, root_key, time};
use ic_certification::{AsHashTree, HashTree, RbTree, labeled, labeled_hash};
use serde::Serialize;
use serde_bytes::ByteBuf;
use std::cell::RefCell;
use std::collections::{BTreeMap, BTreeSet};

const LIFETIME: u64 = 5 * MINUTE;
const MAX_CLAIMS: usize = 16;
const MAX_WAITING: usize = 10_000;

thread_local! {
    static WAITING: RefCell<Waiting> = RefCell::default();
}

#[derive(Default)]
struct Waiting {
    by_user: BTreeMap<Principal, Prepared>,
    by_expiry: BTreeSet<(u64, Principal)>,
    tree: RbTree<Hash, RbTree<Hash, Vec<u8>>>,
}

#[derive(Clone)]
struct Prepared {
    seed: Hash,
    drafts: Vec<Draft>,
    expires_at: u64,
}

#[derive(Serialize)]
struct CanisterSignature {
    certificate: ByteBuf,
    tree: HashTree,
}

/// Step 1 of a signed offer, in an update: certifies the claims, in place of any that were waiting
/// for this user. They wait 5 minutes, or until an upgrade.
///
/// This sets the canister's certified data. A canister that certifies other things adds
/// [`Draft::message`] to its own tree instead, and calls [`offer_signed`].
pub async fn prepare_claims(user: Principal, claims: Vec<Claim>) -> Result<(), Error> {
    at_most(claims.len(), MAX_CLAIMS, "claims prepared at once")?;
    let prepared = with_secret(|secret| Prepared {
        seed: secret.random(),
        drafts: claims.into_iter().map(|claim| claim.draft(secret.random(), time())).collect(),
        expires_at: time() + LIFETIME,
    })
    .await?;
    WAITING.with_borrow_mut(|waiting| {
        waiting.insert(user, prepared, time());
        certified_data_set(labeled_hash(b"sig", &waiting.tree.root_hash()));
    });
    Ok(())
}

/// Step 2, in a query, because only a query gets a certificate: the signature over those claims.
pub fn claims_signature(user: Principal) -> Result<Vec<u8>, Error> {
    let witness = WAITING.with_borrow(|all| all.get(user, time()).map(|one| all.tree.witness(&sha256(&one.seed))))?;
    let certificate = data_certificate().ok_or(Error::QueryNeeded)?.into();
    let mut bytes = CBOR_TAG.to_vec();
    serde_cbor::to_writer(&mut bytes, &CanisterSignature { certificate, tree: labeled("sig", witness) })
        .expect("a vector takes any bytes");
    Ok(bytes)
}

/// Step 3, in an update: checks the signature that the user's page brought back, and offers the
/// claims in turn. After a failure it can be called again.
pub async fn offer_prepared(user: Principal, signature: &[u8]) -> Result<(), Error> {
    let Prepared { seed, drafts, .. } = WAITING.with_borrow(|waiting| waiting.get(user, time()).cloned())?;
    let key = canister_public_key(canister_self(), &seed);
    // With no remembered subnet key: these bytes must also pass in a verifier that has none.
    let network = Network::new(&root_key()).expect("the system's root key is valid");
    let mut signatures = Signatures::new(&network, time());
    drafts.iter().try_for_each(|draft| signatures.verify(&key, &draft.message(), signature))?;
    for draft in drafts {
        // The issuer may have withdrawn or replaced it while the one before was under way.
        if WAITING.with_borrow(|waiting| waiting.by_user.get(&user).is_none_or(|prepared| prepared.seed != seed)) {
            return Err(Error::NothingPrepared);
        }
        call_hub("offer_claim", draft.signed_offer(user, &origin()?, &key, signature)).await?;
    }
    // Else the user could bring a claim back after the issuer has withdrawn it.
    forget(user, |prepared| prepared.seed == seed);
    Ok(())
}

/// Puts a claim with no evidence into the person's inbox at the hub, in place of this canister's
/// earlier one of that name. Drops what was prepared for the user.
pub async fn offer(user: Principal, claim: Claim) -> Result<(), Error> {
    forget(user, |_| true);
    call_hub("offer_claim", claim.unsigned_offer(user, &origin()?)).await
}

/// As [`offer`], for a draft that this canister has signed by its own means. `public_key` is DER.
pub async fn offer_signed(user: Principal, draft: &Draft, public_key: &[u8], signature: &[u8]) -> Result<(), Error> {
    forget(user, |_| true);
    call_hub("offer_claim", draft.signed_offer(user, &origin()?, public_key, signature)).await
}

/// Takes this canister's claim of that name back, and drops what was prepared for the user.
pub async fn withdraw(user: Principal, name: &str) -> Result<(), Error> {
    forget(user, |_| true);
    call_hub("withdraw_claim", WithdrawClaim { user, name: name.to_owned() }).await
}

/// Any app can name this canister as its backend. With the origin, the hub refuses that app's users.
fn origin() -> Result<String, Error> {
    with_verifier(|verifier| Ok(verifier.origin.to_string()))
}

async fn call_hub(method: &'static str, argument: impl CandidType) -> Result<(), Error> {
    let hub = with_verifier(|verifier| Ok(verifier.hub))?;
    let reply: Result<(), api::Error> = call(hub, method, (argument,)).await?;
    reply.map_err(Error::HubRefused)
}

fn forget(user: Principal, applies: impl FnOnce(&Prepared) -> bool) {
    WAITING.with_borrow_mut(|waiting| {
        if waiting.by_user.get(&user).is_some_and(applies) {
            waiting.remove(user);
            certified_data_set(labeled_hash(b"sig", &waiting.tree.root_hash()));
        }
    });
}

impl Waiting {
    fn get(&self, user: Principal, now: u64) -> Result<&Prepared, Error> {
        self.by_user.get(&user).filter(|prepared| now <= prepared.expires_at).ok_or(Error::NothingPrepared)
    }

    fn insert(&mut self, user: Principal, prepared: Prepared, now: u64) {
        self.remove(user);
        // Two for each new one, so that the tree shrinks after a burst.
        for _ in 0..2 {
            match self.by_expiry.first() {
                Some(&(expiry, oldest)) if expiry < now || self.by_user.len() >= MAX_WAITING => self.remove(oldest),
                _ => break,
            }
        }
        let messages = prepared.drafts.iter().map(|draft| (sha256(&draft.message()), Vec::new()));
        self.tree.insert(sha256(&prepared.seed), messages.collect());
        self.by_expiry.insert((prepared.expires_at, user));
        self.by_user.insert(user, prepared);
    }

    fn remove(&mut self, user: Principal) {
        if let Some(prepared) = self.by_user.remove(&user) {
            self.by_expiry.remove(&(prepared.expires_at, user));
            self.tree.delete(&sha256(&prepared.seed));
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn prepare(waiting: &mut Waiting, number: u64, now: u64) -> Principal {
        let user = Principal::from_slice(&number.to_be_bytes());
        let prepared = Prepared { seed: sha256(user.as_slice()), drafts: Vec::new(), expires_at: now + LIFETIME };
        waiting.insert(user, prepared, now);
        user
    }

    #[test]
    fn past_the_limit_the_oldest_preparation_goes() {
        let mut waiting = Waiting::default();
        let users: Vec<_> = (0..=MAX_WAITING as u64).map(|number| prepare(&mut waiting, number, number)).collect();
        assert_eq!((waiting.by_user.len(), waiting.tree.iter().count()), (MAX_WAITING, MAX_WAITING));
        assert!(waiting.get(users[0], 0).is_err() && waiting.get(users[1], 0).is_ok());
    }

    #[test]
    fn an_expired_preparation_is_refused_and_then_dropped() {
        let mut waiting = Waiting::default();
        let user = prepare(&mut waiting, 1, 0);
        assert!(waiting.get(user, LIFETIME).is_ok());
        assert_eq!(waiting.get(user, LIFETIME + 1).err(), Some(Error::NothingPrepared));
        prepare(&mut waiting, 2, LIFETIME + 1);
        assert_eq!((waiting.by_user.len(), waiting.by_expiry.len(), waiting.tree.iter().count()), (1, 1, 1));
    }
}
