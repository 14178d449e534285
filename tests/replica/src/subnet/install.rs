//! Installing, upgrading and removing code. An install either happens whole or not at all.

use std::sync::Arc;

use candid::{CandidType, Deserialize, Principal};
use serde_bytes::ByteBuf;
use sha2::{Digest, Sha256};

use super::canister::{Canister, Chunks};
use super::management::{decode, reply};
use super::{Request, Subnet};
use crate::cost;
use crate::reject::{Cause, Reject, Response};
use crate::wasm::message::{Effects, Input, context};
use crate::wasm::{Code, Entry, Instance, StableMemory, Usage};
use crate::wire::MessageKind;

pub const MAX_CHUNKS: usize = 100;
pub const MAX_CHUNK_BYTES: usize = 1 << 20;
/// Marks a Motoko module whose state lives in its heap.
const PERSISTENT_HEAP: &str = "enhanced-orthogonal-persistence";

#[derive(CandidType, Clone, Copy, Deserialize)]
enum Mode {
    #[serde(rename = "install")]
    Install,
    #[serde(rename = "reinstall")]
    Reinstall,
    #[serde(rename = "upgrade")]
    Upgrade(Option<UpgradeOptions>),
}

#[derive(CandidType, Clone, Copy, Default, Deserialize)]
struct UpgradeOptions {
    skip_pre_upgrade: Option<bool>,
    wasm_memory_persistence: Option<Persistence>,
}

#[derive(CandidType, Clone, Copy, Deserialize, PartialEq)]
enum Persistence {
    #[serde(rename = "keep")]
    Keep,
    #[serde(rename = "replace")]
    Replace,
}

#[derive(CandidType, Deserialize)]
struct Install {
    mode: Mode,
    wasm_module: ByteBuf,
    arg: ByteBuf,
}

#[derive(CandidType, Deserialize)]
struct InstallChunked {
    mode: Mode,
    store_canister: Option<Principal>,
    chunk_hashes_list: Vec<ChunkHash>,
    wasm_module_hash: ByteBuf,
    arg: ByteBuf,
}

#[derive(CandidType, Deserialize)]
pub struct ChunkHash {
    pub hash: ByteBuf,
}

#[derive(CandidType, Deserialize)]
struct Upload {
    chunk: ByteBuf,
}

impl Canister {
    pub(super) fn upload_chunk(&mut self, arg: &[u8]) -> Response {
        let chunk = decode::<Upload>(arg)?.chunk.into_vec();
        if chunk.len() > MAX_CHUNK_BYTES || self.chunks.len() >= MAX_CHUNKS {
            return Err(invalid("The chunk store holds 100 chunks of at most 1 MiB"));
        }
        let hash: [u8; 32] = Sha256::digest(&chunk).into();
        self.chunks.insert(hash, chunk);
        let hash = ByteBuf::from(hash);
        reply(ChunkHash { hash })
    }

    pub(super) fn stored_chunks(&self) -> Response {
        reply(hashes(&self.chunks))
    }
}

pub fn hashes(chunks: &Chunks) -> Vec<ChunkHash> {
    chunks.keys().map(|hash| ChunkHash { hash: ByteBuf::from(*hash) }).collect()
}

impl Subnet {
    pub(super) fn install_code(&mut self, id: Principal, request: &Request) -> Result<(), Reject> {
        self.install(id, request.caller, decode(&request.arg)?)
    }

    pub(super) fn install_chunked_code(&mut self, id: Principal, request: &Request) -> Result<(), Reject> {
        let chunked: InstallChunked = decode(&request.arg)?;
        let store = self.canister(chunked.store_canister.unwrap_or(id))?;
        if store.id != request.caller {
            store.check_controller(request.caller)?;
        }
        let mut module = Vec::new();
        for ChunkHash { hash } in &chunked.chunk_hashes_list {
            let chunk = store.chunks.get(hash.as_slice());
            module.extend(chunk.ok_or_else(|| invalid("A chunk is not in the store"))?);
        }
        if Sha256::digest(&module)[..] != chunked.wasm_module_hash[..] {
            return Err(invalid("The chunks do not have the module's hash"));
        }
        let install = Install { mode: chunked.mode, wasm_module: module.into(), arg: chunked.arg };
        self.install(id, request.caller, install)
    }

    pub(super) fn uninstall(&mut self, id: Principal) {
        let canister = self.existing(id);
        canister.instance = None;
        canister.stable = StableMemory::default();
        canister.chunks.clear();
        canister.prints.clear();
        canister.adopt(&Effects { balance: canister.balance, ..Effects::default() });
        for call in std::mem::take(&mut canister.contexts).into_values() {
            if let Some(origin) = call.origin {
                let reject = Cause::Explicit.with("Canister has been uninstalled");
                self.respond(origin, Err(reject), call.cycles);
            }
        }
    }

    fn install(&mut self, id: Principal, caller: Principal, args: Install) -> Result<(), Reject> {
        let canister = self.existing(id);
        canister.check_affords(cost::execution(cost::INSTALL_LIMIT))?;
        let (kind, method) = match (args.mode, &canister.instance) {
            (Mode::Install, Some(_)) => {
                return Err(Cause::NotEmpty.with(format!("Canister {id} is not empty")));
            }
            (Mode::Upgrade(_), None) => {
                return Err(Cause::NoModule.with(format!("Canister {id} contains no Wasm module")));
            }
            (Mode::Upgrade(_), _) => (MessageKind::Upgrade, "canister_post_upgrade"),
            _ => (MessageKind::Install, "canister_init"),
        };
        let code = self.compiler.load(&args.wasm_module).map_err(|error| Reject::invalid_module(&error))?;
        let compilation = cost::COMPILATION * code.layout.instructions;

        let mut job = Job {
            input: Input {
                caller,
                method: method.to_owned(),
                arg: args.arg.into_vec(),
                ..self.input(id, context::I, cost::INSTALL_LIMIT)
            },
            effects: self.existing(id).effects(),
            usage: Usage::default(),
            prints: Vec::new(),
        };
        let canister = self.existing(id);
        let result = match args.mode {
            Mode::Upgrade(options) => {
                let options = options.unwrap_or_default();
                let keeps_heap = keeps_heap(canister, &code, options)?;
                job.upgrade(canister, code, options, keeps_heap)
            }
            Mode::Install | Mode::Reinstall => job.install(canister, code),
        };
        if result.is_ok() {
            canister.adopt(&job.effects);
        }
        let cycles = cost::execution(job.usage.total() + compilation);
        canister.pay(cycles);
        canister.print(job.input.time, job.prints);
        let entry = self.record(kind, &job.input, job.usage, result.as_ref().err());
        entry.cycles = cycles as u64;
        result.map_err(|reason| Reject::trapped(id, &reason))
    }
}

/// The runs of one install, which share a limit and their effects.
struct Job {
    input: Input,
    effects: Effects,
    usage: Usage,
    prints: Vec<String>,
}

impl Job {
    fn install(&mut self, canister: &mut Canister, code: Arc<Code>) -> Result<(), String> {
        let (mut new, mut stable) = (Instance::new(code, None), StableMemory::default());
        self.effects.certified_data.clear();
        self.start(&mut new, &mut stable, true)?;
        new.settle(&mut stable, true);
        (canister.instance, canister.stable) = (Some(new), stable);
        Ok(())
    }

    fn upgrade(
        &mut self,
        canister: &mut Canister,
        code: Arc<Code>,
        options: UpgradeOptions,
        keeps_heap: bool,
    ) -> Result<(), String> {
        let stable = &mut canister.stable;
        let old = canister.instance.as_mut().expect("the mode was checked");
        let mut new = Instance::new(code, keeps_heap.then_some(old));
        let saved = match options.skip_pre_upgrade {
            Some(true) => Ok(()),
            _ => self.run(old, stable, Entry::Export("canister_pre_upgrade"), context::G),
        };
        let result = saved.and_then(|()| self.start(&mut new, stable, !keeps_heap));
        if result.is_ok() {
            *old = new;
        }
        old.settle(stable, result.is_ok());
        result
    }

    fn start(&mut self, new: &mut Instance, stable: &mut StableMemory, has_new_heap: bool) -> Result<(), String> {
        self.effects.timer = 0;
        self.input.version += 1;
        self.run(new, stable, Entry::Start { has_new_heap }, context::START)?;
        let hook = self.input.method.clone();
        self.run(new, stable, Entry::Export(&hook), context::I)
    }

    fn run(
        &mut self,
        instance: &mut Instance,
        stable: &mut StableMemory,
        entry: Entry<'_>,
        context: context::Context,
    ) -> Result<(), String> {
        let input =
            Input { context, instruction_limit: cost::INSTALL_LIMIT - self.usage.total(), ..self.input.clone() };
        let run = instance.run(stable, entry, input, self.effects.clone());
        self.usage.add(run.usage);
        self.prints.extend(run.prints);
        self.effects = run.result?;
        Ok(())
    }
}

fn keeps_heap(canister: &Canister, new: &Code, options: UpgradeOptions) -> Result<bool, Reject> {
    let persists = |code: &Code| code.layout.metadata.contains_key(PERSISTENT_HEAP);
    let old_persists = canister.instance.iter().any(|old| persists(&old.code));
    match options.wasm_memory_persistence {
        None if old_persists => Err(invalid("This upgrade needs `wasm_memory_persistence`")),
        Some(Persistence::Keep) if !persists(new) => Err(invalid("The new module cannot keep the Wasm memory")),
        choice => Ok(choice == Some(Persistence::Keep)),
    }
}

fn invalid(message: &str) -> Reject {
    Cause::BadManagementCall.with(message)
}
