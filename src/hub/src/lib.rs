//! The Attribute Hub canister.
//!
//! `canister` holds the endpoints and all that touches the IC. The rest is plain Rust over a [`Hub`]
//! that is given the clock and the caller. One sign-in runs through it like this:
//!
//! ```text
//! canister::sign_in ─> anchor::sign_in ─> openid::token      verifies the ID token
//!                                     ├─> anchor::account    finds the anchor, refreshes its claims
//!                                     └─> consent::authorize ─> consent::release   checks the grants
//!                                                            └─> signing::prepare  certifies
//! ```

pub mod anchor;
pub mod canister;
pub mod claim;
pub mod consent;
pub mod history;
pub mod http;
pub mod limits;
pub mod notice;
pub mod openid;
pub mod portability;
pub mod registry;
pub mod relation;
pub mod signing;
pub mod storage;

mod hub;
mod secret;
mod text;

pub use hub::Hub;

pub type Result<T> = std::result::Result<T, attribute_hub_types::api::Cause>;
