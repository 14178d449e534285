//! Setting providers, and keeping their signing keys current.
//!
//! Reading a provider takes an outcall, so each of these flows comes in two halves: one that says what
//! to read, and one that takes in what was read. The second checks everything again.

use super::{access::admit_admin, hub::Hub};
use crate::{
    Result,
    identity::{account, payer, person::Person, token::verify},
    registry::{
        context::Context,
        provider::config::{Fetched, Provider},
    },
    store::{ids::ProviderId, schedule::Job},
};
use attribute_hub_types::api::{self, Cause, DropProviderKey, ProviderConfig, RemoveProvider};
use candid::Principal;

pub fn list(hub: &mut Hub, _: Principal) -> Result<Vec<api::Provider>> {
    Ok(hub.context.registry.providers.iter().map(Provider::describe).collect())
}

/// The provider that an admin asks for, before anything is fetched.
pub fn propose(hub: &mut Hub, caller: Principal, config: ProviderConfig) -> Result<Provider> {
    admit_admin(hub, caller)?;
    let proposed = Provider::from_config(config, hub.context.now())?;
    hub.context.registry.providers.check_fits(&proposed)?;
    Ok(proposed)
}

/// Installs a proposed provider if it can now sign people in.
pub fn install(hub: &mut Hub, caller: Principal, mut proposed: Provider, fetched: Fetched) -> Result<api::Provider> {
    admit_admin(hub, caller)?;
    proposed.take_in(fetched, hub.context.now());
    if let Some(reason) = proposed.obstacle() {
        return Err(Cause::ProviderUnavailable { reason });
    }
    hub.context.registry.providers.install(&mut hub.context.store, proposed)
}

pub fn remove(hub: &mut Hub, caller: Principal, RemoveProvider { issuer }: RemoveProvider) -> Result<()> {
    admit_admin(hub, caller)?;
    hub.context.registry.providers.remove(&mut hub.context.store, &issuer)
}

pub fn drop_key(hub: &mut Hub, caller: Principal, DropProviderKey { issuer, key_id }: DropProviderKey) -> Result<()> {
    admit_admin(hub, caller)?;
    let Context { registry, store, .. } = &mut hub.context;
    registry.providers.update(store, &issuer, |provider| provider.keys.drop_key(&key_id)).map(drop)
}

/// The provider that the timer is to read, if the hub still has it.
pub fn due_for_fetch(hub: &mut Hub, id: ProviderId) -> Option<Provider> {
    let provider = hub.context.registry.providers.by_id(id).cloned();
    if provider.is_none() {
        hub.context.store.schedule.finish(Job::FetchKeys(id), None);
    }
    provider
}

/// Uses up one of the refreshes that a token with an unknown key may cause, and gives the provider to read.
pub fn take_refresh(hub: &mut Hub, id_token: &str) -> Result<Provider> {
    let context = &mut hub.context;
    let alleged = verify::alleged(&context.registry, id_token)?;
    let known = account::find(&context.store, &alleged.issuer, &alleged.subject);
    let person = known.and_then(|(anchor, _)| Person::open(context, anchor));
    let payer = person.map(|person| payer::with_account(&person));
    let Context { registry, store, ledger, .. } = context;
    let now = store.now;
    let take = |provider: &mut Provider| provider.keys.take_refresh(now, || ledger.take_key_refresh(payer));
    registry.providers.update(store, &alleged.provider, take).cloned()
}

pub fn note_fetch(hub: &mut Hub, asked: &Provider, fetched: Fetched) -> Result<()> {
    hub.context.registry.providers.note_fetch(&mut hub.context.store, asked, fetched)
}
