//! The caps on what is dear, for the whole hub and one day from midnight UTC.
//!
//! ```text
//! a cap:  │ open half: anyone, for any amount │ newcomers' quarter │ regulars' quarter │
//! ```
//!
//! Once the open half is gone, an anchor draws on the quarter of its standing, and only as much as one
//! person needs. So a flood of new anchors never reaches the regulars' quarter, and it takes thousands
//! of anchors to drain the other.

use super::bill::Standing;
use crate::store::limits::{Budget, DAY};
use attribute_hub_types::api::DailyCaps;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Dear {
    Mails,
    KeyRefreshes,
    ProviderCalls,
    StoredBytes,
    WorkCycles,
}

#[derive(Clone, Copy)]
pub enum Share {
    Open,
    Reserve(Standing),
}

/// What has been used on one day.
#[derive(Default, Clone, Copy)]
pub struct Usage {
    day: u64,
    /// By what is dear, and by share.
    drawn: [[u64; 3]; 5],
    pub(super) refusal_cycles: u64,
}

impl Dear {
    /// The name of the rate in a refusal.
    pub fn name(self) -> &'static str {
        match self {
            Self::Mails => "mailed codes on this hub",
            Self::KeyRefreshes => "key refreshes on this hub",
            Self::ProviderCalls => "calls to providers on this hub",
            Self::StoredBytes => "new records on this hub",
            Self::WorkCycles => "costly calls on this hub",
        }
    }

    /// How much of the reserve one anchor may have.
    pub fn personal_allowance(self) -> Budget {
        let amount = match self {
            Self::Mails => 3,
            Self::KeyRefreshes => 1,
            Self::ProviderCalls => 4,
            Self::StoredBytes => 64 * 1024,
            Self::WorkCycles => 1_000_000_000,
        };
        Budget { at_once: amount, per_day: amount }
    }

    fn cap(self, caps: &DailyCaps) -> u64 {
        match self {
            Self::Mails => caps.mails,
            Self::KeyRefreshes => caps.key_refreshes,
            Self::ProviderCalls => caps.provider_calls,
            Self::StoredBytes => caps.stored_bytes,
            Self::WorkCycles => caps.work_cycles,
        }
    }
}

impl Share {
    fn of(self, cap: u64) -> u64 {
        match self {
            Self::Open => cap - cap / 4 * 2,
            Self::Reserve(_) => cap / 4,
        }
    }

    fn position(self) -> usize {
        match self {
            Self::Open => 0,
            Self::Reserve(Standing::Newcomer) => 1,
            Self::Reserve(Standing::Regular) => 2,
        }
    }
}

impl Usage {
    /// Itself, or nothing if it is of an earlier day.
    pub fn on_day_of(self, now: u64) -> Self {
        if self.day == now / DAY { self } else { Self { day: now / DAY, ..Self::default() } }
    }

    pub fn has_room(&self, dear: Dear, share: Share, caps: &DailyCaps) -> bool {
        self.drawn[dear as usize][share.position()] < share.of(dear.cap(caps))
    }

    pub fn draw(&mut self, dear: Dear, share: Share, amount: u64) {
        self.drawn[dear as usize][share.position()] += amount;
    }

    pub fn totals(&self) -> DailyCaps {
        let total = |dear: Dear| self.drawn[dear as usize].iter().sum();
        DailyCaps {
            mails: total(Dear::Mails),
            key_refreshes: total(Dear::KeyRefreshes),
            provider_calls: total(Dear::ProviderCalls),
            stored_bytes: total(Dear::StoredBytes),
            work_cycles: total(Dear::WorkCycles),
            refusal_cycles: self.refusal_cycles,
        }
    }
}

pub fn next_midnight(now: u64) -> u64 {
    (now / DAY + 1) * DAY
}
