//! An app that reads attributes with their evidence, and offers claims that it signs itself.
//! It is installed once for each role: a shop, a proof-of-residence form, and an age check.
//!
//! The age check is an example. It looks at no document, and signs what it is told.

mod address;
mod age;
mod profile;

use address::Address;
use attribute_hub_verify::{Claim, Notices, Options, Refusal, canister};
use candid::{CandidType, Deserialize, Principal};
use example_shared::{setup, store};
use ic_cdk::api::{msg_caller, time};
use ic_cdk::{init, post_upgrade, query, update};
use profile::{PROFILES, Profile};

#[derive(CandidType, Deserialize, Clone, Copy, PartialEq)]
enum Role {
    Shop,
    Residence,
    AgeCheck,
}

#[derive(CandidType, Deserialize, Default)]
struct Config {
    hub: Option<Principal>,
    origin: Option<String>,
    role: Option<Role>,
}

#[derive(CandidType, Deserialize)]
struct SubmitBirthdate {
    birthdate: String,
    predicates_only: bool,
}

#[derive(CandidType, Deserialize)]
struct WithSignature {
    signature: Vec<u8>,
}

#[derive(CandidType, Deserialize)]
struct ByName {
    name: String,
}

#[update]
async fn nonce() -> Result<Vec<u8>, Refusal> {
    Ok(canister::nonce().await?)
}

#[update]
fn register() -> Result<Profile, Refusal> {
    let mut attributes = canister::verify_sender_info(&Options::new())?;
    canister::verify_evidence(&mut attributes)?;
    let profile = Profile::of(&attributes);
    PROFILES.set(attributes.principal(), &profile);
    Ok(profile)
}

#[query]
fn get_profile() -> Option<Profile> {
    PROFILES.get(msg_caller())
}

#[update]
async fn submit_address(address: Address) -> Result<Address, Refusal> {
    let user = user_of(&[Role::Shop, Role::Residence])?;
    let address = address.checked()?;
    canister::prepare_claims(user, vec![Claim::new("address", address.to_value())?]).await?;
    Ok(address)
}

#[update]
async fn submit_birthdate(form: SubmitBirthdate) -> Result<(), Refusal> {
    let user = user_of(&[Role::AgeCheck])?;
    Ok(canister::prepare_claims(user, age::claims(&form.birthdate, form.predicates_only, time())?).await?)
}

#[query]
fn get_signature() -> Result<Vec<u8>, Refusal> {
    Ok(canister::claims_signature(msg_caller())?)
}

#[update]
async fn offer(signed: WithSignature) -> Result<(), Refusal> {
    Ok(canister::offer_prepared(msg_caller(), &signed.signature).await?)
}

#[update]
async fn withdraw(claim: ByName) -> Result<(), Refusal> {
    Ok(canister::withdraw(msg_caller(), &claim.name).await?)
}

#[update]
fn attribute_hub_notify(batch: Notices) -> Result<(), String> {
    let mut cursor = store::cursor();
    let notices = canister::accept_notices(batch, &mut cursor).map_err(|error| error.to_string())?;
    notices.into_iter().for_each(profile::apply);
    store::set_cursor(&cursor);
    Ok(())
}

#[init]
fn init(config: Option<Config>) {
    start(config.unwrap_or_default()).unwrap_or_else(|refusal| ic_cdk::trap(refusal.message));
}

#[post_upgrade]
fn post_upgrade(config: Option<Config>) {
    init(config);
}

#[update]
fn configure(config: Config) -> Result<(), Refusal> {
    setup::require_controller()?;
    start(config)
}

#[query]
fn get_config() -> Config {
    store::config()
}

fn start(change: Config) -> Result<(), Refusal> {
    let old: Config = store::config();
    let hub = change.hub.or(old.hub).or_else(setup::deployed_hub);
    let origin = change.origin.or(old.origin).unwrap_or_else(setup::own_origin);
    if let Some(hub) = hub {
        canister::configure(hub, &origin)?;
    }
    store::set_config(&Config { hub, origin: Some(origin), role: change.role.or(old.role).or(Some(Role::Shop)) });
    Ok(())
}

/// The caller, if this canister has one of the roles. Whether it may offer to them is the hub's check.
fn user_of(roles: &[Role]) -> Result<Principal, Refusal> {
    if !store::config::<Config>().role.is_some_and(|role| roles.contains(&role)) {
        return Err(Refusal::new("WrongRole", "This app does not vouch for that."));
    }
    if msg_caller() == Principal::anonymous() {
        return Err(Refusal::new("NotSignedIn", "Sign in first."));
    }
    Ok(msg_caller())
}

ic_cdk::export_candid!();

#[test]
fn the_did_file_equals_the_code() {
    use candid_parser::utils::{CandidSource::Text, service_equal};
    service_equal(Text(&__export_service()), Text(include_str!("../issuer.did"))).unwrap();
}
