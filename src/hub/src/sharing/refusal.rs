//! A no is about the detail, not the key: it ends every earlier yes to that detail.
//!
//! The call that takes a no does that at once for its own connection or relation. Whoever reads grants
//! does it too, for a no at another of the app's origins and for what version 0.1.0 stored.

use super::{
    grant::{self, Grant},
    request::FullKey,
};

/// The keys of the yeses in `grants` that the noes among `answers` end. A yes on the same screen stands.
pub fn ended_by(answers: &[Grant], grants: &[Grant]) -> Vec<FullKey> {
    let earlier = grants.iter().filter(|grant| grant.has_shared() && grant::find(answers, &grant.key).is_none());
    earlier.filter(|yes| latest_no(answers, &yes.key).is_some()).map(|yes| yes.key.clone()).collect()
}

/// When the person last said no to this key's detail.
pub fn latest_no(grants: &[Grant], key: &FullKey) -> Option<u64> {
    let noes = grants.iter().filter(|grant| grant.is_no() && grant.key.detail() == key.detail());
    noes.map(|no| no.decided_at).max()
}

/// Each yes that a later no has outranked, by its position, with the time of that no. `elsewhere` gives
/// the time of the latest no to a detail at the app's other origins.
pub fn outranked(grants: &[Grant], elsewhere: impl Fn(&str) -> Option<u64>) -> Vec<(usize, u64)> {
    let time_of_no = |yes: &Grant| {
        let here = latest_no(grants, &yes.key).filter(|time| *time > yes.decided_at);
        here.or_else(|| elsewhere(yes.key.detail()).filter(|time| *time >= yes.decided_at))
    };
    let yeses = grants.iter().enumerate().filter(|(_, grant)| grant.has_shared());
    yeses.filter_map(|(position, yes)| Some((position, time_of_no(yes)?))).collect()
}

/// Revokes those, and gives their keys.
pub fn end_outranked(grants: &mut [Grant], elsewhere: impl Fn(&str) -> Option<u64>) -> Vec<FullKey> {
    let mut ended = Vec::new();
    for (position, time) in outranked(grants, elsewhere) {
        grants[position] = grants[position].revoked(time);
        ended.push(grants[position].key.clone());
    }
    ended
}
