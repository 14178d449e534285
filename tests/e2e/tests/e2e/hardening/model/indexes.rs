//! The stable structures, checked against each other.

use attribute_hub::{
    flows::hub::Hub,
    identity::person::Person,
    store::{
        audit,
        ids::{AnchorNumber, FeedId},
        path::{Kind, RecordPath},
        schedule::Job,
        totals,
    },
};
use std::collections::BTreeSet;

pub fn check(hub: &mut Hub) {
    let store = &hub.context.store;
    let records: BTreeSet<RecordPath> = audit::records(store, 1, u64::MAX).into_iter().map(|(key, _)| key).collect();
    let anchors: BTreeSet<u64> = records.iter().filter(|key| key.kind == Kind::Anchor).map(|key| key.anchor).collect();
    let totals = totals::get(store);
    assert!(records.iter().all(|key| anchors.contains(&key.anchor)));
    assert_eq!(anchors.len() as u64, totals.anchors_created - totals.anchors_deleted);

    assert!(store.login_table.anchors().all(|anchor| anchors.contains(&anchor)));

    // A removed app's principal still leads to the place of its connection.
    let as_indexed = |key: &RecordPath| RecordPath {
        kind: if key.kind == Kind::Removed { Kind::Connection } else { key.kind },
        ..*key
    };
    let targets: BTreeSet<RecordPath> = audit::index(store).into_iter().map(|(_, target)| target).collect();
    assert!(targets.is_subset(&records.iter().map(as_indexed).collect()));
    let indexed =
        [Kind::Account, Kind::Authenticator, Kind::Connection, Kind::Removed, Kind::Session, Kind::EmailCheck];
    assert!(records.iter().filter(|key| indexed.contains(&key.kind)).all(|key| targets.contains(&as_indexed(key))));

    let outbox = audit::outbox(store);
    assert_eq!(outbox.iter().filter(|((_, sequence), _)| *sequence > 0).count() as u64, totals.notices);
    assert!(outbox.iter().all(|((feed, _), _)| store.schedule.due_at(Job::Deliver(FeedId(*feed))).is_some()));
    for (time, job) in store.schedule.due_by(u64::MAX, usize::MAX) {
        assert_eq!(store.schedule.due_at(job), Some(time));
        assert!(!matches!(job, Job::Review(anchor) if !anchors.contains(&anchor.0)));
    }
    for anchor in anchors {
        let person = Person::open(&mut hub.context, AnchorNumber(anchor)).unwrap();
        let connections = records.iter().filter(|key| (key.anchor, key.kind) == (anchor, Kind::Connection));
        assert_eq!(connections.count(), person.anchor.connections as usize);
    }
}
