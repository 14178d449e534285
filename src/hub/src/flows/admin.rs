//! What operators set, beside providers. None of these reads an anchor.

use super::{access::admit_admin, hub::Hub};
use crate::{
    Result,
    registry::{caps, context::Context, provider::config::Provider, settings},
};
use attribute_hub_types::api::{
    Config, DailyCaps, DailyCapsChange, Definition, Issuer, RemoveDefinition, RemoveIssuer, Settings, SettingsChange,
};
use candid::Principal;

/// Applies the argument of an install or an upgrade, which only a controller can give.
pub fn configure(hub: &mut Hub, config: Config) -> Result<()> {
    let Context { registry, store, .. } = &mut hub.context;
    if let Some(change) = config.settings {
        settings::update(&mut registry.settings, store, change)?;
    }
    for provider in config.providers.unwrap_or_default() {
        registry.providers.install(store, Provider::from_config(provider, store.now)?)?;
    }
    Ok(())
}

pub fn list_definitions(hub: &mut Hub, _: Principal) -> Result<Vec<Definition>> {
    Ok(hub.context.registry.definitions.all())
}

pub fn set_definition(hub: &mut Hub, caller: Principal, definition: Definition) -> Result<()> {
    let Context { registry, store, .. } = as_admin(hub, caller)?;
    registry.definitions.set(store, definition)
}

pub fn remove_definition(hub: &mut Hub, caller: Principal, RemoveDefinition { name }: RemoveDefinition) -> Result<()> {
    let Context { registry, store, .. } = as_admin(hub, caller)?;
    registry.definitions.remove(store, &name)
}

pub fn list_issuers(hub: &mut Hub, _: Principal) -> Result<Vec<Issuer>> {
    Ok(hub.context.registry.issuers.all())
}

pub fn set_issuer(hub: &mut Hub, caller: Principal, issuer: Issuer) -> Result<()> {
    let Context { registry, store, .. } = as_admin(hub, caller)?;
    registry.issuers.set(store, issuer)
}

pub fn remove_issuer(hub: &mut Hub, caller: Principal, RemoveIssuer { id }: RemoveIssuer) -> Result<()> {
    let Context { registry, store, .. } = as_admin(hub, caller)?;
    registry.issuers.remove(store, id)
}

pub fn get_settings(hub: &mut Hub, caller: Principal) -> Result<Settings> {
    Ok(as_admin(hub, caller)?.registry.settings.clone())
}

pub fn update_settings(hub: &mut Hub, caller: Principal, change: SettingsChange) -> Result<Settings> {
    let Context { registry, store, .. } = as_admin(hub, caller)?;
    settings::update(&mut registry.settings, store, change)?;
    Ok(registry.settings.clone())
}

pub fn set_daily_caps(hub: &mut Hub, caller: Principal, change: DailyCapsChange) -> Result<DailyCaps> {
    let Context { ledger, store, .. } = as_admin(hub, caller)?;
    Ok(caps::update(ledger, store, change))
}

fn as_admin(hub: &mut Hub, caller: Principal) -> Result<&mut Context> {
    admit_admin(hub, caller)?;
    Ok(&mut hub.context)
}
