//! Downloads and uploads.

use candid::{CandidType, Deserialize, Principal, Reserved};
use sha2::{Digest, Sha256};
use stand_in_client::snapshot::{ChunkHash, Global, HookStatus, SnapshotSource};
use stand_in_client::{CallError, Replica, SnapshotFiles};

use super::{Args, Kind, PAGE, Slice};
use crate::probe::{Counts, Probe, assert_rejected, module};

fn read(probe: &Probe, id: &[u8], kind: Kind) -> Result<Vec<u8>, CallError> {
    #[derive(CandidType, Deserialize)]
    struct Data {
        chunk: serde_bytes::ByteBuf,
    }
    let reply = probe.manage(probe.id, "read_canister_snapshot_data", probe.data(id, kind, &[]))?;
    Ok(candid::decode_one::<Data>(&reply).unwrap().chunk.into_vec())
}

#[test]
fn a_download_restores_the_canister_on_another_replica() {
    let probe = Probe::new();
    probe.call("bump", &[]).unwrap();
    probe.call("certify", &[9; 32]).unwrap();
    probe.store_chunk(b"chunk");
    let mut files = probe.download_snapshot(probe.id, &probe.take_snapshot(probe.id).unwrap());
    assert_eq!(files.metadata.source, SnapshotSource::TakenFromCanister(Reserved));
    assert_eq!(files.metadata.globals, [Global::I64(1)]);
    assert_eq!(files.metadata.wasm_chunk_store, [ChunkHash { hash: Sha256::digest(b"chunk").to_vec() }]);
    assert_eq!(files.wasm_module, module("i32"));
    assert_eq!((files.wasm_memory.len() as u64, files.stable_memory.len() as u64), (3 * PAGE, PAGE));

    // Enough for several slices, one of them all zeros.
    files.stable_memory.resize(99 * PAGE as usize, 0);
    files.stable_memory.extend((0..PAGE).map(|index| index as u8));
    let replica = Replica::start();
    let copy = Probe { id: replica.create_canister(), replica };
    let id = copy.upload_snapshot(copy.id, &files).unwrap();
    assert_eq!(copy.snapshot_metadata(copy.id, &id).unwrap().source, SnapshotSource::MetadataUpload(Reserved));
    copy.load_snapshot(copy.id, &id).unwrap();
    assert_eq!(copy.counts(), Counts::all(1));
    assert!(copy.is_certified([9; 32]));

    let again = copy.download_snapshot(copy.id, &copy.take_snapshot(copy.id).unwrap());
    assert!(SnapshotFiles { metadata: files.metadata.clone(), ..again } == files);
}

#[test]
fn slices_stay_within_the_sizes_of_the_metadata() {
    let probe = Probe::new();
    let id = probe.upload_metadata(Args { stable_memory_size: 2 * PAGE, ..probe.args() }).unwrap();
    let module: fn(Slice) -> Kind = Kind::Module;
    for (kind, end) in [(module, 100), (Kind::Heap, PAGE), (Kind::Stable, 2 * PAGE)] {
        let at = |offset, size| kind(Slice { offset, size });
        probe.write(&id, at(end - 3, 3), &[1, 2, 3]).unwrap();
        probe.write(&id, at(end - 2, 1), &[0]).unwrap();
        for offset in [end - 2, u64::MAX] {
            assert_rejected(probe.write(&id, at(offset, 3), &[7; 3]), 4, "bounds");
            assert_rejected(read(&probe, &id, at(offset, 3)), 4, "bounds");
        }
        assert_eq!(read(&probe, &id, at(end - 4, 4)).unwrap(), [0, 1, 0, 3]);
        assert!(read(&probe, &id, at(end, 0)).unwrap().is_empty());
    }
}

#[test]
fn a_slice_is_at_most_two_million_bytes() {
    let probe = Probe::new();
    let id = probe.upload_metadata(Args { stable_memory_size: 64 * PAGE, ..probe.args() }).unwrap();
    let first = |size| Kind::Stable(Slice { offset: 0, size });
    let bytes = vec![1; 2_000_001];
    probe.write(&id, first(0), &bytes[1..]).unwrap();
    assert!(read(&probe, &id, first(2_000_000)).unwrap() == bytes[1..]);
    assert_rejected(probe.write(&id, first(0), &bytes), 4, "at most 2000000");
    assert_rejected(read(&probe, &id, first(2_000_001)), 4, "at most 2000000");
}

#[test]
fn a_snapshot_holds_a_hundred_chunks_of_one_mebibyte() {
    let probe = Probe::new();
    let id = probe.upload_metadata(probe.args()).unwrap();
    assert_rejected(probe.write(&id, Kind::Chunk, &vec![1; (1 << 20) + 1]), 4, "1 MiB");
    probe.write(&id, Kind::Chunk, &vec![1; 1 << 20]).unwrap();
    for byte in 1..100 {
        probe.write(&id, Kind::Chunk, &[byte]).unwrap();
    }
    probe.write(&id, Kind::Chunk, &[1]).unwrap();
    assert_rejected(probe.write(&id, Kind::Chunk, &[100]), 4, "100 chunks");
}

#[test]
fn a_chunk_that_the_snapshot_lacks_cannot_be_read() {
    #[derive(CandidType, Deserialize)]
    enum ByHash {
        #[serde(rename = "wasm_chunk")]
        Chunk(ChunkHash),
    }
    #[derive(CandidType)]
    struct Read {
        canister_id: Principal,
        snapshot_id: Vec<u8>,
        kind: ByHash,
    }
    let probe = Probe::new();
    let snapshot_id = probe.take_snapshot(probe.id).unwrap();
    probe.store_chunk(b"later");
    let kind = ByHash::Chunk(ChunkHash { hash: Sha256::digest(b"later").to_vec() });
    let read = Read { canister_id: probe.id, snapshot_id, kind };
    assert_rejected(probe.manage(probe.id, "read_canister_snapshot_data", read), 4, "not in the snapshot");
}

#[test]
fn a_taken_snapshot_cannot_be_written_to() {
    let probe = Probe::new();
    let id = probe.take_snapshot(probe.id).unwrap();
    for kind in [Kind::Heap(Slice { offset: 0, size: 1 }), Kind::Chunk] {
        assert_rejected(probe.write(&id, kind, &[1]), 4, "cannot be changed");
    }
}

#[test]
fn metadata_that_no_canister_could_have_is_refused() {
    let probe = Probe::new();
    let cases = [
        (Args { wasm_module_size: 0, ..probe.args() }, "100 MiB"),
        (Args { wasm_module_size: (100 << 20) + 1, ..probe.args() }, "100 MiB"),
        (Args { globals: vec![Global::I32(0); 1_001], ..probe.args() }, "1,000 globals"),
        (Args { wasm_memory_size: PAGE + 1, ..probe.args() }, "whole pages"),
        (Args { wasm_memory_size: 7 << 30, ..probe.args() }, "4 GiB"),
        (Args { stable_memory_size: PAGE - 1, ..probe.args() }, "whole pages"),
        (Args { stable_memory_size: (500 << 30) + PAGE, ..probe.args() }, "500 GiB"),
        (Args { certified_data: vec![0; 33], ..probe.args() }, "32 bytes"),
    ];
    for (args, reason) in cases {
        assert_rejected(probe.upload_metadata(args), 4, reason);
    }
    assert_eq!(probe.list(), []);
}

#[test]
fn an_inconsistent_upload_does_not_load_and_changes_nothing() {
    let probe = Probe::new();
    let sound = probe.download_snapshot(probe.id, &probe.take_snapshot(probe.id).unwrap());
    probe.call("bump", &[]).unwrap();
    let load_changed = |change: fn(&mut SnapshotFiles)| {
        let mut files = sound.clone();
        change(&mut files);
        probe.load_snapshot(probe.id, &probe.upload_snapshot(probe.id, &files).unwrap())
    };
    assert_rejected(load_changed(|files| files.wasm_module.fill(0)), 5, "not valid");
    assert_rejected(load_changed(|files| files.metadata.globals.clear()), 4, "globals");
    assert_rejected(load_changed(|files| files.metadata.globals[0] = Global::I32(0)), 4, "globals");
    assert_rejected(load_changed(|files| files.wasm_memory.clear()), 4, "heap");
    let ready = |files: &mut SnapshotFiles| files.metadata.on_low_wasm_memory_hook_status = Some(HookStatus::Ready);
    assert_rejected(load_changed(ready), 4, "hook");
    assert_eq!(probe.counts(), Counts::all(1));

    load_changed(|files| files.metadata.on_low_wasm_memory_hook_status = None).unwrap();
    assert_eq!(probe.counts(), Counts::all(0));
}
