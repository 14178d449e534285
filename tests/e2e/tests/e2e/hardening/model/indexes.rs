//! The stable structures, checked against each other.

use attribute_hub::{
    Hub,
    anchor::Person,
    consent::connection::Open,
    storage::{Job, Kind, Lookup, RecordKey},
};
use std::collections::BTreeSet;

pub fn check(hub: &mut Hub) {
    let store = &hub.store;
    let records: BTreeSet<RecordKey> =
        store.records.range(RecordKey::of_anchors(1, u64::MAX), usize::MAX).into_iter().map(|(key, _)| key).collect();
    let anchors: BTreeSet<u64> = records.iter().filter(|key| key.kind == Kind::Anchor).map(|key| key.anchor).collect();
    let totals = store.totals();
    assert!(records.iter().all(|key| anchors.contains(&key.anchor)));
    assert_eq!(anchors.len() as u64, totals.anchors_created - totals.anchors_deleted);

    assert!(store.logins.anchors().all(|anchor| anchors.contains(&anchor)));

    // A removed app's principal still leads to the place of its connection.
    let as_indexed = |key: &RecordKey| RecordKey {
        kind: if key.kind == Kind::Removed { Kind::Connection } else { key.kind },
        ..*key
    };
    let targets: BTreeSet<RecordKey> =
        store.index.range(Lookup::FIRST..=Lookup::LAST, usize::MAX).into_iter().map(|(_, target)| target).collect();
    assert!(targets.is_subset(&records.iter().map(as_indexed).collect()));
    let indexed = [Kind::Account, Kind::Key, Kind::Connection, Kind::Removed, Kind::Session, Kind::EmailCheck];
    assert!(records.iter().filter(|key| indexed.contains(&key.kind)).all(|key| targets.contains(&as_indexed(key))));

    let outbox = store.outbox.range((0, 0)..=(u64::MAX, u64::MAX), usize::MAX);
    assert_eq!(outbox.iter().filter(|((_, sequence), _)| *sequence > 0).count() as u64, totals.notices);
    assert!(outbox.iter().all(|((feed, _), _)| store.schedule.due_at(Job::Feed(*feed)).is_some()));
    for (time, job) in store.schedule.due_by(u64::MAX, usize::MAX) {
        assert_eq!(store.schedule.due_at(job), Some(time));
        assert!(!matches!(job, Job::Review(anchor) if !anchors.contains(&anchor)));
    }
    for anchor in anchors {
        let person = Person::open(hub, anchor).unwrap();
        assert_eq!(Open::all(&person).unwrap().len(), person.anchor.connections as usize);
    }
}
