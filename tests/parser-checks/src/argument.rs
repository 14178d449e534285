//! The hub's short cut through a large Candid argument, against the general decoder alone.

use attribute_hub::{canister::wire, store::limits::ORDINARY_BYTES};
use attribute_hub_types::{
    Value,
    api::{Choice, Consent, Decision, UpdateConnection},
};
use candid::{DecoderConfig, Principal};

/// The input is a message whose last argument lacks its text. That text is added, to make it large.
pub fn check(bytes: &[u8]) -> bool {
    let message = [bytes, &[b'x'; ORDINARY_BYTES]].concat();
    let mut config = DecoderConfig::new();
    config.set_decoding_quota(1_000_000).set_skipping_quota(10_000);
    let general = candid::utils::decode_args_with_config::<(UpdateConnection,)>(&message, &config).ok();
    let ours = wire::decode::<(UpdateConnection,)>(&message).ok();
    assert!(ours.is_none() || ours == general);
    ours.is_some()
}

pub fn seed() -> Vec<u8> {
    let decision = |choice| Decision { key: "k".into(), choice, evidence: Some(vec![Principal::from_slice(&[1, 2])]) };
    let list = Value::Array(vec![Value::nat(300), Value::blob([1]), Value::map([("a", Value::Int((-1).into()))])]);
    let choices = [Choice::Claim { id: 7, value: list }, Choice::Refuse, Choice::Typed(Value::nat(0))];
    let consent = Consent { decisions: choices.map(decision).into(), expires_at: Some(9), ..Consent::default() };
    let mut message =
        candid::encode_one(UpdateConnection { origin: "x".repeat(ORDINARY_BYTES), consent }).expect("plain data");
    assert!(message.drain(message.len() - ORDINARY_BYTES..).all(|byte| byte == b'x'), "the origin comes last");
    message
}
