//! What the running message has cost, at the prices of a subnet of 13 nodes.
//!
//! Budgets are kept in these cycles on any subnet. The IC tells a canister only its instructions, so
//! the rest is reckoned, and rounded up.

use super::state;
use crate::store::{budget::bill::Cost, limits};
use ic_cdk::api::instruction_counter;

const EXECUTION: u64 = 5_000_000;
const INGRESS: u64 = 1_200_000;
const INGRESS_BYTE: u64 = 2000;
/// The sender's key and signature and the rest of the request, beside the argument.
const ENVELOPE_BYTES: u64 = 600;
const CALL: u64 = 260_000;
const CALL_BYTE: u64 = 1000;
/// The pages of the heap that every message touches. A message that works longer touches more.
const HEAP_PAGES: u64 = 2_000_000;
/// The messages by which the timer leases a job, reaches it and hears back from it.
const JOB_OVERHEAD: u64 = 5 * (EXECUTION + CALL + HEAP_PAGES);

/// Charges the running update to whoever its flow has named.
pub fn settle_update(argument_bytes: usize, refused: bool) {
    let fees = INGRESS + INGRESS_BYTE * (argument_bytes as u64 + ENVELOPE_BYTES);
    settle(fees, limits::ORDINARY_CYCLES, refused);
}

/// The same for the first message of a job. `sent_bytes` is the argument of a call that it makes.
pub fn settle_job(sent_bytes: usize) {
    settle(JOB_OVERHEAD + CALL_BYTE * sent_bytes as u64, 0, false);
}

/// The same for the message in which a job gets its answer. The hub pays for the answer's bytes.
pub fn settle_callback(answer_bytes: usize) {
    settle(CALL + CALL_BYTE * answer_bytes as u64, 0, false);
}

fn settle(fees: u64, ordinary: u64, refused: bool) {
    state::with_hub(|hub| {
        let instructions = instruction_counter();
        let pages = HEAP_PAGES + instructions / 8 + hub.context.store.effort.page_charges();
        hub.context.ledger.settle(Cost { cycles: fees + EXECUTION + instructions + pages, ordinary, refused });
    });
}
