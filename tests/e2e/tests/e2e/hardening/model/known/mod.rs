//! What has been said and done so far, as those who took part would remember it. Nothing here calls the hub.
//!
//! Nearly every value is unique in a run, so one that reached the wrong person or outlived its yes cannot
//! pass for a right one.

pub mod answers;
pub mod expect;
pub mod facts;

use super::cast::{Idp, SITES, Site};
use answers::Answers;
use facts::{Facts, Trust};
use hub_e2e::{DAY, MINUTE, Principal};
use std::collections::BTreeMap;

pub const PEOPLE: usize = 3;

/// All that goes back with a restore.
#[derive(Clone, Default)]
pub struct Known {
    pub trust: Trust,
    pub people: [Person; PEOPLE],
    pub helps: Vec<Help>,
}

#[derive(Clone, Default)]
pub struct Person {
    /// Tells this anchor from every other, also from one that had its number before a restore.
    pub life: u64,
    pub anchor: Option<u64>,
    pub login: Option<Login>,
    /// By the hub's own ids.
    pub methods: BTreeMap<u32, Way>,
    pub accounts: BTreeMap<Idp, Account>,
    pub facts: Facts,
    pub answers: Answers,
    pub sessions: Vec<Session>,
    pub signed_out_of: [Maybe; SITES],
    pub friendship: Option<Friendship>,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Maybe {
    #[default]
    No,
    Yes,
    /// The rules leave it open.
    Either,
}

#[derive(Clone, Copy)]
pub struct Login {
    pub principal: Principal,
    pub since: u64,
    /// None once that method is removed.
    pub method: Option<u32>,
}

impl Login {
    pub fn is_valid(&self, now: u64) -> bool {
        now < self.since + 30 * MINUTE
    }

    pub fn is_fresh(&self, now: u64) -> bool {
        now < self.since + 4 * MINUTE
    }
}

/// A way to sign in.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Way {
    Account(Idp),
    Passkey(Principal),
}

/// What a provider has on file.
#[derive(Clone, Debug)]
pub struct Account {
    pub subject: String,
    pub name: String,
    pub email: String,
    pub email_verified: bool,
    /// Google's `hd`.
    pub is_hosted: bool,
}

pub const SESSION_LIFETIME: u64 = 30 * DAY;
pub const SESSION_IDLE: u64 = 7 * DAY;

#[derive(Clone, Copy, Debug)]
pub struct Session {
    pub principal: Principal,
    pub site: Site,
    pub login: Principal,
    pub method: Option<u32>,
    pub started_at: u64,
    pub used_at: u64,
    pub ended: Maybe,
}

impl Session {
    pub fn is_over(&self, now: u64) -> Maybe {
        let has_run_out = now >= self.started_at + SESSION_LIFETIME || now >= self.used_at + SESSION_IDLE;
        if has_run_out { Maybe::Yes } else { self.ended }
    }

    pub fn doubt(&mut self) {
        if self.ended == Maybe::No {
            self.ended = Maybe::Either;
        }
    }
}

#[derive(Clone, Copy)]
pub struct Help {
    pub owner: usize,
    pub helper: usize,
    pub site: Site,
    /// The helper's id of the relation.
    pub id: u32,
    pub until: u64,
}

/// The ids of a relation on both its sides.
#[derive(Clone, Copy)]
pub struct Friendship {
    pub friend: usize,
    pub own_id: u32,
    pub friends_id: u32,
}
