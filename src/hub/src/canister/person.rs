//! The endpoints for a person's claims, personas and data rights.

use super::{
    state::{Reply, caller_acts, login_acts, login_reads},
    wire::{decode, encode},
};
use crate::{
    anchor::{deletion, method},
    claim::{email_check, inbox, own, persona},
    portability::{export, import},
};
use attribute_hub_types::api::*;
use candid::candid_method;
use ic_cdk::{query, update};

#[query(hidden, encode_with = "encode")]
#[candid_method(query)]
fn list_claims() -> Reply<Vec<Claim>> {
    login_reads(|person| Ok(person.claims().into_iter().map(|claim| claim.describe(&person.hub.registry)).collect()))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn set_claim(arg: SetClaim) -> Reply<Claim> {
    login_acts(|person| own::set(person, arg))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn set_claim_active(arg: SetClaimActive) -> Reply<()> {
    login_acts(|person| inbox::set_active(person, arg))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn delete_claim(arg: ById) -> Reply<()> {
    login_acts(|person| own::delete(person, arg.id))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn start_email_check(arg: StartEmailCheck) -> Reply<EmailCheck> {
    login_acts(|person| email_check::start(person, &arg.email))
}

#[query(hidden, encode_with = "encode")]
#[candid_method(query)]
fn list_personas() -> Reply<Vec<Persona>> {
    login_reads(|person| Ok(persona::list(person)))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn set_persona(arg: SetPersona) -> Reply<Persona> {
    login_acts(|person| persona::set(person, arg))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn delete_persona(arg: ById) -> Reply<()> {
    login_acts(|person| persona::delete(person, arg.id))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn set_terms(arg: Terms) -> Reply<()> {
    login_acts(|person| method::set_terms(person, arg))
}

#[query(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(query)]
fn export_data(arg: PageRequest) -> Reply<ExportChunk> {
    login_reads(|person| export::chunk(person, arg.cursor))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn import_data(arg: ImportData) -> Reply<Imported> {
    login_acts(|person| import::import(person, &arg.file))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn delete_anchor(arg: DeleteAnchor) -> Reply<()> {
    caller_acts(|hub, caller| deletion::delete(hub, caller, arg.anchor))
}
