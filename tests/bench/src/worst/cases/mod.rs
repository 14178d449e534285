//! Each case gets a fullest state of its own. A call that is meant to succeed must, so that no refusal
//! passes for a cheap call.

mod apps;
mod backends;
mod claims;
mod jobs;
mod operator;
mod people;
mod signing_in;
mod unreadable;

use super::{filling::Filling, stage::Backstage};

pub type Case = (&'static str, fn(Backstage));

pub fn all(filling: Filling) -> Vec<Case> {
    let weighing_claims = [signing_in::CASES, claims::CASES, apps::CASES, people::CASES, backends::CASES, jobs::CASES];
    let mut cases = weighing_claims.concat();
    // These read no claim, so one filling will do.
    if filling == Filling::Lists {
        cases.extend([operator::CASES, unreadable::CASES, jobs::CASES_WITHOUT_CLAIMS].concat());
    }
    cases
}
