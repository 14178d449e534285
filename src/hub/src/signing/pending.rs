//! The signatures that have been prepared and can be fetched.
//!
//! They live on the heap for minutes. An upgrade drops them, and the page prepares again.

use super::{
    queue::Queue,
    tree::{Leaf, Tree},
};
use crate::{Result, limits, storage};
use attribute_hub_types::{
    api::{Cause, Signed},
    signed::Hash,
};
use candid::Principal;
use ic_certification::{HashTree, fork, labeled, labeled_hash, pruned};
use serde::{Deserialize, Serialize};
use serde_bytes::{ByteBuf, Bytes};

/// Each new preparation takes this many expired ones out, so they shrink faster than they come.
const PRUNED_BY_A_CALL: usize = 2;

#[derive(Default)]
pub struct Signatures {
    tree: Tree,
    queue: Queue<Header>,
    in_tree: usize,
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
    pub expires_at: u64,
    pub content: Content,
    /// One for each signature, in the order of [`signatures_of`].
    pub leaves: Vec<Leaf>,
}

#[derive(Serialize, Deserialize)]
pub struct Content {
    pub app: u64,
    pub keys: Vec<String>,
    pub claims: Vec<u32>,
    /// With every signature still empty.
    pub reply: Signed,
}

/// In the queue, it stands before the leaves and the content.
struct Header {
    /// The time of preparation, made unique.
    ticket: u64,
    caller: Principal,
    expires_at: u64,
    leaves: usize,
    /// It keeps its place in the queue, and is no longer in the tree.
    withdrawn: bool,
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
        let found = self.of_anchor(anchor).find(|(_, header)| header.ticket == ticket);
        let (number, header) = found
            .filter(|(_, header)| header.caller == caller && now < header.expires_at)
            .ok_or(Cause::SignatureGone)?;
        let Content { keys, mut reply, .. } = self.content(number, header);
        if ticket <= self.distrusted_up_to && !keys.is_empty() {
            return Err(Cause::SignatureGone);
        }
        for (signature, leaf) in signatures_of(&mut reply).zip(self.leaves(number, header.leaves)) {
            *signature = proof.sign(self.tree.witness(&leaf).ok_or(Cause::SignatureGone)?);
        }
        Ok(reply)
    }

    /// The ticket of an anchor's newest preparation by `caller` whose unsigned reply matches.
    pub(super) fn find(&self, anchor: u64, caller: Principal, matches: impl Fn(&Signed) -> bool) -> Option<u64> {
        let mut own = self.of_anchor(anchor).filter(|(_, header)| header.caller == caller);
        own.find(|(number, header)| matches(&self.content(*number, header).reply)).map(|(_, header)| header.ticket)
    }

    /// Takes at most `count` expired preparations out.
    pub fn prune(&mut self, now: u64, count: usize) {
        for _ in 0..count {
            match self.queue.oldest() {
                Some((_, oldest)) if oldest.withdrawn || oldest.expires_at <= now => self.drop_oldest(),
                _ => break,
            }
        }
    }

    pub fn count(&self) -> usize {
        self.in_tree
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
                    self.insert(ticket, *pending);
                }
                Change::Withdraw(anchor, scope) => {
                    let covered = |(number, header): &(u64, &Header)| {
                        scope.covers(header.caller, || self.content(*number, header))
                    };
                    let numbers: Vec<u64> = self.of_anchor(anchor).filter(covered).map(|(number, _)| number).collect();
                    numbers.into_iter().for_each(|number| self.take_out(number));
                }
            }
        }
    }

    pub(crate) fn discard(&mut self) {
        self.waiting.clear();
    }

    /// When it is full the oldest go. A page fetches within seconds, so a flood displaces only itself.
    fn insert(&mut self, ticket: u64, Pending { caller, anchor, expires_at, content, leaves }: Pending) {
        let others: Vec<(u64, Principal)> =
            self.of_anchor(anchor).map(|(number, header)| (number, header.caller)).collect();
        let of_caller = others.iter().filter(|(_, other)| *other == caller).nth(limits::PENDING_OF_A_CALLER - 1);
        if let Some((oldest, _)) = of_caller.or(others.get(limits::PENDING_OF_AN_ANCHOR - 1)) {
            self.take_out(*oldest);
        }
        let hashes: Vec<[Hash; 3]> =
            leaves.iter().map(|leaf| [leaf.seed_hash, leaf.message_hash, leaf.blind]).collect();
        let bytes = [hashes.as_flattened().as_flattened(), &storage::encode(&content)].concat();
        while let (count @ 1.., held) = self.queue.size()
            && (count >= limits::PENDING || held + bytes.len() > limits::PENDING_BYTES)
        {
            self.drop_oldest();
        }
        self.tree.insert(&leaves);
        self.queue.push(anchor, Header { ticket, caller, expires_at, leaves: leaves.len(), withdrawn: false }, &bytes);
        self.in_tree += 1;
        self.root_changed = true;
    }

    fn drop_oldest(&mut self) {
        if let Some((number, _)) = self.queue.oldest() {
            self.take_out(number);
            self.queue.drop_oldest();
        }
    }

    /// Takes a preparation out of the tree.
    fn take_out(&mut self, number: u64) {
        let header = self.queue.header_mut(number);
        if !std::mem::replace(&mut header.withdrawn, true) {
            let count = header.leaves;
            self.tree.remove(&self.leaves(number, count));
            self.in_tree -= 1;
            self.root_changed = true;
        }
    }

    fn of_anchor(&self, anchor: u64) -> impl Iterator<Item = (u64, &Header)> {
        self.queue.of_anchor(anchor).filter(|(_, header)| !header.withdrawn)
    }

    fn leaves(&self, number: u64, count: usize) -> Vec<Leaf> {
        let bytes = self.queue.bytes_of(number);
        let hashes = &bytes.as_chunks::<32>().0.as_chunks::<3>().0[..count];
        hashes.iter().map(|&[seed_hash, message_hash, blind]| Leaf { seed_hash, message_hash, blind }).collect()
    }

    fn content(&self, number: u64, header: &Header) -> Content {
        storage::decode(&self.queue.bytes_of(number)[header.leaves * size_of::<[Hash; 3]>()..])
    }
}

impl Scope {
    fn covers(&self, caller: Principal, content: impl FnOnce() -> Content) -> bool {
        match self {
            Self::All => true,
            Self::Caller(withdrawn) => caller == *withdrawn,
            Self::App(app) => content().app == *app,
            Self::Key(app, key) => {
                Some(content()).is_some_and(|content| content.app == *app && content.keys.contains(key))
            }
            Self::Claim(claim) => content().claims.contains(claim),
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
