//! The types of `candid/hub.did` and `candid/backend.did`, which document them field by field.

mod app;
mod backend;
mod consent;
mod error;
mod operator;
mod person;
mod relation;

pub use app::*;
pub use backend::*;
pub use consent::*;
pub use error::*;
pub use operator::*;
pub use person::*;
pub use relation::*;

use candid::CandidType;
use serde::Deserialize;

/// Pass a page's `next` as `cursor` to get the following one.
#[derive(CandidType, Deserialize, Clone, Debug, Default, PartialEq, Eq)]
pub struct PageRequest {
    pub cursor: Option<u64>,
}

/// One of the caller's own methods, claims, personas or relations.
#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct ById {
    pub id: u32,
}

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct ByOrigin {
    pub origin: String,
}

/// In an `Option`, where `None` leaves the setting as it is.
#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub enum Change<T> {
    Set(T),
    Remove,
}

impl<T> Change<T> {
    pub fn into_option(self) -> Option<T> {
        match self {
            Self::Set(value) => Some(value),
            Self::Remove => None,
        }
    }
}
