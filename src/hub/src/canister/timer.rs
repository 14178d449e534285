//! Runs the stored schedule.

use super::{
    outcall,
    state::{change, with_state},
    wire,
};
use crate::{
    Hub, Result,
    anchor::review,
    limits::{MINUTE, SECOND},
    notice::delivery,
    openid::refresh,
    registry,
    storage::Job,
};
use attribute_hub_types::api::{Cause, NOTIFY_METHOD};
use candid::Principal;
use ic_cdk::{api::time, call::Call, futures::spawn};
use ic_cdk_timers::{TimerId, clear_timer, set_timer, set_timer_interval};
use std::{cell::Cell, time::Duration};

const JOBS_IN_A_TICK: usize = 50;
const PRUNED_IN_A_TICK: usize = 1000;
/// A job that traps, or whose answer an upgrade loses, runs again after this.
const LEASE: u64 = 2 * MINUTE;
const SALT_RETRY: u64 = 2 * SECOND;
/// In case the timer itself is lost, as when the hub was too low on cycles to run it.
const WATCHDOG: Duration = Duration::from_secs(3600);

thread_local! {
    static ARMED: Cell<Option<(u64, TimerId)>> = const { Cell::new(None) };
}

pub fn start_watchdog() {
    set_timer_interval(WATCHDOG, || async { tick() });
}

/// Sets the timer to the first job.
pub fn arm(hub: &Hub) {
    let first = hub.store.schedule.due_by(u64::MAX, 1).first().map(|(due, _)| *due);
    if ARMED.get().map(|(due, _)| due) == first {
        return;
    }
    disarm();
    if let Some(due) = first {
        ARMED.set(Some((due, set_timer(Duration::from_nanos(due.saturating_sub(time())), async { tick() }))));
    }
}

/// Makes the salt unless there is one.
pub async fn ensure_salt() -> Result<()> {
    if with_state(|state| state.hub.is_ready()) {
        return Ok(());
    }
    let answer = Call::bounded_wait(Principal::management_canister(), "raw_rand").await.ok();
    let random = answer.and_then(|answer| answer.candid::<Vec<u8>>().ok()?.try_into().ok());
    change(|hub| {
        match random {
            Some(random) => registry::set_salt(hub, random),
            None if hub.is_ready() => {}
            None => hub.store.schedule.set(Job::Salt, hub.now + SALT_RETRY),
        }
        Ok(hub.is_ready())
    })?
    .then_some(())
    .ok_or(Cause::NotReady)
}

fn disarm() {
    if let Some((_, timer)) = ARMED.take() {
        clear_timer(timer);
    }
}

/// Each job gets a message of its own, so that one which traps takes no other with it.
fn tick() {
    disarm();
    let leased = change(|hub| {
        hub.signatures.prune(hub.now, PRUNED_IN_A_TICK);
        let due = hub.store.schedule.due_by(hub.now, JOBS_IN_A_TICK);
        due.iter().for_each(|(_, job)| hub.store.schedule.set(*job, hub.now + LEASE));
        Ok(due)
    });
    for (_, job) in leased.unwrap_or_default() {
        // Spawned, so that a slow backend does not hold one of the timer library's few slots.
        set_timer(Duration::ZERO, async move { spawn(async move { drop(run(job).await) }) });
    }
    with_state(|state| arm(&state.hub));
}

/// A job that fails keeps its lease, or has set its own retry.
async fn run(job: Job) -> Result<()> {
    match job {
        Job::Salt => ensure_salt().await,
        Job::Keys(id) => {
            let provider =
                with_state(|state| state.hub.registry.providers.iter().find(|known| known.id() == id).cloned());
            let provider = provider.ok_or_else(|| Cause::not_found("provider"))?;
            let fetched = outcall::read(&provider).await;
            change(|hub| refresh::record(hub, &provider, fetched))
        }
        Job::Feed(feed) => deliver(feed).await,
        Job::Review(anchor) => change(|hub| review::run(hub, anchor)),
    }
}

async fn deliver(feed: u64) -> Result<()> {
    let Some(batch) = change(|hub| Ok(delivery::start(hub, feed)))? else { return Ok(()) };
    let call = Call::bounded_wait(batch.backend, NOTIFY_METHOD).change_timeout(delivery::TIMEOUT_SECONDS);
    let answer = call.take_raw_args(wire::encode(batch.notices)).await;
    let confirmed =
        answer.is_ok_and(|answer| matches!(wire::try_decode::<std::result::Result<(), String>>(&answer), Ok(Ok(()))));
    change(|hub| {
        if confirmed {
            delivery::confirmed(hub, feed, batch.last_sequence);
        } else {
            delivery::failed(hub, feed);
        }
        Ok(())
    })
}
