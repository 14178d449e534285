//! Reading an export back. A file proves nothing, so only what the person could have typed comes in.

use super::{FORMAT, VERSION};
use crate::{Result, anchor::Person, claim::persona, limits};
use attribute_hub_types::{
    Source, Value,
    api::{Cause, Imported, PersonaDefault, SetPersona},
};
use serde::Deserialize;
use serde_json::Value as Json;
use std::collections::BTreeMap;

#[derive(Deserialize)]
pub struct File {
    #[serde(default)]
    claims: Vec<FileClaim>,
    #[serde(default)]
    personas: Vec<FilePersona>,
}

#[derive(Deserialize)]
struct FileClaim {
    id: Option<u32>,
    name: String,
    source: String,
    value: Json,
}

#[derive(Deserialize)]
struct FilePersona {
    name: String,
    #[serde(default)]
    icon: String,
    #[serde(default)]
    defaults: Vec<PersonaDefault>,
}

#[derive(Deserialize)]
struct Header {
    format: Option<String>,
    version: Option<u64>,
}

/// What the anchor has already is left as it is, so importing twice adds nothing.
pub fn import(person: &mut Person, bytes: &[u8]) -> Result<Imported> {
    let file = parse(bytes)?;
    let mut imported = Imported { claims: 0, personas: 0, skipped: 0 };
    let mut new_ids: BTreeMap<u32, u32> = BTreeMap::new();
    let own: Vec<(usize, FileClaim)> = file
        .claims
        .into_iter()
        .enumerate()
        .filter(|(_, claim)| claim.source.trim().parse() == Ok(Source::Person))
        .collect();
    limits::OWN_CLAIMS.check(own.len())?;
    limits::PERSONAS.check(file.personas.len())?;
    for (at, claim) in own {
        // The file may be from another hub, or from before an admin changed a definition.
        if !person.hub.registry.is_self_assertable(&claim.name) {
            imported.skipped += 1;
            continue;
        }
        let value = to_value(claim.value).ok_or_else(|| invalid(format!("claim {} has no readable value", at + 1)))?;

        let (stored, is_new) = person.assert(&claim.name, &value).map_err(|cause| in_place("claim", at, cause))?;
        imported.claims += u32::from(is_new);
        new_ids.extend(claim.id.map(|id| (id, stored.id)));
    }
    for (at, FilePersona { name, icon, defaults }) in file.personas.into_iter().enumerate() {
        if persona::list(person).iter().any(|known| known.name == name.trim()) {
            continue;
        }
        // A default that named an account's or an issuer's claim stays behind with it.
        let renumbered =
            |default: PersonaDefault| Some(PersonaDefault { claim_id: *new_ids.get(&default.claim_id)?, ..default });
        let defaults = defaults.into_iter().filter_map(renumbered).collect();
        persona::set(person, SetPersona { id: None, name, icon, defaults })
            .map_err(|cause| in_place("persona", at, cause))?;
        imported.personas += 1;
    }
    Ok(imported)
}

pub fn parse(bytes: &[u8]) -> Result<File> {
    limits::IMPORT_BYTES.check(bytes.len())?;
    let text = decode(bytes)?;
    // DOS tools end a file with Ctrl-Z.
    let text = text.trim_start_matches('\u{feff}').trim_end_matches(['\u{1a}', '\0']);
    if text.trim().is_empty() {
        return Err(invalid("it is empty"));
    }
    let header: Header = serde_json::from_str(text).map_err(unreadable)?;
    if header.format.as_deref() != Some(FORMAT) {
        return Err(invalid(format!("it is no export of this product: `format` is not \"{FORMAT}\"")));
    }
    if header.version.is_none_or(|version| version > VERSION) {
        return Err(invalid(format!("its `version` is missing, or later than {VERSION}")));
    }
    serde_json::from_str(text).map_err(unreadable)
}

/// UTF-8 or UTF-16. JSON starts with an ASCII character, so UTF-16 shows even without its mark.
fn decode(bytes: &[u8]) -> Result<String> {
    let unit: fn([u8; 2]) -> u16 = match bytes {
        [0xff, 0xfe, 0, 0, ..] | [0, 0, ..] | [_, 0, 0, 0, ..] => {
            return Err(invalid("it is UTF-32 or no text; save it as UTF-8"));
        }
        [0xff, 0xfe, ..] | [_, 0, ..] => u16::from_le_bytes,
        [0xfe, 0xff, ..] | [0, _, ..] => u16::from_be_bytes,
        _ => {
            return String::from_utf8(bytes.to_vec()).map_err(|error| {
                let line = 1 + bytes[..error.utf8_error().valid_up_to()].iter().filter(|byte| **byte == b'\n').count();
                invalid(format!("line {line} is not UTF-8, and its code page cannot be known; save the file as UTF-8"))
            });
        }
    };
    let (units, rest) = bytes.as_chunks::<2>();
    let units: Vec<u16> = units.iter().copied().map(unit).collect();
    String::from_utf16(&units)
        .ok()
        .filter(|_| rest.is_empty())
        .ok_or_else(|| invalid("its UTF-16 is damaged or cut short"))
}

fn to_value(json: Json) -> Option<Value> {
    Some(match json {
        Json::String(text) => Value::Text(text),
        Json::Bool(yes) => Value::yes_no(yes),
        // Each shape reads a number from its digits, and a postcode may have lost its quotes.
        Json::Number(number) => Value::Text(number.to_string()),
        Json::Object(fields) => {
            let given = fields.into_iter().filter(|(_, field)| !field.is_null());
            Value::Map(given.map(|(name, field)| Some((name, to_value(field)?))).collect::<Option<_>>()?)
        }
        Json::Null | Json::Array(_) => return None,
    })
}

/// The parser's own words can quote a value, so only their kind and place are passed on.
fn unreadable(error: serde_json::Error) -> Cause {
    let what = match error.classify() {
        serde_json::error::Category::Eof => "it is cut short",
        serde_json::error::Category::Data => "a member is missing, repeated or of the wrong type",
        _ => "it is not valid JSON",
    };
    invalid(format!("{what} at line {}, column {}", error.line(), error.column()))
}

fn in_place(kind: &str, at: usize, cause: Cause) -> Cause {
    match cause {
        Cause::LimitExceeded { .. } => cause,
        other => invalid(format!("{kind} {}: {}", at + 1, other.to_string().trim_end_matches('.'))),
    }
}

fn invalid(reason: impl Into<String>) -> Cause {
    Cause::InvalidFile { reason: reason.into() }
}
