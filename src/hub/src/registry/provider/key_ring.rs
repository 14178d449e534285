//! The signing keys that the hub holds for a provider, from one fetch to the next.

use super::key_set::PublishedKey;
use crate::{
    Result,
    store::limits::{self, Bucket, DAY, HOUR, MINUTE},
};
use attribute_hub_types::api::Cause;
use serde::{Deserialize, Serialize};
use std::cell::OnceCell;
use token_signature::Verifier;

/// A rotation is noticed at once through an unknown `kid`, so the timer only has to retire keys.
const FETCH_INTERVAL: u64 = 3 * HOUR;
/// Microsoft's servers drop a key and bring it back, so a missing key is kept this long.
const GRACE: u64 = DAY;
/// After this many failed fetches in a row, which take about a week, the timer stops trying.
const MOST_FAILURES: u32 = 64;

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

    /// Takes in the outcome of a fetch.
    pub fn note_fetch(&mut self, outcome: std::result::Result<Vec<PublishedKey>, String>, now: u64) {
        match outcome {
            Ok(published) => {
                self.merge(published, now);
                self.fetched_at = Some(now);
                self.failure = None;
                self.failures = 0;
            }
            Err(reason) => {
                self.failure = Some(reason);
                self.failures = self.failures.saturating_add(1);
            }
        }
    }

    /// `None` once the provider has failed for so long that the operator has to look into it.
    pub fn next_fetch(&self, now: u64) -> Option<u64> {
        match (self.failures, self.fetched_at) {
            (0, None) => Some(now),
            (0, Some(fetched_at)) => Some(fetched_at + FETCH_INTERVAL),
            (MOST_FAILURES.., _) => None,
            (failures, _) => Some(now + limits::back_off(failures, MINUTE, FETCH_INTERVAL)),
        }
    }

    /// Lets the waits start from the shortest again.
    pub fn forget_failures(&mut self) {
        self.failures = 0;
    }

    /// Uses up one of the refreshes that an unknown `kid` may cause, if `pay` agrees too.
    pub fn take_refresh(&mut self, now: u64, pay: impl FnOnce() -> Result<()>) -> Result<()> {
        let mut refreshes = self.refreshes;
        limits::KEY_REFRESHES.take(&mut refreshes, now)?;
        pay()?;
        self.refreshes = refreshes;
        Ok(())
    }

    /// Appends the older keys whose id is still free, and takes out what an admin dropped.
    fn keep(&mut self, older: impl Iterator<Item = KnownKey>) {
        let newer = self.ids();
        self.keys.extend(older.filter(|key| !newer.contains(&key.published.id)));
        let is_dropped = |key: &KnownKey| self.dropped.iter().any(|dropped| dropped.material == key.published.material);
        self.keys.retain(|key| !is_dropped(key));
        self.keys.truncate(2 * limits::PROVIDER_KEYS.max);
    }
}

impl KnownKey {
    pub fn verifier(&self) -> Option<&Verifier> {
        self.verifier.get_or_init(|| self.published.material.verifier()).as_ref()
    }
}
