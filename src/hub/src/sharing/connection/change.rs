//! A connection while a call changes it.

use super::{
    pseudonym::Pseudonym,
    record::{CONNECTIONS, ConnectionRecord, no_such_app},
};
use crate::{
    Result,
    claims::persona,
    identity::person::Person,
    sharing::{
        alias, follow,
        grant::{self, Grant, GrantState},
        history::{self, Entry},
        outbox::{self, Recipient, Topic},
        refusal, removed,
        request::FullKey,
    },
    store::{
        event::AnchorEvent,
        ids::{ConnectionId, PersonaId},
        limits,
        path::Lookup,
        table::Holder,
    },
};
use attribute_hub_types::{
    Origin,
    api::{Action, Cause, Change, Consent},
};
use candid::Principal;

/// Opening one passes on whatever a review has yet to, so that the call's own changes come after that.
pub struct Connection {
    pub pseudonym: Pseudonym,
    pub record: ConnectionRecord,
    /// It is not stored until it is saved.
    pub is_new: bool,
}

/// Reviews the connection with id `from`, or else the next one, and gives its id.
pub fn review_from(person: &mut Person, from: ConnectionId) -> Option<ConnectionId> {
    let (id, record) = CONNECTIONS.first_from(person, from)?;
    if record.may_have_news(person) {
        Connection::from_record(person, record);
    }
    Some(id)
}

impl Connection {
    /// The connection at a canonical origin, or a new one.
    pub fn open(person: &mut Person, origin: &Origin) -> Self {
        let pseudonym = Pseudonym::at(person, origin);
        match CONNECTIONS.get(person, pseudonym.connection) {
            Some(record) => Self::passing_on_news(person, pseudonym, record),
            None => {
                let record = ConnectionRecord::blank(person, pseudonym.connection, origin);
                Self { pseudonym, record, is_new: true }
            }
        }
    }

    /// The connection that the person names.
    pub fn open_existing(person: &mut Person, origin: &str) -> Result<Self> {
        let connection = Self::open(person, &origin.parse::<Origin>()?.canonical());
        if connection.is_new { Err(no_such_app()) } else { Ok(connection) }
    }

    pub fn open_by_id(person: &mut Person, id: ConnectionId) -> Option<Self> {
        let record = CONNECTIONS.get(person, id)?;
        Some(Self::from_record(person, record))
    }

    pub fn id(&self) -> ConnectionId {
        self.pseudonym.connection
    }

    pub fn save(&mut self, person: &mut Person) -> Result<()> {
        if std::mem::take(&mut self.is_new) {
            self.register(person)?;
        }
        // Redirects that wait were made before anything that this call has granted.
        self.record.pass_over_redirects(person);
        CONNECTIONS.put(person, self.id(), &self.record);
        Ok(())
    }

    /// Takes the answers of one screen. Each no also ends the earlier yeses to its detail.
    pub fn set_grants(&mut self, person: &mut Person, mut answers: Vec<Grant>, entry: &mut Entry) -> Result<()> {
        alias::note_answers(person, self.id(), &mut answers);
        for key in refusal::ended_by(&answers, &self.record.grants) {
            let ended = grant::find(&self.record.grants, &key).expect("it is one of them").revoked(person.now());
            self.set_grant(person, ended, entry)?;
        }
        answers.into_iter().try_for_each(|answer| self.set_grant(person, answer, entry))
    }

    /// Every change of a grant at an app comes through here, so that none misses what must follow
    /// from it: the history, the signatures that are not yet fetched, and the notice to the backend.
    fn set_grant(&mut self, person: &mut Person, mut new: Grant, entry: &mut Entry) -> Result<()> {
        let allows = new.state == GrantState::Allowed;
        new.follows &= allows && self.record.keep_updated;
        // A follower's backend is told below.
        new.lapsed &= allows && !new.follows;
        if new.follows {
            follow::watch(person, &new);
        }
        let old = grant::replace(&mut self.record.grants, new.clone())?;
        let takes_back = !allows && old.as_ref().is_some_and(Grant::has_shared);
        entry.add(action_of(&new, takes_back), new.key.as_str());
        let Some(old) = old else { return Ok(()) };

        let is_same_value = old.is_continued_by(&new);
        let has_same_terms = old.evidence == new.evidence && old.expires_at == new.expires_at;
        if !(is_same_value && has_same_terms) {
            person.record(AnchorEvent::GrantNarrowed { connection: self.id(), key: new.key.to_string() });
        }
        let backend_is_behind = !is_same_value || old.lapsed;
        if takes_back {
            self.notify(person, Topic::Revoked(new.key));
        } else if new.follows && backend_is_behind {
            self.notify(person, Topic::Changed(new.key));
        }
        Ok(())
    }

    /// After it the app must ask again. For a remembered refusal, that is all that changes.
    pub fn revoke(&mut self, person: &mut Person, key: &FullKey, entry: &mut Entry) -> Result<()> {
        let unrevoked = grant::find(&self.record.grants, key).filter(|grant| grant.state != GrantState::Revoked);
        match unrevoked {
            Some(yes) if yes.has_shared() => self.set_grants(person, vec![yes.revoked(person.now())], entry),
            // No new no, which would end a yes that the person has given since.
            Some(no) => self.set_grant(person, no.revoked(no.decided_at), entry),
            None => Ok(()),
        }
    }

    /// The parts of a consent that concern the whole connection.
    pub fn apply_settings(&mut self, person: &mut Person, consent: &Consent) -> Result<()> {
        if consent.expires_at.is_some_and(|time| time <= person.now()) {
            return Err(Cause::invalid("expires_at", "it is in the past; times are in nanoseconds"));
        }
        match consent.persona {
            Some(Change::Set(id)) => self.record.persona = Some(persona::check_exists(person, PersonaId(id))?),
            Some(Change::Remove) => self.record.persona = None,
            None => {}
        }
        match consent.keep_updated {
            Some(true) => self.start_following(person),
            Some(false) => self.stop_following(person),
            None => {}
        }
        self.record.may_offer = consent.may_offer.or(self.record.may_offer);
        Ok(())
    }

    /// The changes that the old backend has not had go to the new one.
    pub fn set_backend(&mut self, person: &mut Person, backend: Principal) {
        let old = self.record.backend.replace(backend);
        if old.is_some_and(|old| old != backend) {
            for topic in outbox::cancel(person.store_mut(), &mut self.record.deliveries, Topic::is_change) {
                self.notify(person, topic);
            }
        }
    }

    /// Does nothing where the app has named no backend.
    pub(super) fn notify(&mut self, person: &mut Person, topic: Topic) {
        let Some(backend) = self.record.backend else { return };
        let recipient = Recipient { backend, origin: &self.record.origin, user: self.pseudonym.user() };
        outbox::queue(person, recipient, topic, &mut self.record.deliveries);
    }

    fn from_record(person: &mut Person, record: ConnectionRecord) -> Self {
        let pseudonym = Pseudonym::at(person, &record.origin);
        Self::passing_on_news(person, pseudonym, record)
    }

    fn passing_on_news(person: &mut Person, pseudonym: Pseudonym, mut record: ConnectionRecord) -> Self {
        let news = record.catch_up(person);
        let mut connection = Self { pseudonym, record, is_new: false };
        let mut entry = Entry::at_app(&connection.record.origin);
        news.report(person, &mut entry);
        history::record(person, entry);
        for key in news.to_tell {
            connection.notify(person, Topic::Changed(key));
        }
        for key in news.revoked {
            connection.notify(person, Topic::Revoked(key));
        }
        if news.has_changes {
            CONNECTIONS.put(person, connection.id(), &connection.record);
        }
        connection
    }

    fn register(&mut self, person: &mut Person) -> Result<()> {
        let now = person.now();
        person.anchor.connections += 1;
        limits::CONNECTIONS.check(person.anchor.connections as usize)?;
        limits::NEW_CONNECTIONS.take(&mut person.anchor.new_connections, now)?;
        CONNECTIONS.link(person, Lookup::principal(self.pseudonym.user()), self.id());
        if self.record.removed_before {
            removed::remove(person, self.id());
        }
        Ok(())
    }

    /// A value that has changed since the person last saw it is not released by this.
    fn start_following(&mut self, person: &mut Person) {
        self.record.keep_updated = true;
        let mut missed = Vec::new();
        for grant in self.record.grants.iter_mut().filter(|grant| !grant.follows) {
            grant.follows = grant.standing_claim(person).is_some();
            if grant.follows {
                follow::watch(person, grant);
                if std::mem::take(&mut grant.lapsed) {
                    missed.push(grant.key.clone());
                }
            }
        }
        for key in missed {
            self.notify(person, Topic::Changed(key));
        }
    }

    fn stop_following(&mut self, person: &mut Person) {
        self.record.keep_updated = false;
        let missed = outbox::cancel(person.store_mut(), &mut self.record.deliveries, Topic::is_change);
        for grant in &mut self.record.grants {
            grant.follows = false;
            grant.lapsed |= missed.contains(&Topic::Changed(grant.key.clone()));
        }
    }
}

fn action_of(grant: &Grant, takes_back: bool) -> Action {
    match grant.state {
        GrantState::Allowed if grant.implicit => Action::GrantedImplicitly,
        GrantState::Allowed => Action::Granted,
        _ if takes_back => Action::Revoked,
        _ => Action::Refused,
    }
}
