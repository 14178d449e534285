//! The values that an app would take if only they were verified again.

use super::request::RequestedKey;
use crate::{
    claims::{agreement::Agreement, claim::Claim, known},
    identity::person::Person,
};
use attribute_hub_types::{
    Source,
    api::{Renewal, RenewedBy},
    names,
};

const SHOWN: usize = 3;

/// The claims to offer for renewal, until `room` bytes are filled. `candidates` are all the values that can
/// meet the key now.
pub fn due(person: &Person, requested: &RequestedKey, candidates: &[Agreement], room: usize) -> Vec<Claim> {
    let name = requested.key.name();
    let exists_only_if_verified = [names::VERIFIED_EMAIL, names::OVER_18, names::OVER_21].contains(&name);
    if !exists_only_if_verified && !requested.demands_verification() {
        return Vec::new();
    }
    let now = person.now();
    let is_stale =
        |claim: &Claim| claim.verified_until <= Some(now) || !requested.is_recent_enough(claim.issued_at, now);
    let mut stale = known::renewable(person, &requested.key.parts());
    stale.retain(is_stale);
    // Of two sources for one value, the one that is quickest to ask comes first.
    stale.sort_by_key(|claim| (!can_sign_in_again(claim), std::cmp::Reverse(claim.issued_at)));

    let mut due: Vec<Claim> = Vec::new();
    for claim in stale {
        let is_this_value = |other: &Claim| other.value.is_same_as(&claim.value);
        let agreeing = candidates.iter().find(|candidate| is_this_value(candidate.strongest()));
        let will_do_already = || agreeing.is_some_and(|candidate| requested.is_met_by(person, candidate));
        let has_room = due.len() < SHOWN && due.iter().map(|shown| shown.value.size()).sum::<usize>() < room;
        if has_room && !due.iter().any(is_this_value) && !will_do_already() {
            due.push(claim);
        }
    }
    due
}

pub fn describe(person: &Person, claim: &Claim) -> Renewal {
    let label = claim.source_label(person.registry()).label;
    let can_mail = person.registry().settings.mailer.is_some() && names::stated(&claim.name) == names::EMAIL;
    let by = match (&claim.source, &claim.offered_by) {
        (_, Some(app)) => Some(RenewedBy::Issuer { app: app.to_string(), label }),
        (Source::OpenId(issuer), _) if can_sign_in_again(claim) => {
            Some(RenewedBy::Provider { issuer: issuer.clone(), name: label })
        }
        _ => can_mail.then_some(RenewedBy::MailedCode),
    };
    Renewal { claim_id: claim.id.0, value: claim.shown_value(person), verified_at: claim.issued_at, by }
}

fn can_sign_in_again(claim: &Claim) -> bool {
    matches!(claim.source, Source::OpenId(_)) && !claim.is_checked_once
}
