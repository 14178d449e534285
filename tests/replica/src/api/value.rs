//! CBOR values: typed access to a map's fields, and the representation-independent hash.

use std::collections::BTreeMap;

use candid::Principal;
pub use serde_cbor::Value;
use sha2::{Digest, Sha256};

use crate::certification::leb128;

pub type Parsed<T> = Result<T, String>;

#[derive(Clone, Copy)]
pub struct Fields<'a>(&'a BTreeMap<Value, Value>);

impl<'a> Fields<'a> {
    pub fn optional<T>(self, name: &str, read: impl FnOnce(&'a Value) -> Option<T>) -> Parsed<Option<T>> {
        let value = self.0.get(&Value::Text(name.to_owned()));
        let value = value.filter(|value| **value != Value::Null);
        let read = |value| read(value).ok_or_else(|| format!("The field `{name}` is malformed"));
        value.map(read).transpose()
    }

    pub fn get<T>(self, name: &str, read: impl FnOnce(&'a Value) -> Option<T>) -> Parsed<T> {
        let value = self.optional(name, read)?;
        value.ok_or_else(|| format!("The field `{name}` is missing"))
    }

    /// A field under a number, as in a COSE key.
    pub fn numbered(self, label: i128) -> Option<&'a Value> {
        self.0.get(&Value::Integer(label))
    }

    pub fn hash(self) -> Parsed<[u8; 32]> {
        let present = self.0.iter().filter(|(_, value)| **value != Value::Null);
        let pairs = present.map(|(name, value)| Ok([hash(name)?, hash(value)?].concat()));
        let mut pairs = pairs.collect::<Parsed<Vec<_>>>()?;
        pairs.sort();
        Ok(Sha256::digest(pairs.concat()).into())
    }
}

pub fn parse(bytes: &[u8]) -> Parsed<Value> {
    serde_cbor::from_slice(bytes).map_err(|error| format!("Malformed CBOR: {error}"))
}

pub fn fields(value: &Value) -> Option<Fields<'_>> {
    match value {
        Value::Map(map) => Some(Fields(map)),
        _ => None,
    }
}

pub fn blob(value: &Value) -> Option<&[u8]> {
    match value {
        Value::Bytes(bytes) => Some(bytes),
        _ => None,
    }
}

pub fn text(value: &Value) -> Option<&str> {
    match value {
        Value::Text(text) => Some(text),
        _ => None,
    }
}

pub fn nat(value: &Value) -> Option<u64> {
    match value {
        Value::Integer(number) => u64::try_from(*number).ok(),
        _ => None,
    }
}

pub fn principal(value: &Value) -> Option<Principal> {
    Principal::try_from_slice(blob(value)?).ok()
}

pub fn list<'a, T>(value: &'a Value, read: impl Fn(&'a Value) -> Option<T>) -> Option<Vec<T>> {
    match value {
        Value::Array(items) => items.iter().map(read).collect(),
        _ => None,
    }
}

pub fn map<'a>(fields: impl IntoIterator<Item = (&'a str, Value)>) -> Value {
    let named = |(name, value): (&str, Value)| (Value::Text(name.to_owned()), value);
    Value::Map(fields.into_iter().map(named).collect())
}

pub fn hash(value: &Value) -> Parsed<[u8; 32]> {
    let digest = match (value, nat(value)) {
        (Value::Map(map), _) => return Fields(map).hash(),
        (Value::Bytes(bytes), _) => Sha256::digest(bytes),
        (Value::Text(text), _) => Sha256::digest(text),
        (Value::Array(items), _) => Sha256::digest(items.iter().map(hash).collect::<Parsed<Vec<_>>>()?.concat()),
        (_, Some(number)) => Sha256::digest(leb128(number)),
        _ => return Err("The request holds a value that cannot be hashed".into()),
    };
    Ok(digest.into())
}
