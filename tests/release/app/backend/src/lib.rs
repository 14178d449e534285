use attribute_hub_verify::{Options, Refusal, canister};
use candid::Principal;
use ic_cdk::{init, post_upgrade, update};

#[init]
fn init(hub: Principal, origin: String) {
    canister::configure(hub, &origin).expect("the origin is valid");
}

#[post_upgrade]
fn post_upgrade(hub: Principal, origin: String) {
    init(hub, origin);
}

#[update]
async fn nonce() -> Result<Vec<u8>, Refusal> {
    Ok(canister::nonce().await?)
}

#[update]
fn register() -> Result<String, Refusal> {
    Ok(canister::verify_sender_info(&Options::new())?.verified_email()?.to_owned())
}
