//! The person's answer to an offered claim.

use super::{
    persona,
    stored::{Author, StoredClaim},
};
use crate::{Result, anchor::Person, consent::follow};
use attribute_hub_types::{
    Level,
    api::{Cause, ClaimStatus, SetClaimActive},
};

pub fn set_active(person: &mut Person, SetClaimActive { id, value, active }: SetClaimActive) -> Result<()> {
    let mut claim = person.stored_claim(id)?;
    let Author::Issuer(offered) = &mut claim.author else { return Err(Cause::NotEditable) };
    if active && claim.value != value {
        return Err(Cause::ValueChanged { key: format!("issuer:{}:{}", offered.issuer, claim.name) });
    }
    offered.status = if active { ClaimStatus::Active } else { ClaimStatus::Inactive };
    let replaced = offered.replaces.take_if(|_| active);
    person.write_claim(&claim);
    if let Some(replaced) = replaced.filter(|old| person.claim(*old, &claim.name).is_some_and(|old| !old.derived)) {
        take_place_of(person, &claim, replaced);
    }
    follow::claims_changed(person, &[id]);
    Ok(())
}

/// An app has corrected a value, and the person agrees: whoever followed the old one gets the new.
fn take_place_of(person: &mut Person, new: &StoredClaim, replaced: u32) {
    let all_moved = follow::redirect(person, |_, _| true, replaced, new.id);
    if person.view(new.clone()).level == Level::Verified {
        persona::replace_default(person, replaced, Some(new.id));
    }
    // An untrusted issuer's claim cannot meet an unscoped key. Where it corrects the person's own
    // statement, activating it restates that, and the value goes on as self-asserted.
    let old = person.stored_claim(replaced).ok().filter(|old| old.is_self_asserted());
    if let Some(old) = old.filter(|_| !all_moved) {
        person.change_claim(&StoredClaim { value: new.value.clone(), issued_at: person.now(), ..old });
    }
}
