//! What the hub, its verifier and their callers must agree on: the Candid types, attribute keys,
//! origins, and the exact bytes that get signed.

pub mod api;
pub mod signed;

mod key;
mod origin;
mod value;

pub use key::{Key, KeyError, MAX_KEY_BYTES, MAX_NAME_BYTES, Source, check_name, names};
pub use origin::{MAX_ORIGIN_BYTES, Origin, OriginError, is_secure};
pub use value::{Level, MAX_VALUE_DEPTH, MalformedValue, Value};
