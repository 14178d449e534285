//! The JSON bodies of the control port. The stand-in compiles this same file.

use std::path::PathBuf;

use candid::Principal;
use serde::{Deserialize, Serialize};

/// The line that the stand-in prints once it listens.
#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct Listening {
    pub url: String,
    pub control_url: String,
    pub root_key_hex: String,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Time {
    pub time_ns: u64,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Freeze {
    /// `None` for the present time.
    pub time_ns: Option<u64>,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Advance {
    pub nanos: u64,
    /// Moves in steps of this size, and lets the subnet settle after each.
    pub step_nanos: Option<u64>,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Seed {
    pub seed: u64,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Count {
    pub count: u64,
}

/// Messages that can be kept from their receiver until they are released.
#[derive(Clone, Copy, Debug, Deserialize, Eq, Ord, PartialEq, PartialOrd, Serialize)]
#[serde(rename_all = "snake_case", tag = "what", content = "canister")]
pub enum Hold {
    /// Responses to HTTP outcalls. The server is still asked at once.
    Outcalls,
    /// Responses of `raw_rand`.
    RawRand,
    /// Calls that canisters make to this one, which then looks as if it never answered.
    CallsTo(Principal),
    /// This canister's responses to other canisters. The calls themselves run.
    ResponsesFrom(Principal),
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct Target {
    pub canister: Principal,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct TrapCallback {
    pub canister: Principal,
    /// How many callbacks run unharmed first.
    #[serde(default)]
    pub skip: u64,
}

#[derive(Clone, Copy, Debug, Deserialize, Serialize)]
pub struct SetCycles {
    pub canister: Principal,
    pub cycles: u128,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct StableFile {
    pub canister: Principal,
    pub path: PathBuf,
}

#[derive(Clone, Debug, Deserialize, Serialize)]
pub struct MapUrl {
    pub prefix: String,
    pub target: String,
}

#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct CanisterInfo {
    pub heap_bytes: u64,
    pub stable_bytes: u64,
    pub cycles: u128,
    pub open_call_contexts: u64,
    /// When the global timer is due, if it is set.
    pub timer_ns: Option<u64>,
}

#[derive(Clone, Copy, Debug, Deserialize, Eq, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub enum MessageKind {
    Update,
    Query,
    /// A query method reached by an update call or from another canister.
    ReplicatedQuery,
    Inspect,
    Timer,
    Heartbeat,
    Callback,
    Cleanup,
    Transform,
    Install,
    /// `canister_pre_upgrade`, the start function and `canister_post_upgrade` together.
    Upgrade,
}

/// Pages of 64 KiB that a message used.
#[derive(Clone, Copy, Debug, Default, Deserialize, Eq, PartialEq, Serialize)]
pub struct Pages {
    pub touched: u64,
    pub written: u64,
}

/// One message that a canister executed, and its modelled cost.
#[derive(Clone, Debug, Deserialize, Eq, PartialEq, Serialize)]
pub struct Executed {
    pub canister: Principal,
    /// For a callback, the method whose call context it runs in.
    pub method: String,
    pub kind: MessageKind,
    pub time_ns: u64,
    /// Without the page charges.
    pub instructions: u64,
    /// The page charges, in instructions.
    pub page_instructions: u64,
    pub heap_pages: Pages,
    pub stable_pages: Pages,
    /// The size of the signed request, for a user's update call; otherwise 0.
    pub ingress_bytes: u64,
    /// Execution with its page charges, ingress, and the fees of the calls and outcalls it made.
    pub cycles: u64,
    pub trap: Option<String>,
}
