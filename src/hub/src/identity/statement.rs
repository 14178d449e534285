//! One thing that an account's provider has said about the person, from one token to the next.

use super::token::profile::Statement;
use crate::{
    registry::text,
    store::{
        codec::is_default,
        ids::ClaimId,
        value::{Digest, StoredValue},
    },
};
use attribute_hub_types::names;
use serde::{Deserialize, Serialize};

/// In an address on the web, another letter case is another address.
const URLS: [&str; 3] = ["profile", "picture", "website"];
const SPELLINGS_KEPT: usize = 4;

#[derive(Serialize, Deserialize, Clone)]
pub struct AccountStatement {
    pub id: ClaimId,
    pub name: String,
    pub value: StoredValue,
    /// The provider says so. Whether that counts is the operator's choice.
    pub verified: bool,
    /// Where its account's latest token has not renewed it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub stated_at: Option<u64>,
    /// Its account's latest token lacked it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_left_out: bool,
    /// Its provider checked it once, and no later token renews that.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_checked_once: bool,
    /// The same text in other letter cases, as it was stated before. A yes to one of them covers it.
    #[serde(default, skip_serializing_if = "is_default")]
    pub earlier_spellings: Vec<Digest>,
}

impl AccountStatement {
    pub(super) fn new(id: ClaimId, stated: &Statement) -> Self {
        Self {
            id,
            name: stated.name.to_owned(),
            value: stated.value.clone(),
            verified: stated.verified,
            stated_at: None,
            is_left_out: false,
            is_checked_once: stated.is_checked_once,
            earlier_spellings: Vec::new(),
        }
    }

    /// What it becomes with a new token. `stated_at` is its time so far.
    pub(super) fn restated(&self, stated: &Statement, stated_at: u64) -> Self {
        let mut next = Self::new(self.id, stated);
        let is_same = self.value == stated.value;
        let texts = self.value.to_text().zip(stated.value.to_text());
        let is_respelt = !is_same && texts.is_some_and(|(old, new)| is_same_text(stated.name, &old, &new));
        if !is_same && !is_respelt {
            return next;
        }
        next.earlier_spellings.clone_from(&self.earlier_spellings);
        if stated.name == names::EMAIL {
            // Apps look their users up by these bytes.
            next.value = self.value.clone();
        } else if is_respelt {
            next.earlier_spellings.insert(0, self.value.digest());
            next.earlier_spellings.truncate(SPELLINGS_KEPT);
        }
        next.verified |= stated.is_unjudged && self.verified;
        if (stated.is_checked_once || stated.is_unjudged) && self.verified {
            next.stated_at = Some(stated_at);
        }
        next
    }

    /// What it becomes with a token that lacks it.
    pub(super) fn left_out(&self, stated_at: u64) -> Self {
        Self { stated_at: Some(stated_at), is_left_out: true, ..self.clone() }
    }
}

/// But for its letter case, and for the layout marks that format 1 kept.
fn is_same_text(name: &str, old: &str, new: &str) -> bool {
    match name {
        // Unicode would take the Kelvin sign for a K, and so one mailbox for another.
        names::EMAIL => old.eq_ignore_ascii_case(new),
        _ => !URLS.contains(&name) && text::one_line(old).is_some_and(|old| old.to_lowercase() == new.to_lowercase()),
    }
}
