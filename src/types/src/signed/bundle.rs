//! The attributes of one sign-in, as one ICRC-3 map.

use super::{Age, Ages, Evidence};
use crate::{Level, MalformedValue, Value, api::Terms};
use std::collections::BTreeMap;

/// Without assurance, evidence and terms, its bytes are those of Internet Identity.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Bundle {
    pub nonce: Vec<u8>,
    /// As the app used it, before the gateway domains are folded into one.
    pub origin: String,
    pub issued_at: u64,
    pub attributes: BTreeMap<String, Value>,
    /// Present when asked for, or when a value is self-asserted.
    pub assurance: Option<BTreeMap<String, Assurance>>,
    pub evidence: BTreeMap<String, Vec<Evidence>>,
    pub terms: Terms,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Assurance {
    pub level: Level,
    /// 0 to 100.
    pub quality: u8,
}

impl Bundle {
    pub fn encode(&self) -> Vec<u8> {
        self.encode_with_ages(&Ages::new())
    }

    pub fn encode_with_ages(&self, ages: &Ages) -> Vec<u8> {
        let mut entries = vec![
            (NONCE, Value::blob(self.nonce.clone())),
            (ORIGIN, Value::text(&self.origin)),
            (ISSUED_AT, Value::nat(self.issued_at)),
        ];
        if let Some(assurance) = &self.assurance {
            entries.push((ASSURANCE, Value::map(assurance.iter().map(|(key, one)| (key, one.to_value())))));
        }
        if !ages.is_empty() {
            entries.push((VERIFIED, Value::map(ages.iter().map(|(key, age)| (key, age.to_value())))));
        }
        if !self.evidence.is_empty() {
            let list = |evidence: &[Evidence]| Value::Array(evidence.iter().map(Evidence::to_value).collect());
            entries.push((EVIDENCE, Value::map(self.evidence.iter().map(|(key, all)| (key, list(all))))));
        }
        if self.terms != Terms::default() {
            let sale = self.terms.do_not_sell_or_share.then(|| (DO_NOT_SELL, Value::yes_no(true)));
            let retention = self.terms.retention_days.map(|days| (RETENTION, Value::nat(days.into())));
            entries.push((TERMS, Value::map(sale.into_iter().chain(retention))));
        }
        entries.extend(self.attributes.iter().map(|(key, value)| (key.as_str(), value.clone())));
        Value::map(entries).to_candid()
    }

    /// Checks the form alone, not the signature. An `implicit:` entry of a later version is skipped.
    pub fn decode(data: &[u8]) -> Result<Self, MalformedValue> {
        Self::decode_with_ages(data).map(|(bundle, _)| bundle)
    }

    /// Also gives what the bundle says of when its values were verified.
    pub fn decode_with_ages(data: &[u8]) -> Result<(Self, Ages), MalformedValue> {
        let Value::Map(entries) = Value::from_candid(data)? else {
            return Err(MalformedValue("a bundle is a map"));
        };
        if !entries.is_sorted_by(|a, b| a.0 < b.0) {
            return Err(MalformedValue("a bundle's keys are in byte order, each once"));
        }
        let (implicit, attributes): (Vec<_>, Vec<_>) =
            entries.into_iter().partition(|entry| entry.0.starts_with("implicit:"));
        let implicit = Value::Map(implicit);
        let ages = optional(implicit.get(VERIFIED), |map| by_key(map, Age::from_value));
        Self::from_entries(&implicit, attributes.into_iter().collect())
            .zip(ages.map(Option::unwrap_or_default))
            .ok_or(MalformedValue("an `implicit:` entry is missing or of another type"))
    }

    fn from_entries(implicit: &Value, attributes: BTreeMap<String, Value>) -> Option<Self> {
        let evidence = |list: &Value| match list {
            Value::Array(items) => items.iter().map(Evidence::from_value).collect(),
            _ => None,
        };
        Some(Self {
            nonce: implicit.get(NONCE)?.as_blob()?.to_vec(),
            origin: implicit.get(ORIGIN)?.as_text()?.to_owned(),
            issued_at: implicit.get(ISSUED_AT)?.as_u64()?,
            attributes,
            assurance: optional(implicit.get(ASSURANCE), |map| by_key(map, Assurance::from_value))?,
            evidence: optional(implicit.get(EVIDENCE), |map| by_key(map, evidence))?.unwrap_or_default(),
            terms: optional(implicit.get(TERMS), read_terms)?.unwrap_or_default(),
        })
    }
}

impl Assurance {
    fn to_value(self) -> Value {
        Value::map([("level", Value::text(self.level.as_str())), ("quality", Value::nat(self.quality.into()))])
    }

    fn from_value(value: &Value) -> Option<Self> {
        Some(Self {
            level: Level::parse(value.get("level")?.as_text()?)?,
            quality: u8::try_from(value.get("quality")?.as_u64()?).ok().filter(|quality| *quality <= 100)?,
        })
    }
}

const NONCE: &str = "implicit:nonce";
const ORIGIN: &str = "implicit:origin";
const ISSUED_AT: &str = "implicit:issued_at_timestamp_ns";
const ASSURANCE: &str = "implicit:assurance";
const EVIDENCE: &str = "implicit:evidence";
const VERIFIED: &str = "implicit:verified";
const TERMS: &str = "implicit:terms";
const DO_NOT_SELL: &str = "do_not_sell_or_share";
const RETENTION: &str = "retention_days";

/// `Some(None)` for an absent entry, `None` for one that cannot be read.
pub(super) fn optional<T>(entry: Option<&Value>, read: impl FnOnce(&Value) -> Option<T>) -> Option<Option<T>> {
    entry.map_or(Some(None), |value| read(value).map(Some))
}

fn by_key<T>(map: &Value, read: impl Fn(&Value) -> Option<T>) -> Option<BTreeMap<String, T>> {
    let Value::Map(entries) = map else { return None };
    entries.iter().map(|(key, value)| Some((key.clone(), read(value)?))).collect()
}

fn read_terms(terms: &Value) -> Option<Terms> {
    let Value::Map(_) = terms else { return None };
    Some(Terms {
        do_not_sell_or_share: optional(terms.get(DO_NOT_SELL), Value::as_yes_no)?.unwrap_or(false),
        retention_days: optional(terms.get(RETENTION), |days| days.as_u64()?.try_into().ok())?,
    })
}
