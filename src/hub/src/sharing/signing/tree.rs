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
/// Enough for 10,000 sign-ins at once. A bucket that has to grow leaves a gap in the heap.
const BUCKET_ROOM: usize = 32;
/// Every change hashes a whole bucket, and someone who tries many origins can aim at one. Chance alone
/// never fills it this far.
const MOST_SEEDS: usize = 256;
const MOST_MESSAGES: usize = 2048;

pub struct Tree {
    /// Node `n` has the children `2n` and `2n + 1`. Bucket `b` is node `BUCKETS + b`.
    nodes: Vec<Hash>,
    /// Each in the order of seed and label.
    buckets: Vec<Vec<Message>>,
}

/// Where one signature stands in the tree.
#[derive(Clone, Copy, PartialEq)]
pub struct Leaf {
    pub seed_hash: Hash,
    pub message_hash: Hash,
    pub blind: Hash,
}

struct Message {
    seed: Hash,
    label: Hash,
    hash: Hash,
    /// The hash of its seed's whole subtree, the same in each message of that seed.
    seed_subtree: Hash,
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
        Self { nodes, buckets: (0..BUCKETS).map(|_| Vec::with_capacity(BUCKET_ROOM)).collect() }
    }
}

impl Tree {
    pub fn root_hash(&self) -> Hash {
        self.nodes[1]
    }

    pub fn insert(&mut self, leaves: &[Leaf]) {
        self.change(leaves, |bucket, leaf| match position(bucket, leaf) {
            Ok(at) => bucket[at].holders += 1,
            Err(at) => {
                let hash = fork_hash(&leaf.blind, &labeled_hash(&leaf.message_hash, &leaf_hash(&[])));
                bucket.insert(
                    at,
                    Message { seed: leaf.seed_hash, label: leaf.message_hash, hash, seed_subtree: hash, holders: 1 },
                );
            }
        });
    }

    pub fn remove(&mut self, leaves: &[Leaf]) {
        let mut leaves = leaves.to_vec();
        leaves.sort_unstable_by_key(|leaf| leaf.seed_hash);
        self.change(&leaves, |bucket, leaf| match position(bucket, leaf) {
            Ok(at) if bucket[at].holders > 1 => bucket[at].holders -= 1,
            Ok(at) => _ = bucket.remove(at),
            Err(_) => {}
        });
    }

    /// The tree with all but this leaf pruned.
    pub fn witness(&self, shown: &Leaf) -> Option<HashTree> {
        let mut node = BUCKETS + bucket_of(&shown.seed_hash);
        let seeds = by_seed(&self.buckets[node - BUCKETS]);
        let seed_at = seeds.iter().position(|messages| messages[0].seed == shown.seed_hash)?;
        let message_at = position(seeds[seed_at], shown).ok()?;

        let mut tree = fork(pruned(shown.blind), labeled(shown.message_hash, leaf([])));
        tree = forks_around(seeds[seed_at], |message| message.hash, message_at, tree);
        tree = forks_around(&seeds, |messages| messages[0].seed_subtree, seed_at, labeled(shown.seed_hash, tree));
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
            let seed = run[0].seed_hash;
            let bucket = &mut self.buckets[bucket_of(&seed)];
            run.iter().for_each(|leaf| change(bucket, leaf));
            relieve(bucket, &seed);
            hash_seed(bucket, &seed);
            self.hash_path(bucket_of(&seed));
        }
    }

    fn hash_path(&mut self, bucket: usize) {
        let mut node = BUCKETS + bucket;
        self.nodes[node] = forks_hash(&by_seed(&self.buckets[bucket]), |messages| messages[0].seed_subtree);
        while node > 1 {
            node /= 2;
            self.nodes[node] = fork_hash(&self.nodes[2 * node], &self.nodes[2 * node + 1]);
        }
    }
}

/// An overfull bucket loses the seeds that hold the most, whose signatures can then not be fetched.
fn relieve(bucket: &mut Vec<Message>, spared: &Hash) {
    while bucket.len() > MOST_SEEDS {
        let seeds = by_seed(bucket);
        if seeds.len() <= MOST_SEEDS && bucket.len() <= MOST_MESSAGES {
            return;
        }
        let others = seeds.into_iter().filter(|messages| messages[0].seed != *spared);
        let Some(largest) = others.max_by_key(|messages| messages.len()).map(|messages| messages[0].seed) else {
            return;
        };
        bucket.retain(|message| message.seed != largest);
    }
}

fn hash_seed(bucket: &mut [Message], seed: &Hash) {
    let start = bucket.partition_point(|message| message.seed < *seed);
    let end = bucket.partition_point(|message| message.seed <= *seed);
    if start < end {
        let messages = &mut bucket[start..end];
        let subtree = labeled_hash(seed, &forks_hash(messages, |message| message.hash));
        messages.iter_mut().for_each(|message| message.seed_subtree = subtree);
    }
}

fn position(messages: &[Message], leaf: &Leaf) -> Result<usize, usize> {
    messages.binary_search_by(|known| (&known.seed, &known.label).cmp(&(&leaf.seed_hash, &leaf.message_hash)))
}

fn by_seed(bucket: &[Message]) -> Vec<&[Message]> {
    bucket.chunk_by(|a, b| a.seed == b.seed).collect()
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
