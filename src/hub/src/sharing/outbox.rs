//! The notices that wait for apps' backends.
//!
//! A feed is one backend at one origin, so an app that names another's backend holds up only its own
//! notices. A queued notice holds a key and never a value: the value is released when it is sent.

use super::request::FullKey;
use crate::{
    identity::{payer, person::Person},
    registry::salt::Salt,
    store::{
        budget::tallies::Tally,
        codec::{decode, encode},
        ids::{FeedId, PayerId},
        limits::{self, DAY, SECOND},
        schedule::Job,
        table::Holder,
        totals,
        transaction::Store,
    },
};
use attribute_hub_types::{
    Origin,
    api::{self, DeliveryStatus},
};
use candid::Principal;
use serde::{Deserialize, Serialize};
use std::ops::RangeInclusive;

const GIVE_UP_AFTER: u64 = 14 * DAY;

/// What a notice is about.
#[derive(Serialize, Deserialize, Clone, PartialEq)]
pub enum Topic {
    /// The value has changed or lapsed. Which of the two is found out at sending.
    Changed(FullKey),
    Revoked(FullKey),
    Erase,
}

/// Whom a notice is for.
#[derive(Clone, Copy)]
pub struct Recipient<'o> {
    pub backend: Principal,
    pub origin: &'o Origin,
    pub user: Principal,
}

/// A connection's note of its latest notice about one key, or about erasure.
#[derive(Serialize, Deserialize, Clone, PartialEq)]
pub struct Delivery {
    pub topic: Topic,
    feed: FeedId,
    sequence: u64,
    queued_at: u64,
    /// A confirmation does not rewrite this, for one can cover fifty people's connections. So `Pending`
    /// holds only while the notice is in the outbox.
    status: DeliveryStatus,
}

/// It names no anchor, so a request to erase can outlive one.
#[derive(Serialize, Deserialize)]
pub struct Queued {
    pub backend: Principal,
    pub origin: Origin,
    pub user: Principal,
    pub at: u64,
    pub topic: Topic,
}

/// It goes a day after the feed has emptied. Sequence numbers start from the clock, so none comes twice.
#[derive(Serialize, Deserialize, Default)]
pub struct Feed {
    last_sequence: u64,
    /// Attempts since the last confirmation.
    pub attempts: u32,
    /// Who queued the latest notice. They pay where a notice has outlived its anchor.
    #[serde(default)]
    pub latest_payer: Option<PayerId>,
    /// Nobody's budget allowed the usual next attempt. A new notice brings one.
    #[serde(default)]
    pub is_starved: bool,
    /// Its backend has confirmed a notice of this origin, and so takes it for its own.
    #[serde(default)]
    pub is_wanted: bool,
}

/// Queues a notice in place of any that still waits about the same key, so a connection has at most
/// one for each.
pub fn queue(person: &mut Person, to: Recipient, topic: Topic, deliveries: &mut Vec<Delivery>) {
    let (feed, payer, now) = (feed_id(person.salt(), to.backend, to.origin), payer::id(person), person.now());
    let store = person.store_mut();
    for replaced in deliveries.extract_if(.., |old| old.topic.key() == topic.key()) {
        // An earlier backend is still owed its request to erase.
        let is_still_owed = topic == Topic::Erase && replaced.feed != feed;
        if !is_still_owed && replaced.is_waiting(store) {
            remove(store, replaced.feed, replaced.sequence);
        }
    }

    let was_empty = sequences(store, feed, u64::MAX, 1).is_empty();
    let (sequence, was_starved) = update_feed(store, feed, |state| {
        state.last_sequence = (now / SECOND * 1_000_000).max(state.last_sequence + 1);
        state.latest_payer = Some(payer);
        (state.last_sequence, std::mem::take(&mut state.is_starved))
    });
    let queued =
        Queued { backend: to.backend, origin: to.origin.clone(), user: to.user, at: now, topic: topic.clone() };
    store.outbox.insert((feed.0, sequence), encode(&queued));
    totals::update(store, |totals| totals.notices += 1);
    deliveries.push(Delivery { topic, feed, sequence, queued_at: now, status: DeliveryStatus::Pending });

    // Any other feed is being sent or is backing off, and keeps its time.
    if was_empty || was_starved {
        let due = if queued.is_for_a_canister() {
            person.ledger().reserve(&limits::FEEDS_WOKEN, payer, Tally::FeedsWoken)
        } else {
            queued.given_up_at()
        };
        person.store_mut().schedule.set(Job::Deliver(feed), due);
    }
}

/// Takes the matching notices that still wait out of the outbox, and gives their topics.
pub fn cancel(store: &mut Store, deliveries: &mut Vec<Delivery>, matches: impl Fn(&Topic) -> bool) -> Vec<Topic> {
    let cancelled: Vec<Delivery> =
        deliveries.extract_if(.., |old| matches(&old.topic) && old.is_waiting(store)).collect();
    for delivery in &cancelled {
        remove(store, delivery.feed, delivery.sequence);
    }
    cancelled.into_iter().map(|delivery| delivery.topic).collect()
}

/// The oldest notices of a feed, each with its sequence number.
pub fn waiting(store: &Store, feed: FeedId, count: usize) -> Vec<(u64, Queued)> {
    let entries = store.outbox.range(notices_of(feed, u64::MAX), count);
    entries.into_iter().map(|((_, sequence), bytes)| (sequence, decode(&bytes))).collect()
}

/// The sequence numbers of a feed's oldest notices, no higher than `last`.
pub fn sequences(store: &Store, feed: FeedId, last: u64, count: usize) -> Vec<u64> {
    if last == 0 {
        return Vec::new();
    }
    store.outbox.keys(notices_of(feed, last), count).into_iter().map(|(_, sequence)| sequence).collect()
}

pub fn remove(store: &mut Store, feed: FeedId, sequence: u64) {
    store.outbox.remove((feed.0, sequence));
    totals::update(store, |totals| totals.notices -= 1);
}

pub fn feed(store: &Store, feed: FeedId) -> Feed {
    store.outbox.get(&(feed.0, 0)).map_or_else(Feed::default, |bytes| decode(&bytes))
}

pub fn update_feed<T>(store: &mut Store, id: FeedId, change: impl FnOnce(&mut Feed) -> T) -> T {
    let mut state = feed(store, id);
    let result = change(&mut state);
    store.outbox.insert((id.0, 0), encode(&state));
    result
}

pub fn forget_feed(store: &mut Store, feed: FeedId) {
    store.outbox.remove((feed.0, 0));
}

/// Salted, so that nobody can search for an origin whose feed collides with another's.
pub fn feed_id(salt: &Salt, backend: Principal, origin: &Origin) -> FeedId {
    FeedId(salt.tag("feed", &[backend.as_slice(), origin.as_str().as_bytes()]))
}

/// A canister is called. Any other backend polls.
pub fn is_canister(principal: Principal) -> bool {
    const OPAQUE_ID: u8 = 1;
    principal.as_slice().last() == Some(&OPAQUE_ID)
}

impl Topic {
    pub fn is_change(&self) -> bool {
        matches!(self, Self::Changed(_))
    }

    pub fn key(&self) -> Option<&FullKey> {
        match self {
            Self::Changed(key) | Self::Revoked(key) => Some(key),
            Self::Erase => None,
        }
    }
}

impl Delivery {
    pub fn describe(&self, store: &Store) -> api::Delivery {
        let has_left = self.status == DeliveryStatus::Pending && !self.is_waiting(store);
        api::Delivery {
            key: self.topic.key().map(FullKey::to_string),
            queued_at: self.queued_at,
            status: Some(if has_left { DeliveryStatus::Confirmed } else { self.status }),
        }
    }

    /// Does nothing unless it is the note of that notice.
    pub fn note_given_up(&mut self, feed: FeedId, sequence: u64) {
        if (self.feed, self.sequence) == (feed, sequence) {
            self.status = DeliveryStatus::GivenUp;
        }
    }

    fn is_waiting(&self, store: &Store) -> bool {
        self.status == DeliveryStatus::Pending && store.outbox.contains(&(self.feed.0, self.sequence))
    }
}

impl Queued {
    pub fn is_for_a_canister(&self) -> bool {
        is_canister(self.backend)
    }

    pub fn given_up_at(&self) -> u64 {
        self.at + GIVE_UP_AFTER
    }
}

/// Sequence 0 is the feed's own state.
fn notices_of(feed: FeedId, last: u64) -> RangeInclusive<(u64, u64)> {
    (feed.0, 1)..=(feed.0, last)
}
