//! What a backend can ask about its users, and what its notices say.

use super::hub::Hub;
use crate::{
    Result,
    registry::context::Context,
    sharing::{
        connection::record,
        grant,
        outbox::{self, Queued, Topic},
        release::release_with_levels,
        request::{FullKey, RequestedKey},
    },
    store::{ids::FeedId, limits::DAY, schedule::Job, transaction::Store},
};
use attribute_hub_types::{
    Origin,
    api::{ByOrigin, ByUser, Cause, ConfirmNotices, Notice, NoticeEvent, Notices},
};
use candid::Principal;

/// The most notices that are given, or confirmed, at once.
pub(super) const BATCH: usize = 50;

/// An unknown user looks like a refusal.
pub fn standing_keys(hub: &mut Hub, backend: Principal, ByUser { user }: ByUser) -> Result<Vec<String>> {
    let (person, id) = record::of_backend(&mut hub.context, backend, user).ok_or(Cause::NotAllowed)?;
    let connection = record::view(&person, id).ok_or(Cause::NotAllowed)?;
    let standing = connection.grants.iter().filter(|grant| grant.standing_claim(&person).is_some());
    Ok(standing.map(|grant| grant.key.to_string()).collect())
}

pub fn poll(hub: &mut Hub, backend: Principal, ByOrigin { origin }: ByOrigin) -> Result<Notices> {
    let origin = origin.parse::<Origin>()?.canonical();
    let waiting = match feed_of(&hub.context, backend, &origin) {
        Some(feed) => outbox::waiting(&hub.context.store, feed, BATCH),
        None => Vec::new(),
    };
    Ok(Notices { origin: origin.to_string(), notices: compose(&mut hub.context, &waiting) })
}

pub fn confirm(hub: &mut Hub, backend: Principal, arg: ConfirmNotices) -> Result<()> {
    let ConfirmNotices { origin, mut sequence } = arg;
    let origin = origin.parse::<Origin>()?.canonical();
    let Some(feed) = feed_of(&hub.context, backend, &origin) else { return Ok(()) };
    let context = &mut hub.context;
    let mut confirmed = outbox::waiting(&context.store, feed, BATCH);
    confirmed.retain(|(number, _)| *number <= sequence);
    // A poll can note nothing, so this is the first that the hub hears of what was told. It reads no
    // more than the poll did, and so has room for all that the poll gave.
    for of_one_user in by_user(&confirmed) {
        note_told(context, of_one_user);
        if context.store.effort.slice_is_used_up() {
            sequence = of_one_user[of_one_user.len() - 1].0;
            break;
        }
    }
    // Anyone can name a feed of their own, and must not leave a record by it.
    if take_out_confirmed(&mut context.store, feed, sequence) {
        let next = next_due(&context.store, feed);
        context.store.schedule.set(Job::Deliver(feed), next);
    }
    Ok(())
}

/// A notice gives the value of the moment at which it is written out, whatever the stored grant says.
pub(super) fn note_told(context: &mut Context, of_one_user: &[(u64, Queued)]) {
    let changes = of_one_user.iter().filter(|(_, queued)| queued.topic.is_change());
    let keys: Vec<&FullKey> = changes.filter_map(|(_, queued)| queued.topic.key()).collect();
    if !keys.is_empty()
        && let Some((mut person, id)) = record::of_user(context, of_one_user[0].1.user)
    {
        record::note_told(&mut person, id, &keys);
    }
}

/// Writes out as many of these notices as the slice has room for, and always the first.
pub(super) fn compose(context: &mut Context, waiting: &[(u64, Queued)]) -> Vec<Notice> {
    let mut notices = Vec::new();
    for (sequence, queued) in waiting {
        let event = match &queued.topic {
            Topic::Changed(key) => {
                present_value(context, queued, key).unwrap_or_else(|| NoticeEvent::Lapsed { key: key.to_string() })
            }
            Topic::Revoked(key) => NoticeEvent::Revoked { key: key.to_string() },
            Topic::Erase => NoticeEvent::Erase,
        };
        notices.push(Notice { sequence: *sequence, user: queued.user, at: queued.at, event: Some(event) });
        if context.store.effort.slice_is_used_up() {
            break;
        }
    }
    notices
}

/// False if no notice up to `last_sequence` was waiting.
pub(super) fn take_out_confirmed(store: &mut Store, feed: FeedId, last_sequence: u64) -> bool {
    let confirmed = outbox::sequences(store, feed, last_sequence, BATCH);
    if confirmed.is_empty() {
        return false;
    }
    for sequence in confirmed {
        outbox::remove(store, feed, sequence);
    }
    outbox::update_feed(store, feed, |state| (state.attempts, state.is_wanted) = (0, true));
    true
}

/// When there is next something to do for a feed that is not backing off.
pub(super) fn next_due(store: &Store, feed: FeedId) -> u64 {
    match outbox::waiting(store, feed, 1).first() {
        Some((_, oldest)) if oldest.is_for_a_canister() => store.now,
        Some((_, oldest)) => oldest.given_up_at().max(store.now),
        // The feed's own record goes then.
        None => store.now + DAY,
    }
}

/// The runs of notices that are about one user.
pub(super) fn by_user(notices: &[(u64, Queued)]) -> impl Iterator<Item = &[(u64, Queued)]> {
    notices.chunk_by(|(_, a), (_, b)| a.user == b.user)
}

/// Consent is checked now, not when the notice was queued.
fn present_value(context: &mut Context, queued: &Queued, key: &FullKey) -> Option<NoticeEvent> {
    let (person, id) = record::of_user(context, queued.user)?;
    let connection = record::view_of_key(&person, id, key).filter(|view| view.backend == Some(queued.backend))?;
    grant::find(&connection.grants, key).filter(|grant| grant.follows)?;
    let (key, value, level) =
        release_with_levels(&person, &connection.grants, &[RequestedKey::plain(key.clone())]).pop()?;
    Some(NoticeEvent::Changed { key: key.to_string(), value, level })
}

/// `None` until the hub has its salt.
fn feed_of(context: &Context, backend: Principal, origin: &Origin) -> Option<FeedId> {
    Some(outbox::feed_id(context.salt().ok()?, backend, origin))
}
