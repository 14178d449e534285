//! The keys that the hub holds for a provider, from one fetch to the next.

use super::{
    discovery::Discovery,
    key_set::PublishedKey,
    provider::{self, Provider},
    signature::Verifier,
};
use crate::{
    Hub, Result,
    limits::{self, Bucket, DAY, HOUR, MINUTE},
    storage::Job,
};
use attribute_hub_types::api::Cause;
use serde::{Deserialize, Serialize};
use std::cell::OnceCell;

/// A rotation is noticed at once through an unknown `kid`, so the timer only has to retire keys.
const FETCH_INTERVAL: u64 = 3 * HOUR;
/// Microsoft's servers drop a key and bring it back, so a missing key is kept this long.
const GRACE: u64 = DAY;

#[derive(Serialize, Deserialize, Clone, Default)]
pub struct KeyRing {
    /// The most recently seen first.
    keys: Vec<KnownKey>,
    /// Dropped by an admin. They stay out even while the provider publishes them.
    dropped: Vec<PublishedKey>,
    pub fetched_at: Option<u64>,
    pub failure: Option<String>,
    failures: u32,
    refreshes: Bucket,
}

#[derive(Serialize, Deserialize, Clone)]
pub struct KnownKey {
    pub published: PublishedKey,
    last_seen: u64,
    #[serde(skip)]
    verifier: OnceCell<Option<Verifier>>,
}

/// What came of reading a provider.
pub struct Fetched {
    pub discovery: Option<Discovery>,
    pub keys: std::result::Result<Vec<PublishedKey>, String>,
}

impl KeyRing {
    pub fn keys(&self) -> &[KnownKey] {
        &self.keys
    }

    pub fn ids(&self) -> Vec<String> {
        let ids: std::collections::BTreeSet<&String> = self.keys.iter().map(|key| &key.published.id).collect();
        ids.into_iter().cloned().collect()
    }

    /// Adds a published set. Only a set that was read retires keys, so an outage locks nobody out.
    pub fn merge(&mut self, published: Vec<PublishedKey>, now: u64) {
        let fresh =
            published.into_iter().map(|published| KnownKey { published, last_seen: now, verifier: OnceCell::new() });
        let older = std::mem::replace(&mut self.keys, fresh.collect());
        self.keep(older.into_iter().filter(|key| key.last_seen + GRACE > now));
    }

    /// Takes over from the ring of the provider's earlier settings.
    pub fn inherit(&mut self, older: Self, same_source: bool) {
        // An install argument that is repeated holds seed keys which the provider may have retired since.
        if same_source && self.fetched_at.is_none() && older.fetched_at.is_some() {
            *self = older;
            return;
        }
        self.dropped = older.dropped;
        let retired_before = self.fetched_at.map_or(0, |time| time.saturating_sub(GRACE));
        self.keep(older.keys.into_iter().filter(|key| same_source && key.last_seen > retired_before));
    }

    pub fn drop_key(&mut self, id: &str) -> Result<()> {
        let dropped: Vec<KnownKey> = self.keys.extract_if(.., |key| key.published.id == id).collect();
        if dropped.is_empty() {
            return Err(Cause::not_found("key of this provider"));
        }
        self.dropped.splice(..0, dropped.into_iter().map(|key| key.published));
        self.dropped.truncate(2 * limits::PROVIDER_KEYS.max);
        Ok(())
    }

    pub fn next_fetch(&self, now: u64) -> u64 {
        match (self.failures, self.fetched_at) {
            (0, None) => now,
            (0, Some(fetched_at)) => fetched_at + FETCH_INTERVAL,
            (failures, _) => now + limits::back_off(failures, MINUTE, FETCH_INTERVAL),
        }
    }

    /// Appends the older keys whose id is still free, and takes out what an admin dropped.
    fn keep(&mut self, older: impl Iterator<Item = KnownKey>) {
        let newer = self.ids();
        self.keys.extend(older.filter(|key| !newer.contains(&key.published.id)));
        self.keys.retain(|key| self.dropped.iter().all(|dropped| dropped.material != key.published.material));
        self.keys.truncate(2 * limits::PROVIDER_KEYS.max);
    }
}

impl KnownKey {
    pub fn verifier(&self) -> Option<&Verifier> {
        self.verifier.get_or_init(|| self.published.material.verifier()).as_ref()
    }
}

impl Provider {
    pub fn take_in(&mut self, fetched: Fetched, now: u64) {
        let completed = fetched.discovery.map_or(Ok(()), |discovery| self.complete(&discovery));
        let ring = &mut self.keys;
        match completed.and(fetched.keys) {
            Ok(published) => {
                ring.merge(published, now);
                (ring.fetched_at, ring.failure, ring.failures) = (Some(now), None, 0);
            }
            Err(reason) => (ring.failure, ring.failures) = (Some(reason), ring.failures.saturating_add(1)),
        }
    }
}

/// Stores what was fetched for `asked`, unless an admin has pointed the provider elsewhere meanwhile.
pub fn record(hub: &mut Hub, asked: &Provider, fetched: Fetched) -> Result<()> {
    let now = hub.now;
    let next = provider::update(hub, &asked.issuer, |provider| {
        if provider.jwks_uri == asked.jwks_uri {
            provider.take_in(fetched, now);
        }
        Ok(provider.keys.next_fetch(now))
    })?;
    hub.store.schedule.set(Job::Keys(asked.id()), next);
    Ok(())
}

/// Uses up one of the refreshes that an unknown `kid` may cause, and gives the provider to read.
pub fn take_refresh(hub: &mut Hub, issuer: &str) -> Result<Provider> {
    let now = hub.now;
    provider::update(hub, issuer, |provider| {
        limits::KEY_REFRESHES.take(&mut provider.keys.refreshes, now)?;
        Ok(provider.clone())
    })
}
