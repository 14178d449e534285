//! Snapshots, and the raw arguments that their tests share.

mod access;
mod keeping;
mod loading;
mod transfer;

use candid::{CandidType, Deserialize, Principal};
use serde_bytes::ByteBuf;
use stand_in_client::CallError;

use crate::probe::Probe;

const PAGE: u64 = 64 << 10;

/// Serves every method but the two for data, since Candid ignores a record's further fields.
#[derive(CandidType, Clone)]
struct Args {
    canister_id: Principal,
    snapshot_id: Vec<u8>,
    replace_snapshot: Option<Vec<u8>>,
    uninstall_code: Option<bool>,
    wasm_module_size: u64,
    globals: Vec<stand_in_client::snapshot::Global>,
    wasm_memory_size: u64,
    stable_memory_size: u64,
    certified_data: Vec<u8>,
}

#[derive(CandidType, Debug, Deserialize, PartialEq)]
struct Summary {
    id: Vec<u8>,
    taken_at_timestamp: u64,
    total_size: u64,
}

#[derive(CandidType)]
struct Data<'a> {
    canister_id: Principal,
    snapshot_id: &'a [u8],
    kind: Kind,
    chunk: ByteBuf,
}

#[derive(CandidType, Deserialize)]
enum Kind {
    #[serde(rename = "wasm_module")]
    Module(Slice),
    #[serde(rename = "wasm_memory")]
    Heap(Slice),
    #[serde(rename = "stable_memory")]
    Stable(Slice),
    #[serde(rename = "wasm_chunk")]
    Chunk,
}

#[derive(CandidType, Deserialize)]
struct Slice {
    offset: u64,
    size: u64,
}

impl Probe {
    fn args(&self) -> Args {
        Args {
            canister_id: self.id,
            snapshot_id: Vec::new(),
            replace_snapshot: None,
            uninstall_code: None,
            wasm_module_size: 100,
            globals: Vec::new(),
            wasm_memory_size: PAGE,
            stable_memory_size: PAGE,
            certified_data: Vec::new(),
        }
    }

    fn take(&self, args: Args) -> Result<Summary, CallError> {
        self.manage(self.id, "take_canister_snapshot", args).map(|reply| candid::decode_one(&reply).unwrap())
    }

    fn list(&self) -> Vec<Summary> {
        candid::decode_one(&self.manage(self.id, "list_canister_snapshots", self.args()).unwrap()).unwrap()
    }

    fn ids(&self) -> Vec<Vec<u8>> {
        self.list().into_iter().map(|summary| summary.id).collect()
    }

    fn upload_metadata(&self, args: Args) -> Result<Vec<u8>, CallError> {
        #[derive(CandidType, Deserialize)]
        struct Uploaded {
            snapshot_id: Vec<u8>,
        }
        let reply = self.manage(self.id, "upload_canister_snapshot_metadata", args)?;
        Ok(candid::decode_one::<Uploaded>(&reply).unwrap().snapshot_id)
    }

    fn data<'a>(&self, snapshot_id: &'a [u8], kind: Kind, chunk: &[u8]) -> Data<'a> {
        Data { canister_id: self.id, snapshot_id, kind, chunk: ByteBuf::from(chunk) }
    }

    fn write(&self, id: &[u8], kind: Kind, chunk: &[u8]) -> Result<(), CallError> {
        self.manage(self.id, "upload_canister_snapshot_data", self.data(id, kind, chunk)).map(drop)
    }

    fn store_chunk(&self, chunk: &[u8]) {
        self.manage(self.id, "upload_chunk", self.data(&[], Kind::Chunk, chunk)).unwrap();
    }

    fn is_certified(&self, data: [u8; 32]) -> bool {
        self.ask("certificate", &[]).unwrap().windows(32).any(|bytes| bytes == data)
    }
}
