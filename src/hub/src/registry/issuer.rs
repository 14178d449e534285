//! The issuers that the operator trusts.

use super::text::{self, check_identity};
use crate::{
    Result,
    store::{event::Event, ids::id_of_name, limits, path::Kind, table::HubTable, transaction::Store},
};
use attribute_hub_types::{
    api::{Cause, Issuer},
    check_name, names,
};
use candid::Principal;
use std::collections::BTreeMap;

const ISSUERS: HubTable<u64, Issuer> = HubTable::new(Kind::Issuer);

pub struct Issuers(BTreeMap<Principal, Issuer>);

impl Issuers {
    pub(super) fn load(store: &Store) -> Self {
        Self(ISSUERS.all(store).into_iter().map(|issuer| (issuer.id, issuer)).collect())
    }

    pub fn get(&self, id: Principal) -> Option<&Issuer> {
        self.0.get(&id)
    }

    pub fn all(&self) -> Vec<Issuer> {
        self.0.values().cloned().collect()
    }

    /// The issuer's weight, if the operator trusts it for this name.
    pub fn trust(&self, id: Principal, name: &str) -> Option<u8> {
        let issuer = self.get(id)?;
        issuer.names.iter().any(|trusted| trusted == name).then_some(issuer.weight)
    }

    pub fn set(&mut self, store: &mut Store, issuer: Issuer) -> Result<()> {
        let issuer = checked(issuer)?;
        limits::ISSUERS.check(self.0.keys().filter(|id| **id != issuer.id).count() + 1)?;
        ISSUERS.put(store, id_of_name(issuer.id), &issuer);
        let was_trusted = self.0.insert(issuer.id, issuer).is_some();
        store.record(Event::TrustChanged { may_be_less: was_trusted });
        Ok(())
    }

    pub fn remove(&mut self, store: &mut Store, id: Principal) -> Result<()> {
        self.0.remove(&id).ok_or_else(|| Cause::not_found("trusted issuer"))?;
        ISSUERS.remove(store, id_of_name(id));
        store.record(Event::TrustChanged { may_be_less: true });
        Ok(())
    }
}

fn checked(mut issuer: Issuer) -> Result<Issuer> {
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
    Ok(issuer)
}
