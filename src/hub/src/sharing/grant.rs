//! A person's answer for one key, to one app or person. It is also the receipt of that answer.

use super::request::{FullKey, RequestedKey};
use crate::{
    Result,
    claims::{agreement::Agreement, claim::Claim, known},
    identity::person::Person,
    store::{
        codec::is_default,
        ids::ClaimId,
        limits::{self, MINUTE},
        value::{Digest, StoredValue},
    },
};
use attribute_hub_types::{
    Level,
    api::{self, GrantStatus},
};
use candid::Principal;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, Clone, PartialEq)]
pub struct Grant {
    pub key: FullKey,
    pub state: GrantState,
    /// It stays after a refusal, to say which value was used last time.
    pub pin: Option<Pin>,
    pub implicit: bool,
    pub decided_at: u64,
    pub expires_at: Option<u64>,
    /// The pin moves when its claim changes: the person asked to keep the other side up to date.
    pub follows: bool,
    /// The other side has been told that there is no value now, or has missed the latest one.
    pub lapsed: bool,
    pub purpose: Option<String>,
    pub privacy_url: Option<String>,
    /// The issuers whose assertions may be shown. `None` until the person has been asked.
    pub evidence: Option<Vec<Principal>>,
    /// Refused while the person had nothing to share. They are asked again once they have.
    pub had_nothing: bool,
    /// A notice has told the other side of a change that the stored grant does not show yet.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_told_ahead: bool,
    /// The demand that the person saw.
    #[serde(default, skip_serializing_if = "is_default")]
    pub verified_within: Option<u64>,
    /// Beside `had_nothing`: there was a value on the screen, though not good enough for the app.
    #[serde(default, skip_serializing_if = "is_default")]
    pub saw_a_value: bool,
}

/// Only `Allowed` releases. After the last three the person is asked again.
#[derive(Serialize, Deserialize, Clone, Copy, PartialEq)]
pub enum GrantState {
    Allowed,
    Refused,
    /// Allowed for one request, which has had it.
    Used,
    Revoked,
    /// Not shared, with no lasting answer.
    Withheld,
}

/// The claim that the person chose, and a digest of the value that they saw.
#[derive(Serialize, Deserialize, Clone, Copy, PartialEq)]
pub struct Pin {
    pub claim: ClaimId,
    digest: Digest,
    /// The claim's level then. Only a follower is told when it changes.
    pub level: Level,
}

impl Pin {
    pub fn of(claim: &Claim) -> Self {
        Self { claim: claim.id, digest: claim.value.digest(), level: claim.level }
    }

    pub fn has_value(self, value: &StoredValue) -> bool {
        self.digest == value.digest()
    }

    /// Whether the claim holds the value that was shown, if perhaps in another letter case.
    pub fn covers(self, claim: &Claim) -> bool {
        self.has_value(&claim.value) || claim.earlier_spellings.contains(&self.digest)
    }
}

impl Grant {
    /// A connection that is not kept up to date clears `follows`.
    pub fn allowing(requested: &RequestedKey, claim: &Claim, now: u64) -> Self {
        Self {
            state: GrantState::Allowed,
            pin: Some(Pin::of(claim)),
            expires_at: longest_expiry(claim, now),
            follows: true,
            ..Self::refusing(requested, now)
        }
    }

    pub fn refusing(requested: &RequestedKey, now: u64) -> Self {
        Self {
            key: requested.key.clone(),
            state: GrantState::Refused,
            pin: None,
            implicit: false,
            decided_at: now,
            expires_at: None,
            follows: false,
            lapsed: false,
            purpose: requested.purpose.clone(),
            privacy_url: None,
            evidence: None,
            had_nothing: false,
            is_told_ahead: false,
            verified_within: requested.verified_within,
            saw_a_value: false,
        }
    }

    /// Brings the expiry forward to `time`, if that is earlier.
    pub fn expire_by(&mut self, time: Option<u64>) {
        self.expires_at = earliest(self.expires_at, time);
    }

    /// Takes the claim's present value.
    pub fn move_pin(&mut self, claim: &Claim, now: u64) {
        self.pin = Some(Pin::of(claim));
        self.lapsed = false;
        self.expire_by(longest_expiry(claim, now));
    }

    /// Ends an answer that was given for one request.
    pub fn use_up(&mut self) {
        self.state = if self.state == GrantState::Allowed { GrantState::Used } else { GrantState::Withheld };
    }

    pub fn is_in_force(&self, state: GrantState, now: u64) -> bool {
        self.state == state && self.expires_at.is_none_or(|time| now < time)
    }

    /// Whether the other side may hold a value under this key.
    pub fn has_shared(&self) -> bool {
        matches!(self.state, GrantState::Allowed | GrantState::Used)
    }

    /// Whether the person has said no with it. One who was shown no value has said nothing.
    pub fn is_no(&self) -> bool {
        !self.has_shared() && (!self.had_nothing || self.saw_a_value)
    }

    /// What it becomes when a no of that time ends it.
    pub fn revoked(&self, at: u64) -> Self {
        Self { state: GrantState::Revoked, decided_at: at, follows: false, ..self.clone() }
    }

    /// Whether `next` allows the very value that this one has shared.
    pub fn is_continued_by(&self, next: &Self) -> bool {
        let is_same_value = self.pin.zip(next.pin).is_some_and(|(old, new)| old.digest == new.digest);
        self.has_shared() && next.state == GrantState::Allowed && is_same_value
    }

    /// The grant check: the claim that this grant lets out now, if any.
    pub fn standing_claim(&self, person: &Person) -> Option<Claim> {
        if self.is_in_force(GrantState::Allowed, person.now()) { self.pinned_claim(person) } else { None }
    }

    /// The claim that the grant names, while it can meet the key and holds the value that was shown.
    pub fn pinned_claim(&self, person: &Person) -> Option<Claim> {
        let (pin, key) = (self.pin?, self.key.parts());
        known::get(person, pin.claim, &key.name).filter(|claim| claim.meets(&key) && pin.covers(claim))
    }

    /// When a follower has to be told that this grant, or the claim that it lets out, has run out or lapsed.
    pub fn lapses_at(&self, claim: &Claim) -> Option<u64> {
        earliest(self.expires_at, claim.weakens_at())
    }

    /// For the person's own eyes.
    pub fn describe(&self, person: &Person) -> api::Grant {
        let shared = if self.has_shared() { self.pinned_claim(person) } else { None };
        api::Grant {
            key: self.key.to_string(),
            label: person.registry().definitions.label(self.key.name()),
            status: Some(self.status(shared.is_some(), person.now())),
            level: shared.as_ref().map(|claim| Agreement::with(person, &self.key.parts(), claim).level()),
            value: shared.map(|claim| claim.shown_value(person)),
            claim_id: self.pin.map(|pin| pin.claim.0),
            implicit: self.implicit,
            decided_at: self.decided_at,
            expires_at: self.expires_at,
            purpose: self.purpose.clone(),
            privacy_url: self.privacy_url.clone(),
            evidence: self.evidence.clone().unwrap_or_default(),
        }
    }

    fn status(&self, has_value: bool, now: u64) -> GrantStatus {
        match self.state {
            GrantState::Allowed | GrantState::Refused if !self.is_in_force(self.state, now) => GrantStatus::Expired,
            GrantState::Allowed if has_value => GrantStatus::Allowed,
            GrantState::Allowed => GrantStatus::Paused,
            GrantState::Refused => GrantStatus::Refused,
            GrantState::Used => GrantStatus::Used,
            GrantState::Revoked => GrantStatus::Revoked,
            GrantState::Withheld => GrantStatus::Withheld,
        }
    }
}

pub fn find<'g>(grants: &'g [Grant], key: &FullKey) -> Option<&'g Grant> {
    grants.iter().find(|grant| grant.key == *key)
}

/// Puts `new` in the place of the grant for its key, and gives that one.
pub fn replace(grants: &mut Vec<Grant>, mut new: Grant) -> Result<Option<Grant>> {
    if let Some(old) = grants.iter_mut().find(|old| old.key == new.key) {
        new.pin = new.pin.or(old.pin);
        return Ok(Some(std::mem::replace(old, new)));
    }
    limits::GRANTS.check(grants.len() + 1)?;
    grants.push(new);
    Ok(None)
}

/// The keys that these grants answer, with their purposes.
pub fn keys_asked(grants: &[Grant]) -> Vec<RequestedKey> {
    let asked =
        |grant: &Grant| RequestedKey { purpose: grant.purpose.clone(), ..RequestedKey::plain(grant.key.clone()) };
    grants.iter().map(asked).collect()
}

pub fn earliest(a: Option<u64>, b: Option<u64>) -> Option<u64> {
    a.into_iter().chain(b).min()
}

/// A lasting grant of a derived "not over 18" would end on the birthday, and so give the birthdate away.
fn longest_expiry(claim: &Claim, now: u64) -> Option<u64> {
    let is_derived_no = claim.derived && claim.value.to_value().as_yes_no() == Some(false);
    is_derived_no.then_some(now + 5 * MINUTE)
}
