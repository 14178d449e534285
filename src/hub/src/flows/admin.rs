//! What operators set, beside providers. None of these reads an anchor, and each change is logged.

use super::{
    access::{admit_admin, admit_staff},
    admin_log,
    hub::Hub,
    providers,
};
use crate::{
    Result,
    registry::{caps, context::Context, settings},
};
use attribute_hub_types::api::{
    Cause, Config, DailyCaps, DailyCapsChange, Definition, Issuer, RemoveDefinition, RemoveIssuer, Settings,
    SettingsChange,
};
use candid::Principal;
use serde_json::json;

/// Applies the argument of an install or an upgrade, which only a controller can give.
pub fn configure(hub: &mut Hub, controller: Principal, config: Config) -> Result<()> {
    if let Some(change) = config.settings {
        change_settings(&mut hub.context, controller, change)?;
    }
    config.providers.into_iter().flatten().try_for_each(|provider| providers::install_unread(hub, controller, provider))
}

/// `action` is "install" or "upgrade".
pub fn note_new_code(hub: &mut Hub, controller: Principal, action: &str) {
    hub.context.log(controller, action, json!({ "version": env!("CARGO_PKG_VERSION") }));
}

pub fn list_definitions(hub: &mut Hub, _: Principal) -> Result<Vec<Definition>> {
    Ok(hub.context.registry.definitions.all())
}

pub fn set_definition(hub: &mut Hub, caller: Principal, definition: Definition) -> Result<()> {
    let (admin, context, name) = (admit_admin(hub, caller)?, &mut hub.context, definition.name.clone());
    context.registry.definitions.set(&mut context.store, definition)?;
    context.log(admin, "set_definition", json!(context.registry.definitions.get(&name)));
    Ok(())
}

pub fn remove_definition(hub: &mut Hub, caller: Principal, RemoveDefinition { name }: RemoveDefinition) -> Result<()> {
    let (admin, context) = (admit_admin(hub, caller)?, &mut hub.context);
    context.registry.definitions.remove(&mut context.store, &name)?;
    context.log(admin, "remove_definition", json!({ "name": name }));
    Ok(())
}

pub fn list_issuers(hub: &mut Hub, _: Principal) -> Result<Vec<Issuer>> {
    Ok(hub.context.registry.issuers.all())
}

pub fn set_issuer(hub: &mut Hub, caller: Principal, issuer: Issuer) -> Result<()> {
    let (admin, context, id) = (admit_admin(hub, caller)?, &mut hub.context, issuer.id);
    context.registry.issuers.set(&mut context.store, issuer)?;
    context.log(admin, "set_issuer", json!(context.registry.issuers.get(id)));
    Ok(())
}

pub fn remove_issuer(hub: &mut Hub, caller: Principal, RemoveIssuer { id }: RemoveIssuer) -> Result<()> {
    let admin = admit_admin(hub, caller)?;
    distrust_issuer(&mut hub.context, admin, id)
}

pub fn get_settings(hub: &mut Hub, caller: Principal) -> Result<Settings> {
    admit_admin(hub, caller)?;
    Ok(hub.context.registry.settings.clone())
}

pub fn update_settings(hub: &mut Hub, caller: Principal, change: SettingsChange) -> Result<Settings> {
    let admin = admit_admin(hub, caller)?;
    change_settings(&mut hub.context, admin, change)?;
    Ok(hub.context.registry.settings.clone())
}

pub fn set_daily_caps(hub: &mut Hub, caller: Principal, change: DailyCapsChange) -> Result<DailyCaps> {
    let staff = admit_staff(hub, caller)?;
    // Candid drops a field whose name is misspelt.
    if change == DailyCapsChange::default() {
        return Err(Cause::invalid("caps", "the call names no cap"));
    }
    if !staff.is_admin && caps::raises_any(&hub.context.ledger.caps, &change) {
        return Err(Cause::NotAdmin);
    }
    Ok(change_caps(&mut hub.context, staff.id, change))
}

pub(super) fn distrust_issuer(context: &mut Context, by: Principal, id: Principal) -> Result<()> {
    context.registry.issuers.remove(&mut context.store, id)?;
    context.log(by, "remove_issuer", json!({ "id": id }));
    Ok(())
}

pub(super) fn change_settings(context: &mut Context, by: Principal, change: SettingsChange) -> Result<()> {
    let old = context.registry.settings.clone();
    settings::update(&mut context.registry.settings, &mut context.store, change)?;
    if let Some(changed) = admin_log::changed_settings(&old, &context.registry.settings) {
        context.log(by, "update_settings", changed);
    }
    Ok(())
}

pub(super) fn change_caps(context: &mut Context, by: Principal, change: DailyCapsChange) -> DailyCaps {
    let (old, new) = (context.ledger.caps, caps::update(&mut context.ledger, &mut context.store, change));
    if let Some(changed) = admin_log::differences(json!(old), json!(new)) {
        context.log(by, "set_daily_caps", changed);
    }
    new
}
