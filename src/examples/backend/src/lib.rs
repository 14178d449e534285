//! An app's backend that registers its users' verified email, and keeps up with the hub's notices.

use attribute_hub_verify::{
    Attributes, CertifiedAttributes, Notice, NoticeEvent, Notices, Options, Refusal, Value, bare_name, canister,
};
use candid::{CandidType, Deserialize, Principal};
use example_shared::setup;
use example_shared::store::{self, PerUser};
use ic_cdk::api::msg_caller;
use ic_cdk::{init, post_upgrade, query, update};

const USERS: PerUser<User> = PerUser::new("user");

#[derive(CandidType, Deserialize, Default)]
struct Config {
    hub: Option<Principal>,
    origin: Option<String>,
}

#[derive(CandidType, Deserialize)]
struct User {
    email: Option<String>,
    name: Option<String>,
    address: Option<Value>,
    signed_at: u64,
}

#[update]
async fn nonce() -> Result<Vec<u8>, Refusal> {
    Ok(canister::nonce().await?)
}

/// The usual route: the network has already checked the signature.
#[update]
fn register() -> Result<User, Refusal> {
    save(&canister::verify_sender_info(&Options::new().require("verified_email"))?)
}

/// Singles are safe here because a record belongs to its principal, and is never found by email.
#[update]
fn register_with(user_key: Vec<u8>, certified: CertifiedAttributes) -> Result<User, Refusal> {
    save(&canister::verify_caller(&user_key, &certified, &Options::new().allow_singles())?)
}

fn save(attributes: &Attributes) -> Result<User, Refusal> {
    let user = User {
        email: Some(attributes.verified_email()?.to_owned()),
        // As a single attribute, a value that the person typed comes under `self:`.
        name: attributes.text("name")?.or(attributes.text("self:name")?).map(str::to_owned),
        address: attributes.get("address")?.or(attributes.get("self:address")?).map(|found| found.value.clone()),
        signed_at: attributes.issued_at(),
    };
    USERS.set(attributes.principal(), &user);
    Ok(user)
}

#[query]
fn greet() -> String {
    match get_user() {
        Some(User { email: Some(email), name: Some(name), .. }) => {
            format!("Hello, {name}! Your verified email is {email}.")
        }
        Some(User { email: Some(email), .. }) => format!("Hello! Your verified email is {email}."),
        _ => "Hello! You have not shared a verified email.".to_owned(),
    }
}

#[query]
fn get_user() -> Option<User> {
    USERS.get(msg_caller())
}

#[update]
fn attribute_hub_notify(batch: Notices) -> Result<(), String> {
    let mut cursor = store::cursor();
    let notices = canister::accept_notices(batch, &mut cursor).map_err(|error| error.to_string())?;
    notices.into_iter().for_each(apply);
    store::set_cursor(&cursor);
    Ok(())
}

fn apply(notice: Notice) {
    // A notice can be late: the user may have registered again since.
    let Some(mut user) = USERS.get(notice.user).filter(|user| user.signed_at <= notice.at) else { return };
    let (key, value) = match notice.event {
        // If you demand a level, a quality or an age at registration, check `Options::admits` here.
        Some(NoticeEvent::Changed { key, value, .. }) => (key, Some(value)),
        Some(NoticeEvent::Lapsed { key } | NoticeEvent::Revoked { key }) => (key, None),
        Some(NoticeEvent::Erase) => return USERS.remove(notice.user),
        _ => return,
    };
    let text = value.as_ref().and_then(Value::as_text).map(str::to_owned);
    match bare_name(&key) {
        "verified_email" => user.email = text,
        "name" | "self:name" => user.name = text,
        "address" | "self:address" => user.address = value,
        _ => return,
    }
    USERS.set(notice.user, &user);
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
    store::set_config(&Config { hub, origin: Some(origin) });
    Ok(())
}

ic_cdk::export_candid!();

#[test]
fn the_did_file_equals_the_code() {
    use candid_parser::utils::{CandidSource::Text, service_equal};
    service_equal(Text(&__export_service()), Text(include_str!("../backend.did"))).unwrap();
}
