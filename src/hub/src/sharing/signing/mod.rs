//! Canister signatures: an update puts a message into the certified tree, and a query proves it.

pub mod pending;
pub mod preparation;
pub mod prepare;
pub mod proof;
mod queue;
pub mod tree;
