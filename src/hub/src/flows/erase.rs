//! Clearing away what a deleted anchor has left. Only its requests to erase outlive it.
//!
//! The anchor's own record is gone from the first moment, and nothing is read without it. So whatever
//! waits for a later slice is out of everyone's reach.

use crate::{
    Result,
    claims::email_check,
    identity::{payer, person::Person},
    registry::context::Context,
    sharing::{connection::removal, relation, session},
    store::{ids::AnchorNumber, schedule::Job, table},
};

/// Each takes one record away, and answers false when it has none left. Those whose records others
/// point at, or must be told of, come first.
const ERASERS: [fn(&mut Person) -> Result<bool>; 5] = [
    |remains| Ok(removal::erase_one(remains)),
    relation::erase_one,
    |remains| Ok(session::erase_one(remains)),
    |remains| Ok(email_check::erase_one(remains)),
    |remains| Ok(table::remove_any_record(remains)),
];

/// No budget holds it up: it is a no, and it ends.
pub fn run_job(context: &mut Context, anchor: AnchorNumber) -> Result<()> {
    let payer = payer::of(&Person::remains(context, anchor));
    context.ledger.bill_job_to(payer);
    run_slice(context, anchor)
}

pub(super) fn run_slice(context: &mut Context, anchor: AnchorNumber) -> Result<()> {
    let is_done = erase_some(&mut Person::remains(context, anchor))?;
    let next = (!is_done).then_some(context.now());
    context.store.schedule.finish(Job::Review(anchor), None);
    context.store.schedule.finish(Job::Erase(anchor), next);
    Ok(())
}

/// True once nothing is left.
fn erase_some(remains: &mut Person) -> Result<bool> {
    for erase_one in ERASERS {
        while erase_one(remains)? {
            if remains.slice_is_used_up() {
                return Ok(false);
            }
        }
    }
    Ok(true)
}
