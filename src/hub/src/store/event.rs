//! What a layer has to tell the layers above it.
//!
//! A writer records an event and is done. `flows::dispatch` hands each to those who care, in the same
//! transaction, before the commit.

use super::ids::{AnchorNumber, ClaimId, ConnectionId, MethodId, PersonaId};
use attribute_hub_types::Origin;
use candid::Principal;

pub enum Event {
    /// The operator has changed whose word counts, and for what.
    TrustChanged {
        may_be_less: bool,
    },
    Of(AnchorNumber, AnchorEvent),
}

pub enum AnchorEvent {
    /// Its ways in are gone already, and it can no longer be opened.
    AnchorDeleted,
    /// `by` is the login that removed it.
    MethodRemoved {
        method: MethodId,
        by: Principal,
    },
    /// Any method but the first was added, or one was removed.
    MethodsChanged {
        added: bool,
        label: String,
    },
    /// A login or an app session was ended before its time.
    CallerDismissed(Principal),
    /// Its value, level, status or expiry is another, or its account is gone.
    ClaimChanged(ClaimId),
    ClaimDeleted(ClaimId),
    DefaultChanged {
        persona: PersonaId,
        name: String,
        from: ClaimId,
        to: ClaimId,
    },
    /// The grant for this key no longer allows all that it did.
    GrantNarrowed {
        connection: ConnectionId,
        key: String,
    },
    /// A no at another of the app's origins may have ended grants of this connection.
    SaidNoAtAlias(ConnectionId),
    ConnectionRemoved {
        connection: ConnectionId,
        origin: Origin,
    },
    /// Something will have to be cleared away, or told to a backend, at this time.
    ExpiresAt(u64),
}
