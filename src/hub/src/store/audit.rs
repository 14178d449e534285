//! The raw maps, for tests that hold them against each other. No other part of the hub may use this.

use super::{
    path::{Lookup, RecordPath},
    transaction::Store,
};

/// The records of the anchors from `first` to `last`.
pub fn records(store: &Store, first: u64, last: u64) -> Vec<(RecordPath, Vec<u8>)> {
    store.records.range(RecordPath::of_anchors(first, last), usize::MAX)
}

pub fn registry(store: &Store) -> Vec<(RecordPath, Vec<u8>)> {
    store.registry.range(RecordPath::of_anchors(0, u64::MAX), usize::MAX)
}

pub fn index(store: &Store) -> Vec<(Lookup, RecordPath)> {
    store.index.range(Lookup::FIRST..=Lookup::LAST, usize::MAX)
}

pub fn outbox(store: &Store) -> Vec<((u64, u64), Vec<u8>)> {
    store.outbox.range((0, 0)..=(u64::MAX, u64::MAX), usize::MAX)
}
