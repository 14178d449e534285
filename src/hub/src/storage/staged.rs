//! A stable map whose writes wait on the heap until the call has succeeded.

use super::Memory;
use ic_stable_structures::{StableBTreeMap, Storable};
use std::{collections::BTreeMap, ops::RangeInclusive};

/// Reads see the waiting writes.
pub struct Staged<K: Storable + Ord + Clone, V: Storable> {
    stored: StableBTreeMap<K, V, Memory>,
    /// `None` is a removal.
    waiting: BTreeMap<K, Option<V>>,
}

impl<K: Storable + Ord + Clone, V: Storable + Clone> Staged<K, V> {
    pub(super) fn init(memory: Memory) -> Self {
        Self { stored: StableBTreeMap::init(memory), waiting: BTreeMap::new() }
    }

    pub fn get(&self, key: &K) -> Option<V> {
        self.waiting.get(key).cloned().unwrap_or_else(|| self.stored.get(key))
    }

    /// The first `count` entries in `range`.
    pub fn range(&self, range: RangeInclusive<K>, count: usize) -> Vec<(K, V)> {
        let waiting = self.waiting.range(range.clone());
        let stored = self.stored.range(range).filter(|entry| !self.waiting.contains_key(entry.key()));
        let mut entries: Vec<(K, V)> = stored.take(count).map(|entry| entry.into_pair()).collect();
        entries.extend(waiting.filter_map(|(key, value)| Some((key.clone(), value.clone()?))));
        entries.sort_by(|a, b| a.0.cmp(&b.0));
        entries.truncate(count);
        entries
    }

    pub fn insert(&mut self, key: K, value: V) {
        self.waiting.insert(key, Some(value));
    }

    pub fn remove(&mut self, key: K) {
        self.waiting.insert(key, None);
    }

    pub(super) fn commit(&mut self) {
        for (key, value) in std::mem::take(&mut self.waiting) {
            match value {
                Some(value) => self.stored.insert(key, value),
                None => self.stored.remove(&key),
            };
        }
    }

    pub(super) fn discard(&mut self) {
        self.waiting.clear();
    }
}
