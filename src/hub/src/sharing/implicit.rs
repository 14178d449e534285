//! Consent that a 1-click sign-in gives without a screen. It is narrow on purpose.

use super::{
    connection::record::ConnectionRecord,
    grant::{Grant, GrantState},
    request::RequestedKey,
};
use crate::{
    claims::{agreement::Agreement, claim::Claim, known},
    identity::{
        account::{self, Account},
        person::Person,
    },
    store::ids::MethodId,
};
use attribute_hub_types::{Source, names};

const NAMES: [&str; 3] = [names::EMAIL, names::VERIFIED_EMAIL, names::NAME];

/// The grants that a fresh token of `account` stands for, or `None` if any key needs the person.
/// A key that the token does not carry gets no grant, and is simply absent.
pub fn grants(
    person: &Person,
    connection: &ConnectionRecord,
    account: MethodId,
    keys: &[&RequestedKey],
) -> Option<Vec<Grant>> {
    let account = account::get(person, account)?;
    let provider = person.registry().providers.get(&account.provider)?;
    if !provider.implicit_consent || connection.removed_before || person.anchor.always_ask {
        return None;
    }
    let mut grants = Vec::new();
    for requested in keys {
        if !is_covered(requested, &account) || has_spoken(person, connection, requested.key.detail()) {
            return None;
        }
        match stated_by(person, &account, requested.key.name()) {
            Some(claim) if meets_demand(person, requested, &claim) => {
                grants.push(Grant { implicit: true, ..Grant::allowing(requested, &claim, person.now()) });
            }
            None if !requested.required => {}
            _ => return None,
        }
    }
    Some(grants)
}

/// Whether the key is one of the three names, under the account's own provider.
fn is_covered(requested: &RequestedKey, account: &Account) -> bool {
    let key = requested.key.parts();
    let is_own_provider = matches!(&key.source, Some(Source::OpenId(issuer)) if *issuer == account.provider);
    is_own_provider && NAMES.contains(&key.name.as_str())
}

/// Whether the person has ever answered this app about that detail, under whatever key or origin. One who
/// refused `email`, or gave a pen name, must not lose it to a request for the same thing under a scope.
fn has_spoken(person: &Person, connection: &ConnectionRecord, detail: &str) -> bool {
    let is_implicit_yes = |grant: &Grant| grant.implicit && grant.state == GrantState::Allowed;
    let here = !connection.grants.iter().filter(|grant| grant.key.detail() == detail).all(is_implicit_yes);
    here || connection.aliases(person).is_some_and(|(group, _)| group.rules_out_implicit_consent(detail))
}

fn stated_by(person: &Person, account: &Account, name: &str) -> Option<Claim> {
    let statement = account.statement(names::stated(name)).filter(|statement| !statement.is_left_out)?;
    known::get(person, statement.id, name)
}

/// An age is met only by this very token. Whether an older check would do is not for the app to try out.
fn meets_demand(person: &Person, requested: &RequestedKey, claim: &Claim) -> bool {
    let tells_no_time = requested.verified_within.is_none() || claim.issued_at == person.now();
    tells_no_time && requested.is_met_by(person, &Agreement::alone(claim.clone()))
}
