//! Wire formats. A protocol is one folder that reads its format, calls flows and writes its format. It
//! knows nothing of storage, and nothing of the IC: the canister hands it the bytes.
//!
//! Candid needs no folder, because flows take and give the types of `candid/hub.did`.

pub mod data_file;
pub mod metrics;
pub mod pages;
pub mod spelling;
