//! Who has spent what. Nobody can make the hub work for long, or do anything dear, without it being
//! counted against them and against the day's caps.
//!
//! All of it lives on the heap, outside the transaction, so that a refusal takes none of it back. An
//! upgrade starts it afresh.

pub mod bill;
pub mod daily;
pub mod ledger;
pub mod tallies;
