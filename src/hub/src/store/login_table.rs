//! From a login's principal to its anchor, in a table of fixed size.
//!
//! ```text
//! set 0 │ set 1 │ … │ set 21,844        a set: 16 slots of (tag, anchor, expiry), 8 bytes each
//! ```
//!
//! Every sign-in adds a login and ends an old one. In the index that would rebalance two paths that
//! grow with the anchors; here it writes two pages. The table only points: the anchor's own record
//! says whether a login holds. A full set gives up the login that ends first, which takes some
//! 100,000 logins at once.

use super::effort::Memory;
use ic_stable_structures::Memory as _;
use std::collections::BTreeMap;

const PAGES: u64 = 128;
const SLOT_BYTES: usize = 24;
const SET_BYTES: usize = 16 * SLOT_BYTES;
const SETS: u64 = PAGES * 64 * 1024 / SET_BYTES as u64;

pub struct LoginTable {
    memory: Memory,
    /// By tag, until the call has succeeded.
    waiting: BTreeMap<u64, Slot>,
}

/// Anchor 0 marks a free one.
#[derive(Clone, Copy, Default)]
struct Slot {
    tag: u64,
    anchor: u64,
    expires_at: u64,
}

impl LoginTable {
    pub(super) fn init(memory: Memory) -> Self {
        assert!(memory.size() == PAGES || memory.grow(PAGES) == 0, "the stable memory cannot grow");
        Self { memory, waiting: BTreeMap::new() }
    }

    /// A tag must be a salted hash of the principal, so that nobody can aim at another's set.
    pub fn anchor_of(&self, tag: u64) -> Option<u64> {
        let stored = || self.read_set(tag % SETS).into_iter().find(|slot| slot.tag == tag);
        self.waiting.get(&tag).copied().or_else(stored).map(|slot| slot.anchor).filter(|anchor| *anchor != 0)
    }

    pub fn insert(&mut self, tag: u64, anchor: u64, expires_at: u64) {
        self.waiting.insert(tag, Slot { tag, anchor, expires_at });
    }

    pub fn remove(&mut self, tag: u64) {
        self.waiting.insert(tag, Slot::default());
    }

    /// Every anchor that a stored slot names. It reads the whole table, so it is for checks alone.
    pub fn anchors(&self) -> impl Iterator<Item = u64> {
        (0..SETS).flat_map(|set| self.read_set(set)).map(|slot| slot.anchor).filter(|anchor| *anchor != 0)
    }

    pub(super) fn commit(&mut self) {
        for (tag, new) in std::mem::take(&mut self.waiting) {
            let slots = self.read_set(tag % SETS).into_iter().enumerate();
            let Some((at, old)) = slots.min_by_key(|(_, old)| (old.tag != tag, old.expires_at)) else { continue };
            if old.tag == tag || new.anchor != 0 {
                let bytes = [new.tag, new.anchor, new.expires_at].map(u64::to_le_bytes);
                self.memory.write(tag % SETS * SET_BYTES as u64 + (at * SLOT_BYTES) as u64, bytes.as_flattened());
            }
        }
    }

    pub(super) fn discard(&mut self) {
        self.waiting.clear();
    }

    fn read_set(&self, set: u64) -> [Slot; 16] {
        let mut words = [[[0; 8]; 3]; 16];
        self.memory.read(set * SET_BYTES as u64, words.as_flattened_mut().as_flattened_mut());
        words.map(|slot| {
            let [tag, anchor, expires_at] = slot.map(u64::from_le_bytes);
            Slot { tag, anchor, expires_at }
        })
    }
}
