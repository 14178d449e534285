//! What the end-to-end tests and the benchmark share: the release Wasm on a replica, an OpenID
//! provider of their own, and a typed client.

mod canisters;
mod client;
mod keys;
pub mod largest;
mod provider;
mod request;
mod stored;
mod user;
mod world;

pub use canisters::{confirming_backend, relay, trapping_backend};
pub use client::{Caller, METHODS, Reply};
pub use keys::SigningKey;
pub use provider::{Sent, Server};
pub use request::*;
pub use stored::{edit_stored, load_image, native_hub, stable_image};
pub use user::{Got, User};
pub use world::{APPLE, CLIENT_ID, GOOGLE, MICROSOFT, RELEASED_HUB, SALT, World, metric, module, vector};

pub use attribute_hub::store::limits::{self, DAY, HOUR, MINUTE, SECOND};
pub use attribute_hub_types::{Level, Value, api::*};
pub use candid::Principal;
pub use serde_json::{Value as Json, json};
pub use stand_in_client::{Hold, MessageKind};

/// Asserts that a call was refused with a cause that matches the pattern.
#[macro_export]
macro_rules! refused {
    ($call:expr, $cause:pat $(if $guard:expr)?) => {
        match $call {
            Err($cause) $(if $guard)? => {}
            Err(other) => panic!("expected {}, but the cause was {other:?}", stringify!($cause)),
            Ok(_) => panic!("expected {}, but the call succeeded", stringify!($cause)),
        }
    };
}
