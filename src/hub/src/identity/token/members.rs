//! The members of a token's header or payload.

use crate::Result;
use attribute_hub_types::api::Cause;
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use serde::{
    Deserialize, Deserializer,
    de::{DeserializeOwned, IgnoredAny, MapAccess, Visitor},
};
use serde_json::value::RawValue;
use std::fmt;

/// Each member stays unread until it is asked for, so an odd one that nobody needs harms nothing.
pub struct Members(Vec<(String, Box<RawValue>)>);

impl Members {
    pub fn parse(part: &str, encoded: &str) -> Result<Self> {
        Self::from_json(part, &decode(part, encoded)?)
    }

    pub fn from_json(part: &str, json: &[u8]) -> Result<Self> {
        let mut members: Self =
            serde_json::from_slice(json).map_err(|_| malformed(format!("its {part} is no JSON object")))?;
        members.0.sort_unstable_by(|a, b| a.0.cmp(&b.0));
        // Parsers disagree on which of two members counts.
        if members.0.windows(2).any(|pair| pair[0].0 == pair[1].0) {
            return Err(Cause::DuplicateTokenMember);
        }
        Ok(members)
    }

    pub fn has(&self, name: &str) -> bool {
        self.lenient::<IgnoredAny>(name).is_some()
    }

    /// The member, if it is there and of that type.
    pub fn lenient<T: DeserializeOwned>(&self, name: &str) -> Option<T> {
        self.optional(name).ok().flatten()
    }

    /// A member that may be absent or null, and must otherwise be of that type.
    pub fn optional<T: DeserializeOwned>(&self, name: &str) -> Result<Option<T>> {
        let Ok(at) = self.0.binary_search_by(|member| member.0.as_str().cmp(name)) else { return Ok(None) };
        serde_json::from_str(self.0[at].1.get()).map_err(|_| malformed(format!("`{name}` is of the wrong type")))
    }

    pub fn required<T: DeserializeOwned>(&self, name: &str) -> Result<T> {
        self.optional(name)?.ok_or_else(|| malformed(format!("it has no `{name}`")))
    }
}

pub fn decode(part: &str, encoded: &str) -> Result<Vec<u8>> {
    URL_SAFE_NO_PAD.decode(encoded).map_err(|_| malformed(format!("its {part} is not base64url")))
}

pub fn malformed(reason: impl Into<String>) -> Cause {
    Cause::MalformedToken { reason: reason.into() }
}

impl<'de> Deserialize<'de> for Members {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> std::result::Result<Self, D::Error> {
        deserializer.deserialize_map(Self(Vec::with_capacity(16)))
    }
}

impl<'de> Visitor<'de> for Members {
    type Value = Self;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("an object")
    }

    fn visit_map<A: MapAccess<'de>>(mut self, mut map: A) -> std::result::Result<Self, A::Error> {
        while let Some(member) = map.next_entry()? {
            self.0.push(member);
        }
        Ok(self)
    }
}
