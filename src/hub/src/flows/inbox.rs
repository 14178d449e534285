//! The person's answer to an offered claim.

use super::{
    access::{act_as, take_back_as},
    hub::Hub,
};
use crate::{
    Result,
    claims::{
        claim::Claim,
        known, own, persona,
        stored::{self, Author},
    },
    identity::person::Person,
    sharing::{
        backlog::{self, Redirect},
        connection::record,
        grant::Grant,
        relation,
    },
    store::{
        ids::{ClaimId, ConnectionId, RelationId},
        value::StoredValue,
    },
};
use attribute_hub_types::{
    Level,
    api::{Cause, ClaimStatus, SetClaimActive},
};
use candid::Principal;
use std::rc::Rc;

pub fn set_active(hub: &mut Hub, caller: Principal, arg: SetClaimActive) -> Result<()> {
    if arg.active {
        act_as(hub, caller, |person| answer(person, arg))
    } else {
        take_back_as(hub, caller, |person| answer(person, arg))
    }
}

fn answer(person: &mut Person, SetClaimActive { id, value, active }: SetClaimActive) -> Result<()> {
    let mut claim = Rc::unwrap_or_clone(known::changeable(person, ClaimId(id))?);
    let Author::Issuer(offered) = &mut claim.author else { return Err(Cause::NotEditable) };
    if active && claim.value != StoredValue::of(&value) {
        return Err(Cause::ValueChanged { key: format!("issuer:{}:{}", offered.issuer, claim.name) });
    }
    offered.status = if active { ClaimStatus::Active } else { ClaimStatus::Inactive };
    let corrected = if active { offered.replaces.take() } else { None };
    let stored = stored::replace(person, claim);

    let corrected = corrected.and_then(|old| known::get(person, old, &stored.name));
    match corrected.filter(|old| !old.derived) {
        Some(old) => take_place_of(person, &Claim::of_stored(person, &stored), old.id),
        None => Ok(()),
    }
}

/// An app has corrected a value, and the person agrees: whoever followed the old one gets the new.
fn take_place_of(person: &mut Person, new: &Claim, old: ClaimId) -> Result<()> {
    let redirect = Redirect::of_correction(person, old, new);
    let is_trusted = new.level == Level::Verified;
    if is_trusted {
        persona::replace_defaults(person, old, new.id);
    }
    // An untrusted issuer's claim cannot meet an unscoped key. Where it corrects the person's own
    // statement, activating it restates that, and the value goes on as self-asserted.
    if let Some(own_claim) = stored::get(person, &new.name, old).filter(|claim| claim.is_self_asserted()) {
        // With too many apps to look through, the issuer's standing says what is likely.
        let strands_a_follower = strands_a_follower(person, &redirect).unwrap_or(!is_trusted);
        if strands_a_follower {
            own::restate(person, &own_claim, new.value.clone(), own_claim.author.clone());
        }
    }
    backlog::add_redirect(person, redirect)
}

/// Whether a grant follows the old claim and cannot move. `None` if one slice is too short to tell.
fn strands_a_follower(person: &Person, redirect: &Redirect) -> Option<bool> {
    let strands = |grants: &[Grant]| grants.iter().any(|grant| redirect.leaves_behind(grant));
    let mut next = ConnectionId(0);
    while let Some((id, connection)) = record::view_from(person, next) {
        if strands(&connection.grants) {
            return Some(true);
        }
        if person.slice_is_used_up() {
            return None;
        }
        next = ConnectionId(id.0 + 1);
    }
    let mut next = RelationId(0);
    while let Some((id, relation)) = relation::view_from(person, next) {
        if strands(&relation.grants) {
            return Some(true);
        }
        if person.slice_is_used_up() {
            return None;
        }
        next = RelationId(id.0 + 1);
    }
    Some(false)
}
