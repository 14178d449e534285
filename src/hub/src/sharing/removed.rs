//! What stays of an app that the person has removed. It shows what became of the request to erase,
//! keeps the app's principal known as an app's, and rules implicit consent out if the person returns.

use super::outbox::Delivery;
use crate::{
    identity::person::Person,
    store::{
        ids::{ConnectionId, FeedId},
        limits,
        path::Kind,
        table::{Holder, Table},
    },
};
use attribute_hub_types::{
    Origin,
    api::{ConnectionPage, RemovedConnection},
};
use serde::{Deserialize, Serialize};

const REMOVED: Table<ConnectionId, Removed> = Table::new(Kind::Removed);
const PAGE: usize = 100;

#[derive(Serialize, Deserialize)]
pub struct Removed {
    pub origin: Origin,
    pub removed_at: u64,
    pub erasure: Option<Delivery>,
}

pub fn list(person: &Person, cursor: Option<u64>) -> ConnectionPage<RemovedConnection> {
    let describe = |_, removed: Removed| RemovedConnection {
        origin: removed.origin.to_string(),
        removed_at: removed.removed_at,
        erasure: removed.erasure.map(|erasure| erasure.describe(person.store())),
    };
    let (connections, next) = REMOVED.page(person, cursor, PAGE, describe);
    ConnectionPage { connections, next }
}

pub(super) fn get(person: &Person, id: ConnectionId) -> Option<Removed> {
    REMOVED.get(person, id)
}

pub(super) fn put(person: &mut Person, id: ConnectionId, removed: &Removed) {
    REMOVED.put(person, id, removed);
}

pub(super) fn remove(person: &mut Person, id: ConnectionId) {
    REMOVED.remove(person, id);
}

pub(super) fn first(person: &Person) -> Option<(ConnectionId, Removed)> {
    REMOVED.first(person)
}

/// The one that has to go, if there are too many.
pub(super) fn surplus(person: &Person) -> Option<(ConnectionId, Removed)> {
    if REMOVED.count(person) <= limits::REMOVED_CONNECTIONS {
        return None;
    }
    REMOVED.all(person).into_iter().min_by_key(|(_, removed)| removed.removed_at)
}

pub(super) fn note_given_up(person: &mut Person, id: ConnectionId, feed: FeedId, sequence: u64) {
    if let Some(mut removed) = get(person, id)
        && let Some(erasure) = &mut removed.erasure
    {
        erasure.note_given_up(feed, sequence);
        put(person, id, &removed);
    }
}
