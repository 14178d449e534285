//! The salt, and all that is derived from it.

use attribute_hub_types::{Origin, signed::Hash};
use serde::{Deserialize, Serialize};
use serde_bytes::ByteArray;
use sha2::{Digest, Sha256};

/// Made once and never changed: every principal depends on it. It has no `Debug`.
#[derive(Serialize, Deserialize, Clone)]
pub struct Salt(ByteArray<32>);

impl Salt {
    pub fn new(random: [u8; 32]) -> Self {
        Self(random.into())
    }

    /// The seed of a person's key at an app, as Internet Identity derives it.
    pub fn app_seed(&self, anchor: u64, origin: &Origin) -> Hash {
        self.derive(&anchor.to_string(), &[origin.as_str().as_bytes()])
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

/// The first bytes of a hash, as an id.
pub fn short_id(hash: &Hash) -> u64 {
    u64::from_be_bytes(*hash.first_chunk().expect("a hash has 32 bytes"))
}
