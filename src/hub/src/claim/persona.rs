//! A named set of default choices for a group of connections. No app learns of it.

use crate::{
    Result,
    anchor::Person,
    consent::{connection::Connection, follow},
    limits,
    storage::{Kind, Record},
    text,
};
use attribute_hub_types::{
    api::{Cause, Persona, PersonaDefault, SetPersona},
    check_name,
};

pub fn list(person: &Person) -> Vec<Persona> {
    let mut personas: Vec<Persona> = person.read_all().into_iter().map(|(_, persona)| persona).collect();
    // An account's claim can vanish at any sign-in.
    for persona in &mut personas {
        persona.defaults.retain(|default| person.claim(default.claim_id, &default.name).is_some());
    }
    personas
}

pub fn set(person: &mut Person, SetPersona { id, name, icon, defaults }: SetPersona) -> Result<Persona> {
    let (name, icon) = (text::label("name", &name)?, text::line("icon", &icon, &limits::LABEL_CHARS)?);
    check_defaults(person, &defaults)?;
    let old = id.map(|id| get(person, id)).transpose()?;
    let mut others: Vec<(u32, Persona)> = person.read_numbered();
    others.retain(|(other, _)| Some(*other) != id);
    limits::PERSONAS.check(others.len() + 1)?;
    if others.iter().any(|(_, other)| other.name == name) {
        return Err(Cause::invalid("name", "another of your personas has it"));
    }
    let persona = Persona { id: id.unwrap_or_else(|| person.next_id()), name, icon, defaults };
    person.write(persona.id, &persona);
    let mut moved = false;
    for old in old.iter().flat_map(|old| &old.defaults) {
        if let Some(new) = persona.defaults.iter().find(|new| new.name == old.name && new.claim_id != old.claim_id) {
            follow::redirect(person, |of, name| of == Some(persona.id) && name == old.name, old.claim_id, new.claim_id);
            moved = true;
        }
    }
    if moved {
        follow::review(person);
    }
    Ok(persona)
}

pub fn delete(person: &mut Person, id: u32) -> Result<()> {
    get(person, id)?;
    person.erase::<Persona>(id);
    for (app, mut connection) in person.read_all::<Connection>() {
        if connection.persona.take_if(|persona| *persona == id).is_some() {
            person.write(app, &connection);
        }
    }
    Ok(())
}

pub fn get(person: &Person, id: u32) -> Result<Persona> {
    person.read(id).ok_or_else(|| Cause::not_found("persona"))
}

/// Points the defaults that name claim `old` at `new`, or drops them.
pub(super) fn replace_default(person: &mut Person, old: u32, new: Option<u32>) {
    for (id, mut persona) in person.read_all::<Persona>() {
        let named: Vec<PersonaDefault> = persona.defaults.extract_if(.., |default| default.claim_id == old).collect();
        if !named.is_empty() {
            persona
                .defaults
                .extend(named.into_iter().filter_map(|default| Some(PersonaDefault { claim_id: new?, ..default })));
            person.write(id, &persona);
        }
    }
}

fn check_defaults(person: &Person, defaults: &[PersonaDefault]) -> Result<()> {
    limits::PERSONA_DEFAULTS.check(defaults.len())?;
    for (at, default) in defaults.iter().enumerate() {
        check_name(&default.name)?;
        person.claim(default.claim_id, &default.name).ok_or_else(|| Cause::not_found("claim of that name"))?;
        if defaults[..at].iter().any(|earlier| earlier.name == default.name) {
            return Err(Cause::invalid("defaults", "a name has two defaults"));
        }
    }
    Ok(())
}

impl Record for Persona {
    const KIND: Kind = Kind::Persona;
}
