//! A passkey or a recovery phrase. The IC checks its signatures; the hub knows it by its principal.

use super::{Person, login};
use crate::{
    Hub, Result, limits,
    storage::{Kind, Lookup, Record},
    text,
};
use attribute_hub_types::{
    api::{Cause, KeyKind, Method, MethodKind, NewKey},
    signed::signing_canister,
};
use candid::Principal;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;

#[derive(Serialize, Deserialize)]
pub struct Key {
    pub public_key: ByteBuf,
    pub label: String,
    pub kind: KeyKind,
    pub added_at: u64,
}

pub fn add(person: &mut Person, caller: Principal, new: NewKey) -> Result<Method> {
    person.check_fresh(caller)?;
    store(person, caller, new)
}

/// `caller` is the login that adds it, or is about to become one.
pub(super) fn store(person: &mut Person, caller: Principal, new: NewKey) -> Result<Method> {
    check_public_key(person.hub, "public_key", &new.public_key)?;
    if let KeyKind::Passkey { credential_id } = &new.kind {
        limits::CREDENTIAL_BYTES.check(credential_id.len())?;
        if credential_id.is_empty() {
            return Err(Cause::invalid("credential_id", "it is empty"));
        }
    }
    let key = Key {
        label: text::label("label", &new.label)?,
        public_key: new.public_key,
        kind: new.kind,
        added_at: person.now(),
    };
    let principal = Principal::self_authenticating(&key.public_key);
    let is_indexed = key.lookups().any(|lookup| person.hub.store.index.get(&lookup).is_some());
    if is_indexed || principal == caller || login::is_login(person.hub, principal) {
        return Err(Cause::MethodInUse);
    }
    let mut others: Vec<(u32, Key)> = person.read_numbered();
    if key.kind == KeyKind::RecoveryPhrase {
        for (id, old) in others.extract_if(.., |(_, old)| old.kind == KeyKind::RecoveryPhrase) {
            person.erase_key(id, &old);
            person.end_logins_of(id, Some(caller));
        }
    }
    limits::KEYS.check(others.len() + 1)?;
    let id = person.next_id();
    person.write(id, &key);
    key.lookups().for_each(|lookup| person.index::<Key>(lookup, id));
    Ok(key.describe(id))
}

pub fn find_passkey(hub: &Hub, credential_id: &[u8]) -> Result<ByteBuf> {
    limits::CREDENTIAL_BYTES.check(credential_id.len())?;
    let found = hub.store.index.get(&Lookup::credential(credential_id));
    let key: Option<Key> = found.and_then(|key| hub.store.records.read(key.anchor, key.id));
    key.map(|key| key.public_key).ok_or(Cause::UnknownMethod)
}

/// A key that is to sign a person in. One that the hub itself signs under belongs to an app.
pub(super) fn check_public_key(hub: &Hub, field: &str, public_key: &[u8]) -> Result<()> {
    check_der(field, public_key)?;
    if signing_canister(public_key) == Some(hub.id) { Err(Cause::AppCaller) } else { Ok(()) }
}

/// Catches a raw key where DER is due. The IC judges the rest when the key is used.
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

impl Key {
    pub(super) fn describe(self, id: u32) -> Method {
        let kind = match self.kind {
            KeyKind::Passkey { credential_id } => MethodKind::Passkey { credential_id },
            KeyKind::RecoveryPhrase => MethodKind::RecoveryPhrase,
        };
        Method { id, label: self.label, added_at: self.added_at, kind: Some(kind) }
    }

    fn lookups(&self) -> impl Iterator<Item = Lookup> {
        let credential = match &self.kind {
            KeyKind::Passkey { credential_id } => Some(Lookup::credential(credential_id)),
            KeyKind::RecoveryPhrase => None,
        };
        credential.into_iter().chain([Lookup::principal(Principal::self_authenticating(&self.public_key))])
    }
}

impl Person<'_> {
    pub(super) fn erase_key(&mut self, id: u32, key: &Key) {
        self.erase::<Key>(id);
        key.lookups().for_each(|lookup| self.unindex(lookup));
    }
}

impl Record for Key {
    const KIND: Kind = Kind::Key;
}
