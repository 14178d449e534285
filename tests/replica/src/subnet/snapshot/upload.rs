//! Making a snapshot from outside: its metadata fixes the sizes, and then its data fills them.

use candid::{CandidType, Deserialize, Principal, Reserved};
use serde_bytes::ByteBuf;
use sha2::{Digest, Sha256};

use super::{LowMemoryHook, Named, Snapshot, SnapshotId, Source, Timer, check_slice, invalid, out_of_bounds};
use crate::reject::{Reject, Response};
use crate::subnet::canister::Chunks;
use crate::subnet::install::{MAX_CHUNK_BYTES, MAX_CHUNKS};
use crate::subnet::management::{reply, reply_unit};
use crate::subnet::{Canister, Subnet};
use crate::wasm::{Global, Image, MAX_GLOBALS, MAX_HEAP_BYTES, MAX_MODULE_BYTES, MAX_STABLE_BYTES, PAGE_BYTES};

#[derive(CandidType, Deserialize)]
pub(super) struct Metadata {
    replace_snapshot: Option<SnapshotId>,
    wasm_module_size: u64,
    globals: Vec<Global>,
    wasm_memory_size: u64,
    stable_memory_size: u64,
    certified_data: ByteBuf,
    global_timer: Option<Timer>,
    on_low_wasm_memory_hook_status: Option<LowMemoryHook>,
}

#[derive(CandidType, Deserialize)]
pub(super) struct Write {
    snapshot_id: SnapshotId,
    kind: Part,
    chunk: ByteBuf,
}

#[derive(CandidType, Deserialize)]
enum Part {
    #[serde(rename = "wasm_module")]
    Module { offset: u64 },
    #[serde(rename = "wasm_memory")]
    Heap { offset: u64 },
    #[serde(rename = "stable_memory")]
    Stable { offset: u64 },
    #[serde(rename = "wasm_chunk")]
    Chunk,
}

impl Metadata {
    /// Refuses what no canister could hold.
    fn check(&self) -> Result<(), Reject> {
        let is_memory = |bytes: u64, most: u64| bytes.is_multiple_of(PAGE_BYTES as u64) && bytes <= most;
        let rules = [
            ((1..=MAX_MODULE_BYTES).contains(&self.wasm_module_size), "A module has from 1 byte to 100 MiB"),
            (self.globals.len() <= MAX_GLOBALS, "A module has at most 1,000 globals"),
            (is_memory(self.wasm_memory_size, MAX_HEAP_BYTES), "A heap is whole pages, up to 4 GiB"),
            (is_memory(self.stable_memory_size, MAX_STABLE_BYTES), "Stable memory is whole pages, up to 500 GiB"),
            (self.certified_data.len() <= 32, "Certified data is at most 32 bytes"),
        ];
        rules.into_iter().try_for_each(|(holds, rule)| holds.then_some(()).ok_or_else(|| invalid(rule)))
    }
}

impl Subnet {
    pub(super) fn upload_snapshot_metadata(&mut self, id: Principal, metadata: Metadata) -> Response {
        metadata.check()?;
        let snapshot = Snapshot {
            source: Source::Uploaded(Reserved),
            taken_at: self.clock.now(),
            canister_version: self.existing(id).version,
            module: Image::zeros(metadata.wasm_module_size),
            globals: metadata.globals,
            heap: Image::zeros(metadata.wasm_memory_size),
            stable: Image::zeros(metadata.stable_memory_size),
            chunks: Chunks::new(),
            certified_data: metadata.certified_data.into_vec(),
            timer: metadata.global_timer,
            low_memory_hook: metadata.on_low_wasm_memory_hook_status,
        };
        reply(Named { snapshot_id: self.keep_snapshot(id, snapshot, metadata.replace_snapshot, 0)? })
    }
}

impl Canister {
    pub(super) fn upload_snapshot_data(&mut self, write: Write) -> Response {
        let Write { snapshot_id, kind, chunk } = write;
        if !self.snapshot(&snapshot_id)?.is_uploaded() {
            return Err(invalid("A snapshot that was taken from a canister cannot be changed"));
        }
        check_slice(chunk.len() as u64)?;
        self.check_affords(0)?;
        let snapshot = self.snapshots.get_mut(&snapshot_id).expect("it was just found");
        let (image, offset) = match kind {
            Part::Module { offset } => (&mut snapshot.module, offset),
            Part::Heap { offset } => (&mut snapshot.heap, offset),
            Part::Stable { offset } => (&mut snapshot.stable, offset),
            Part::Chunk => return self.upload_snapshot_chunk(&snapshot_id, chunk.into_vec()),
        };
        image.write(offset, &chunk).ok_or_else(out_of_bounds)?;
        reply_unit()
    }

    fn upload_snapshot_chunk(&mut self, id: &SnapshotId, chunk: Vec<u8>) -> Response {
        let hash: [u8; 32] = Sha256::digest(&chunk).into();
        let chunks = &self.snapshot(id)?.chunks;
        if chunks.contains_key(&hash) {
            return reply_unit();
        }
        if chunk.len() > MAX_CHUNK_BYTES || chunks.len() >= MAX_CHUNKS {
            return Err(invalid("A snapshot holds 100 chunks of at most 1 MiB"));
        }
        self.check_affords_memory(self.memory_bytes() + MAX_CHUNK_BYTES as u64)?;
        self.snapshots.get_mut(id).expect("it was just found").chunks.insert(hash, chunk);
        reply_unit()
    }
}
