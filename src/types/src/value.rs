//! ICRC-3 values and their Candid bytes.
//!
//! The bytes are written and read here rather than by the general Candid machinery, which spends
//! far more on the type table than on a bundle's content. A test holds the two equal.

use candid::{CandidType, Int, Nat};
use serde::{Deserialize, Deserializer, Serialize, de};
use serde_bytes::ByteBuf;
use std::cell::Cell;

/// How deeply arrays and maps may nest in signed bytes.
pub const MAX_VALUE_DEPTH: usize = 16;

/// The value of an attribute.
#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub enum Value {
    Nat(Nat),
    Int(Int),
    Blob(ByteBuf),
    Text(String),
    Array(#[serde(deserialize_with = "nested")] Vec<Value>),
    Map(#[serde(deserialize_with = "nested")] Vec<(String, Value)>),
}

/// Who stands behind a value, weakest first.
#[derive(CandidType, Serialize, Deserialize, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Level {
    /// The person alone.
    SelfAsserted,
    /// A source states it and does not vouch for it.
    Reported,
    /// A source that the hub's operator trusts vouches for it.
    Verified,
}

/// The bytes are not the Candid encoding of one ICRC-3 value.
#[derive(thiserror::Error, Clone, Copy, Debug, PartialEq, Eq)]
#[error("not a Candid-encoded ICRC-3 value: {0}")]
pub struct MalformedValue(pub &'static str);

impl Value {
    pub fn text(text: impl Into<String>) -> Self {
        Self::Text(text.into())
    }

    pub fn blob(bytes: impl Into<Vec<u8>>) -> Self {
        Self::Blob(ByteBuf::from(bytes))
    }

    pub fn nat(number: u64) -> Self {
        Self::Nat(number.into())
    }

    /// ICRC-3 has no booleans: yes is 1 and no is 0.
    pub fn yes_no(yes: bool) -> Self {
        Self::nat(yes.into())
    }

    /// A map with its keys in byte order.
    pub fn map<K: Into<String>>(entries: impl IntoIterator<Item = (K, Value)>) -> Self {
        let mut entries: Vec<(String, Value)> = entries.into_iter().map(|(key, value)| (key.into(), value)).collect();
        entries.sort_by(|a, b| a.0.cmp(&b.0));
        Self::Map(entries)
    }

    pub fn as_text(&self) -> Option<&str> {
        match self {
            Self::Text(text) => Some(text),
            _ => None,
        }
    }

    pub fn as_blob(&self) -> Option<&[u8]> {
        match self {
            Self::Blob(bytes) => Some(bytes),
            _ => None,
        }
    }

    pub fn as_u64(&self) -> Option<u64> {
        match self {
            Self::Nat(number) => u64::try_from(&number.0).ok(),
            _ => None,
        }
    }

    pub fn as_yes_no(&self) -> Option<bool> {
        self.as_u64().filter(|number| *number <= 1).map(|number| number == 1)
    }

    /// The entry of that key, if this is a map.
    pub fn get(&self, key: &str) -> Option<&Value> {
        match self {
            Self::Map(entries) => entries.iter().find(|entry| entry.0 == key).map(|entry| &entry.1),
            _ => None,
        }
    }

    /// The Candid message that holds this value alone.
    pub fn to_candid(&self) -> Vec<u8> {
        [HEADER, &self.to_untyped_bytes()].concat()
    }

    /// Reads what [`Value::to_candid`] and Internet Identity write.
    pub fn from_candid(bytes: &[u8]) -> Result<Self, MalformedValue> {
        Self::from_untyped_bytes(bytes.strip_prefix(HEADER).ok_or(MalformedValue("another type table"))?)
    }

    /// The Candid bytes that follow the type table.
    pub fn to_untyped_bytes(&self) -> Vec<u8> {
        let mut bytes = Vec::new();
        self.write(&mut bytes);
        bytes
    }

    pub fn from_untyped_bytes(mut rest: &[u8]) -> Result<Self, MalformedValue> {
        let value = Self::read_untyped_bytes(&mut rest)?;
        if rest.is_empty() { Ok(value) } else { Err(MalformedValue("bytes after the value")) }
    }

    /// Takes one value off the front of `rest`.
    pub fn read_untyped_bytes(rest: &mut &[u8]) -> Result<Self, MalformedValue> {
        Self::read(rest, MAX_VALUE_DEPTH)
    }

    /// The bytes of a single attribute: UTF-8 for a text, else Candid. The two cannot be confused,
    /// because the Candid header holds control characters and is no valid UTF-8.
    pub fn to_single_bytes(&self) -> Vec<u8> {
        match self {
            Self::Text(text) => text.clone().into_bytes(),
            other => other.to_candid(),
        }
    }

    pub fn from_single_bytes(bytes: &[u8]) -> Result<Self, MalformedValue> {
        std::str::from_utf8(bytes).map(Self::text).or_else(|_| Self::from_candid(bytes))
    }

    fn write(&self, out: &mut Vec<u8>) {
        match self {
            Self::Int(number) => {
                out.push(INT);
                number.encode(out).expect("a vector takes any bytes");
            }
            Self::Nat(number) => {
                out.push(NAT);
                number.encode(out).expect("a vector takes any bytes");
            }
            Self::Blob(bytes) => {
                out.push(BLOB);
                write_bytes(out, bytes);
            }
            Self::Text(text) => {
                out.push(TEXT);
                write_bytes(out, text.as_bytes());
            }
            Self::Array(items) => {
                out.push(ARRAY);
                write_length(out, items.len());
                items.iter().for_each(|item| item.write(out));
            }
            Self::Map(entries) => {
                out.push(MAP);
                write_length(out, entries.len());
                for (key, value) in entries {
                    write_bytes(out, key.as_bytes());
                    value.write(out);
                }
            }
        }
    }

    fn read(rest: &mut &[u8], depth: usize) -> Result<Self, MalformedValue> {
        let depth = depth.checked_sub(1).ok_or(MalformedValue("nested too deeply"))?;
        Ok(match *rest.split_off_first().ok_or(CUT_SHORT)? {
            INT => Self::Int(Int::decode(&mut read_number(rest)?).map_err(|_| CUT_SHORT)?),
            NAT => Self::Nat(Nat::decode(&mut read_number(rest)?).map_err(|_| CUT_SHORT)?),
            BLOB => Self::blob(read_bytes(rest)?),
            TEXT => Self::Text(read_text(rest)?),
            ARRAY => Self::Array((0..read_length(rest)?).map(|_| Self::read(rest, depth)).collect::<Result<_, _>>()?),
            MAP => Self::Map(
                (0..read_length(rest)?)
                    .map(|_| Ok((read_text(rest)?, Self::read(rest, depth)?)))
                    .collect::<Result<_, _>>()?,
            ),
            _ => return Err(MalformedValue("an unknown variant")),
        })
    }
}

impl Level {
    /// The spelling inside a bundle.
    pub fn as_str(self) -> &'static str {
        match self {
            Self::SelfAsserted => "self_asserted",
            Self::Reported => "reported",
            Self::Verified => "verified",
        }
    }

    pub fn parse(text: &str) -> Option<Self> {
        [Self::SelfAsserted, Self::Reported, Self::Verified].into_iter().find(|level| level.as_str() == text)
    }
}

/// The magic number, the type table of `Value`, and an argument list of one such value.
const HEADER: &[u8] = b"DIDL\x05\x6b\x06\xcf\x89\xdf\x01\x7c\xfc\x84\xeb\x01\x01\xc1\x89\xee\x01\x7d\
    \xfd\xd2\xc9\xdf\x02\x03\xcd\xf1\xcb\xbe\x03\x71\xf9\xba\xf3\xc5\x0b\x04\
    \x6d\x02\x6c\x02\x00\x71\x01\x00\x6d\x7b\x6d\x00\x01\x00";

// Candid orders a variant's cases by the hashes of their names.
const INT: u8 = 0;
const MAP: u8 = 1;
const NAT: u8 = 2;
const BLOB: u8 = 3;
const TEXT: u8 = 4;
const ARRAY: u8 = 5;

/// Decoding a number takes time quadratic in its length.
const MAX_NUMBER_BYTES: usize = 64;

/// Well above what the hub takes, so that a value which is merely too deep gets a typed error.
const MAX_DECODED_DEPTH: usize = 64;

const CUT_SHORT: MalformedValue = MalformedValue("cut short");

/// Candid's own guard against deep nesting does not see the stack of a Wasm module.
fn nested<'de, D: Deserializer<'de>, T: Deserialize<'de>>(deserializer: D) -> Result<T, D::Error> {
    thread_local! {
        static DEPTH: Cell<usize> = const { Cell::new(0) };
    }
    let depth = DEPTH.get();
    if depth >= MAX_DECODED_DEPTH {
        return Err(de::Error::custom("a value is nested too deeply"));
    }
    DEPTH.set(depth + 1);
    let inner = T::deserialize(deserializer);
    DEPTH.set(depth);
    inner
}

fn write_length(out: &mut Vec<u8>, length: usize) {
    leb128::write::unsigned(out, length as u64).expect("a vector takes any bytes");
}

fn write_bytes(out: &mut Vec<u8>, bytes: &[u8]) {
    write_length(out, bytes.len());
    out.extend_from_slice(bytes);
}

fn read_length(rest: &mut &[u8]) -> Result<usize, MalformedValue> {
    let length = leb128::read::unsigned(rest).ok().and_then(|length| usize::try_from(length).ok());
    length.filter(|length| *length <= rest.len()).ok_or(CUT_SHORT)
}

fn read_bytes<'a>(rest: &mut &'a [u8]) -> Result<&'a [u8], MalformedValue> {
    let length = read_length(rest)?;
    rest.split_off(..length).ok_or(CUT_SHORT)
}

fn read_number<'a>(rest: &mut &'a [u8]) -> Result<&'a [u8], MalformedValue> {
    let last = rest.iter().take(MAX_NUMBER_BYTES).position(|byte| byte & 0x80 == 0);
    last.and_then(|last| rest.split_off(..=last)).ok_or(MalformedValue("a number is too long or cut short"))
}

fn read_text(rest: &mut &[u8]) -> Result<String, MalformedValue> {
    let text = std::str::from_utf8(read_bytes(rest)?).map_err(|_| MalformedValue("a text is not UTF-8"))?;
    Ok(text.to_owned())
}
