//! An account at an OpenID provider. It is known by issuer and subject, never by email.

use super::{person::Person, statement::AccountStatement, token::profile::Profile};
use crate::{
    Result,
    store::{
        event::AnchorEvent,
        ids::{AnchorNumber, ClaimId, MethodId},
        limits,
        path::{Kind, Lookup},
        shared_table::SharedTable,
        transaction::Store,
    },
};
use attribute_hub_types::names;
use serde::{Deserialize, Serialize};
use std::rc::Rc;

const ACCOUNTS: SharedTable<MethodId, Account> = SharedTable::new(Kind::Account);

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
    /// What its tokens have said. They are refreshed together, so they are stored together.
    pub statements: Vec<AccountStatement>,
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
    for earlier in &old.statements {
        let was_lapsed = person.registry().verification_lapses_at(old.time_of(earlier)) <= person.now();
        let is_changed = |now: &AccountStatement| {
            let is_renewed = was_lapsed && now.verified && now.stated_at.is_none();
            now.value != earlier.value || now.verified != earlier.verified || is_renewed
        };
        if new.statement(&earlier.name).is_some_and(is_changed) {
            person.record(AnchorEvent::ClaimChanged(earlier.id));
        }
    }
    ACCOUNTS.put(person, id, new);
}

/// Deletes a statement that its account's latest token lacked. False if no account has such a one.
pub fn forget_statement(person: &mut Person, claim: ClaimId) -> bool {
    let is_it = |statement: &AccountStatement| statement.id == claim && statement.is_left_out;
    let Some((id, account)) = all(person).into_iter().find(|(_, account)| account.statements.iter().any(is_it)) else {
        return false;
    };
    let mut account = Rc::unwrap_or_clone(account);
    account.statements.retain(|statement| statement.id != claim);
    ACCOUNTS.put(person, id, account);
    person.record(AnchorEvent::ClaimDeleted(claim));
    true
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

    /// When the provider last stated it, or verified it.
    pub fn time_of(&self, statement: &AccountStatement) -> u64 {
        statement.stated_at.unwrap_or(self.refreshed_at)
    }

    /// A statement keeps the id that its name had in `old`, so that grants still name it. One that the
    /// token lacks stays as it was: Apple leaves the address out of some.
    fn from_profile(person: &mut Person, profile: &Profile, old: Option<&Self>) -> Self {
        let mut statements = Vec::new();
        for stated in &profile.statements {
            statements.push(match old.and_then(|old| Some((old, old.statement(stated.name)?))) {
                Some((old, earlier)) => earlier.restated(stated, old.time_of(earlier)),
                None => AccountStatement::new(person.next_id(), stated),
            });
        }
        let is_stated = |name: &str| profile.statements.iter().any(|stated| stated.name == name);
        if let Some(old) = old {
            let lacking = old.statements.iter().filter(|earlier| !is_stated(&earlier.name));
            statements.extend(lacking.map(|earlier| earlier.left_out(old.time_of(earlier))));
        }
        Self {
            provider: profile.provider.clone(),
            tenant_issuer: (profile.issuer != profile.provider).then(|| profile.issuer.clone()),
            subject: profile.subject.clone(),
            added_at: old.map_or(person.now(), |old| old.added_at),
            refreshed_at: person.now(),
            relay: if is_stated(names::EMAIL) { profile.relay } else { old.is_some_and(|old| old.relay) },
            statements,
        }
    }
}
