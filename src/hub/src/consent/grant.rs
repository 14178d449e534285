//! A person's answer for one key, to one app or person. It is also the receipt of that answer.

use super::request::{Want, parsed};
use crate::{
    anchor::Person,
    claim::{Claim, quality::Agreement},
    limits::{self, MINUTE},
};
use attribute_hub_types::{
    Level, Value,
    api::{self, GrantStatus},
    signed::sha256,
};
use candid::Principal;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteArray;

#[derive(Serialize, Deserialize, Clone, PartialEq)]
pub struct Grant {
    pub key: String,
    pub state: State,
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
}

/// Only `Allowed` releases. After the last three the person is asked again.
#[derive(Serialize, Deserialize, Clone, Copy, PartialEq)]
pub enum State {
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
    pub claim: u32,
    digest: ByteArray<16>,
    /// The claim's level then. Only a follower is told when it changes.
    pub level: Level,
}

impl Pin {
    pub fn of(claim: &Claim) -> Self {
        Self { claim: claim.id, digest: digest(&claim.value), level: claim.level }
    }

    pub fn has_value(self, value: &Value) -> bool {
        self.digest == digest(value)
    }

    pub fn same_value(self, other: Self) -> bool {
        self.digest == other.digest
    }
}

impl Grant {
    /// Allows `claim`, or with `None` refuses. A connection that is not kept up to date clears `follows`.
    pub fn new(want: &Want, claim: Option<&Claim>, now: u64) -> Self {
        Self {
            key: want.key.clone(),
            state: if claim.is_some() { State::Allowed } else { State::Refused },
            pin: claim.map(Pin::of),
            implicit: false,
            decided_at: now,
            expires_at: claim.and_then(|claim| longest_expiry(claim, now)),
            follows: claim.is_some(),
            lapsed: false,
            purpose: want.purpose.clone(),
            privacy_url: None,
            evidence: None,
            had_nothing: false,
        }
    }

    /// Brings the expiry forward to `time`, if that is earlier.
    pub fn expire_by(&mut self, time: Option<u64>) {
        self.expires_at = self.expires_at.into_iter().chain(time).min();
    }

    /// Takes the claim's present value.
    pub fn move_pin(&mut self, claim: &Claim, now: u64) {
        (self.pin, self.lapsed) = (Some(Pin::of(claim)), false);
        self.expire_by(longest_expiry(claim, now));
    }

    pub fn is_in_force(&self, state: State, now: u64) -> bool {
        self.state == state && self.expires_at.is_none_or(|time| now < time)
    }

    /// Whether the other side may hold a value under this key.
    pub fn has_shared(&self) -> bool {
        matches!(self.state, State::Allowed | State::Used)
    }

    /// The grant check: the claim that this grant lets out now, if any.
    pub fn standing_claim(&self, person: &Person) -> Option<Claim> {
        self.pinned_claim(person).filter(|_| self.is_in_force(State::Allowed, person.now()))
    }

    /// The claim that the grant names, while it can meet the key and holds the value that was shown.
    pub fn pinned_claim(&self, person: &Person) -> Option<Claim> {
        let (pin, key) = (self.pin?, parsed(&self.key));
        person.claim(pin.claim, &key.name).filter(|claim| claim.meets(&key) && pin.has_value(&claim.value))
    }

    /// For the person's own eyes.
    pub fn describe(&self, person: &Person) -> api::Grant {
        let key = parsed(&self.key);
        let claim = self.pinned_claim(person).filter(|_| self.has_shared());
        let status = match self.state {
            State::Allowed | State::Refused if !self.is_in_force(self.state, person.now()) => GrantStatus::Expired,
            State::Allowed if claim.is_none() => GrantStatus::Paused,
            State::Allowed => GrantStatus::Allowed,
            State::Refused => GrantStatus::Refused,
            State::Used => GrantStatus::Used,
            State::Revoked => GrantStatus::Revoked,
            State::Withheld => GrantStatus::Withheld,
        };
        api::Grant {
            key: self.key.clone(),
            label: person.hub.registry.label(&key.name),
            status: Some(status),
            level: claim.as_ref().map(|claim| Agreement::with(claim, person.claims_meeting(&key)).level()),
            value: claim.map(|claim| claim.value),
            claim_id: self.pin.map(|pin| pin.claim),
            implicit: self.implicit,
            decided_at: self.decided_at,
            expires_at: self.expires_at,
            purpose: self.purpose.clone(),
            privacy_url: self.privacy_url.clone(),
            evidence: self.evidence.clone().unwrap_or_default(),
        }
    }
}

pub fn find<'g>(grants: &'g [Grant], key: &str) -> Option<&'g Grant> {
    grants.iter().find(|grant| grant.key == key)
}

/// Puts `new` in the place of the grant for its key, and gives that one.
pub fn replace(grants: &mut Vec<Grant>, mut new: Grant) -> crate::Result<Option<Grant>> {
    if let Some(old) = grants.iter_mut().find(|old| old.key == new.key) {
        new.pin = new.pin.or(old.pin);
        return Ok(Some(std::mem::replace(old, new)));
    }
    limits::GRANTS.check(grants.len() + 1)?;
    grants.push(new);
    Ok(None)
}

/// A lasting grant of a derived "not over 18" would end on the birthday, and so give the birthdate away.
fn longest_expiry(claim: &Claim, now: u64) -> Option<u64> {
    (claim.derived && claim.value.as_yes_no() == Some(false)).then_some(now + 5 * MINUTE)
}

fn digest(value: &Value) -> ByteArray<16> {
    ByteArray::new(*sha256(&value.to_candid()).first_chunk().expect("a hash has 32 bytes"))
}
