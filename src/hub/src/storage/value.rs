//! For `#[serde(with)]` on a stored value: its Candid bytes without the type table. Candid's own
//! serde form is no stored format; it cannot read back the `Int` that it writes.

use attribute_hub_types::Value;
use serde::{Deserialize, Deserializer, Serializer, de::Error};

pub fn serialize<S: Serializer>(value: &Value, serializer: S) -> Result<S::Ok, S::Error> {
    serializer.serialize_bytes(&value.to_untyped_bytes())
}

pub fn deserialize<'de, D: Deserializer<'de>>(deserializer: D) -> Result<Value, D::Error> {
    Value::from_untyped_bytes(<&[u8]>::deserialize(deserializer)?).map_err(D::Error::custom)
}
