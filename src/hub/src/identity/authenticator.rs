//! A passkey or a recovery phrase. The IC checks its signatures; the hub knows it by its principal.

use super::person::Person;
use crate::{
    Result,
    registry::text,
    store::{
        ids::{AnchorNumber, MethodId},
        limits,
        path::{Kind, Lookup},
        table::Table,
        transaction::Store,
    },
};
use attribute_hub_types::{
    api::{Cause, KeyKind, Method, MethodKind, NewKey},
    signed::signing_canister,
};
use candid::Principal;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

const AUTHENTICATORS: Table<MethodId, Authenticator> = Table::new(Kind::Authenticator);

#[derive(Serialize, Deserialize)]
pub struct Authenticator {
    pub public_key: ByteBuf,
    pub label: String,
    pub kind: KeyKind,
    pub added_at: u64,
}

/// The authenticator that calls as `principal`.
pub fn find(store: &Store, principal: Principal) -> Option<(AnchorNumber, MethodId)> {
    AUTHENTICATORS.find(store, Lookup::principal(principal))
}

pub fn public_key_of_passkey(store: &Store, credential_id: &[u8]) -> Result<ByteBuf> {
    limits::CREDENTIAL_BYTES.check(credential_id.len())?;
    let (anchor, id) = AUTHENTICATORS.find(store, Lookup::credential(credential_id)).ok_or(Cause::UnknownMethod)?;
    Ok(AUTHENTICATORS.get_at(store, anchor, id).ok_or(Cause::UnknownMethod)?.public_key)
}

pub fn all(person: &Person) -> Vec<(MethodId, Authenticator)> {
    AUTHENTICATORS.all(person)
}

pub(super) fn get(person: &Person, id: MethodId) -> Option<Authenticator> {
    AUTHENTICATORS.get(person, id)
}

pub(super) fn count(person: &Person) -> usize {
    AUTHENTICATORS.count(person)
}

pub(super) fn add(person: &mut Person, new: &Authenticator) -> Result<MethodId> {
    limits::AUTHENTICATORS.check(count(person) + 1)?;
    let id = person.next_id();
    AUTHENTICATORS.put(person, id, new);
    for lookup in new.lookups() {
        AUTHENTICATORS.link(person, lookup, id);
    }
    Ok(id)
}

pub(super) fn remove(person: &mut Person, id: MethodId, authenticator: &Authenticator) {
    AUTHENTICATORS.remove(person, id);
    for lookup in authenticator.lookups() {
        AUTHENTICATORS.unlink(person, lookup);
    }
}

/// A public key that is to sign a person in. One that the hub itself signs under belongs to an app.
pub fn check_public_key(hub_id: Principal, field: &str, public_key: &[u8]) -> Result<()> {
    check_der(field, public_key)?;
    if signing_canister(public_key) == Some(hub_id) { Err(Cause::AppCaller) } else { Ok(()) }
}

/// Catches a raw public key where DER is due. The IC judges the rest when the key is used.
pub fn check_der(field: &str, public_key: &[u8]) -> Result<()> {
    limits::PUBLIC_KEY_BYTES.check(public_key.len())?;
    let (length, content) = match public_key {
        [0x30, length @ 0..=0x7f, content @ ..] | [0x30, 0x81, length, content @ ..] => (usize::from(*length), content),
        [0x30, 0x82, high, low, content @ ..] => (usize::from(u16::from_be_bytes([*high, *low])), content),
        _ => (0, public_key),
    };
    if length > 0 && length == content.len() {
        Ok(())
    } else {
        Err(Cause::invalid(field, "it is no DER-encoded public key"))
    }
}

impl Authenticator {
    pub(super) fn checked(person: &Person, new: NewKey) -> Result<Self> {
        check_public_key(person.hub_id(), "public_key", &new.public_key)?;
        if let KeyKind::Passkey { credential_id } = &new.kind {
            limits::CREDENTIAL_BYTES.check(credential_id.len())?;
            if credential_id.is_empty() {
                return Err(Cause::invalid("credential_id", "it is empty"));
            }
        }
        let label = text::label("label", &new.label)?;
        Ok(Self { public_key: new.public_key, label, kind: new.kind, added_at: person.now() })
    }

    pub(super) fn principal(&self) -> Principal {
        Principal::self_authenticating(&self.public_key)
    }

    /// Whether its principal or its credential id is known already, as anyone's anything.
    pub(super) fn is_taken(&self, store: &Store) -> bool {
        self.lookups().any(|lookup| store.is_indexed(lookup))
    }

    pub(super) fn describe(self, id: MethodId) -> Method {
        let kind = match self.kind {
            KeyKind::Passkey { credential_id } => MethodKind::Passkey { credential_id },
            KeyKind::RecoveryPhrase => MethodKind::RecoveryPhrase,
        };
        Method { id: id.0, label: self.label, added_at: self.added_at, kind: Some(kind) }
    }

    fn lookups(&self) -> impl Iterator<Item = Lookup> {
        let credential = match &self.kind {
            KeyKind::Passkey { credential_id } => Some(Lookup::credential(credential_id)),
            KeyKind::RecoveryPhrase => None,
        };
        credential.into_iter().chain([Lookup::principal(self.principal())])
    }
}
