//! Taking, listing, replacing and deleting.

use candid::{CandidType, Deserialize, Nat};
use stand_in_client::Hold;

use super::{Args, PAGE, Summary};
use crate::probe::{Counts, Forward, IC, Probe, assert_rejected, module};

#[test]
fn a_snapshot_is_listed_until_it_is_deleted() {
    let probe = Probe::new();
    let now = probe.freeze_now();
    assert_eq!(probe.list(), []);
    let taken = probe.take(probe.args()).unwrap();
    assert_eq!(taken.taken_at_timestamp, now);
    assert!(taken.total_size >= 4 * PAGE + module("i32").len() as u64);
    assert_eq!(probe.list(), std::slice::from_ref(&taken));

    probe.delete_snapshot(probe.id, &taken.id).unwrap();
    assert_eq!(probe.list(), []);
    assert_rejected(probe.delete_snapshot(probe.id, &taken.id), 3, "not found");
    assert_rejected(probe.load_snapshot(probe.id, &taken.id), 3, "not found");
    assert_ne!(probe.take_snapshot(probe.id).unwrap(), taken.id);
}

#[test]
fn a_canister_keeps_ten_and_can_replace_one() {
    let probe = Probe::new();
    let mut ids: Vec<_> = (0..10).map(|_| probe.take_snapshot(probe.id).unwrap()).collect();
    assert_rejected(probe.take(probe.args()), 4, "10 snapshots");
    assert_rejected(probe.upload_metadata(probe.args()), 4, "10 snapshots");

    let replacing = |id: &[u8]| Args { replace_snapshot: Some(id.to_vec()), ..probe.args() };
    let foreign = probe.take_snapshot(probe.deploy_another()).unwrap();
    assert_rejected(probe.take(replacing(&foreign)), 3, "not found");
    assert_rejected(probe.upload_metadata(replacing(&foreign)), 3, "not found");

    ids.push(probe.take(replacing(&ids[0])).unwrap().id);
    ids.push(probe.upload_metadata(replacing(&ids[1])).unwrap());
    assert_eq!(probe.ids(), ids[2..]);
}

#[test]
fn snapshots_outlive_the_code_but_not_the_canister() {
    let probe = Probe::new();
    let id = probe.take_snapshot(probe.id).unwrap();
    probe.uninstall(probe.id).unwrap();
    let replacing = Args { replace_snapshot: Some(id.clone()), ..probe.args() };
    assert_rejected(probe.take(replacing), 5, "no Wasm module");
    assert_eq!(probe.ids(), std::slice::from_ref(&id));

    probe.stop_canister(probe.id).unwrap();
    probe.delete_canister(probe.id).unwrap();
    assert_rejected(probe.load_snapshot(probe.create_canister(), &id), 3, "not found");
}

#[test]
fn taking_one_can_uninstall_the_code() {
    let probe = Probe::new();
    probe.set_timer_in(3_600);
    probe.call("bump_and_trap", &[]).unwrap_err();
    probe.hold(Hold::RawRand);
    let open = probe.begin_forward(Forward::to(IC, "raw_rand"));

    let taken = probe.take(Args { uninstall_code: Some(true), ..probe.args() }).unwrap();
    assert_rejected(probe.await_call(&open), 4, "uninstalled");
    assert_rejected(probe.ask("counts", &[]), 5, "no Wasm module");
    assert!(probe.debug_prints(probe.id).is_empty());

    probe.load_snapshot(probe.id, &taken.id).unwrap();
    probe.release(Hold::RawRand);
    probe.wait_until_idle();
    assert_eq!(probe.counts(), Counts::all(1));
    assert_eq!(probe.canister_info(probe.id).timer_ns, None);
}

#[test]
fn snapshots_count_as_memory() {
    #[derive(CandidType, Deserialize)]
    struct Metrics {
        snapshots_size: Nat,
    }
    #[derive(CandidType, Deserialize)]
    struct Status {
        memory_size: Nat,
        memory_metrics: Metrics,
    }
    let probe = Probe::new();
    let status = || candid::decode_one::<Status>(&probe.manage(probe.id, "canister_status", probe.args()).unwrap());
    let before = status().unwrap();
    let Summary { total_size, .. } = probe.take(probe.args()).unwrap();
    let after = status().unwrap();
    assert_eq!(after.memory_metrics.snapshots_size, total_size);
    assert_eq!(after.memory_size, before.memory_size + total_size);
}

#[test]
fn no_call_may_leave_the_canister_frozen() {
    let probe = Probe::new();
    probe.freeze_now();
    // Thirty days of the probe's memory cost about 200 million cycles, beside the base fee.
    let base_fee = 10_000 * 30 * 86_400;
    probe.set_cycles(probe.id, base_fee + 300_000_000);
    assert_rejected(probe.take(probe.args()), 2, "out of cycles");
    assert_rejected(probe.upload_metadata(Args { stable_memory_size: 4 * PAGE, ..probe.args() }), 2, "out of cycles");
    assert_eq!(probe.list(), []);

    let taken = probe.take(Args { uninstall_code: Some(true), ..probe.args() }).unwrap();
    assert_rejected(probe.load_snapshot(probe.id, &taken.id), 2, "out of cycles");
    probe.set_cycles(probe.id, base_fee + 500_000_000);
    probe.load_snapshot(probe.id, &taken.id).unwrap();
}
