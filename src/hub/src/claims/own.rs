//! What a person says about themselves.

use super::stored::{self, Author, StoredClaim};
use crate::{Result, identity::person::Person, registry::normalise, store::value::StoredValue};
use attribute_hub_types::{Value, api::Cause, check_name};
use std::rc::Rc;

pub struct Asserted {
    pub claim: Rc<StoredClaim>,
    pub is_new: bool,
}

/// The self-asserted claim with that value. It is added unless the person has it already.
pub fn assert(person: &mut Person, name: &str, value: &Value) -> Result<Asserted> {
    let value = checked(person, name, value)?;
    find_or_add(person, name, value)
}

/// The same for a value in an export. Format 1 held some that cannot be typed now, and its files import whole.
pub fn bring_back(person: &mut Person, name: &str, value: &Value) -> Result<Asserted> {
    let was_stored = || normalise::has_stored_spelling(&person.registry().definitions, name, value);
    let value = match checked(person, name, value) {
        Err(Cause::InvalidValue { .. }) if was_stored() => StoredValue::of(value),
        other => other?,
    };
    find_or_add(person, name, value)
}

fn find_or_add(person: &mut Person, name: &str, value: StoredValue) -> Result<Asserted> {
    let says_the_same = |claim: &Rc<StoredClaim>| claim.is_self_asserted() && claim.value.is_same_as(&value);
    match stored::named(person, name).into_iter().find(says_the_same) {
        Some(claim) => Ok(Asserted { claim, is_new: false }),
        None => Ok(Asserted { claim: stored::add(person, name, value, Author::Person)?, is_new: true }),
    }
}

/// Gives a self-asserted claim another value.
pub fn restate(person: &mut Person, old: &StoredClaim, value: StoredValue, author: Author) -> Rc<StoredClaim> {
    let is_helpers_alone = old.is_helpers_alone && author == Author::Helper;
    stored::replace(person, StoredClaim { value, issued_at: person.now(), author, is_helpers_alone, ..old.clone() })
}

/// The normalised value, if a person may simply state it.
pub fn checked(person: &Person, name: &str, value: &Value) -> Result<StoredValue> {
    check_name(name)?;
    let definitions = &person.registry().definitions;
    let definition = definitions.get(name).ok_or_else(|| Cause::not_found("attribute"))?;
    if !definition.self_assertable {
        return Err(Cause::NeedsVerification { name: name.to_owned() });
    }
    Ok(StoredValue::of(&normalise::value(definitions, name, value, person.now())?))
}
