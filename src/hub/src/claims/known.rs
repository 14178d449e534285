//! Finding a person's claims, wherever they come from: accounts, the stored ones, and what follows from them.

use super::{
    claim::Claim,
    derive,
    stored::{self, StoredClaim},
};
use crate::{
    Result,
    identity::{account, person::Person, statement::AccountStatement},
    store::ids::ClaimId,
};
use attribute_hub_types::{Key, Level, Source, api::Cause};
use std::rc::Rc;

/// What it takes to work a claim out and to compare it with others.
const CLAIM_WEIGHED: u64 = 30_000;

/// Every claim, the derived ones included, in the order of their ids.
pub fn all(person: &Person) -> Vec<Claim> {
    let mut claims: Vec<Claim> =
        stated(person).into_iter().flat_map(|claim| derive::with_derived(claim, person.now())).collect();
    claims.sort_by_key(|claim| claim.id);
    claims
}

/// Every claim that someone has stated.
pub fn stated(person: &Person) -> Vec<Claim> {
    let mut claims = of_accounts(person, |_| true);
    claims.extend(stored::all(person).iter().map(|stored| Claim::of_stored(person, stored)));
    claims
}

/// The claims that can be released under `key` now.
pub fn meeting(person: &Person, key: &Key) -> Vec<Claim> {
    those_meeting(person, key, stated_for(person, key))
}

/// The claims that could be released under `key` as verified, once their sources had verified them again.
pub fn renewable(person: &Person, key: &Key) -> Vec<Claim> {
    let trusted = stated_for(person, key).into_iter().filter(Claim::is_trusted);
    those_meeting(person, key, trusted.map(|claim| Claim { level: Level::Verified, ..claim }).collect())
}

fn stated_for(person: &Person, key: &Key) -> Vec<Claim> {
    let is_for_an_account = matches!(key.source, Some(Source::OpenId(_)));
    let mut stated = Vec::new();
    for name in derive::stated_names(&key.name) {
        stated.extend(of_accounts(person, |statement| statement.name == name));
        if !is_for_an_account {
            stated.extend(stored::named(person, name).iter().map(|stored| Claim::of_stored(person, stored)));
        }
    }
    person.add_effort(CLAIM_WEIGHED * stated.len() as u64);
    stated
}

fn those_meeting(person: &Person, key: &Key, stated: Vec<Claim>) -> Vec<Claim> {
    let named = stated.into_iter().filter_map(|claim| derive::named(claim, &key.name, person.now()));
    named.filter(|claim| claim.meets(key)).collect()
}

/// The claim with that id under that name, whatever its status.
pub fn get(person: &Person, id: ClaimId, name: &str) -> Option<Claim> {
    let stated = match of_accounts(person, |statement| statement.id == id).pop() {
        Some(claim) => claim,
        None => {
            let stored = derive::stated_names(name).find_map(|name| stored::get(person, name, id))?;
            Claim::of_stored(person, &stored)
        }
    };
    derive::named(stated, name, person.now())
}

/// The stored claim that a person names in order to change it. An account's claims are not theirs to change.
pub fn changeable(person: &Person, id: ClaimId) -> Result<Rc<StoredClaim>> {
    if !of_accounts(person, |statement| statement.id == id).is_empty() {
        return Err(Cause::NotEditable);
    }
    stored::find(person, id).ok_or_else(|| Cause::not_found("claim"))
}

fn of_accounts(person: &Person, is_wanted: impl Fn(&AccountStatement) -> bool) -> Vec<Claim> {
    let mut claims = Vec::new();
    for (_, account) in account::all(person) {
        let wanted = account.statements.iter().filter(|statement| is_wanted(statement));
        claims.extend(wanted.map(|statement| Claim::of_account(person, &account, statement)));
    }
    claims
}
