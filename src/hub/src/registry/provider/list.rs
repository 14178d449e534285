//! The hub's providers, and how they are added, changed and removed.

use super::{
    code_flow::redirect_path,
    config::{Fetched, Provider},
    presets::PRESETS,
};
use crate::{
    Result,
    store::{event::Event, ids::ProviderId, limits, path::Kind, schedule::Job, table::HubTable, transaction::Store},
};
use attribute_hub_types::api::{self, Cause};

const PROVIDERS: HubTable<ProviderId, Provider> = HubTable::new(Kind::Provider);
/// As a caretaker found them, so that setting one again lifts none of its limits.
const SWITCHED_OFF: HubTable<ProviderId, Provider> = HubTable::new(Kind::SwitchedOffProvider);

/// In the order in which they were added.
pub struct Providers(Vec<Provider>);

impl Providers {
    pub fn load(store: &Store) -> Self {
        let mut providers = PROVIDERS.all(store);
        providers.sort_by_key(|provider| provider.position);
        Self(providers)
    }

    pub fn iter(&self) -> impl Iterator<Item = &Provider> {
        self.0.iter()
    }

    pub fn get(&self, issuer: &str) -> Option<&Provider> {
        self.iter().find(|provider| provider.issuer == issuer)
    }

    pub fn by_id(&self, id: ProviderId) -> Option<&Provider> {
        self.iter().find(|provider| provider.id() == id)
    }

    pub fn by_short_name(&self, short_name: &str) -> Option<&Provider> {
        self.iter().find(|provider| provider.short_name.as_deref() == Some(short_name))
    }

    /// What people see a provider as. For one that was removed, its issuer.
    pub fn name_of(&self, issuer: &str) -> String {
        self.get(issuer).map_or(issuer, |provider| &provider.name).to_owned()
    }

    /// Whether the hub has room for this provider, its redirect path and its short name.
    pub fn check_fits(&self, new: &Provider) -> Result<()> {
        limits::PROVIDERS.check(self.iter().filter(|other| other.issuer != new.issuer).count() + 1)?;
        let path_of = |provider: &Provider| provider.code_flow.as_ref().map(|_| redirect_path(&provider.issuer));
        let path = path_of(new);
        if path.is_some() && self.iter().any(|other| other.issuer != new.issuer && path_of(other) == path) {
            return Err(Cause::invalid("issuer", "its redirect path would be that of another provider"));
        }
        let Some(short_name) = &new.short_name else { return Ok(()) };
        let by_provider = self.by_short_name(short_name).map(|other| other.issuer.as_str());
        let by_preset = PRESETS.iter().find(|preset| preset.short_name == short_name).map(|preset| preset.issuer);
        if by_provider.into_iter().chain(by_preset).any(|issuer| issuer != new.issuer) {
            return Err(Cause::invalid("short_name", "it stands for another provider"));
        }
        Ok(())
    }

    /// Adds a provider, or replaces the one with its issuer.
    pub fn install(&mut self, store: &mut Store, mut new: Provider) -> Result<api::Provider> {
        self.check_fits(&new)?;
        match self.0.iter().position(|old| old.issuer == new.issuer) {
            Some(at) => {
                let old = self.0.remove(at);
                let trust = |provider: &Provider| (provider.weight, provider.bound_domains().map(<[String]>::to_vec));
                let trusted_before = trust(&old);
                new.succeed(old);
                if trust(&new) != trusted_before {
                    store.record(Event::TrustChanged { may_be_less: true });
                }
            }
            None => {
                SWITCHED_OFF.remove(store, new.id());
                new.position = self.0.last().map_or(0, |last| last.position + 1);
                store.record(Event::TrustChanged { may_be_less: false });
            }
        }
        PROVIDERS.put(store, new.id(), &new);
        schedule_fetch(store, &new);
        let described = new.describe();
        self.0.push(new);
        self.0.sort_by_key(|provider| provider.position);
        Ok(described)
    }

    /// Keeps its settings aside. It is in use until it is removed.
    pub fn note_switching_off(&self, store: &mut Store, issuer: &str) -> Result<()> {
        let provider = self.get(issuer).ok_or_else(no_such_provider)?;
        SWITCHED_OFF.put(store, provider.id(), provider);
        Ok(())
    }

    pub fn switched_off(store: &Store, id: ProviderId) -> Option<Provider> {
        SWITCHED_OFF.get(store, id)
    }

    pub fn remove(&mut self, store: &mut Store, issuer: &str) -> Result<()> {
        let id = self.get(issuer).ok_or_else(no_such_provider)?.id();
        self.0.retain(|provider| provider.issuer != issuer);
        PROVIDERS.remove(store, id);
        store.schedule.finish(Job::FetchKeys(id), None);
        store.record(Event::TrustChanged { may_be_less: true });
        Ok(())
    }

    /// Changes a provider, and stores it if that worked.
    pub fn update(
        &mut self,
        store: &mut Store,
        issuer: &str,
        change: impl FnOnce(&mut Provider) -> Result<()>,
    ) -> Result<&Provider> {
        let provider = self.0.iter_mut().find(|provider| provider.issuer == issuer).ok_or_else(no_such_provider)?;
        change(provider)?;
        PROVIDERS.put(store, provider.id(), provider);
        Ok(provider)
    }

    pub fn set_warning(&mut self, store: &mut Store, issuer: &str, warning: Option<String>) {
        if let Some(provider) = self.0.iter_mut().find(|one| one.issuer == issuer && one.warning != warning) {
            provider.warning = warning;
            PROVIDERS.put(store, provider.id(), provider);
        }
    }

    /// Lets a provider's waits between failed fetches start from the shortest again.
    pub fn forget_failures(&mut self, store: &mut Store, id: ProviderId) {
        if let Some(provider) = self.0.iter_mut().find(|provider| provider.id() == id) {
            provider.keys.forget_failures();
            PROVIDERS.put(store, id, provider);
        }
    }

    /// Stores what was fetched for `asked`, unless an admin has pointed the provider elsewhere meanwhile.
    pub fn note_fetch(&mut self, store: &mut Store, asked: &Provider, fetched: Fetched) -> Result<()> {
        let now = store.now;
        let provider = self.update(store, &asked.issuer, |provider| {
            if provider.jwks_uri == asked.jwks_uri && provider.overrides() == asked.overrides() {
                provider.take_in(fetched, now);
            }
            Ok(())
        })?;
        schedule_fetch(store, provider);
        Ok(())
    }
}

fn schedule_fetch(store: &mut Store, provider: &Provider) {
    let job = Job::FetchKeys(provider.id());
    let is_unread = provider.needs_discovery() && provider.keys.failure.is_none();
    match if is_unread { Some(store.now) } else { provider.keys.next_fetch(store.now) } {
        Some(time) => store.schedule.finish(job, Some(time)),
        None => store.schedule.park(job, store.now),
    }
}

fn no_such_provider() -> Cause {
    Cause::not_found("provider")
}
