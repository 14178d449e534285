//! A named set of default choices for a group of connections. No app learns of it.

use super::{known, stored};
use crate::{
    Result,
    identity::person::Person,
    registry::text,
    store::{
        event::AnchorEvent,
        ids::{ClaimId, PersonaId},
        limits,
        path::Kind,
        shared_table::SharedTable,
    },
};
use attribute_hub_types::{
    api::{Cause, Persona, PersonaDefault, SetPersona},
    check_name,
};
use std::rc::Rc;

const PERSONAS: SharedTable<PersonaId, Persona> = SharedTable::new(Kind::Persona);

pub fn list(person: &Person) -> Vec<Persona> {
    let mut personas = Vec::new();
    for (_, persona) in PERSONAS.all(person) {
        let mut persona = Rc::unwrap_or_clone(persona);
        // An account's claim can vanish at any sign-in.
        persona.defaults.retain(|default| names_a_claim(person, default));
        personas.push(persona);
    }
    personas
}

pub fn exists(person: &Person, id: PersonaId) -> bool {
    PERSONAS.get(person, id).is_some()
}

pub fn check_exists(person: &Person, id: PersonaId) -> Result<PersonaId> {
    if exists(person, id) { Ok(id) } else { Err(no_such_persona()) }
}

pub fn has_one_named(person: &Person, name: &str) -> bool {
    PERSONAS.all(person).iter().any(|(_, persona)| persona.name == name)
}

pub fn set(person: &mut Person, SetPersona { id, name, icon, defaults }: SetPersona) -> Result<Persona> {
    let name = text::label("name", &name)?;
    let icon = text::line("icon", &icon, &limits::LABEL_CHARS)?;
    check_defaults(person, &defaults)?;
    let old = match id {
        Some(id) => Some(PERSONAS.get(person, PersonaId(id)).ok_or_else(no_such_persona)?),
        None => None,
    };
    check_room(person, &name, id.map(PersonaId))?;

    let id = id.map_or_else(|| person.next_id(), PersonaId);
    let persona = Persona { id: id.0, name, icon, defaults };
    for default in &persona.defaults {
        stored::note_picked(person, &default.name, ClaimId(default.claim_id));
    }
    if let Some(old) = old {
        record_changed_defaults(person, &old, &persona);
    }
    PERSONAS.put(person, id, persona.clone());
    Ok(persona)
}

/// Connections that name it are not rewritten. Its id is never used again, so they then have no persona.
pub fn delete(person: &mut Person, id: PersonaId) -> Result<()> {
    check_exists(person, id)?;
    PERSONAS.remove(person, id);
    Ok(())
}

/// Points the defaults that name claim `old` at `new`.
pub fn replace_defaults(person: &mut Person, old: ClaimId, new: ClaimId) {
    change_those_naming(person, &[old], |defaults| {
        for default in defaults.iter_mut().filter(|default| default.claim_id == old.0) {
            default.claim_id = new.0;
        }
    });
}

pub fn drop_defaults(person: &mut Person, deleted: &[ClaimId]) {
    change_those_naming(person, deleted, |defaults| {
        defaults.retain(|default| !deleted.contains(&ClaimId(default.claim_id)));
    });
}

fn change_those_naming(person: &mut Person, claims: &[ClaimId], change: impl Fn(&mut Vec<PersonaDefault>)) {
    for (id, persona) in PERSONAS.all(person) {
        if persona.defaults.iter().any(|default| claims.contains(&ClaimId(default.claim_id))) {
            let mut persona = Rc::unwrap_or_clone(persona);
            change(&mut persona.defaults);
            PERSONAS.put(person, id, persona);
        }
    }
}

fn record_changed_defaults(person: &mut Person, old: &Persona, new: &Persona) {
    for before in &old.defaults {
        let Some(after) = new.defaults.iter().find(|after| after.name == before.name) else { continue };
        if after.claim_id != before.claim_id {
            person.record(AnchorEvent::DefaultChanged {
                persona: PersonaId(new.id),
                name: before.name.clone(),
                from: ClaimId(before.claim_id),
                to: ClaimId(after.claim_id),
            });
        }
    }
}

/// `replacing` is the persona that is being changed.
fn check_room(person: &Person, name: &str, replacing: Option<PersonaId>) -> Result<()> {
    let mut others = PERSONAS.all(person);
    others.retain(|(id, _)| Some(*id) != replacing);
    limits::PERSONAS.check(others.len() + 1)?;
    if others.iter().any(|(_, other)| other.name == name) {
        return Err(Cause::invalid("name", "another of your personas has it"));
    }
    Ok(())
}

fn check_defaults(person: &Person, defaults: &[PersonaDefault]) -> Result<()> {
    limits::PERSONA_DEFAULTS.check(defaults.len())?;
    for (at, default) in defaults.iter().enumerate() {
        check_name(&default.name)?;
        if !names_a_claim(person, default) {
            return Err(Cause::not_found("claim of that name"));
        }
        if defaults[..at].iter().any(|earlier| earlier.name == default.name) {
            return Err(Cause::invalid("defaults", "a name has two defaults"));
        }
    }
    Ok(())
}

fn names_a_claim(person: &Person, default: &PersonaDefault) -> bool {
    known::get(person, ClaimId(default.claim_id), &default.name).is_some()
}

fn no_such_persona() -> Cause {
    Cause::not_found("persona")
}
