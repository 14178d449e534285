//! Checks a value against its definition and gives it one spelling. No reason repeats the value.

use super::{date, definition::Definitions, text};
use crate::{Result, store::limits};
use attribute_hub_types::{
    Value,
    api::{Cause, Field, Shape},
};
use candid::Int;

type Checked<T> = std::result::Result<T, String>;

pub fn value(definitions: &Definitions, name: &str, value: &Value) -> Result<Value> {
    check_size(value)?;
    let normal = match definitions.shape(name) {
        Some(shape) => shaped(shape, value),
        None => custom(value),
    };
    let normal = normal.map_err(|reason| Cause::InvalidValue { name: name.to_owned(), reason })?;
    check_size(&normal)?;
    Ok(normal)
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
        Shape::Email => email(&line(value)?).map(Value::Text),
        Shape::Phone => phone(&line(value)?).map(Value::Text),
        Shape::Structure(fields) => structure(fields, value),
    }
}

fn line(value: &Value) -> Checked<String> {
    let line = text::one_line(value.as_text().ok_or("it must be a text")?).ok_or(text::HIDDEN_CHARACTER)?;
    if line.is_empty() { Err("it is empty".into()) } else { Ok(line) }
}

/// A whole number that JavaScript and JSON hold exactly.
fn number(value: &Value) -> Checked<Value> {
    let number: Option<i64> = match value {
        Value::Nat(number) => i64::try_from(&number.0).ok(),
        Value::Int(number) => i64::try_from(&number.0).ok(),
        Value::Text(text) if text.contains([',', '.']) => {
            return Err(
                "a comma or a point could mean thousands or decimals; give a whole number in digits alone".into()
            );
        }
        Value::Text(text) => text.replace(|c: char| c.is_whitespace() || c == '\'', "").replace('−', "-").parse().ok(),
        _ => None,
    };
    let number = number
        .filter(|number| number.unsigned_abs() < 1 << 53)
        .ok_or("it must be a whole number of at most 15 digits")?;
    Ok(u64::try_from(number).map_or_else(|_| Value::Int(Int::from(number)), Value::nat))
}

fn yes_no(value: &Value) -> Checked<Value> {
    let written = || match value.as_text()?.trim().to_ascii_lowercase().as_str() {
        "yes" | "true" | "1" => Some(true),
        "no" | "false" | "0" => Some(false),
        _ => None,
    };
    Ok(Value::yes_no(value.as_yes_no().or_else(written).ok_or("it must be yes (1) or no (0)")?))
}

/// The domain goes to lower case and punycode. The part before the `@` is its owner's to interpret.
fn email(text: &str) -> Checked<String> {
    let text = text.strip_prefix("mailto:").unwrap_or(text);
    let text = text.strip_suffix('>').and_then(|text| text.rsplit_once('<')).map_or(text, |(_, address)| address);
    let (local, domain) = text.split_once('@').ok_or("it has no @")?;
    let special = |c: char| c.is_whitespace() || "()<>[]:;@\\,\"".contains(c);
    if local.is_empty() || local.len() > 64 || local.contains(special) {
        return Err("the part before the @ is empty, too long, or holds a space or a special character".into());
    }
    let plain = |label: &str| {
        !label.is_empty() && label.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"-_".contains(&byte))
    };
    match url::Host::parse(domain.strip_suffix('.').unwrap_or(domain)) {
        Ok(url::Host::Domain(domain))
            if domain.contains('.') && domain.split('.').all(plain) && local.len() + domain.len() < 254 =>
        {
            Ok(format!("{local}@{domain}"))
        }
        _ => Err("the part after the @ is no domain name".into()),
    }
}

/// E.164. The hub knows no country's numbering plan, so it cannot complete a national number.
fn phone(text: &str) -> Checked<String> {
    let text = text.strip_prefix("tel:").unwrap_or(text).replace("(0)", "");
    let compact = text.replace([' ', '-', '.', '(', ')', '/', '\u{2010}', '\u{2011}', '\u{2013}'], "");
    let digits = compact.strip_prefix('+').or_else(|| compact.strip_prefix("00"));
    let digits = digits.ok_or("it could be a number in any country; start it with + and the country code")?;
    if (7..=15).contains(&digits.len()) && digits.bytes().all(|byte| byte.is_ascii_digit()) && !digits.starts_with('0')
    {
        return Ok(format!("+{digits}"));
    }
    Err("it must have 7 to 15 digits after the +, and no letter or extension".into())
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
    let is_trailing = |letter: char| letter == ',' || letter.is_whitespace();
    let lines = text.lines().map(|line| line.trim_end_matches(is_trailing));
    lines.filter(|line| !line.is_empty()).collect::<Vec<_>>().join(", ")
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
