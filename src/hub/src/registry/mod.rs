//! What operators set. It is small and read by every call, so the heap holds a copy.
//!
//! The copy is outside the transaction: each function here checks all that it must before it writes.

pub mod admin_log;
pub mod caps;
pub mod characters;
pub mod context;
pub mod date;
pub mod definition;
pub mod email;
pub mod issuer;
pub mod normalise;
pub mod phone;
pub mod provider;
pub mod salt;
pub mod settings;
pub mod text;
pub mod verification;
