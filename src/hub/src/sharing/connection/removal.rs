//! Ending a connection. Its backend is asked to erase.

use super::{
    change::Connection,
    pseudonym::Pseudonym,
    record::{CONNECTIONS, ConnectionRecord, no_such_app},
};
use crate::{
    Result,
    identity::person::Person,
    sharing::{
        alias,
        outbox::{self, Delivery, Topic},
        removed::{self, Removed},
    },
    store::{event::AnchorEvent, ids::ConnectionId, path::Lookup, table::Holder},
};
use attribute_hub_types::Origin;

/// Removes the app that the person names, and gives its canonical origin.
pub fn remove(person: &mut Person, origin: &str) -> Result<Origin> {
    let origin = origin.parse::<Origin>()?.canonical();
    let id = Pseudonym::at(person, &origin).connection;
    let record = CONNECTIONS.get(person, id).ok_or_else(no_such_app)?;
    let erasure = close(person, id, record);
    removed::put(person, id, &Removed { origin: origin.clone(), removed_at: person.now(), erasure });
    person.anchor.connections -= 1;
    alias::note_removal(person, id);
    person.record(AnchorEvent::ConnectionRemoved { connection: id, origin: origin.clone() });
    Ok(origin)
}

/// Forgets the oldest removed app if there are too many, and gives its origin.
pub fn forget_surplus(person: &mut Person) -> Option<Origin> {
    let (id, oldest) = removed::surplus(person)?;
    forget(person, id, &oldest);
    person.anchor.forgot_removals = true;
    Some(oldest.origin)
}

/// For a deleted anchor: takes one connection or removed app away, and keeps nothing of it. False if
/// there was none left.
pub fn erase_one(person: &mut Person) -> bool {
    if let Some((id, record)) = CONNECTIONS.first(person) {
        unlink_user(person, &record.origin);
        close(person, id, record);
        return true;
    }
    let Some((id, removed)) = removed::first(person) else { return false };
    forget(person, id, &removed);
    true
}

/// Gives the note of the request to erase. That request covers whatever else the backend had yet to hear.
fn close(person: &mut Person, id: ConnectionId, record: ConnectionRecord) -> Option<Delivery> {
    let mut connection = Connection { pseudonym: Pseudonym::at(person, &record.origin), record, is_new: false };
    outbox::cancel(person.store_mut(), &mut connection.record.deliveries, |topic| *topic != Topic::Erase);
    connection.notify(person, Topic::Erase);
    CONNECTIONS.remove(person, id);
    connection.record.deliveries.into_iter().find(|delivery| delivery.topic == Topic::Erase)
}

fn forget(person: &mut Person, id: ConnectionId, removed: &Removed) {
    removed::remove(person, id);
    unlink_user(person, &removed.origin);
}

fn unlink_user(person: &mut Person, origin: &Origin) {
    let user = Pseudonym::at(person, origin).user();
    CONNECTIONS.unlink(person, Lookup::principal(user));
}
