//! What operators set. It is small and read by every call, so the heap holds a copy.
//!
//! The copy is outside the transaction: each function here checks all that it must before it writes.

pub mod definition;
pub mod issuer;
pub mod settings;

use crate::{
    Hub,
    openid::provider::Provider,
    secret::{Salt, short_id},
    storage::{Job, Kind, Record, Store},
};
use attribute_hub_types::{
    api::{Definition, Issuer, Settings},
    signed::sha256,
};
use candid::Principal;
use std::collections::BTreeMap;

pub struct Registry {
    pub(crate) salt: Option<Salt>,
    pub settings: Settings,
    /// In the order in which they were added.
    pub providers: Vec<Provider>,
    pub definitions: BTreeMap<String, Definition>,
    pub issuers: BTreeMap<Principal, Issuer>,
}

impl Registry {
    pub(crate) fn load(store: &Store) -> Self {
        fn all<R: Record>(store: &Store) -> impl Iterator<Item = R> {
            store.registry.read_all(0).into_iter().map(|(_, record)| record)
        }
        let mut providers: Vec<Provider> = all(store).collect();
        providers.sort_by_key(|provider| provider.position);
        let definitions = definition::shipped().into_iter().chain(all(store));
        Self {
            salt: store.registry.read(0, 0),
            settings: store.registry.read(0, 0).unwrap_or_else(settings::initial),
            providers,
            definitions: definitions.map(|definition| (definition.name.clone(), definition)).collect(),
            issuers: all(store).map(|issuer: Issuer| (issuer.id, issuer)).collect(),
        }
    }

    pub fn provider(&self, issuer: &str) -> Option<&Provider> {
        self.providers.iter().find(|provider| provider.issuer == issuer)
    }

    /// The label of a name's definition; for a custom attribute, the name itself.
    pub fn label(&self, name: &str) -> String {
        self.definitions.get(name).map_or(name, |definition| &definition.label).to_owned()
    }
}

/// Sets the salt, unless there is one.
pub fn set_salt(hub: &mut Hub, random: [u8; 32]) {
    let salt = hub.registry.salt.get_or_insert_with(|| Salt::new(random));
    hub.store.registry.write(0, 0, salt);
    hub.store.schedule.cancel(Job::Salt);
}

/// The id under which a named thing of the registry is stored.
pub(crate) fn id_of(name: impl AsRef<[u8]>) -> u64 {
    short_id(&sha256(name.as_ref()))
}

impl Record for Salt {
    const KIND: Kind = Kind::Salt;
}
