//! The signatures that have been prepared and can be fetched.
//!
//! They live on the heap for minutes. An upgrade drops them, and the page prepares again.

use super::{
    preparation::{Grounds, Preparation, signatures_of},
    proof::{Proof, SIG},
    queue::{Place, Queue},
    tree::{Leaf, Tree},
};
use crate::{
    Result,
    store::{
        codec::{decode, encode},
        ids::{AnchorNumber, ClaimId, ConnectionId},
        limits::{self, SECOND},
    },
};
use attribute_hub_types::{
    api::{Cause, Signed},
    signed::Hash,
};
use candid::Principal;
use ic_certification::labeled_hash;
use std::collections::BTreeMap;

/// Each new preparation takes this many expired ones out, so they shrink faster than they come.
const PRUNED_BY_A_CALL: usize = 2;
/// Taking one out means hashing, so one message takes out no more than this for room or for age.
pub const MOST_DROPPED: usize = 24;
const LEAF_BYTES: usize = size_of::<[Hash; 3]>();

#[derive(Default)]
pub struct Signatures {
    tree: Tree,
    queue: Queue<Header>,
    in_tree: usize,
    last_ticket: u64,
    /// Up to this ticket, attributes rest on trust that an admin has since taken back.
    distrusted_up_to: u64,
    root_changed: bool,
    // These two take effect when the call has succeeded.
    withdrawals: BTreeMap<AnchorNumber, Vec<Withdrawal>>,
    additions: Vec<(AnchorNumber, Header, Vec<u8>)>,
}

/// In the queue, it stands before the leaves, the grounds and the reply.
struct Header {
    /// The time of preparation, made unique.
    ticket: u64,
    caller: Principal,
    expires_at: u64,
    leaves: usize,
    reply_starts_at: usize,
    /// It keeps its place in the queue, and is no longer in the tree.
    withdrawn: bool,
}

/// Which of an anchor's earlier preparations to withdraw.
pub enum Withdrawal {
    All,
    FetchedBy(Principal),
    At(ConnectionId),
    OfKey(ConnectionId, String),
    OfClaim(ClaimId),
}

impl Signatures {
    /// Gives the ticket. No withdrawal of the same call touches it, so it must be the call's last act.
    pub fn add(&mut self, preparation: Preparation, now: u64) -> Result<u64> {
        let Preparation { caller, anchor, expires_at, grounds, reply, leaves, .. } = preparation;
        let hashes: Vec<[Hash; 3]> =
            leaves.iter().map(|leaf| [leaf.seed_hash, leaf.message_hash, leaf.blind]).collect();
        let mut bytes = [hashes.as_flattened().as_flattened(), &encode(&grounds)].concat();
        let reply_starts_at = bytes.len();
        bytes.extend(encode(&reply));
        if self.queue.bytes_without_oldest(MOST_DROPPED) + bytes.len() > limits::PENDING_BYTES {
            let limit = "large requests on this hub".to_owned();
            return Err(Cause::RateLimited { limit, retry_at: now + 10 * SECOND });
        }
        self.last_ticket = now.max(self.last_ticket + 1);
        let ticket = self.last_ticket;
        let header = Header { ticket, caller, expires_at, leaves: leaves.len(), reply_starts_at, withdrawn: false };
        self.additions.push((anchor, header, bytes));
        Ok(ticket)
    }

    pub fn withdraw(&mut self, anchor: AnchorNumber, withdrawal: Withdrawal) {
        self.withdrawals.entry(anchor).or_default().push(withdrawal);
    }

    /// Withdraws everyone's pending attributes, without walking over them.
    pub fn withdraw_attributes(&mut self) {
        self.distrusted_up_to = self.last_ticket;
    }

    /// What `caller` prepared for `anchor` under that ticket, signed.
    pub fn fetch(
        &self,
        anchor: AnchorNumber,
        caller: Principal,
        ticket: u64,
        now: u64,
        proof: &Proof,
    ) -> Result<Signed> {
        let (place, header) =
            self.of_anchor(anchor).find(|(_, header)| header.ticket == ticket).ok_or(Cause::SignatureGone)?;
        let is_distrusted = ticket <= self.distrusted_up_to && !self.grounds(place).keys.is_empty();
        if header.caller != caller || header.expires_at <= now || is_distrusted {
            return Err(Cause::SignatureGone);
        }
        let mut reply = self.reply(place);
        for (signature, leaf) in signatures_of(&mut reply).zip(self.leaves(place)) {
            *signature = proof.sign(self.tree.witness(&leaf).ok_or(Cause::SignatureGone)?);
        }
        Ok(reply)
    }

    /// The ticket of an anchor's newest preparation by `caller` whose unsigned reply matches.
    pub fn find(&self, anchor: AnchorNumber, caller: Principal, matches: impl Fn(&Signed) -> bool) -> Option<u64> {
        let mut own = self.of_anchor(anchor).filter(|(_, header)| header.caller == caller);
        own.find(|(place, _)| matches(&self.reply(*place))).map(|(_, header)| header.ticket)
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

    pub fn commit(&mut self, now: u64) {
        for (anchor, withdrawals) in std::mem::take(&mut self.withdrawals) {
            let covered = self.of_anchor(anchor).filter(|(place, _)| self.is_covered(*place, &withdrawals));
            let places: Vec<Place> = covered.map(|(place, _)| place).collect();
            self.take_out(&places);
        }
        for (anchor, header, bytes) in std::mem::take(&mut self.additions) {
            self.prune(now, PRUNED_BY_A_CALL);
            self.insert(anchor, header, &bytes);
        }
    }

    pub fn discard(&mut self) {
        self.withdrawals.clear();
        self.additions.clear();
    }

    fn is_covered(&self, place: Place, withdrawals: &[Withdrawal]) -> bool {
        let (caller, grounds) = (self.queue.header(place).caller, self.grounds(place));
        withdrawals.iter().any(|withdrawal| match withdrawal {
            Withdrawal::All => true,
            Withdrawal::FetchedBy(dismissed) => caller == *dismissed,
            Withdrawal::At(connection) => grounds.connection == *connection,
            Withdrawal::OfKey(connection, key) => grounds.connection == *connection && grounds.keys.contains(key),
            Withdrawal::OfClaim(claim) => grounds.claims.binary_search(claim).is_ok(),
        })
    }

    /// When it is full the oldest go. A page fetches within seconds, so a flood displaces only itself.
    fn insert(&mut self, anchor: AnchorNumber, header: Header, bytes: &[u8]) {
        self.take_out(&self.displaced_by(anchor, &header));
        while self.queue.len() >= limits::PENDING
            || self.queue.bytes_without_oldest(0) + bytes.len() > limits::PENDING_BYTES
        {
            self.drop_oldest();
        }
        let place = self.queue.push(anchor, header, bytes);
        self.tree.insert(&self.leaves(place));
        self.in_tree += 1;
        self.root_changed = true;
    }

    /// The older preparations for which the caller, or the anchor, has no room beside `new`.
    fn displaced_by(&self, anchor: AnchorNumber, new: &Header) -> Vec<Place> {
        let mut of_caller = Room { preparations: limits::PENDING_OF_A_CALLER, leaves: limits::SIGNATURES_OF_A_CALLER };
        let mut of_anchor =
            Room { preparations: limits::PENDING_OF_AN_ANCHOR, leaves: limits::SIGNATURES_OF_AN_ANCHOR };
        let mut stays = |header: &Header| {
            let fits_its_caller = header.caller != new.caller || of_caller.take(header);
            fits_its_caller && of_anchor.take(header)
        };
        stays(new);
        self.of_anchor(anchor).filter(|(_, older)| !stays(older)).map(|(place, _)| place).collect()
    }

    fn drop_oldest(&mut self) {
        if let Some((place, _)) = self.queue.oldest() {
            self.take_out(&[place]);
            self.queue.drop_oldest();
        }
    }

    /// Takes preparations out of the tree, all at once, so that what they share is hashed once.
    fn take_out(&mut self, places: &[Place]) {
        let mut leaves = Vec::new();
        for place in places {
            if !std::mem::replace(&mut self.queue.header_mut(*place).withdrawn, true) {
                leaves.extend(self.leaves(*place));
                self.in_tree -= 1;
                self.root_changed = true;
            }
        }
        self.tree.remove(&leaves);
    }

    /// The newest first.
    fn of_anchor(&self, anchor: AnchorNumber) -> impl Iterator<Item = (Place, &Header)> {
        self.queue.of_anchor(anchor).filter(|(_, header)| !header.withdrawn)
    }

    fn leaves(&self, place: Place) -> Vec<Leaf> {
        let bytes = self.queue.read(place, 0..self.queue.header(place).leaves * LEAF_BYTES);
        let hashes = bytes.as_chunks::<32>().0.as_chunks::<3>().0;
        hashes.iter().map(|&[seed_hash, message_hash, blind]| Leaf { seed_hash, message_hash, blind }).collect()
    }

    fn grounds(&self, place: Place) -> Grounds {
        let header = self.queue.header(place);
        decode(&self.queue.read(place, header.leaves * LEAF_BYTES..header.reply_starts_at))
    }

    fn reply(&self, place: Place) -> Signed {
        decode(&self.queue.read(place, self.queue.header(place).reply_starts_at..usize::MAX))
    }
}

/// What is left of a caller's or an anchor's share.
struct Room {
    preparations: usize,
    leaves: usize,
}

impl Room {
    fn take(&mut self, header: &Header) -> bool {
        let fits = self.preparations > 0 && self.leaves >= header.leaves;
        if fits {
            self.preparations -= 1;
            self.leaves -= header.leaves;
        }
        fits
    }
}
