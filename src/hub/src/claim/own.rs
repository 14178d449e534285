//! What a person says about themselves.

use super::{
    normalise,
    stored::{Author, StoredClaim},
};
use crate::{Result, anchor::Person};
use attribute_hub_types::{
    Value,
    api::{self, Cause, SetClaim},
    check_name, names,
};

pub fn set(person: &mut Person, SetClaim { id, name, value }: SetClaim) -> Result<api::Claim> {
    let stored = match id {
        None => person.assert(&name, &value)?.0,
        Some(id) => {
            let old = person.stored_claim(id)?;
            if !old.is_self_asserted() {
                return Err(Cause::NotEditable);
            }
            if old.name != name {
                return Err(Cause::invalid("name", "a claim keeps its name"));
            }
            let value = person.self_assertable(&name, &value)?;
            let new = StoredClaim { value, issued_at: person.now(), author: Author::Person, ..old };
            person.change_claim(&new);
            new
        }
    };
    Ok(person.view(stored).describe(&person.hub.registry))
}

pub fn delete(person: &mut Person, id: u32) -> Result<()> {
    let claim = person.stored_claim(id)?;
    person.delete_claim(&claim);
    Ok(())
}

impl Person<'_> {
    /// The self-asserted claim with that value, and whether it had to be added.
    pub(crate) fn assert(&mut self, name: &str, value: &Value) -> Result<(StoredClaim, bool)> {
        let value = self.self_assertable(name, value)?;
        let mut named = self.stored_claims_named(name).into_iter();
        match named.find(|claim| claim.is_self_asserted() && normalise::same(&claim.value, &value)) {
            Some(known) => Ok((known, false)),
            None => Ok((self.add_claim(name, value, Author::Person)?, true)),
        }
    }

    /// The normalised value, if a person may simply state it.
    pub(crate) fn self_assertable(&self, name: &str, value: &Value) -> Result<Value> {
        check_name(name)?;
        let registry = &self.hub.registry;
        let definition = registry.definitions.get(name).ok_or_else(|| Cause::not_found("attribute"))?;
        if !definition.self_assertable {
            return Err(Cause::NeedsVerification { name: name.to_owned() });
        }
        normalise::value(registry, name, value)
    }

    /// Apple sends the name once, beside the token. One that cannot be kept does not stop the sign-in.
    pub(crate) fn keep_unsigned_name(&mut self, name: Option<&str>) {
        if let Some(name) = name {
            self.assert(names::NAME, &Value::text(name)).ok();
        }
    }
}
