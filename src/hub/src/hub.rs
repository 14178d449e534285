//! The hub's whole state, and the transaction that every call runs in.

use crate::{
    Result,
    claim::email_check::AddressRates,
    registry::Registry,
    secret::Salt,
    signing::pending::Signatures,
    storage::{Job, Store, UnknownFormat},
};
use attribute_hub_types::api::Cause;
use candid::Principal;
use ic_stable_structures::DefaultMemoryImpl;

pub struct Hub {
    pub id: Principal,
    /// The time of the running transaction.
    pub now: u64,
    pub store: Store,
    /// A copy on the heap of what operators have set.
    pub registry: Registry,
    pub signatures: Signatures,
    pub(crate) address_rates: AddressRates,
}

impl Hub {
    /// Opens what `memory` holds, or starts a new hub in it. Its work does not depend on the anchors.
    pub fn open(memory: DefaultMemoryImpl, id: Principal, now: u64) -> std::result::Result<Self, UnknownFormat> {
        let mut store = Store::open(memory)?;
        let registry = Registry::load(&store);
        if registry.salt.is_none() {
            store.schedule.set(Job::Salt, now);
        }
        store.commit();
        Ok(Self { id, now, store, registry, signatures: Signatures::default(), address_rates: AddressRates::default() })
    }

    /// Runs one call. Its writes and signatures take effect only if it answers `Ok`: the IC rolls a
    /// trap back, but not an error.
    pub fn transact<T>(&mut self, now: u64, call: impl FnOnce(&mut Self) -> Result<T>) -> Result<T> {
        self.now = now;
        let result = call(self);
        if result.is_ok() {
            self.store.commit();
            self.signatures.commit(now);
        } else {
            self.store.discard();
            self.signatures.discard();
        }
        result
    }

    pub(crate) fn salt(&self) -> Result<&Salt> {
        self.registry.salt.as_ref().ok_or(Cause::NotReady)
    }

    pub fn is_ready(&self) -> bool {
        self.registry.salt.is_some()
    }
}
