//! The outbox of notices to apps' backends.
//!
//! A feed is one backend at one origin, so an app that names another's backend holds up only its own
//! notices. A queued notice holds a key and never a value: the value is released when it is sent.

pub mod delivery;

use crate::{
    Hub,
    limits::{DAY, SECOND},
    secret::short_id,
    storage::{self, Job},
};
use attribute_hub_types::{
    Origin,
    api::{self, DeliveryStatus},
};
use candid::Principal;
use serde::{Deserialize, Serialize};

const GIVE_UP_AFTER: u64 = 14 * DAY;

#[derive(Serialize, Deserialize, Clone, PartialEq)]
pub enum Event {
    /// The value has changed or lapsed. Which of the two is found out at sending.
    Changed(String),
    Revoked(String),
    Erase,
}

/// A connection's note of its latest notice about one key, or about erasure.
#[derive(Serialize, Deserialize, Clone, PartialEq)]
pub struct Delivery {
    pub event: Event,
    feed: u64,
    sequence: u64,
    queued_at: u64,
    status: DeliveryStatus,
}

/// It names no anchor, so a request to erase can outlive one.
#[derive(Serialize, Deserialize)]
struct Queued {
    backend: Principal,
    origin: Origin,
    user: Principal,
    at: u64,
    event: Event,
}

/// It goes a day after the feed has emptied. Sequence numbers start from the clock, so none comes twice.
#[derive(Serialize, Deserialize, Default)]
struct Feed {
    last_sequence: u64,
    /// Attempts since the last confirmation.
    attempts: u32,
}

/// Queues a notice in place of any that still waits about the same key, so a connection has at most
/// one for each.
pub fn queue(
    hub: &mut Hub,
    backend: Principal,
    origin: &Origin,
    user: Principal,
    event: Event,
    deliveries: &mut Vec<Delivery>,
) {
    let (feed, earliest) = (feed_id(hub, backend, origin), hub.now / SECOND * 1_000_000);
    // An earlier backend is still owed its request to erase.
    deliveries.retain(|old| !(old.event == Event::Erase && event == Event::Erase && old.feed != feed));
    cancel(hub, deliveries, |old| old.key() == event.key());
    deliveries.retain(|old| old.event.key() != event.key());
    let is_first = waiting(hub, feed, 1).is_empty();
    let sequence = update_feed(hub, feed, |state| {
        state.last_sequence = earliest.max(state.last_sequence + 1);
        state.last_sequence
    });
    let queued = Queued { backend, origin: origin.clone(), user, at: hub.now, event: event.clone() };
    hub.store.outbox.insert((feed, sequence), storage::encode(&queued));
    hub.store.update_totals(|totals| totals.notices += 1);
    deliveries.push(Delivery { event, feed, sequence, queued_at: hub.now, status: DeliveryStatus::Pending });
    // A feed that holds other notices is being sent or is backing off, and keeps its time.
    if is_first {
        hub.store.schedule.set(Job::Feed(feed), queued.first_due());
    }
}

/// Takes the matching notices that still wait out of the outbox, and gives their events.
pub fn cancel(hub: &mut Hub, deliveries: &mut Vec<Delivery>, matches: impl Fn(&Event) -> bool) -> Vec<Event> {
    let cancelled = deliveries.extract_if(.., |old| old.status == DeliveryStatus::Pending && matches(&old.event));
    let unqueue = |old: Delivery| {
        unqueue(hub, old.feed, old.sequence);
        old.event
    };
    cancelled.map(unqueue).collect()
}

impl Event {
    fn key(&self) -> Option<&String> {
        match self {
            Self::Changed(key) | Self::Revoked(key) => Some(key),
            Self::Erase => None,
        }
    }
}

impl Delivery {
    pub fn describe(&self) -> api::Delivery {
        api::Delivery { key: self.event.key().cloned(), queued_at: self.queued_at, status: Some(self.status) }
    }
}

impl Queued {
    /// Any other backend polls.
    fn is_for_a_canister(&self) -> bool {
        const OPAQUE_ID: u8 = 1;
        self.backend.as_slice().last() == Some(&OPAQUE_ID)
    }

    fn first_due(&self) -> u64 {
        if self.is_for_a_canister() { self.at } else { self.at + GIVE_UP_AFTER }
    }
}

/// Salted, so that nobody can search for an origin whose feed collides with another's.
fn feed_id(hub: &Hub, backend: Principal, origin: &Origin) -> u64 {
    hub.salt().map_or(0, |salt| short_id(&salt.derive("feed", &[backend.as_slice(), origin.as_str().as_bytes()])))
}

fn update_feed<T>(hub: &mut Hub, feed: u64, update: impl FnOnce(&mut Feed) -> T) -> T {
    let mut state = hub.store.outbox.get(&(feed, 0)).map_or_else(Feed::default, |bytes| storage::decode(&bytes));
    let result = update(&mut state);
    hub.store.outbox.insert((feed, 0), storage::encode(&state));
    result
}

/// The oldest notices of a feed.
fn waiting(hub: &Hub, feed: u64, count: usize) -> Vec<(u64, Queued)> {
    let entries = hub.store.outbox.range((feed, 1)..=(feed, u64::MAX), count);
    entries.into_iter().map(|((_, sequence), bytes)| (sequence, storage::decode(&bytes))).collect()
}

fn unqueue(hub: &mut Hub, feed: u64, sequence: u64) {
    hub.store.outbox.remove((feed, sequence));
    hub.store.update_totals(|totals| totals.notices -= 1);
}
