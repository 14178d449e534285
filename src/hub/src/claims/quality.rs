//! How well a value is supported, from 0 to 100.
//!
//! Each distinct source adds `weight × half_life / (half_life + age)`, in whole days and rounded
//! down. The sum is capped at 100 and rounded down to a multiple of 10, so that it tells an app
//! little about which sources there are or when they spoke.

use attribute_hub_types::Source;
use std::collections::BTreeMap;

/// One claim's support for a value.
#[derive(Clone, Debug)]
pub struct Support {
    pub source: Source,
    pub weight: u8,
    pub age_days: u64,
}

pub fn quality(supports: &[Support], half_life_days: Option<u32>) -> u8 {
    let mut best: BTreeMap<&Source, u64> = BTreeMap::new();
    for support in supports {
        let of_source = best.entry(&support.source).or_default();
        *of_source = support.score(half_life_days).max(*of_source);
    }
    (best.values().sum::<u64>().min(100) / 10 * 10) as u8
}

impl Support {
    fn score(&self, half_life_days: Option<u32>) -> u64 {
        let weight = u64::from(self.weight);
        let Some(days) = half_life_days else { return weight };
        let half_life = u64::from(days.max(1));
        weight * half_life / half_life.saturating_add(self.age_days)
    }
}
