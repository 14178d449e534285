//! Getting notices out of the outbox: sent to a canister, or polled by any other backend.

use super::{Delivery, Event, GIVE_UP_AFTER, Queued, feed_id, unqueue, update_feed, waiting};
use crate::{
    Hub, Result,
    consent::{
        connection::{self, Connection},
        grant,
        release::release_with_levels,
        removal::Removed,
        request::Want,
    },
    limits::{self, DAY, HOUR, SECOND},
    storage::Job,
};
use attribute_hub_types::{
    Origin,
    api::{ConfirmNotices, DeliveryStatus, Notice, NoticeEvent, Notices},
};
use candid::Principal;

const BATCH: usize = 50;
/// The longest that a backend can hold up a stop of the hub.
pub const TIMEOUT_SECONDS: u32 = 30;

pub struct Batch {
    pub backend: Principal,
    pub notices: Notices,
    pub last_sequence: u64,
}

/// What to send for a feed now. The retry is scheduled before the call is made, so nothing stays
/// stuck if its answer is lost to a trap or an upgrade.
pub fn start(hub: &mut Hub, feed: u64) -> Option<Batch> {
    let (now, mut queued) = (hub.now, waiting(hub, feed, BATCH));
    if queued.is_empty() {
        hub.store.outbox.remove((feed, 0));
        hub.store.schedule.cancel(Job::Feed(feed));
        return None;
    }
    let overdue: Vec<(u64, Queued)> = queued.extract_if(.., |(_, notice)| notice.at + GIVE_UP_AFTER <= now).collect();
    let sendable = overdue.is_empty() && queued.first().is_some_and(|(_, first)| first.is_for_a_canister());
    if !sendable {
        close(hub, feed, overdue, DeliveryStatus::GivenUp);
        return None;
    }
    let attempts = update_feed(hub, feed, |state| {
        state.attempts = state.attempts.saturating_add(1);
        state.attempts
    });
    hub.store.schedule.set(Job::Feed(feed), now + u64::from(TIMEOUT_SECONDS) * SECOND + back_off(attempts));
    let ((_, first), (last_sequence, _)) = (queued.first()?, queued.last()?);
    let (backend, origin, last_sequence) = (first.backend, first.origin.to_string(), *last_sequence);
    Some(Batch { backend, notices: Notices { origin, notices: notices(hub, queued) }, last_sequence })
}

pub fn failed(hub: &mut Hub, feed: u64) {
    let attempts = update_feed(hub, feed, |state| state.attempts);
    hub.store.schedule.set(Job::Feed(feed), hub.now + back_off(attempts));
}

pub fn confirmed(hub: &mut Hub, feed: u64, last_sequence: u64) {
    let mut done = waiting(hub, feed, BATCH);
    done.retain(|(sequence, _)| *sequence <= last_sequence);
    // Anyone can name a feed of their own, and must not leave a record by it.
    if !done.is_empty() {
        update_feed(hub, feed, |state| state.attempts = 0);
        close(hub, feed, done, DeliveryStatus::Confirmed);
    }
}

pub fn poll(hub: &mut Hub, backend: Principal, origin: &str) -> Result<Notices> {
    let origin = origin.parse::<Origin>()?.canonical();
    let queued = waiting(hub, feed_id(hub, backend, &origin), BATCH);
    Ok(Notices { origin: origin.to_string(), notices: notices(hub, queued) })
}

pub fn confirm_polled(hub: &mut Hub, backend: Principal, confirm: ConfirmNotices) -> Result<()> {
    let origin = confirm.origin.parse::<Origin>()?.canonical();
    confirmed(hub, feed_id(hub, backend, &origin), confirm.sequence);
    Ok(())
}

fn back_off(attempts: u32) -> u64 {
    limits::back_off(attempts, 5 * SECOND, 6 * HOUR)
}

fn notices(hub: &mut Hub, queued: Vec<(u64, Queued)>) -> Vec<Notice> {
    let notice = |(sequence, queued): (u64, Queued)| {
        let event = match &queued.event {
            Event::Changed(key) => {
                current(hub, &queued, key).unwrap_or_else(|| NoticeEvent::Lapsed { key: key.clone() })
            }
            Event::Revoked(key) => NoticeEvent::Revoked { key: key.clone() },
            Event::Erase => NoticeEvent::Erase,
        };
        Notice { sequence, user: queued.user, at: queued.at, event: Some(event) }
    };
    queued.into_iter().map(notice).collect()
}

/// Consent is checked now, not when the notice was queued.
fn current(hub: &mut Hub, queued: &Queued, key: &str) -> Option<NoticeEvent> {
    let (person, _, connection) = connection::of_backend(hub, queued.backend, queued.user).ok()?;
    grant::find(&connection.grants, key).filter(|grant| grant.follows)?;
    let (key, value, level) = release_with_levels(&person, &connection.grants, &[Want::plain(key)]).pop()?;
    Some(NoticeEvent::Changed { key, value, level })
}

/// Takes notices out with their outcome, and schedules the rest of the feed.
fn close(hub: &mut Hub, feed: u64, done: Vec<(u64, Queued)>, status: DeliveryStatus) {
    for (sequence, queued) in done {
        unqueue(hub, feed, sequence);
        let mark = |delivery: &mut Delivery| {
            if (delivery.feed, delivery.sequence) == (feed, sequence) {
                delivery.status = status;
            }
        };
        let Some((mut person, app)) = connection::of_user(hub, queued.user) else { continue };
        if let Some(mut connection) = person.read::<Connection>(app) {
            connection.deliveries.iter_mut().for_each(mark);
            person.write(app, &connection);
        } else if let Some(mut removed) = person.read::<Removed>(app) {
            removed.erasure.iter_mut().for_each(mark);
            person.write(app, &removed);
        }
    }
    let next = waiting(hub, feed, 1).first().map_or(hub.now + DAY, |(_, next)| next.first_due());
    hub.store.schedule.set(Job::Feed(feed), next);
}
