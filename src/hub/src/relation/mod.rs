//! Two people: one helps the other with one app, or sees what the other shares.
//!
//! Each side has a record that points at the other's. The pointer never leaves the hub.

pub mod access;
pub mod invitation;

use crate::{
    Result,
    anchor::Person,
    consent::{grant::Grant, request::Want},
    history::{self, Entry},
    limits::Bucket,
    storage::{Kind, Lookup, Record},
};
use attribute_hub_types::{
    Origin,
    api::{self, Action, Cause, RelationPage, Role},
};
use serde::{Deserialize, Serialize};

const PAGE: usize = 10;

#[derive(Serialize, Deserialize)]
pub struct Relation {
    role: Role,
    /// This side's own name for the other.
    label: String,
    link: Link,
    until: Option<u64>,
    /// For `Helped` and `Helping`.
    origin: Option<Origin>,
    may_edit: bool,
    /// For `Sharing`.
    pub grants: Vec<Grant>,
    /// What the other side does lands in this side's history, and must not flush it.
    acts: Bucket,
}

#[derive(Serialize, Deserialize)]
enum Link {
    Invited { secret: Lookup, expires_at: u64, from_name: String, wants: Vec<Want> },
    Joined { anchor: u64, id: u32 },
}

pub fn list(person: &Person, cursor: Option<u64>) -> RelationPage {
    let (page, next) = person.read_page::<Relation>(cursor, PAGE);
    let describe = |(id, relation): (u64, Relation)| api::Relation {
        id: id as u32,
        role: Some(relation.role),
        accepted: matches!(relation.link, Link::Joined { .. }),
        until: relation.until,
        origin: relation.origin.map(|origin| origin.to_string()),
        may_edit: relation.may_edit,
        grants: relation.grants.iter().map(|grant| grant.describe(person)).collect(),
        label: relation.label,
    };
    let live = page.into_iter().filter(|(_, relation)| relation.is_live(person.now()));
    RelationPage { relations: live.map(describe).collect(), next }
}

pub fn end(person: &mut Person, id: u32) -> Result<()> {
    let relation = person.read(id).ok_or_else(no_such_relation)?;
    end_both(person, id, relation)
}

pub fn end_where(person: &mut Person, ends: impl Fn(&Relation) -> bool) -> Result<()> {
    let mut ending = person.read_numbered().into_iter().filter(|(_, relation)| ends(relation));
    ending.try_for_each(|(id, relation)| end_both(person, id, relation))
}

/// Ends what has expired.
pub(crate) fn sweep(person: &mut Person) -> Result<()> {
    let now = person.now();
    end_where(person, |relation| !relation.is_live(now))?;
    if let Some(next) = person.read_all::<Relation>().iter().filter_map(|(_, relation)| relation.ends_at()).min() {
        person.review_by(next);
    }
    Ok(())
}

impl Relation {
    pub fn helps_with(&self, origin: &Origin) -> bool {
        self.role == Role::Helped && self.origin.as_ref() == Some(origin)
    }

    pub fn entry(&self) -> Entry {
        Entry::with_person(&self.label, self.origin.as_ref())
    }

    fn ends_at(&self) -> Option<u64> {
        match self.link {
            Link::Invited { expires_at, .. } => Some(expires_at),
            Link::Joined { .. } => self.until,
        }
    }

    fn is_live(&self, now: u64) -> bool {
        self.ends_at().is_none_or(|end| now < end)
    }

    fn save(&self, person: &mut Person, id: u32) {
        person.write(id, self);
        if let Some(end) = self.ends_at() {
            person.review_by(end);
        }
    }
}

fn no_such_relation() -> Cause {
    Cause::not_found("relation: it may have ended")
}

fn end_both(person: &mut Person, id: u32, relation: Relation) -> Result<()> {
    let end_side = |side: &mut Person, id: u32, relation: &Relation| {
        side.erase::<Relation>(id);
        history::record(side, relation.entry().of(Action::Ended));
    };
    end_side(person, id, &relation);
    match relation.link {
        Link::Invited { secret, .. } => person.unindex(secret),
        Link::Joined { anchor, id } => Person::open(person.hub, anchor)?.run(|other| {
            let theirs = other.read(id).ok_or_else(no_such_relation)?;
            end_side(other, id, &theirs);
            Ok(())
        })?,
    }
    Ok(())
}

impl Record for Relation {
    const KIND: Kind = Kind::Relation;
}
