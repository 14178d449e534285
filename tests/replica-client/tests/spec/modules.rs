use std::io::Write;

use flate2::Compression;
use flate2::write::GzEncoder;
use stand_in_client::{Replica, Settings, anonymous, identity};

use crate::probe::{Counts, Probe, assert_refused, assert_rejected, module};

#[test]
fn a_module_that_breaks_the_rules_is_refused() {
    let replica = Replica::start();
    let cases = [
        (r#"(import "wasi_snapshot_preview1" "proc_exit" (func (param i32)))"#, "not a system call"),
        (r#"(import "env" "time" (func (result i64)))"#, "not a system call"),
        (r#"(import "ic0" "random" (func (result i64)))"#, "not a system call"),
        (r#"(import "ic0" "time" (global i64))"#, "not a system call"),
        (r#"(import "ic0" "time" (func (result i32)))"#, "wrong type"),
        (r#"(import "ic0" "msg_arg_data_size" (func (result i32))) (memory i64 1)"#, "wrong type"),
        (r#"(import "ic0" "stable_size" (func (result i32))) (memory i64 1)"#, "not a system call"),
        (r#"(func (export "canister_update m") (param i32))"#, "take and return nothing"),
        (r#"(func (export "canister_update m") (export "canister_query m"))"#, "exported twice"),
        (r#"(func (export "canister_cleanup"))"#, "not an entry point"),
        (r#"(@custom "icp:secret a" "")"#, "not allowed"),
        (r#"(@custom "icp:public a" "") (@custom "icp:private a" "")"#, "appears twice"),
        ("(memory 1) (memory 1)", "multiple memories"),
        ("(func (result i32))", "type mismatch"),
    ];
    for (fields, reason) in cases {
        assert_rejected(replica.deploy(&wat::parse_str(format!("(module {fields})")).unwrap(), &[]), 5, reason);
    }
    assert_rejected(replica.deploy(b"not Wasm", &[]), 5, "not valid");
    assert_rejected(replica.deploy(&module("i32")[..900], &[]), 5, "not valid");
}

#[test]
fn the_start_function_runs_once_after_the_data_is_written() {
    let replica = Replica::start();
    let text = r#"(module
      (import "ic0" "msg_reply" (func $reply))
      (import "ic0" "msg_reply_data_append" (func $append (param i32 i32)))
      (memory 1) (data (i32.const 0) "a") (data $passive "z")
      (func $start
        (i32.store8 (i32.const 0) (i32.add (i32.load8_u (i32.const 0)) (i32.const 1)))
        (memory.init $passive (i32.const 1) (i32.const 0) (i32.const 1)))
      (start $start)
      (func (export "canister_update m") (call $append (i32.const 0) (i32.const 2)) (call $reply)))"#;
    let id = replica.deploy(&wat::parse_str(text).unwrap(), &[]).unwrap();
    for _ in 0..2 {
        assert_eq!(replica.update(&anonymous(), id, "m", &[]).unwrap(), b"bz");
    }
}

#[test]
fn a_gzipped_module_installs() {
    let mut gzip = GzEncoder::new(Vec::new(), Compression::fast());
    gzip.write_all(&module("i32")).unwrap();
    let replica = Replica::start();
    let probe = Probe { id: replica.deploy(&gzip.finish().unwrap(), &[]).unwrap(), replica };
    assert_eq!(probe.ask("echo", b"hello").unwrap(), b"hello");
}

#[test]
fn a_module_too_large_for_one_message_installs_in_chunks() {
    // A custom section of 3 MiB with an empty name.
    let padding = [&[0, 0x80, 0x80, 0xc0, 0x01][..], &vec![0; 3 << 20]].concat();
    let replica = Replica::start();
    let probe = Probe { id: replica.deploy(&[module("i32"), padding].concat(), &[]).unwrap(), replica };
    assert_eq!(probe.counts(), Counts::all(0));
}

#[test]
fn installing_over_code_is_refused() {
    let probe = Probe::new();
    assert_rejected(probe.install(probe.id, &module("i32"), &[]), 5, "not empty");
}

#[test]
fn only_a_controller_manages_a_canister() {
    let probe = Probe::new();
    let controllers = Some(vec![identity("heir").sender().unwrap()]);
    probe.update_settings(probe.id, Settings { controllers, ..Settings::default() }).unwrap();

    assert_rejected(probe.upgrade(probe.id, &module("i32"), &[]), 5, "not a controller");
    assert_rejected(probe.stop_canister(probe.id), 5, "not a controller");
}

#[test]
fn only_a_stopped_canister_can_be_deleted() {
    let probe = Probe::new();
    assert_rejected(probe.delete_canister(probe.id), 5, "must be stopped");
    probe.stop_canister(probe.id).unwrap();
    probe.delete_canister(probe.id).unwrap();
    assert_rejected(probe.ask("counts", &[]), 3, "not found");
}

#[test]
fn private_metadata_is_kept_from_strangers() {
    let replica = Replica::start();
    let wasm = wat::parse_str(r#"(module (@custom "icp:public a" "open") (@custom "icp:private b" "shut"))"#).unwrap();
    let id = replica.deploy(&wasm, &[]).unwrap();

    assert_eq!(replica.metadata(id, "a").unwrap(), b"open");
    assert_refused(replica.metadata(id, "b"), "Only controllers");
    assert!(replica.metadata(id, "c").unwrap_err().to_string().contains("absent"));
}
