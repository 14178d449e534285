//! The stored connection, and reading it. Whatever is read here has caught up with the person's claims.

use super::pseudonym::Pseudonym;
use crate::{
    Result,
    claims::persona,
    identity::person::Person,
    registry::context::Context,
    sharing::{
        alias::{self, Group},
        backlog,
        follow::{self, Follower, News},
        grant::{self, Grant},
        outbox::Delivery,
        refusal, removed,
        request::FullKey,
        session::{self, Presence},
    },
    store::{
        codec::is_default,
        ids::{ConnectionId, FeedId, PersonaId, RedirectId},
        limits::Bucket,
        path::{Kind, Lookup},
        table::{Holder, Table},
    },
};
use attribute_hub_types::{
    Origin,
    api::{self, Cause, ConnectionPage},
};
use candid::Principal;
use serde::{Deserialize, Serialize};
use std::rc::Rc;

pub(super) const CONNECTIONS: Table<ConnectionId, ConnectionRecord> = Table::new(Kind::Connection);
const PAGE: usize = 10;

#[derive(Serialize, Deserialize, Clone)]
pub struct ConnectionRecord {
    pub origin: Origin,
    created_at: u64,
    pub last_used_at: u64,
    pub grants: Vec<Grant>,
    /// It may have been deleted since.
    pub(super) persona: Option<PersonaId>,
    pub backend: Option<Principal>,
    pub keep_updated: bool,
    /// `None` until the person has been asked.
    pub may_offer: Option<bool>,
    pub offers: Bucket,
    /// The latest notice for each key.
    pub(super) deliveries: Vec<Delivery>,
    /// The person has removed this app before, or may have. That rules implicit consent out.
    pub removed_before: bool,
    #[serde(default, skip_serializing_if = "is_default")]
    redirected_up_to: RedirectId,
    #[serde(default, skip_serializing_if = "is_default")]
    pub presence: Presence,
}

pub fn view(person: &Person, id: ConnectionId) -> Option<ConnectionRecord> {
    CONNECTIONS.get(person, id).map(|record| record.caught_up(person))
}

/// With the grants for this key's detail alone, which saves catching up with the others.
pub fn view_of_key(person: &Person, id: ConnectionId, key: &FullKey) -> Option<ConnectionRecord> {
    let mut record = CONNECTIONS.get(person, id)?;
    record.grants.retain(|grant| grant.key.detail() == key.detail());
    Some(record.caught_up(person))
}

/// The connection with id `from`, or else the next one.
pub fn view_from(person: &Person, from: ConnectionId) -> Option<(ConnectionId, ConnectionRecord)> {
    CONNECTIONS.first_from(person, from).map(|(id, record)| (id, record.caught_up(person)))
}

/// The canonical origin of the app that the person names, if they are connected to it.
pub fn connected_origin(person: &Person, origin: &str) -> Result<Origin> {
    let origin = origin.parse::<Origin>()?.canonical();
    if CONNECTIONS.contains(person, Pseudonym::at(person, &origin).connection) {
        Ok(origin)
    } else {
        Err(no_such_app())
    }
}

pub(super) fn no_such_app() -> Cause {
    Cause::not_found("connected app")
}

/// A quick look, which says yes where there are too many connections to look at.
pub fn may_keep_any_updated(person: &Person) -> bool {
    const LOOKED_AT: u32 = 8;
    person.anchor.connections > LOOKED_AT || CONNECTIONS.all(person).iter().any(|(_, record)| record.keep_updated)
}

pub fn list(person: &Person, cursor: Option<u64>) -> ConnectionPage<api::Connection> {
    let (connections, next) =
        CONNECTIONS.page(person, cursor, PAGE, |_, record| record.caught_up(person).describe(person));
    ConnectionPage { connections, next }
}

/// The person behind a principal at an app, and the id of that connection, which may have been removed.
pub fn of_user(context: &mut Context, user: Principal) -> Option<(Person<'_>, ConnectionId)> {
    let (anchor, id) = CONNECTIONS.find(&context.store, Lookup::principal(user))?;
    Some((Person::open(context, anchor)?, id))
}

/// Like `of_user`, for the backend that the connection names alone.
pub fn of_backend(context: &mut Context, backend: Principal, user: Principal) -> Option<(Person<'_>, ConnectionId)> {
    let (person, id) = of_user(context, user)?;
    let is_its_backend = CONNECTIONS.get(&person, id)?.backend == Some(backend);
    is_its_backend.then_some((person, id))
}

/// Notes that an app at one canonical origin asks under another.
pub fn join_origins(person: &mut Person, origins: [&Origin; 2]) -> Result<()> {
    let ids = origins.map(|origin| Pseudonym::at(person, origin).connection);
    if alias::are_joined(person, ids[0], ids[1]) {
        return Ok(());
    }
    let answers = ids.map(|id| match CONNECTIONS.get(person, id) {
        // The time of a removal is not kept once the person is back. It was before they came.
        Some(record) => {
            let removed_at = record.removed_before.then_some(record.created_at - 1);
            alias::Answers { id, grants: record.grants, removed_at }
        }
        None => {
            let removed_at = removed::get(person, id).map(|removed| removed.removed_at);
            alias::Answers { id, grants: Vec::new(), removed_at }
        }
    });
    alias::join(person, answers, |person, id| CONNECTIONS.contains(person, id))
}

pub fn note_sign_out(person: &mut Person, origin: &Origin) {
    let id = Pseudonym::at(person, origin).connection;
    if let Some(record) = CONNECTIONS.get(person, id).filter(|record| record.presence != Presence::SignedOut) {
        CONNECTIONS.put(person, id, &ConnectionRecord { presence: Presence::SignedOut, ..record });
    }
}

/// Notes that the backend has been told how these keys stand now, which may be ahead of their review.
pub fn note_told(person: &mut Person, id: ConnectionId, keys: &[&FullKey]) {
    let Some(mut record) = CONNECTIONS.get(person, id) else { return };
    let mut present = record.clone();
    present.grants.retain(|grant| keys.contains(&&grant.key));
    let has_changes = present.catch_up(person).has_changes;
    // Its backend's own new offer awaits the person. That is no lapse, but the notice had no value to give.
    let was_told_a_lapse = |told: &Grant| told.follows && !told.lapsed && told.standing_claim(person).is_none();
    if !has_changes && !present.grants.iter().any(was_told_a_lapse) {
        return;
    }
    for stored in &mut record.grants {
        let Some(told) = grant::find(&present.grants, &stored.key) else { continue };
        stored.is_told_ahead |= told != stored;
        stored.lapsed |= was_told_a_lapse(told);
    }
    CONNECTIONS.put(person, id, &record);
}

/// Notes that a notice will never arrive, in the connection or in what stays of it.
pub fn note_given_up(person: &mut Person, id: ConnectionId, feed: FeedId, sequences: &[u64]) {
    let Some(mut record) = CONNECTIONS.get(person, id) else {
        return sequences.iter().for_each(|sequence| removed::note_given_up(person, id, feed, *sequence));
    };
    for delivery in &mut record.deliveries {
        sequences.iter().for_each(|sequence| delivery.note_given_up(feed, *sequence));
    }
    CONNECTIONS.put(person, id, &record);
}

impl ConnectionRecord {
    /// For an app that the person has no connection with.
    pub fn blank(person: &Person, id: ConnectionId, origin: &Origin) -> Self {
        let removed = removed::get(person, id);
        let was_removed = removed.is_some();
        Self {
            origin: origin.clone(),
            created_at: person.now(),
            last_used_at: person.now(),
            grants: Vec::new(),
            persona: None,
            backend: None,
            keep_updated: false,
            may_offer: None,
            offers: Bucket::default(),
            removed_before: was_removed || person.anchor.forgot_removals,
            deliveries: removed.and_then(|removed| removed.erasure).into_iter().collect(),
            redirected_up_to: RedirectId::default(),
            presence: if was_removed { Presence::SignedOut } else { Presence::NeverSignedOut },
        }
    }

    pub fn persona(&self, person: &Person) -> Option<PersonaId> {
        self.persona.filter(|id| persona::exists(person, *id))
    }

    /// The grant under which the app was last given a value of that name.
    pub fn last_shared(&self, name: &str) -> Option<&Grant> {
        let shared = self.grants.iter().filter(|grant| grant.has_shared() && grant.key.detail() == name);
        shared.max_by_key(|grant| grant.decided_at)
    }

    pub fn describe(&self, person: &Person) -> api::Connection {
        api::Connection {
            origin: self.origin.to_string(),
            user: Pseudonym::at(person, &self.origin).user(),
            created_at: self.created_at,
            last_used_at: self.last_used_at,
            persona_id: self.persona(person).map(|id| id.0),
            backend: self.backend,
            keep_updated: self.keep_updated,
            may_offer: self.may_offer == Some(true),
            grants: self.grants.iter().map(|grant| grant.describe(person)).collect(),
            deliveries: self.deliveries.iter().map(|delivery| delivery.describe(person.store())).collect(),
            sessions: session::live(person).iter().filter(|session| session.origin == self.origin).count() as u32,
        }
    }

    pub(super) fn catch_up(&mut self, person: &Person) -> News {
        let elsewhere = self.noes_elsewhere(person);
        let revoked = refusal::end_outranked(&mut self.grants, elsewhere);
        if !self.keep_updated {
            return News::default().with_revoked(revoked);
        }
        let Self { grants, redirected_up_to, persona, backend, .. } = self;
        follow::catch_up(person, Follower { grants, redirected_up_to, persona: *persona, backend: *backend })
            .with_revoked(revoked)
    }

    /// Whether catching up could find anything.
    pub(super) fn may_have_news(&self, person: &Person) -> bool {
        self.keep_updated || !refusal::outranked(&self.grants, self.noes_elsewhere(person)).is_empty()
    }

    /// The app's other origins, if it has any, and this one's id among them.
    pub fn aliases(&self, person: &Person) -> Option<(Rc<Group>, ConnectionId)> {
        let id = (person.anchor.aliases > 0).then(|| Pseudonym::at(person, &self.origin).connection)?;
        Some((alias::group_of(person, id)?, id))
    }

    /// Gives for a detail when the person last said no to it at another of the app's origins.
    pub fn noes_elsewhere(&self, person: &Person) -> impl Fn(&str) -> Option<u64> + use<> {
        let aliases = self.aliases(person);
        move |detail| aliases.as_ref().and_then(|(group, id)| group.latest_no(detail, *id))
    }

    /// Marks the redirects that wait as applied.
    pub(super) fn pass_over_redirects(&mut self, person: &Person) {
        if self.keep_updated {
            self.redirected_up_to = backlog::latest_redirect(person);
        }
    }

    fn caught_up(mut self, person: &Person) -> Self {
        self.catch_up(person);
        self
    }
}
