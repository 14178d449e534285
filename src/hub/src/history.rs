//! What was granted, shared, refused or revoked, to whom and when. Keys, never values.

use crate::{
    anchor::Person,
    limits,
    storage::{Kind, Record},
};
use attribute_hub_types::{
    Origin,
    api::{self, Action, HistoryEvent, HistoryPage},
};
use serde::{Deserialize, Serialize};

const PAGE: usize = 50;

/// All that one call did with one app or person. Each key is stored once.
#[derive(Serialize, Deserialize, Default, PartialEq)]
pub struct Entry {
    origin: Option<Origin>,
    person: Option<String>,
    keys: Vec<String>,
    /// Each with the positions in `keys` that it concerns.
    events: Vec<(Action, Vec<u8>)>,
}

/// A repeat adds to `times`, so that an app which signs in daily does not push all else out.
#[derive(Serialize, Deserialize)]
struct Stored {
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

    pub fn of(mut self, action: Action) -> Self {
        self.event(action);
        self
    }

    pub fn add(&mut self, action: Action, key: &str) {
        let position = self.keys.iter().position(|known| known == key).unwrap_or_else(|| {
            self.keys.push(key.to_owned());
            self.keys.len() - 1
        });
        self.event(action).push(u8::try_from(position).expect("one party has at most 50 keys"));
    }

    fn event(&mut self, action: Action) -> &mut Vec<u8> {
        let position = self.events.iter().position(|(known, _)| *known == action).unwrap_or_else(|| {
            self.events.push((action, Vec::new()));
            self.events.len() - 1
        });
        &mut self.events[position].1
    }
}

/// Does nothing for an entry with no event.
pub fn record(person: &mut Person, entry: Entry) {
    if entry.events.is_empty() {
        return;
    }
    let mut stored = Stored { at: person.now(), times: 1, entry };
    let length = person.anchor.history_length;
    match person.read::<Stored>(id(length)).filter(|last| last.entry == stored.entry) {
        Some(last) => stored.times = last.times.saturating_add(1),
        None => {
            person.anchor.history_length += 1;
            if length >= limits::HISTORY_ENTRIES {
                person.erase::<Stored>(id(length + 1 - limits::HISTORY_ENTRIES));
            }
        }
    }
    person.write(id(person.anchor.history_length), &stored);
}

pub fn list(person: &Person, cursor: Option<u64>) -> HistoryPage {
    let (page, next) = person.read_page::<Stored>(cursor, PAGE);
    let describe = |(_, Stored { at, times, entry }): (u64, Stored)| {
        let event = |(action, positions): &(Action, Vec<u8>)| HistoryEvent {
            action: Some(*action),
            keys: positions.iter().map(|position| entry.keys[usize::from(*position)].clone()).collect(),
        };
        let events = entry.events.iter().map(event).collect();
        api::HistoryEntry {
            at,
            times,
            origin: entry.origin.map(|origin| origin.to_string()),
            person: entry.person,
            events,
        }
    };
    HistoryPage { entries: page.into_iter().map(describe).collect(), next }
}

/// Counts down, so that the newest entry comes first.
fn id(number: u32) -> u32 {
    u32::MAX - number
}

impl Record for Stored {
    const KIND: Kind = Kind::History;
}
