//! Two people: one helps the other with one app, or sees what the other shares.
//!
//! Each side has a record that points at the other's. The pointer never leaves the hub. A relation is
//! over as soon as either record says so, and a review then clears both away.

use super::{
    backlog,
    follow::{self, Follower, News},
    grant::{self, Grant, GrantState},
    history::{self, Entry},
    refusal,
    request::RequestedKey,
};
use crate::{
    Result,
    identity::person::{self, Person},
    store::{
        codec::is_default,
        event::AnchorEvent,
        ids::{AnchorNumber, RedirectId, RelationId},
        limits::{self, Bucket},
        path::{Kind, Lookup},
        table::{Holder, Table},
        transaction::Store,
    },
};
use attribute_hub_types::{
    Origin,
    api::{self, Action, Cause, RelationPage, Role},
};
use serde::{Deserialize, Serialize};

const RELATIONS: Table<RelationId, Relation> = Table::new(Kind::Relation);
const PAGE: usize = 10;

#[derive(Serialize, Deserialize)]
pub struct Relation {
    pub role: Role,
    /// This side's own name for the other.
    pub label: String,
    pub link: Link,
    pub until: Option<u64>,
    /// For `Helped` and `Helping`.
    pub origin: Option<Origin>,
    pub may_edit: bool,
    /// For `Sharing`.
    pub grants: Vec<Grant>,
    /// What the other side does lands in this side's history, and must not flush it.
    pub acts: Bucket,
    #[serde(default, skip_serializing_if = "is_default")]
    redirected_up_to: RedirectId,
}

#[derive(Serialize, Deserialize)]
pub enum Link {
    Invited { secret: Lookup, expires_at: u64, from_name: String, keys: Vec<RequestedKey> },
    Joined { anchor: AnchorNumber, id: RelationId },
}

pub fn list(person: &Person, cursor: Option<u64>) -> RelationPage {
    let describe = |id, mut relation: Relation| {
        relation.is_live(person.store()).then(|| {
            relation.catch_up(person);
            relation.describe(person, id)
        })
    };
    let (relations, next) = RELATIONS.page(person, cursor, PAGE, describe);
    RelationPage { relations: relations.into_iter().flatten().collect(), next }
}

/// A live relation, for a call that may change it. It first passes on whatever a review has yet to.
pub fn open(person: &mut Person, id: RelationId) -> Result<Relation> {
    let live = RELATIONS.get(person, id).filter(|relation| relation.is_live(person.store()));
    let mut relation = live.ok_or_else(no_such_relation)?;
    relation.pass_on_news(person, id);
    Ok(relation)
}

/// The relation with id `from`, or else the next one, for reading alone.
pub fn view_from(person: &Person, from: RelationId) -> Option<(RelationId, Relation)> {
    let (id, mut relation) = RELATIONS.first_from(person, from)?;
    relation.catch_up(person);
    Some((id, relation))
}

/// Where the invitation with this secret lies, and what it says. Its grants may be out of date.
pub fn find_invitation(store: &Store, secret: &[u8]) -> Option<(AnchorNumber, RelationId, Relation)> {
    let (anchor, id) = RELATIONS.find(store, Lookup::invitation(secret))?;
    let relation = RELATIONS.get_at(store, anchor, id)?;
    (relation.is_live(store) && person::exists(store, anchor)).then_some((anchor, id, relation))
}

pub fn has_any(person: &Person) -> bool {
    RELATIONS.first(person).is_some()
}

/// The id for one more relation, if there is room.
pub fn reserve(person: &mut Person) -> Result<RelationId> {
    limits::RELATIONS.check(RELATIONS.count(person) + 1)?;
    Ok(person.next_id())
}

/// Reviews the relation with id `from`, or else the next one, and gives its id.
pub fn review_from(person: &mut Person, from: RelationId) -> Result<Option<RelationId>> {
    let Some((id, mut relation)) = RELATIONS.first_from(person, from) else { return Ok(None) };
    if relation.has_run_out(person.now()) {
        end_both_sides(person, id, &relation)?;
    } else {
        relation.pass_on_news(person, id);
        relation.watch_its_end(person);
    }
    Ok(Some(id))
}

pub fn end(person: &mut Person, id: RelationId) -> Result<()> {
    let relation = RELATIONS.get(person, id).ok_or_else(no_such_relation)?;
    end_both_sides(person, id, &relation)
}

/// Shuts out at once whoever helps with this app. True if a review has any to clear away.
pub fn dismiss_helpers(person: &mut Person, origin: &Origin) -> bool {
    let mut has_dismissed = false;
    for (id, mut relation) in RELATIONS.all(person) {
        if relation.role == Role::Helped && relation.origin.as_ref() == Some(origin) {
            relation.until = Some(person.now());
            RELATIONS.put(person, id, &relation);
            has_dismissed = true;
        }
    }
    has_dismissed
}

/// For a deleted anchor. False if there was none left.
pub fn erase_one(person: &mut Person) -> Result<bool> {
    let Some((id, relation)) = RELATIONS.first(person) else { return Ok(false) };
    RELATIONS.remove(person, id);
    end_other_side(person, &relation.link)?;
    Ok(true)
}

impl Relation {
    pub fn new(role: Role, label: String, link: Link, until: Option<u64>) -> Self {
        Self {
            role,
            label,
            link,
            until,
            origin: None,
            may_edit: false,
            grants: Vec::new(),
            acts: Bucket::default(),
            redirected_up_to: RedirectId::default(),
        }
    }

    /// An entry for this side's history.
    pub fn entry(&self) -> Entry {
        Entry::with_person(&self.label, self.origin.as_ref())
    }

    pub fn set_grants(&mut self, person: &mut Person, grants: Vec<Grant>, entry: &mut Entry) -> Result<()> {
        for key in refusal::ended_by(&grants, &self.grants) {
            entry.add(Action::Revoked, key.as_str());
            let revoked = grant::find(&self.grants, &key).expect("it is one of them").revoked(person.now());
            grant::replace(&mut self.grants, revoked)?;
        }
        for new in grants {
            let action = if new.state == GrantState::Allowed { Action::Granted } else { Action::Refused };
            entry.add(action, new.key.as_str());
            follow::watch(person, &new);
            grant::replace(&mut self.grants, new)?;
        }
        Ok(())
    }

    /// For a relation that is new, or was opened in this call.
    pub fn save(&mut self, person: &mut Person, id: RelationId) {
        // Redirects that wait were made before anything that this call has granted.
        self.redirected_up_to = backlog::latest_redirect(person);
        RELATIONS.put(person, id, self);
        if let Link::Invited { secret, .. } = self.link {
            RELATIONS.link(person, secret, id);
        }
        self.watch_its_end(person);
    }

    /// Uses the invitation up, and points this side at the one who answered it.
    pub fn join(&mut self, person: &mut Person, anchor: AnchorNumber, id: RelationId) {
        if let Link::Invited { secret, .. } = std::mem::replace(&mut self.link, Link::Joined { anchor, id }) {
            RELATIONS.unlink(person, secret);
        }
    }

    fn is_live(&self, store: &Store) -> bool {
        !self.has_run_out(store.now) && self.other_side_holds(store)
    }

    fn other_side_holds(&self, store: &Store) -> bool {
        let Link::Joined { anchor, id } = self.link else { return true };
        // Only a helper can be dismissed without their own record being told at once.
        let is_dismissed = || RELATIONS.get_at(store, anchor, id).is_none_or(|theirs| theirs.has_run_out(store.now));
        person::exists(store, anchor) && !(self.role == Role::Helping && is_dismissed())
    }

    fn has_run_out(&self, now: u64) -> bool {
        self.ends_at().is_some_and(|end| end <= now)
    }

    fn ends_at(&self) -> Option<u64> {
        match self.link {
            Link::Invited { expires_at, .. } => grant::earliest(Some(expires_at), self.until),
            Link::Joined { .. } => self.until,
        }
    }

    fn watch_its_end(&self, person: &mut Person) {
        if let Some(end) = self.ends_at() {
            person.record(AnchorEvent::ExpiresAt(end));
        }
    }

    fn catch_up(&mut self, person: &Person) -> News {
        let Self { grants, redirected_up_to, .. } = self;
        let revoked = refusal::end_outranked(grants, |_| None);
        follow::catch_up(person, Follower { grants, redirected_up_to, persona: None, backend: None })
            .with_revoked(revoked)
    }

    fn pass_on_news(&mut self, person: &mut Person, id: RelationId) {
        let (news, mut entry) = (self.catch_up(person), self.entry());
        news.report(person, &mut entry);
        history::record(person, entry);
        if news.has_changes {
            RELATIONS.put(person, id, self);
        }
    }

    fn describe(self, person: &Person, id: RelationId) -> api::Relation {
        api::Relation {
            id: id.0,
            role: Some(self.role),
            accepted: matches!(self.link, Link::Joined { .. }),
            until: self.until,
            origin: self.origin.map(|origin| origin.to_string()),
            may_edit: self.may_edit,
            grants: self.grants.iter().map(|grant| grant.describe(person)).collect(),
            label: self.label,
        }
    }
}

pub fn no_such_relation() -> Cause {
    Cause::not_found("relation: it may have ended")
}

fn end_both_sides(person: &mut Person, id: RelationId, relation: &Relation) -> Result<()> {
    end_own_side(person, id, relation);
    end_other_side(person, &relation.link)
}

fn end_own_side(person: &mut Person, id: RelationId, relation: &Relation) {
    RELATIONS.remove(person, id);
    history::record(person, relation.entry().of(Action::Ended));
}

fn end_other_side(person: &mut Person, link: &Link) -> Result<()> {
    let (anchor, id) = match *link {
        Link::Joined { anchor, id } => (anchor, id),
        Link::Invited { secret, .. } => {
            RELATIONS.unlink(person, secret);
            return Ok(());
        }
    };
    // A deleted anchor's side goes with the rest of it.
    let Some(other) = person.visit(anchor) else { return Ok(()) };
    other.run(|other| {
        if let Some(theirs) = RELATIONS.get(other, id) {
            end_own_side(other, id, &theirs);
        }
        Ok(())
    })
}
