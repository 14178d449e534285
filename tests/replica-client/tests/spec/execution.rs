use std::time::Duration;

use stand_in_client::{InstallMode, Replica, Settings, UpgradeOptions, anonymous};

use crate::probe::{Counts, Probe, assert_rejected, module};

#[test]
fn an_update_keeps_its_changes() {
    for probe in Probe::both_widths() {
        probe.call("bump", &[]).unwrap();
        probe.call("bump", &[]).unwrap();
        assert_eq!(probe.counts(), Counts::all(2));
    }
}

#[test]
fn a_trap_undoes_globals_heap_stable_memory_growth_and_the_reply() {
    for probe in Probe::both_widths() {
        probe.call("bump", &[]).unwrap();
        let before = probe.canister_info(probe.id);

        assert_rejected(probe.call("bump_and_trap", &[]), 5, "on purpose");

        let after = probe.canister_info(probe.id);
        assert_eq!(probe.counts(), Counts::all(1));
        assert_eq!((after.heap_bytes, after.stable_bytes), (before.heap_bytes, before.stable_bytes));
        assert_eq!(probe.call("grow_and_peek", &[]).unwrap(), [0; 16]);
    }
}

#[test]
fn a_query_method_leaves_no_trace_however_it_is_called() {
    for probe in Probe::both_widths() {
        assert_eq!(Counts::parse(&probe.ask("bump_in_query", &[]).unwrap()), Counts::all(1));
        assert_eq!(Counts::parse(&probe.call("bump_in_query", &[]).unwrap()), Counts::all(1));
        assert_eq!(probe.counts(), Counts::all(0));
        assert_eq!(probe.canister_info(probe.id).heap_bytes, 3 << 16);
    }
}

#[test]
fn an_update_method_cannot_be_queried() {
    assert_rejected(Probe::new().ask("bump", &[]), 5, "no query method 'bump'");
}

#[test]
fn a_method_that_never_replies_is_rejected() {
    assert_rejected(Probe::new().call("silent", &[]), 5, "did not reply");
}

#[test]
fn only_a_plain_query_gets_a_data_certificate() {
    let probe = Probe::new();
    assert!(probe.ask("certificate", &[]).unwrap().starts_with(&[0xd9, 0xd9, 0xf7]));
    assert_rejected(probe.call("certificate", &[]), 5, "ic0.data_certificate_size cannot be called");
}

#[test]
fn certified_data_holds_at_most_32_bytes() {
    let probe = Probe::new();
    probe.call("certify", &[1; 32]).unwrap();
    assert_rejected(probe.call("certify", &[1; 33]), 5, "at most 32 bytes");
}

#[test]
fn a_system_call_traps_in_the_wrong_kind_of_message() {
    let replica = Replica::start();
    let cases = [
        ("canister_query m", "certified_data_set", "(param i32 i32)", "(call $f (i32.const 0) (i32.const 0))"),
        ("canister_query m", "global_timer_set", "(param i64) (result i64)", "(drop (call $f (i64.const 1)))"),
        ("canister_query m", "call_perform", "(result i32)", "(drop (call $f))"),
        ("canister_query m", "root_key_size", "(result i32)", "(drop (call $f))"),
        ("canister_update m", "accept_message", "", "(call $f)"),
        ("canister_update m", "msg_reject_code", "(result i32)", "(drop (call $f))"),
        ("canister_update m", "msg_method_name_size", "(result i32)", "(drop (call $f))"),
        ("canister_inspect_message", "msg_reply", "", "(call $f)"),
        ("canister_init", "msg_reply", "", "(call $f)"),
        ("canister_init", "call_perform", "(result i32)", "(drop (call $f))"),
        ("canister_init", "msg_caller_info_data_size", "(result i32)", "(drop (call $f))"),
    ];
    for (export, name, ty, body) in cases {
        let text = format!(r#"(module (import "ic0" "{name}" (func $f {ty})) (func (export "{export}") {body}))"#);
        let result = replica.deploy(&wat::parse_str(text).unwrap(), &[]).and_then(|id| match export {
            "canister_query m" => replica.query(&anonymous(), id, "m", &[]),
            _ => replica.update(&anonymous(), id, "m", &[]),
        });
        assert_rejected(result, 5, &format!("ic0.{name} cannot be called"));
    }
}

#[test]
fn bad_accesses_and_endless_work_trap() {
    let replica = Replica::start();
    let cases = [
        ("(drop (PTR.load (PTR.const 65536)))", "out of bounds"),
        ("(memory.fill (PTR.const 65530) (i32.const 1) (PTR.const 7))", "out of bounds"),
        ("(call $append (PTR.const 65530) (PTR.const 7))", "heap out of bounds"),
        ("(call $read (i64.const 0) (i64.const 0) (i64.const 1))", "stable memory out of bounds"),
        ("(call $reply) (call $reply)", "already answered"),
        ("(loop (call $append (PTR.const 0) (PTR.const 65536)) (br 0))", "reply is too large"),
        ("(call $m)", "call stack exhausted"),
        ("(loop (memory.fill (PTR.const 0) (i32.const 1) (PTR.const 65536)) (br 0))", "limit of 5000000000"),
    ];
    for (pointer, (body, reason)) in ["i32", "i64"].into_iter().flat_map(|p| cases.map(|case| (p, case))) {
        let text = format!(
            r#"(module
              (import "ic0" "msg_reply" (func $reply))
              (import "ic0" "msg_reply_data_append" (func $append (param PTR PTR)))
              (import "ic0" "stable64_read" (func $read (param i64 i64 i64)))
              (memory PTR 1)
              (func $m (export "canister_query m") {body}))"#
        );
        let id = replica.deploy(&wat::parse_str(text.replace("PTR", pointer)).unwrap(), &[]).unwrap();
        assert_rejected(replica.query(&anonymous(), id, "m", &[]), 5, reason);
    }
}

#[test]
fn a_timer_runs_once_when_it_is_due() {
    let probe = Probe::new();
    probe.set_timer_in(3_600);
    probe.advance_time(Duration::from_secs(3_000));
    assert_eq!(probe.counts().timers, 0);
    probe.advance_time_in_steps(Duration::from_secs(86_400), Duration::from_secs(60));
    assert_eq!(probe.counts().timers, 1);
}

#[test]
fn an_upgrade_drops_heap_globals_and_timer_and_keeps_stable_memory() {
    for (probe, pointer) in Probe::both_widths().into_iter().zip(["i32", "i64"]) {
        probe.call("bump", &[]).unwrap();
        probe.set_timer_in(3_600);

        probe.upgrade(probe.id, &module(pointer), &[]).unwrap();

        // The second count is that of `canister_pre_upgrade`.
        assert_eq!(probe.counts(), Counts { stable: 2, ..Counts::default() });
        assert_eq!(probe.canister_info(probe.id).timer_ns, None);
    }
}

#[test]
fn an_upgrade_keeps_the_certified_data_and_a_reinstall_keeps_nothing() {
    let probe = Probe::new();
    let is_certified = || probe.ask("certificate", &[]).unwrap().windows(32).any(|bytes| bytes == [9; 32]);
    probe.call("certify", &[9; 32]).unwrap();

    probe.upgrade(probe.id, &module("i32"), &[]).unwrap();
    assert!(is_certified());

    probe.install_code(probe.id, InstallMode::Reinstall, &module("i32"), &[]).unwrap();
    assert!(!is_certified());
    assert_eq!(probe.counts(), Counts::all(0));
}

#[test]
fn a_failed_upgrade_changes_nothing() {
    let probe = Probe::new();
    probe.call("bump", &[]).unwrap();
    probe.set_timer_in(3_600);

    assert_rejected(probe.upgrade(probe.id, &module("i32"), b"trap"), 5, "on purpose");

    assert_eq!(probe.counts(), Counts::all(1));
    assert!(probe.canister_info(probe.id).timer_ns.is_some());
}

#[test]
fn an_upgrade_can_skip_the_old_code() {
    let probe = Probe::new();
    let mode = InstallMode::Upgrade(Some(UpgradeOptions::SKIP_PRE_UPGRADE));
    probe.install_code(probe.id, mode, &module("i32"), &[]).unwrap();
    assert_eq!(probe.counts(), Counts::all(0));
}

#[test]
fn a_module_with_a_persistent_heap_keeps_it_through_an_upgrade() {
    let replica = Replica::start();
    let section = r#"(@custom "icp:private enhanced-orthogonal-persistence" "") (memory"#;
    let text = include_str!("probe.wat").replacen("(memory", section, 1).replace("PTR", "i64");
    let wasm = wat::parse_str(text).unwrap();
    let probe = Probe { id: replica.deploy(&wasm, &[]).unwrap(), replica };
    let keep = InstallMode::Upgrade(Some(UpgradeOptions::KEEP_HEAP));

    assert_rejected(probe.upgrade(probe.id, &wasm, &[]), 4, "wasm_memory_persistence");
    assert!(probe.install_code(probe.id, keep, &wasm, b"trap").is_err());
    probe.install_code(probe.id, keep, &wasm, &[]).unwrap();

    assert_eq!(probe.counts(), Counts { global: 0, ..Counts::all(1) });
}

#[test]
fn a_canister_reads_its_environment_variables() {
    for probe in Probe::both_widths() {
        let environment_variables = Some(vec![("colour".into(), "green".into())]);
        probe.update_settings(probe.id, Settings { environment_variables, ..Settings::default() }).unwrap();
        assert_eq!(probe.ask("variable", b"colour").unwrap(), b"green");
        assert_rejected(probe.ask("variable", b"size"), 5, "no such variable");
    }
}

#[test]
fn an_update_cannot_grow_the_heap_past_its_limit() {
    #[derive(candid::CandidType)]
    struct Limit {
        wasm_memory_limit: Option<candid::Nat>,
    }
    #[derive(candid::CandidType)]
    struct Update {
        canister_id: candid::Principal,
        settings: Limit,
    }
    let probe = Probe::new();
    let settings = Limit { wasm_memory_limit: Some((4_u32 << 16).into()) };
    probe.manage(probe.id, "update_settings", Update { canister_id: probe.id, settings }).unwrap();

    probe.call("grow_and_peek", &[]).unwrap();
    assert_rejected(probe.call("grow_and_peek", &[]), 5, "Wasm memory limit");
}

#[test]
fn a_heartbeat_runs_each_second() {
    let replica = Replica::start();
    replica.freeze_now();
    replica.deploy(&wat::parse_str(r#"(module (func (export "canister_heartbeat")))"#).unwrap(), &[]).unwrap();
    replica.wait_until_idle();
    replica.clear_log();
    replica.advance_time_in_steps(Duration::from_secs(5), Duration::from_millis(500));
    assert_eq!(replica.log().len(), 5);
}
