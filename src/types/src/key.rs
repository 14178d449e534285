//! What an app asks for: `[source:]name`, split at the last colon.

use candid::Principal;
use std::{fmt, str::FromStr};

pub const MAX_KEY_BYTES: usize = 256;
pub const MAX_NAME_BYTES: usize = 64;

/// The names that the hub gives a meaning of its own.
pub mod names {
    pub const EMAIL: &str = "email";
    pub const VERIFIED_EMAIL: &str = "verified_email";
    pub const NAME: &str = "name";
    pub const BIRTHDATE: &str = "birthdate";
    pub const OVER_18: &str = "is_over_18_years_old";
    pub const OVER_21: &str = "is_over_21_years_old";

    /// The name under which the claims behind `name` are stated.
    pub fn stated(name: &str) -> &str {
        if name == VERIFIED_EMAIL { EMAIL } else { name }
    }
}

/// Who states a claim.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    /// `openid:<issuer>`
    OpenId(String),
    /// `issuer:<principal>`: an app's backend or a verification service.
    Issuer(Principal),
    /// `self`
    Person,
}

/// With a source, the value does not depend on how the person signed in. Without one, the person
/// picks the claim.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    pub source: Option<Source>,
    pub name: String,
}

#[derive(thiserror::Error, Clone, Copy, Debug, PartialEq, Eq)]
pub enum KeyError {
    #[error("a key has at most {MAX_KEY_BYTES} bytes")]
    TooLong,
    #[error("`expiration` and all that starts with `implicit:` belong to the signed formats")]
    Reserved,
    #[error("a name has 1 to {MAX_NAME_BYTES} ASCII letters, digits, `_`, `-` or `.`, and no colon")]
    BadName,
    #[error("a source is `openid:<issuer>`, `issuer:<principal>` or `self`")]
    UnknownSource,
}

/// Whether an attribute may have this name.
pub fn check_name(name: &str) -> Result<(), KeyError> {
    if name == "expiration" || name.starts_with(IMPLICIT) {
        return Err(KeyError::Reserved);
    }
    let plain = name.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"_-.".contains(&byte));
    if plain && (1..=MAX_NAME_BYTES).contains(&name.len()) { Ok(()) } else { Err(KeyError::BadName) }
}

impl FromStr for Key {
    type Err = KeyError;

    fn from_str(text: &str) -> Result<Self, KeyError> {
        if text.len() > MAX_KEY_BYTES {
            return Err(KeyError::TooLong);
        }
        if text.starts_with(IMPLICIT) {
            return Err(KeyError::Reserved);
        }
        let (source, name) = text.rsplit_once(':').map_or((None, text), |(source, name)| (Some(source), name));
        check_name(name)?;
        Ok(Self { source: source.map(str::parse).transpose()?, name: name.to_owned() })
    }
}

impl FromStr for Source {
    type Err = KeyError;

    fn from_str(text: &str) -> Result<Self, KeyError> {
        match text.split_once(':') {
            None if text == "self" => Ok(Self::Person),
            Some(("openid", issuer)) if !issuer.is_empty() => Ok(Self::OpenId(issuer.to_owned())),
            Some(("issuer", id)) => Principal::from_text(id).map(Self::Issuer).map_err(|_| KeyError::UnknownSource),
            _ => Err(KeyError::UnknownSource),
        }
    }
}

impl fmt::Display for Key {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match &self.source {
            Some(source) => write!(f, "{source}:{}", self.name),
            None => f.write_str(&self.name),
        }
    }
}

impl fmt::Display for Source {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::OpenId(issuer) => write!(f, "openid:{issuer}"),
            Self::Issuer(id) => write!(f, "issuer:{id}"),
            Self::Person => f.write_str("self"),
        }
    }
}

const IMPLICIT: &str = "implicit:";
