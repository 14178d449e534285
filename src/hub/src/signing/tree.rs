//! The certified tree under `sig`.
//!
//! ```text
//! 10 levels of forks ─ bucket ─ forks ─ sha256(seed) ─ forks ─ fork ┬─ pruned: blind
//!                                                                   └─ sha256(message) ─ empty leaf
//! ```
//!
//! The top levels are an array, and the first bits of a seed's hash pick its bucket. A change then
//! touches the same few memory pages however many signatures wait, where a balanced tree touches one
//! for each level.
//!
//! The blind is secret to each signature. Without it, whoever is shown one attribute could test a
//! guess at its neighbour, an email say, against the pruned hash beside it.

use attribute_hub_types::signed::Hash;
use ic_certification::{HashTree, empty, fork, fork_hash, labeled, labeled_hash, leaf, leaf_hash, pruned};

const DEPTH: u32 = 10;
const BUCKETS: usize = 1 << DEPTH;

pub struct Tree {
    /// Node `n` has the children `2n` and `2n + 1`. Bucket `b` is node `BUCKETS + b`.
    nodes: Vec<Hash>,
    /// Each in the order of its labels.
    buckets: Vec<Vec<Seed>>,
}

/// Where one signature stands in the tree.
#[derive(Clone, Copy, PartialEq)]
pub struct Leaf {
    pub seed_hash: Hash,
    pub message_hash: Hash,
    pub blind: Hash,
}

struct Seed {
    label: Hash,
    hash: Hash,
    /// In the order of their labels.
    messages: Vec<Message>,
}

struct Message {
    label: Hash,
    hash: Hash,
    /// Two calls in one round can sign the same message.
    holders: u32,
}

impl Default for Tree {
    fn default() -> Self {
        let mut nodes = vec![empty().digest(); 2 * BUCKETS];
        for level in (0..DEPTH).rev() {
            let hash = fork_hash(&nodes[2 << level], &nodes[2 << level]);
            nodes[1 << level..2 << level].fill(hash);
        }
        Self { nodes, buckets: (0..BUCKETS).map(|_| Vec::new()).collect() }
    }
}

impl Tree {
    pub fn root_hash(&self) -> Hash {
        self.nodes[1]
    }

    pub fn insert(&mut self, leaves: &[Leaf]) {
        self.change(leaves, |messages, leaf| {
            match messages.binary_search_by_key(&leaf.message_hash, |known| known.label) {
                Ok(at) => messages[at].holders += 1,
                Err(at) => {
                    let hash = fork_hash(&leaf.blind, &labeled_hash(&leaf.message_hash, &leaf_hash(&[])));
                    messages.insert(at, Message { label: leaf.message_hash, hash, holders: 1 });
                }
            }
        });
    }

    pub fn remove(&mut self, leaves: &[Leaf]) {
        self.change(leaves, |messages, leaf| {
            messages.retain_mut(|known| {
                known.holders -= u32::from(known.label == leaf.message_hash);
                known.holders > 0
            });
        });
    }

    /// The tree with all but this leaf pruned.
    pub fn witness(&self, shown: &Leaf) -> Option<HashTree> {
        let mut node = BUCKETS + bucket_of(&shown.seed_hash);
        let seeds = &self.buckets[node - BUCKETS];
        let seed_at = seeds.binary_search_by_key(&shown.seed_hash, |seed| seed.label).ok()?;
        let messages = &seeds[seed_at].messages;
        let message_at = messages.binary_search_by_key(&shown.message_hash, |message| message.label).ok()?;

        let mut tree = fork(pruned(shown.blind), labeled(shown.message_hash, leaf([])));
        tree = forks_around(messages, |message| message.hash, message_at, tree);
        tree = forks_around(seeds, |seed| seed.hash, seed_at, labeled(shown.seed_hash, tree));
        while node > 1 {
            let sibling = pruned(self.nodes[node ^ 1]);
            tree = if node.is_multiple_of(2) { fork(tree, sibling) } else { fork(sibling, tree) };
            node /= 2;
        }
        Some(tree)
    }

    /// Hashes the path once for each run of leaves under one seed.
    fn change(&mut self, leaves: &[Leaf], change: impl Fn(&mut Vec<Message>, &Leaf)) {
        for run in leaves.chunk_by(|a, b| a.seed_hash == b.seed_hash) {
            let label = run[0].seed_hash;
            let seeds = &mut self.buckets[bucket_of(&label)];
            let at = seeds.binary_search_by_key(&label, |seed| seed.label).unwrap_or_else(|at| {
                seeds.insert(at, Seed { label, hash: Hash::default(), messages: Vec::new() });
                at
            });
            let seed = &mut seeds[at];
            run.iter().for_each(|leaf| change(&mut seed.messages, leaf));
            if seed.messages.is_empty() {
                seeds.remove(at);
            } else {
                seed.hash = labeled_hash(&label, &forks_hash(&seed.messages, |message| message.hash));
            }
            let mut node = BUCKETS + bucket_of(&label);
            self.nodes[node] = forks_hash(seeds, |seed| seed.hash);
            while node > 1 {
                node /= 2;
                self.nodes[node] = fork_hash(&self.nodes[2 * node], &self.nodes[2 * node + 1]);
            }
        }
    }
}

fn bucket_of(seed_hash: &Hash) -> usize {
    usize::from(u16::from_be_bytes([seed_hash[0], seed_hash[1]]) >> (16 - DEPTH))
}

/// The hash of balanced forks over `items`.
fn forks_hash<T>(items: &[T], hash: fn(&T) -> Hash) -> Hash {
    match items {
        [] => empty().digest(),
        [only] => hash(only),
        _ => {
            let (left, right) = items.split_at(items.len() / 2);
            fork_hash(&forks_hash(left, hash), &forks_hash(right, hash))
        }
    }
}

/// Those same forks, with `shown` in place of item `at` and the rest pruned.
fn forks_around<T>(items: &[T], hash: fn(&T) -> Hash, at: usize, shown: HashTree) -> HashTree {
    if items.len() == 1 {
        return shown;
    }
    let (left, right) = items.split_at(items.len() / 2);
    if at < left.len() {
        fork(forks_around(left, hash, at, shown), pruned(forks_hash(right, hash)))
    } else {
        fork(pruned(forks_hash(left, hash)), forks_around(right, hash, at - left.len(), shown))
    }
}
