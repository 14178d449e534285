//! Canister snapshots, through the management canister, as [`Replica::controller`].

use candid::{CandidType, Deserialize, Principal, Reserved};
use serde::de::DeserializeOwned;
use serde_bytes::{ByteBuf, Bytes};

use crate::{CallError, Replica};

/// The most that a replica reads or writes in one call.
const SLICE_BYTES: usize = 2_000_000;

/// A downloaded snapshot.
#[derive(Clone, PartialEq)]
pub struct SnapshotFiles {
    pub metadata: SnapshotMetadata,
    pub wasm_module: Vec<u8>,
    pub wasm_memory: Vec<u8>,
    pub stable_memory: Vec<u8>,
    pub wasm_chunks: Vec<Vec<u8>>,
}

/// An upload uses the globals, the certified data, the timer and the hook, and takes the sizes from the data.
#[derive(CandidType, Clone, Debug, Deserialize, PartialEq)]
pub struct SnapshotMetadata {
    pub source: SnapshotSource,
    pub taken_at_timestamp: u64,
    pub wasm_module_size: u64,
    pub globals: Vec<Global>,
    pub wasm_memory_size: u64,
    pub stable_memory_size: u64,
    pub wasm_chunk_store: Vec<ChunkHash>,
    pub canister_version: u64,
    pub certified_data: Vec<u8>,
    pub global_timer: Option<GlobalTimer>,
    pub on_low_wasm_memory_hook_status: Option<HookStatus>,
}

#[derive(CandidType, Clone, Copy, Debug, Deserialize, PartialEq)]
pub enum SnapshotSource {
    #[serde(rename = "taken_from_canister")]
    TakenFromCanister(Reserved),
    #[serde(rename = "metadata_upload")]
    MetadataUpload(Reserved),
}

#[derive(CandidType, Clone, Copy, Debug, Deserialize, PartialEq)]
pub enum Global {
    #[serde(rename = "i32")]
    I32(i32),
    #[serde(rename = "i64")]
    I64(i64),
    #[serde(rename = "f32")]
    F32(f32),
    #[serde(rename = "f64")]
    F64(f64),
    #[serde(rename = "v128")]
    V128(u128),
}

#[derive(CandidType, Clone, Debug, Deserialize, PartialEq)]
pub struct ChunkHash {
    pub hash: Vec<u8>,
}

#[derive(CandidType, Clone, Copy, Debug, Deserialize, PartialEq)]
pub enum GlobalTimer {
    #[serde(rename = "inactive")]
    Inactive,
    #[serde(rename = "active")]
    Active(u64),
}

#[derive(CandidType, Clone, Copy, Debug, Deserialize, PartialEq)]
pub enum HookStatus {
    #[serde(rename = "condition_not_satisfied")]
    ConditionNotSatisfied,
    #[serde(rename = "ready")]
    Ready,
    #[serde(rename = "executed")]
    Executed,
}

/// The data of a snapshot, and where in it to read or write.
#[derive(CandidType, Deserialize)]
enum Part<Place, Chunk> {
    #[serde(rename = "wasm_module")]
    Module(Place),
    #[serde(rename = "wasm_memory")]
    Heap(Place),
    #[serde(rename = "stable_memory")]
    Stable(Place),
    #[serde(rename = "wasm_chunk")]
    Chunk(Chunk),
}

type ReadPart = Part<Slice, ChunkHash>;
type WritePart = Part<Offset, ()>;

#[derive(CandidType)]
struct Slice {
    offset: u64,
    size: u64,
}

#[derive(CandidType)]
struct Offset {
    offset: u64,
}

#[derive(CandidType)]
struct Named<'a> {
    canister_id: Principal,
    snapshot_id: &'a [u8],
}

impl Replica {
    /// Gives the new snapshot's id. It does not stop the canister.
    pub fn take_snapshot(&self, canister_id: Principal) -> Result<Vec<u8>, CallError> {
        #[derive(CandidType)]
        struct Take {
            canister_id: Principal,
        }
        #[derive(CandidType, Deserialize)]
        struct Taken {
            id: Vec<u8>,
        }
        let reply = self.manage(canister_id, "take_canister_snapshot", Take { canister_id })?;
        Ok(decode::<Taken>(&reply).id)
    }

    /// It neither stops nor starts the canister.
    pub fn load_snapshot(&self, canister_id: Principal, snapshot_id: &[u8]) -> Result<(), CallError> {
        self.manage(canister_id, "load_canister_snapshot", Named { canister_id, snapshot_id }).map(drop)
    }

    pub fn delete_snapshot(&self, canister_id: Principal, snapshot_id: &[u8]) -> Result<(), CallError> {
        self.manage(canister_id, "delete_canister_snapshot", Named { canister_id, snapshot_id }).map(drop)
    }

    pub fn snapshot_metadata(&self, canister_id: Principal, snapshot_id: &[u8]) -> Result<SnapshotMetadata, CallError> {
        let reply = self.manage(canister_id, "read_canister_snapshot_metadata", Named { canister_id, snapshot_id })?;
        Ok(decode(&reply))
    }

    /// Reads the whole snapshot into memory. Panics if it cannot be read.
    pub fn download_snapshot(&self, canister: Principal, id: &[u8]) -> SnapshotFiles {
        self.read_files(canister, id).unwrap_or_else(|error| panic!("cannot download the snapshot: {error}"))
    }

    /// Gives the new snapshot's id. It does not load it.
    pub fn upload_snapshot(&self, canister: Principal, files: &SnapshotFiles) -> Result<Vec<u8>, CallError> {
        let id = self.write_metadata(canister, files)?;
        let write_all = |part: fn(Offset) -> WritePart, bytes: &[u8]| {
            let slices = (0..).step_by(SLICE_BYTES).zip(bytes.chunks(SLICE_BYTES));
            // A new snapshot is all zeros.
            let mut needed = slices.filter(|(_, slice)| slice.iter().any(|byte| *byte != 0));
            needed.try_for_each(|(offset, slice)| self.write_part(canister, &id, part(Offset { offset }), slice))
        };
        write_all(Part::Module, &files.wasm_module)?;
        write_all(Part::Heap, &files.wasm_memory)?;
        write_all(Part::Stable, &files.stable_memory)?;
        for chunk in &files.wasm_chunks {
            self.write_part(canister, &id, Part::Chunk(()), chunk)?;
        }
        Ok(id)
    }

    fn read_files(&self, canister: Principal, id: &[u8]) -> Result<SnapshotFiles, CallError> {
        let metadata = self.snapshot_metadata(canister, id)?;
        let read_all = |part: fn(Slice) -> ReadPart, total: u64| -> Result<Vec<u8>, CallError> {
            let mut bytes = Vec::new();
            for offset in (0..total).step_by(SLICE_BYTES) {
                let size = (total - offset).min(SLICE_BYTES as u64);
                bytes.append(&mut self.read_part(canister, id, part(Slice { offset, size }))?);
            }
            Ok(bytes)
        };
        let read_chunk = |hash: &ChunkHash| self.read_part(canister, id, Part::Chunk(hash.clone()));
        Ok(SnapshotFiles {
            wasm_module: read_all(Part::Module, metadata.wasm_module_size)?,
            wasm_memory: read_all(Part::Heap, metadata.wasm_memory_size)?,
            stable_memory: read_all(Part::Stable, metadata.stable_memory_size)?,
            wasm_chunks: metadata.wasm_chunk_store.iter().map(read_chunk).collect::<Result<_, _>>()?,
            metadata,
        })
    }

    fn read_part(&self, canister_id: Principal, snapshot_id: &[u8], kind: ReadPart) -> Result<Vec<u8>, CallError> {
        #[derive(CandidType)]
        struct Read<'a> {
            canister_id: Principal,
            snapshot_id: &'a [u8],
            kind: ReadPart,
        }
        #[derive(CandidType, Deserialize)]
        struct Data {
            chunk: ByteBuf,
        }
        let reply = self.manage(canister_id, "read_canister_snapshot_data", Read { canister_id, snapshot_id, kind })?;
        Ok(decode::<Data>(&reply).chunk.into_vec())
    }

    fn write_metadata(&self, canister_id: Principal, files: &SnapshotFiles) -> Result<Vec<u8>, CallError> {
        #[derive(CandidType)]
        struct Upload<'a> {
            canister_id: Principal,
            wasm_module_size: u64,
            globals: &'a [Global],
            wasm_memory_size: u64,
            stable_memory_size: u64,
            certified_data: &'a [u8],
            global_timer: Option<GlobalTimer>,
            on_low_wasm_memory_hook_status: Option<HookStatus>,
        }
        #[derive(CandidType, Deserialize)]
        struct Uploaded {
            snapshot_id: Vec<u8>,
        }
        let upload = Upload {
            canister_id,
            wasm_module_size: files.wasm_module.len() as u64,
            globals: &files.metadata.globals,
            wasm_memory_size: files.wasm_memory.len() as u64,
            stable_memory_size: files.stable_memory.len() as u64,
            certified_data: &files.metadata.certified_data,
            global_timer: files.metadata.global_timer,
            on_low_wasm_memory_hook_status: files.metadata.on_low_wasm_memory_hook_status,
        };
        let reply = self.manage(canister_id, "upload_canister_snapshot_metadata", upload)?;
        Ok(decode::<Uploaded>(&reply).snapshot_id)
    }

    fn write_part(
        &self,
        canister_id: Principal,
        snapshot_id: &[u8],
        kind: WritePart,
        bytes: &[u8],
    ) -> Result<(), CallError> {
        #[derive(CandidType)]
        struct Write<'a> {
            canister_id: Principal,
            snapshot_id: &'a [u8],
            kind: WritePart,
            chunk: &'a Bytes,
        }
        let write = Write { canister_id, snapshot_id, kind, chunk: Bytes::new(bytes) };
        self.manage(canister_id, "upload_canister_snapshot_data", write).map(drop)
    }
}

fn decode<T: CandidType + DeserializeOwned>(reply: &[u8]) -> T {
    candid::decode_one(reply).expect("the reply is of the type in the spec")
}
