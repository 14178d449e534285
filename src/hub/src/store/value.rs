//! A value as it is stored: its Candid bytes without the type table.
//!
//! A value can be a list of a thousand items, and most calls only compare it or hash it. So it stays
//! in bytes until someone is to see it. Candid's own serde form is no stored format: it cannot read
//! back the `Int` that it writes.

use attribute_hub_types::{Value, signed::sha256};
use icu_normalizer::ComposingNormalizerBorrowed;
use serde::{Deserialize, Deserializer, Serialize, Serializer};
use serde_bytes::ByteArray;
use std::{
    cell::OnceCell,
    hash::{BuildHasher, BuildHasherDefault, DefaultHasher},
    rc::Rc,
    sync::LazyLock,
};

/// A longer value is the same as another only byte for byte. Composing every value of a full anchor
/// would take more than one message may.
const LONGEST_COMPOSED: usize = 512;

/// Cheap to clone. Its clones share what has been worked out about it.
#[derive(Clone)]
pub struct StoredValue(Rc<Contents>);

/// Stands for a value without holding it.
#[derive(Serialize, Deserialize, Clone, Copy, PartialEq, Eq)]
#[serde(transparent)]
pub struct Digest(ByteArray<16>);

struct Contents {
    bytes: Vec<u8>,
    digest: OnceCell<Digest>,
    composed: OnceCell<Vec<u8>>,
    fingerprint: OnceCell<u64>,
}

impl StoredValue {
    pub fn of(value: &Value) -> Self {
        Self::from_bytes(value.to_untyped_bytes())
    }

    pub fn to_value(&self) -> Value {
        Value::from_untyped_bytes(&self.0.bytes).expect("only checked values are stored")
    }

    pub fn to_text(&self) -> Option<String> {
        match self.to_value() {
            Value::Text(text) => Some(text),
            _ => None,
        }
    }

    pub fn size(&self) -> usize {
        self.0.bytes.len()
    }

    pub fn digest(&self) -> Digest {
        *self.0.digest.get_or_init(|| {
            let hash = sha256(&[TYPE_TABLE.as_slice(), &self.0.bytes].concat());
            Digest(ByteArray::new(*hash.first_chunk().expect("a hash has 32 bytes")))
        })
    }

    /// Whether two normalised values count as one. Texts keep the bytes that their source gave them,
    /// so that `ë` may be one code point or two.
    pub fn is_same_as(&self, other: &Self) -> bool {
        // A consent screen compares every two candidates, and they may differ in their last byte alone.
        self.fingerprint() == other.fingerprint() && self.comparable() == other.comparable()
    }

    fn comparable(&self) -> &[u8] {
        if self.size() > LONGEST_COMPOSED {
            return &self.0.bytes;
        }
        self.0.composed.get_or_init(|| match Value::from_untyped_bytes(&self.0.bytes) {
            Ok(value) => compose(value).to_untyped_bytes(),
            // What a caller says that they saw can be past the limits of any claim.
            Err(_) => self.0.bytes.clone(),
        })
    }

    fn fingerprint(&self) -> u64 {
        *self.0.fingerprint.get_or_init(|| BuildHasherDefault::<DefaultHasher>::new().hash_one(self.comparable()))
    }

    fn from_bytes(bytes: Vec<u8>) -> Self {
        Self(Rc::new(Contents {
            bytes,
            digest: OnceCell::new(),
            composed: OnceCell::new(),
            fingerprint: OnceCell::new(),
        }))
    }
}

/// What stands before a value's bytes in a Candid message.
static TYPE_TABLE: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let sample = Value::text("");
    let mut message = sample.to_candid();
    message.truncate(message.len() - sample.to_untyped_bytes().len());
    message
});

fn compose(value: Value) -> Value {
    match value {
        Value::Text(text) => Value::text(ComposingNormalizerBorrowed::new_nfc().normalize(&text)),
        Value::Map(entries) => Value::Map(entries.into_iter().map(|(name, field)| (name, compose(field))).collect()),
        other => other,
    }
}

impl PartialEq for StoredValue {
    fn eq(&self, other: &Self) -> bool {
        self.0.bytes == other.0.bytes
    }
}

impl Serialize for StoredValue {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        serializer.serialize_bytes(&self.0.bytes)
    }
}

impl<'de> Deserialize<'de> for StoredValue {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        Ok(Self::from_bytes(<&[u8]>::deserialize(deserializer)?.to_vec()))
    }
}
