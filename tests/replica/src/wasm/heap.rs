//! A canister's Wasm memory. It outlives the instances that use it, and can be rolled back.
//!
//! Between messages every page is inaccessible. A page's first fault makes it readable, and its
//! second saves a copy and makes it writable. That counts pages exactly, and a rollback costs only
//! what the message wrote.

use std::cell::RefCell;
use std::collections::HashMap;
use std::sync::{Arc, Mutex, MutexGuard};

use wasmtime::{LinearMemory, MemoryCreator, MemoryType};

use super::PAGE_BYTES;
use crate::wire::Pages;

pub const CAPACITY: usize = 4 << 30;
pub const GUARD: usize = 32 << 20;

pub struct Heap {
    base: usize,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    size: usize,
    committed_size: usize,
    access: HashMap<usize, Access>,
    undo: Vec<(usize, Box<[u8]>)>,
}

#[derive(Clone, Copy, Eq, Ord, PartialEq, PartialOrd)]
enum Access {
    Read,
    Write,
}

impl Heap {
    pub fn new() -> Arc<Self> {
        let flags = libc::MAP_PRIVATE | libc::MAP_ANON | libc::MAP_NORESERVE;
        let anywhere = std::ptr::null_mut();
        // SAFETY: a new anonymous mapping aliases nothing.
        let base = unsafe { libc::mmap(anywhere, CAPACITY + GUARD, libc::PROT_NONE, flags, -1, 0) };
        assert_ne!(base, libc::MAP_FAILED, "no address space for another heap");
        Arc::new(Self { base: base as usize, state: Mutex::default() })
    }

    pub fn size(&self) -> usize {
        self.state().size
    }

    pub fn grow_to(&self, size: usize) {
        assert!(size <= CAPACITY);
        let mut state = self.state();
        state.size = state.size.max(size);
    }

    /// `None` if the range is out of bounds.
    pub fn read(&self, offset: u64, length: u64) -> Option<Vec<u8>> {
        let start = self.open(offset, length, Access::Read)?;
        // SAFETY: `open` made the range readable, and no Wasm runs meanwhile.
        Some(unsafe { std::slice::from_raw_parts(start, length as usize) }.to_vec())
    }

    /// `None` if the range is out of bounds.
    pub fn write(&self, offset: u64, bytes: &[u8]) -> Option<()> {
        let start = self.open(offset, bytes.len() as u64, Access::Write)?;
        // SAFETY: `open` made the range writable, and `read` hands out only copies of the heap.
        unsafe { std::ptr::copy_nonoverlapping(bytes.as_ptr(), start, bytes.len()) };
        Some(())
    }

    /// Handles a fault of running Wasm. False if it is a real out-of-bounds access.
    ///
    /// This runs in a signal handler. It may lock and allocate all the same, because such a fault
    /// interrupts only Wasm code or a plain memory copy made for it.
    pub fn on_fault(&self, address: usize) -> bool {
        let offset = address.wrapping_sub(self.base);
        if offset >= CAPACITY {
            return false;
        }
        let mut state = self.state();
        let page = offset / PAGE_BYTES;
        let access = match state.access.get(&page) {
            _ if offset >= state.size => return false,
            None => Access::Read,
            Some(Access::Read) => Access::Write,
            Some(Access::Write) => return false,
        };
        self.grant(&mut state, page, access);
        true
    }

    /// Closes all pages again, and counts those used since the last time.
    pub fn end_message(&self) -> Pages {
        let mut state = self.state();
        let access = std::mem::take(&mut state.access);
        for page in access.keys() {
            self.protect(*page, libc::PROT_NONE);
        }
        Pages { touched: access.len() as u64, written: access.values().filter(|a| **a == Access::Write).count() as u64 }
    }

    pub fn commit(&self) {
        let mut state = self.state();
        state.undo.clear();
        state.committed_size = state.size;
    }

    /// Undoes all since the last commit, growth included.
    pub fn roll_back(&self) {
        let mut state = self.state();
        while let Some((page, saved)) = state.undo.pop() {
            self.protect(page, libc::PROT_READ | libc::PROT_WRITE);
            // SAFETY: the page is writable, and `saved` is one page long.
            unsafe { std::ptr::copy_nonoverlapping(saved.as_ptr(), self.page(page), PAGE_BYTES) };
            self.protect(page, libc::PROT_NONE);
        }
        state.size = state.committed_size;
    }

    /// Makes this the memory of the instance that `instantiate` creates.
    pub fn lend<T>(self: &Arc<Self>, instantiate: impl FnOnce() -> T) -> T {
        LENT.set(Some(self.clone()));
        let instance = instantiate();
        LENT.set(None);
        instance
    }

    fn open(&self, offset: u64, length: u64, access: Access) -> Option<*mut u8> {
        let mut state = self.state();
        let end = offset.checked_add(length)? as usize;
        if end > state.size {
            return None;
        }
        if length > 0 {
            for page in offset as usize / PAGE_BYTES..end.div_ceil(PAGE_BYTES) {
                if state.access.get(&page) < Some(&access) {
                    self.grant(&mut state, page, access);
                }
            }
        }
        Some((self.base + offset as usize) as *mut u8)
    }

    fn grant(&self, state: &mut State, page: usize, access: Access) {
        state.access.insert(page, access);
        if access == Access::Read {
            return self.protect(page, libc::PROT_READ);
        }
        self.protect(page, libc::PROT_READ | libc::PROT_WRITE);
        // SAFETY: the page has just become readable.
        let before = unsafe { std::slice::from_raw_parts(self.page(page), PAGE_BYTES) };
        state.undo.push((page, before.into()));
    }

    fn protect(&self, page: usize, protection: libc::c_int) {
        // SAFETY: the page lies within this heap's own mapping.
        let failed = unsafe { libc::mprotect(self.page(page).cast(), PAGE_BYTES, protection) };
        assert_eq!(failed, 0, "mprotect: {}", std::io::Error::last_os_error());
    }

    fn page(&self, page: usize) -> *mut u8 {
        (self.base + page * PAGE_BYTES) as *mut u8
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().expect("a panic ends the process")
    }
}

impl Drop for Heap {
    fn drop(&mut self) {
        // SAFETY: every instance holds an `Arc` of its heap, so none is left.
        unsafe { libc::munmap(self.base as *mut _, CAPACITY + GUARD) };
    }
}

thread_local! {
    static LENT: RefCell<Option<Arc<Heap>>> = const { RefCell::new(None) };
}

/// Gives wasmtime the heap of [`Heap::lend`] in place of a new memory.
pub struct Lender;

// SAFETY: the mapping never moves, and is as large as the engine's reservation and guard.
unsafe impl MemoryCreator for Lender {
    fn new_memory(
        &self,
        _: MemoryType,
        minimum: usize,
        _: Option<usize>,
        _: Option<usize>,
        _: usize,
    ) -> Result<Box<dyn LinearMemory>, String> {
        let heap = LENT.take().ok_or("a canister has only one memory")?;
        if minimum > CAPACITY {
            return Err("the memory is larger than 4 GiB".into());
        }
        heap.grow_to(minimum);
        Ok(Box::new(Lent(heap)))
    }
}

struct Lent(Arc<Heap>);

// SAFETY: as for `Lender`. Pages within the size become accessible through `Heap::on_fault`.
unsafe impl LinearMemory for Lent {
    fn byte_size(&self) -> usize {
        self.0.size()
    }

    fn byte_capacity(&self) -> usize {
        CAPACITY
    }

    fn grow_to(&mut self, size: usize) -> wasmtime::Result<()> {
        wasmtime::ensure!(size <= CAPACITY, "a heap holds at most 4 GiB");
        self.0.grow_to(size);
        Ok(())
    }

    fn as_ptr(&self) -> *mut u8 {
        self.0.page(0)
    }
}
