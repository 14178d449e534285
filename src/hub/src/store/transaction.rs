//! The stable maps, and the transaction in which their writes wait.

use super::{
    effort::{Effort, Memory, MeteredMemory},
    event::Event,
    login_table::LoginTable,
    path::{Kind, Lookup, RecordPath},
    schedule::Schedule,
    staged::Staged,
};
use ic_stable_structures::{
    DefaultMemoryImpl, Memory as _, StableBTreeMap, StableCell,
    memory_manager::{MemoryId, MemoryManager},
    storable::Blob,
};
use std::{any::Any, cell::RefCell, collections::BTreeMap, fmt, rc::Rc};

/// Format 1 opens as it is. Its code must not open this one, in which it would not see whose a principal is.
pub const FORMAT: u32 = 2;

pub struct Store {
    /// The time of the running transaction.
    pub now: u64,
    /// The IC's count of this canister's changes. Unlike all that is stored, no restore sets it back.
    pub canister_version: u64,
    pub schedule: Schedule,
    pub outbox: Staged<(u64, u64), Vec<u8>>,
    pub login_table: LoginTable,
    pub effort: Rc<Effort>,
    pub(super) records: Staged<RecordPath, Vec<u8>>,
    pub(super) index: Staged<Lookup, RecordPath>,
    pub(super) registry: Staged<RecordPath, Vec<u8>>,
    /// What shared tables have decoded in this transaction, by anchor and kind.
    pub(super) decoded: RefCell<BTreeMap<(u64, Kind), Box<dyn Any>>>,
    events: Vec<Event>,
}

/// The memory was written by a later version.
#[derive(Debug)]
pub struct UnknownFormat(u32);

impl Store {
    pub fn open(memory: DefaultMemoryImpl) -> Result<Self, UnknownFormat> {
        let effort = Rc::<Effort>::default();
        let manager = MemoryManager::init(MeteredMemory { memory, effort: effort.clone() });
        let memory = |id: u8| manager.get(MemoryId::new(id));
        let mut format = StableCell::init(memory(0), FORMAT);
        if *format.get() > FORMAT {
            return Err(UnknownFormat(*format.get()));
        }
        format.set(FORMAT);
        Ok(Self {
            now: 0,
            canister_version: 0,
            records: Staged::init(with_small_pages(memory(1)), &effort),
            index: Staged::init(memory(2), &effort),
            registry: Staged::init(memory(3), &effort),
            outbox: Staged::init(memory(4), &effort),
            login_table: LoginTable::init(memory(7)),
            schedule: Schedule::init([5, 6, 8, 9].map(memory), &effort),
            decoded: RefCell::default(),
            events: Vec::new(),
            effort,
        })
    }

    pub fn begin(&mut self, now: u64) {
        self.now = now;
        self.effort.reset();
    }

    pub fn record(&mut self, event: Event) {
        self.events.push(event);
    }

    pub fn take_events(&mut self) -> Vec<Event> {
        std::mem::take(&mut self.events)
    }

    /// Whether the index knows this at all, whatever it leads to.
    pub fn is_indexed(&self, lookup: Lookup) -> bool {
        self.index.contains(&lookup)
    }

    /// How many bytes the commit would add to what people store.
    pub fn growth(&self) -> u64 {
        (self.records.growth() + self.index.growth() + self.outbox.growth()).max(0) as u64
    }

    /// Gives the same figure as `growth`.
    pub fn commit(&mut self) -> u64 {
        assert!(self.events.is_empty(), "every event is handed on before the commit");
        let growth = self.records.commit() + self.index.commit() + self.outbox.commit();
        self.registry.commit();
        self.schedule.commit();
        self.login_table.commit();
        self.decoded.get_mut().clear();
        growth.max(0) as u64
    }

    pub fn discard(&mut self) {
        self.records.discard();
        self.index.discard();
        self.registry.discard();
        self.outbox.discard();
        self.schedule.discard();
        self.login_table.discard();
        self.decoded.get_mut().clear();
        self.events.clear();
    }
}

/// A map takes its page size from its types when it is created, and keeps it. These give about 512
/// bytes, where values of any size would give 1,024 and leave a third of the memory unused.
fn with_small_pages(memory: Memory) -> Memory {
    if memory.size() > 0 {
        return memory;
    }
    StableBTreeMap::<RecordPath, Blob<27>, _>::new(memory).into_memory()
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
