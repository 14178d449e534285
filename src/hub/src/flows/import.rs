//! Bringing details back from a file. A file proves nothing, so only what the person could have typed comes in.

use super::{access::act_as, hub::Hub};
use crate::{
    Result,
    claims::{own, persona},
    identity::person::Person,
    store::{ids::ClaimId, limits},
};
use attribute_hub_types::{
    Value,
    api::{Cause, Imported, PersonaDefault, SetPersona},
};
use candid::Principal;
use std::collections::BTreeMap;

/// What a file has to offer.
pub struct Contents {
    /// The self-asserted ones alone.
    pub claims: Vec<ClaimInFile>,
    pub personas: Vec<PersonaInFile>,
}

pub struct ClaimInFile {
    /// Its place among all the file's claims, from 1.
    pub place: usize,
    /// What the file's personas call it.
    pub id: Option<u32>,
    pub name: String,
    /// `None` where it cannot be read.
    pub value: Option<Value>,
}

pub struct PersonaInFile {
    pub name: String,
    pub icon: String,
    pub defaults: Vec<PersonaDefault>,
}

/// What the anchor has already is left as it is, so importing twice adds nothing. `read` is dear, and
/// runs only once the caller has been let in.
pub fn import(hub: &mut Hub, caller: Principal, read: impl FnOnce() -> Result<Contents>) -> Result<Imported> {
    act_as(hub, caller, |person| {
        let Contents { claims, personas } = read()?;
        limits::OWN_CLAIMS.check(claims.len())?;
        limits::PERSONAS.check(personas.len())?;
        let mut imported = Imported { claims: 0, personas: 0, skipped: 0 };
        let new_ids = import_claims(person, claims, &mut imported)?;
        for (persona, place) in personas.into_iter().zip(1..) {
            let is_new =
                import_persona(person, persona, &new_ids).map_err(|cause| in_place("persona", place, cause))?;
            imported.personas += u32::from(is_new);
        }
        Ok(imported)
    })
}

pub fn invalid_file(reason: impl Into<String>) -> Cause {
    Cause::InvalidFile { reason: reason.into() }
}

/// Gives the claims' ids here, by their ids in the file.
fn import_claims(
    person: &mut Person,
    claims: Vec<ClaimInFile>,
    imported: &mut Imported,
) -> Result<BTreeMap<u32, ClaimId>> {
    let mut new_ids = BTreeMap::new();
    for ClaimInFile { place, id, name, value } in claims {
        // The file may be from another hub, or from before an admin changed a definition.
        if !person.registry().definitions.is_self_assertable(&name) {
            imported.skipped += 1;
            continue;
        }
        let value = value.ok_or_else(|| invalid_file(format!("claim {place} has no readable value")))?;
        let asserted = own::bring_back(person, &name, &value).map_err(|cause| in_place("claim", place, cause))?;
        imported.claims += u32::from(asserted.is_new);
        new_ids.extend(id.map(|id| (id, asserted.claim.id)));
    }
    Ok(new_ids)
}

/// False if the person has one of that name already.
fn import_persona(person: &mut Person, in_file: PersonaInFile, new_ids: &BTreeMap<u32, ClaimId>) -> Result<bool> {
    let PersonaInFile { name, icon, defaults } = in_file;
    if persona::has_one_named(person, name.trim()) {
        return Ok(false);
    }
    // A default that named an account's or an issuer's claim stays behind with it.
    let renumbered =
        |default: PersonaDefault| Some(PersonaDefault { claim_id: new_ids.get(&default.claim_id)?.0, ..default });
    let defaults = defaults.into_iter().filter_map(renumbered).collect();
    persona::set(person, SetPersona { id: None, name, icon, defaults })?;
    Ok(true)
}

fn in_place(kind: &str, place: usize, cause: Cause) -> Cause {
    match cause {
        Cause::LimitExceeded { .. } => cause,
        other => invalid_file(format!("{kind} {place}: {}", other.to_string().trim_end_matches('.'))),
    }
}
