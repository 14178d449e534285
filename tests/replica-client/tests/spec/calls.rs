use std::time::Duration;

use candid::Principal;
use stand_in_client::{Hold, anonymous};

use crate::probe::{Counts, Forward, IC, Probe, assert_bounced, assert_rejected, module};

#[test]
fn a_call_reaches_the_callee_with_the_canister_as_its_caller() {
    for probe in Probe::both_widths() {
        assert_eq!(probe.forward(Forward::to(probe.deploy_another(), "caller")).unwrap(), probe.id.as_slice());
    }
}

#[test]
fn each_way_for_a_call_to_fail_has_its_reject_code() {
    let probe = Probe::new();
    let other = probe.deploy_another();
    assert_bounced(probe.forward(Forward::to(other, "bump_and_trap")), 5, "on purpose");
    assert_bounced(probe.forward(Forward::to(other, "missing")), 5, "no update method");
    assert_bounced(probe.forward(Forward::to(Principal::from_slice(&[7]), "bump")), 3, "not found");
    assert_bounced(probe.forward(Forward::to(probe.create_canister(), "bump")), 5, "no Wasm module");
    probe.stop_canister(other).unwrap();
    assert_bounced(probe.forward(Forward::to(other, "bump")), 5, "is stopped");
}

#[test]
fn other_messages_run_while_a_call_is_awaited() {
    let probe = Probe::new();
    let other = probe.deploy_another();
    probe.hold(Hold::CallsTo(other));
    let pending = probe.begin_forward(Forward::to(other, "bump"));

    assert_eq!(Counts::parse(&probe.call("bump", &[]).unwrap()), Counts::all(2));
    assert_eq!((probe.held(Hold::CallsTo(other)), probe.counts_of(other)), (1, Counts::all(0)));
    assert!(probe.poll_call(&pending).is_none());

    probe.release(Hold::CallsTo(other));
    probe.end_forward(&pending).unwrap();
    assert_eq!((probe.counts(), probe.counts_of(other)), (Counts::all(3), Counts::all(1)));
}

#[test]
fn a_trap_in_a_callback_keeps_what_came_before_the_await_and_runs_the_cleanup() {
    for probe in Probe::both_widths() {
        probe.trap_callback_after(probe.id, 1);
        probe.forward(Forward::to(IC, "raw_rand")).unwrap();

        assert_rejected(probe.call("forward", &Forward::to(IC, "raw_rand").encode()), 5, "trapped");

        assert_eq!(probe.counts(), Counts { cleanups: 1, ..Counts::all(3) });
    }
}

#[test]
fn a_bounded_wait_ends_at_its_deadline_and_the_late_response_is_dropped() {
    let probe = Probe::new();
    let other = probe.deploy_another();
    probe.hold(Hold::ResponsesFrom(other));
    let pending = probe.begin_forward(Forward { timeout: 200, ..Forward::to(other, "bump") });

    probe.advance_time(Duration::from_secs(100));
    assert!(probe.poll_call(&pending).is_none());
    probe.advance_time(Duration::from_secs(100));
    assert_bounced(probe.end_forward(&pending), 6, "deadline");

    probe.release(Hold::ResponsesFrom(other));
    assert_eq!((probe.counts(), probe.counts_of(other)), (Counts::all(2), Counts::all(1)));
}

#[test]
fn a_bounded_wait_lasts_at_most_five_minutes_and_an_unbounded_one_has_no_end() {
    let probe = Probe::new();
    let other = probe.deploy_another();
    probe.hold(Hold::CallsTo(other));
    let bounded = probe.begin_forward(Forward { timeout: 100_000, ..Forward::to(other, "bump") });
    let unbounded = probe.begin_forward(Forward::to(other, "bump"));

    probe.advance_time(Duration::from_secs(300));
    assert_bounced(probe.end_forward(&bounded), 6, "deadline");

    probe.advance_time(Duration::from_secs(30 * 86_400));
    probe.release(Hold::CallsTo(other));
    assert_eq!(Counts::parse(&probe.end_forward(&unbounded).unwrap()), Counts::all(1));
}

#[test]
fn stopping_waits_for_open_call_contexts() {
    let probe = Probe::new();
    probe.hold(Hold::RawRand);
    let pending = probe.begin_forward(Forward::to(IC, "raw_rand"));
    let stop = probe.submit_stop(probe.id).unwrap();
    probe.wait_until_idle();

    assert!(probe.poll_call(&stop).is_none());
    assert_rejected(probe.call("bump", &[]), 5, "is stopping");

    probe.release(Hold::RawRand);
    probe.end_forward(&pending).unwrap();
    probe.await_call(&stop).unwrap();
    assert_rejected(probe.call("bump", &[]), 5, "is stopped");
}

#[test]
fn a_request_to_stop_gives_up_after_five_minutes() {
    let probe = Probe::new();
    probe.hold(Hold::RawRand);
    probe.begin_forward(Forward::to(IC, "raw_rand"));
    let stop = probe.submit_stop(probe.id).unwrap();
    probe.advance_time(Duration::from_secs(300));
    assert_rejected(probe.await_call(&stop), 2, "timed out");
}

#[test]
fn a_stopped_canister_runs_its_timer_only_once_started() {
    let probe = Probe::new();
    probe.set_timer_in(3_600);
    probe.stop_canister(probe.id).unwrap();
    probe.advance_time(Duration::from_secs(7_200));
    assert!(probe.canister_info(probe.id).timer_ns.is_some());

    probe.start_canister(probe.id).unwrap();
    probe.wait_until_idle();
    assert_eq!(probe.counts().timers, 1);
}

#[test]
fn a_response_that_comes_after_an_upgrade_goes_to_the_new_code() {
    let probe = Probe::new();
    probe.hold(Hold::RawRand);
    let pending = probe.begin_forward(Forward::to(IC, "raw_rand"));
    probe.upgrade(probe.id, &module("i32"), &[]).unwrap();
    probe.release(Hold::RawRand);

    probe.end_forward(&pending).unwrap();
    assert_eq!(probe.counts(), Counts { stable: 3, ..Counts::all(1) });
}

#[test]
fn uninstalling_rejects_the_open_calls() {
    let probe = Probe::new();
    probe.hold(Hold::RawRand);
    let pending = probe.begin_forward(Forward::to(IC, "raw_rand"));
    probe.uninstall(probe.id).unwrap();
    probe.release(Hold::RawRand);
    assert_rejected(probe.await_call(&pending), 4, "uninstalled");
}

#[test]
fn raw_rand_differs_unless_it_is_seeded() {
    let draw = |probe: &Probe| -> Vec<u8> {
        candid::decode_one(&probe.forward(Forward::to(IC, "raw_rand")).unwrap()).unwrap()
    };
    let (one, other) = (Probe::new(), Probe::new());
    assert_ne!(draw(&one), draw(&other));

    one.seed_raw_rand(7);
    other.seed_raw_rand(7);
    let first = draw(&one);
    assert_eq!((first.len(), &first), (32, &draw(&other)));
    assert_ne!(first, draw(&one));
}

#[test]
fn raw_rand_fails_as_often_as_asked() {
    let probe = Probe::new();
    probe.fail_raw_rand(2);
    let outcomes = [(); 3].map(|()| probe.forward(Forward::to(IC, "raw_rand")).is_ok());
    assert_eq!(outcomes, [false, false, true]);
}

#[test]
fn a_user_cannot_call_raw_rand() {
    let probe = Probe::new();
    assert_rejected(probe.manage(probe.id, "raw_rand", ()), 4, "for users");
}

#[test]
fn at_most_500_calls_to_one_callee_are_open_at_once() {
    let probe = Probe::new();
    let text = r#"(module
      (import "ic0" "call_new" (func $new (param i32 i32 i32 i32 i32 i32 i32 i32)))
      (import "ic0" "call_perform" (func $perform (result i32)))
      (import "ic0" "msg_reply" (func $reply))
      (import "ic0" "msg_reply_data_append" (func $append (param i32 i32)))
      (memory 1) (data (i32.const 8) "raw_rand") (table funcref (elem $ignore))
      (func $ignore (param i32))
      (func (export "canister_update flood")
        (loop
          (i32.store (i32.const 0) (i32.add (i32.load (i32.const 0)) (i32.const 1)))
          (call $new (i32.const 0) (i32.const 0) (i32.const 8) (i32.const 8)
            (i32.const 0) (i32.const 0) (i32.const 0) (i32.const 0))
          (br_if 0 (i32.eqz (call $perform))))
        (call $append (i32.const 0) (i32.const 4))
        (call $reply)))"#;
    let id = probe.deploy(&wat::parse_str(text).unwrap(), &[]).unwrap();
    // The canister counts its attempts, of which each flood's last one fails.
    for attempts in [501_u32, 1_002] {
        assert_eq!(probe.update(&anonymous(), id, "flood", &[]).unwrap(), attempts.to_le_bytes());
        probe.wait_until_idle();
    }
}
