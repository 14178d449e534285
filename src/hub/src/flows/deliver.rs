//! The job that sends a feed's notices to a canister, and gives up on those that nobody confirms.
//!
//! Every attempt goes on the budget of an anchor whose notice waits. A retry also counts against a rate
//! of that anchor and one of the backend. Without them a feed is tried only twice more, so a backend
//! that never confirms costs little however many origins name it.

use super::notices::{self, BATCH};
use crate::{
    identity::payer,
    registry::context::Context,
    sharing::{
        connection::record,
        outbox::{self, Queued},
    },
    store::{
        budget::{
            bill::{Payer, Standing},
            tallies::Tally,
        },
        ids::{FeedId, PayerId},
        limits::{self, DAY, HOUR, SECOND},
        schedule::Job,
    },
};
use attribute_hub_types::api::Notices;
use candid::Principal;

/// The longest that a backend can hold up a stop of the hub.
pub const TIMEOUT_SECONDS: u32 = 30;
/// The ages of the oldest notice at which a feed is tried even with no retries left.
const LAST_RESORTS: [u64; 2] = [HOUR, 2 * DAY];

/// A call that is on its way.
#[derive(Clone, Copy)]
pub struct Attempt {
    pub backend: Principal,
    feed: FeedId,
    last_sequence: u64,
    payer: Payer,
}

/// What to send for a feed now, if anything.
pub fn start(context: &mut Context, feed: FeedId) -> Option<(Attempt, Notices)> {
    let (job, now) = (Job::Deliver(feed), context.now());
    let waiting = outbox::waiting(&context.store, feed, BATCH);
    context.ledger.bill_job_to(latest_payer(context, feed));
    let Some((_, oldest)) = waiting.first() else {
        outbox::forget_feed(&mut context.store, feed);
        context.store.schedule.finish(job, None);
        return None;
    };
    if oldest.given_up_at() <= now || !oldest.is_for_a_canister() {
        give_up_on_overdue(context, feed, &waiting);
        let next = notices::next_due(&context.store, feed);
        context.store.schedule.finish(job, Some(next));
        return None;
    }
    let Some(payer) = solvent_payer(context, feed, &waiting) else {
        starve(context, feed, oldest.given_up_at().min(now + DAY));
        return None;
    };
    context.ledger.bill_job_to(payer);

    let attempts = outbox::update_feed(&mut context.store, feed, |state| {
        state.attempts = state.attempts.saturating_add(1);
        state.attempts
    });
    // In case the answer is lost to a trap or an upgrade.
    context.store.schedule.retry_at(job, now + u64::from(TIMEOUT_SECONDS) * SECOND + back_off(attempts));
    let notices = notices::compose(context, &waiting);
    let attempt = Attempt { backend: oldest.backend, feed, last_sequence: notices.last()?.sequence, payer };
    Some((attempt, Notices { origin: oldest.origin.to_string(), notices }))
}

pub fn confirmed(context: &mut Context, attempt: Attempt) {
    let Attempt { backend, feed, last_sequence, payer } = attempt;
    context.ledger.bill_job_to(payer);
    context.ledger.refill(backend_as_payer(context, backend), Tally::Retries);
    notices::take_out_confirmed(&mut context.store, feed, last_sequence);
    let mut next = notices::next_due(&context.store, feed);
    if next == context.now() {
        next = context.ledger.reserve(&limits::FEEDS_WOKEN, payer.id, Tally::FeedsWoken);
    }
    context.store.schedule.finish(Job::Deliver(feed), Some(next));
}

pub fn failed(context: &mut Context, attempt: Attempt) {
    let (feed, now) = (attempt.feed, context.now());
    context.ledger.bill_job_to(attempt.payer);
    let Some((_, oldest)) = outbox::waiting(&context.store, feed, 1).pop() else {
        let next = notices::next_due(&context.store, feed);
        return context.store.schedule.finish(Job::Deliver(feed), Some(next));
    };
    if take_retry(context, attempt) {
        let attempts = outbox::feed(&context.store, feed).attempts;
        context.store.schedule.finish(Job::Deliver(feed), Some(now + back_off(attempts)));
    } else {
        let last_resort = LAST_RESORTS.into_iter().map(|age| oldest.at + age).find(|time| *time > now);
        starve(context, feed, last_resort.unwrap_or(oldest.given_up_at()));
    }
}

fn back_off(attempts: u32) -> u64 {
    limits::back_off(attempts, 5 * SECOND, 6 * HOUR)
}

/// Lets the feed sleep until `time`, or until a new notice wakes it.
fn starve(context: &mut Context, feed: FeedId, time: u64) {
    outbox::update_feed(&mut context.store, feed, |state| state.is_starved = true);
    context.store.schedule.finish(Job::Deliver(feed), Some(time));
}

fn take_retry(context: &mut Context, attempt: Attempt) -> bool {
    let backend = backend_as_payer(context, attempt.backend);
    let anchors = [attempt.payer.id, latest_payer(context, attempt.feed).id];
    let ledger = &mut context.ledger;
    if ledger.check(&limits::RETRIES, backend, Tally::Retries).is_err() {
        return false;
    }
    let an_anchor_pays =
        anchors.into_iter().any(|anchor| ledger.take(&limits::RETRIES, anchor, Tally::Retries).is_ok());
    an_anchor_pays && ledger.take(&limits::RETRIES, backend, Tally::Retries).is_ok()
}

/// The first of those who wait that has budget. So one user who has none cannot hold up an app's feed.
fn solvent_payer(context: &mut Context, feed: FeedId, waiting: &[(u64, Queued)]) -> Option<Payer> {
    let is_solvent = |context: &Context, payer: Payer| context.ledger.job_may_run_at(payer) <= context.now();
    for of_one_user in waiting.chunk_by(|(_, a), (_, b)| a.user == b.user) {
        let payer = record::of_user(context, of_one_user[0].1.user).map(|(person, _)| payer::of(&person));
        if payer.is_some_and(|payer| is_solvent(context, payer)) {
            return payer;
        }
        if context.store.effort.slice_is_used_up() {
            break;
        }
    }
    Some(latest_payer(context, feed)).filter(|payer| is_solvent(context, *payer))
}

fn latest_payer(context: &Context, feed: FeedId) -> Payer {
    // Version 0.1.0 noted nobody, so such a feed has a budget of its own.
    let id = outbox::feed(&context.store, feed).latest_payer.unwrap_or(PayerId(feed.0));
    Payer { id, standing: Standing::Newcomer }
}

fn backend_as_payer(context: &Context, backend: Principal) -> PayerId {
    PayerId(context.salt().map_or(0, |salt| salt.tag("backend", &[backend.as_slice()])))
}

fn give_up_on_overdue(context: &mut Context, feed: FeedId, waiting: &[(u64, Queued)]) {
    let now = context.now();
    let overdue = &waiting[..waiting.partition_point(|(_, queued)| queued.given_up_at() <= now)];
    for of_one_user in overdue.chunk_by(|(_, a), (_, b)| a.user == b.user) {
        let sequences: Vec<u64> = of_one_user.iter().map(|(sequence, _)| *sequence).collect();
        for sequence in &sequences {
            outbox::remove(&mut context.store, feed, *sequence);
        }
        if let Some((mut person, id)) = record::of_user(context, of_one_user[0].1.user) {
            record::note_given_up(&mut person, id, feed, &sequences);
        }
        if context.store.effort.slice_is_used_up() {
            break;
        }
    }
}
