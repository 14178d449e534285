//! Reading a snapshot: its metadata, and then its data slice by slice.

use candid::{CandidType, Deserialize};
use serde_bytes::ByteBuf;

use super::{LowMemoryHook, SnapshotId, Source, Timer, check_slice, invalid, out_of_bounds};
use crate::reject::{Reject, Response};
use crate::subnet::Canister;
use crate::subnet::install::{ChunkHash, hashes};
use crate::subnet::management::reply;
use crate::wasm::{Global, Image};

#[derive(CandidType)]
struct Metadata {
    source: Source,
    taken_at_timestamp: u64,
    wasm_module_size: u64,
    globals: Vec<Global>,
    wasm_memory_size: u64,
    stable_memory_size: u64,
    wasm_chunk_store: Vec<ChunkHash>,
    canister_version: u64,
    certified_data: Vec<u8>,
    global_timer: Option<Timer>,
    on_low_wasm_memory_hook_status: Option<LowMemoryHook>,
}

#[derive(CandidType, Deserialize)]
pub(super) struct Read {
    snapshot_id: SnapshotId,
    kind: Part,
}

#[derive(CandidType, Deserialize)]
enum Part {
    #[serde(rename = "wasm_module")]
    Module(Slice),
    #[serde(rename = "wasm_memory")]
    Heap(Slice),
    #[serde(rename = "stable_memory")]
    Stable(Slice),
    #[serde(rename = "wasm_chunk")]
    Chunk(ChunkHash),
}

#[derive(CandidType, Deserialize)]
struct Slice {
    offset: u64,
    size: u64,
}

#[derive(CandidType)]
struct Data {
    chunk: ByteBuf,
}

impl Canister {
    pub(super) fn read_snapshot_metadata(&self, id: &SnapshotId) -> Response {
        let snapshot = self.snapshot(id)?;
        reply(Metadata {
            source: snapshot.source,
            taken_at_timestamp: snapshot.taken_at,
            wasm_module_size: snapshot.module.size(),
            globals: snapshot.globals.clone(),
            wasm_memory_size: snapshot.heap.size(),
            stable_memory_size: snapshot.stable.size(),
            wasm_chunk_store: hashes(&snapshot.chunks),
            canister_version: snapshot.canister_version,
            certified_data: snapshot.certified_data.clone(),
            global_timer: snapshot.timer,
            on_low_wasm_memory_hook_status: snapshot.low_memory_hook,
        })
    }

    pub(super) fn read_snapshot_data(&self, read: Read) -> Response {
        let snapshot = self.snapshot(&read.snapshot_id)?;
        let bytes = match read.kind {
            Part::Module(slice) => slice.of(&snapshot.module)?,
            Part::Heap(slice) => slice.of(&snapshot.heap)?,
            Part::Stable(slice) => slice.of(&snapshot.stable)?,
            Part::Chunk(ChunkHash { hash }) => {
                let chunk = snapshot.chunks.get(hash.as_slice());
                chunk.ok_or_else(|| invalid("The chunk is not in the snapshot"))?.clone()
            }
        };
        reply(Data { chunk: bytes.into() })
    }
}

impl Slice {
    fn of(&self, image: &Image) -> Result<Vec<u8>, Reject> {
        check_slice(self.size)?;
        image.read(self.offset, self.size).ok_or_else(out_of_bounds)
    }
}
