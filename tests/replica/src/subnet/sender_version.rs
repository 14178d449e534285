//! `sender_canister_version`: a canister that tells the management canister its version must be right.

use candid::{CandidType, Deserialize};
use serde_bytes::ByteBuf;

use super::MANAGEMENT;
use super::management::decode;
use crate::wasm::message::Call;

const METHODS: [&str; 8] = [
    "create_canister",
    "provisional_create_canister_with_cycles",
    "update_settings",
    "install_code",
    "install_chunked_code",
    "uninstall_code",
    "take_canister_snapshot",
    "load_canister_snapshot",
];

#[derive(CandidType, Deserialize)]
struct Claim {
    sender_canister_version: Option<u64>,
    /// Named to spare the decoder from skipping it byte by byte.
    wasm_module: Option<ByteBuf>,
}

/// The error is why the message that makes these calls fails.
pub fn check(calls: &[Call], version: u64) -> Result<(), String> {
    let may_claim = |call: &&Call| call.callee == MANAGEMENT && METHODS.contains(&call.method.as_str());
    // An argument that does not decode is rejected on arrival.
    let claim = |call: &Call| decode::<Claim>(&call.arg).ok()?.sender_canister_version;
    match calls.iter().filter(may_claim).filter_map(claim).find(|claimed| *claimed != version) {
        Some(claimed) => Err(format!("Canister gave {claimed} as sender_canister_version, but is at {version}")),
        None => Ok(()),
    }
}
