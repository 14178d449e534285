//! An account at an OpenID provider. It is known by issuer and subject, never by email.

use super::{person::Person, token::profile::Profile};
use crate::{
    Result,
    store::{
        event::AnchorEvent,
        ids::{AnchorNumber, ClaimId, MethodId},
        limits,
        path::{Kind, Lookup},
        shared_table::SharedTable,
        transaction::Store,
        value::StoredValue,
    },
};
use serde::{Deserialize, Serialize};
use std::rc::Rc;

const ACCOUNTS: SharedTable<MethodId, Account> = SharedTable::new(Kind::Account);

#[derive(Serialize, Deserialize)]
pub struct Account {
    /// The provider's issuer, as the operator set it.
    pub provider: String,
    /// The token's own issuer, where that differs.
    tenant_issuer: Option<String>,
    pub subject: String,
    pub added_at: u64,
    pub refreshed_at: u64,
    pub relay: bool,
    /// What its latest token said. They are refreshed together, so they are stored together.
    pub statements: Vec<AccountStatement>,
}

#[derive(Serialize, Deserialize, PartialEq)]
pub struct AccountStatement {
    pub id: ClaimId,
    pub name: String,
    pub value: StoredValue,
    pub verified: bool,
}

pub fn find(store: &Store, issuer: &str, subject: &str) -> Option<(AnchorNumber, MethodId)> {
    ACCOUNTS.find(store, Lookup::account(issuer, subject))
}

pub fn all(person: &Person) -> Vec<(MethodId, Rc<Account>)> {
    ACCOUNTS.all(person)
}

pub fn get(person: &Person, id: MethodId) -> Option<Rc<Account>> {
    all(person).into_iter().find(|(other, _)| *other == id).map(|(_, account)| account)
}

pub fn has_any(person: &Person) -> bool {
    !ACCOUNTS.ids(person, 1).is_empty()
}

pub fn add(person: &mut Person, profile: &Profile) -> Result<MethodId> {
    limits::ACCOUNTS.check(all(person).len() + 1)?;
    let id = person.next_id();
    let account = Account::from_profile(person, profile, None);
    ACCOUNTS.put(person, id, account);
    ACCOUNTS.link(person, Lookup::account(&profile.issuer, &profile.subject), id);
    Ok(id)
}

/// Makes the account say what `profile` does.
pub fn refresh(person: &mut Person, id: MethodId, profile: &Profile) {
    let old = get(person, id).expect("the index leads to an account");
    let new = Account::from_profile(person, profile, Some(&old));
    for outdated in old.statements.iter().filter(|statement| !new.statements.contains(statement)) {
        person.record(AnchorEvent::ClaimChanged(outdated.id));
    }
    ACCOUNTS.put(person, id, new);
}

/// Removes the account, and with it all that it states.
pub(super) fn remove(person: &mut Person, id: MethodId, account: &Account) {
    ACCOUNTS.remove(person, id);
    ACCOUNTS.unlink(person, Lookup::account(account.issuer(), &account.subject));
    for statement in &account.statements {
        person.record(AnchorEvent::ClaimChanged(statement.id));
    }
}

impl Account {
    pub fn issuer(&self) -> &str {
        self.tenant_issuer.as_ref().unwrap_or(&self.provider)
    }

    pub fn statement(&self, name: &str) -> Option<&AccountStatement> {
        self.statements.iter().find(|statement| statement.name == name)
    }

    /// A statement keeps the id that its name had in `old`, so that grants still name it.
    fn from_profile(person: &mut Person, profile: &Profile, old: Option<&Self>) -> Self {
        let mut statements = Vec::new();
        for stated in &profile.statements {
            let earlier = old.and_then(|old| old.statement(stated.name));
            statements.push(AccountStatement {
                id: earlier.map_or_else(|| person.next_id(), |earlier| earlier.id),
                name: stated.name.to_owned(),
                value: stated.value.clone(),
                verified: stated.verified,
            });
        }
        Self {
            provider: profile.provider.clone(),
            tenant_issuer: (profile.issuer != profile.provider).then(|| profile.issuer.clone()),
            subject: profile.subject.clone(),
            added_at: old.map_or(person.now(), |old| old.added_at),
            refreshed_at: person.now(),
            relay: profile.relay,
            statements,
        }
    }
}
