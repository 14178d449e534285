//! An estimate, in instructions, of the work that the running transaction has done or committed to.
//!
//! Long work asks it when to stop. The IC's own counter would not do: it cannot know of the writes
//! that wait for the commit, and it is not there when the same code runs natively.

use super::limits;
use ic_stable_structures::{DefaultMemoryImpl, memory_manager::VirtualMemory};
use std::{
    cell::{Cell, RefCell},
    collections::BTreeSet,
    rc::Rc,
};

const PAGE_BYTES: u64 = 64 * 1024;
/// The IC's charge for touching a page and for writing to it. What is read may well be written.
const PAGE: u64 = 160_000;
/// One access to stable memory, and the two that rewriting the same bytes would take.
const ACCESS: u64 = 1000;

pub type Memory = VirtualMemory<MeteredMemory>;

#[derive(Default)]
pub struct Effort {
    spent: Cell<u64>,
    has_short_slices: Cell<bool>,
    /// Past it, the message traps.
    ceiling: Cell<Option<u64>>,
    pages: RefCell<BTreeSet<u64>>,
    last_page: Cell<Option<u64>>,
}

/// Stable memory that counts its use.
pub struct MeteredMemory {
    pub(super) memory: DefaultMemoryImpl,
    pub(super) effort: Rc<Effort>,
}

impl Effort {
    /// Whether work that can be resumed should stop here. One step may end well past this point.
    pub fn slice_is_used_up(&self) -> bool {
        self.spent.get() >= if self.has_short_slices.get() { limits::UNPAID_SLICE } else { limits::SLICE }
    }

    pub fn add(&self, instructions: u64) {
        let spent = self.spent.get() + instructions;
        self.spent.set(spent);
        if self.ceiling.get().is_some_and(|ceiling| spent > ceiling) {
            panic!("This is too much to read in an update call. Call the method as a query.");
        }
    }

    /// What the pages of stable memory that were touched can have cost.
    pub fn page_charges(&self) -> u64 {
        self.pages.borrow().len() as u64 * PAGE
    }

    /// For a message whose cost cannot be put on anyone's budget. It holds until the next transaction.
    pub fn go_unpaid(&self, ceiling: Option<u64>) {
        self.has_short_slices.set(true);
        self.ceiling.set(ceiling);
    }

    pub(super) fn reset(&self) {
        self.spent.set(0);
        self.has_short_slices.set(false);
        self.ceiling.set(None);
        self.pages.borrow_mut().clear();
        self.last_page.set(None);
    }

    fn note_access(&self, offset: u64) {
        let page = offset / PAGE_BYTES;
        let is_new_page = self.last_page.replace(Some(page)) != Some(page) && self.pages.borrow_mut().insert(page);
        self.add(if is_new_page { PAGE + ACCESS } else { ACCESS });
    }
}

impl ic_stable_structures::Memory for MeteredMemory {
    fn size(&self) -> u64 {
        self.memory.size()
    }

    fn grow(&self, pages: u64) -> i64 {
        self.memory.grow(pages)
    }

    fn read(&self, offset: u64, into: &mut [u8]) {
        self.effort.note_access(offset);
        self.memory.read(offset, into);
    }

    // Passed on because the trait's own version first fills the buffer with zeros.
    unsafe fn read_unsafe(&self, offset: u64, into: *mut u8, count: usize) {
        self.effort.note_access(offset);
        // SAFETY: the caller has promised of `into` and `count` what the inner memory asks.
        unsafe { self.memory.read_unsafe(offset, into, count) }
    }

    fn write(&self, offset: u64, bytes: &[u8]) {
        self.effort.note_access(offset);
        self.memory.write(offset, bytes);
    }
}
