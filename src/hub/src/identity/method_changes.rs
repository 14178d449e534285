//! The latest ways in that were added or removed. The history has them too, but whoever got in could
//! push them out of that with other entries.

use super::person::Person;
use crate::store::{event::AnchorEvent, limits, path::Kind, table::Table};
use attribute_hub_types::api::MethodChange;

const CHANGES: Table<(), Vec<MethodChange>> = Table::new(Kind::MethodChanges);

/// The newest first.
pub fn list(person: &Person) -> Vec<MethodChange> {
    CHANGES.get(person, ()).unwrap_or_default()
}

pub(super) fn note(person: &mut Person, change: MethodChange) {
    person.record(AnchorEvent::MethodsChanged { added: change.added, label: change.label.clone() });
    let mut changes = list(person);
    changes.insert(0, change);
    changes.truncate(limits::METHOD_CHANGES);
    CHANGES.put(person, (), &changes);
}
