//! Runs one message of a canister's Wasm. It knows nothing of queues, call contexts or prices.

mod code;
mod heap;
mod image;
mod linker;
pub mod message;
mod prepare;
mod saved;
mod stable;
mod system_api;

use std::sync::Arc;

pub use code::{Code, Compiler};
use heap::Heap;
pub use image::Image;
use linker::SystemTrap;
use message::{Closure, Effects, Execution, Input};
use prepare::GlobalSlot;
pub use saved::Global;
pub use stable::StableMemory;
use wasmtime::unix::StoreExt;
use wasmtime::{Ref, Result, Store, Trap, Val, bail, ensure};

use crate::cost;
use crate::wire::Pages;

pub const PAGE_BYTES: usize = 64 << 10;
pub const MAX_MODULE_BYTES: u64 = 100 << 20;
pub const MAX_GLOBALS: usize = 1_000;
pub const MAX_HEAP_BYTES: u64 = heap::CAPACITY as u64;
pub const MAX_STABLE_BYTES: u64 = 500 << 30;
/// For Wasm. A thread that runs messages needs more than this.
pub const STACK_BYTES: usize = 5 << 20;

/// A module with its heap and globals. What runs change is pending until [`Self::settle`].
pub struct Instance {
    pub code: Arc<Code>,
    heap: Arc<Heap>,
    /// Empty while the globals have their initial values.
    globals: Vec<Val>,
    committed_globals: Vec<Val>,
}

#[derive(Clone, Copy)]
pub enum Entry<'a> {
    /// Writes the data segments, unless the heap was kept, and runs the start function.
    Start {
        has_new_heap: bool,
    },
    /// Does nothing if the module has no such export.
    Export(&'a str),
    Callback(Closure),
}

pub struct Run {
    /// The effects, or why the message trapped.
    pub result: Result<Effects, String>,
    pub usage: Usage,
    pub prints: Vec<String>,
}

#[derive(Clone, Copy, Default)]
pub struct Usage {
    pub instructions: u64,
    pub heap: Pages,
    pub stable: Pages,
}

impl Usage {
    pub fn page_instructions(&self) -> u64 {
        cost::pages(self.heap) + cost::pages(self.stable)
    }

    pub fn total(&self) -> u64 {
        self.instructions + self.page_instructions()
    }

    pub fn add(&mut self, other: Self) {
        self.instructions += other.instructions;
        self.heap.touched += other.heap.touched;
        self.heap.written += other.heap.written;
        self.stable.touched += other.stable.touched;
        self.stable.written += other.stable.written;
    }
}

impl Instance {
    /// With `heap_of`, the new instance carries on with that one's heap.
    pub fn new(code: Arc<Code>, heap_of: Option<&Self>) -> Self {
        Self {
            code,
            heap: heap_of.map_or_else(Heap::new, |old| old.heap.clone()),
            globals: Vec::new(),
            committed_globals: Vec::new(),
        }
    }

    pub fn heap_bytes(&self) -> u64 {
        self.heap.size() as u64
    }

    pub fn run(&mut self, stable: &mut StableMemory, entry: Entry<'_>, input: Input, effects: Effects) -> Run {
        let limit = input.instruction_limit;
        let execution = Execution {
            input,
            effects,
            heap: self.heap.clone(),
            stable: std::mem::take(stable),
            reply: Vec::new(),
            call: None,
            prints: Vec::new(),
            executed: 0,
            surcharge: 0,
        };
        let mut store = Store::new(self.code.linked.module().engine(), execution);
        let heap = self.heap.clone();
        // SAFETY: the kernel passes a valid `siginfo_t`; for the rest, see `Heap::on_fault`.
        unsafe {
            store.set_signal_handler(move |signal, info, _| {
                matches!(signal, libc::SIGSEGV | libc::SIGBUS) && heap.on_fault((*info).si_addr() as usize)
            });
        }

        let result = self.enter(&mut store, entry, limit);
        let left = store.get_fuel().expect("fuel is on");
        let execution = store.into_data();
        *stable = execution.stable;
        let usage = Usage {
            instructions: limit.saturating_sub(left),
            heap: self.heap.end_message(),
            stable: stable.end_message(),
        };
        let result = match result {
            Ok(()) if usage.total() > limit => Err(Trap::OutOfFuel.into()),
            other => other,
        };
        Run {
            result: result.map(|()| execution.effects).map_err(|error| describe(&error, limit)),
            usage,
            prints: execution.prints,
        }
    }

    /// Keeps or undoes what the runs since the last time did to heap, globals and stable memory.
    pub fn settle(&mut self, stable: &mut StableMemory, keep: bool) {
        if keep {
            self.heap.commit();
            stable.commit();
            self.committed_globals.clone_from(&self.globals);
        } else {
            self.heap.roll_back();
            stable.roll_back();
            self.globals.clone_from(&self.committed_globals);
        }
    }

    fn enter(&mut self, store: &mut Store<Execution>, entry: Entry<'_>, limit: u64) -> Result<()> {
        let code = &self.code;
        store.set_fuel(u64::MAX)?;
        let instance = self.heap.lend(|| code.linked.instantiate(&mut *store))?;
        store.set_fuel(limit)?;

        let global = |slot: &GlobalSlot| instance.get_global(&mut *store, &slot.name);
        let globals: Vec<_> = code.layout.globals.iter().filter_map(global).collect();
        for ((global, value), slot) in globals.iter().zip(&self.globals).zip(&code.layout.globals) {
            if slot.is_mutable {
                global.set(&mut *store, *value)?;
            }
        }

        let (function, args) = match entry {
            Entry::Start { has_new_heap } => {
                for (offset, bytes) in code.layout.data.iter().filter(|_| has_new_heap) {
                    let fits = self.heap.write(*offset, bytes).is_some();
                    ensure!(fits, "a data segment is out of bounds");
                }
                (instance.get_func(&mut *store, prepare::START), None)
            }
            Entry::Export(name) => (instance.get_func(&mut *store, name), None),
            Entry::Callback(Closure { function, env }) => {
                let table = instance.get_table(&mut *store, prepare::TABLE);
                let element = table.and_then(|table| table.get(&mut *store, function));
                let Some(Ref::Func(Some(function))) = element else {
                    bail!("the table has no function {function}");
                };
                let env = match code.layout.is_64_bit {
                    true => Val::I64(env as i64),
                    false => Val::I32(env as i32),
                };
                (Some(function), Some(env))
            }
        };
        if let Some(function) = function {
            function.call(&mut *store, args.as_slice(), &mut [])?;
        }
        self.globals = globals.iter().map(|g| g.get(&mut *store)).collect();
        Ok(())
    }
}

fn describe(error: &wasmtime::Error, limit: u64) -> String {
    match (error.downcast_ref(), error.downcast_ref()) {
        (Some(SystemTrap(reason)), _) => reason.clone(),
        (_, Some(Trap::OutOfFuel)) => {
            format!("Canister exceeded the limit of {limit} instructions")
        }
        (_, Some(trap)) => format!("Canister trapped: {trap}"),
        _ => format!("Canister trapped: {error}"),
    }
}
