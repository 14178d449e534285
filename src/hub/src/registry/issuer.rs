//! The issuers that the operator trusts.

use super::{Registry, id_of, settings::check_identity};
use crate::{
    Hub, Result, limits,
    storage::{Kind, Record},
    text,
};
use attribute_hub_types::{
    api::{Cause, Issuer},
    check_name, names,
};
use candid::Principal;

pub fn set(hub: &mut Hub, mut issuer: Issuer) -> Result<()> {
    check_identity("id", issuer.id)?;
    issuer.label = text::label("label", &issuer.label)?;
    if !(1..=100).contains(&issuer.weight) {
        return Err(Cause::invalid("weight", "it must be from 1 to 100"));
    }
    limits::ISSUER_NAMES.check(issuer.names.len())?;
    for name in &mut issuer.names {
        *name = names::stated(name.trim()).to_owned();
        check_name(name)?;
    }
    limits::ISSUERS.check(hub.registry.issuers.keys().filter(|id| **id != issuer.id).count() + 1)?;
    hub.store.registry.write(0, id_of(issuer.id), &issuer);
    if hub.registry.issuers.insert(issuer.id, issuer).is_some() {
        hub.signatures.withdraw_attributes();
    }
    Ok(())
}

pub fn remove(hub: &mut Hub, id: Principal) -> Result<()> {
    hub.registry.issuers.remove(&id).ok_or_else(|| Cause::not_found("trusted issuer"))?;
    hub.store.registry.erase::<Issuer>(0, id_of(id));
    hub.signatures.withdraw_attributes();
    Ok(())
}

impl Registry {
    /// The issuer's weight, if the operator trusts it for this name.
    pub fn trust(&self, issuer: Principal, name: &str) -> Option<u8> {
        self.issuers
            .get(&issuer)
            .filter(|issuer| issuer.names.iter().any(|one| one == name))
            .map(|issuer| issuer.weight)
    }
}

impl Record for Issuer {
    const KIND: Kind = Kind::Issuer;
}
