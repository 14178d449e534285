//! Admitting a call on someone's budget, and charging them once its cost is known.

use super::{
    bill::{Bill, Cost, Errand, Payer, Purse},
    daily::{Dear, Share, Usage, next_midnight},
    tallies::{Tallies, Tally},
};
use crate::{
    Result,
    store::{
        ids::PayerId,
        limits::{
            self, ANCHOR_BUDGET, APP_BUDGET, Bucket, Budget, METHOD_BUDGET, REFUSALS_BUDGET, Rate, UNFORESEEN_BUDGET,
        },
    },
};
use attribute_hub_types::api::{Cause, DailyCaps};

/// The names of the budgets in a refusal.
pub const CALLS_OF_AN_ANCHOR: &str = "costly or refused calls for this person";
pub const CALLS_OF_AN_APP: &str = "calls by this app about this person";
pub const REFUSALS: &str = "refused calls on this hub";

pub struct Ledger {
    pub caps: DailyCaps,
    /// Set at the start of a transaction, by whoever knows more than the default.
    pub call: Call,
    now: u64,
    bill: Bill,
    tallies: Tallies,
    today: Usage,
    /// Keeps a flood from sending a day's open share of mail within minutes.
    mail_pace: Bucket,
    /// The same for calls to providers, so that sign-ins go on soon after a flood has ended.
    provider_pace: Bucket,
}

/// What is known of a message before it runs.
#[derive(Clone, Copy, Default)]
pub struct Call {
    /// Its argument alone makes it dear.
    pub is_large: bool,
    /// It is being inspected, and has to run only until someone is found who would pay for it.
    pub is_rehearsal: bool,
}

impl Ledger {
    pub fn new(caps: DailyCaps) -> Self {
        Self {
            caps,
            call: Call::default(),
            now: 0,
            bill: Bill::Nobody,
            tallies: Tallies::default(),
            today: Usage::default(),
            mail_pace: Bucket::default(),
            provider_pace: Bucket::default(),
        }
    }

    pub fn begin(&mut self, now: u64) {
        self.now = now;
        self.call = Call::default();
        self.bill = Bill::Nobody;
        self.today = self.today.on_day_of(now);
    }

    /// Puts the running message on an anchor's bill, if its budgets allow.
    pub fn admit(&mut self, payer: Payer, purse: Purse, errand: Errand) -> Result<()> {
        if errand != Errand::Final {
            self.check_purse(payer.id, purse)?;
        }
        let is_capped = errand == Errand::Usual && !self.may_serve(payer);
        // Refusing a large call is dear as well. With no payer, the inspection soon sheds such calls.
        if !(is_capped && self.call.is_large) {
            self.bill = Bill::Anchor { payer, purse, errand };
        }
        if is_capped { Err(self.capped(Dear::WorkCycles)) } else { self.end_rehearsal() }
    }

    pub fn admit_operator(&mut self) -> Result<()> {
        self.bill = Bill::Operator;
        self.end_rehearsal()
    }

    /// Puts the running job on an anchor's bill, whatever its budgets say.
    pub fn bill_job_to(&mut self, payer: Payer) {
        self.bill = Bill::Anchor { payer, purse: Purse::Upkeep, errand: Errand::Final };
    }

    /// Whether the running message would be paid for even if it were refused.
    pub fn has_payer(&self) -> bool {
        !matches!(self.bill, Bill::Nobody | Bill::Anchor { purse: Purse::Founder, .. })
    }

    /// Charges the message that has just run. It also closes the bill.
    pub fn settle(&mut self, cost: Cost) {
        if cost.refused && !self.has_payer() {
            self.today.refusal_cycles += cost.cycles;
        } else if let Bill::Anchor { payer, purse, errand } = self.bill {
            self.charge_purse(payer.id, purse, cost);
            self.count_work(payer, errand, cost.cycles.saturating_sub(cost.ordinary));
        }
        self.bill = Bill::Nobody;
    }

    /// When a job for this anchor may run. Until then readers work out for themselves what it would do.
    pub fn job_may_run_at(&self, payer: Payer) -> u64 {
        // Even when a flood has drained the reserve, a backend must hear of a no.
        let has_drawn_nothing = self.tallies.get(payer.id, reserve_of(Dear::WorkCycles)).is_full(self.now);
        let fits_the_cap = self.has_room(Dear::WorkCycles, payer) || has_drawn_nothing;
        let by_cap = if fits_the_cap { self.now } else { next_midnight(self.now) };
        by_cap.max(self.available_at(&ANCHOR_BUDGET, payer.id, Tally::Cycles))
    }

    /// Takes a turn for a feed that waits for this anchor's budget. Were all its feeds to wake at once,
    /// waking them would use up whatever had been earned.
    pub fn reserve_turn_to_resume(&mut self, payer: Payer) -> u64 {
        let earliest = self.job_may_run_at(payer);
        self.tallies.update(payer.id, Tally::FeedsResumed, |bucket| limits::FEEDS_RESUMED.reserve(bucket, earliest))
    }

    /// Refuses a transaction that would store more than the day's cap has room for. `growth` is dear
    /// to work out, and is asked only then.
    pub fn check_growth(&self, growth: impl FnOnce() -> u64) -> Result<()> {
        let Bill::Anchor { payer, errand: Errand::Usual, .. } = self.bill else { return Ok(()) };
        if self.today.has_room(Dear::StoredBytes, Share::Open, &self.caps) {
            return Ok(());
        }
        let allowance = Dear::StoredBytes.personal_allowance().at_once;
        let most = if self.has_reserve(Dear::StoredBytes, payer) { allowance } else { limits::ORDINARY_GROWTH };
        if growth() <= most { Ok(()) } else { Err(self.capped(Dear::StoredBytes)) }
    }

    pub fn count_growth(&mut self, bytes: u64) {
        if let Bill::Anchor { payer, .. } = self.bill {
            self.draw(Dear::StoredBytes, payer, bytes);
        }
    }

    /// Takes one mailed code from the day's cap.
    pub fn take_mail(&mut self, payer: Payer) -> Result<()> {
        if !self.today.has_room(Dear::Mails, Share::Open, &self.caps) {
            return self.take_from_reserve(Dear::Mails, payer);
        }
        match limits::MAILS.take(&mut self.mail_pace, self.now) {
            Ok(()) => self.today.draw(Dear::Mails, Share::Open, 1),
            Err(too_fast) => self.take_from_reserve(Dear::Mails, payer).map_err(|_| too_fast)?,
        }
        Ok(())
    }

    /// Takes one outcall for a token with an unknown key. Only a known account can draw on the reserve.
    pub fn take_key_refresh(&mut self, payer: Option<Payer>) -> Result<()> {
        if self.today.has_room(Dear::KeyRefreshes, Share::Open, &self.caps) {
            self.today.draw(Dear::KeyRefreshes, Share::Open, 1);
            return Ok(());
        }
        let payer = payer.ok_or_else(|| self.capped(Dear::KeyRefreshes))?;
        self.take_from_reserve(Dear::KeyRefreshes, payer)
    }

    /// Takes one outcall for a code or for userinfo. Only someone who is known can draw on the reserve.
    pub fn take_provider_call(&mut self, payer: Option<Payer>) -> Result<()> {
        let open_half = self.caps.provider_calls.div_ceil(2).max(1);
        let pace = Budget { at_once: open_half.div_ceil(4), per_day: open_half - open_half / 4 };
        let has_room = self.today.has_room(Dear::ProviderCalls, Share::Open, &self.caps);
        let retry_at = if has_room { pace.available_at(self.provider_pace) } else { next_midnight(self.now) };
        if retry_at <= self.now {
            pace.charge(&mut self.provider_pace, 1, self.now);
            self.today.draw(Dear::ProviderCalls, Share::Open, 1);
            return Ok(());
        }
        let taken = payer.and_then(|payer| self.take_from_reserve(Dear::ProviderCalls, payer).ok());
        taken.ok_or_else(|| Cause::RateLimited { limit: Dear::ProviderCalls.name().to_owned(), retry_at })
    }

    /// Takes one turn of a rate. It stays taken if the call is then refused.
    pub fn take(&mut self, rate: &Rate, payer: PayerId, tally: Tally) -> Result<()> {
        let now = self.now;
        self.tallies.update(payer, tally, |bucket| rate.take(bucket, now))
    }

    /// Like `take`, without taking.
    pub fn check(&self, rate: &Rate, payer: PayerId, tally: Tally) -> Result<()> {
        rate.take(&mut self.tallies.get(payer, tally), self.now)
    }

    /// Takes the next free turn of a rate, and gives its time.
    pub fn reserve(&mut self, rate: &Rate, payer: PayerId, tally: Tally) -> u64 {
        let now = self.now;
        self.tallies.update(payer, tally, |bucket| rate.reserve(bucket, now))
    }

    pub fn refill(&mut self, payer: PayerId, tally: Tally) {
        self.tallies.update(payer, tally, |bucket| *bucket = Bucket::default());
    }

    /// Whether the person can draw on the anchor's own budget.
    pub fn has_own_budget(&self, payer: PayerId) -> bool {
        self.own_budget_at(payer) <= self.now
    }

    /// Refuses once calls that nobody paid for have used up the day's cap.
    pub fn check_refusals(&self) -> Result<()> {
        if self.today.refusal_cycles < self.caps.refusal_cycles {
            return Ok(());
        }
        Err(Cause::RateLimited { limit: REFUSALS.to_owned(), retry_at: next_midnight(self.now) })
    }

    pub fn used_today(&self) -> DailyCaps {
        self.today.totals()
    }

    fn check_purse(&self, payer: PayerId, purse: Purse) -> Result<()> {
        let (limit, retry_at) = match purse {
            Purse::Own | Purse::Founder | Purse::Upkeep => return Ok(()),
            Purse::Method { .. } if self.call.is_large => (CALLS_OF_AN_ANCHOR, self.own_budget_at(payer)),
            Purse::Method { id, opens_at } => {
                let by_method = opens_at.max(self.available_at(&METHOD_BUDGET, payer, Tally::CyclesOfMethod(id)));
                (CALLS_OF_AN_ANCHOR, by_method.min(self.own_budget_at(payer)))
            }
            Purse::App(connection) => {
                let by_app = self.available_at(&APP_BUDGET, payer, Tally::CyclesOfApp(connection));
                (CALLS_OF_AN_APP, by_app.max(self.available_at(&ANCHOR_BUDGET, payer, Tally::Cycles)))
            }
        };
        if retry_at <= self.now { Ok(()) } else { Err(Cause::RateLimited { limit: limit.to_owned(), retry_at }) }
    }

    fn charge_purse(&mut self, payer: PayerId, purse: Purse, Cost { cycles, refused, .. }: Cost) {
        match purse {
            Purse::Method { id, .. } => return self.charge(&METHOD_BUDGET, payer, Tally::CyclesOfMethod(id), cycles),
            Purse::App(connection) => self.charge(&APP_BUDGET, payer, Tally::CyclesOfApp(connection), cycles),
            Purse::Own if refused => self.charge(&REFUSALS_BUDGET, payer, Tally::RefusedCycles, cycles),
            Purse::Own | Purse::Founder | Purse::Upkeep => {}
        }
        self.charge(&ANCHOR_BUDGET, payer, Tally::Cycles, cycles);
    }

    /// From when on the person can draw on the anchor's own budget.
    fn own_budget_at(&self, payer: PayerId) -> u64 {
        let by_refusals = self.available_at(&REFUSALS_BUDGET, payer, Tally::RefusedCycles);
        by_refusals.max(self.available_at(&ANCHOR_BUDGET, payer, Tally::Cycles))
    }

    /// What a call will cost is not known beforehand. So when the cap has no room, small calls are still
    /// served for as long as they turn out ordinary: a flood must not stop everyone's sign-in.
    fn may_serve(&self, payer: Payer) -> bool {
        let trusted_from = || self.available_at(&UNFORESEEN_BUDGET, payer.id, Tally::UnforeseenCycles);
        self.has_room(Dear::WorkCycles, payer) || (!self.call.is_large && trusted_from() <= self.now)
    }

    fn count_work(&mut self, payer: Payer, errand: Errand, cycles: u64) {
        let was_taken_on_trust = errand == Errand::Usual && !self.has_room(Dear::WorkCycles, payer);
        if was_taken_on_trust && cycles > 0 {
            self.charge(&UNFORESEEN_BUDGET, payer.id, Tally::UnforeseenCycles, cycles);
        }
        self.draw(Dear::WorkCycles, payer, cycles);
    }

    fn has_room(&self, dear: Dear, payer: Payer) -> bool {
        self.today.has_room(dear, Share::Open, &self.caps) || self.has_reserve(dear, payer)
    }

    fn has_reserve(&self, dear: Dear, payer: Payer) -> bool {
        let allowed_at = self.available_at(&dear.personal_allowance(), payer.id, reserve_of(dear));
        allowed_at <= self.now && self.today.has_room(dear, Share::Reserve(payer.standing), &self.caps)
    }

    fn draw(&mut self, dear: Dear, payer: Payer, amount: u64) {
        if self.today.has_room(dear, Share::Open, &self.caps) {
            self.today.draw(dear, Share::Open, amount);
        } else if amount > 0 {
            self.draw_on_reserve(dear, payer, amount);
        }
    }

    fn take_from_reserve(&mut self, dear: Dear, payer: Payer) -> Result<()> {
        if !self.has_reserve(dear, payer) {
            return Err(self.capped(dear));
        }
        self.draw_on_reserve(dear, payer, 1);
        Ok(())
    }

    fn draw_on_reserve(&mut self, dear: Dear, payer: Payer, amount: u64) {
        // What no cap refuses goes on past an anchor's own part, and must not use up other people's.
        let share = if self.has_reserve(dear, payer) { Share::Reserve(payer.standing) } else { Share::Open };
        self.today.draw(dear, share, amount);
        self.charge(&dear.personal_allowance(), payer.id, reserve_of(dear), amount);
    }

    fn available_at(&self, budget: &Budget, payer: PayerId, tally: Tally) -> u64 {
        budget.available_at(self.tallies.get(payer, tally))
    }

    fn charge(&mut self, budget: &Budget, payer: PayerId, tally: Tally, amount: u64) {
        let now = self.now;
        self.tallies.update(payer, tally, |bucket| budget.charge(bucket, amount, now));
    }

    fn capped(&self, dear: Dear) -> Cause {
        Cause::RateLimited { limit: dear.name().to_owned(), retry_at: next_midnight(self.now) }
    }

    /// The error only unwinds the call. Whoever rehearses it asks `has_payer`.
    fn end_rehearsal(&self) -> Result<()> {
        if self.call.is_rehearsal && self.has_payer() { Err(Cause::NotReady) } else { Ok(()) }
    }
}

fn reserve_of(dear: Dear) -> Tally {
    Tally::Reserve(dear as usize)
}
