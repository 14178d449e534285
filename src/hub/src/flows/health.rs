//! How the hub is doing, in counts that say nothing of any person.

use super::hub::Hub;
use crate::{registry::provider::config::Provider, store::totals};
use attribute_hub_types::api::DailyCaps;

pub struct Health {
    pub anchors: u64,
    pub providers: Vec<ProviderHealth>,
    pub waiting_notices: u64,
    pub pending_signatures: u64,
    /// Running, or waiting to be tried again.
    pub attempted_jobs: u64,
    pub parked_jobs: u64,
    /// For how long the first job has been due.
    pub job_delay: u64,
    pub caps: DailyCaps,
    pub used_today: DailyCaps,
}

pub struct ProviderHealth {
    pub issuer: String,
    pub signing_keys: u64,
    pub since_last_fetch: Option<u64>,
}

pub fn check(hub: &Hub) -> Health {
    let (store, now) = (&hub.context.store, hub.context.now());
    let totals = totals::get(store);
    let of_provider = |provider: &Provider| ProviderHealth {
        issuer: provider.issuer.clone(),
        signing_keys: provider.keys.ids().len() as u64,
        since_last_fetch: provider.keys.fetched_at.map(|time| now.saturating_sub(time)),
    };
    Health {
        anchors: totals.anchors_created - totals.anchors_deleted,
        providers: hub.context.registry.providers.iter().map(of_provider).collect(),
        waiting_notices: totals.notices,
        pending_signatures: hub.signatures.count() as u64,
        attempted_jobs: store.schedule.attempted_count(),
        parked_jobs: store.schedule.parked_count(),
        job_delay: store.schedule.due_by(now, 1).first().map_or(0, |(due, _)| now - due),
        caps: hub.context.ledger.caps,
        used_today: hub.context.ledger.used_today(),
    }
}
