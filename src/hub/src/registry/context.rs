//! What every layer from here up works on.

use super::{
    admin_log::AdminLog, caps, definition::Definitions, issuer::Issuers, provider::list::Providers, salt, salt::Salt,
    settings, verification,
};
use crate::{
    Result,
    store::{budget::ledger::Ledger, transaction::Store},
};
use attribute_hub_types::api::{Cause, Settings};
use candid::Principal;

pub struct Context {
    pub hub_id: Principal,
    pub store: Store,
    pub registry: Registry,
    pub ledger: Ledger,
}

pub struct Registry {
    pub salt: Option<Salt>,
    pub settings: Settings,
    pub providers: Providers,
    pub definitions: Definitions,
    pub issuers: Issuers,
    pub admin_log: AdminLog,
    ages_kept_since: u64,
}

impl Registry {
    pub fn verification_lapses_at(&self, verified_at: u64) -> u64 {
        verification::lapses_at(&self.settings, self.ages_kept_since, verified_at)
    }
}

impl Context {
    pub fn load(hub_id: Principal, store: Store) -> Self {
        let registry = Registry {
            salt: salt::load(&store),
            settings: settings::load(&store),
            providers: Providers::load(&store),
            definitions: Definitions::load(&store),
            issuers: Issuers::load(&store),
            admin_log: AdminLog::load(&store),
            ages_kept_since: verification::ages_kept_since(&store),
        };
        Self { hub_id, registry, ledger: Ledger::new(caps::load(&store)), store }
    }

    pub fn now(&self) -> u64 {
        self.store.now
    }

    /// Adds an entry to the admin log.
    pub fn log(&mut self, by: Principal, action: &str, details: serde_json::Value) {
        self.registry.admin_log.append(&mut self.store, by, action, details);
    }

    pub fn salt(&self) -> Result<&Salt> {
        self.registry.salt.as_ref().ok_or(Cause::NotReady)
    }
}
