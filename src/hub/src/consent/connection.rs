//! One anchor at one app origin.

use super::{
    follow,
    grant::{self, Grant, State},
    removal::Removed,
    request::parsed,
};
use crate::{
    Hub, Result,
    anchor::Person,
    history::Entry,
    limits::{self, Bucket},
    notice::{self, Delivery, Event},
    secret::short_id,
    signing::pending::Scope,
    storage::{Kind, Lookup, Record},
};
use attribute_hub_types::{
    Origin,
    api::{Action, Cause},
    names,
    signed::{Hash, canister_public_key},
};
use candid::Principal;
use serde::{Deserialize, Serialize};

#[derive(Serialize, Deserialize, Clone, PartialEq)]
pub struct Connection {
    pub origin: Origin,
    pub created_at: u64,
    pub last_used_at: u64,
    pub grants: Vec<Grant>,
    pub persona: Option<u32>,
    pub backend: Option<Principal>,
    pub keep_updated: bool,
    /// `None` until the person has been asked.
    pub may_offer: Option<bool>,
    pub offers: Bucket,
    /// The latest notice for each key.
    pub deliveries: Vec<Delivery>,
    /// The person has removed this app before, or may have. That rules implicit consent out.
    pub removed_before: bool,
}

/// Who the person is at one origin. It follows from the salt, so it outlasts the connection.
pub struct App {
    /// The id of the connection's record.
    pub id: u64,
    pub seed: Hash,
    pub user_key: Vec<u8>,
}

/// A connection while a call works on it.
pub struct Open {
    pub app: App,
    pub connection: Connection,
    pub is_new: bool,
}

impl App {
    pub fn user(&self) -> Principal {
        Principal::self_authenticating(&self.user_key)
    }
}

impl Person<'_> {
    pub fn app(&self, origin: &Origin) -> Result<App> {
        let seed = self.hub.salt()?.app_seed(self.number, origin);
        // The top byte stays free for the export's cursor.
        Ok(App { id: short_id(&seed) >> 8, seed, user_key: canister_public_key(self.hub.id, &seed) })
    }
}

impl Open {
    /// The connection at a canonical origin; a new one is not stored until it is saved.
    pub fn at(person: &Person, origin: &Origin) -> Result<Self> {
        let app = person.app(origin)?;
        if let Some(connection) = person.read(app.id) {
            return Ok(Self { app, connection, is_new: false });
        }
        let removed: Option<Removed> = person.read(app.id);
        let connection = Connection {
            origin: origin.clone(),
            created_at: person.now(),
            last_used_at: person.now(),
            grants: Vec::new(),
            persona: None,
            backend: None,
            keep_updated: false,
            may_offer: None,
            offers: Bucket::default(),
            removed_before: removed.is_some() || person.anchor.forgot_removals,
            deliveries: removed.and_then(|removed| removed.erasure).into_iter().collect(),
        };
        Ok(Self { app, connection, is_new: true })
    }

    /// The connection that the person names.
    pub fn existing(person: &Person, origin: &str) -> Result<Self> {
        let open = Self::at(person, &origin.parse::<Origin>()?.canonical())?;
        if open.is_new { Err(Cause::not_found("connected app")) } else { Ok(open) }
    }

    pub fn all(person: &Person) -> Result<Vec<Self>> {
        let open = |(_, connection): (u64, Connection)| {
            Ok(Self { app: person.app(&connection.origin)?, connection, is_new: false })
        };
        person.read_all().into_iter().map(open).collect()
    }

    pub fn save(&mut self, person: &mut Person) -> Result<()> {
        if std::mem::take(&mut self.is_new) {
            person.anchor.connections += 1;
            limits::CONNECTIONS.check(person.anchor.connections as usize)?;
            limits::NEW_CONNECTIONS.take(&mut person.anchor.new_connections, person.hub.now)?;
            person.index::<Connection>(Lookup::principal(self.app.user()), self.app.id);
            if self.connection.removed_before {
                person.erase::<Removed>(self.app.id);
            }
        }
        person.write(self.app.id, &self.connection);
        Ok(())
    }

    /// Every change of a grant at an app comes through here, so that none misses what must follow
    /// from it: the history, the signatures that are not yet fetched, and the notice to the backend.
    pub fn set_grant(&mut self, person: &mut Person, mut new: Grant, entry: &mut Entry) -> Result<()> {
        let allows = new.state == State::Allowed;
        new.follows &= allows && self.connection.keep_updated;
        if new.follows {
            follow::watch(person, &new);
        }
        let old = grant::replace(&mut self.connection.grants, new.clone())?;
        let had_shared = old.as_ref().is_some_and(Grant::has_shared);
        let action = match new.state {
            State::Allowed if new.implicit => Action::GrantedImplicitly,
            State::Allowed => Action::Granted,
            _ if had_shared => Action::Revoked,
            _ => Action::Refused,
        };
        entry.add(action, &new.key);
        let Some(old) = old else { return Ok(()) };
        let same_value = had_shared && allows && old.pin.zip(new.pin).is_some_and(|(old, new)| old.same_value(new));
        if !same_value || old.evidence != new.evidence || old.expires_at != new.expires_at {
            person.hub.signatures.withdraw(person.number, Scope::Key(self.app.id, new.key.clone()));
        }
        if had_shared && !allows {
            self.notify(person, Event::Revoked(new.key));
        } else if new.follows && (!same_value || old.lapsed) {
            self.notify(person, Event::Changed(new.key));
        }
        Ok(())
    }

    /// Switching it on does not release a value that has changed since the person last saw it.
    pub fn set_keep_updated(&mut self, person: &mut Person, keep_updated: bool) {
        self.connection.keep_updated = keep_updated;
        let Connection { grants, deliveries, .. } = &mut self.connection;
        if !keep_updated {
            let missed = notice::cancel(person.hub, deliveries, |event| matches!(event, Event::Changed(_)));
            for grant in grants {
                grant.follows = false;
                grant.lapsed |= missed.contains(&Event::Changed(grant.key.clone()));
            }
            return;
        }
        let mut missed = Vec::new();
        for grant in grants.iter_mut().filter(|grant| !grant.follows) {
            grant.follows = grant.standing_claim(person).is_some();
            if grant.follows {
                follow::watch(person, grant);
                missed.extend(std::mem::take(&mut grant.lapsed).then(|| Event::Changed(grant.key.clone())));
            }
        }
        missed.into_iter().for_each(|event| self.notify(person, event));
    }

    /// The changes that the old backend has not had go to the new one.
    pub fn set_backend(&mut self, person: &mut Person, backend: Principal) {
        if self.connection.backend.replace(backend).is_some_and(|old| old != backend) {
            let changed = |event: &Event| matches!(event, Event::Changed(_));
            for event in notice::cancel(person.hub, &mut self.connection.deliveries, changed) {
                self.notify(person, event);
            }
        }
    }

    /// Does nothing where the app has named no backend.
    pub fn notify(&mut self, person: &mut Person, event: Event) {
        let Connection { backend: Some(backend), origin, deliveries, .. } = &mut self.connection else { return };
        notice::queue(person.hub, *backend, origin, self.app.user(), event, deliveries);
    }
}

impl Connection {
    /// The claim whose value the app was given under that name.
    pub fn shared_claim(&self, name: &str) -> Option<u32> {
        let named = |grant: &&Grant| grant.has_shared() && names::stated(&parsed(&grant.key).name) == name;
        Some(self.grants.iter().filter(named).max_by_key(|grant| grant.decided_at)?.pin?.claim)
    }
}

/// The person behind a principal at an app, and the id of that connection, which may have been removed.
pub fn of_user(hub: &mut Hub, user: Principal) -> Option<(Person<'_>, u64)> {
    let key = hub.store.index.get(&Lookup::principal(user)).filter(|key| key.kind == Kind::Connection)?;
    Some((Person::open(hub, key.anchor).ok()?, key.id))
}

/// The connection of `user`, for its own backend alone. An unknown user looks like a refusal.
pub fn of_backend(hub: &mut Hub, backend: Principal, user: Principal) -> Result<(Person<'_>, u64, Connection)> {
    let (person, id) = of_user(hub, user).ok_or(Cause::NotAllowed)?;
    let connection = person.read(id).filter(|connection: &Connection| connection.backend == Some(backend));
    Ok((person, id, connection.ok_or(Cause::NotAllowed)?))
}

impl Record for Connection {
    const KIND: Kind = Kind::Connection;
}
