//! What a load brings back, and what it leaves as it is.

use std::time::Duration;

use stand_in_client::snapshot::{Global, GlobalTimer};
use stand_in_client::{InstallMode, Replica, anonymous};

use crate::probe::{Counts, Probe, assert_rejected, module};

#[test]
fn a_load_brings_back_the_whole_state() {
    for probe in Probe::both_widths() {
        let stored_chunks = || probe.manage(probe.id, "stored_chunks", probe.args()).unwrap();
        probe.call("bump", &[]).unwrap();
        probe.call("certify", &[9; 32]).unwrap();
        probe.store_chunk(b"earlier");
        let (id, before, chunks) =
            (probe.take_snapshot(probe.id).unwrap(), probe.canister_info(probe.id), stored_chunks());

        // Twice, because what follows a load must not reach the snapshot.
        for _ in 0..2 {
            probe.call("bump", &[]).unwrap();
            probe.call("grow_and_peek", &[]).unwrap();
            probe.call("certify", &[8; 32]).unwrap();
            probe.store_chunk(b"later");
            probe.load_snapshot(probe.id, &id).unwrap();

            probe.call("bump_and_trap", &[]).unwrap_err();
            let after = probe.canister_info(probe.id);
            assert_eq!((after.heap_bytes, after.stable_bytes), (before.heap_bytes, before.stable_bytes));
            assert_eq!(probe.counts(), Counts::all(1));
            assert!(probe.is_certified([9; 32]));
            assert_eq!(stored_chunks(), chunks);
        }
    }
}

#[test]
fn a_load_brings_back_the_module_and_leaves_the_status() {
    let probe = Probe::new();
    let id = probe.take_snapshot(probe.id).unwrap();
    probe.install_code(probe.id, InstallMode::Reinstall, &wat::parse_str("(module)").unwrap(), &[]).unwrap();
    probe.stop_canister(probe.id).unwrap();
    probe.load_snapshot(probe.id, &id).unwrap();
    assert_rejected(probe.ask("counts", &[]), 5, "is stopped");
    probe.start_canister(probe.id).unwrap();
    assert_eq!(probe.counts(), Counts::all(0));
}

#[test]
fn no_code_runs_and_every_kind_of_global_survives() {
    let text = r#"(module
      (import "ic0" "msg_reply" (func $reply))
      (global $runs (mut i32) (i32.const 0))
      (global i32 (i32.const 99))
      (global (export "constant") i64 (i64.const -2))
      (global (mut f32) (f32.const 1.5))
      (global (mut f64) (f64.const -2.5))
      (global (mut v128) (v128.const i64x2 1 2))
      (func $count (export "canister_init") (export "canister_pre_upgrade") (export "canister_post_upgrade")
        (global.set $runs (i32.add (global.get $runs) (i32.const 1))))
      (start $count)
      (func (export "canister_update m") (call $reply)))"#;
    let replica = Replica::start();
    let canister = replica.deploy(&wat::parse_str(text).unwrap(), &[]).unwrap();
    let taken = replica.take_snapshot(canister).unwrap();
    let uploaded = replica.upload_snapshot(canister, &replica.download_snapshot(canister, &taken)).unwrap();
    for id in [taken, uploaded] {
        replica.load_snapshot(canister, &id).unwrap();
        replica.update(&anonymous(), canister, "m", &[]).unwrap();
        let after = replica.snapshot_metadata(canister, &replica.take_snapshot(canister).unwrap()).unwrap();
        let vector = Global::V128((2 << 64) + 1);
        assert_eq!(after.globals, [Global::I32(2), Global::I64(-2), Global::F32(1.5), Global::F64(-2.5), vector]);
    }
}

#[test]
fn a_taken_snapshot_shows_the_timer_but_does_not_set_it() {
    let probe = Probe::new();
    let timer = || probe.canister_info(probe.id).timer_ns;
    probe.set_timer_in(600);
    let (first, id) = (timer().unwrap(), probe.take_snapshot(probe.id).unwrap());
    assert_eq!(timer(), Some(first));
    assert_eq!(probe.snapshot_metadata(probe.id, &id).unwrap().global_timer, Some(GlobalTimer::Active(first)));

    probe.set_timer_in(1_200);
    let second = timer();
    probe.load_snapshot(probe.id, &id).unwrap();
    assert_eq!(timer(), second);

    probe.upgrade(probe.id, &module("i32"), &[]).unwrap();
    probe.load_snapshot(probe.id, &id).unwrap();
    probe.advance_time(Duration::from_secs(3_600));
    assert_eq!((timer(), probe.counts().timers), (None, 0));
}

#[test]
fn an_uploaded_snapshot_sets_the_timer_if_it_names_one() {
    let probe = Probe::new();
    let mut files = probe.download_snapshot(probe.id, &probe.take_snapshot(probe.id).unwrap());
    let mut load_with = |timer| {
        files.metadata.global_timer = timer;
        probe.load_snapshot(probe.id, &probe.upload_snapshot(probe.id, &files).unwrap()).unwrap();
        probe.canister_info(probe.id).timer_ns
    };
    let due = probe.time_ns() + 600_000_000_000;
    assert_eq!(load_with(Some(GlobalTimer::Active(due))), Some(due));
    assert_eq!(load_with(None), Some(due));
    assert_eq!(load_with(Some(GlobalTimer::Inactive)), None);

    probe.stop_canister(probe.id).unwrap();
    probe.advance_time(Duration::from_secs(3_600));
    assert_eq!(load_with(Some(GlobalTimer::Active(due))), Some(due));
    probe.start_canister(probe.id).unwrap();
    probe.wait_until_idle();
    assert_eq!(probe.counts().timers, 1);
}

#[test]
fn the_next_message_costs_the_same_after_a_take_or_a_load() {
    let probe = Probe::new();
    let cost_of_query = || {
        probe.counts();
        let last = probe.log().pop().unwrap();
        (last.instructions, last.page_instructions)
    };
    let before = cost_of_query();
    let id = probe.take_snapshot(probe.id).unwrap();
    assert_eq!(cost_of_query(), before);
    probe.load_snapshot(probe.id, &id).unwrap();
    assert_eq!(cost_of_query(), before);
}
