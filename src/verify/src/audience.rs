//! Whom a proof is for. Without that, a backend can pass another's challenge off as its own, and log
//! in there with the answer.

use crate::{Error, Options, Proof};
use attribute_hub_types::Origin;
use candid::CandidType;
use serde::Deserialize;
use serde_json::Value as Json;
use std::{fmt, str::FromStr};

/// Its length differs from that of [`Proof::message`]'s domain, so no challenge turns one into the other.
const DOMAIN: &[u8] = b"\x21attribute-hub-addressed-challenge";

/// The address at which pages reach a backend: an origin, and a path where backends share one.
/// Take it from your settings, never from a request, whose `Host` header is the sender's choice.
///
/// ```
/// use attribute_hub_verify::Audience;
///
/// let audience: Audience = "HTTPS://Api.Example:443/shop/".parse().unwrap();
/// assert_eq!(audience.as_str(), "https://api.example/shop");
/// ```
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Audience(String);

/// A proof, and the audience that it claims to be signed for.
#[derive(CandidType, Deserialize, Clone, Debug, PartialEq, Eq)]
pub struct AddressedProof {
    pub proof: Proof,
    /// `None` from a page that calls `signChallenge`.
    pub audience: Option<String>,
}

impl Audience {
    /// In the form that is signed.
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// What the signature of a proof for this audience covers.
    pub fn message(&self, challenge: &[u8]) -> Vec<u8> {
        let length = u8::try_from(self.0.len()).expect("a longer audience is refused");
        [DOMAIN, &[length], self.0.as_bytes(), challenge].concat()
    }
}

impl AddressedProof {
    /// Reads what `signChallengeFor` or `signChallenge` gives in the TypeScript client.
    pub fn from_json(json: &Json) -> Result<Self, Error> {
        let audience = match &json["audience"] {
            Json::Null => None,
            Json::String(audience) => Some(audience.clone()),
            _ => return Err(Error::BadProof),
        };
        Ok(Self { proof: Proof::from_json(json)?, audience })
    }

    /// What the signature must cover for the backend at `own` to take it.
    pub(crate) fn message_for(&self, own: &Audience, options: &Options) -> Result<Vec<u8>, Error> {
        match &self.audience {
            Some(named) if named == own.as_str() => Ok(own.message(&self.proof.challenge)),
            None if options.allow_no_audience => Ok(Proof::message(&self.proof.challenge)),
            _ => Err(Error::WrongAudience { expected: own.to_string() }),
        }
    }
}

impl FromStr for Audience {
    type Err = Error;

    fn from_str(text: &str) -> Result<Self, Error> {
        let refused = |why: &str| Error::InvalidConfig { reason: format!("the audience is refused, as {why}") };
        let (origin, path) = split_before_path(text.trim());
        let origin = origin.parse::<Origin>().map_err(|error| refused(&error.to_string()))?;
        let path = path.strip_suffix('/').unwrap_or(path);
        if !path.split('/').skip(1).all(is_plain_segment) {
            return Err(refused("a part of its path is not a name of letters, digits and `-._~`"));
        }
        let audience = format!("{}{path}", origin.canonical());
        if audience.len() > usize::from(u8::MAX) {
            return Err(refused("it has more than 255 bytes"));
        }
        Ok(Self(audience))
    }
}

impl fmt::Display for Audience {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}

/// The path begins at the third slash.
fn split_before_path(address: &str) -> (&str, &str) {
    address.match_indices('/').nth(2).map_or((address, ""), |(at, _)| address.split_at(at))
}

/// One that no URL parser rewrites, so that an address has one spelling.
fn is_plain_segment(segment: &str) -> bool {
    let is_unreserved = |byte: u8| byte.is_ascii_alphanumeric() || b"-._~".contains(&byte);
    !matches!(segment, "" | "." | "..") && segment.bytes().all(is_unreserved)
}
