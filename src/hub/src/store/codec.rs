//! A record's bytes: a version byte and CBOR, in which fields and enum cases go by position.
//!
//! So add a field at the end, as an `Option` or with `#[serde(default)]`, add a case at the end, and
//! never reorder or remove either. A change that older code cannot read must raise the store's format.

use serde::{Serialize, de::DeserializeOwned};

const RECORD_VERSION: u8 = 1;

pub fn encode(record: &impl Serialize) -> Vec<u8> {
    let mut bytes = Vec::with_capacity(512);
    bytes.push(RECORD_VERSION);
    record.serialize(&mut serde_cbor::Serializer::new(&mut bytes).packed_format()).expect("every record is plain data");
    bytes
}

/// Traps on what it cannot read: going on without a record could release what was refused.
pub fn decode<R: DeserializeOwned>(bytes: &[u8]) -> R {
    let record = bytes.strip_prefix(&[RECORD_VERSION]).and_then(|cbor| serde_cbor::from_slice(cbor).ok());
    record.unwrap_or_else(|| panic!("a stored {} cannot be read", std::any::type_name::<R>()))
}

/// For `skip_serializing_if`, on a field that most records can do without. Later ones keep their places.
pub fn is_default<T: Default + PartialEq>(field: &T) -> bool {
    *field == T::default()
}
