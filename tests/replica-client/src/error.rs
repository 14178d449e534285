use std::fmt;

use ic_agent::AgentError;

/// Why a call brought no reply.
#[derive(Clone, Debug, Eq, PartialEq)]
pub enum CallError {
    /// The canister or the system rejected the call. A trap has code 5.
    Rejected {
        code: u64,
        message: String,
        error_code: Option<String>,
        /// False for a query, and for an update that was turned away before it ran.
        certified: bool,
    },
    /// The replica refused the request itself: its signature, expiry or size, say.
    Refused { status: u16, message: String },
    /// The transport failed, or the answer did not verify.
    Agent(String),
}

impl fmt::Display for CallError {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Rejected { code, message, .. } => {
                write!(f, "rejected with code {code}: {message}")
            }
            Self::Refused { status, message } => write!(f, "refused with HTTP {status}: {message}"),
            Self::Agent(message) => f.write_str(message),
        }
    }
}

impl std::error::Error for CallError {}

impl CallError {
    pub(crate) fn rejected(reject: ic_agent::agent::RejectResponse, certified: bool) -> Self {
        Self::Rejected {
            code: reject.reject_code as u64,
            message: reject.reject_message,
            error_code: reject.error_code,
            certified,
        }
    }
}

impl From<AgentError> for CallError {
    fn from(error: AgentError) -> Self {
        match error {
            AgentError::CertifiedReject { reject, .. } => Self::rejected(reject, true),
            AgentError::UncertifiedReject { reject, .. } => Self::rejected(reject, false),
            AgentError::HttpError(payload) => Self::Refused {
                status: payload.status,
                message: String::from_utf8_lossy(&payload.content).into_owned(),
            },
            other => Self::Agent(other.to_string()),
        }
    }
}
