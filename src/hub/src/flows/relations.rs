//! A person looking after their relations.

use super::{
    access::{act_or_take_back_as, read_as, take_back_as},
    hub::Hub,
};
use crate::{
    Result,
    sharing::{
        decide::{self, Evidence},
        grant, history, relation,
    },
    store::ids::RelationId,
};
use attribute_hub_types::api::{ById, Cause, PageRequest, RelationPage, Role, UpdateRelation};
use candid::Principal;

pub fn list(hub: &mut Hub, caller: Principal, page: PageRequest) -> Result<RelationPage> {
    read_as(hub, caller, |person| Ok(relation::list(person, page.cursor)))
}

/// For the side that shares.
pub fn update(hub: &mut Hub, caller: Principal, UpdateRelation { id, decisions }: UpdateRelation) -> Result<()> {
    act_or_take_back_as(hub, caller, decide::are_all_refusals(&decisions), |person| {
        let mut relation = relation::open(person, RelationId(id))?;
        if relation.role != Role::Sharing {
            return Err(Cause::NotAllowed);
        }
        let grants = decide::grants(person, &grant::keys_asked(&relation.grants), decisions, Evidence::NotAsked)?;
        let mut entry = relation.entry();
        relation.set_grants(person, grants, &mut entry)?;
        relation.save(person, RelationId(id));
        history::record(person, entry);
        Ok(())
    })
}

pub fn end(hub: &mut Hub, caller: Principal, ById { id }: ById) -> Result<()> {
    take_back_as(hub, caller, |person| relation::end(person, RelationId(id)))
}
