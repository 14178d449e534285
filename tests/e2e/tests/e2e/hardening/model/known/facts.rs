//! What has been stated of a person, and what it is worth under the operator's trust. (5, 11)

use crate::hardening::model::cast::*;
use hub_e2e::{DAY, Level};
use std::collections::BTreeMap;

/// By the hub's own claim ids.
pub type Facts = BTreeMap<u32, Fact>;

#[derive(Clone, Debug)]
pub struct Fact {
    pub source: Source,
    pub name: &'static str,
    pub value: String,
    pub is_active: bool,
    pub until: u64,
    /// When its source last checked it, whether or not anybody trusts that source.
    pub checked_at: Option<u64>,
    /// The correction from which the hub copied it, as long as the person has not made it their own.
    pub copy_of: Option<u32>,
}

impl Fact {
    pub fn new(source: Source, name: &'static str, value: &str) -> Self {
        let value = value.to_lowercase();
        Self { source, name, value, is_active: true, until: u64::MAX, checked_at: None, copy_of: None }
    }
}

#[derive(Clone, Copy, Debug)]
pub struct Trust {
    pub verification_days: u32,
    pub trusts_the_shop: bool,
    pub has_company: bool,
    pub company_weight: u8,
    pub company_is_bound: bool,
}

impl Default for Trust {
    fn default() -> Self {
        Self {
            verification_days: 400,
            trusts_the_shop: true,
            has_company: true,
            company_weight: 50,
            company_is_bound: true,
        }
    }
}

impl Trust {
    pub fn covers(&self, fact: &Fact) -> bool {
        match fact.source {
            Source::Account(Idp::Google) | Source::Mailer => true,
            Source::Account(Idp::Company) => {
                let is_in_bounds = !self.company_is_bound || is_at_the_company(&fact.value);
                self.has_company && self.company_weight > 0 && is_in_bounds
            }
            Source::Backend(site) => site == SHOP && self.trusts_the_shop,
            Source::Account(Idp::Hobby) | Source::Typed => false,
        }
    }
}

pub fn is_at_the_company(address: &str) -> bool {
    address.strip_suffix(COMPANY_DOMAIN).is_some_and(|rest| rest.ends_with(['@', '.']))
}

/// The time, and whom the operator trusts at that time.
#[derive(Clone, Copy)]
pub struct Moment {
    pub now: u64,
    pub trust: Trust,
}

impl Moment {
    pub fn is_live(&self, fact: &Fact) -> bool {
        let has_its_source = fact.source != Source::Account(Idp::Company) || self.trust.has_company;
        fact.is_active && self.now < fact.until && has_its_source
    }

    pub fn is_verified(&self, fact: &Fact) -> bool {
        let lifetime = u64::from(self.trust.verification_days) * DAY;
        self.trust.covers(fact) && fact.checked_at.is_some_and(|at| self.now < at + lifetime)
    }

    pub fn has_lapsed(&self, fact: &Fact) -> bool {
        self.trust.covers(fact) && fact.checked_at.is_some() && !self.is_verified(fact)
    }

    pub fn meets_demand(&self, fact: &Fact, within: Option<u64>) -> bool {
        within.is_none_or(|within| self.is_verified(fact) && fact.checked_at.is_some_and(|at| self.now <= at + within))
    }

    pub fn level(&self, fact: &Fact) -> Level {
        match fact.source {
            Source::Typed => Level::SelfAsserted,
            _ if self.is_verified(fact) => Level::Verified,
            _ => Level::Reported,
        }
    }

    /// What the fact answers to the key, if it can.
    pub fn value<'a>(&self, fact: &'a Fact, key: Key) -> Option<&'a str> {
        let source_fits = match (key.source, fact.source) {
            (Some(wanted), source) => wanted == source,
            (None, Source::Backend(_)) => self.trust.covers(fact),
            (None, _) => true,
        };
        let is_good_enough = !key.needs_verification() || self.is_verified(fact);
        let fits = fact.name == key.claim_name() && source_fits && self.is_live(fact) && is_good_enough;
        fits.then_some(if key.name == OVER_18 { ADULT } else { &fact.value })
    }

    /// The facts that answer the key with this value.
    pub fn behind<'a>(&self, facts: &'a Facts, key: Key, value: &str) -> Vec<&'a Fact> {
        facts.values().filter(|fact| self.value(fact, key) == Some(value)).collect()
    }
}
