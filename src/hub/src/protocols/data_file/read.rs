//! Reading an export back, however it was saved.

use super::format::{FORMAT, VERSION};
use crate::{
    Result,
    flows::{
        hub::Hub,
        import::{self, ClaimInFile, Contents, PersonaInFile, invalid_file as invalid},
    },
    store::limits,
};
use attribute_hub_types::{
    Source, Value,
    api::{Cause, ImportData, Imported, PersonaDefault},
};
use candid::Principal;
use serde::Deserialize;
use serde_json::Value as Json;

#[derive(Deserialize)]
struct File {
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

pub fn import(hub: &mut Hub, caller: Principal, ImportData { file }: ImportData) -> Result<Imported> {
    import::import(hub, caller, || parse(&file).map(contents))
}

fn contents(file: File) -> Contents {
    let mut claims = Vec::new();
    for (FileClaim { id, name, source, value }, place) in file.claims.into_iter().zip(1..) {
        if source.trim().parse() == Ok(Source::Person) {
            claims.push(ClaimInFile { place, id, name, value: to_value(value) });
        }
    }
    let persona = |FilePersona { name, icon, defaults }| PersonaInFile { name, icon, defaults };
    Contents { claims, personas: file.personas.into_iter().map(persona).collect() }
}

fn parse(bytes: &[u8]) -> Result<File> {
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
        _ => return decode_utf8(bytes),
    };
    let (units, rest) = bytes.as_chunks::<2>();
    let units: Vec<u16> = units.iter().copied().map(unit).collect();
    String::from_utf16(&units)
        .ok()
        .filter(|_| rest.is_empty())
        .ok_or_else(|| invalid("its UTF-16 is damaged or cut short"))
}

fn decode_utf8(bytes: &[u8]) -> Result<String> {
    String::from_utf8(bytes.to_vec()).map_err(|error| {
        let readable = &bytes[..error.utf8_error().valid_up_to()];
        let line = 1 + readable.iter().filter(|byte| **byte == b'\n').count();
        invalid(format!("line {line} is not UTF-8, and its code page cannot be known; save the file as UTF-8"))
    })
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
