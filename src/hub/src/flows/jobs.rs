//! Starting the jobs that are due, and what the operator can do about those that do not end.

use super::{access::admit_staff, hub::Hub};
use crate::{
    Result,
    registry::salt,
    sharing::signing::pending::MOST_DROPPED,
    store::{
        limits::{self, MINUTE, SECOND},
        schedule::Job,
    },
};
use attribute_hub_types::api::{ParkedJob, RestartedJobs, Workload};
use candid::Principal;

const JOBS_IN_A_TICK: usize = 50;
/// The most parked jobs that one call lists or restarts.
const PARKED_AT_ONCE: usize = 100;

/// The jobs to run now, the longest due first. Each has been counted as an attempt.
pub fn lease_due(hub: &mut Hub) -> Vec<Job> {
    let now = hub.context.now();
    hub.signatures.prune(now, MOST_DROPPED);
    hub.context.store.schedule.lease(now, JOBS_IN_A_TICK)
}

/// Sets the salt, unless there is one.
pub fn set_salt(hub: &mut Hub, random: [u8; 32]) {
    salt::set_once(&mut hub.context.registry.salt, &mut hub.context.store, random);
}

/// Nobody can sign in without the salt, so the waits between attempts are short.
pub fn end_salt_attempt(hub: &mut Hub) {
    let (is_ready, store) = (hub.is_ready(), &mut hub.context.store);
    if is_ready {
        return store.schedule.finish(Job::Salt, None);
    }
    let wait = limits::back_off(store.schedule.attempts(Job::Salt), SECOND, MINUTE);
    store.schedule.retry_at(Job::Salt, store.now + wait);
}

pub fn get_workload(hub: &mut Hub, caller: Principal) -> Result<Workload> {
    admit_staff(hub, caller)?;
    let (context, schedule) = (&hub.context, &hub.context.store.schedule);
    let describe = |(job, parked_at): (Job, u64)| {
        let provider = if let Job::FetchKeys(id) = job { context.registry.providers.by_id(id) } else { None };
        ParkedJob { kind: job.name().to_owned(), parked_at, provider: provider.map(|provider| provider.issuer.clone()) }
    };
    Ok(Workload {
        caps: context.ledger.caps,
        used_today: context.ledger.used_today(),
        parked_jobs: schedule.parked_count(),
        first_parked: schedule.parked(PARKED_AT_ONCE).into_iter().map(describe).collect(),
    })
}

pub fn restart_parked(hub: &mut Hub, caller: Principal) -> Result<RestartedJobs> {
    let staff = admit_staff(hub, caller)?;
    let (store, providers) = (&mut hub.context.store, &mut hub.context.registry.providers);
    let mut restarted = 0;
    for (job, _) in store.schedule.parked(PARKED_AT_ONCE) {
        if let Job::FetchKeys(id) = job {
            providers.forget_failures(store, id);
        }
        store.schedule.finish(job, Some(store.now));
        restarted += 1;
        if store.effort.slice_is_used_up() {
            break;
        }
    }
    let still_parked = store.schedule.parked_count() - restarted;
    if restarted > 0 {
        hub.context.log(staff.id, "restart_jobs", serde_json::json!({ "restarted": restarted }));
    }
    Ok(RestartedJobs { restarted, still_parked })
}
