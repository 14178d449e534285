//! The endpoints for consent, connections and app sessions.

use super::{
    state::{Reply, caller_acts, caller_reads, login_acts, login_reads, proof},
    wire::{decode, encode},
};
use crate::{
    consent::{self, manage, removal},
    history,
    signing::session,
};
use attribute_hub_types::api::*;
use candid::candid_method;
use ic_cdk::{api::msg_caller, query, update};

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn authorize(arg: Authorize) -> Reply<Outcome> {
    login_acts(|person| consent::authorize::authorize_login(person, msg_caller(), arg.app, arg.consent))
}

#[query(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(query)]
fn get_prompt(arg: GetPrompt) -> Reply<Prompt> {
    login_reads(|person| consent::authorize::get_prompt(person, arg.app))
}

#[query(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(query)]
fn get_signed(arg: Ticket) -> Reply<Signed> {
    let proof = proof();
    login_reads(|person| person.hub.signatures.fetch(person.number, msg_caller(), arg.ticket, person.now(), &proof?))
}

#[query(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(query)]
fn list_connections(arg: PageRequest) -> Reply<ConnectionPage<Connection>> {
    login_reads(|person| manage::list(person, arg.cursor))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn update_connection(arg: UpdateConnection) -> Reply<Connection> {
    login_acts(|person| manage::update(person, arg))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn revoke(arg: Revoke) -> Reply<()> {
    login_acts(|person| manage::revoke(person, arg))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn end_app_sessions(arg: ByOrigin) -> Reply<()> {
    login_acts(|person| manage::end_sessions(person, &arg.origin))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn remove_connection(arg: ByOrigin) -> Reply<()> {
    login_acts(|person| removal::remove(person, &arg.origin))
}

#[query(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(query)]
fn list_removed_connections(arg: PageRequest) -> Reply<ConnectionPage<RemovedConnection>> {
    login_reads(|person| Ok(removal::list(person, arg.cursor)))
}

#[query(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(query)]
fn list_history(arg: PageRequest) -> Reply<HistoryPage> {
    login_reads(|person| Ok(history::list(person, arg.cursor)))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn app_prepare_delegation(arg: AppPrepareDelegation) -> Result<AppPrepared, AppSessionError> {
    caller_acts(|hub, caller| session::prepare_delegation(hub, caller, &arg.session_key)).map_err(for_stock_client)
}

#[query(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(query)]
fn app_get_delegation(arg: AppGetDelegation) -> Result<SignedDelegation, AppSessionError> {
    let proof = proof();
    caller_reads(|hub, caller| session::get_delegation(hub, caller, &arg, &proof?)).map_err(for_stock_client)
}

#[update(hidden, encode_with = "encode")]
#[candid_method(update)]
fn app_revoke_session() -> Result<(), AppSessionError> {
    let revoke = |hub: &mut crate::Hub, caller| {
        session::revoke(hub, caller);
        Ok(())
    };
    caller_acts(revoke).map_err(for_stock_client)
}

fn for_stock_client(error: Error) -> AppSessionError {
    match error.cause {
        Some(Cause::NotSignedIn | Cause::AnonymousCaller) => AppSessionError::NoSuchSession,
        Some(Cause::SignatureGone) => AppSessionError::NoSuchDelegation,
        _ => AppSessionError::InternalCanisterError(error.message),
    }
}
