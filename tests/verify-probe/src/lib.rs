//! An issuer for `tests/core/verify-offers.test.ts`. It does whatever its caller says, about that caller.

use attribute_hub_types::signed::canister_public_key;
use attribute_hub_verify::{Claim, Error, Refusal, Value, canister};
use candid::Principal;
use ic_cdk::api::{canister_self, msg_caller, time};
use ic_cdk::{query, update};

#[update]
fn configure(hub: Principal, origin: String) -> Result<(), Refusal> {
    Ok(canister::configure(hub, &origin)?)
}

#[update]
async fn prepare(nicknames: Vec<String>) -> Result<(), Refusal> {
    let claims = nicknames.into_iter().map(claim).collect::<Result<_, _>>()?;
    Ok(canister::prepare_claims(msg_caller(), claims).await?)
}

#[query]
fn signature() -> Result<Vec<u8>, Refusal> {
    Ok(canister::claims_signature(msg_caller())?)
}

#[update]
fn signature_in_update() -> Result<Vec<u8>, Refusal> {
    signature()
}

#[update]
async fn offer_prepared(signature: Vec<u8>) -> Result<(), Refusal> {
    Ok(canister::offer_prepared(msg_caller(), &signature).await?)
}

#[update]
async fn offer(nickname: String) -> Result<(), Refusal> {
    Ok(canister::offer(msg_caller(), claim(nickname)?).await?)
}

/// The hub leaves the signature to the apps that read it, so any bytes will do.
#[update]
async fn offer_signed(nickname: String) -> Result<(), Refusal> {
    let draft = claim(nickname)?.draft([1; 32], time());
    let key = canister_public_key(canister_self(), &[2; 32]);
    Ok(canister::offer_signed(msg_caller(), &draft, &key, &[3; 64]).await?)
}

/// Stands for a canister that is no hub, and answers in another type.
#[update]
fn offer_claim() -> u32 {
    0
}

fn claim(nickname: String) -> Result<Claim, Error> {
    Claim::new("nickname", Value::Text(nickname))
}
