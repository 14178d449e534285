//! The claims that do not come from an account: the person's own, the mailer's and the issuers'.

use super::{Claim, persona};
use crate::{
    Result,
    anchor::Person,
    consent::follow,
    limits,
    registry::id_of,
    storage::{Kind, Record},
};
use attribute_hub_types::{
    Level, Origin, Source, Value,
    api::{Cause, ClaimStatus, SignedAssertion},
};
use candid::Principal;
use serde::{Deserialize, Serialize};

/// What an address confirmed by a code adds to quality: as much as a provider does by default.
const MAILER_WEIGHT: u8 = 50;

#[derive(Serialize, Deserialize, Clone)]
pub struct StoredClaim {
    pub id: u32,
    pub name: String,
    #[serde(with = "crate::storage::value")]
    pub value: Value,
    pub issued_at: u64,
    pub author: Author,
}

#[derive(Serialize, Deserialize, Clone, PartialEq)]
pub enum Author {
    Person,
    /// Typed for the person by a helper. It counts as self-asserted.
    Helper,
    Mailer(Principal),
    Issuer(Offered),
}

#[derive(Serialize, Deserialize, Clone, PartialEq)]
pub struct Offered {
    pub issuer: Principal,
    pub app: Origin,
    pub status: ClaimStatus,
    pub expires_at: Option<u64>,
    /// The assertion is a record of its own, because it is large and seldom read.
    pub has_evidence: bool,
    /// The claim whose value the app held when it offered this one.
    pub replaces: Option<u32>,
}

impl StoredClaim {
    /// The claims of one name lie side by side.
    pub(super) fn record_id(name: &str, id: u32) -> u64 {
        id_of(name) << 32 | u64::from(id)
    }

    pub fn offered(&self) -> Option<&Offered> {
        match &self.author {
            Author::Issuer(offered) => Some(offered),
            _ => None,
        }
    }

    pub fn is_self_asserted(&self) -> bool {
        matches!(self.author, Author::Person | Author::Helper)
    }
}

impl Person<'_> {
    pub fn stored_claims(&self) -> Vec<StoredClaim> {
        self.read_all().into_iter().map(|(_, claim)| claim).collect()
    }

    pub fn stored_claims_named(&self, name: &str) -> Vec<StoredClaim> {
        let first = StoredClaim::record_id(name, 0);
        let found = self.hub.store.records.read_range::<StoredClaim>(
            self.number,
            first,
            first | u64::from(u32::MAX),
            usize::MAX,
        );
        found.into_iter().map(|(_, claim)| claim).filter(|claim| claim.name == name).collect()
    }

    pub fn stored_claim(&self, id: u32) -> Result<StoredClaim> {
        self.stored_claims().into_iter().find(|claim| claim.id == id).ok_or_else(|| {
            let of_account = self.account_claims(|claim| claim.id == id).next().is_some();
            if of_account { Cause::NotEditable } else { Cause::not_found("claim") }
        })
    }

    /// Issuers have a share of their own, so that they cannot use up the person's.
    pub(crate) fn add_claim(&mut self, name: &str, value: Value, author: Author) -> Result<StoredClaim> {
        let claim = StoredClaim { id: self.next_id(), name: name.to_owned(), value, issued_at: self.now(), author };
        let mut peers = self.stored_claims();
        peers.retain(|peer| peer.offered().is_some() == claim.offered().is_some());
        let (all, of_a_name) = match claim.offered() {
            Some(_) => (limits::OFFERED_CLAIMS, limits::OFFERED_CLAIMS_OF_A_NAME),
            None => (limits::OWN_CLAIMS, limits::OWN_CLAIMS_OF_A_NAME),
        };
        all.check(peers.len() + 1)?;
        of_a_name.check(peers.iter().filter(|peer| peer.name == name).count() + 1)?;
        self.write_claim(&claim);
        Ok(claim)
    }

    /// Stores a claim that may have been shared, and tells those who follow it.
    pub(crate) fn change_claim(&mut self, claim: &StoredClaim) {
        self.write_claim(claim);
        follow::claims_changed(self, &[claim.id]);
    }

    pub(crate) fn write_claim(&mut self, claim: &StoredClaim) {
        self.write(StoredClaim::record_id(&claim.name, claim.id), claim);
    }

    pub(crate) fn delete_claim(&mut self, claim: &StoredClaim) {
        self.erase::<StoredClaim>(StoredClaim::record_id(&claim.name, claim.id));
        self.erase::<SignedAssertion>(claim.id);
        persona::replace_default(self, claim.id, None);
        follow::claims_changed(self, &[claim.id]);
    }

    pub(crate) fn view(&self, stored: StoredClaim) -> Claim {
        let registry = &self.hub.registry;
        let claim = Claim {
            // An admin can stop a name from being self-asserted.
            status: if registry.is_self_assertable(&stored.name) { ClaimStatus::Active } else { ClaimStatus::Inactive },
            id: stored.id,
            name: stored.name,
            value: stored.value,
            source: Source::Person,
            level: Level::SelfAsserted,
            weight: 0,
            issued_at: stored.issued_at,
            expires_at: None,
            derived: false,
            relay: false,
            by_helper: stored.author == Author::Helper,
            has_evidence: false,
            offered_by: None,
            replaces: None,
        };
        match stored.author {
            Author::Person | Author::Helper => claim,
            Author::Mailer(mailer) => {
                // A mailer that was replaced may have been compromised. If not, an admin can trust it as an issuer.
                let is_current = registry.settings.mailer.as_ref().is_some_and(|current| current.id == mailer);
                let trust = registry.trust(mailer, &claim.name).or(is_current.then_some(MAILER_WEIGHT));
                Claim { status: ClaimStatus::Active, ..claim.stated_by(mailer, trust) }
            }
            Author::Issuer(offered) => {
                let trust = registry.trust(offered.issuer, &claim.name);
                let expired = offered.expires_at.is_some_and(|time| time <= self.now());
                Claim {
                    status: if expired { ClaimStatus::Expired } else { offered.status },
                    expires_at: offered.expires_at,
                    has_evidence: offered.has_evidence,
                    offered_by: Some(offered.app),
                    replaces: offered.replaces,
                    ..claim.stated_by(offered.issuer, trust)
                }
            }
        }
    }
}

impl Claim {
    /// `trust` is the issuer's weight, if the operator trusts it for this name.
    fn stated_by(self, issuer: Principal, trust: Option<u8>) -> Self {
        let level = if trust.is_some() { Level::Verified } else { Level::Reported };
        Self { source: Source::Issuer(issuer), level, weight: trust.unwrap_or(0), ..self }
    }
}

impl Record for StoredClaim {
    const KIND: Kind = Kind::Claim;
}

impl Record for SignedAssertion {
    const KIND: Kind = Kind::Evidence;
}
