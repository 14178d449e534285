//! The records of one kind. A table is a private constant of the module that owns it, and so the only
//! way to those records leads through that module's functions.

use super::{
    codec::{decode, encode},
    ids::{AnchorNumber, RecordId},
    path::{Kind, Lookup, RecordPath},
    transaction::Store,
};
use serde::{Serialize, de::DeserializeOwned};
use std::{marker::PhantomData, ops::RangeInclusive};

/// Access to the records of one anchor.
pub trait Holder {
    fn number(&self) -> AnchorNumber;
    fn store(&self) -> &Store;
    fn store_mut(&mut self) -> &mut Store;
}

/// Records of type `R` that anchors hold, numbered by `I`.
pub struct Table<I, R>(pub(super) Kind, PhantomData<(I, R)>);

/// Records of type `R` that belong to the hub as a whole.
pub struct HubTable<I, R>(Kind, PhantomData<(I, R)>);

impl<I: RecordId, R: Serialize + DeserializeOwned> Table<I, R> {
    pub const fn new(kind: Kind) -> Self {
        Self(kind, PhantomData)
    }

    pub fn get(&self, holder: &impl Holder, id: I) -> Option<R> {
        self.get_at(holder.store(), holder.number(), id)
    }

    /// For an anchor that is not open.
    pub fn get_at(&self, store: &Store, anchor: AnchorNumber, id: I) -> Option<R> {
        store.records.get(&self.path(anchor, id.number())).map(|bytes| decode(&bytes))
    }

    pub fn contains(&self, holder: &impl Holder, id: I) -> bool {
        self.contains_at(holder.store(), holder.number(), id)
    }

    pub fn contains_at(&self, store: &Store, anchor: AnchorNumber, id: I) -> bool {
        store.records.contains(&self.path(anchor, id.number()))
    }

    /// For tables that stay small. One that can grow large is read a record at a time.
    pub fn all(&self, holder: &impl Holder) -> Vec<(I, R)> {
        self.range(holder, 0..=u64::MAX)
    }

    /// At most `count` ids from `first` on, in order. It reads no record.
    pub(super) fn ids(&self, holder: &impl Holder, first: I, count: usize) -> Vec<I> {
        let paths = holder.store().records.keys(self.paths(holder, first.number()..=u64::MAX), count);
        paths.into_iter().map(|path| I::from_number(path.id)).collect()
    }

    pub fn count(&self, holder: &impl Holder) -> usize {
        self.ids(holder, I::from_number(0), usize::MAX).len()
    }

    pub fn first(&self, holder: &impl Holder) -> Option<(I, R)> {
        self.first_from(holder, I::from_number(0))
    }

    /// The record with id `from`, or else the next one.
    pub fn first_from(&self, holder: &impl Holder, from: I) -> Option<(I, R)> {
        let (path, bytes) = holder.store().records.range(self.paths(holder, from.number()..=u64::MAX), 1).pop()?;
        Some((I::from_number(path.id), decode(&bytes)))
    }

    /// What `show` makes of at most `size` records from `cursor` on, and the cursor of the next page.
    /// A page ends early, though never before its first record, when the slice is used up.
    pub fn page<T>(
        &self,
        holder: &impl Holder,
        cursor: Option<u64>,
        size: usize,
        mut show: impl FnMut(I, R) -> T,
    ) -> (Vec<T>, Option<u64>) {
        let store = holder.store();
        let mut page = Vec::new();
        for path in store.records.keys(self.paths(holder, cursor.unwrap_or(0)..=u64::MAX), size + 1) {
            if page.len() == size || (!page.is_empty() && store.effort.slice_is_used_up()) {
                return (page, Some(path.id));
            }
            let id = I::from_number(path.id);
            page.extend(self.get(holder, id).map(|record| show(id, record)));
        }
        (page, None)
    }

    pub fn put(&self, holder: &mut impl Holder, id: I, record: &R) {
        let anchor = holder.number();
        self.put_at(holder.store_mut(), anchor, id, record);
    }

    pub fn put_at(&self, store: &mut Store, anchor: AnchorNumber, id: I, record: &R) {
        store.records.insert(self.path(anchor, id.number()), encode(record));
    }

    pub fn remove(&self, holder: &mut impl Holder, id: I) {
        let path = self.path(holder.number(), id.number());
        holder.store_mut().records.remove(path);
    }

    /// The record of this table that `lookup` leads to.
    pub fn find(&self, store: &Store, lookup: Lookup) -> Option<(AnchorNumber, I)> {
        let path = store.index.get(&lookup).filter(|path| path.kind == self.0)?;
        Some((AnchorNumber(path.anchor), I::from_number(path.id)))
    }

    /// Makes `lookup` lead to a record.
    pub fn link(&self, holder: &mut impl Holder, lookup: Lookup, id: I) {
        let path = self.path(holder.number(), id.number());
        holder.store_mut().index.insert(lookup, path);
    }

    /// Removes `lookup`, unless it has passed to another anchor.
    pub fn unlink(&self, holder: &mut impl Holder, lookup: Lookup) {
        if self.find(holder.store(), lookup).is_some_and(|(anchor, _)| anchor == holder.number()) {
            holder.store_mut().index.remove(lookup);
        }
    }

    pub(super) fn range(&self, holder: &impl Holder, ids: RangeInclusive<u64>) -> Vec<(I, R)> {
        let entries = holder.store().records.range(self.paths(holder, ids), usize::MAX);
        entries.into_iter().map(|(path, bytes)| (I::from_number(path.id), decode(&bytes))).collect()
    }

    fn path(&self, anchor: AnchorNumber, id: u64) -> RecordPath {
        RecordPath { anchor: anchor.0, kind: self.0, id }
    }

    fn paths(&self, holder: &impl Holder, ids: RangeInclusive<u64>) -> RangeInclusive<RecordPath> {
        self.path(holder.number(), *ids.start())..=self.path(holder.number(), *ids.end())
    }
}

impl<I: RecordId, R: Serialize + DeserializeOwned> HubTable<I, R> {
    pub const fn new(kind: Kind) -> Self {
        Self(kind, PhantomData)
    }

    pub fn get(&self, store: &Store, id: I) -> Option<R> {
        store.registry.get(&self.path(id.number())).map(|bytes| decode(&bytes))
    }

    pub fn all(&self, store: &Store) -> Vec<R> {
        let entries = store.registry.range(self.path(0)..=self.path(u64::MAX), usize::MAX);
        entries.into_iter().map(|(_, bytes)| decode(&bytes)).collect()
    }

    pub fn put(&self, store: &mut Store, id: I, record: &R) {
        store.registry.insert(self.path(id.number()), encode(record));
    }

    pub fn remove(&self, store: &mut Store, id: I) {
        store.registry.remove(self.path(id.number()));
    }

    fn path(&self, id: u64) -> RecordPath {
        RecordPath { anchor: 0, kind: self.0, id }
    }
}

/// How many records of any kind an anchor has, counting no further than `most`.
pub fn count_records(holder: &impl Holder, most: usize) -> usize {
    let anchor = holder.number().0;
    holder.store().records.keys(RecordPath::of_anchors(anchor, anchor), most).len()
}

/// Removes one record of a deleted anchor, whatever its kind. False if there was none left.
pub fn remove_any_record(holder: &mut impl Holder) -> bool {
    let anchor = holder.number().0;
    let records = &mut holder.store_mut().records;
    let first = records.keys(RecordPath::of_anchors(anchor, anchor), 1).pop();
    first.map(|path| records.remove(path)).is_some()
}
