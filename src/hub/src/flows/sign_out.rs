//! Leaving: for now, or for good. No rate or budget holds these up, because whoever floods an anchor
//! must not keep its owner from throwing them out.

use super::{access::admit_by, hub::Hub};
use crate::{
    Result,
    identity::{login, method},
    sharing::session,
    store::budget::bill::Errand,
};
use attribute_hub_types::api::{Cause, DeleteAnchor, SignOut};
use candid::Principal;

pub fn sign_out(hub: &mut Hub, caller: Principal, SignOut { everywhere }: SignOut) -> Result<()> {
    let (person, own) = login::open(&mut hub.context, caller)?;
    person.run(|person| {
        admit_by(person, own.method, Errand::Final)?;
        login::end_where(person, |login| everywhere || login.caller == caller);
        if everywhere {
            session::end_where(person, |_| true);
        }
        Ok(())
    })
}

/// `anchor` repeats the caller's number, so that a page left open on another login deletes nothing.
pub fn delete_anchor(hub: &mut Hub, caller: Principal, DeleteAnchor { anchor }: DeleteAnchor) -> Result<()> {
    let (mut person, own) = login::open(&mut hub.context, caller)?;
    if person.number().0 != anchor {
        return Err(Cause::invalid("anchor", "it is not the one that the caller is signed in to"));
    }
    login::check_fresh(&person, caller)?;
    admit_by(&mut person, own.method, Errand::Final)?;
    method::delete_anchor(person);
    Ok(())
}
