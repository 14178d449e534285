//! Canister snapshots: what one holds, who may use it, and how a canister keeps its own.

mod download;
mod restore;
mod upload;

use candid::{CandidType, Deserialize, Principal, Reserved};
use serde_bytes::ByteBuf;

use super::canister::{Canister, Chunks};
use super::install::MAX_CHUNK_BYTES;
use super::management::{decode, reply, reply_unit};
use super::settings::Settings;
use super::{Request, Subnet};
use crate::reject::{Cause, Reject, Response};
use crate::wasm::{Global, Image};

const MAX_SNAPSHOTS: usize = 10;
/// The most that one call reads or writes. The spec names no figure, so this is the real replica's.
const MAX_SLICE_BYTES: u64 = 2_000_000;

pub const METHODS: [&str; 8] = [
    "take_canister_snapshot",
    "load_canister_snapshot",
    "list_canister_snapshots",
    "delete_canister_snapshot",
    "read_canister_snapshot_metadata",
    "read_canister_snapshot_data",
    "upload_canister_snapshot_metadata",
    "upload_canister_snapshot_data",
];
/// Those that the setting `snapshot_visibility` opens to others than the controllers.
const FOR_VIEWERS: [&str; 3] =
    ["list_canister_snapshots", "read_canister_snapshot_metadata", "read_canister_snapshot_data"];

pub type SnapshotId = ByteBuf;

pub struct Snapshot {
    source: Source,
    taken_at: u64,
    canister_version: u64,
    /// As it was sent, gzipped or not.
    module: Image,
    globals: Vec<Global>,
    heap: Image,
    stable: Image,
    chunks: Chunks,
    certified_data: Vec<u8>,
    timer: Option<Timer>,
    low_memory_hook: Option<LowMemoryHook>,
}

#[derive(CandidType, Clone, Copy, Deserialize)]
enum Source {
    #[serde(rename = "taken_from_canister")]
    Taken(Reserved),
    #[serde(rename = "metadata_upload")]
    Uploaded(Reserved),
}

#[derive(CandidType, Clone, Copy, Deserialize)]
enum Timer {
    #[serde(rename = "inactive")]
    Inactive,
    #[serde(rename = "active")]
    Active(u64),
}

#[derive(CandidType, Clone, Copy, Deserialize, PartialEq)]
enum LowMemoryHook {
    #[serde(rename = "condition_not_satisfied")]
    NotDue,
    #[serde(rename = "ready")]
    Ready,
    #[serde(rename = "executed")]
    Executed,
}

#[derive(CandidType, Deserialize)]
struct Named {
    snapshot_id: SnapshotId,
}

#[derive(CandidType)]
struct Summary {
    id: SnapshotId,
    taken_at_timestamp: u64,
    total_size: u64,
}

impl Snapshot {
    pub fn size(&self) -> u64 {
        self.state_bytes() + (8 * self.globals.len() + self.certified_data.len()) as u64
    }

    /// What it adds to the memory of an empty canister that loads it.
    fn state_bytes(&self) -> u64 {
        self.module.size() + self.heap.size() + self.stable.size() + (self.chunks.len() * MAX_CHUNK_BYTES) as u64
    }

    fn is_uploaded(&self) -> bool {
        matches!(self.source, Source::Uploaded(_))
    }

    fn summary(&self, id: &SnapshotId) -> Summary {
        Summary { id: id.clone(), taken_at_timestamp: self.taken_at, total_size: self.size() }
    }
}

impl Subnet {
    pub(super) fn manage_snapshots(&mut self, id: Principal, request: &Request) -> Response {
        let (caller, method, arg) = (request.caller, request.method.as_str(), &request.arg);
        let canister = self.canister(id)?;
        if !(FOR_VIEWERS.contains(&method) && canister.settings.snapshot_visibility.admits(caller)) {
            canister.check_controller(caller)?;
        }
        match method {
            "take_canister_snapshot" => self.take_snapshot(id, decode(arg)?),
            "load_canister_snapshot" => self.load_snapshot(id, caller, &decode::<Named>(arg)?.snapshot_id),
            "list_canister_snapshots" => canister.list_snapshots(),
            "delete_canister_snapshot" => canister.delete_snapshot(&decode::<Named>(arg)?.snapshot_id),
            "read_canister_snapshot_metadata" => canister.read_snapshot_metadata(&decode::<Named>(arg)?.snapshot_id),
            "read_canister_snapshot_data" => canister.read_snapshot_data(decode(arg)?),
            "upload_canister_snapshot_metadata" => self.upload_snapshot_metadata(id, decode(arg)?),
            "upload_canister_snapshot_data" => canister.upload_snapshot_data(decode(arg)?),
            _ => unreachable!("{method} is not among METHODS"),
        }
    }

    /// Gives the canister a new snapshot, or changes nothing. `freed` is memory that it gives up in the same call.
    fn keep_snapshot(
        &mut self,
        id: Principal,
        snapshot: Snapshot,
        replace: Option<SnapshotId>,
        freed: u64,
    ) -> Result<SnapshotId, Reject> {
        let snapshot_id = SnapshotId::from([&self.next_id().to_be_bytes(), id.as_slice()].concat());
        let canister = self.existing(id);
        let replaced_bytes = match &replace {
            Some(old) => canister.snapshot(old)?.size(),
            None if canister.snapshots.len() < MAX_SNAPSHOTS => 0,
            None => return Err(Cause::Explicit.with(format!("Canister {id} has {MAX_SNAPSHOTS} snapshots already"))),
        };
        canister.check_affords_memory(canister.memory_bytes() + snapshot.size() - replaced_bytes - freed)?;
        if let Some(old) = replace {
            canister.snapshots.remove(&old);
        }
        canister.snapshots.insert(snapshot_id.clone(), snapshot);
        Ok(snapshot_id)
    }
}

impl Canister {
    fn snapshot(&self, id: &SnapshotId) -> Result<&Snapshot, Reject> {
        self.snapshots.get(id).ok_or_else(|| not_found(id))
    }

    fn list_snapshots(&self) -> Response {
        reply(self.snapshots.iter().map(|(id, snapshot)| snapshot.summary(id)).collect::<Vec<_>>())
    }

    fn delete_snapshot(&mut self, id: &SnapshotId) -> Response {
        self.snapshots.remove(id).ok_or_else(|| not_found(id))?;
        reply_unit()
    }
}

/// The condition of `canister_on_low_wasm_memory`.
fn is_low_on_memory(settings: &Settings, heap_bytes: u64) -> bool {
    settings.wasm_memory_limit < heap_bytes.saturating_add(settings.wasm_memory_threshold)
}

fn check_slice(bytes: u64) -> Result<(), Reject> {
    let too_long = || invalid(&format!("One call moves at most {MAX_SLICE_BYTES} bytes of a snapshot"));
    (bytes <= MAX_SLICE_BYTES).then_some(()).ok_or_else(too_long)
}

fn not_found(id: &SnapshotId) -> Reject {
    Cause::SnapshotNotFound.with(format!("Snapshot {} not found", hex::encode(id)))
}

fn out_of_bounds() -> Reject {
    invalid("The range is out of the snapshot's bounds")
}

fn invalid(message: &str) -> Reject {
    Cause::BadManagementCall.with(message)
}
