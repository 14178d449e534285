//! Canister signatures: an update puts a message into the certified tree, and a query proves it.

pub mod pending;
pub mod prepare;
pub mod session;
pub mod tree;

mod queue;
