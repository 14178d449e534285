//! The hub's whole state, and the transaction that every call runs in.

use super::{dispatch, sweep};
use crate::{
    Result,
    registry::{context::Context, verification},
    sharing::signing::pending::Signatures,
    store::{
        schedule::Job,
        transaction::{Store, UnknownFormat},
    },
};
use candid::Principal;
use ic_stable_structures::DefaultMemoryImpl;

pub struct Hub {
    pub context: Context,
    pub signatures: Signatures,
    /// Only the IC knows. Until the canister sets this, nobody is one.
    pub is_controller: fn(&Principal) -> bool,
    /// Likewise. Until the canister sets this, it is 0.
    pub canister_version: fn() -> u64,
}

impl Hub {
    /// Opens what `memory` holds, or starts a new hub in it. Its work does not depend on the anchors.
    pub fn open(memory: DefaultMemoryImpl, id: Principal, now: u64) -> std::result::Result<Self, UnknownFormat> {
        let mut store = Store::open(memory)?;
        store.begin(now);
        if verification::start_keeping_ages(&mut store) {
            // Nothing yet waits to tell their followers of a lapse.
            sweep::restart(&mut store);
        }
        let mut context = Context::load(id, store);
        if context.registry.salt.is_none() {
            context.store.schedule.finish(Job::Salt, Some(now));
        }
        context.store.commit();
        Ok(Self { context, signatures: Signatures::default(), is_controller: |_| false, canister_version: || 0 })
    }

    /// Runs one call, and hands its events on. Its writes and signatures take effect only if it answers
    /// `Ok`: the IC rolls a trap back, but not an error. What it took from a budget stays taken.
    pub fn transact<T>(&mut self, now: u64, call: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.begin(now);
        let result = call(self).and_then(|answer| self.commit().map(|()| answer));
        if result.is_err() {
            self.discard();
        }
        result
    }

    /// Runs a call and keeps none of its writes.
    pub fn read<T>(&mut self, now: u64, call: impl FnOnce(&mut Self) -> T) -> T {
        self.begin(now);
        let answer = call(self);
        self.discard();
        answer
    }

    pub fn is_ready(&self) -> bool {
        self.context.registry.salt.is_some()
    }

    fn begin(&mut self, now: u64) {
        self.context.store.begin(now);
        self.context.store.canister_version = (self.canister_version)();
        self.context.ledger.begin(now);
    }

    /// The last steps of a call that can still refuse it.
    pub fn prepare_commit(&mut self) -> Result<()> {
        dispatch::run(&mut self.context, &mut self.signatures)?;
        self.context.ledger.check_growth(|| self.context.store.growth())
    }

    fn commit(&mut self) -> Result<()> {
        self.prepare_commit()?;
        let Context { store, ledger, .. } = &mut self.context;
        ledger.count_growth(store.commit());
        self.signatures.commit(store.now);
        Ok(())
    }

    fn discard(&mut self) {
        self.context.store.discard();
        self.signatures.discard();
    }
}
