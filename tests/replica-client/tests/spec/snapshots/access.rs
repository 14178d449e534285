//! Who may make which call.

use candid::{CandidType, Deserialize, Principal, encode_one};
use stand_in_client::{CallError, Settings, identity};

use super::{Args, Kind, Slice};
use crate::probe::{Forward, Forwarded, IC, Probe, assert_bounced, assert_refused, assert_rejected, forwarded};

const READS: [&str; 3] = ["list_canister_snapshots", "read_canister_snapshot_metadata", "read_canister_snapshot_data"];

#[derive(CandidType, Deserialize)]
enum Visibility {
    #[serde(rename = "public")]
    Public,
    #[serde(rename = "allowed_viewers")]
    AllowedViewers(Vec<Principal>),
}

/// All eight calls about the probe, in an order in which a controller's succeed.
fn calls(probe: &Probe) -> Vec<(&'static str, Vec<u8>)> {
    let snapshot_id = probe.take_snapshot(probe.id).unwrap();
    let uploaded = probe.upload_metadata(probe.args()).unwrap();
    let plain = encode_one(Args { snapshot_id, ..probe.args() }).unwrap();
    let data = encode_one(probe.data(&uploaded, Kind::Heap(Slice { offset: 0, size: 1 }), &[1])).unwrap();
    vec![
        ("take_canister_snapshot", plain.clone()),
        ("load_canister_snapshot", plain.clone()),
        ("list_canister_snapshots", plain.clone()),
        ("read_canister_snapshot_metadata", plain.clone()),
        ("read_canister_snapshot_data", data.clone()),
        ("upload_canister_snapshot_metadata", plain.clone()),
        ("upload_canister_snapshot_data", data),
        ("delete_canister_snapshot", plain),
    ]
}

fn call_from(probe: &Probe, caller: Principal, method: &str, arg: &[u8]) -> Forwarded {
    let call = Forward { arg, ..Forward::to(IC, method) };
    forwarded(probe.update(&identity("anyone"), caller, "forward", &call.encode()).unwrap())
}

fn set_visibility(probe: &Probe, visibility: Visibility) -> Result<Vec<u8>, CallError> {
    #[derive(CandidType)]
    struct Change {
        snapshot_visibility: Option<Visibility>,
    }
    #[derive(CandidType)]
    struct Update {
        canister_id: Principal,
        settings: Change,
    }
    let settings = Change { snapshot_visibility: Some(visibility) };
    probe.manage(probe.id, "update_settings", Update { canister_id: probe.id, settings })
}

#[test]
fn a_user_who_is_no_controller_is_turned_away() {
    let probe = Probe::new();
    for (method, arg) in calls(&probe) {
        let call = probe.update_via(&identity("stranger"), probe.id, IC, method, &arg);
        assert_rejected(call, 5, "not a controller");
    }
}

#[test]
fn the_effective_canister_id_is_that_of_the_argument() {
    let probe = Probe::new();
    let other = probe.create_canister();
    for (method, arg) in calls(&probe) {
        assert_refused(probe.update_via(probe.controller(), other, IC, method, &arg), "effective canister id");
    }
}

#[test]
fn a_canister_may_call_once_it_is_a_controller() {
    let probe = Probe::new();
    let (other, calls) = (probe.deploy_another(), calls(&probe));
    for (method, arg) in &calls {
        assert_bounced(call_from(&probe, other, method, arg), 5, "not a controller");
    }
    probe.update_settings(probe.id, Settings { controllers: Some(vec![other]), ..Settings::default() }).unwrap();
    for (method, arg) in &calls {
        call_from(&probe, other, method, arg).unwrap();
    }
}

#[test]
fn visibility_opens_reading_and_nothing_else() {
    let probe = Probe::new();
    let (viewer, other, calls) = (probe.deploy_another(), probe.deploy_another(), calls(&probe));
    let allowed = |caller| -> Vec<_> {
        let allowed = calls.iter().filter(|(method, arg)| call_from(&probe, caller, method, arg).is_ok());
        allowed.map(|(method, _)| *method).collect()
    };

    set_visibility(&probe, Visibility::AllowedViewers(vec![viewer])).unwrap();
    assert_eq!(allowed(viewer), READS);
    assert!(allowed(other).is_empty());
    assert_eq!(probe.list().len(), 2);

    set_visibility(&probe, Visibility::Public).unwrap();
    assert_eq!(allowed(other), READS);

    let eleven = (0..11).map(|byte| Principal::from_slice(&[byte])).collect();
    assert_rejected(set_visibility(&probe, Visibility::AllowedViewers(eleven)), 4, "more than 10");
}

#[test]
fn loading_into_another_canister_takes_control_of_both() {
    let probe = Probe::new();
    probe.call("bump", &[]).unwrap();
    let (id, empty) = (probe.take_snapshot(probe.id).unwrap(), probe.create_canister());
    probe.load_snapshot(empty, &id).unwrap();
    assert_eq!(probe.counts_of(empty), probe.counts());

    assert_rejected(probe.snapshot_metadata(empty, &id), 3, "not found");
    assert_rejected(probe.delete_snapshot(empty, &id), 3, "not found");

    set_visibility(&probe, Visibility::Public).unwrap();
    probe.update_settings(probe.id, Settings { controllers: Some(Vec::new()), ..Settings::default() }).unwrap();
    assert_rejected(probe.load_snapshot(empty, &id), 5, "not a controller");
}
