//! Consent that a 1-click sign-in gives without a screen. It is narrow on purpose.

use super::{
    connection::Connection,
    grant::{Grant, State},
    request::{Want, parsed},
};
use crate::{anchor::Person, claim::quality::Agreement};
use attribute_hub_types::{Source, names};

const NAMES: [&str; 3] = [names::EMAIL, names::VERIFIED_EMAIL, names::NAME];

/// The grants that a fresh token of `account` stands for, or `None` if any key needs the person.
/// A key that the token does not carry gets no grant, and is simply absent.
pub fn grants(person: &Person, connection: &Connection, account: u32, wants: &[&Want]) -> Option<Vec<Grant>> {
    let (_, account) = person.accounts().iter().find(|(id, _)| *id == account)?;
    let registry = &person.hub.registry;
    if !registry.provider(&account.provider)?.implicit_consent || connection.removed_before {
        return None;
    }
    let source = Some(Source::OpenId(account.provider.clone()));
    let mut grants = Vec::new();
    for want in wants {
        let key = parsed(&want.key);
        if key.source != source || !NAMES.contains(&key.name.as_str()) || has_spoken(connection, &key.name) {
            return None;
        }
        let stated = account.claims.iter().find(|claim| claim.name == names::stated(&key.name));
        let Some(claim) = stated.and_then(|stated| person.claim(stated.id, &key.name)) else {
            if want.required {
                return None;
            }
            continue;
        };
        if want.has_demand() && !want.is_met_by(Agreement::with(&claim, Vec::new()).assurance(registry, person.now())) {
            return None;
        }
        grants.push(Grant { implicit: true, ..Grant::new(want, Some(&claim), person.now()) });
    }
    Some(grants)
}

/// Whether the person has ever answered this app about that name, under whatever key. One who refused
/// `email`, or gave a pen name, must not lose it to a request for the same thing under a scope.
fn has_spoken(connection: &Connection, name: &str) -> bool {
    connection.grants.iter().any(|grant| {
        let spoken = !grant.implicit || grant.state != State::Allowed;
        spoken && names::stated(&parsed(&grant.key).name) == names::stated(name)
    })
}
