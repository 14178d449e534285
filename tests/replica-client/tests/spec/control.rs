use std::io::{BufRead, BufReader, Write};
use std::net::TcpStream;
use std::os::unix::fs::FileExt;
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::Path;
use std::time::Duration;

use stand_in_client::{Replica, identity};

use crate::probe::{Counts, Probe};

#[test]
fn signed_calls_and_queries_verify_after_a_year_has_passed() {
    let (probe, user) = (Probe::new(), identity("user"));
    let (before, year) = (probe.time_ns(), Duration::from_secs(365 * 86_400));
    probe.advance_time(year);

    assert!(probe.time_ns() >= before + year.as_nanos() as u64);
    assert_eq!(probe.update(&user, probe.id, "echo", b"late").unwrap(), b"late");
    assert_eq!(probe.query(&user, probe.id, "echo", b"late").unwrap(), b"late");
}

#[test]
fn a_frozen_clock_moves_only_when_advanced_and_never_back() {
    let probe = Probe::new();
    let frozen = probe.time_ns() + 60_000_000_000;
    probe.freeze_time(frozen);
    probe.call("bump", &[]).unwrap();
    probe.advance_time(Duration::from_nanos(5));
    assert_eq!(probe.time_ns(), frozen + 5);
    assert!(catch_unwind(AssertUnwindSafe(|| probe.freeze_time(frozen))).is_err());

    probe.unfreeze_time();
    assert!(probe.time_ns() > frozen + 5);
}

#[test]
fn stable_memory_goes_to_a_file_and_into_another_canister() {
    let probe = Probe::new();
    let other = probe.deploy_another();
    let path = Path::new(env!("CARGO_TARGET_TMPDIR")).join(format!("stable-{}", std::process::id()));
    probe.call("bump", &[]).unwrap();

    probe.dump_stable_memory(probe.id, &path);
    std::fs::File::options().write(true).open(&path).unwrap().write_all_at(b"end", 100 << 20).unwrap();
    probe.load_stable_memory(other, &path);
    std::fs::remove_file(&path).unwrap();

    assert_eq!(probe.counts_of(other), Counts { stable: 1, ..Counts::default() });
    assert_eq!(probe.canister_info(other).stable_bytes, (100 << 20) + (1 << 16));
}

#[test]
fn what_a_canister_prints_can_be_read_back() {
    let replica = Replica::start();
    let text = r#"(module
      (import "ic0" "debug_print" (func $print (param i32 i32)))
      (memory 1) (data (i32.const 0) "hello")
      (func (export "canister_init") (call $print (i32.const 0) (i32.const 5))))"#;
    let id = replica.deploy(&wat::parse_str(text).unwrap(), &[]).unwrap();
    assert_eq!(replica.debug_prints(id), ["hello"]);
}

#[test]
fn a_client_that_knows_only_the_url_can_deploy_and_call() {
    let network = Replica::start();
    let probe = Probe::on(Replica::connect(network.url()), "i32");
    probe.call("bump", &[]).unwrap();
    assert_eq!((probe.counts(), probe.control_url()), (Counts::all(1), None));
}

#[test]
fn a_url_can_be_mapped_only_to_plain_loopback() {
    let replica = Replica::start();
    assert!(catch_unwind(AssertUnwindSafe(|| replica.map_url("https://localhost/", "https://127.0.0.1/"))).is_err());
}

#[test]
fn the_control_port_refuses_a_web_page() {
    let replica = Replica::start();
    let status_line = |header: &str| {
        let mut stream = TcpStream::connect(replica.control_url().unwrap().trim_start_matches("http://")).unwrap();
        write!(stream, "POST /time HTTP/1.1\r\nhost: localhost\r\n{header}\r\n\r\n").unwrap();
        BufReader::new(stream).lines().next().unwrap().unwrap()
    };
    assert_eq!(status_line("accept: */*"), "HTTP/1.1 200 OK");
    assert_eq!(status_line("origin: http://localhost"), "HTTP/1.1 403 Forbidden");
}

#[test]
fn calls_from_many_threads_all_count() {
    let probe = Probe::new();
    std::thread::scope(|scope| {
        for _ in 0..20 {
            scope.spawn(|| (0..10).for_each(|_| drop(probe.call("bump", &[]).unwrap())));
        }
    });
    assert_eq!(probe.counts(), Counts::all(200));
}
