//! Runs the stored schedule.

use super::{
    outcall, price,
    state::{self, change},
    waiting::ensure_salt,
    wire,
};
use crate::{
    Result,
    flows::{
        deliver::{self, TIMEOUT_SECONDS},
        erase, jobs, providers, review, sweep,
    },
    registry::context::Context,
    store::{
        ids::{FeedId, ProviderId},
        schedule::Job,
    },
};
use attribute_hub_types::api::NOTIFY_METHOD;
use ic_cdk::{call::Call, futures::spawn};
use ic_cdk_timers::set_timer;
use std::time::Duration;

/// A confirmation takes a few bytes. A longer answer is none, and is not decoded.
const LONGEST_CONFIRMATION: usize = 1024;
/// The IC cuts a reject's message off at about this length.
const LONGEST_REJECT: usize = 8 * 1024;

/// Each job gets a message of its own, so that one which traps takes no other with it.
pub fn tick() {
    for job in change(|hub| Ok(jobs::lease_due(hub))).unwrap_or_default() {
        // Spawned, so that a slow backend does not hold one of the timer library's few slots.
        set_timer(Duration::ZERO, async move { spawn(async move { drop(run(job).await) }) });
    }
    state::with_hub(|hub| state::set_alarm(hub));
}

/// A job that fails keeps its lease, and so is tried again later.
async fn run(job: Job) -> Result<()> {
    match job {
        Job::Salt => make_salt().await,
        Job::FetchKeys(provider) => fetch_keys(provider).await,
        Job::Deliver(feed) => deliver(feed).await,
        Job::Review(anchor) => run_slice(|context| review::run_job(context, anchor)),
        Job::Erase(anchor) => run_slice(|context| erase::run_job(context, anchor)),
        Job::Sweep => run_slice(sweep::run_job),
    }
}

fn run_slice(job: impl FnOnce(&mut Context) -> Result<()>) -> Result<()> {
    let result = change(|hub| job(&mut hub.context));
    price::settle_job(0);
    result
}

async fn make_salt() -> Result<()> {
    ensure_salt().await;
    change(|hub| {
        jobs::end_salt_attempt(hub);
        Ok(())
    })
}

async fn fetch_keys(id: ProviderId) -> Result<()> {
    let Some(provider) = change(|hub| Ok(providers::due_for_fetch(hub, id)))? else { return Ok(()) };
    let fetched = outcall::read(&provider).await;
    change(|hub| providers::note_fetch(hub, &provider, fetched))
}

async fn deliver(feed: FeedId) -> Result<()> {
    let Some((attempt, notices)) = change(|hub| Ok(deliver::start(&mut hub.context, feed)))? else {
        price::settle_job(0);
        return Ok(());
    };
    let argument = wire::encode(notices);
    price::settle_job(argument.len());

    let call = Call::bounded_wait(attempt.backend, NOTIFY_METHOD).change_timeout(TIMEOUT_SECONDS);
    let answer = call.take_raw_args(argument).await.ok();
    let conclude = if answer.as_deref().is_some_and(is_confirmation) { deliver::confirmed } else { deliver::failed };
    let result = change(|hub| {
        conclude(&mut hub.context, attempt);
        Ok(())
    });
    price::settle_callback(answer.map_or(LONGEST_REJECT, |answer| answer.len()));
    result
}

fn is_confirmation(answer: &[u8]) -> bool {
    answer.len() <= LONGEST_CONFIRMATION && wire::decode(answer) == Ok((Ok::<(), String>(()),))
}
