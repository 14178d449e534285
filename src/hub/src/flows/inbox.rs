//! The person's answer to an offered claim.

use super::{
    access::{act_as, act_or_take_back_as},
    hub::Hub,
};
use crate::{
    Result,
    claims::{
        claim::Claim,
        known, own, persona,
        stored::{self, Author, Offered, Replaced, StoredClaim},
    },
    identity::person::Person,
    sharing::{
        backlog::{self, Redirect},
        connection::{pseudonym::Pseudonym, record},
        history::{self, Entry},
        relation,
    },
    store::{
        event::AnchorEvent,
        ids::{ClaimId, ConnectionId, RelationId},
        value::StoredValue,
    },
};
use attribute_hub_types::{
    Source,
    api::{Action, ById, Cause, ClaimStatus, SetClaimActive},
};
use candid::Principal;
use std::{iter::successors, rc::Rc};

pub fn set_active(
    hub: &mut Hub,
    caller: Principal,
    SetClaimActive { id, value, active }: SetClaimActive,
) -> Result<()> {
    act_or_take_back_as(hub, caller, !active, |person| {
        let (claim, mut offered) = offered_claim(person, ClaimId(id))?;
        if active && claim.value != StoredValue::of(&value) {
            return Err(Cause::ValueChanged { key: format!("issuer:{}:{}", offered.issuer, claim.name) });
        }
        offered.status = if active { ClaimStatus::Active } else { ClaimStatus::Inactive };
        let corrected = offered.replaces.take_if(|_| active).and_then(|old| known::get(person, old, &claim.name));
        if let Some(old) = corrected.filter(|old| !old.derived) {
            let new = Claim::of_stored(person, &with_answer(&claim, offered.clone()));
            let app = Pseudonym::at(person, &offered.app).connection;
            offered.replaced = Some(take_place_of(person, &new, &old, app)?);
        }
        stored::replace(person, with_answer(&claim, offered));
        Ok(())
    })
}

/// The offer stays in the inbox, and can be accepted again.
pub fn undo_correction(hub: &mut Hub, caller: Principal, ById { id }: ById) -> Result<()> {
    act_as(hub, caller, |person| {
        let (claim, offered) = offered_claim(person, ClaimId(id))?;
        let gone = || Cause::not_found("value to go back to");
        let replaced = offered.replaced.ok_or_else(gone)?;
        let old = known::get(person, replaced.claim, &claim.name).ok_or_else(gone)?;
        move_followers(person, claim.id, &old)?;
        // A copy that the person has edited since is their own word.
        let copy = replaced.copy.and_then(|copy| stored::get(person, &claim.name, copy));
        if let Some(copy) = copy.filter(|copy| copy.value == claim.value) {
            move_followers(person, copy.id, &old)?;
            stored::delete(person, &copy);
        }
        let mut entry = Entry::at_app(&offered.app);
        entry.add(Action::CorrectionUndone, &claim.name);
        history::record(person, entry);
        let offered = Offered { status: ClaimStatus::Inactive, replaces: Some(old.id), replaced: None, ..offered };
        stored::replace(person, with_answer(&claim, offered));
        Ok(())
    })
}

fn offered_claim(person: &Person, id: ClaimId) -> Result<(Rc<StoredClaim>, Offered)> {
    let claim = known::changeable(person, id)?;
    let offered = claim.offered().ok_or(Cause::NotEditable)?.clone();
    Ok((claim, offered))
}

fn with_answer(claim: &StoredClaim, offered: Offered) -> StoredClaim {
    StoredClaim { author: Author::Issuer(offered), ..claim.clone() }
}

/// An app has corrected a value, and the person agrees: whoever followed the old one gets the new. The old
/// claim stays as it is.
fn take_place_of(person: &mut Person, new: &Claim, old: &Claim, app: ConnectionId) -> Result<Replaced> {
    if new.is_trusted() {
        persona::replace_defaults(person, old.id, new.id);
    }
    let redirect = Redirect::of_correction(person, old.id, new);
    // An untrusted issuer's claim cannot meet an unscoped key. Where it corrects the person's own
    // statement, they adopt the value, and it goes on as self-asserted.
    let is_own_word = old.source == Source::Person && old.status == ClaimStatus::Active;
    let needs_a_copy = is_own_word && strands_a_follower(person, &redirect, app).unwrap_or(!new.is_trusted());
    backlog::add_redirect(person, redirect)?;
    // What has been prepared of the old value is not to be fetched any more.
    person.record(AnchorEvent::ClaimChanged(old.id));
    if !needs_a_copy {
        return Ok(Replaced { claim: old.id, copy: None });
    }
    let adopted = own::assert(person, &new.name, &new.value.to_value())?;
    let copy = Claim::of_stored(person, &adopted.claim);
    move_followers(person, old.id, &copy)?;
    Ok(Replaced { claim: old.id, copy: adopted.is_new.then_some(copy.id) })
}

fn move_followers(person: &mut Person, from: ClaimId, to: &Claim) -> Result<()> {
    persona::replace_defaults(person, from, to.id);
    let redirect = Redirect::of_correction(person, from, to);
    backlog::add_redirect(person, redirect)
}

/// Whether a grant follows the old claim and cannot move. It looks at the correcting app first.
/// `None` if one slice is too short to tell.
fn strands_a_follower(person: &Person, redirect: &Redirect, app: ConnectionId) -> Option<bool> {
    let of_the_app = record::view(person, app).map(|connection| connection.grants);
    let connections = successors(record::view_from(person, ConnectionId(0)), |(id, _)| {
        record::view_from(person, ConnectionId(id.0 + 1))
    });
    let relations = successors(relation::view_from(person, RelationId(0)), |(id, _)| {
        relation::view_from(person, RelationId(id.0 + 1))
    });
    let of_connections = connections.map(|(_, connection)| connection.grants);
    let of_others = of_connections.chain(relations.map(|(_, relation)| relation.grants));
    let within_the_slice = of_others.take_while(|_| !person.slice_is_used_up());
    let has_found =
        of_the_app.into_iter().chain(within_the_slice).flatten().any(|grant| redirect.leaves_behind(&grant));
    (has_found || !person.slice_is_used_up()).then_some(has_found)
}
