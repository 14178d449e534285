//! One anchor at one app origin.

pub mod change;
pub mod pseudonym;
pub mod record;
pub mod removal;
