//! The claims that do not come from an account: the person's own, the mailer's and the issuers'.

use crate::{
    Result,
    identity::person::Person,
    store::{
        codec::is_default,
        event::AnchorEvent,
        ids::{ClaimId, id_of_name},
        limits,
        path::Kind,
        shared_table::SharedTable,
        table::Table,
        value::StoredValue,
    },
};
use attribute_hub_types::{
    Origin,
    api::{ClaimStatus, SignedAssertion},
};
use candid::Principal;
use serde::{Deserialize, Serialize};
use std::rc::Rc;

/// Numbered by [`position`].
const CLAIMS: SharedTable<u64, StoredClaim> = SharedTable::new(Kind::Claim);
/// An issuer's signed assertion is a record of its own, because it is large and seldom read.
const EVIDENCE: Table<ClaimId, SignedAssertion> = Table::new(Kind::Evidence);

#[derive(Serialize, Deserialize, Clone)]
pub struct StoredClaim {
    pub id: ClaimId,
    pub name: String,
    pub value: StoredValue,
    pub issued_at: u64,
    pub author: Author,
    /// A helper typed it for one grant, and the person has picked it nowhere else.
    #[serde(default, skip_serializing_if = "is_default")]
    pub is_helpers_alone: bool,
}

#[derive(Serialize, Deserialize, Clone, PartialEq)]
pub enum Author {
    Person,
    /// Typed for the person by a helper. It counts as self-asserted.
    Helper,
    Mailer(Principal),
    Issuer(Offered),
}

#[derive(Serialize, Deserialize, Clone, PartialEq)]
pub struct Offered {
    pub issuer: Principal,
    pub app: Origin,
    pub status: ClaimStatus,
    pub expires_at: Option<u64>,
    pub has_evidence: bool,
    /// The claim whose value the app held when it offered this one.
    pub replaces: Option<ClaimId>,
    #[serde(default, skip_serializing_if = "is_default")]
    pub replaced: Option<Replaced>,
}

/// What accepting a correction did, so that the person can go back.
#[derive(Serialize, Deserialize, Clone, Copy, PartialEq)]
pub struct Replaced {
    pub claim: ClaimId,
    /// The self-asserted claim that was made for followers which the issuer's own cannot answer.
    pub copy: Option<ClaimId>,
}

impl StoredClaim {
    pub fn offered(&self) -> Option<&Offered> {
        match &self.author {
            Author::Issuer(offered) => Some(offered),
            _ => None,
        }
    }

    pub fn is_offered_through(&self, app: &Origin) -> bool {
        self.offered().is_some_and(|offered| offered.app == *app)
    }

    pub fn is_offered_by(&self, issuer: Principal) -> bool {
        self.offered().is_some_and(|offered| offered.issuer == issuer)
    }

    pub fn is_self_asserted(&self) -> bool {
        matches!(self.author, Author::Person | Author::Helper)
    }
}

pub fn all(person: &Person) -> Vec<Rc<StoredClaim>> {
    CLAIMS.all(person).into_iter().map(|(_, claim)| claim).collect()
}

pub fn named(person: &Person, name: &str) -> Vec<Rc<StoredClaim>> {
    let first = position(name, ClaimId(0));
    let neighbours = CLAIMS.range(person, first..=first + u64::from(u32::MAX));
    neighbours.into_iter().map(|(_, claim)| claim).filter(|claim| claim.name == name).collect()
}

pub fn get(person: &Person, name: &str, id: ClaimId) -> Option<Rc<StoredClaim>> {
    CLAIMS.get(person, position(name, id))
}

/// Slower than `get`, for a caller that does not know the name.
pub fn find(person: &Person, id: ClaimId) -> Option<Rc<StoredClaim>> {
    let position = CLAIMS.ids(person, usize::MAX).into_iter().find(|position| *position as u32 == id.0)?;
    CLAIMS.get(person, position)
}

pub fn add(person: &mut Person, name: &str, value: StoredValue, author: Author) -> Result<Rc<StoredClaim>> {
    add_as_of(person, name, value, author, person.now())
}

pub fn add_as_of(
    person: &mut Person,
    name: &str,
    value: StoredValue,
    author: Author,
    issued_at: u64,
) -> Result<Rc<StoredClaim>> {
    check_room(person, name, &author)?;
    let claim = StoredClaim {
        id: person.next_id(),
        name: name.to_owned(),
        value,
        issued_at,
        is_helpers_alone: author == Author::Helper,
        author,
    };
    Ok(put(person, claim))
}

/// Stores a claim in place of the one with its id.
pub fn replace(person: &mut Person, claim: StoredClaim) -> Rc<StoredClaim> {
    person.record(AnchorEvent::ClaimChanged(claim.id));
    put(person, claim)
}

pub fn delete(person: &mut Person, claim: &StoredClaim) {
    CLAIMS.remove(person, position(&claim.name, claim.id));
    if claim.offered().is_some() {
        EVIDENCE.remove(person, claim.id);
    }
    person.record(AnchorEvent::ClaimDeleted(claim.id));
}

/// The person has picked this claim themselves, so a helper's next edit must leave it alone.
pub fn note_picked(person: &mut Person, name: &str, id: ClaimId) {
    if let Some(claim) = get(person, name, id).filter(|claim| claim.is_helpers_alone) {
        put(person, StoredClaim { is_helpers_alone: false, ..Rc::unwrap_or_clone(claim) });
    }
}

pub fn evidence(person: &Person, claim: ClaimId) -> Option<SignedAssertion> {
    EVIDENCE.get(person, claim)
}

pub fn set_evidence(person: &mut Person, claim: ClaimId, evidence: Option<&SignedAssertion>) {
    match evidence {
        Some(signed) => EVIDENCE.put(person, claim, signed),
        None => EVIDENCE.remove(person, claim),
    }
}

/// Issuers have a share of their own, so that they cannot use up the person's.
fn check_room(person: &Person, name: &str, author: &Author) -> Result<()> {
    let mut peers = all(person);
    let (of_all_names, of_this_name) = match author {
        Author::Issuer(offered) => {
            // Counted by app, or an app would get a new quota by naming a new backend.
            let of_app = peers.iter().filter(|peer| peer.is_offered_through(&offered.app));
            limits::CLAIMS_OF_AN_ISSUER.check(of_app.count() + 1)?;
            peers.retain(|peer| peer.offered().is_some());
            (limits::OFFERED_CLAIMS, limits::OFFERED_CLAIMS_OF_A_NAME)
        }
        _ => {
            peers.retain(|peer| peer.offered().is_none());
            (limits::OWN_CLAIMS, limits::OWN_CLAIMS_OF_A_NAME)
        }
    };
    of_all_names.check(peers.len() + 1)?;
    of_this_name.check(peers.iter().filter(|peer| peer.name == name).count() + 1)
}

fn put(person: &mut Person, claim: StoredClaim) -> Rc<StoredClaim> {
    CLAIMS.put(person, position(&claim.name, claim.id), claim)
}

/// The claims of one name lie side by side.
fn position(name: &str, id: ClaimId) -> u64 {
    id_of_name(name) << 32 | u64::from(id.0)
}
