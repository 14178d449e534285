//! What has been verified.

use crate::{Error, Evidence, Level, Month, Terms, Value};
use attribute_hub_types::{
    names::VERIFIED_EMAIL,
    signed::{self, Ages, Assurance, Bundle},
};
use candid::Principal;
use std::{collections::BTreeMap, time::Duration};

/// The attributes that the hub has certified for one principal. Only a verifier can make one.
#[derive(Clone, Debug)]
pub struct Attributes {
    principal: Principal,
    origin: Option<String>,
    issued_at: u64,
    terms: Terms,
    ages: Ages,
    pub(crate) all: Vec<Attribute>,
    pub(crate) unverified_evidence: BTreeMap<String, Vec<signed::Evidence>>,
}

/// One certified value.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Attribute {
    /// As certified, with its source if it has one.
    pub key: String,
    pub value: Value,
    /// Where the hub states no level: `Verified` for `verified_email`, `SelfAsserted` under `self:`,
    /// and else `Reported`.
    pub level: Level,
    /// 0 to 100, if the hub states it.
    pub quality: Option<u8>,
    /// When it was last verified, if the app asked to see that and the value is verified.
    pub verified_month: Option<Month>,
    /// The issuers' own assertions. `None` until they have been checked.
    pub evidence: Option<Vec<Evidence>>,
}

/// The name under which [`Attributes::get`] finds this key: the key itself, less an `openid:` source.
/// Use it on the keys of notices, which are as much the person's choice as those of a bundle.
///
/// ```
/// use attribute_hub_verify::bare_name;
///
/// assert_eq!(bare_name("openid:https://accounts.google.com:email"), "email");
/// assert_eq!(bare_name("self:email"), "self:email");
/// ```
pub fn bare_name(key: &str) -> &str {
    key.strip_prefix("openid:").and_then(|rest| rest.rsplit_once(':')).map_or(key, |(_, name)| name)
}

impl Attributes {
    /// A bare name finds the unscoped key or one with an `openid:` source. Any other source must be
    /// asked for by its full key, since anyone can be an issuer.
    ///
    /// Of sources that agree, it gives the strongest. Sources that disagree are an error.
    pub fn get(&self, key: &str) -> Result<Option<&Attribute>, Error> {
        let mut best: Option<&Attribute> = None;
        for found in self.sources(key) {
            if best.is_some_and(|best| best.value != found.value) {
                return Err(Error::ConflictingValues { key: key.to_owned() });
            }
            if best.is_none_or(|best| (best.level, best.quality) < (found.level, found.quality)) {
                best = Some(found);
            }
        }
        Ok(best)
    }

    /// The value that [`Attributes::get`] finds, if it is a text.
    pub fn text(&self, key: &str) -> Result<Option<&str>, Error> {
        Ok(self.get(key)?.and_then(|found| found.value.as_text()))
    }

    /// The `verified_email`, or else [`Error::MissingAttribute`].
    pub fn verified_email(&self) -> Result<&str, Error> {
        self.text(VERIFIED_EMAIL)?.ok_or_else(|| Error::MissingAttribute { key: VERIFIED_EMAIL.to_owned() })
    }

    /// Every attribute, whatever its source, in the order of the keys.
    pub fn iter(&self) -> impl Iterator<Item = &Attribute> {
        self.all.iter()
    }

    /// Whom the attributes are about.
    pub fn principal(&self) -> Principal {
        self.principal
    }

    /// The origin as the app used it. Single attributes have none.
    pub fn origin(&self) -> Option<&str> {
        self.origin.as_deref()
    }

    /// When the hub signed. For single attributes, 30 minutes before the first of them expires.
    pub fn issued_at(&self) -> u64 {
        self.issued_at
    }

    /// The person's wishes. Single attributes carry none.
    pub fn terms(&self) -> Terms {
        self.terms
    }

    /// Whether the bundle proves that a source of `key` was verified at most `within` before its date.
    pub(crate) fn is_verified_within(&self, key: &str, within: Duration) -> bool {
        let within = u64::try_from(within.as_nanos()).unwrap_or(u64::MAX);
        let mut ages = self.sources(key).filter_map(|source| self.ages.get(&source.key));
        ages.any(|age| age.proves_within(within, self.issued_at))
    }

    fn sources(&self, key: &str) -> impl Iterator<Item = &Attribute> {
        self.all.iter().filter(move |one| one.key == key || bare_name(&one.key) == key)
    }

    pub(crate) fn of_bundle(principal: Principal, bundle: Bundle, ages: Ages) -> Self {
        let assurance = bundle.assurance.unwrap_or_default();
        let attribute = |(key, value): (String, Value)| {
            let verified_month = ages.get(&key).and_then(|age| age.month);
            Attribute { verified_month, ..Attribute::new(assurance.get(&key), key, value) }
        };
        Self {
            principal,
            origin: Some(bundle.origin),
            issued_at: bundle.issued_at,
            terms: bundle.terms,
            all: bundle.attributes.into_iter().map(attribute).collect(),
            unverified_evidence: bundle.evidence,
            ages,
        }
    }

    pub(crate) fn of_singles(principal: Principal, singles: BTreeMap<String, Value>, issued_at: u64) -> Self {
        Self {
            principal,
            origin: None,
            issued_at,
            terms: Terms::default(),
            all: singles.into_iter().map(|(key, value)| Attribute::new(None, key, value)).collect(),
            unverified_evidence: BTreeMap::new(),
            ages: Ages::new(),
        }
    }
}

impl Attribute {
    fn new(assurance: Option<&Assurance>, key: String, value: Value) -> Self {
        let level = match assurance {
            _ if key.starts_with("self:") => Level::SelfAsserted,
            Some(stated) => stated.level,
            None if bare_name(&key) == VERIFIED_EMAIL => Level::Verified,
            None => Level::Reported,
        };
        Self {
            key,
            value,
            level,
            quality: assurance.map(|stated| stated.quality),
            verified_month: None,
            evidence: None,
        }
    }
}
