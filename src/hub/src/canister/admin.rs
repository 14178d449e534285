//! The endpoints for what operators set. None of them reads an anchor.

use super::{
    outcall,
    state::{Reply, admin_acts, admit_admin, caller_reads, publish_domains, with_state},
    wire::{decode, encode},
};
use crate::{
    openid::provider,
    registry::{definition, issuer, settings},
};
use attribute_hub_types::api::*;
use candid::candid_method;
use ic_cdk::{query, update};

#[query(hidden, encode_with = "encode")]
#[candid_method(query)]
fn list_providers() -> Vec<Provider> {
    with_state(|state| state.hub.registry.providers.iter().map(provider::Provider::describe).collect())
}

#[query(hidden, encode_with = "encode")]
#[candid_method(query)]
fn list_definitions() -> Vec<Definition> {
    with_state(|state| state.hub.registry.definitions.values().cloned().collect())
}

#[query(hidden, encode_with = "encode")]
#[candid_method(query)]
fn list_issuers() -> Vec<Issuer> {
    with_state(|state| state.hub.registry.issuers.values().cloned().collect())
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
async fn set_provider(arg: ProviderConfig) -> Reply<Provider> {
    let draft = admin_acts(|hub| provider::draft(hub, arg))?;
    let fetched = outcall::read(&draft).await;
    admin_acts(|hub| provider::install_fetched(hub, draft, fetched))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn remove_provider(arg: RemoveProvider) -> Reply<()> {
    admin_acts(|hub| provider::remove(hub, &arg.issuer))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn drop_provider_key(arg: DropProviderKey) -> Reply<()> {
    admin_acts(|hub| provider::update(hub, &arg.issuer, |provider| provider.keys.drop_key(&arg.key_id)))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn set_definition(arg: Definition) -> Reply<()> {
    admin_acts(|hub| definition::set(hub, arg))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn remove_definition(arg: RemoveDefinition) -> Reply<()> {
    admin_acts(|hub| definition::remove(hub, &arg.name))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn set_issuer(arg: Issuer) -> Reply<()> {
    admin_acts(|hub| issuer::set(hub, arg))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn remove_issuer(arg: RemoveIssuer) -> Reply<()> {
    admin_acts(|hub| issuer::remove(hub, arg.id))
}

#[query(hidden, encode_with = "encode")]
#[candid_method(query)]
fn get_settings() -> Reply<Settings> {
    caller_reads(|hub, caller| admit_admin(hub, caller).map(|()| hub.registry.settings.clone()))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn update_settings(arg: SettingsChange) -> Reply<Settings> {
    admin_acts(|hub| settings::update(hub, arg)).inspect(|_| publish_domains())
}
