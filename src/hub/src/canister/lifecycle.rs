//! Install and upgrade. There is no `pre_upgrade`: all that lasts is in stable memory already.

use super::{
    state::{self, State},
    timer,
};
use crate::{
    Hub, Result,
    http::{metrics::Counters, site::Site},
    openid::provider::{self, Provider},
    registry::settings,
};
use attribute_hub_types::api::Config;
use candid::DecoderConfig;
use ic_cdk::api::{canister_self, msg_arg_data, root_key, time};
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
#[candid::candid_method(init)]
fn start(config: Option<Config>) {
    let hub = Hub::open(DefaultMemoryImpl::default(), canister_self(), time());
    let hub = hub.unwrap_or_else(|error| ic_cdk::trap(error.to_string()));
    state::install(State { hub, site: Site::new(canister_self(), &root_key()), counters: Counters::default() });
    if let Err(cause) = state::change(|hub| configure(hub, config.unwrap_or_default())) {
        ic_cdk::trap(format!("The argument is refused. {cause}"));
    }
    state::publish_domains();
    timer::start_watchdog();
}

fn configure(hub: &mut Hub, config: Config) -> Result<()> {
    if let Some(change) = config.settings {
        settings::update(hub, change)?;
    }
    for config in config.providers.unwrap_or_default() {
        provider::install(hub, Provider::from_config(config, hub.now)?)?;
    }
    Ok(())
}

/// Candid skips a misspelt field and reads a mistyped `opt` as `null`, and a hub that silently starts
/// with no providers helps nobody. So here nothing may be skipped.
fn argument() -> Option<Config> {
    let bytes = Some(msg_arg_data()).filter(|bytes| !bytes.is_empty())?;
    candid::decode_one_with_config(&bytes, DecoderConfig::new().set_skipping_quota(0)).unwrap_or_else(|_| {
        ic_cdk::trap("The argument is not an `opt Config`: compare its fields and their types with candid/hub.did.")
    })
}
