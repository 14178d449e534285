//! The endpoints that sign a person in and out, and change their ways to do so.

use super::{
    outcall,
    state::{Reply, caller, caller_acts, change, login_acts, login_reads, read, reply, with_state},
    timer::ensure_salt,
    wire::{decode, encode},
};
use crate::{
    Hub, Result,
    anchor::{self, account, key, login, method, sign_in},
    openid::{refresh, token},
};
use attribute_hub_types::api::*;
use candid::{Principal, candid_method};
use ic_cdk::{api::msg_caller, query, update};

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
async fn sign_in_openid(arg: SignInOpenId) -> Reply<SignedIn> {
    let signed_in = with_current_keys(&arg.id_token, |hub, caller| sign_in::with_token(hub, caller, &arg)).await;
    counted("openid", reply(signed_in))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn sign_in_key(arg: SignInKey) -> Reply<SignedIn> {
    counted("key", caller_acts(|hub, caller| sign_in::with_key(hub, caller, arg)))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
async fn sign_up(arg: SignUp) -> Reply<SignedIn> {
    ensure_salt().await?;
    counted("sign_up", caller_acts(|hub, caller| sign_in::sign_up(hub, caller, arg)))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn sign_out(arg: SignOut) -> Reply<()> {
    caller_acts(|hub, caller| login::sign_out(hub, caller, arg.everywhere))
}

#[query(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(query)]
fn find_passkey(arg: FindPasskey) -> Reply<FoundPasskey> {
    Ok(FoundPasskey { public_key: read(|hub| key::find_passkey(hub, &arg.credential_id))? })
}

#[query(hidden, encode_with = "encode")]
#[candid_method(query)]
fn get_me() -> Reply<Me> {
    login_reads(|person| method::me(person, msg_caller()))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
async fn link_openid(arg: LinkOpenId) -> Reply<Method> {
    let link = |hub: &mut Hub, caller| anchor::act_as(hub, caller, |person| account::link(person, caller, &arg));
    reply(with_current_keys(&arg.id_token, link).await)
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn add_key(arg: NewKey) -> Reply<Method> {
    login_acts(|person| key::add(person, msg_caller(), arg))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn remove_method(arg: ById) -> Reply<()> {
    login_acts(|person| method::remove(person, msg_caller(), arg.id))
}

/// Runs a call that verifies a token, and once more after a refresh if its key is unknown. Nothing
/// is held across the wait: the second run checks everything again.
async fn with_current_keys<T>(id_token: &str, call: impl Fn(&mut Hub, Principal) -> Result<T>) -> Result<T> {
    let caller = caller()?;
    ensure_salt().await?;
    let first = change(|hub| call(hub, caller));
    if !matches!(first, Err(Cause::UnknownSigningKey)) {
        return first;
    }
    let refresh = |hub: &mut Hub| refresh::take_refresh(hub, &token::unverified_provider(&hub.registry, id_token)?);
    let Ok(provider) = change(refresh) else { return first };
    let fetched = outcall::read(&provider).await;
    change(|hub| refresh::record(hub, &provider, fetched)).ok();
    change(|hub| call(hub, caller))
}

fn counted(method: &'static str, reply: Reply<SignedIn>) -> Reply<SignedIn> {
    reply.inspect(|_| with_state(|state| state.counters.signed_in(method)))
}
