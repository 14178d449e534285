//! The claims that the hub works out: `verified_email` from a verified email, and the age predicates
//! from a verified birthdate. Each keeps the id of the claim that it comes from.

use super::claim::Claim;
use crate::{registry::date, store::value::StoredValue};
use attribute_hub_types::{Level, Value, names};

const AGES: [(&str, u32); 2] = [(names::OVER_18, 18), (names::OVER_21, 21)];

/// The names of the stated claims that can answer to `name`.
pub fn stated_names(name: &str) -> impl Iterator<Item = &str> {
    [Some(names::stated(name)), age(name).map(|_| names::BIRTHDATE)].into_iter().flatten()
}

/// The claim under `name`: itself, or what follows from it.
pub fn named(claim: Claim, name: &str, now: u64) -> Option<Claim> {
    if claim.name == name {
        return Some(claim);
    }
    if claim.level != Level::Verified {
        return None;
    }
    let derived = Claim { name: name.to_owned(), derived: true, ..claim };
    match (claim.name.as_str(), age(name)) {
        (names::EMAIL, _) if name == names::VERIFIED_EMAIL => Some(derived),
        (names::BIRTHDATE, Some(years)) => as_age_predicate(derived, years, now),
        _ => None,
    }
}

/// The claim, and all that follows from it.
pub fn with_derived(claim: Claim, now: u64) -> Vec<Claim> {
    let names = [names::VERIFIED_EMAIL, names::OVER_18, names::OVER_21].into_iter().filter(|name| *name != claim.name);
    let derived: Vec<Claim> = names.filter_map(|name| named(claim.clone(), name, now)).collect();
    [claim].into_iter().chain(derived).collect()
}

fn as_age_predicate(birthdate: Claim, years: u32, now: u64) -> Option<Claim> {
    let birthday = date::anniversary(&birthdate.value.to_text()?, years)?;
    let is_old_enough = birthday <= now;
    // A "no" holds only until the birthday.
    let no_ends_at = (!is_old_enough).then_some(birthday);
    Some(Claim {
        value: StoredValue::of(&Value::yes_no(is_old_enough)),
        expires_at: birthdate.expires_at.into_iter().chain(no_ends_at).min(),
        // The issuer's assertion would give the birthdate away.
        has_evidence: false,
        ..birthdate
    })
}

fn age(name: &str) -> Option<u32> {
    AGES.iter().find(|(predicate, _)| *predicate == name).map(|(_, years)| *years)
}
