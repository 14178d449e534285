//! The Attribute Hub canister.
//!
//! Each folder is a layer, and imports only from those below it:
//!
//! ```text
//! canister   entry points, the timer, outcalls: all that touches the IC
//! protocols  a wire format in, a flow called, a wire format out
//! flows      one file for each thing that a caller or a job does
//! sharing    connections, grants, `release`, relations, notices, prepared signatures
//! claims     what is known of a person, and how well
//! identity   anchors, their ways to sign in, logins, ID tokens
//! registry   what operators set
//! store      tables, the transaction, the schedule, limits and budgets
//! ```
//!
//! A layer that has news for a higher one records an [`Event`](store::event::Event).
//! `docs/architecture.md` follows one sign-in through them, and `tests/layers` holds them to this.

pub mod canister;
pub mod claims;
pub mod flows;
pub mod identity;
pub mod protocols;
pub mod registry;
pub mod sharing;
pub mod store;

pub type Result<T> = std::result::Result<T, attribute_hub_types::api::Cause>;
