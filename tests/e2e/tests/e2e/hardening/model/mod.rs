//! Seeded random operations on the hub's own code, run natively, against a plain model.
//! `MODEL_STEPS` sets the length, and `MODEL_SEED` the first seed.

mod expected;
mod indexes;
mod operations;

use operations::Run;

/// After this many steps a fresh hub starts, with the next seed.
const STEPS_OF_A_SEED: u64 = 10_000;

#[test]
fn every_value_that_leaves_is_one_that_the_model_allows_and_the_indexes_agree() {
    let (steps, first_seed) = (super::size("MODEL_STEPS", STEPS_OF_A_SEED), super::size("MODEL_SEED", 0));
    let mut seen = std::collections::BTreeMap::<&str, u64>::new();
    for seed in first_seed..first_seed + steps.div_ceil(STEPS_OF_A_SEED) {
        println!("seed {seed}");
        let mut run = Run::new(seed);
        for step in 0..steps.min(STEPS_OF_A_SEED) {
            run.step();
            if step % 200 == 0 {
                indexes::check(&mut run.hub);
            }
        }
        run.seen.into_iter().for_each(|(what, count)| *seen.entry(what).or_default() += count);
    }
    println!("{steps} steps: {seen:#?}");
    // A run in which some kind of thing never happened would prove nothing about it.
    assert_eq!(seen.len(), operations::KINDS_SEEN, "{seen:?}");
}
