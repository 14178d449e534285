//! Where records lie, and what leads to them. These bytes are part of the stored format.

use attribute_hub_types::signed::sha256;
use candid::Principal;
use ic_stable_structures::{Storable, storable::Bound};
use serde::{Deserialize, Serialize};
use serde_bytes::ByteArray;
use std::borrow::Cow;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct RecordPath {
    pub anchor: u64,
    pub kind: Kind,
    pub id: u64,
}

/// What a record is. The kinds that every sign-in reads come first, so that they share a node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Kind(u8);

#[expect(non_upper_case_globals, reason = "they read as the cases of an enum that later formats may extend")]
impl Kind {
    pub const Anchor: Self = Self(0);
    pub const Account: Self = Self(1);
    pub const Connection: Self = Self(2);
    pub const History: Self = Self(3);
    pub const Claim: Self = Self(4);
    pub const Authenticator: Self = Self(5);
    pub const Persona: Self = Self(6);
    pub const Session: Self = Self(7);
    pub const Removed: Self = Self(8);
    pub const Evidence: Self = Self(9);
    pub const EmailCheck: Self = Self(10);
    pub const Relation: Self = Self(11);
    pub const Backlog: Self = Self(12);
    pub const MethodChanges: Self = Self(13);
    pub const Alias: Self = Self(14);
    pub const AliasGroup: Self = Self(15);
    /// The last of an anchor's kinds, so that it is the last to be erased.
    pub const Remains: Self = Self(127);

    pub const Totals: Self = Self(128);
    pub const Salt: Self = Self(129);
    pub const Settings: Self = Self(130);
    pub const Provider: Self = Self(131);
    pub const Definition: Self = Self(132);
    pub const Issuer: Self = Self(133);
    pub const DailyCaps: Self = Self(134);
    pub const Sweep: Self = Self(135);
    pub const AgesKeptSince: Self = Self(136);
    pub const AdminLog: Self = Self(137);
    pub const AdminLogHead: Self = Self(138);
    pub const SwitchedOffProvider: Self = Self(139);
}

/// What the index is searched by: a byte for what is looked up, then a principal or the start of a hash.
#[derive(Serialize, Deserialize, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Lookup(ByteArray<30>);

impl RecordPath {
    /// The range that holds all records of the anchors from `first` to `last`.
    pub fn of_anchors(first: u64, last: u64) -> std::ops::RangeInclusive<Self> {
        Self { anchor: first, kind: Kind(0), id: 0 }..=Self { anchor: last, kind: Kind(u8::MAX), id: u64::MAX }
    }
}

impl Lookup {
    pub const FIRST: Self = Self(ByteArray::new([0; 30]));
    pub const LAST: Self = Self(ByteArray::new([u8::MAX; 30]));

    /// A passkey, a recovery phrase, a person at an app, or an app session.
    pub fn principal(principal: Principal) -> Self {
        Self::new(principal.len(), principal.as_slice())
    }

    pub fn account(issuer: &str, subject: &str) -> Self {
        Self::hashed(64, &[&issuer.len().to_string(), " ", issuer, subject].concat().into_bytes())
    }

    pub fn credential(id: &[u8]) -> Self {
        Self::hashed(65, id)
    }

    pub fn invitation(secret: &[u8]) -> Self {
        Self::hashed(66, secret)
    }

    pub fn email_check(ticket: &[u8]) -> Self {
        Self::hashed(67, ticket)
    }

    fn hashed(tag: u8, bytes: &[u8]) -> Self {
        Self::new(tag, &sha256(bytes)[..29])
    }

    fn new(tag: u8, bytes: &[u8]) -> Self {
        let mut lookup = [0; 30];
        lookup[0] = tag;
        lookup[1..=bytes.len()].copy_from_slice(bytes);
        Self(lookup.into())
    }
}

impl Storable for RecordPath {
    const BOUND: Bound = Bound::Bounded { max_size: 17, is_fixed_size: true };

    fn to_bytes(&self) -> Cow<'_, [u8]> {
        Cow::Owned(self.into_bytes())
    }

    fn into_bytes(self) -> Vec<u8> {
        [&self.anchor.to_be_bytes()[..], &[self.kind.0], &self.id.to_be_bytes()].concat()
    }

    fn from_bytes(bytes: Cow<'_, [u8]>) -> Self {
        let number = |at: usize| u64::from_be_bytes(*bytes[at..].first_chunk().expect("a record path has 17 bytes"));
        Self { anchor: number(0), kind: Kind(bytes[8]), id: number(9) }
    }
}

impl Storable for Lookup {
    const BOUND: Bound = Bound::Bounded { max_size: 30, is_fixed_size: true };

    fn to_bytes(&self) -> Cow<'_, [u8]> {
        Cow::Borrowed(self.0.as_slice())
    }

    fn into_bytes(self) -> Vec<u8> {
        self.0.to_vec()
    }

    fn from_bytes(bytes: Cow<'_, [u8]>) -> Self {
        Self(ByteArray::new(bytes.as_ref().try_into().expect("a lookup has 30 bytes")))
    }
}
