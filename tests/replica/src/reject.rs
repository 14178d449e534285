//! Rejects, with the error codes that clients know from the real replica.

use candid::Principal;

/// A reply's bytes, or a reject.
pub type Response = Result<Vec<u8>, Reject>;

#[derive(Clone, Debug, Eq, PartialEq)]
pub struct Reject {
    pub code: u8,
    pub error_code: &'static str,
    pub message: String,
}

#[derive(Clone, Copy)]
pub enum Cause {
    OutcallFatal,
    Transient,
    OutOfCycles,
    CanisterNotFound,
    SnapshotNotFound,
    Explicit,
    BadManagementCall,
    Trapped,
    NoReply,
    Stopped,
    Stopping,
    NotStopped,
    NotController,
    NotEmpty,
    InvalidModule,
    MethodNotFound,
    NoModule,
    StopTimedOut,
    DeadlineExpired,
}

impl Cause {
    pub fn with(self, message: impl Into<String>) -> Reject {
        let (code, error_code) = match self {
            Self::OutcallFatal => (1, "IC0101"),
            Self::Transient => (2, "IC0201"),
            Self::OutOfCycles => (2, "IC0207"),
            Self::StopTimedOut => (2, "IC0206"),
            Self::CanisterNotFound => (3, "IC0301"),
            Self::SnapshotNotFound => (3, "IC0305"),
            Self::BadManagementCall => (4, "IC0402"),
            Self::Explicit => (4, "IC0406"),
            Self::Trapped => (5, "IC0503"),
            Self::InvalidModule => (5, "IC0505"),
            Self::NoReply => (5, "IC0506"),
            Self::Stopped => (5, "IC0508"),
            Self::Stopping => (5, "IC0509"),
            Self::NotStopped => (5, "IC0510"),
            Self::NotController => (5, "IC0512"),
            Self::NotEmpty => (5, "IC0514"),
            Self::MethodNotFound => (5, "IC0536"),
            Self::NoModule => (5, "IC0537"),
            Self::DeadlineExpired => (6, "IC0601"),
        };
        Reject { code, error_code, message: message.into() }
    }
}

impl Reject {
    pub fn trapped(canister: Principal, reason: &str) -> Self {
        Cause::Trapped.with(format!("Error from Canister {canister}: {reason}"))
    }

    pub fn not_found(canister: Principal) -> Self {
        Cause::CanisterNotFound.with(format!("Canister {canister} not found"))
    }

    pub fn invalid_module(error: &wasmtime::Error) -> Self {
        Cause::InvalidModule.with(format!("The Wasm module is not valid: {error:#}"))
    }

    pub fn out_of_cycles(canister: Principal) -> Self {
        Cause::OutOfCycles.with(format!("Canister {canister} is out of cycles"))
    }
}
