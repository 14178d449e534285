//! What only an export shows of a person. The rest of it is what the panel lists.

use super::{access::read_as, hub::Hub};
use crate::{
    Result,
    claims::{known, persona, stored},
    identity::{account, authenticator, person::Person},
    sharing::session,
};
use attribute_hub_types::api::{self, KeyKind, Persona, SignedAssertion, Terms};
use candid::Principal;

const CLAIMS_PAGE: usize = 50;

pub struct Overview {
    pub exported_at: u64,
    pub hub: Principal,
    pub anchor: u64,
    pub created_at: u64,
    pub terms: Terms,
    pub always_ask: bool,
    pub accounts: Vec<ExportedAccount>,
    pub authenticators: Vec<ExportedAuthenticator>,
    pub personas: Vec<Persona>,
    pub sessions: Vec<ExportedSession>,
}

pub struct ExportedAccount {
    pub id: u32,
    pub issuer: String,
    pub subject: String,
    pub added_at: u64,
}

pub struct ExportedAuthenticator {
    pub id: u32,
    pub kind: KeyKind,
    pub label: String,
    pub public_key: Vec<u8>,
    pub added_at: u64,
}

pub struct ExportedSession {
    pub origin: String,
    pub last_used_at: u64,
    pub expires_at: u64,
}

pub struct ExportedClaim {
    pub claim: api::Claim,
    pub evidence: Option<SignedAssertion>,
}

pub fn overview(hub: &mut Hub, caller: Principal) -> Result<Overview> {
    read_as(hub, caller, |person| {
        Ok(Overview {
            exported_at: person.now(),
            hub: person.hub_id(),
            anchor: person.number().0,
            created_at: person.anchor.created_at,
            terms: person.anchor.terms,
            always_ask: person.anchor.always_ask,
            accounts: accounts(person),
            authenticators: authenticators(person),
            personas: persona::list(person),
            sessions: sessions(person),
        })
    })
}

/// A page of the stated claims with ids from `first` on, and the id that the next page starts at.
pub fn claims(hub: &mut Hub, caller: Principal, first: u64) -> Result<(Vec<ExportedClaim>, Option<u64>)> {
    read_as(hub, caller, |person| {
        let mut remaining = known::stated(person);
        remaining.retain(|claim| u64::from(claim.id.0) >= first);
        remaining.sort_by_key(|claim| claim.id);
        let mut page = Vec::new();
        for claim in remaining {
            let is_full = page.len() == CLAIMS_PAGE || (!page.is_empty() && person.slice_is_used_up());
            if is_full {
                return Ok((page, Some(claim.id.0.into())));
            }
            let evidence = if claim.has_evidence { stored::evidence(person, claim.id) } else { None };
            page.push(ExportedClaim { claim: claim.describe(person), evidence });
        }
        Ok((page, None))
    })
}

fn accounts(person: &Person) -> Vec<ExportedAccount> {
    let mut all = Vec::new();
    for (id, account) in account::all(person) {
        let (issuer, subject) = (account.issuer().to_owned(), account.subject.clone());
        all.push(ExportedAccount { id: id.0, issuer, subject, added_at: account.added_at });
    }
    all
}

fn authenticators(person: &Person) -> Vec<ExportedAuthenticator> {
    let mut all = Vec::new();
    for (id, one) in authenticator::all(person) {
        let (kind, label, public_key) = (one.kind, one.label, one.public_key.into_vec());
        all.push(ExportedAuthenticator { id: id.0, kind, label, public_key, added_at: one.added_at });
    }
    all
}

fn sessions(person: &Person) -> Vec<ExportedSession> {
    let mut all = Vec::new();
    for session in session::live(person) {
        let origin = session.origin.to_string();
        all.push(ExportedSession { origin, last_used_at: session.last_used_at, expires_at: session.expires_at });
    }
    all
}
