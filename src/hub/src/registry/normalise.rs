//! Checks a value against its definition and gives it one spelling. No reason repeats the value.

use super::{characters, date, definition::Definitions, email, phone::number as phone, text};
use crate::{Result, store::limits};
use attribute_hub_types::{
    Value,
    api::{Cause, Field, Shape},
    names,
};
use candid::Int;

type Checked<T> = std::result::Result<T, String>;

pub fn value(definitions: &Definitions, name: &str, value: &Value, now: u64) -> Result<Value> {
    check_size(value)?;
    let normal = match definitions.shape(name) {
        Some(_) if name == names::BIRTHDATE => birthdate(value, now),
        Some(shape) => shaped(shape, value),
        None => custom(value),
    };
    let normal = normal.map_err(|reason| Cause::InvalidValue { name: name.to_owned(), reason })?;
    check_size(&normal)?;
    Ok(normal)
}

/// Whether format 1 would have stored it just so. It took impossible numbers and dates, names with nothing to
/// see, and mailboxes with stray dots.
pub fn has_stored_spelling(definitions: &Definitions, name: &str, value: &Value) -> bool {
    let is_e164 = |digits: &str| (7..=15).contains(&digits.len()) && digits.bytes().all(|byte| byte.is_ascii_digit());
    match (definitions.shape(name), value) {
        (Some(Shape::Phone), Value::Text(text)) => text.strip_prefix('+').is_some_and(is_e164),
        (Some(Shape::Date), Value::Text(text)) => date::normalise(text).as_ref() == Ok(text),
        (Some(Shape::Text), Value::Text(text)) => {
            !text.trim().is_empty() && text::one_line(text).as_deref() == Some("")
        }
        (Some(Shape::Email), Value::Text(text)) => text.split_once('@').is_some_and(|(mailbox, domain)| {
            let undotted = format!("{}@{domain}", mailbox.replace('.', "x"));
            email::normalise(&undotted).as_ref() == Ok(&undotted) && !text.contains(char::is_control)
        }),
        _ => false,
    }
}

fn check_size(value: &Value) -> Result<()> {
    limits::VALUE_BYTES.check(size(value, 1)?)
}

fn size(value: &Value, depth: usize) -> Result<usize> {
    limits::VALUE_DEPTH.check(depth)?;
    match value {
        Value::Nat(number) => Ok(1 + number.0.bits() as usize / 8),
        Value::Int(number) => Ok(1 + number.0.bits() as usize / 8),
        Value::Blob(bytes) => Ok(bytes.len()),
        Value::Text(text) => Ok(text.len()),
        Value::Array(items) => items.iter().map(|item| Ok(2 + size(item, depth + 1)?)).sum(),
        Value::Map(entries) => entries.iter().map(|(name, item)| Ok(3 + name.len() + size(item, depth + 1)?)).sum(),
    }
}

fn shaped(shape: &Shape, value: &Value) -> Checked<Value> {
    match shape {
        Shape::Text => line(value).map(Value::Text),
        Shape::Number => number(value),
        Shape::Date => Ok(Value::Text(date::normalise(&line(value)?)?)),
        Shape::YesNo => yes_no(value),
        Shape::Email => Ok(Value::Text(email::normalise(&line(value)?)?)),
        Shape::Phone => Ok(Value::Text(phone::normalise(&line(value)?)?)),
        Shape::Structure(fields) => structure(fields, value),
    }
}

fn birthdate(value: &Value, now: u64) -> Checked<Value> {
    let date = date::normalise(&line(value)?)?;
    date::check_birth(&date, now)?;
    Ok(Value::Text(date))
}

fn line(value: &Value) -> Checked<String> {
    let line = text::one_line(value.as_text().ok_or("it must be a text")?).ok_or(text::HIDDEN_CHARACTER)?;
    if line.is_empty() { Err("it is empty".into()) } else { Ok(line) }
}

/// A whole number that JavaScript and JSON hold exactly.
fn number(value: &Value) -> Checked<Value> {
    let number: Option<i64> = match &in_figures(value)? {
        Value::Nat(number) => i64::try_from(&number.0).ok(),
        Value::Int(number) => i64::try_from(&number.0).ok(),
        Value::Text(text) if text.contains([',', '.', '٫', '٬']) => {
            return Err(
                "a comma or a point could mean thousands or decimals; give a whole number in digits alone".into()
            );
        }
        Value::Text(text) => text.replace(|c: char| c.is_whitespace() || c == '\'' || c == '’', "").parse().ok(),
        _ => None,
    };
    let number = number
        .filter(|number| number.unsigned_abs() < 1 << 53)
        .ok_or("it must be a whole number of at most 15 digits")?;
    Ok(u64::try_from(number).map_or_else(|_| Value::Int(Int::from(number)), Value::nat))
}

fn in_figures(value: &Value) -> Checked<Value> {
    if value.as_text().is_some() { Ok(Value::Text(characters::as_figures(&line(value)?))) } else { Ok(value.clone()) }
}

fn yes_no(value: &Value) -> Checked<Value> {
    let value = in_figures(value)?;
    let written = || match value.as_text()?.trim().to_ascii_lowercase().as_str() {
        "yes" | "true" | "1" => Some(true),
        "no" | "false" | "0" => Some(false),
        _ => None,
    };
    Ok(Value::yes_no(value.as_yes_no().or_else(written).ok_or("it must be yes (1) or no (0)")?))
}

fn structure(fields: &[Field], value: &Value) -> Checked<Value> {
    let Value::Map(given) = value else { return Err("it must be a map of fields".into()) };
    let known: Vec<&str> = fields.iter().map(|field| field.name.as_str()).collect();
    if given.iter().any(|(name, _)| !known.contains(&name.as_str())) {
        return Err(format!("it has a field other than {}", known.join(", ")));
    }
    let mut entries = Vec::new();
    for (name, part) in given {
        let joined = join_lines(part.as_text().ok_or_else(|| format!("`{name}` must be a text"))?);
        if !joined.is_empty() {
            entries.push((name.clone(), Value::Text(line(&Value::Text(joined))?)));
        }
    }
    let is_missing = |field: &&Field| field.required && !entries.iter().any(|(name, _)| *name == field.name);
    if let Some(missing) = fields.iter().find(is_missing) {
        return Err(format!("`{}` is missing", missing.name));
    }
    if entries.is_empty() { Err("it is empty".into()) } else { sorted_map(entries) }
}

/// The lines of an address, with one comma between each two.
fn join_lines(text: &str) -> String {
    let is_trailing = |letter: char| letter == ',' || letter.is_whitespace() || characters::is_layout_mark(letter);
    let lines = text.lines().map(|line| line.trim_end_matches(is_trailing));
    lines.filter(|line| !characters::is_blank(line)).collect::<Vec<_>>().join(", ")
}

/// An attribute with no definition is whatever its issuer says, as long as a person can read it.
fn custom(value: &Value) -> Checked<Value> {
    match value {
        Value::Text(_) => line(value).map(Value::Text),
        Value::Nat(number) if number.0.bits() > 256 => Err("a number has more than 256 bits".into()),
        Value::Int(number) if number.0.bits() > 256 => Err("a number has more than 256 bits".into()),
        Value::Nat(_) | Value::Int(_) | Value::Blob(_) => Ok(value.clone()),
        Value::Array(items) => items.iter().map(custom).collect::<Checked<_>>().map(Value::Array),
        Value::Map(entries) => sorted_map(
            entries
                .iter()
                .map(|(name, item)| Ok((line(&Value::text(name))?, custom(item)?)))
                .collect::<Checked<_>>()?,
        ),
    }
}

fn sorted_map(mut entries: Vec<(String, Value)>) -> Checked<Value> {
    entries.sort_by(|a, b| a.0.cmp(&b.0));
    if entries.is_sorted_by(|a, b| a.0 < b.0) { Ok(Value::Map(entries)) } else { Err("it has a field twice".into()) }
}
