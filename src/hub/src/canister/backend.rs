//! The endpoints for apps' backends and for the mailer.

use super::{
    state::{Reply, caller_acts, caller_reads},
    wire::{decode, encode},
};
use crate::{
    claim::{email_check, offer},
    consent::manage,
    notice::delivery,
};
use attribute_hub_types::api::*;
use candid::candid_method;
use ic_cdk::{query, update};

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn offer_claim(arg: Offer) -> Reply<()> {
    caller_acts(|hub, issuer| offer::offer(hub, issuer, arg))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn withdraw_claim(arg: WithdrawClaim) -> Reply<()> {
    caller_acts(|hub, issuer| offer::withdraw(hub, issuer, arg))
}

#[query(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(query)]
fn list_standing_keys(arg: ByUser) -> Reply<Vec<String>> {
    caller_reads(|hub, backend| manage::standing_keys(hub, backend, arg.user))
}

#[query(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(query)]
fn list_notices(arg: ByOrigin) -> Reply<Notices> {
    caller_reads(|hub, backend| delivery::poll(hub, backend, &arg.origin))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn confirm_notices(arg: ConfirmNotices) -> Reply<()> {
    caller_acts(|hub, backend| delivery::confirm_polled(hub, backend, arg))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn take_email_check(arg: TakeEmailCheck) -> Reply<EmailToSend> {
    caller_acts(|hub, mailer| email_check::take(hub, mailer, &arg.ticket))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn settle_email_check(arg: SettleEmailCheck) -> Reply<EmailVerdict> {
    caller_acts(|hub, mailer| email_check::settle(hub, mailer, &arg.ticket, arg.correct))
}
