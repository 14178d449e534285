//! What was granted, shared, refused or revoked, to whom and when. Keys, never values.

use crate::{
    identity::person::Person,
    store::{codec::is_default, limits, path::Kind, table::Table},
};
use attribute_hub_types::{
    Origin,
    api::{self, Action, HistoryEvent, HistoryPage},
};
use serde::{Deserialize, Serialize};

/// Numbered by [`position`].
const HISTORY: Table<u64, DatedEntry> = Table::new(Kind::History);
const PAGE: usize = 50;

/// All that one call did with one app or person. Each key is stored once.
#[derive(Serialize, Deserialize, Default, PartialEq)]
pub struct Entry {
    origin: Option<Origin>,
    person: Option<String>,
    keys: Vec<String>,
    /// Each with the positions in `keys` that it concerns.
    actions: Vec<(Action, Vec<u8>)>,
    #[serde(default, skip_serializing_if = "is_default")]
    method: Option<String>,
}

/// A repeat adds to `times`, so that an app which signs in daily does not push all else out.
#[derive(Serialize, Deserialize)]
struct DatedEntry {
    at: u64,
    times: u32,
    entry: Entry,
}

impl Entry {
    pub fn at_app(origin: &Origin) -> Self {
        Self { origin: Some(origin.clone()), ..Self::default() }
    }

    pub fn with_person(label: &str, origin: Option<&Origin>) -> Self {
        Self { origin: origin.cloned(), person: Some(label.to_owned()), ..Self::default() }
    }

    pub fn about_method(label: String) -> Self {
        Self { method: Some(label), ..Self::default() }
    }

    pub fn of(mut self, action: Action) -> Self {
        self.keys_of(action);
        self
    }

    pub fn add(&mut self, action: Action, key: &str) {
        let position = self.keys.iter().position(|known| known == key).unwrap_or_else(|| {
            self.keys.push(key.to_owned());
            self.keys.len() - 1
        });
        self.keys_of(action).push(u8::try_from(position).expect("one party has at most 50 keys"));
    }

    fn keys_of(&mut self, action: Action) -> &mut Vec<u8> {
        let position = self.actions.iter().position(|(known, _)| *known == action).unwrap_or_else(|| {
            self.actions.push((action, Vec::new()));
            self.actions.len() - 1
        });
        &mut self.actions[position].1
    }
}

/// Does nothing for an entry with no action.
pub fn record(person: &mut Person, entry: Entry) {
    if entry.actions.is_empty() {
        return;
    }
    let repeated = HISTORY.get(person, position(person.anchor.history_length)).filter(|last| last.entry == entry);
    let times = match repeated {
        Some(last) => last.times.saturating_add(1),
        None => {
            make_room(person);
            1
        }
    };
    let dated = DatedEntry { at: person.now(), times, entry };
    HISTORY.put(person, position(person.anchor.history_length), &dated);
}

pub fn list(person: &Person, cursor: Option<u64>) -> HistoryPage {
    let (entries, next) = HISTORY.page(person, cursor, PAGE, |_, dated| describe(person, dated));
    HistoryPage { entries, next }
}

fn make_room(person: &mut Person) {
    person.anchor.history_length += 1;
    if person.anchor.history_length > limits::HISTORY_ENTRIES {
        HISTORY.remove(person, position(person.anchor.history_length - limits::HISTORY_ENTRIES));
    }
}

fn describe(person: &Person, DatedEntry { at, times, entry }: DatedEntry) -> api::HistoryEntry {
    let mut events = Vec::new();
    for (action, positions) in &entry.actions {
        let keys: Vec<String> = positions.iter().map(|position| entry.keys[usize::from(*position)].clone()).collect();
        // A reply repeats a key for each action, and each of its bytes is charged for.
        person.add_effort(100 * keys.iter().map(|key| key.len() as u64).sum::<u64>());
        events.push(HistoryEvent { action: Some(*action), keys });
    }
    api::HistoryEntry {
        at,
        times,
        origin: entry.origin.map(|origin| origin.to_string()),
        person: entry.person,
        method: entry.method,
        events,
    }
}

/// Counts down, so that the newest entry comes first.
fn position(number: u32) -> u64 {
    (u32::MAX - number).into()
}
