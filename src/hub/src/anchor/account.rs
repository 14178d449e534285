//! An account at an OpenID provider. It is known by issuer and subject, never by email.

use super::{Person, deletion};
use crate::{
    Hub, Result,
    consent::follow,
    limits,
    openid::{profile::Profile, token},
    signing::pending::Scope,
    storage::{Kind, Lookup, Record},
};
use attribute_hub_types::{
    Value,
    api::{Cause, LinkOpenId, Method},
};
use candid::Principal;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, Clone)]
pub struct Account {
    /// The provider's issuer, as the operator set it.
    pub provider: String,
    /// The token's own issuer, where that differs.
    tenant_issuer: Option<String>,
    pub subject: String,
    pub added_at: u64,
    pub refreshed_at: u64,
    pub relay: bool,
    /// They are refreshed together, so they are stored together.
    pub claims: Vec<AccountClaim>,
}

#[derive(Serialize, Deserialize, Clone, PartialEq)]
pub struct AccountClaim {
    pub id: u32,
    pub name: String,
    #[serde(with = "crate::storage::value")]
    pub value: Value,
    pub verified: bool,
}

/// The anchor of a profile's account, and the account's id in it. Both are created if they are new.
pub fn find_or_create<'h>(hub: &'h mut Hub, profile: &Profile) -> Result<(Person<'h>, Option<u32>)> {
    match hub.store.index.get(&Lookup::account(&profile.issuer, &profile.subject)) {
        Some(account) => Ok((Person::open(hub, account.anchor)?, Some(account.id as u32))),
        None => Ok((Person::create(hub, |totals| &mut totals.new_by_account)?, None)),
    }
}

pub fn link(person: &mut Person, caller: Principal, link: &LinkOpenId) -> Result<Method> {
    person.check_fresh(caller)?;
    let token = token::verify(&person.hub.registry, &link.id_token, &link.salt, caller, person.now())?;
    let profile = token.profile();
    let known = match person.hub.store.index.get(&Lookup::account(&profile.issuer, &profile.subject)) {
        Some(account) if account.anchor == person.number => Some(account.id as u32),
        Some(elsewhere) => {
            deletion::delete_if_bare(person.hub, elsewhere.anchor)?;
            None
        }
        None => None,
    };
    person.note_token(&token, caller)?;
    let id = person.store_account(known, profile)?;
    person.keep_unsigned_name(link.unsigned_name.as_deref());
    person.methods().into_iter().find(|method| method.id == id).ok_or_else(|| Cause::not_found("method"))
}

impl Account {
    pub fn issuer(&self) -> &str {
        self.tenant_issuer.as_ref().unwrap_or(&self.provider)
    }
}

impl Person<'_> {
    pub fn accounts(&self) -> &[(u32, Account)] {
        self.accounts.get_or_init(|| self.read_numbered())
    }

    /// Adds the account, or refreshes the one with id `known`: its claims become those of `profile`.
    pub fn store_account(&mut self, known: Option<u32>, profile: &Profile) -> Result<u32> {
        let mut accounts = self.accounts.take().unwrap_or_else(|| self.read_numbered());
        let old = accounts.iter().position(|(id, _)| Some(*id) == known).map(|at| accounts.remove(at).1);
        limits::ACCOUNTS.check(accounts.len() + 1)?;
        let id = known.unwrap_or_else(|| self.next_id());
        let (added_at, old_claims) = old.map_or((self.now(), Vec::new()), |old| (old.added_at, old.claims));
        let claims = profile.statements.iter().map(|statement| AccountClaim {
            id: old_claims.iter().find(|old| old.name == statement.name).map_or_else(|| self.next_id(), |old| old.id),
            name: statement.name.to_owned(),
            value: statement.value.clone(),
            verified: statement.verified,
        });
        let account = Account {
            claims: claims.collect(),
            provider: profile.provider.clone(),
            tenant_issuer: Some(profile.issuer.clone()).filter(|issuer| *issuer != profile.provider),
            subject: profile.subject.clone(),
            added_at,
            refreshed_at: self.now(),
            relay: profile.relay,
        };
        self.write(id, &account);
        if known.is_none() {
            self.index::<Account>(Lookup::account(&profile.issuer, &profile.subject), id);
        }
        let changed: Vec<u32> =
            old_claims.iter().filter(|old| !account.claims.contains(old)).map(|old| old.id).collect();
        accounts.insert(accounts.partition_point(|(other, _)| *other < id), (id, account));
        self.accounts = accounts.into();
        if !changed.is_empty() {
            follow::claims_changed(self, &changed);
        }
        Ok(id)
    }

    /// Removes the account and its claims. The caller reviews what followed them.
    pub(super) fn erase_account(&mut self, id: u32, account: &Account) {
        self.erase::<Account>(id);
        self.unindex(Lookup::account(account.issuer(), &account.subject));
        self.accounts.take();
        for claim in &account.claims {
            self.hub.signatures.withdraw(self.number, Scope::Claim(claim.id));
        }
    }
}

impl Record for Account {
    const KIND: Kind = Kind::Account;
}
