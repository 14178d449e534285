//! A person looking after their claims and personas.

use super::{
    access::{act_as, read_as, take_back_as},
    hub::Hub,
};
use crate::{
    Result,
    claims::{
        claim::Claim,
        known, own, persona,
        stored::{self, Author, StoredClaim},
    },
    identity::{account, person::Person},
    store::ids::{ClaimId, PersonaId},
};
use attribute_hub_types::{
    Value,
    api::{self, ById, Cause, Persona, SetClaim, SetPersona},
};
use candid::Principal;
use std::rc::Rc;

pub fn list(hub: &mut Hub, caller: Principal) -> Result<Vec<api::Claim>> {
    read_as(hub, caller, |person| Ok(known::all(person).into_iter().map(|claim| claim.describe(person)).collect()))
}

pub fn set(hub: &mut Hub, caller: Principal, SetClaim { id, name, value }: SetClaim) -> Result<api::Claim> {
    act_as(hub, caller, |person| {
        let stored = match id {
            None => own::assert(person, &name, &value)?.claim,
            Some(id) => edit(person, ClaimId(id), &name, &value)?,
        };
        Ok(Claim::of_stored(person, &stored).describe(person))
    })
}

pub fn delete(hub: &mut Hub, caller: Principal, ById { id }: ById) -> Result<()> {
    take_back_as(hub, caller, |person| {
        if account::forget_statement(person, ClaimId(id)) {
            return Ok(());
        }
        let claim = known::changeable(person, ClaimId(id))?;
        stored::delete(person, &claim);
        Ok(())
    })
}

pub fn list_personas(hub: &mut Hub, caller: Principal) -> Result<Vec<Persona>> {
    read_as(hub, caller, |person| Ok(persona::list(person)))
}

pub fn set_persona(hub: &mut Hub, caller: Principal, arg: SetPersona) -> Result<Persona> {
    act_as(hub, caller, |person| persona::set(person, arg))
}

pub fn delete_persona(hub: &mut Hub, caller: Principal, ById { id }: ById) -> Result<()> {
    take_back_as(hub, caller, |person| persona::delete(person, PersonaId(id)))
}

fn edit(person: &mut Person, id: ClaimId, name: &str, value: &Value) -> Result<Rc<StoredClaim>> {
    let old = known::changeable(person, id)?;
    if !old.is_self_asserted() {
        return Err(Cause::NotEditable);
    }
    if old.name != name {
        return Err(Cause::invalid("name", "a claim keeps its name"));
    }
    let value = own::checked(person, name, value)?;
    Ok(own::restate(person, &old, value, Author::Person))
}
