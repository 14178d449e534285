//! The state of everyone's rates and budgets, in a table of fixed size.
//!
//! ```text
//! region 0 │ … │ region 31        a region: 64 sets        a set: 16 slots of (tag, bucket)
//! ```
//!
//! All of one payer's tallies lie in one region, and so mostly on one page. A full set forgets the
//! tally that would have been the first to recover, so that only larger debts can push a debt out.

use crate::store::{
    ids::{ConnectionId, MethodId, PayerId},
    limits::Bucket,
};
use std::hash::{DefaultHasher, Hash, Hasher};

const REGIONS: u64 = 32;
const SETS_IN_A_REGION: u64 = 64;
const SLOTS_IN_A_SET: usize = 16;

/// What is counted for a payer.
#[derive(Clone, Copy)]
pub enum Tally {
    Cycles,
    RefusedCycles,
    CyclesOfMethod(MethodId),
    CyclesOfApp(ConnectionId),
    Calls,
    SignIns(MethodId),
    FeedsWoken,
    Retries,
    MailsToAddress,
    /// What it has drawn on the reserve of the daily cap with this number.
    Reserve(usize),
    /// What its small calls have cost beyond the ordinary while the cap on work had no room for it.
    UnforeseenCycles,
    FeedsResumed,
}

pub struct Tallies(Vec<Slot>);

#[derive(Clone, Copy, Default)]
struct Slot {
    tag: u64,
    bucket: Bucket,
}

impl Default for Tallies {
    fn default() -> Self {
        Self(vec![Slot::default(); (REGIONS * SETS_IN_A_REGION) as usize * SLOTS_IN_A_SET])
    }
}

impl Tallies {
    pub fn get(&self, payer: PayerId, tally: Tally) -> Bucket {
        let (tag, set) = place(payer, tally);
        self.0[set].iter().find(|slot| slot.tag == tag).map(|slot| slot.bucket).unwrap_or_default()
    }

    pub fn update<T>(&mut self, payer: PayerId, tally: Tally, change: impl FnOnce(&mut Bucket) -> T) -> T {
        let (tag, set) = place(payer, tally);
        let own_or_least = self.0[set].iter_mut().min_by_key(|slot| (slot.tag != tag, slot.bucket));
        let slot = own_or_least.expect("a set has slots");
        if slot.tag != tag {
            *slot = Slot { tag, bucket: Bucket::default() };
        }
        change(&mut slot.bucket)
    }
}

/// A payer's id is salted, so nobody can aim at another's set.
fn place(payer: PayerId, tally: Tally) -> (u64, std::ops::Range<usize>) {
    let detail = match tally {
        Tally::CyclesOfMethod(method) | Tally::SignIns(method) => method.0.into(),
        Tally::CyclesOfApp(connection) => connection.0,
        Tally::Reserve(cap) => cap as u64,
        _ => 0,
    };
    let mut hasher = DefaultHasher::new();
    (payer.0, std::mem::discriminant(&tally), detail).hash(&mut hasher);
    let tag = hasher.finish();
    let first = (payer.0 % REGIONS * SETS_IN_A_REGION + tag % SETS_IN_A_REGION) as usize * SLOTS_IN_A_SET;
    (tag, first..first + SLOTS_IN_A_SET)
}
