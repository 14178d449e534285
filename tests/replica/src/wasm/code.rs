//! Checks and compiles canister modules, with a cache on disk that processes share.

use std::collections::{BTreeSet, HashMap};
use std::fs::{self, File};
use std::hash::{DefaultHasher, Hash, Hasher};
use std::io::Read;
use std::path::PathBuf;
use std::sync::Arc;
use std::time::Duration;

use sha2::{Digest, Sha256};
use wasmtime::{Config, Engine, ExternType, InstancePre, Module, Result, bail, ensure};

use super::heap;
use super::message::Execution;
use super::prepare::{Layout, prepare};
use super::{MAX_MODULE_BYTES, STACK_BYTES, linker};
use crate::cost;

const CACHE_LIFETIME: Duration = Duration::from_secs(86_400);
const METHOD_KINDS: [&str; 3] = ["canister_update", "canister_query", "canister_composite_query"];
const HOOKS: [&str; 7] = [
    "canister_init",
    "canister_pre_upgrade",
    "canister_post_upgrade",
    "canister_inspect_message",
    "canister_global_timer",
    "canister_heartbeat",
    "canister_on_low_wasm_memory",
];

pub struct Code {
    /// The module as it was sent, gzipped or not.
    pub sent: Vec<u8>,
    /// Of `sent`.
    pub hash: [u8; 32],
    pub layout: Layout,
    pub(super) linked: InstancePre<Execution>,
}

impl Code {
    pub fn exports(&self, name: &str) -> bool {
        self.linked.module().get_export_index(name).is_some()
    }
}

pub struct Compiler {
    engine: Engine,
    cache: PathBuf,
    known: HashMap<[u8; 32], Arc<Code>>,
}

impl Compiler {
    pub fn new(cache: PathBuf) -> Self {
        let mut config = Config::new();
        config
            .consume_fuel(true)
            .operator_cost(cost::operators())
            .cranelift_nan_canonicalization(true)
            .wasm_memory64(true)
            .wasm_multi_memory(false)
            .wasm_relaxed_simd(false)
            .wasm_extended_const(false)
            .wasm_backtrace_max_frames(None)
            .max_wasm_stack(STACK_BYTES)
            .async_stack_size(2 * STACK_BYTES)
            .with_host_memory(Arc::new(heap::Lender))
            .memory_reservation(heap::CAPACITY as u64)
            .memory_guard_size(heap::GUARD as u64)
            .memory_may_move(false)
            .memory_init_cow(false)
            // The heap needs its faults as signals.
            .macos_use_mach_ports(false);
        Self { engine: Engine::new(&config).expect("the configuration is valid"), cache, known: HashMap::new() }
    }

    pub fn load(&mut self, sent: &[u8]) -> Result<Arc<Code>> {
        let hash = Sha256::digest(sent).into();
        if let Some(code) = self.known.get(&hash) {
            return Ok(code.clone());
        }
        let wasm = decompress(sent)?;
        let (prepared, layout) = prepare(&wasm)?;
        let module = self.compile(&wasm, &prepared)?;
        check_exports(&module)?;
        let code =
            Arc::new(Code { sent: sent.to_vec(), hash, linked: linker::link(&module, layout.is_64_bit)?, layout });
        self.known.insert(hash, code.clone());
        Ok(code)
    }

    fn compile(&self, wasm: &[u8], prepared: &[u8]) -> Result<Module> {
        let mut settings = DefaultHasher::new();
        let compatibility = self.engine.precompile_compatibility_hash();
        compatibility.hash(&mut settings);
        let key = Sha256::new_with_prefix(settings.finish().to_le_bytes())
            .chain_update(Sha256::digest(wasm))
            .chain_update(prepared);
        let path = self.cache.join(hex::encode(key.finalize()));
        let path = path.with_extension("cwasm");
        // SAFETY: the folder is this user's, and its files appear whole and never change.
        let cached = || unsafe { Module::deserialize_file(&self.engine, &path) };
        if let Ok(module) = cached() {
            return Ok(module);
        }

        // Of the processes that start together, one compiles and the others wait for it.
        let lock = File::create(path.with_extension("lock"))?;
        lock.lock()?;
        if let Ok(module) = cached() {
            return Ok(module);
        }
        Module::validate(&self.engine, wasm)?;
        let module = Module::new(&self.engine, prepared)?;
        let partial = path.with_extension("partial");
        fs::write(&partial, module.serialize()?)?;
        fs::rename(&partial, &path)?;
        self.prune_cache();
        Ok(module)
    }

    fn prune_cache(&self) {
        for entry in fs::read_dir(&self.cache).into_iter().flatten().flatten() {
            let path = entry.path();
            let is_ours = path.file_stem().is_some_and(|stem| stem.len() == 64)
                && matches!(path.extension(), Some(e) if e == "cwasm" || e == "lock");
            let modified = entry.metadata().and_then(|metadata| metadata.modified());
            let age = modified.ok().and_then(|time| time.elapsed().ok());
            if is_ours && age > Some(CACHE_LIFETIME) {
                // Another process may have been quicker.
                let _ = fs::remove_file(path);
            }
        }
    }
}

fn decompress(sent: &[u8]) -> Result<Vec<u8>> {
    if !sent.starts_with(&[0x1f, 0x8b, 0x08]) {
        return Ok(sent.to_vec());
    }
    let mut wasm = Vec::new();
    flate2::read::GzDecoder::new(sent).take(MAX_MODULE_BYTES + 1).read_to_end(&mut wasm)?;
    ensure!(wasm.len() as u64 <= MAX_MODULE_BYTES, "it is over 100 MiB");
    Ok(wasm)
}

fn check_exports(module: &Module) -> Result<()> {
    let mut methods = BTreeSet::new();
    for export in module.exports() {
        let (name, ExternType::Func(ty)) = (export.name(), export.ty()) else {
            continue;
        };
        let is_plain = ty.params().len() + ty.results().len() == 0;
        ensure!(is_plain, "`{name}` must take and return nothing");
        match name.split_once(' ') {
            Some((kind, method)) if METHOD_KINDS.contains(&kind) => {
                ensure!(methods.insert(method), "`{method}` is exported twice");
            }
            _ if HOOKS.contains(&name) || !name.starts_with("canister_") => {}
            _ => bail!("`{name}` is not an entry point"),
        }
    }
    ensure!(methods.len() <= 1_000, "more than 1,000 methods");
    Ok(())
}
