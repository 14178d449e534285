//! An anchor as budgets know it.

use super::{account, method, person::Person};
use crate::{
    Result,
    store::{
        budget::bill::{Errand, Payer, Purse, Standing},
        ids::{MethodId, PayerId},
        limits::DAY,
    },
};

const REGULAR_AFTER: u64 = 7 * DAY;

pub fn id(person: &Person) -> PayerId {
    PayerId(person.salt().tag("payer", &[&person.number().0.to_be_bytes()]))
}

pub fn of(person: &Person) -> Payer {
    Payer { id: id(person), standing: standing(person) }
}

/// For a caller who has just shown an account, which saves looking for one.
pub fn with_account(person: &Person) -> Payer {
    Payer { id: id(person), standing: Standing::Regular }
}

/// Puts the running call on this anchor's bill, if its budgets allow.
pub fn admit(person: &mut Person, purse: Purse, errand: Errand) -> Result<()> {
    let payer = of(person);
    person.ledger().admit(payer, purse, errand)
}

/// The same for the person themselves, signed in by that method.
pub fn admit_person(person: &mut Person, payer: Payer, by: MethodId, errand: Errand) -> Result<()> {
    let has_own_budget = person.ledger().has_own_budget(payer.id);
    let purse =
        if has_own_budget { Purse::Own } else { Purse::Method { id: by, opens_at: purse_opens_at(person, by) } };
    person.ledger().admit(payer, purse, errand)
}

/// Adding methods must not be a way to get budget, so each but the first waits a day for its own.
fn purse_opens_at(person: &Person, id: MethodId) -> u64 {
    if id == method::FIRST { 0 } else { method::added_at(person, id).unwrap_or(person.now()) + DAY }
}

/// Earlier use is an account at a provider, or a week of age and an app. Age alone is free.
fn standing(person: &Person) -> Standing {
    let is_settled = person.anchor.connections > 0 && person.anchor.created_at + REGULAR_AFTER <= person.now();
    if is_settled || account::has_any(person) { Standing::Regular } else { Standing::Newcomer }
}
