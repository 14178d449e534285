//! `ic0.canister_version`.

use std::time::Duration;

use candid::{CandidType, Deserialize, Nat, Principal, encode_one};
use stand_in_client::{InstallMode, Replica, Settings, anonymous};

use crate::probe::{Forward, IC, Probe, assert_rejected, forwarded, module};

#[derive(CandidType)]
struct Args {
    canister_id: Principal,
    snapshot_id: Vec<u8>,
    uninstall_code: Option<bool>,
    sender_canister_version: Option<u64>,
}

impl Args {
    fn about(canister_id: Principal) -> Self {
        Self { canister_id, snapshot_id: Vec::new(), uninstall_code: None, sender_canister_version: None }
    }
}

/// As `canister_status` gives it, which works for an empty or stopped canister too.
fn version(probe: &Probe) -> u64 {
    #[derive(CandidType, Deserialize)]
    struct Status {
        version: u64,
    }
    let reply = probe.manage(probe.id, "canister_status", Args::about(probe.id)).unwrap();
    candid::decode_one::<Status>(&reply).unwrap().version
}

#[test]
fn every_change_raises_the_version() {
    let replica = Replica::start();
    let probe = Probe { id: replica.create_canister(), replica };
    let (id, wasm) = (probe.id, module("i32"));
    let mut last = version(&probe);
    assert_eq!(last, 0);
    let mut rose_by = |change: &str| {
        let now = version(&probe);
        assert!(now > last, "{change} took the version from {last} to {now}");
        last = now;
    };

    probe.install(id, &wasm, &[]).unwrap();
    rose_by("an install");
    let taken = probe.take_snapshot(id).unwrap();
    let uploaded = probe.upload_snapshot(id, &probe.download_snapshot(id, &taken)).unwrap();
    probe.call("bump", &[]).unwrap();
    rose_by("an update");
    probe.call("counts", &[]).unwrap();
    rose_by("a replicated query");
    probe.set_timer_in(600);
    rose_by("setting the timer");
    probe.advance_time(Duration::from_secs(601));
    rose_by("the timer");
    probe.update_settings(id, Settings::default()).unwrap();
    rose_by("a change of settings");
    probe.upgrade(id, &wasm, &[]).unwrap();
    rose_by("an upgrade");
    probe.install_code(id, InstallMode::Reinstall, &wasm, &[]).unwrap();
    rose_by("a reinstall");
    for _ in 0..2 {
        probe.stop_canister(id).unwrap();
        rose_by("a stop");
    }
    for _ in 0..2 {
        probe.start_canister(id).unwrap();
        rose_by("a start");
    }
    probe.load_snapshot(id, &taken).unwrap();
    rose_by("loading a taken snapshot");
    probe.manage(id, "take_canister_snapshot", Args { uninstall_code: Some(true), ..Args::about(id) }).unwrap();
    rose_by("a snapshot that uninstalls");
    probe.load_snapshot(id, &uploaded).unwrap();
    rose_by("loading an uploaded snapshot");
    probe.uninstall(id).unwrap();
    rose_by("an uninstall");

    #[derive(CandidType)]
    struct TopUp {
        canister_id: Principal,
        amount: Nat,
    }
    probe.manage(id, "provisional_top_up_canister", TopUp { canister_id: id, amount: 1_u8.into() }).unwrap();
    rose_by("a top-up");
}

#[test]
fn a_snapshot_records_the_version_of_the_canister_that_gets_it() {
    let probe = Probe::new();
    let before = version(&probe);
    let files = probe.download_snapshot(probe.id, &probe.take_snapshot(probe.id).unwrap());
    assert_eq!(files.metadata.canister_version, before);

    probe.call("bump", &[]).unwrap();
    let later = version(&probe);
    let uploaded = probe.upload_snapshot(probe.id, &files).unwrap();
    assert_eq!(probe.snapshot_metadata(probe.id, &uploaded).unwrap().canister_version, later);
}

#[test]
fn pre_upgrade_sees_the_old_version_and_post_upgrade_the_new() {
    let text = r#"(module
      (import "ic0" "canister_version" (func $version (result i64)))
      (import "ic0" "msg_reply" (func $reply))
      (import "ic0" "msg_reply_data_append" (func $append (param i32 i32)))
      (import "ic0" "stable64_grow" (func $grow (param i64) (result i64)))
      (import "ic0" "stable64_read" (func $read (param i64 i64 i64)))
      (import "ic0" "stable64_write" (func $write (param i64 i64 i64)))
      (memory 1)
      (func $note (param $at i64)
        (i64.store8 (i32.const 0) (call $version))
        (call $write (local.get $at) (i64.const 0) (i64.const 1)))
      (func (export "canister_init") (drop (call $grow (i64.const 1))) (call $note (i64.const 0)))
      (func (export "canister_pre_upgrade") (call $note (i64.const 1)))
      (func (export "canister_post_upgrade") (call $note (i64.const 2)))
      (func (export "canister_update seen")
        (call $note (i64.const 3))
        (call $read (i64.const 0) (i64.const 0) (i64.const 4))
        (call $append (i32.const 0) (i32.const 4))
        (call $reply)))"#;
    let (replica, wasm) = (Replica::start(), wat::parse_str(text).unwrap());
    let id = replica.deploy(&wasm, &[]).unwrap();
    replica.upgrade(id, &wasm, &[]).unwrap();
    let seen = || replica.update(&anonymous(), id, "seen", &[]).unwrap();
    assert_eq!(seen(), [1, 1, 2, 2]);

    let snapshot = replica.take_snapshot(id).unwrap();
    assert_eq!(seen(), [1, 1, 2, 3]);
    replica.load_snapshot(id, &snapshot).unwrap();
    assert_eq!(seen(), [1, 1, 2, 5]);
}

#[test]
fn a_canister_that_names_its_version_must_be_right() {
    let probe = Probe::new();
    let other = probe.deploy_another();
    let snapshot_id = probe.take_snapshot(other).unwrap();
    probe.update_settings(other, Settings { controllers: Some(vec![probe.id]), ..Settings::default() }).unwrap();
    for method in ["take_canister_snapshot", "load_canister_snapshot", "uninstall_code"] {
        let call = |claim| {
            let args = Args { snapshot_id: snapshot_id.clone(), sender_canister_version: claim, ..Args::about(other) };
            probe.call("forward", &Forward { arg: &encode_one(args).unwrap(), ..Forward::to(IC, method) }.encode())
        };
        let before = probe.counts();
        assert_rejected(call(Some(version(&probe) + 1)), 5, "sender_canister_version");
        assert_eq!(probe.counts(), before);
        forwarded(call(Some(version(&probe))).unwrap()).unwrap();
    }
}

#[test]
fn a_deleted_canister_cannot_start_again_at_version_0() {
    #[derive(CandidType)]
    struct Create {
        specified_id: Option<Principal>,
    }
    let probe = Probe::new();
    probe.stop_canister(probe.id).unwrap();
    probe.delete_canister(probe.id).unwrap();
    let create = Create { specified_id: Some(probe.id) };
    assert_rejected(probe.manage(probe.id, "provisional_create_canister_with_cycles", create), 4, "not free");
}
