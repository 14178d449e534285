//! A person's own anchor: their ways to sign in, and their terms.

use super::{
    access::{act_as, act_or_take_back_as, take_back_as},
    hub::Hub,
    sign_in::{take_in_account, take_in_unsigned},
};
use crate::{
    Result,
    identity::{
        account, login, method, method_changes,
        person::Person,
        token::{userinfo::Userinfo, verify},
    },
    store::{
        ids::{AnchorNumber, MethodId},
        table::Holder,
    },
};
use attribute_hub_types::api::{ById, Cause, LinkOpenId, Me, Method, NewKey, SetAlwaysAsk, Terms};
use candid::Principal;

pub fn get_me(hub: &mut Hub, caller: Principal) -> Result<Me> {
    let (person, own) = login::open(&mut hub.context, caller)?;
    Ok(Me {
        anchor: person.number().0,
        created_at: person.anchor.created_at,
        login_expires_at: login::expires_at(own),
        fresh_until: login::fresh_until(own),
        methods: method::list(&person),
        terms: person.anchor.terms,
        admin_id: person.admin_id(),
        is_admin: person.is_admin(),
        can_mail_codes: person.registry().settings.mailer.is_some(),
        is_caretaker: Some(person.is_caretaker()),
        always_ask: Some(person.anchor.always_ask),
        method_changes: Some(method_changes::list(&person)),
    })
}

pub fn set_terms(hub: &mut Hub, caller: Principal, terms: Terms) -> Result<()> {
    act_as(hub, caller, |person| {
        person.anchor.terms = terms;
        Ok(())
    })
}

pub fn set_always_ask(hub: &mut Hub, caller: Principal, SetAlwaysAsk { always_ask }: SetAlwaysAsk) -> Result<()> {
    act_or_take_back_as(hub, caller, always_ask, |person| {
        person.anchor.always_ask = always_ask;
        Ok(())
    })
}

pub fn link_account(hub: &mut Hub, caller: Principal, arg: &LinkOpenId, userinfo: Option<&Userinfo>) -> Result<Method> {
    act_as(hub, caller, |person| {
        let token = verify::verify(person.registry(), &arg.id_token, &arg.salt, caller, person.now())?;
        let token = token.with_userinfo(person.registry(), userinfo, person.now());
        let found = account::find(person.store(), &token.profile().issuer, &token.profile().subject);
        let known = found.filter(|(anchor, _)| *anchor == person.number()).map(|(_, id)| id);
        // Renewing an account's claims opens no new way in.
        if known.is_none() {
            login::check_fresh(person, caller)?;
            found.map_or(Ok(()), |(elsewhere, _)| delete_if_bare(person, elsewhere))?;
        }
        login::note_token(person, &token, caller)?;
        let id = take_in_account(person, known, &token)?;
        take_in_unsigned(person, &arg.unsigned_name, &arg.unsigned_name_parts);
        if known.is_none() {
            method::note_added(person, id, caller);
        }
        let account = account::get(person, id).expect("it has just been stored");
        Ok(method::describe_account(person, id, &account))
    })
}

pub fn add_authenticator(hub: &mut Hub, caller: Principal, new: NewKey) -> Result<Method> {
    act_as(hub, caller, |person| {
        login::check_fresh(person, caller)?;
        method::add_authenticator(person, new, caller)
    })
}

pub fn remove(hub: &mut Hub, caller: Principal, ById { id }: ById) -> Result<()> {
    take_back_as(hub, caller, |person| {
        login::check_fresh(person, caller)?;
        method::remove(person, MethodId(id), caller)
    })
}

/// Frees an account for linking, if its anchor holds nothing that would be lost.
fn delete_if_bare(person: &mut Person, anchor: AnchorNumber) -> Result<()> {
    let other = person.visit(anchor).expect("an account goes with its anchor");
    if !method::is_bare(&other) || other.is_admin() || other.is_caretaker() {
        return Err(Cause::MethodInUse);
    }
    method::delete_anchor(other);
    Ok(())
}
