//! Passing on to every follower what has changed or expired for one anchor.
//!
//! The call that causes a review does as much of it as its slice has room for, which for most people is
//! all of it. A job does the rest.

use crate::{
    Result,
    claims::email_check,
    identity::{payer, person::Person},
    registry::context::Context,
    sharing::{
        backlog::{self, AfterPass, Step},
        connection::change,
        relation,
    },
    store::{
        ids::{AnchorNumber, ConnectionId, RelationId},
        schedule::Job,
        table::Holder,
    },
};

pub(super) fn begin(person: &mut Person) -> Result<()> {
    backlog::request_review(person);
    // Whatever makes the job trap would make this call trap too, and the person must not be locked out.
    let job_is_in_doubt = person.store().schedule.attempts(Job::Review(person.number())) > 0;
    if job_is_in_doubt { Ok(()) } else { run_slice(person) }
}

pub fn run_job(context: &mut Context, anchor: AnchorNumber) -> Result<()> {
    let Some(person) = Person::open(context, anchor) else {
        context.store.schedule.finish(Job::Review(anchor), None);
        return Ok(());
    };
    person.run(|person| {
        let payer = payer::of(person);
        person.ledger().bill_job_to(payer);
        if person.ledger().job_may_run_at(payer) > person.now() {
            continue_when_affordable(person);
            return Ok(());
        }
        // With no backlog, something has expired.
        if backlog::get(person).is_none() {
            backlog::request_review(person);
        }
        run_slice(person)
    })
}

fn run_slice(person: &mut Person) -> Result<()> {
    let mut step = backlog::get(person).map(|backlog| backlog.next).unwrap_or_default();
    while !person.slice_is_used_up() {
        step = match take_step(person, step)? {
            Some(next) => next,
            None => match backlog::end_pass(person) {
                AfterPass::AnotherPass => Step::Start,
                AfterPass::Rest { until } => {
                    schedule(person, until);
                    return Ok(());
                }
            },
        };
    }
    backlog::pause_at(person, step);
    continue_when_affordable(person);
    Ok(())
}

/// Gives the next step, or `None` at the end of the pass.
fn take_step(person: &mut Person, step: Step) -> Result<Option<Step>> {
    Ok(match step {
        Step::Start => {
            email_check::close_expired(person);
            Some(Step::RelationsFrom(RelationId(0)))
        }
        Step::RelationsFrom(first) => match relation::review_from(person, first)? {
            Some(done) => Some(Step::RelationsFrom(RelationId(done.0 + 1))),
            None => Some(Step::ConnectionsFrom(ConnectionId(0))),
        },
        Step::ConnectionsFrom(first) => {
            change::review_from(person, first).map(|done| Step::ConnectionsFrom(ConnectionId(done.0 + 1)))
        }
    })
}

/// The job goes to the back of the queue, so that every other anchor has its turn first.
fn continue_when_affordable(person: &mut Person) {
    let payer = payer::of(person);
    let time = person.ledger().job_may_run_at(payer);
    schedule(person, Some(time));
}

fn schedule(person: &mut Person, time: Option<u64>) {
    let job = Job::Review(person.number());
    person.store_mut().schedule.finish(job, time);
}
