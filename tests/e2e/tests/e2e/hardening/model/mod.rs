//! Seeded random acts of people, apps and an operator, on the hub's own code, run natively.
//!
//! The model is no second hub. [`known`] records what each person has said and what others have said of
//! them, and from that alone tells what must happen, what must not, and what the rules leave open.
//! [`steps`] acts, and holds each answer of the hub to a [`promise`].
//!
//! It leaves out personas, required keys, quality, evidence, imports and the limits.
//! `MODEL_STEPS` sets the length, and `MODEL_SEED` the first seed.

#[macro_use]
mod promise;

mod cast;
mod events;
mod indexes;
mod known;
mod run;
mod steps;

use events::Event;
use run::Run;
use std::collections::BTreeMap;

/// After this many steps a fresh hub starts, with the next seed.
const STEPS_OF_A_SEED: u64 = 10_000;

#[test]
fn the_promises_hold_whatever_people_apps_and_operators_do() {
    let (steps, first_seed) = (super::size("MODEL_STEPS", STEPS_OF_A_SEED), super::size("MODEL_SEED", 0));
    let mut seen = BTreeMap::<Event, u64>::new();
    for seed in first_seed..first_seed + steps.div_ceil(STEPS_OF_A_SEED) {
        println!("seed {seed}");
        let mut run = Run::new(seed);
        for step in 0..steps.min(STEPS_OF_A_SEED) {
            run.step(step);
            if step % 200 == 0 {
                indexes::check(&mut run.hub);
            }
        }
        run.seen.iter().for_each(|(event, count)| *seen.entry(*event).or_default() += count);
    }
    println!("{steps} steps: {seen:#?}");
    // A run in which some kind of thing never happened would prove nothing about it.
    let missing: Vec<_> = Event::ALL.iter().filter(|event| !seen.contains_key(event)).collect();
    assert!(missing.is_empty(), "these never happened: {missing:?}");
}
