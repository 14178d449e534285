//! A table whose records are decoded at most once in a transaction, however often they are asked for.
//!
//! One request can look at the same claim for each of its keys, and a persona for each of its defaults.

use super::{
    ids::{AnchorNumber, RecordId},
    path::{Kind, Lookup},
    table::{Holder, Table},
    transaction::Store,
};
use serde::{Serialize, de::DeserializeOwned};
use std::{cell::RefMut, collections::BTreeMap, ops::RangeInclusive, rc::Rc};

/// After this many searches of the tree, one scan of all the anchor's records of the kind is cheaper.
const SEARCHES: usize = 12;
const EVERY_ID: RangeInclusive<u64> = 0..=u64::MAX;

pub struct SharedTable<I, R>(Table<I, R>);

struct Decoded<R> {
    records: BTreeMap<u64, Rc<R>>,
    /// `records` holds all that there is in these.
    known: Vec<RangeInclusive<u64>>,
}

impl<I: RecordId, R: Serialize + DeserializeOwned + 'static> SharedTable<I, R> {
    pub const fn new(kind: Kind) -> Self {
        Self(Table::new(kind))
    }

    pub fn get(&self, holder: &impl Holder, id: I) -> Option<Rc<R>> {
        self.range(holder, id.number()..=id.number()).pop().map(|(_, record)| record)
    }

    pub fn all(&self, holder: &impl Holder) -> Vec<(I, Rc<R>)> {
        self.range(holder, EVERY_ID)
    }

    pub fn range(&self, holder: &impl Holder, ids: RangeInclusive<u64>) -> Vec<(I, Rc<R>)> {
        let mut decoded = self.decoded(holder);
        if !decoded.known.iter().any(|known| known.contains(ids.start()) && known.contains(ids.end())) {
            let to_read = if decoded.known.len() < SEARCHES { ids.clone() } else { EVERY_ID };
            for (id, record) in self.0.range(holder, to_read.clone()) {
                decoded.records.entry(id.number()).or_insert_with(|| Rc::new(record));
            }
            decoded.known.push(to_read);
        }
        decoded.records.range(ids).map(|(id, record)| (I::from_number(*id), record.clone())).collect()
    }

    /// At most `count` ids, in order. It reads no record.
    pub fn ids(&self, holder: &impl Holder, count: usize) -> Vec<I> {
        self.0.ids(holder, I::from_number(0), count)
    }

    pub fn put(&self, holder: &mut impl Holder, id: I, record: R) -> Rc<R> {
        self.0.put(holder, id, &record);
        let record = Rc::new(record);
        self.decoded(holder).records.insert(id.number(), record.clone());
        record
    }

    pub fn remove(&self, holder: &mut impl Holder, id: I) {
        self.0.remove(holder, id);
        self.decoded(holder).records.remove(&id.number());
    }

    pub fn find(&self, store: &Store, lookup: Lookup) -> Option<(AnchorNumber, I)> {
        self.0.find(store, lookup)
    }

    pub fn link(&self, holder: &mut impl Holder, lookup: Lookup, id: I) {
        self.0.link(holder, lookup, id);
    }

    pub fn unlink(&self, holder: &mut impl Holder, lookup: Lookup) {
        self.0.unlink(holder, lookup);
    }

    fn decoded<'h>(&self, holder: &'h impl Holder) -> RefMut<'h, Decoded<R>> {
        RefMut::map(holder.store().decoded.borrow_mut(), |tables| {
            let table = tables.entry((holder.number().0, self.0.0));
            let table = table.or_insert_with(|| Box::new(Decoded::<R> { records: BTreeMap::new(), known: Vec::new() }));
            table.downcast_mut().expect("a kind has one type of record")
        })
    }
}
