//! One claim as it stands now.
//!
//! It is worked out at each reading from what is stored and from what the operator trusts. So a change
//! of trust holds at once, for every anchor.

use super::stored::{Author, Offered, StoredClaim};
use crate::{
    identity::{account::Account, person::Person, statement::AccountStatement},
    registry::context::Registry,
    store::{
        ids::ClaimId,
        value::{Digest, StoredValue},
    },
};
use attribute_hub_types::{
    Key, Level, Origin, Source, Value,
    api::{self, ClaimStatus, SourceLabel},
    names,
};
use candid::Principal;

/// What an address confirmed by a code adds to quality: as much as a provider does by default.
const MAILER_WEIGHT: u8 = 50;
/// What a byte of a value can take to unpack and to put into a reply, if the value is a long list.
const SHOWN_BYTE: u64 = 1000;

#[derive(Clone)]
pub struct Claim {
    pub id: ClaimId,
    pub name: String,
    pub value: StoredValue,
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
    pub replaces: Option<ClaimId>,
    pub replaced: Option<ClaimId>,
    /// Present if the operator trusts its source for it, which verified it at `issued_at`. From this time
    /// on it is only reported.
    pub verified_until: Option<u64>,
    /// Its provider would not verify it again.
    pub is_checked_once: bool,
    /// Its account's latest token lacked it.
    pub is_left_out: bool,
    /// A yes to one of these covers its value too.
    pub earlier_spellings: Vec<Digest>,
}

/// Whether a claim from `source` can answer a key that names the source `wanted`.
pub fn source_fits(wanted: Option<&Source>, source: &Source, is_trusted: bool) -> bool {
    match (wanted, source) {
        (Some(wanted), source) => wanted == source,
        (None, Source::Issuer(_)) => is_trusted,
        (None, _) => true,
    }
}

impl Claim {
    pub fn of_account(person: &Person, account: &Account, statement: &AccountStatement) -> Self {
        let provider = person.registry().providers.get(&account.provider);
        let voucher =
            provider.filter(|provider| statement.verified && provider.may_verify(&statement.name, &statement.value));
        let claim = Self::self_asserted(statement.id, &statement.name, &statement.value, account.time_of(statement));
        Self {
            is_checked_once: statement.is_checked_once,
            is_left_out: statement.is_left_out,
            earlier_spellings: statement.earlier_spellings.clone(),
            status: active_if(provider.is_some()),
            relay: account.relay && statement.name == names::EMAIL,
            ..claim.stated_by(person, Source::OpenId(account.provider.clone()), voucher.map(|provider| provider.weight))
        }
    }

    pub fn of_stored(person: &Person, stored: &StoredClaim) -> Self {
        let registry = person.registry();
        let claim = Self::self_asserted(stored.id, &stored.name, &stored.value, stored.issued_at);
        match &stored.author {
            Author::Person | Author::Helper => Self {
                // An admin can stop a name from being self-asserted.
                status: active_if(registry.definitions.is_self_assertable(&stored.name)),
                by_helper: stored.author == Author::Helper,
                ..claim
            },
            Author::Mailer(mailer) => claim.confirmed_by(person, *mailer),
            Author::Issuer(offered) => claim.offered_as(person, offered),
        }
    }

    /// Whether it can be released under `key` now.
    pub fn meets(&self, key: &Key) -> bool {
        // Under its bare name an age predicate says "verified", whether it is derived or an issuer's own.
        let has_lapsed = self.is_trusted() && self.level != Level::Verified;
        let promises_too_much =
            has_lapsed && key.source.is_none() && [names::OVER_18, names::OVER_21].contains(&&*key.name);
        self.status == ClaimStatus::Active
            && self.name == key.name
            && !promises_too_much
            && source_fits(key.source.as_ref(), &self.source, self.is_trusted())
    }

    /// Whether the operator takes its source's word for it, however long ago that was given.
    pub fn is_trusted(&self) -> bool {
        self.verified_until.is_some()
    }

    /// Also where that verification has lapsed.
    pub fn verified_at(&self) -> Option<u64> {
        self.is_trusted().then_some(self.issued_at)
    }

    /// When it expires or its verification lapses, whichever is still to come first.
    pub fn weakens_at(&self) -> Option<u64> {
        let lapses_at = self.verified_until.filter(|_| self.level == Level::Verified);
        self.expires_at.into_iter().chain(lapses_at).min()
    }

    /// The value, for a reply.
    pub fn shown_value(&self, person: &Person) -> Value {
        person.add_effort(SHOWN_BYTE * self.value.size() as u64);
        self.value.to_value()
    }

    pub fn source_label(&self, registry: &Registry) -> SourceLabel {
        let label = match (&self.source, &self.offered_by) {
            (Source::Person, _) => "You".to_owned(),
            (Source::OpenId(issuer), _) => registry.providers.name_of(issuer),
            (Source::Issuer(_), None) => "Code sent by email".to_owned(),
            (Source::Issuer(id), Some(app)) => {
                registry.issuers.get(*id).map_or_else(|| app.to_string(), |trusted| trusted.label.clone())
            }
        };
        SourceLabel { id: self.source.to_string(), label }
    }

    pub fn describe(self, person: &Person) -> api::Claim {
        let source = self.source_label(person.registry());
        api::Claim {
            key: format!("{}:{}", source.id, self.name),
            label: person.registry().definitions.label(&self.name),
            value: self.shown_value(person),
            source,
            verified_at: self.verified_at(),
            verified_until: self.verified_until,
            no_longer_stated: Some(self.is_left_out),
            replaced_claim_id: self.replaced.map(|replaced| replaced.0),
            id: self.id.0,
            name: self.name,
            level: self.level,
            status: Some(self.status),
            issued_at: self.issued_at,
            expires_at: self.expires_at,
            derived: self.derived,
            relay: self.relay,
            by_helper: self.by_helper,
            offered_by: self.offered_by.map(|origin| origin.to_string()),
            replaces_claim_id: self.replaces.map(|replaced| replaced.0),
        }
    }

    fn self_asserted(id: ClaimId, name: &str, value: &StoredValue, issued_at: u64) -> Self {
        Self {
            id,
            name: name.to_owned(),
            value: value.clone(),
            source: Source::Person,
            level: Level::SelfAsserted,
            weight: 0,
            status: ClaimStatus::Active,
            issued_at,
            expires_at: None,
            derived: false,
            relay: false,
            by_helper: false,
            has_evidence: false,
            offered_by: None,
            replaces: None,
            replaced: None,
            verified_until: None,
            is_checked_once: false,
            is_left_out: false,
            earlier_spellings: Vec::new(),
        }
    }

    /// A mailer that was replaced may have been compromised. If not, an admin can trust it as an issuer.
    fn confirmed_by(self, person: &Person, mailer: Principal) -> Self {
        let registry = person.registry();
        let is_current = registry.settings.mailer.as_ref().is_some_and(|current| current.id == mailer);
        let trust = registry.issuers.trust(mailer, &self.name).or(is_current.then_some(MAILER_WEIGHT));
        self.stated_by(person, Source::Issuer(mailer), trust)
    }

    fn offered_as(self, person: &Person, offered: &Offered) -> Self {
        let trust = person.registry().issuers.trust(offered.issuer, &self.name);
        let has_expired = offered.expires_at.is_some_and(|time| time <= person.now());
        Self {
            status: if has_expired { ClaimStatus::Expired } else { offered.status },
            expires_at: offered.expires_at,
            has_evidence: offered.has_evidence,
            offered_by: Some(offered.app.clone()),
            replaces: offered.replaces,
            replaced: offered.replaced.map(|replaced| replaced.claim),
            ..self.stated_by(person, Source::Issuer(offered.issuer), trust)
        }
    }

    /// `trust` is the source's weight, if the operator trusts it for this.
    fn stated_by(self, person: &Person, source: Source, trust: Option<u8>) -> Self {
        let verified_until = trust.map(|_| person.registry().verification_lapses_at(self.issued_at));
        let weight = trust.filter(|_| Some(person.now()) < verified_until);
        let level = if weight.is_some() { Level::Verified } else { Level::Reported };
        Self { source, level, weight: weight.unwrap_or(0), verified_until, ..self }
    }
}

fn active_if(is_active: bool) -> ClaimStatus {
    if is_active { ClaimStatus::Active } else { ClaimStatus::Inactive }
}
