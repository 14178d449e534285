//! What the other person can see and do. Values come through the same grant check as an app's.

use super::{Link, Relation, no_such_relation};
use crate::{
    Result,
    anchor::Person,
    claim::{
        Claim, persona,
        stored::{Author, StoredClaim},
    },
    consent::{
        connection::{Connection, Open},
        decide, follow,
        grant::{self, Grant, Pin, State},
        manage::{revoke_key, wants_of},
        prompt::typing,
        release::release_with_levels,
        request::parsed,
    },
    history::{self, Entry},
    limits,
};
use attribute_hub_types::{
    Value,
    api::{Action, Cause, EditAsHelper, Role, SharedValue, Typing, UpdateRelation},
};

pub fn open(person: &mut Person, id: u32) -> Result<Vec<SharedValue>> {
    as_guest(person, id, |owner, relation| {
        let grants = match &relation.origin {
            Some(origin) => Open::existing(owner, origin.as_str())?.connection.grants,
            None => relation.grants.clone(),
        };
        let mut entry = relation.entry().of(Action::Viewed);
        let registry = &owner.hub.registry;
        let shared = release_with_levels(owner, &grants, &wants_of(&grants)).into_iter().map(|(key, value, level)| {
            entry.add(Action::Viewed, &key);
            let parts = parsed(&key);
            let editable = relation.may_edit && typing(registry, &parts) == Typing::SelfAsserted;
            SharedValue {
                key,
                label: registry.label(&parts.name),
                shape: registry.shape(&parts.name).cloned(),
                value,
                level,
                editable,
            }
        });
        let shared = shared.collect();
        history::record(owner, entry);
        Ok(shared)
    })
}

/// A helper can change or revoke what the app gets now, and nothing more: no new key, no later
/// expiry, and none of the owner's other values.
pub fn edit(person: &mut Person, EditAsHelper { id, key, value }: EditAsHelper) -> Result<()> {
    as_guest(person, id, |owner, relation| {
        let origin = relation.origin.as_ref().filter(|_| relation.may_edit).ok_or(Cause::NotAllowed)?;
        let mut open = Open::existing(owner, origin.as_str())?;
        let old = grant::find(&open.connection.grants, &key).ok_or(Cause::NotAllowed)?.clone();
        let shared = old.standing_claim(owner).ok_or(Cause::NotAllowed)?;
        let mut entry = relation.entry();
        match value {
            None => revoke_key(owner, &mut open, &key, &mut entry)?,
            Some(value) => {
                let claim = helpers_claim(owner, &key, &shared, &value)?;
                let new = Grant { pin: Some(Pin::of(&claim)), implicit: false, decided_at: owner.now(), ..old };
                open.set_grant(owner, new, &mut Entry::default())?;
                entry.add(Action::Edited, &key);
            }
        }
        open.save(owner)?;
        history::record(owner, entry);
        Ok(())
    })
}

/// For the side that shares.
pub fn update(person: &mut Person, UpdateRelation { id, decisions }: UpdateRelation) -> Result<()> {
    let mut relation = live(person, id)?;
    if relation.role != Role::Sharing {
        return Err(Cause::NotAllowed);
    }
    let grants = decide::grants(person, &wants_of(&relation.grants), decisions, false)?;
    let entry = relation.entry();
    set_grants(person, &mut relation, grants, entry)?;
    relation.save(person, id);
    Ok(())
}

/// Stores decisions in a relation, and `entry` with them in the history.
pub(super) fn set_grants(
    person: &mut Person,
    relation: &mut Relation,
    grants: Vec<Grant>,
    mut entry: Entry,
) -> Result<()> {
    for new in grants {
        entry.add(if new.state == State::Allowed { Action::Granted } else { Action::Refused }, &new.key);
        follow::watch(person, &new);
        grant::replace(&mut relation.grants, new)?;
    }
    history::record(person, entry);
    Ok(())
}

fn live(person: &Person, id: u32) -> Result<Relation> {
    person.read(id).filter(|relation: &Relation| relation.is_live(person.now())).ok_or_else(no_such_relation)
}

/// Runs `act` on the owner's anchor, with the owner's own record of the relation.
fn as_guest<T>(guest: &mut Person, id: u32, act: impl FnOnce(&mut Person, &Relation) -> Result<T>) -> Result<T> {
    let ours = live(guest, id)?;
    let (Role::Helping | Role::Viewing, Link::Joined { anchor, id }) = (ours.role, ours.link) else {
        return Err(Cause::NotAllowed);
    };
    Person::open(guest.hub, anchor)?.run(|owner| {
        let mut theirs = live(owner, id)?;
        limits::RELATION_ACTS.take(&mut theirs.acts, owner.now())?;
        owner.write(id, &theirs);
        act(owner, &theirs)
    })
}

/// A claim for this one grant, so that the edit reaches no other app.
fn helpers_claim(owner: &mut Person, key: &str, shared: &Claim, value: &Value) -> Result<Claim> {
    let key = parsed(key);
    if typing(&owner.hub.registry, &key) != Typing::SelfAsserted {
        return Err(Cause::NotEditable);
    }
    let value = owner.self_assertable(&key.name, value)?;
    let earlier =
        owner.stored_claim(shared.id).ok().filter(|claim| claim.author == Author::Helper && uses(owner, claim.id) == 1);
    let stored = match earlier {
        Some(earlier) => {
            let stored = StoredClaim { value, issued_at: owner.now(), ..earlier };
            owner.write_claim(&stored);
            stored
        }
        None => owner.add_claim(&key.name, value, Author::Helper)?,
    };
    Ok(owner.view(stored))
}

/// How many grants and personas name a claim.
fn uses(owner: &Person, claim: u32) -> usize {
    let at_apps = owner.read_all::<Connection>().into_iter().flat_map(|(_, connection)| connection.grants);
    let with_people = owner.read_all::<Relation>().into_iter().flat_map(|(_, relation)| relation.grants);
    let pinned = at_apps.chain(with_people).filter_map(|grant| grant.pin).map(|pin| pin.claim);
    let defaults =
        persona::list(owner).into_iter().flat_map(|persona| persona.defaults).map(|default| default.claim_id);
    pinned.chain(defaults).filter(|named| *named == claim).count()
}
