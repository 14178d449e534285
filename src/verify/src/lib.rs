//! Checks the attributes that an Attribute Hub has certified, in a canister or on a server.
//!
//! | You write | Start with |
//! | --- | --- |
//! | A canister | the `canister` module |
//! | A server | [`Verifier`], with `default-features = false` |
//! | An issuer | [`Claim`] |
//!
//! A person can ask the hub for any keys, under any origin. So assume nothing that your page asked
//! for: state it in [`Options`]. Times are in nanoseconds since 1970.

#[cfg(feature = "canister")]
pub mod canister;

mod attributes;
mod audience;
mod chain;
mod claim;
mod error;
mod evidence;
mod nonces;
mod notices;
mod options;
mod presented;
mod signature;
mod verifier;

pub use attribute_hub_types::api::{
    Cause, Delegation, Error as HubError, Notice, NoticeEvent, Notices, Offer, SignedAssertion, SignedBundle,
    SignedDelegation, SignedSingle, Terms,
};
pub use attribute_hub_types::{Level, Value, signed::Month};
pub use attributes::{Attribute, Attributes, bare_name};
pub use audience::{AddressedProof, Audience};
pub use claim::{Claim, Draft};
pub use error::{Error, Refusal};
pub use evidence::Evidence;
pub use nonces::{NonceRule, Nonces};
pub use notices::NoticeCursor;
pub use options::Options;
pub use presented::{CertifiedAttributes, DelegationChain, Proof};
pub use verifier::{Subject, Verifier};

const MINUTE: u64 = 60_000_000_000;
