//! Install and upgrade. There is no `pre_upgrade`: all that lasts is in stable memory already.

use super::{alarm, state, timer};
use crate::{
    flows::{admin, hub::Hub},
    protocols::pages::site::Site,
};
use attribute_hub_types::api::Config;
use candid::DecoderConfig;
use ic_cdk::api::{canister_self, canister_version, is_controller, msg_arg_data, msg_caller, root_key, time};
use ic_stable_structures::DefaultMemoryImpl;

#[ic_cdk::init(hidden)]
fn init() {
    start("install", argument());
}

#[ic_cdk::post_upgrade]
fn post_upgrade() {
    start("upgrade", argument());
}

/// A trap here fails the install or upgrade, and the old code runs on.
fn start(action: &str, config: Option<Config>) {
    let hub = Hub::open(DefaultMemoryImpl::default(), canister_self(), time());
    let mut hub = hub.unwrap_or_else(|error| ic_cdk::trap(error.to_string()));
    hub.is_controller = is_controller;
    hub.canister_version = canister_version;
    state::install(hub, Site::new(canister_self(), &root_key()));
    alarm::start(timer::tick);
    let configured = state::change(|hub| {
        admin::note_new_code(hub, msg_caller(), action);
        admin::configure(hub, msg_caller(), config.unwrap_or_default())
    });
    if let Err(cause) = configured {
        ic_cdk::trap(format!("The argument is refused. {cause}"));
    }
}

/// Candid skips a misspelt field and reads a mistyped `opt` as `null`, and a hub that silently starts
/// with no providers helps nobody. So here nothing may be skipped.
fn argument() -> Option<Config> {
    let bytes = Some(msg_arg_data()).filter(|bytes| !bytes.is_empty())?;
    candid::decode_one_with_config(&bytes, DecoderConfig::new().set_skipping_quota(0)).unwrap_or_else(|_| {
        ic_cdk::trap("The argument is not an `opt Config`: compare its fields and their types with candid/hub.did.")
    })
}
