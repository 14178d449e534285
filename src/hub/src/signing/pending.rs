//! The signatures that have been prepared and can be fetched.
//!
//! They live on the heap for minutes. An upgrade drops them, and the page prepares again.

use super::tree::{Leaf, Tree};
use crate::{Result, limits};
use attribute_hub_types::{
    api::{Cause, Signed},
    signed::Hash,
};
use candid::Principal;
use ic_certification::{HashTree, fork, labeled, labeled_hash, pruned};
use serde::Serialize;
use serde_bytes::{ByteBuf, Bytes};
use std::collections::{BTreeMap, BTreeSet};

/// Each new preparation takes this many expired ones out, so they shrink faster than they come.
const PRUNED_BY_A_CALL: usize = 2;

#[derive(Default)]
pub struct Signatures {
    tree: Tree,
    /// By ticket, which is the time of preparation made unique.
    pending: BTreeMap<u64, Box<Pending>>,
    by_anchor: BTreeSet<(u64, u64)>,
    bytes: usize,
    last_ticket: u64,
    /// Up to this ticket, attributes rest on trust that an admin has since taken back.
    distrusted_up_to: u64,
    /// They take effect when the call has succeeded.
    waiting: Vec<Change>,
    root_changed: bool,
}

pub struct Pending {
    pub caller: Principal,
    pub anchor: u64,
    pub app: u64,
    pub expires_at: u64,
    pub keys: Vec<String>,
    pub claims: Vec<u32>,
    /// With every signature still empty.
    pub reply: Signed,
    /// One for each signature, in the order of [`signatures_of`].
    pub leaves: Vec<Leaf>,
}

/// Which of an anchor's pending signatures to withdraw.
pub enum Scope {
    All,
    Caller(Principal),
    App(u64),
    Key(u64, String),
    Claim(u32),
}

/// What turns a place in the tree into a signature.
pub struct Proof {
    /// Only a query has one.
    pub certificate: Vec<u8>,
    /// The hash of what the hub certifies beside `sig`.
    pub pages_hash: Hash,
}

enum Change {
    Add(u64, Box<Pending>),
    Withdraw(u64, Scope),
}

impl Signatures {
    /// Gives the ticket.
    pub(super) fn add(&mut self, pending: Pending, now: u64) -> u64 {
        self.last_ticket = now.max(self.last_ticket + 1);
        self.waiting.push(Change::Add(self.last_ticket, Box::new(pending)));
        self.last_ticket
    }

    pub fn withdraw(&mut self, anchor: u64, scope: Scope) {
        self.waiting.push(Change::Withdraw(anchor, scope));
    }

    /// Withdraws everyone's pending attributes, without walking over them.
    pub fn withdraw_attributes(&mut self) {
        self.distrusted_up_to = self.last_ticket;
    }

    /// What `caller` prepared for `anchor` under that ticket, signed.
    pub fn fetch(&self, anchor: u64, caller: Principal, ticket: u64, now: u64, proof: &Proof) -> Result<Signed> {
        let pending = self.pending.get(&ticket).filter(|pending| {
            let distrusted = ticket <= self.distrusted_up_to && !pending.keys.is_empty();
            (pending.anchor, pending.caller) == (anchor, caller) && now < pending.expires_at && !distrusted
        });
        let pending = pending.ok_or(Cause::SignatureGone)?;
        let mut reply = pending.reply.clone();
        for (signature, leaf) in signatures_of(&mut reply).zip(&pending.leaves) {
            *signature = proof.sign(self.tree.witness(leaf).ok_or(Cause::SignatureGone)?);
        }
        Ok(reply)
    }

    /// The tickets of an anchor, the oldest first.
    pub(super) fn of_anchor(&self, anchor: u64) -> impl Iterator<Item = (u64, &Pending)> {
        self.by_anchor.range((anchor, 0)..=(anchor, u64::MAX)).map(|(_, ticket)| (*ticket, &*self.pending[ticket]))
    }

    /// Takes at most `count` expired preparations out.
    pub fn prune(&mut self, now: u64, count: usize) {
        for _ in 0..count {
            match self.pending.first_key_value() {
                Some((ticket, oldest)) if oldest.expires_at <= now => self.remove(*ticket),
                _ => break,
            }
        }
    }

    pub fn count(&self) -> usize {
        self.pending.len()
    }

    /// The hash of the subtree `sig`.
    pub fn hash(&self) -> Hash {
        labeled_hash(SIG, &self.tree.root_hash())
    }

    /// Whether the hash may have changed since this was last asked.
    pub fn take_changed(&mut self) -> bool {
        std::mem::take(&mut self.root_changed)
    }

    pub(crate) fn commit(&mut self, now: u64) {
        for change in std::mem::take(&mut self.waiting) {
            match change {
                Change::Add(ticket, pending) => {
                    self.prune(now, PRUNED_BY_A_CALL);
                    self.insert(ticket, pending);
                }
                Change::Withdraw(anchor, scope) => self.remove_all_but(0, anchor, |pending| scope.covers(pending)),
            }
        }
    }

    pub(crate) fn discard(&mut self) {
        self.waiting.clear();
    }

    /// When it is full the oldest go. A page fetches within seconds, so a flood displaces only itself.
    fn insert(&mut self, ticket: u64, pending: Box<Pending>) {
        self.remove_all_but(limits::PENDING_OF_A_CALLER - 1, pending.anchor, |other| other.caller == pending.caller);
        self.remove_all_but(limits::PENDING_OF_AN_ANCHOR - 1, pending.anchor, |_| true);
        self.bytes += pending.bytes();
        while let Some((oldest, _)) = self.pending.first_key_value()
            && (self.pending.len() >= limits::PENDING || self.bytes > limits::PENDING_BYTES)
        {
            self.remove(*oldest);
        }
        self.tree.insert(&pending.leaves);
        self.by_anchor.insert((pending.anchor, ticket));
        self.pending.insert(ticket, pending);
        self.root_changed = true;
    }

    /// Of an anchor's preparations that match, keeps only the newest `kept`.
    fn remove_all_but(&mut self, kept: usize, anchor: u64, matches: impl Fn(&Pending) -> bool) {
        let tickets: Vec<u64> =
            self.of_anchor(anchor).filter(|(_, pending)| matches(pending)).map(|(ticket, _)| ticket).collect();
        tickets.into_iter().rev().skip(kept).for_each(|ticket| self.remove(ticket));
    }

    fn remove(&mut self, ticket: u64) {
        if let Some(pending) = self.pending.remove(&ticket) {
            self.tree.remove(&pending.leaves);
            self.by_anchor.remove(&(pending.anchor, ticket));
            self.bytes -= pending.bytes();
            self.root_changed = true;
        }
    }
}

impl Pending {
    /// Of the parts that a caller can make large.
    fn bytes(&self) -> usize {
        let Signed { delegation, bundle, singles, .. } = &self.reply;
        let targets = delegation.as_ref().and_then(|signed| signed.delegation.targets.as_ref());
        targets.map_or(0, |targets| size_of_val(&targets[..]))
            + bundle.as_ref().map_or(0, |bundle| bundle.data.len())
            + singles.iter().map(|single| 2 * single.key.len() + single.value.len()).sum::<usize>()
    }
}

impl Scope {
    fn covers(&self, pending: &Pending) -> bool {
        match self {
            Self::All => true,
            Self::Caller(caller) => pending.caller == *caller,
            Self::App(app) => pending.app == *app,
            Self::Key(app, key) => pending.app == *app && pending.keys.contains(key),
            Self::Claim(claim) => pending.claims.contains(claim),
        }
    }
}

impl Proof {
    fn sign(&self, witness: HashTree) -> ByteBuf {
        #[derive(Serialize)]
        struct CanisterSignature<'a> {
            certificate: &'a Bytes,
            tree: HashTree,
        }
        let signature = CanisterSignature {
            certificate: Bytes::new(&self.certificate),
            tree: fork(pruned(self.pages_hash), labeled(SIG, witness)),
        };
        let mut cbor = serde_cbor::Serializer::new(Vec::new());
        cbor.self_describe().and_then(|()| signature.serialize(&mut cbor)).expect("a signature is plain data");
        cbor.into_inner().into()
    }
}

const SIG: &[u8] = b"sig";

fn signatures_of(reply: &mut Signed) -> impl Iterator<Item = &mut ByteBuf> {
    let delegation = reply.delegation.iter_mut().map(|signed| &mut signed.signature);
    let bundle = reply.bundle.iter_mut().map(|signed| &mut signed.signature);
    let singles = reply.singles.iter_mut().map(|signed| &mut signed.signature);
    let session = reply.session.iter_mut().map(|signed| &mut signed.delegation.signature);
    delegation.chain(bundle).chain(singles).chain(session)
}
