//! The person's answer to an offered claim.

use super::{access::act_or_take_back_as, hub::Hub};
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
        connection::{pseudonym::Pseudonym, record},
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
use std::{iter::successors, rc::Rc};

pub fn set_active(hub: &mut Hub, caller: Principal, arg: SetClaimActive) -> Result<()> {
    act_or_take_back_as(hub, caller, !arg.active, |person| answer(person, arg))
}

fn answer(person: &mut Person, SetClaimActive { id, value, active }: SetClaimActive) -> Result<()> {
    let mut claim = Rc::unwrap_or_clone(known::changeable(person, ClaimId(id))?);
    let Author::Issuer(offered) = &mut claim.author else { return Err(Cause::NotEditable) };
    if active && claim.value != StoredValue::of(&value) {
        return Err(Cause::ValueChanged { key: format!("issuer:{}:{}", offered.issuer, claim.name) });
    }
    offered.status = if active { ClaimStatus::Active } else { ClaimStatus::Inactive };
    let corrected = if active { offered.replaces.take() } else { None };
    let app = Pseudonym::at(person, &offered.app).connection;
    let stored = stored::replace(person, claim);

    let corrected = corrected.and_then(|old| known::get(person, old, &stored.name));
    match corrected.filter(|old| !old.derived) {
        Some(old) => take_place_of(person, &Claim::of_stored(person, &stored), old.id, app),
        None => Ok(()),
    }
}

/// An app has corrected a value, and the person agrees: whoever followed the old one gets the new.
fn take_place_of(person: &mut Person, new: &Claim, old: ClaimId, app: ConnectionId) -> Result<()> {
    let redirect = Redirect::of_correction(person, old, new);
    if new.level == Level::Verified {
        persona::replace_defaults(person, old, new.id);
    }
    // An untrusted issuer's claim cannot meet an unscoped key. Where it corrects the person's own
    // statement, activating it restates that, and the value goes on as self-asserted.
    if let Some(own_claim) = stored::get(person, &new.name, old).filter(|claim| claim.is_self_asserted())
        && strands_a_follower(person, &redirect, app)
    {
        own::restate(person, &own_claim, new.value.clone(), own_claim.author.clone());
    }
    backlog::add_redirect(person, redirect)
}

/// Whether a grant follows the old claim and cannot move. It looks at the correcting app first, and at
/// others for one slice. What the person typed is not overwritten on a guess about the rest.
fn strands_a_follower(person: &Person, redirect: &Redirect, app: ConnectionId) -> bool {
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
    of_the_app.into_iter().chain(within_the_slice).flatten().any(|grant| redirect.leaves_behind(&grant))
}
