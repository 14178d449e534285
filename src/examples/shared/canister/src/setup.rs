//! Who may configure a canister, and what it assumes until they do.

use attribute_hub_verify::Refusal;
use candid::Principal;
use ic_cdk::api::{canister_self, env_var_name_exists, env_var_value, is_controller, msg_caller};

pub fn require_controller() -> Result<(), Refusal> {
    if !is_controller(&msg_caller()) {
        return Err(Refusal::new("NotController", "Only a controller can configure this canister."));
    }
    Ok(())
}

/// The hub of the same project: `icp deploy` tells each canister the ids of the others.
pub fn deployed_hub() -> Option<Principal> {
    const HUB: &str = "PUBLIC_CANISTER_ID:hub";
    if !env_var_name_exists(HUB) {
        return None;
    }
    env_var_value(HUB).parse().ok()
}

/// This canister's address on mainnet.
pub fn own_origin() -> String {
    format!("https://{}.icp0.io", canister_self())
}
