//! Removing an app. A small record stays: it shows what became of the request to erase, keeps the
//! app's principal known as an app's, and rules implicit consent out if the person returns.

use super::connection::{Connection, Open};
use crate::{
    Result,
    anchor::Person,
    history::{self, Entry},
    limits,
    notice::{self, Delivery, Event},
    relation,
    signing::{pending::Scope, session},
    storage::{Kind, Lookup, Record},
};
use attribute_hub_types::{
    Origin,
    api::{Action, ConnectionPage, RemovedConnection},
};
use serde::{Deserialize, Serialize};

const PAGE: usize = 100;

#[derive(Serialize, Deserialize)]
pub struct Removed {
    origin: Origin,
    removed_at: u64,
    pub erasure: Option<Delivery>,
}

pub fn remove(person: &mut Person, origin: &str) -> Result<()> {
    let open = Open::existing(person, origin)?;
    let origin = open.connection.origin.clone();
    relation::end_where(person, |relation| relation.helps_with(&origin))?;
    session::end(person, |session| session.origin == origin);
    close(person, open);
    history::record(person, Entry::at_app(&origin).of(Action::Removed));

    let removed: Vec<(u64, Removed)> = person.read_all();
    if removed.len() > limits::REMOVED_CONNECTIONS
        && let Some((_, oldest)) = removed.iter().min_by_key(|(_, removed)| removed.removed_at)
    {
        forget(person, &oldest.origin)?;
        // Their issuer could no longer withdraw them.
        for claim in person.stored_claims() {
            if claim.offered().is_some_and(|offered| offered.app == oldest.origin) {
                person.delete_claim(&claim);
            }
        }
        person.anchor.forgot_removals = true;
    }
    Ok(())
}

pub fn list(person: &Person, cursor: Option<u64>) -> ConnectionPage<RemovedConnection> {
    let (page, next) = person.read_page::<Removed>(cursor, PAGE);
    let describe = |(_, removed): (u64, Removed)| RemovedConnection {
        origin: removed.origin.to_string(),
        removed_at: removed.removed_at,
        erasure: removed.erasure.map(|erasure| erasure.describe()),
    };
    ConnectionPage { connections: page.into_iter().map(describe).collect(), next }
}

/// For an anchor that is being deleted: asks every backend to erase, and keeps nothing.
pub fn forget_all(person: &mut Person) -> Result<()> {
    for open in Open::all(person)? {
        close(person, open);
    }
    person.read_all::<Removed>().into_iter().try_for_each(|(_, removed)| forget(person, &removed.origin))
}

fn close(person: &mut Person, mut open: Open) {
    // Erasing covers whatever else was waiting.
    notice::cancel(person.hub, &mut open.connection.deliveries, |event| *event != Event::Erase);
    open.notify(person, Event::Erase);
    let Open { app, connection, .. } = open;
    let erasure = connection.deliveries.into_iter().find(|delivery| delivery.event == Event::Erase);
    person.erase::<Connection>(app.id);
    person.write(app.id, &Removed { origin: connection.origin, removed_at: person.now(), erasure });
    person.anchor.connections -= 1;
    person.hub.signatures.withdraw(person.number, Scope::App(app.id));
}

fn forget(person: &mut Person, origin: &Origin) -> Result<()> {
    let app = person.app(origin)?;
    person.erase::<Removed>(app.id);
    person.unindex(Lookup::principal(app.user()));
    Ok(())
}

impl Record for Removed {
    const KIND: Kind = Kind::Removed;
}
