//! What the other person of a relation can see and do. Values come through the same grant check as an app's.

use super::{access::act_as, hub::Hub};
use crate::{
    Result,
    claims::{
        claim::Claim,
        own,
        stored::{self, Author},
    },
    identity::person::Person,
    sharing::{
        connection::change::Connection,
        grant::{self, Grant, Pin},
        history::{self, Entry},
        prompt::typing,
        relation::{self, Link, Relation, no_such_relation},
        release::release_with_levels,
        request::FullKey,
    },
    store::{ids::RelationId, limits},
};
use attribute_hub_types::{
    Value,
    api::{Action, ById, Cause, EditAsHelper, Role, SharedValue, Typing},
};
use candid::Principal;

pub fn view(hub: &mut Hub, caller: Principal, ById { id }: ById) -> Result<Vec<SharedValue>> {
    as_guest(hub, caller, RelationId(id), |owner, relation| {
        let grants = match &relation.origin {
            Some(origin) => Connection::open_existing(owner, origin.as_str())?.record.grants,
            None => relation.grants.clone(),
        };
        let definitions = &owner.registry().definitions;
        let (mut shared, mut entry) = (Vec::new(), relation.entry().of(Action::Viewed));
        for (key, value, level) in release_with_levels(owner, &grants, &grant::keys_asked(&grants)) {
            entry.add(Action::Viewed, key.as_str());
            shared.push(SharedValue {
                key: key.to_string(),
                label: definitions.label(key.name()),
                shape: definitions.shape(key.name()).cloned(),
                value,
                level,
                editable: relation.may_edit && can_be_typed(owner, &key),
            });
        }
        history::record(owner, entry);
        Ok(shared)
    })
}

/// A helper can change or revoke what the app gets now, and nothing more: no new key, no later
/// expiry, and none of the owner's other values.
pub fn edit(hub: &mut Hub, caller: Principal, EditAsHelper { id, key, value }: EditAsHelper) -> Result<()> {
    as_guest(hub, caller, RelationId(id), |owner, relation| {
        let origin = relation.origin.as_ref().filter(|_| relation.may_edit).ok_or(Cause::NotAllowed)?;
        let mut connection = Connection::open_existing(owner, origin.as_str())?;
        let old = connection.record.grants.iter().find(|grant| grant.key.as_str() == key);
        let old = old.ok_or(Cause::NotAllowed)?.clone();
        let shared = old.standing_claim(owner).ok_or(Cause::NotAllowed)?;
        let mut entry = relation.entry();
        match value {
            None => connection.revoke(owner, &old.key, &mut entry)?,
            Some(value) => {
                let claim = helpers_claim(owner, &old.key, &shared, &value)?;
                // It is no new yes, so a no that the owner has said since the old one still outranks it.
                let new = Grant { pin: Some(Pin::of(&claim)), implicit: false, lapsed: true, ..old };
                // The history says that the helper edited it, not that the person granted it.
                connection.set_grants(owner, vec![new], &mut Entry::default())?;
                entry.add(Action::Edited, &key);
            }
        }
        connection.save(owner)?;
        history::record(owner, entry);
        Ok(())
    })
}

/// Runs `act` on the owner's anchor, with the owner's own record of the relation. The guest pays.
fn as_guest<T>(
    hub: &mut Hub,
    caller: Principal,
    id: RelationId,
    act: impl FnOnce(&mut Person, &Relation) -> Result<T>,
) -> Result<T> {
    act_as(hub, caller, |guest| {
        let ours = relation::open(guest, id)?;
        let (Role::Helping | Role::Viewing, Link::Joined { anchor, id: their_id }) = (ours.role, ours.link) else {
            return Err(Cause::NotAllowed);
        };
        guest.visit(anchor).ok_or_else(no_such_relation)?.run(|owner| {
            let mut theirs = relation::open(owner, their_id)?;
            limits::RELATION_ACTS.take(&mut theirs.acts, owner.now())?;
            theirs.save(owner, their_id);
            act(owner, &theirs)
        })
    })
}

/// A claim for this one grant, so that the edit reaches no other app.
fn helpers_claim(owner: &mut Person, key: &FullKey, shared: &Claim, value: &Value) -> Result<Claim> {
    if !can_be_typed(owner, key) {
        return Err(Cause::NotEditable);
    }
    let value = own::checked(owner, key.name(), value)?;
    let stored = match stored::get(owner, key.name(), shared.id).filter(|claim| claim.is_helpers_alone) {
        Some(earlier) => own::restate(owner, &earlier, value, Author::Helper),
        None => stored::add(owner, key.name(), value, Author::Helper)?,
    };
    Ok(Claim::of_stored(owner, &stored))
}

fn can_be_typed(owner: &Person, key: &FullKey) -> bool {
    typing(&owner.registry().definitions, &key.parts()) == Typing::SelfAsserted
}
