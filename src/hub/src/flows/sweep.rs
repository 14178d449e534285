//! Reviewing every anchor that has followers, after the operator has changed whom the hub trusts.
//!
//! The change itself holds at once, because claims are worked out at each reading. This tells the
//! backends.

use super::review;
use crate::{
    Result,
    identity::person::{self, Person},
    registry::context::Context,
    sharing::{connection::record, relation},
    store::{ids::AnchorNumber, path::Kind, schedule::Job, table::HubTable, transaction::Store},
};
use std::ops::Range;

/// The next anchor to look at.
const SWEEP: HubTable<(), AnchorNumber> = HubTable::new(Kind::Sweep);
const ANCHORS_IN_A_SLICE: u64 = 100;

pub(super) fn restart(store: &mut Store) {
    let numbers = person::numbers(store);
    if !numbers.is_empty() {
        SWEEP.put(store, (), &AnchorNumber(numbers.start));
        store.schedule.set(Job::Sweep, store.now);
    }
}

pub fn run_job(context: &mut Context) -> Result<()> {
    let end = person::numbers(&context.store).end;
    let first = SWEEP.get(&context.store, ()).map_or(end, |next| next.0);
    let numbers = first..end.min(first + ANCHORS_IN_A_SLICE);
    let has_trapped = context.store.schedule.attempts(Job::Sweep) > 1;
    let next =
        if has_trapped { leave_to_their_own_jobs(&mut context.store, numbers) } else { review_each(context, numbers)? };

    let store = &mut context.store;
    if next < end {
        SWEEP.put(store, (), &AnchorNumber(next));
    } else {
        SWEEP.remove(store, ());
    }
    store.schedule.finish(Job::Sweep, (next < end).then_some(store.now));
    Ok(())
}

/// Gives the first number that it has not reached.
fn review_each(context: &mut Context, numbers: Range<u64>) -> Result<u64> {
    for number in numbers.clone() {
        if context.store.effort.slice_is_used_up() {
            return Ok(number);
        }
        if let Some(person) = Person::open(context, AnchorNumber(number)).filter(may_have_followers) {
            person.run(review::begin)?;
        }
    }
    Ok(numbers.end)
}

/// One of these anchors traps when it is read. In a job of its own it holds up nobody else.
fn leave_to_their_own_jobs(store: &mut Store, numbers: Range<u64>) -> u64 {
    for number in numbers.clone() {
        store.schedule.set_by(Job::Review(AnchorNumber(number)), store.now);
    }
    numbers.end
}

fn may_have_followers(person: &Person) -> bool {
    record::may_keep_any_updated(person) || relation::has_any(person)
}
