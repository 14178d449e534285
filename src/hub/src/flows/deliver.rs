//! The job that sends a feed's notices to a canister, and gives up on those that nobody confirms.
//!
//! Every attempt goes on the budget of an anchor whose notice waits. A retry also counts against a rate
//! of that anchor and, until the feed has had a confirmation, one of the backend. Without them a feed is
//! tried only twice more, so a backend that never confirms costs little however many origins name it.

use super::notices::{self, BATCH, by_user};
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
    let payer = soonest_payer(context, feed, &waiting);
    if context.ledger.job_may_run_at(payer) > now {
        let turn = context.ledger.reserve_turn_to_resume(payer);
        starve(context, feed, turn.min(now + DAY).min(oldest.given_up_at()));
        return None;
    }
    context.ledger.bill_job_to(payer);

    let attempts = outbox::update_feed(&mut context.store, feed, |state| {
        state.attempts = state.attempts.saturating_add(1);
        state.attempts
    });
    // In case the answer is lost to a trap or an upgrade.
    context.store.schedule.retry_at(job, now + u64::from(TIMEOUT_SECONDS) * SECOND + back_off(attempts));
    let notices = notices::compose(context, &waiting);
    by_user(&waiting[..notices.len()]).for_each(|of_one_user| notices::note_told(context, of_one_user));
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
    // Anyone can name a backend for an origin that it refuses, and so use up its retries.
    let is_wanted = outbox::feed(&context.store, attempt.feed).is_wanted;
    let ledger = &mut context.ledger;
    let may_retry = is_wanted || ledger.check(&limits::RETRIES, backend, Tally::Retries).is_ok();
    let mut pays = |payer: PayerId| ledger.take(&limits::RETRIES, payer, Tally::Retries).is_ok();
    may_retry && anchors.into_iter().any(&mut pays) && (is_wanted || pays(backend))
}

/// Of those who wait, the one who has budget first. So a user who has none cannot hold up an app's feed.
fn soonest_payer(context: &mut Context, feed: FeedId, waiting: &[(u64, Queued)]) -> Payer {
    let mut payers = Vec::new();
    for of_one_user in by_user(waiting) {
        let payer = record::of_user(context, of_one_user[0].1.user).map(|(person, _)| payer::of(&person));
        payers.extend(payer);
        let has_budget = payer.is_some_and(|payer| context.ledger.job_may_run_at(payer) <= context.now());
        if has_budget || context.store.effort.slice_is_used_up() {
            break;
        }
    }
    payers.push(latest_payer(context, feed));
    payers.into_iter().min_by_key(|payer| context.ledger.job_may_run_at(*payer)).expect("one has just been added")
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
    for of_one_user in by_user(overdue) {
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
