//! A stable map whose writes wait on the heap until the call has succeeded.

use super::effort::{Effort, Memory};
use ic_stable_structures::{StableBTreeMap, Storable};
use std::{collections::BTreeMap, ops::RangeInclusive, rc::Rc};

/// What a write will take at the commit, before its bytes.
const WRITE: u64 = 600_000;
/// What a byte takes to decode, or to encode and store.
const BYTE: u64 = 100;

/// Reads see the waiting writes.
pub struct Staged<K: Storable + Ord + Clone, V: Storable> {
    stored: StableBTreeMap<K, V, Memory>,
    /// `None` is a removal.
    waiting: BTreeMap<K, Option<V>>,
    effort: Rc<Effort>,
}

impl<K: Storable + Ord + Clone, V: Storable + Clone> Staged<K, V> {
    pub(super) fn init(memory: Memory, effort: &Rc<Effort>) -> Self {
        Self { stored: StableBTreeMap::init(memory), waiting: BTreeMap::new(), effort: effort.clone() }
    }

    pub fn get(&self, key: &K) -> Option<V> {
        let value = self.waiting.get(key).cloned().unwrap_or_else(|| self.stored.get(key))?;
        self.effort.add(BYTE * size(&value));
        Some(value)
    }

    pub fn contains(&self, key: &K) -> bool {
        self.waiting.get(key).map_or_else(|| self.stored.contains_key(key), Option::is_some)
    }

    /// The first `count` entries in `range`.
    pub fn range(&self, range: RangeInclusive<K>, count: usize) -> Vec<(K, V)> {
        let stored = self.stored.range(range.clone()).filter(|entry| !self.waiting.contains_key(entry.key()));
        let mut entries: Vec<(K, V)> = stored.take(count).map(|entry| entry.into_pair()).collect();
        entries.extend(self.added(range).take(count).map(|(key, value)| (key.clone(), value.clone())));
        entries.sort_by(|a, b| a.0.cmp(&b.0));
        entries.truncate(count);
        self.effort.add(BYTE * entries.iter().map(|(_, value)| size(value)).sum::<u64>());
        entries
    }

    /// Like `range`, without reading any value.
    pub fn keys(&self, range: RangeInclusive<K>, count: usize) -> Vec<K> {
        let stored = self.stored.keys_range(range.clone()).filter(|key| !self.waiting.contains_key(key));
        let mut keys: Vec<K> = stored.take(count).collect();
        keys.extend(self.added(range).take(count).map(|(key, _)| key.clone()));
        keys.sort();
        keys.truncate(count);
        keys
    }

    pub fn insert(&mut self, key: K, value: V) {
        self.effort.add(BYTE * size(&value));
        self.stage(key, Some(value));
    }

    pub fn remove(&mut self, key: K) {
        self.stage(key, None);
    }

    pub(super) fn stored_count(&self) -> u64 {
        self.stored.len()
    }

    /// How many bytes the commit would add. It reads every entry that is to be replaced.
    pub(super) fn growth(&self) -> i64 {
        self.waiting.iter().map(|(key, new)| entry_size(new) - entry_size(&self.stored.get(key))).sum()
    }

    /// Gives how many bytes it added.
    pub(super) fn commit(&mut self) -> i64 {
        let mut growth = 0;
        for (key, new) in std::mem::take(&mut self.waiting) {
            growth += entry_size(&new);
            let old = match new {
                Some(value) => self.stored.insert(key, value),
                None => self.stored.remove(&key),
            };
            growth -= entry_size(&old);
        }
        growth
    }

    pub(super) fn discard(&mut self) {
        self.waiting.clear();
    }

    fn stage(&mut self, key: K, value: Option<V>) {
        if self.waiting.insert(key, value).is_none() {
            self.effort.add(WRITE);
        }
    }

    fn added(&self, range: RangeInclusive<K>) -> impl Iterator<Item = (&K, &V)> {
        self.waiting.range(range).filter_map(|(key, value)| Some((key, value.as_ref()?)))
    }
}

fn size(value: &impl Storable) -> u64 {
    value.to_bytes().len() as u64
}

/// With room for the key and the tree's own bytes.
fn entry_size(value: &Option<impl Storable>) -> i64 {
    value.as_ref().map_or(0, |value| 40 + size(value) as i64)
}
