//! One person: a number that is never reused, and their ways to sign in.

pub mod account;
pub mod deletion;
pub mod key;
pub mod login;
pub mod method;
pub mod review;
pub mod sign_in;

use crate::{
    Hub, Result,
    limits::{self, Bucket},
    storage::{Job, Kind, Lookup, Record, RecordKey, Totals},
};
use account::Account;
use attribute_hub_types::api::{Cause, Terms};
use candid::Principal;
use login::Logins;
use serde::{Deserialize, Serialize};
use std::cell::OnceCell;

const FIRST_ANCHOR: u64 = 10_000;

#[derive(Serialize, Deserialize, Clone, Default, PartialEq)]
pub struct Anchor {
    pub created_at: u64,
    /// Methods, claims, personas, sessions and relations draw their ids from this one counter.
    last_id: u32,
    pub logins: Logins,
    pub history_length: u32,
    pub connections: u32,
    pub terms: Terms,
    pub calls: Bucket,
    pub new_connections: Bucket,
    pub mails: Bucket,
    /// The record of some removed app is gone, so any new app might be one that was removed.
    pub forgot_removals: bool,
}

/// An anchor that a call has been let in to. All of its records are reached through this.
pub struct Person<'h> {
    pub hub: &'h mut Hub,
    pub number: u64,
    pub anchor: Anchor,
    /// Read at most once in a call.
    accounts: OnceCell<Vec<(u32, Account)>>,
}

/// Runs `read` on the anchor of which `caller` is a login.
pub fn read_as<T>(hub: &mut Hub, caller: Principal, read: impl FnOnce(&Person) -> Result<T>) -> Result<T> {
    read(&Person::logged_in(hub, caller)?)
}

/// Runs `act` on the anchor of which `caller` is a login, within that anchor's rate.
pub fn act_as<T>(hub: &mut Hub, caller: Principal, act: impl FnOnce(&mut Person) -> Result<T>) -> Result<T> {
    Person::logged_in(hub, caller)?.run(|person| {
        limits::CALLS.take(&mut person.anchor.calls, person.hub.now)?;
        act(person)
    })
}

impl<'h> Person<'h> {
    /// For callers whose right to this anchor has been shown in another way than by a login.
    pub fn open(hub: &'h mut Hub, number: u64) -> Result<Self> {
        let anchor = hub.store.records.read(number, 0).ok_or_else(|| Cause::not_found("anchor"))?;
        Ok(Self { hub, number, anchor, accounts: OnceCell::new() })
    }

    /// A new anchor, within the rate that `bucket` keeps.
    fn create(hub: &'h mut Hub, bucket: fn(&mut Totals) -> &mut Bucket) -> Result<Self> {
        hub.salt()?;
        let (now, rate) = (hub.now, limits::new_anchors(hub.registry.settings.new_anchors_per_hour));
        let number = hub.store.update_totals(|totals| {
            rate.take(bucket(totals), now)?;
            totals.anchors_created += 1;
            Ok::<_, Cause>(FIRST_ANCHOR + totals.anchors_created - 1)
        })?;
        let anchor = Anchor { created_at: now, ..Anchor::default() };
        hub.store.records.write(number, 0, &anchor);
        Ok(Self { hub, number, anchor, accounts: OnceCell::new() })
    }

    /// Runs `act`, and stores the anchor's own record if that changed it.
    pub fn run<T>(mut self, act: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        let before = self.anchor.clone();
        let result = act(&mut self)?;
        if self.anchor != before {
            self.hub.store.records.write(self.number, 0, &self.anchor);
        }
        Ok(result)
    }

    pub fn now(&self) -> u64 {
        self.hub.now
    }

    pub(crate) fn next_id(&mut self) -> u32 {
        self.anchor.last_id = self.anchor.last_id.checked_add(1).expect("the rates keep an anchor's ids below 2^32");
        self.anchor.last_id
    }

    /// What an operator lists to make this person an admin. Nobody can call as it.
    pub fn admin_id(&self) -> Result<Principal> {
        Ok(Principal::self_authenticating(self.hub.salt()?.derive("admin", &[&self.number.to_be_bytes()])))
    }

    /// Has the timer look at this anchor no later than `time`.
    pub(crate) fn review_by(&mut self, time: u64) {
        self.hub.store.schedule.set_by(Job::Review(self.number), time);
    }

    pub(crate) fn read<R: Record>(&self, id: impl Into<u64>) -> Option<R> {
        self.hub.store.records.read(self.number, id.into())
    }

    pub(crate) fn read_all<R: Record>(&self) -> Vec<(u64, R)> {
        self.hub.store.records.read_all(self.number)
    }

    /// For the kinds whose ids come from [`Person::next_id`].
    pub(crate) fn read_numbered<R: Record>(&self) -> Vec<(u32, R)> {
        self.read_all().into_iter().map(|(id, record)| (id as u32, record)).collect()
    }

    /// At most `size` records from `cursor` on, and the cursor of the next page.
    pub(crate) fn read_page<R: Record>(&self, cursor: Option<u64>, size: usize) -> (Vec<(u64, R)>, Option<u64>) {
        let mut page = self.hub.store.records.read_range(self.number, cursor.unwrap_or(0), u64::MAX, size + 1);
        let next = page.drain(size.min(page.len())..).next().map(|(id, _)| id);
        (page, next)
    }

    pub(crate) fn write<R: Record>(&mut self, id: impl Into<u64>, record: &R) {
        self.hub.store.records.write(self.number, id.into(), record);
    }

    pub(crate) fn erase<R: Record>(&mut self, id: impl Into<u64>) {
        self.hub.store.records.erase::<R>(self.number, id.into());
    }

    /// Makes `lookup` lead to one of this anchor's records.
    pub(crate) fn index<R: Record>(&mut self, lookup: Lookup, id: impl Into<u64>) {
        self.hub.store.index.insert(lookup, RecordKey { anchor: self.number, kind: R::KIND, id: id.into() });
    }

    /// Removes `lookup`, unless it has passed to another anchor.
    pub(crate) fn unindex(&mut self, lookup: Lookup) {
        if self.hub.store.index.get(&lookup).is_some_and(|target| target.anchor == self.number) {
            self.hub.store.index.remove(lookup);
        }
    }
}

impl Record for Anchor {
    const KIND: Kind = Kind::Anchor;
}
