//! The salt, and all that is derived from it.

use crate::store::{ids::short_id, path::Kind, schedule::Job, table::HubTable, transaction::Store};
use attribute_hub_types::signed::Hash;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteArray;
use sha2::{Digest, Sha256};

const SALT: HubTable<(), Salt> = HubTable::new(Kind::Salt);

/// Made once and never changed: every principal depends on it. It has no `Debug`.
#[derive(Serialize, Deserialize, Clone)]
pub struct Salt(ByteArray<32>);

pub(super) fn load(store: &Store) -> Option<Salt> {
    SALT.get(store, ())
}

/// Sets the salt, unless there is one.
pub fn set_once(salt: &mut Option<Salt>, store: &mut Store, random: [u8; 32]) {
    SALT.put(store, (), salt.get_or_insert(Salt(random.into())));
    store.schedule.finish(Job::Salt, None);
}

impl Salt {
    /// A number that nobody can aim at, or trace to its parts.
    pub fn tag(&self, purpose: &str, parts: &[&[u8]]) -> u64 {
        short_id(&self.derive(purpose, parts))
    }

    /// Bytes that nobody can compute without the salt. A `purpose` that is no decimal number keeps
    /// them apart from every app's seed.
    pub fn derive(&self, purpose: &str, parts: &[&[u8]]) -> Hash {
        let mut hasher = Sha256::new();
        for part in [self.0.as_slice(), purpose.as_bytes()].iter().chain(parts) {
            hasher.update([u8::try_from(part.len()).expect("every part is bounded to 255 bytes")]);
            hasher.update(part);
        }
        hasher.finalize().into()
    }
}
