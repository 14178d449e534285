//! How well a value is supported, from 0 to 100.
//!
//! Each distinct source adds `weight × half_life / (half_life + age)`, in whole days and rounded
//! down. The sum is capped at 100 and rounded down to a multiple of 10, so that it tells an app
//! little about which sources there are or when they spoke.

use super::{Claim, normalise};
use crate::{limits::DAY, registry::Registry};
use attribute_hub_types::{Level, Source, Value, signed::Assurance};
use std::collections::BTreeMap;

/// One claim's support for a value.
#[derive(Clone, Debug)]
pub struct Support {
    pub source: Source,
    pub weight: u8,
    pub age_days: u64,
}

/// The claims that agree on one value, the strongest first. Never empty.
pub struct Agreement(Vec<Claim>);

pub fn quality(supports: &[Support], half_life_days: Option<u32>) -> u8 {
    let mut best: BTreeMap<&Source, u64> = BTreeMap::new();
    for support in supports {
        let aged = |half_life: u64| u64::from(support.weight) * half_life / half_life.saturating_add(support.age_days);
        let score = half_life_days.map_or(support.weight.into(), |days| aged(days.max(1).into()));
        let source = best.entry(&support.source).or_default();
        *source = score.max(*source);
    }
    (best.values().sum::<u64>().min(100) / 10 * 10) as u8
}

impl Agreement {
    /// Groups claims by their value, the strongest group first.
    pub fn all(mut claims: Vec<Claim>) -> Vec<Self> {
        claims.sort_by_key(|claim| std::cmp::Reverse((claim.level, claim.weight, claim.id)));
        let mut groups: Vec<Self> = Vec::new();
        for claim in claims {
            match groups.iter_mut().find(|group| normalise::same(group.value(), &claim.value)) {
                Some(group) => group.0.push(claim),
                None => groups.push(Self(vec![claim])),
            }
        }
        groups
    }

    /// Those of `claims` that agree with `chosen`. What a helper typed stands alone: if it gained the
    /// level of an agreeing claim, the helper could test guesses at the owner's other values.
    pub fn with(chosen: &Claim, claims: Vec<Claim>) -> Self {
        let agreeing =
            claims.into_iter().filter(|claim| !chosen.by_helper && normalise::same(&claim.value, &chosen.value));
        Self::all(agreeing.collect()).pop().unwrap_or_else(|| Self(vec![chosen.clone()]))
    }

    pub fn claims(&self) -> &[Claim] {
        &self.0
    }

    pub fn strongest(&self) -> &Claim {
        &self.0[0]
    }

    pub fn value(&self) -> &Value {
        &self.strongest().value
    }

    pub fn level(&self) -> Level {
        self.strongest().level
    }

    pub fn assurance(&self, registry: &Registry, now: u64) -> Assurance {
        let support = |claim: &Claim| Support {
            source: claim.source.clone(),
            weight: claim.weight,
            age_days: now.saturating_sub(claim.issued_at) / DAY,
        };
        let supports: Vec<Support> = self.0.iter().map(support).collect();
        let definition = registry.definitions.get(&self.strongest().name);
        Assurance {
            level: self.level(),
            quality: quality(&supports, definition.and_then(|known| known.half_life_days)),
        }
    }
}
