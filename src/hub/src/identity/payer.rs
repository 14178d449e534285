//! An anchor as budgets know it.

use super::{account, person::Person};
use crate::{
    Result,
    store::{
        budget::bill::{Actor, Errand, Payer, Standing},
        ids::PayerId,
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
pub fn admit(person: &mut Person, actor: Actor, errand: Errand) -> Result<()> {
    let payer = of(person);
    person.ledger().admit(payer, actor, errand)
}

/// Earlier use is an account at a provider, or a week of age and an app. Age alone is free.
fn standing(person: &Person) -> Standing {
    let is_settled = person.anchor.connections > 0 && person.anchor.created_at + REGULAR_AFTER <= person.now();
    if is_settled || account::has_any(person) { Standing::Regular } else { Standing::Newcomer }
}
