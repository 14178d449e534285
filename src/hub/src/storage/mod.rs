//! All that outlives an upgrade.
//!
//! ```text
//! memory 0  format    the version of this layout
//! memory 1  records   (anchor, kind, id) -> record       an anchor's records lie side by side
//! memory 2  index     lookup -> (anchor, kind, id)       from a principal, account, credential or secret
//! memory 3  registry  (0, kind, id) -> record            salt, settings, providers, definitions, issuers
//! memory 4  outbox    (feed, sequence) -> notice         sequence 0 holds the feed's own state
//! memory 5  agenda    (time, job)                        what the timer does next
//! memory 6  due       job -> time
//! memory 7  logins    tag -> anchor                      a table of fixed size
//! ```
//!
//! With one map for all of an anchor's records, a sign-in walks one path of the tree and so touches
//! few pages, and deleting an anchor is deleting a range.
//!
//! A record is a version byte and CBOR, in which fields and enum cases go by position. So add a
//! field at the end, as an `Option` or with `#[serde(default)]`, add a case at the end, and never
//! reorder or remove either. Any change that older code cannot read must raise [`FORMAT`].

pub mod value;

mod keys;
mod login_table;
mod schedule;
mod staged;

pub use keys::{Kind, Lookup, RecordKey};
pub use login_table::LoginTable;
pub use schedule::{Job, Schedule};

use crate::limits::Bucket;
use ic_stable_structures::{
    DefaultMemoryImpl, Memory as _, StableBTreeMap, StableCell,
    memory_manager::{MemoryId, MemoryManager, VirtualMemory},
    storable::Blob,
};
use serde::{Deserialize, Serialize, de::DeserializeOwned};
use staged::Staged;
use std::fmt;

pub const FORMAT: u32 = 1;

type Memory = VirtualMemory<DefaultMemoryImpl>;

pub struct Store {
    pub records: Records,
    pub index: Staged<Lookup, RecordKey>,
    pub registry: Records,
    pub outbox: Staged<(u64, u64), Vec<u8>>,
    pub schedule: Schedule,
    pub logins: LoginTable,
}

pub type Records = Staged<RecordKey, Vec<u8>>;

/// What can be stored under a [`RecordKey`].
pub trait Record: Serialize + DeserializeOwned {
    const KIND: Kind;
}

/// The hub's own counters, kept under anchor 0.
#[derive(Serialize, Deserialize, Default)]
pub struct Totals {
    pub anchors_created: u64,
    pub anchors_deleted: u64,
    pub notices: u64,
    /// Anyone can make passkeys for free, so a flood of them must not use up the accounts' share.
    pub new_by_key: Bucket,
    pub new_by_account: Bucket,
    pub mails: Bucket,
    pub mails_of_newcomers: Bucket,
}

/// The memory was written by a later version.
#[derive(Debug)]
pub struct UnknownFormat(u32);

impl Store {
    pub fn open(memory: DefaultMemoryImpl) -> Result<Self, UnknownFormat> {
        let manager = MemoryManager::init(memory);
        let memory = |id: u8| manager.get(MemoryId::new(id));
        let format = *StableCell::init(memory(0), FORMAT).get();
        if format > FORMAT {
            return Err(UnknownFormat(format));
        }
        Ok(Self {
            records: Staged::init(with_small_pages(memory(1))),
            index: Staged::init(memory(2)),
            registry: Staged::init(memory(3)),
            outbox: Staged::init(memory(4)),
            schedule: Schedule::init(memory(5), memory(6)),
            logins: LoginTable::init(memory(7)),
        })
    }

    pub fn commit(&mut self) {
        self.records.commit();
        self.index.commit();
        self.registry.commit();
        self.outbox.commit();
        self.schedule.commit();
        self.logins.commit();
    }

    pub fn discard(&mut self) {
        self.records.discard();
        self.index.discard();
        self.registry.discard();
        self.outbox.discard();
        self.schedule.discard();
        self.logins.discard();
    }

    pub fn totals(&self) -> Totals {
        self.records.read(0, 0).unwrap_or_default()
    }

    pub fn update_totals<T>(&mut self, update: impl FnOnce(&mut Totals) -> T) -> T {
        let mut totals = self.totals();
        let result = update(&mut totals);
        self.records.write(0, 0, &totals);
        result
    }
}

impl Records {
    pub fn read<R: Record>(&self, anchor: u64, id: u64) -> Option<R> {
        self.get(&RecordKey { anchor, kind: R::KIND, id }).map(|bytes| decode(&bytes))
    }

    /// At most `count` records with ids from `first` to `last`, in order.
    pub fn read_range<R: Record>(&self, anchor: u64, first: u64, last: u64, count: usize) -> Vec<(u64, R)> {
        let key = |id: u64| RecordKey { anchor, kind: R::KIND, id };
        self.range(key(first)..=key(last), count).into_iter().map(|(key, bytes)| (key.id, decode(&bytes))).collect()
    }

    pub fn read_all<R: Record>(&self, anchor: u64) -> Vec<(u64, R)> {
        self.read_range(anchor, 0, u64::MAX, usize::MAX)
    }

    pub fn write<R: Record>(&mut self, anchor: u64, id: u64, record: &R) {
        self.insert(RecordKey { anchor, kind: R::KIND, id }, encode(record));
    }

    pub fn erase<R: Record>(&mut self, anchor: u64, id: u64) {
        self.remove(RecordKey { anchor, kind: R::KIND, id });
    }
}

pub fn encode(record: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(512);
    bytes.push(RECORD_VERSION);
    record.serialize(&mut serde_cbor::Serializer::new(&mut bytes).packed_format()).expect("every record is plain data");
    bytes
}

/// Traps on what it cannot read: going on without a record could release what was refused.
pub fn decode<R: DeserializeOwned>(bytes: &[u8]) -> R {
    let record = bytes.strip_prefix(&[RECORD_VERSION]).and_then(|cbor| serde_cbor::from_slice(cbor).ok());
    record.unwrap_or_else(|| panic!("a stored {} cannot be read", std::any::type_name::<R>()))
}

const RECORD_VERSION: u8 = 1;

/// A map takes its page size from its types when it is created, and keeps it. These give about 512
/// bytes, where values of any size would give 1,024 and leave a third of the memory unused.
fn with_small_pages(memory: Memory) -> Memory {
    if memory.size() > 0 {
        return memory;
    }
    StableBTreeMap::<RecordKey, Blob<27>, _>::new(memory).into_memory()
}

impl Record for Totals {
    const KIND: Kind = Kind::Totals;
}

impl fmt::Display for UnknownFormat {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(
            f,
            "the stored format is version {}, and this code reads up to {FORMAT}: install a later release",
            self.0
        )
    }
}
