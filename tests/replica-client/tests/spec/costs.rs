use std::time::Duration;

use stand_in_client::{Executed, MessageKind, Pages, Replica, anonymous};

use crate::probe::{Forward, IC, Probe, assert_rejected};

const SOME_TIME: u64 = 1_700_000_000_000_000_000;

fn measure(replica: &Replica, body: &str) -> Executed {
    let text = format!(
        r#"(module
          (import "ic0" "msg_reply" (func $reply))
          (import "ic0" "msg_reply_data_append" (func $append (param i32 i32)))
          (import "ic0" "stable64_grow" (func $grow (param i64) (result i64)))
          (import "ic0" "stable64_read" (func $read (param i64 i64 i64)))
          (import "ic0" "stable64_write" (func $write (param i64 i64 i64)))
          (memory 8) (global $g (mut i32) (i32.const 0))
          (func (export "canister_init") (drop (call $grow (i64.const 100000))))
          (func (export "canister_update m") {body} (call $reply)))"#
    );
    let id = replica.deploy(&wat::parse_str(text).unwrap(), &[]).unwrap();
    replica.update(&anonymous(), id, "m", &[]).unwrap();
    replica.log().pop().unwrap()
}

#[test]
fn instructions_are_weighed_as_the_model_says() {
    let replica = Replica::start();
    let base = measure(&replica, "").instructions;
    let cases = [
        ("(block (loop))", 0),
        ("(drop (i32.add (i32.const 1) (i32.const 2)))", 4),
        ("(global.set $g (global.get $g))", 4),
        ("(drop (i32.div_u (i32.const 1) (i32.const 2)))", 3 + 10),
        ("(drop (f64.mul (f64.const 1) (f64.const 2)))", 3 + 2),
        ("(drop (memory.grow (i32.const 0)))", 2 + 255),
        ("(memory.fill (i32.const 0) (i32.const 0) (i32.const 1000))", 3 + 100 + 1_000),
        ("(call $write (i64.const 0) (i64.const 0) (i64.const 64))", 3 + 5 + 20 + 64),
        ("(call $append (i32.const 0) (i32.const 10))", 2 + 5 + 500 + 10 * 50),
    ];
    for (body, expected) in cases {
        assert_eq!(measure(&replica, body).instructions - base, expected, "{body}");
    }
}

#[test]
fn an_install_pays_for_compiling_each_instruction() {
    let replica = Replica::start();
    let beside_its_run = |body: &str| {
        replica.deploy(&wat::parse_str(format!("(module (func {body}))")).unwrap(), &[]).unwrap();
        let install = replica.log().into_iter().rfind(|message| message.kind == MessageKind::Install).unwrap();
        install.cycles - install.instructions - install.page_instructions
    };
    assert_eq!(beside_its_run(&"nop ".repeat(100)) - beside_its_run(""), 100 * 6_000);
}

#[test]
fn a_page_is_charged_at_its_first_touch_and_again_at_its_first_write() {
    let body = "
        (drop (i32.load (i32.const 0x10000))) (drop (i32.load (i32.const 0x1f000)))
        (i32.store (i32.const 0x2fffe) (i32.const 1)) (i32.store (i32.const 0x20000) (i32.const 1))
        (call $write (i64.const 0x100000000) (i64.const 0x10000) (i64.const 8))
        (call $read (i64.const 0x20000) (i64.const 0xfffc) (i64.const 8))";
    let message = measure(&Replica::start(), body);

    assert_eq!(message.heap_pages, Pages { touched: 3, written: 2 });
    assert_eq!(message.stable_pages, Pages { touched: 3, written: 1 });
    assert_eq!(message.page_instructions, 9 * 80_000);
    let ingress = 1_200_000 + 2_000 * message.ingress_bytes;
    assert_eq!(message.cycles, 5_000_000 + message.instructions + message.page_instructions + ingress);
}

#[test]
fn with_a_frozen_clock_and_a_seed_the_log_repeats_exactly() {
    let run = || {
        let replica = Replica::start();
        replica.freeze_time(SOME_TIME);
        replica.seed_raw_rand(1);
        let probe = Probe::on(replica, "i32");
        probe.forward(Forward::to(IC, "raw_rand")).unwrap();
        probe.counts();
        probe.log()
    };
    let log = run();
    let kinds: Vec<_> = log.iter().map(|message| (message.kind, message.cycles > 0)).collect();
    use MessageKind::*;
    assert_eq!(kinds, [(Install, true), (Inspect, false), (Update, true), (Callback, true), (Query, false)]);
    assert_eq!(log, run());
}

#[test]
fn storage_and_the_base_fee_are_paid_for_by_the_second() {
    let replica = Replica::start();
    replica.freeze_time(SOME_TIME);
    let id = measure(&replica, "").canister;
    let before = replica.canister_info(id);
    replica.advance_time(Duration::from_secs(1_000));

    let paid = (before.cycles - replica.canister_info(id).cycles) as f64;
    let gibibytes = (before.stable_bytes + before.heap_bytes) as f64 / f64::from(1 << 30);
    assert!((paid / ((10_000.0 + gibibytes * 317_500.0) * 1_000.0) - 1.0).abs() < 1e-6);
}

#[test]
fn a_canister_short_of_cycles_cannot_call_and_then_freezes() {
    let probe = Probe::new();
    probe.set_cycles(probe.id, 67_000_000_000);
    probe.call("bump", &[]).unwrap();
    assert_rejected(probe.call("forward", &Forward::to(IC, "raw_rand").encode()), 5, "on purpose");

    probe.set_cycles(probe.id, 1_000);
    assert_rejected(probe.call("bump", &[]), 2, "out of cycles");
    assert_rejected(probe.ask("counts", &[]), 2, "out of cycles");
}
