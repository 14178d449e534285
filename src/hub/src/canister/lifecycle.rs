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
use candid::{CandidType, Deserialize};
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

/// Candid reads a mistyped `opt` as `null`, and a hub that silently starts with no providers helps
/// nobody. So whatever was given must have been understood.
fn argument() -> Option<Config> {
    #[derive(CandidType, Deserialize, Default)]
    struct Given {
        settings: Option<candid::Reserved>,
        providers: Option<candid::Reserved>,
    }
    let bytes = msg_arg_data();
    if bytes.is_empty() {
        return None;
    }
    let refuse = || -> ! { ic_cdk::trap("The argument is not an `opt Config`: compare it with candid/hub.did.") };
    let config: Option<Config> = candid::decode_one(&bytes).unwrap_or_else(|_| refuse());
    let any_given = candid::decode_one::<Option<candid::Reserved>>(&bytes).is_ok_and(|given| given.is_some());
    let given: Given = candid::decode_one::<Option<Given>>(&bytes).ok().flatten().unwrap_or_default();
    let understood = config.as_ref().map_or(!any_given, |config| {
        config.settings.is_some() == given.settings.is_some() && config.providers.is_some() == given.providers.is_some()
    });
    if understood { config } else { refuse() }
}
