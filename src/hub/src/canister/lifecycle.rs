//! Install and upgrade. There is no `pre_upgrade`: all that lasts is in stable memory already.

use super::{alarm, state, timer};
use crate::{
    flows::{admin, hub::Hub},
    protocols::pages::site::Site,
};
use attribute_hub_types::api::Config;
use candid::DecoderConfig;
use ic_cdk::api::{canister_self, is_controller, msg_arg_data, root_key, time};
use ic_stable_structures::DefaultMemoryImpl;

#[ic_cdk::init(hidden)]
fn init() {
    start(argument());
}

#[ic_cdk::post_upgrade]
fn post_upgrade() {
    start(argument());
}

/// A trap here fails the install or upgrade, and the old code runs on.
fn start(config: Option<Config>) {
    let hub = Hub::open(DefaultMemoryImpl::default(), canister_self(), time());
    let mut hub = hub.unwrap_or_else(|error| ic_cdk::trap(error.to_string()));
    hub.is_controller = is_controller;
    state::install(hub, Site::new(canister_self(), &root_key()));
    alarm::start(timer::tick);
    if let Err(cause) = state::change(|hub| admin::configure(hub, config.unwrap_or_default())) {
        ic_cdk::trap(format!("The argument is refused. {cause}"));
    }
    state::with_hub(|hub| state::publish_domains(hub));
}

/// Candid skips a misspelt field and reads a mistyped `opt` as `null`, and a hub that silently starts
/// with no providers helps nobody. So here nothing may be skipped.
fn argument() -> Option<Config> {
    let bytes = Some(msg_arg_data()).filter(|bytes| !bytes.is_empty())?;
    candid::decode_one_with_config(&bytes, DecoderConfig::new().set_skipping_quota(0)).unwrap_or_else(|_| {
        ic_cdk::trap("The argument is not an `opt Config`: compare its fields and their types with candid/hub.did.")
    })
}
