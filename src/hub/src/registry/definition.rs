//! The attributes that the hub knows by name.

use super::text;
use crate::{
    Result,
    store::{event::Event, ids::id_of_name, limits, path::Kind, table::HubTable, transaction::Store},
};
use attribute_hub_types::{
    api::{Cause, Definition, Field, Shape},
    check_name, names,
};
use std::collections::BTreeMap;

const DEFINITIONS: HubTable<u64, Definition> = HubTable::new(Kind::Definition);

/// The shipped ones and the operator's, by name.
pub struct Definitions(BTreeMap<String, Definition>);

impl Definitions {
    pub(super) fn load(store: &Store) -> Self {
        let all = shipped().into_iter().chain(DEFINITIONS.all(store));
        Self(all.map(|definition| (definition.name.clone(), definition)).collect())
    }

    pub fn get(&self, name: &str) -> Option<&Definition> {
        self.0.get(name)
    }

    pub fn all(&self) -> Vec<Definition> {
        self.0.values().cloned().collect()
    }

    /// For a custom attribute, the name itself.
    pub fn label(&self, name: &str) -> String {
        self.get(name).map_or(name, |definition| &definition.label).to_owned()
    }

    pub fn shape(&self, name: &str) -> Option<&Shape> {
        self.get(name)?.shape.as_ref()
    }

    pub fn is_self_assertable(&self, name: &str) -> bool {
        self.get(name).is_some_and(|definition| definition.self_assertable)
    }

    pub fn set(&mut self, store: &mut Store, definition: Definition) -> Result<()> {
        let definition = checked(definition)?;
        let others = self.0.keys().filter(|name| **name != definition.name);
        limits::DEFINITIONS.check(others.count() + 1)?;
        let was_self_assertable = self.is_self_assertable(&definition.name);
        if was_self_assertable != definition.self_assertable {
            store.record(Event::TrustChanged { may_be_less: was_self_assertable });
        }
        DEFINITIONS.put(store, id_of_name(&definition.name), &definition);
        self.0.insert(definition.name.clone(), definition);
        Ok(())
    }

    pub fn remove(&mut self, store: &mut Store, name: &str) -> Result<()> {
        if shipped().iter().any(|shipped| shipped.name == name) {
            return Err(Cause::invalid("name", "a standard attribute cannot be removed"));
        }
        let removed = self.0.remove(name).ok_or_else(|| Cause::not_found("definition"))?;
        if removed.self_assertable {
            store.record(Event::TrustChanged { may_be_less: true });
        }
        DEFINITIONS.remove(store, id_of_name(name));
        Ok(())
    }
}

fn checked(mut definition: Definition) -> Result<Definition> {
    check_name(&definition.name)?;
    definition.label = text::label("label", &definition.label)?;
    match &mut definition.shape {
        None => return Err(Cause::invalid("shape", "it is missing, or unknown to this hub")),
        Some(Shape::Structure(fields)) => check_fields(fields)?,
        Some(_) => {}
    }
    if definition.half_life_days == Some(0) {
        return Err(Cause::invalid("half_life_days", "it must be at least 1, or null for no ageing"));
    }
    if definition.self_assertable && NEVER_SELF_ASSERTED.contains(&definition.name.as_str()) {
        return Err(Cause::invalid("self_assertable", "an email address or an age predicate is never self-asserted"));
    }
    if shipped().iter().any(|shipped| shipped.name == definition.name && shipped.shape != definition.shape) {
        return Err(Cause::invalid("shape", "apps rely on the shape of a standard attribute"));
    }
    Ok(definition)
}

/// The OpenID standard claims, and the three that the hub derives.
fn shipped() -> Vec<Definition> {
    let address = [
        ("street_address", "Street"),
        ("postal_code", "Postcode"),
        ("locality", "Town or city"),
        ("region", "State or region"),
        ("country", "Country"),
        ("formatted", "Full address"),
    ];
    let address = address.map(|(name, label)| Field { name: name.into(), label: label.into(), required: false });
    [
        (names::NAME, "Name", Shape::Text, Some(3650)),
        ("given_name", "First name", Shape::Text, Some(3650)),
        ("family_name", "Last name", Shape::Text, Some(3650)),
        ("middle_name", "Middle name", Shape::Text, Some(3650)),
        ("nickname", "Nickname", Shape::Text, None),
        ("preferred_username", "User name", Shape::Text, None),
        ("profile", "Profile page", Shape::Text, None),
        ("picture", "Picture", Shape::Text, None),
        ("website", "Website", Shape::Text, None),
        ("gender", "Gender", Shape::Text, None),
        ("zoneinfo", "Time zone", Shape::Text, None),
        ("locale", "Language", Shape::Text, None),
        (names::EMAIL, "Email", Shape::Email, Some(730)),
        (names::VERIFIED_EMAIL, "Verified email", Shape::Email, Some(730)),
        ("phone_number", "Phone number", Shape::Phone, Some(365)),
        ("address", "Address", Shape::Structure(address.into()), Some(365)),
        (names::BIRTHDATE, "Date of birth", Shape::Date, None),
        (names::OVER_18, "Over 18", Shape::YesNo, None),
        (names::OVER_21, "Over 21", Shape::YesNo, None),
    ]
    .map(|(name, label, shape, half_life_days)| Definition {
        name: name.into(),
        label: label.into(),
        shape: Some(shape),
        self_assertable: !NEVER_SELF_ASSERTED.contains(&name),
        half_life_days,
    })
    .into()
}

const NEVER_SELF_ASSERTED: [&str; 4] = [names::EMAIL, names::VERIFIED_EMAIL, names::OVER_18, names::OVER_21];

fn check_fields(fields: &mut [Field]) -> Result<()> {
    limits::FIELDS.check(fields.len())?;
    let mut seen = std::collections::BTreeSet::new();
    for field in fields.iter_mut() {
        check_name(&field.name)?;
        field.label = text::label("field label", &field.label)?;
        if !seen.insert(field.name.clone()) {
            return Err(Cause::invalid("shape", "two fields have the same name"));
        }
    }
    if seen.is_empty() { Err(Cause::invalid("shape", "a structure needs a field")) } else { Ok(()) }
}
