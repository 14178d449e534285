//! Who a person is at one origin. It follows from the salt, so it outlasts the connection.

use crate::{
    identity::person::Person,
    store::ids::{ConnectionId, short_id},
};
use attribute_hub_types::{
    Origin,
    signed::{Hash, canister_public_key},
};
use candid::Principal;

pub struct Pseudonym {
    pub connection: ConnectionId,
    pub seed: Hash,
    pub public_key: Vec<u8>,
}

impl Pseudonym {
    /// `origin` must be canonical.
    pub fn at(person: &Person, origin: &Origin) -> Self {
        let seed = person.app_seed(origin);
        // The top byte stays free for the export's cursor.
        let connection = ConnectionId(short_id(&seed) >> 8);
        Self { connection, seed, public_key: canister_public_key(person.hub_id(), &seed) }
    }

    /// The principal that the app knows the person by.
    pub fn user(&self) -> Principal {
        Principal::self_authenticating(&self.public_key)
    }
}
