//! What an app demands.

use crate::{Attributes, Error, Level, bare_name};
use candid::Principal;
use std::time::Duration;

/// What an app demands beyond a valid signature. Keys are read as by [`Attributes::get`].
///
/// ```
/// use attribute_hub_verify::{Level, Options};
///
/// let options = Options::new().require("address").min_level("address", Level::Verified).min_quality("address", 50);
/// ```
#[derive(Clone, Debug)]
#[must_use]
pub struct Options {
    required: Vec<String>,
    levels: Vec<(String, Level)>,
    qualities: Vec<(String, u8)>,
    ages: Vec<(String, Duration)>,
    pub(crate) max_age: Duration,
    pub(crate) allow_singles: bool,
    pub(crate) target: Option<Principal>,
    pub(crate) allow_queries_only: bool,
    pub(crate) allow_no_audience: bool,
}

impl Options {
    /// A bundle of at most 5 minutes, with any attributes or none.
    pub fn new() -> Self {
        Self {
            required: Vec::new(),
            levels: Vec::new(),
            qualities: Vec::new(),
            ages: Vec::new(),
            max_age: Duration::from_secs(5 * 60),
            allow_singles: false,
            target: None,
            allow_queries_only: false,
            allow_no_audience: false,
        }
    }

    /// The attribute must be there.
    pub fn require(mut self, key: impl Into<String>) -> Self {
        self.required.push(key.into());
        self
    }

    /// If the attribute is there, it must have at least this level.
    pub fn min_level(mut self, key: impl Into<String>, level: Level) -> Self {
        self.levels.push((key.into(), level));
        self
    }

    /// If the attribute is there, it must have at least this quality. One with no quality counts as 0.
    pub fn min_quality(mut self, key: impl Into<String>, quality: u8) -> Self {
        self.qualities.push((key.into(), quality));
        self
    }

    /// If the attribute is there, the bundle must prove that it was verified at most this long before
    /// the bundle's date. So the page must demand this age or a lesser one, or ask for the month, which
    /// counts from its first moment. A single attribute has no age, and falls short.
    pub fn verified_within(mut self, key: impl Into<String>, age: Duration) -> Self {
        self.ages.push((key.into(), age));
        self
    }

    /// How old a bundle may be.
    pub fn max_age(mut self, age: Duration) -> Self {
        self.max_age = age;
        self
    }

    /// Takes single attributes where there is no bundle. They name no origin and no nonce: they can
    /// be shown again for 30 minutes, and the principal may be the person's at another app, which
    /// that app can act as. Store them under the principal, and never find an account by them.
    pub fn allow_singles(mut self) -> Self {
        self.allow_singles = true;
        self
    }

    /// Takes a delegation chain that is limited to targets, if this canister is among them.
    pub fn target(mut self, canister: Principal) -> Self {
        self.target = Some(canister);
        self
    }

    /// Takes a delegation chain that permits only queries. For requests that change nothing.
    pub fn allow_queries_only(mut self) -> Self {
        self.allow_queries_only = true;
        self
    }

    /// Lets [`crate::Subject::Addressed`] also take a proof that names no audience, while pages that
    /// make such proofs are still open. Any backend that such a page answers can replay them here.
    pub fn allow_no_audience(mut self) -> Self {
        self.allow_no_audience = true;
        self
    }

    /// Whether a value in a notice meets these demands. A notice has no quality and no age, so it
    /// meets no demand for either. Treat a change that falls short as a lapse.
    ///
    /// ```
    /// use attribute_hub_verify::{Level, Options};
    ///
    /// let options = Options::new().min_level("email", Level::Verified).min_quality("address", 50);
    /// assert!(options.admits("email", Level::Verified) && options.admits("name", Level::SelfAsserted));
    /// assert!(!options.admits("openid:https://accounts.google.com:email", Level::Reported));
    /// assert!(!options.admits("address", Level::Verified));
    /// ```
    pub fn admits(&self, key: &str, level: Level) -> bool {
        let applies = |demanded: &str| demanded == key || demanded == bare_name(key);
        self.levels.iter().all(|(demanded, minimum)| !applies(demanded) || level >= *minimum)
            && self.qualities.iter().all(|(demanded, minimum)| !applies(demanded) || *minimum == 0)
            && !self.ages.iter().any(|(demanded, _)| applies(demanded))
    }

    pub(crate) fn check_demands(&self, attributes: &Attributes) -> Result<(), Error> {
        for key in &self.required {
            attributes.get(key)?.ok_or_else(|| Error::MissingAttribute { key: key.clone() })?;
        }
        for (key, minimum) in &self.levels {
            if attributes.get(key)?.is_some_and(|found| found.level < *minimum) {
                return Err(Error::BelowLevel { key: key.clone(), minimum: *minimum });
            }
        }
        for (key, minimum) in &self.qualities {
            if attributes.get(key)?.is_some_and(|found| found.quality.unwrap_or(0) < *minimum) {
                return Err(Error::BelowQuality { key: key.clone(), minimum: *minimum });
            }
        }
        for (key, within) in &self.ages {
            if attributes.get(key)?.is_some() && !attributes.is_verified_within(key, *within) {
                return Err(Error::NotRecentlyVerified { key: key.clone(), within: *within });
            }
        }
        Ok(())
    }
}

impl Default for Options {
    fn default() -> Self {
        Self::new()
    }
}
