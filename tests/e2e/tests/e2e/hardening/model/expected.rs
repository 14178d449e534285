//! What the hub should hold for one person, in plain maps. Every value is unique in a run, so one that
//! reached the wrong person or outlived its grant cannot pass for a right one.

use hub_e2e::*;
use std::collections::{BTreeMap, BTreeSet};

#[derive(Default)]
pub struct Expected {
    pub anchor: Option<u64>,
    pub login: Option<(Principal, u64)>,
    /// By the hub's own ids.
    pub claims: BTreeMap<u32, Stated>,
    pub apps: BTreeMap<usize, Connected>,
    pub removed: BTreeSet<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Stated {
    pub source: String,
    pub name: String,
    pub value: Value,
    pub active: bool,
    pub until: u64,
}

#[derive(Default)]
pub struct Connected {
    pub user: Option<Principal>,
    pub grants: BTreeMap<String, Answer>,
    pub keep_updated: bool,
    pub may_offer: bool,
}

#[derive(Clone, Debug)]
pub enum Answer {
    Allowed {
        claim: u32,
        value: Value,
        until: u64,
        follows: bool,
        implicit: bool,
    },
    /// Allowed once: nothing new is signed, and what was prepared can still be fetched.
    Used {
        claim: u32,
        value: Value,
    },
    Refused {
        until: u64,
    },
    Ended,
}

impl Expected {
    pub fn live(&self, claim: u32, now: u64) -> Option<&Value> {
        self.claims.get(&claim).filter(|claim| claim.active && now < claim.until).map(|claim| &claim.value)
    }

    pub fn find(&self, source: &str, name: &str) -> Option<u32> {
        self.claims.iter().find(|(_, claim)| claim.source == source && claim.name == name).map(|(id, _)| *id)
    }

    pub fn answer(&self, app: usize, key: &str) -> Option<&Answer> {
        self.apps.get(&app)?.grants.get(key)
    }

    /// The value that this app may have now.
    pub fn standing(&self, app: usize, key: &str, now: u64) -> Option<Value> {
        let Answer::Allowed { claim, value, until, follows, .. } = self.answer(app, key)? else { return None };
        self.live(*claim, now).filter(|current| now < *until && (*follows || *current == value)).cloned()
    }

    pub fn fetchable(&self, app: usize, key: &str, now: u64) -> Option<Value> {
        match self.answer(app, key)? {
            Answer::Used { claim, value } => self.live(*claim, now).filter(|current| *current == value).cloned(),
            _ => self.standing(app, key, now),
        }
    }

    pub fn is_answered(&self, app: usize, key: &str, now: u64) -> bool {
        matches!(self.answer(app, key), Some(Answer::Refused { until }) if now < *until)
            || self.standing(app, key, now).is_some()
    }

    pub fn may_be_implicit(&self, app: usize, key: &str) -> bool {
        let name = key.rsplit(':').next().unwrap();
        let untouched =
            |key: &str| matches!(self.answer(app, key), None | Some(Answer::Allowed { implicit: true, .. }));
        key != name && !self.removed.contains(&app) && untouched(key) && untouched(name)
    }

    pub fn start_following(&mut self, app: usize, now: u64) {
        let keys: Vec<String> =
            self.apps[&app].grants.keys().filter(|key| self.standing(app, key, now).is_some()).cloned().collect();
        let connected = self.apps.get_mut(&app).unwrap();
        connected.keep_updated = true;
        for key in keys {
            if let Some(Answer::Allowed { follows, .. }) = connected.grants.get_mut(&key) {
                *follows = true;
            }
        }
    }
}
