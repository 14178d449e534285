//! One type for each kind of id, so that none can be passed for another. Each is stored as its number.

use attribute_hub_types::signed::{Hash, sha256};
use serde::{Deserialize, Serialize};

/// What a table's records are numbered by.
pub trait RecordId: Copy {
    fn from_number(number: u64) -> Self;
    fn number(self) -> u64;
}

/// An id that is drawn from its anchor's one counter, and so is never used twice there.
pub trait CountedId: RecordId {}

macro_rules! ids {
    ($($(#[$doc:meta])* $name:ident($number:ty) $(: $marker:ident)?;)*) => {$(
        $(#[$doc])*
        #[derive(Serialize, Deserialize, Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
        #[serde(transparent)]
        pub struct $name(pub $number);

        impl RecordId for $name {
            fn from_number(number: u64) -> Self {
                Self(number as $number)
            }

            fn number(self) -> u64 {
                self.0.into()
            }
        }

        $(impl $marker for $name {})?
    )*};
}

ids! {
    /// One person. Number 0 holds the hub's own counters.
    AnchorNumber(u64);
    /// A way to sign in: an account or an authenticator.
    MethodId(u32): CountedId;
    ClaimId(u32): CountedId;
    PersonaId(u32): CountedId;
    SessionId(u32): CountedId;
    RelationId(u32): CountedId;
    EmailCheckId(u32): CountedId;
    /// A later redirect has a higher id.
    RedirectId(u32): CountedId;
    /// Follows from the anchor and the origin, so it outlasts the connection.
    ConnectionId(u64);
    /// One backend at one origin.
    FeedId(u64);
    ProviderId(u64);
    /// The same each time that one ID token is presented.
    TokenId(u64);
    /// Whose budget something counts against. It is salted, and so names no anchor.
    PayerId(u64);
}

/// For a table that works out its own numbers.
impl RecordId for u64 {
    fn from_number(number: u64) -> Self {
        number
    }

    fn number(self) -> u64 {
        self
    }
}

/// For a table with one record.
impl RecordId for () {
    fn from_number(_: u64) {}

    fn number(self) -> u64 {
        0
    }
}

/// The first bytes of a hash, as a number.
pub fn short_id(hash: &Hash) -> u64 {
    u64::from_be_bytes(*hash.first_chunk().expect("a hash has 32 bytes"))
}

/// The number under which a named thing is stored.
pub fn id_of_name(name: impl AsRef<[u8]>) -> u64 {
    short_id(&sha256(name.as_ref()))
}
