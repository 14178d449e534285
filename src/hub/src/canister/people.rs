//! The endpoints for helpers and for sharing between people.

use super::{
    state::{Reply, login_acts, login_reads},
    wire::{decode, encode},
};
use crate::relation::{self, access, invitation};
use attribute_hub_types::api::*;
use candid::candid_method;
use ic_cdk::{query, update};

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn create_invitation(arg: CreateInvitation) -> Reply<InvitationLink> {
    login_acts(|person| invitation::create(person, arg))
}

#[query(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(query)]
fn get_invitation(arg: GetInvitation) -> Reply<Invitation> {
    login_reads(|person| invitation::describe(person, &arg.secret))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn answer_invitation(arg: AnswerInvitation) -> Reply<()> {
    login_acts(|person| invitation::answer(person, arg))
}

#[query(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(query)]
fn list_relations(arg: PageRequest) -> Reply<RelationPage> {
    login_reads(|person| Ok(relation::list(person, arg.cursor)))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn open_relation(arg: ById) -> Reply<Vec<SharedValue>> {
    login_acts(|person| access::open(person, arg.id))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn update_relation(arg: UpdateRelation) -> Reply<()> {
    login_acts(|person| access::update(person, arg))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn edit_as_helper(arg: EditAsHelper) -> Reply<()> {
    login_acts(|person| access::edit(person, arg))
}

#[update(hidden, decode_with = "decode", encode_with = "encode")]
#[candid_method(update)]
fn end_relation(arg: ById) -> Reply<()> {
    login_acts(|person| relation::end(person, arg.id))
}
