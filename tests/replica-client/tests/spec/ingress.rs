use std::borrow::Cow;
use std::sync::Arc;

use candid::Principal;
use ic_certification::{Certificate, LookupResult, SubtreeLookupResult};
use stand_in_client::ic_agent::agent::{Envelope, EnvelopeContent};
use stand_in_client::ic_agent::identity::{Delegation, DelegationPermissions, SignedDelegation};
use stand_in_client::{CallError, HttpResponse, Identity, anonymous, identity};

use crate::probe::{Counts, Probe, assert_refused};

const MINUTE: u64 = 60_000_000_000;

fn bump(probe: &Probe, sender: &Arc<dyn Identity>, ingress_expiry: u64) -> EnvelopeContent {
    EnvelopeContent::Call {
        nonce: None,
        ingress_expiry,
        sender: sender.sender().unwrap(),
        canister_id: probe.id,
        method_name: "bump".into(),
        arg: Vec::new(),
        sender_info: None,
    }
}

fn signed(signer: &Arc<dyn Identity>, content: &EnvelopeContent) -> Envelope<'static> {
    let signature = signer.sign(content).unwrap();
    Envelope {
        content: Cow::Owned(content.clone()),
        sender_pubkey: signature.public_key,
        sender_sig: signature.signature,
        sender_delegation: None,
    }
}

fn post(probe: &Probe, route: &str, canister: Principal, envelope: &Envelope) -> Result<HttpResponse, CallError> {
    let response = probe
        .post_cbor(&format!("/api/{}", route.replace('*', &format!("canister/{canister}"))), envelope.encode_bytes());
    match response.status {
        200 => Ok(response),
        status => Err(CallError::Refused { status, message: response.text() }),
    }
}

fn call(probe: &Probe, envelope: &Envelope) -> Result<HttpResponse, CallError> {
    post(probe, "v4/*/call", probe.id, envelope)
}

#[test]
fn a_repeated_request_runs_once() {
    let (probe, user) = (Probe::new(), identity("user"));
    let envelope = signed(&user, &bump(&probe, &user, probe.time_ns() + MINUTE));
    call(&probe, &envelope).unwrap();
    post(&probe, "v3/*/call", probe.id, &envelope).unwrap();
    assert_eq!(probe.counts(), Counts::all(1));
}

#[test]
fn a_request_that_has_expired_or_expires_too_late_is_refused() {
    let probe = Probe::new();
    for sender in [identity("user"), anonymous()] {
        for expiry in [probe.time_ns() - 1, probe.time_ns() + 10 * MINUTE] {
            assert_refused(call(&probe, &signed(&sender, &bump(&probe, &sender, expiry))), "Invalid request expiry: ");
        }
    }
}

#[test]
fn a_forged_request_is_refused_and_does_not_run() {
    let (probe, user, forger) = (Probe::new(), identity("user"), identity("forger"));
    let expiry = probe.time_ns() + MINUTE;
    let content = bump(&probe, &user, expiry);
    let (genuine, forged) = (signed(&user, &content), signed(&forger, &content));
    let cases = [
        (forged.clone(), "does not belong to the public key"),
        (Envelope { sender_sig: forged.sender_sig, ..genuine.clone() }, "Invalid signature"),
        (Envelope { content: Cow::Owned(bump(&probe, &user, expiry + 1)), ..genuine.clone() }, "Invalid signature"),
        (Envelope { sender_sig: None, ..genuine }, "not signed"),
        (signed(&anonymous(), &content), "not signed"),
        (signed(&user, &bump(&probe, &anonymous(), expiry)), "anonymous request"),
    ];
    for (envelope, reason) in cases {
        assert_refused(call(&probe, &envelope), reason);
    }
    assert_eq!(probe.counts(), Counts::all(0));
}

#[test]
fn a_request_must_come_by_the_route_of_its_kind_and_canister() {
    let (probe, user) = (Probe::new(), identity("user"));
    let envelope = signed(&user, &bump(&probe, &user, probe.time_ns() + MINUTE));
    assert_refused(post(&probe, "v3/*/query", probe.id, &envelope), "request_type");
    assert_refused(post(&probe, "v4/*/call", probe.create_canister(), &envelope), "effective canister id");
    assert_refused(post(&probe, "v4/*/call", Principal::anonymous(), &envelope), "is not here");
}

#[test]
fn malformed_bodies_are_refused() {
    let probe = Probe::new();
    for body in [&b""[..], b"\xd9\xd9\xf7\xa0", b"\x80", b"{}", &[0x81; 100_000]] {
        assert_eq!(probe.post_cbor(&format!("/api/v4/canister/{}/call", probe.id), body.to_vec()).status, 400);
    }
}

#[test]
fn a_call_over_two_mebibytes_is_refused() {
    let probe = Probe::new();
    probe.call("bump", &vec![0; (2 << 20) - 1_000]).unwrap();
    assert_refused(probe.call("bump", &vec![0; 2 << 20]), "too large");
    assert_refused(probe.call("bump", &vec![0; 20 << 20]), "too large");
}

#[test]
fn only_the_sender_reads_the_status_of_a_request() {
    let (probe, user) = (Probe::new(), identity("user"));
    let ingress_expiry = probe.time_ns() + MINUTE;
    let content = bump(&probe, &user, ingress_expiry);
    call(&probe, &signed(&user, &content)).unwrap();
    let read = |reader: &Arc<dyn Identity>, canister, path: &[&[u8]]| {
        let paths = vec![path.iter().map(|label| label.to_vec().into()).collect()];
        let content = EnvelopeContent::ReadState { ingress_expiry, sender: reader.sender().unwrap(), paths };
        post(&probe, "v3/*/read_state", canister, &signed(reader, &content))
    };
    let id = content.to_request_id();
    let status = [b"request_status", id.as_slice()];

    assert!(read(&user, probe.id, &status).unwrap().text().contains("replied"));
    assert_refused(read(&identity("stranger"), probe.id, &status), "Only its sender");
    assert_refused(read(&anonymous(), probe.id, &status), "Only its sender");
    assert_refused(read(&user, probe.create_canister(), &status), "only where it was sent");
    assert_refused(read(&user, probe.id, &[b"request_status"]), "Invalid path");
    assert_refused(read(&user, probe.id, &[b"canister", probe.id.as_slice(), b"certified_data"]), "Invalid path");
}

#[test]
fn inspect_message_turns_a_call_away_before_it_is_certified_or_charged() {
    let probe = Probe::new();
    probe.freeze_now();
    let cycles = probe.canister_info(probe.id).cycles;
    let result = probe.call(&"m".repeat(30), &[]);
    assert!(matches!(result, Err(CallError::Rejected { code: 4, certified: false, .. })), "{result:?}");
    assert_eq!(probe.canister_info(probe.id).cycles, cycles);
}

#[test]
fn browsers_may_call_the_api_from_any_origin_and_on_a_canisters_host() {
    let probe = Probe::new();
    for method in ["OPTIONS", "GET"] {
        let response = probe.http_request(probe.id, method, "/api/v2/status", &[], &[]);
        assert_eq!((response.status / 100, response.header("access-control-allow-origin")), (2, Some("*")));
    }
}

#[test]
fn a_nonce_holds_at_most_32_bytes() {
    let probe = Probe::new();
    let with_nonce = |length| {
        let mut content = bump(&probe, &anonymous(), probe.time_ns() + MINUTE);
        if let EnvelopeContent::Call { nonce, .. } = &mut content {
            *nonce = Some(vec![0; length]);
        }
        call(&probe, &signed(&anonymous(), &content))
    };
    with_nonce(32).unwrap();
    assert_refused(with_nonce(33), "nonce");
}

#[test]
fn a_delegation_with_unknown_permissions_is_refused() {
    let (probe, user, session) = (Probe::new(), identity("user"), identity("session"));
    let delegation = Delegation {
        pubkey: session.public_key().unwrap(),
        expiration: u64::MAX,
        targets: None,
        permissions: Some(DelegationPermissions::Queries),
    };
    let signature = user.sign_delegation(&delegation).unwrap().signature.unwrap();
    let mut envelope = signed(&session, &bump(&probe, &user, probe.time_ns() + MINUTE));
    envelope.sender_pubkey = user.public_key();
    envelope.sender_delegation = Some(vec![SignedDelegation { delegation, signature }]);
    let mut body = envelope.encode_bytes();
    let at = body.windows(7).position(|bytes| bytes == b"queries").unwrap();
    body[at..at + 7].copy_from_slice(b"updates");

    let response = probe.post_cbor(&format!("/api/v4/canister/{}/call", probe.id), body);
    assert_eq!((response.status, response.text()), (400, "Invalid delegation: its permissions are unknown".into()));
}

#[test]
fn a_certificates_delegation_shows_the_subnets_type_and_the_ranges_in_the_routes_form() {
    #[derive(serde::Deserialize)]
    struct Answer {
        certificate: serde_bytes::ByteBuf,
    }
    let probe = Probe::new();
    let envelope = signed(&anonymous(), &bump(&probe, &anonymous(), probe.time_ns() + MINUTE));
    for (route, is_sharded) in [("v3/*/call", false), ("v4/*/call", true)] {
        let answer: Answer = serde_cbor::from_slice(&post(&probe, route, probe.id, &envelope).unwrap().body).unwrap();
        let delegation = serde_cbor::from_slice::<Certificate>(&answer.certificate).unwrap().delegation.unwrap();
        let tree = serde_cbor::from_slice::<Certificate>(&delegation.certificate).unwrap().tree;
        let subnet = &delegation.subnet_id[..];
        let shows = |path: &[&[u8]]| matches!(tree.lookup_subtree(path), SubtreeLookupResult::Found(_));

        assert_eq!(tree.lookup_path([b"subnet", subnet, b"type"]), LookupResult::Found(b"application"));
        assert_eq!(shows(&[b"canister_ranges", subnet]), is_sharded);
        assert_eq!(shows(&[b"subnet", subnet, b"canister_ranges"]), !is_sharded);
    }
}
