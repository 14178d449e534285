//! What is known about a person, and who says so.
//!
//! A [`Claim`] is worked out at each reading from what is stored and from what the operator trusts
//! now. So a change of trust needs no walk over the anchors.

pub mod email_check;
pub mod inbox;
pub mod normalise;
pub mod offer;
pub mod own;
pub mod persona;
pub mod quality;
pub mod stored;

mod date;
mod derive;

use crate::{
    anchor::{
        Person,
        account::{Account, AccountClaim},
    },
    registry::Registry,
};
use attribute_hub_types::{
    Key, Level, Origin, Source, Value,
    api::{self, ClaimStatus, SourceLabel},
};
use stored::StoredClaim;

#[derive(Clone)]
pub struct Claim {
    pub id: u32,
    pub name: String,
    pub value: Value,
    pub source: Source,
    pub level: Level,
    /// What it adds to a value's quality while it is new.
    pub weight: u8,
    pub status: ClaimStatus,
    pub issued_at: u64,
    pub expires_at: Option<u64>,
    pub derived: bool,
    pub relay: bool,
    /// A helper typed it.
    pub by_helper: bool,
    /// Its issuer's signed assertion may be shown for it.
    pub has_evidence: bool,
    pub offered_by: Option<Origin>,
    pub replaces: Option<u32>,
}

impl Claim {
    /// Whether it can be released under `key` now.
    pub fn meets(&self, key: &Key) -> bool {
        let source_fits = match (&key.source, &self.source) {
            (Some(wanted), source) => wanted == source,
            // An issuer's claim is verified exactly if the operator trusts it for this name.
            (None, Source::Issuer(_)) => self.level == Level::Verified,
            (None, _) => true,
        };
        self.status == ClaimStatus::Active && self.name == key.name && source_fits
    }

    pub fn source_label(&self, registry: &Registry) -> SourceLabel {
        let label = match (&self.source, &self.offered_by) {
            (Source::Person, _) => "You".to_owned(),
            (Source::OpenId(issuer), _) => registry.provider(issuer).map_or(issuer, |known| &known.name).clone(),
            (Source::Issuer(_), None) => "Code sent by email".to_owned(),
            (Source::Issuer(id), Some(app)) => {
                registry.issuers.get(id).map_or_else(|| app.to_string(), |known| known.label.clone())
            }
        };
        SourceLabel { id: self.source.to_string(), label }
    }

    pub fn describe(self, registry: &Registry) -> api::Claim {
        api::Claim {
            key: format!("{}:{}", self.source, self.name),
            label: registry.label(&self.name),
            source: self.source_label(registry),
            id: self.id,
            name: self.name,
            value: self.value,
            level: self.level,
            status: Some(self.status),
            issued_at: self.issued_at,
            expires_at: self.expires_at,
            derived: self.derived,
            relay: self.relay,
            by_helper: self.by_helper,
            offered_by: self.offered_by.map(|origin| origin.to_string()),
            replaces_claim_id: self.replaces,
        }
    }

    fn from_account(registry: &Registry, account: &Account, claim: &AccountClaim) -> Self {
        let provider = registry.provider(&account.provider);
        Self {
            id: claim.id,
            name: claim.name.clone(),
            value: claim.value.clone(),
            source: Source::OpenId(account.provider.clone()),
            level: if claim.verified { Level::Verified } else { Level::Reported },
            weight: provider.filter(|_| claim.verified).map_or(0, |provider| provider.weight),
            status: if provider.is_some() { ClaimStatus::Active } else { ClaimStatus::Inactive },
            issued_at: account.refreshed_at,
            expires_at: None,
            derived: false,
            relay: account.relay && claim.name == attribute_hub_types::names::EMAIL,
            by_helper: false,
            has_evidence: false,
            offered_by: None,
            replaces: None,
        }
    }
}

impl Person<'_> {
    /// Every claim, the derived ones included.
    pub fn claims(&self) -> Vec<Claim> {
        let stored = self.stored_claims().into_iter().map(|stored| self.view(stored));
        let stated = self.account_claims(|_| true).chain(stored);
        let mut claims: Vec<Claim> = stated.flat_map(|claim| derive::with_derived(claim, self.now())).collect();
        claims.sort_by_key(|claim| claim.id);
        claims
    }

    /// The claims that can be released under `key` now.
    pub fn claims_meeting(&self, key: &Key) -> Vec<Claim> {
        let with_stored = !matches!(key.source, Some(Source::OpenId(_)));
        let stated = derive::stated_names(&key.name).flat_map(|name| {
            let stored = if with_stored { self.stored_claims_named(name) } else { Vec::new() };
            self.account_claims(move |claim| claim.name == name)
                .chain(stored.into_iter().map(|stored| self.view(stored)))
        });
        stated
            .filter_map(|claim| derive::named(claim, &key.name, self.now()))
            .filter(|claim| claim.meets(key))
            .collect()
    }

    /// The claim with that id under that name, whatever its status.
    pub fn claim(&self, id: u32, name: &str) -> Option<Claim> {
        let stored = || derive::stated_names(name).find_map(|name| self.read(StoredClaim::record_id(name, id)));
        let stated = self.account_claims(|claim| claim.id == id).next().or_else(|| Some(self.view(stored()?)))?;
        derive::named(stated, name, self.now())
    }

    fn account_claims(&self, wanted: impl Fn(&AccountClaim) -> bool) -> impl Iterator<Item = Claim> {
        let all =
            self.accounts().iter().flat_map(|(_, account)| account.claims.iter().map(move |claim| (account, claim)));
        all.filter(move |(_, claim)| wanted(claim))
            .map(|(account, claim)| Claim::from_account(&self.hub.registry, account, claim))
    }
}
