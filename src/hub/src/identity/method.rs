//! Accounts and authenticators as the person sees them: their ways to sign in.

use super::{
    account::{self, Account},
    authenticator::{self, Authenticator},
    login, method_changes,
    person::Person,
};
use crate::{
    Result,
    store::{
        event::AnchorEvent,
        ids::MethodId,
        table::{self, Holder},
    },
};
use attribute_hub_types::{
    api::{Cause, KeyKind, Method, MethodChange, MethodKind, NewKey},
    names,
};
use candid::Principal;

/// The one that an anchor is made with.
pub const FIRST: MethodId = MethodId(1);

/// In the order in which they were added.
pub fn list(person: &Person) -> Vec<Method> {
    let accounts = account::all(person).into_iter().map(|(id, account)| describe_account(person, id, &account));
    let authenticators = authenticator::all(person).into_iter().map(|(id, authenticator)| authenticator.describe(id));
    let mut methods: Vec<Method> = accounts.chain(authenticators).collect();
    methods.sort_by_key(|method| method.id);
    methods
}

/// `None` if it has been removed.
pub fn added_at(person: &Person, id: MethodId) -> Option<u64> {
    let of_an_account = || account::get(person, id).map(|account| account.added_at);
    authenticator::get(person, id).map(|authenticator| authenticator.added_at).or_else(of_an_account)
}

/// `by` is the login that adds it, or is about to become one. A new recovery phrase replaces the old.
pub fn add_authenticator(person: &mut Person, new: NewKey, by: Principal) -> Result<Method> {
    let new = Authenticator::checked(person, new)?;
    let principal = new.principal();
    let is_a_login =
        principal == by || login::is_login_here(person, principal) || login::is_login_elsewhere(person, principal);
    if is_a_login || new.is_taken(person.store()) {
        return Err(Cause::MethodInUse);
    }
    if new.kind == KeyKind::RecoveryPhrase {
        remove_recovery_phrase(person, by);
    }
    let id = authenticator::add(person, &new)?;
    note_added(person, id, by);
    Ok(new.describe(id))
}

/// Leaves a trace that the person will see. `by` is the login that has added it.
pub fn note_added(person: &mut Person, id: MethodId, by: Principal) {
    if id != FIRST {
        note_change(person, id, true, by);
    }
}

/// `by` is the login that removes it.
pub fn remove(person: &mut Person, id: MethodId, by: Principal) -> Result<()> {
    note_change(person, id, false, by);
    if let Some(account) = account::get(person, id) {
        account::remove(person, id, &account);
    } else {
        let authenticator = authenticator::get(person, id).ok_or_else(|| Cause::not_found("method"))?;
        authenticator::remove(person, id, &authenticator);
    }
    if !has_a_way_in(person) {
        return Err(Cause::LastMethod);
    }
    person.record(AnchorEvent::MethodRemoved { method: id, by });
    Ok(())
}

/// Whether the anchor holds one account and nothing else, so that deleting it loses nothing.
pub fn is_bare(person: &Person) -> bool {
    let with_its_own_record = 2;
    table::count_records(person, with_its_own_record + 1) == with_its_own_record && account::has_any(person)
}

/// Ends every login, frees every method for use elsewhere, and closes the anchor for good.
pub fn delete_anchor(mut person: Person) {
    login::end_where(&mut person, |_| true);
    for (id, account) in account::all(&person) {
        account::remove(&mut person, id, &account);
    }
    for (id, authenticator) in authenticator::all(&person) {
        authenticator::remove(&mut person, id, &authenticator);
    }
    person.delete();
}

pub fn describe_account(person: &Person, id: MethodId, account: &Account) -> Method {
    let email = account.statement(names::EMAIL).and_then(|statement| statement.value.to_text());
    Method {
        id: id.0,
        label: person.registry().providers.name_of(&account.provider),
        added_at: account.added_at,
        kind: Some(MethodKind::OpenId { issuer: account.provider.clone(), email }),
    }
}

/// While the method is stored.
fn note_change(person: &mut Person, id: MethodId, added: bool, by: Principal) {
    let by_method = login::method_of(person, by).map(|own| label(person, own)).unwrap_or_default();
    let change = MethodChange { at: person.now(), added, label: label(person, id), by_method };
    method_changes::note(person, change);
}

/// Empty for one that has been removed.
fn label(person: &Person, id: MethodId) -> String {
    let of_an_account =
        || account::get(person, id).map(|account| person.registry().providers.name_of(&account.provider));
    authenticator::get(person, id).map(|authenticator| authenticator.label).or_else(of_an_account).unwrap_or_default()
}

fn remove_recovery_phrase(person: &mut Person, by: Principal) {
    for (id, old) in authenticator::all(person) {
        if old.kind == KeyKind::RecoveryPhrase {
            note_change(person, id, false, by);
            authenticator::remove(person, id, &old);
            person.record(AnchorEvent::MethodRemoved { method: id, by });
        }
    }
}

/// An account whose provider the operator has removed is no way in.
fn has_a_way_in(person: &Person) -> bool {
    let providers = &person.registry().providers;
    let has_account = account::all(person).iter().any(|(_, account)| providers.get(&account.provider).is_some());
    has_account || authenticator::count(person) > 0
}
