//! The record that every call on an anchor reads. Other modules keep their few counters in it, because
//! a record of their own would cost each sign-in another search.

use crate::store::{
    codec::is_default,
    ids::{ConnectionId, MethodId, TokenId},
    limits::Bucket,
};
use attribute_hub_types::api::Terms;
use candid::Principal;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, Clone, Default, PartialEq)]
pub struct Anchor {
    pub created_at: u64,
    /// Methods, claims, personas, sessions and relations draw their ids from this one counter.
    pub(super) last_id: u32,
    pub(super) logins: Logins,
    pub history_length: u32,
    pub connections: u32,
    pub terms: Terms,
    /// Unused. It holds its place in the stored record.
    pub(super) _calls: Bucket,
    pub new_connections: Bucket,
    pub mails: Bucket,
    /// The record of some removed app is gone, so any new app might be one that was removed.
    pub forgot_removals: bool,
    /// Part of its seeds, because a restored hub gives an anchor's number out again. The anchors of version
    /// 0.1.0 have none.
    #[serde(default, skip_serializing_if = "is_default")]
    pub(super) birth: Option<u64>,
    /// The person has turned implicit consent off.
    #[serde(default, skip_serializing_if = "is_default")]
    pub always_ask: bool,
    /// How many origins are known to share an app with another.
    #[serde(default, skip_serializing_if = "is_default")]
    pub aliases: u32,
}

#[derive(Serialize, Deserialize, Clone, Default, PartialEq)]
pub(super) struct Logins {
    /// The oldest first.
    pub open: Vec<Login>,
    /// The ID tokens that have been presented and are still valid.
    pub tokens: Vec<TokenUse>,
    /// Unused. It holds its place in the stored record.
    _rates: Vec<(MethodId, Bucket)>,
}

#[derive(Serialize, Deserialize, Clone, Copy, PartialEq)]
pub struct Login {
    pub caller: Principal,
    pub method: MethodId,
    /// When the person proved who they are.
    pub since: u64,
}

#[derive(Serialize, Deserialize, Clone, PartialEq)]
pub(super) struct TokenUse {
    pub id: TokenId,
    pub first_seen: u64,
    pub valid_until: u64,
    /// The one app for which it can stand in for consent.
    pub app: Option<ConnectionId>,
}
