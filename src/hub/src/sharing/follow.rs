//! Grants that follow their claim, because the person asked to keep an app or a person up to date.
//!
//! `release` always demands the pinned value, and following is the moving of that pin. It happens
//! whenever a connection or a relation is read, so a reader never depends on how far a review has come.
//! Only a pin that moves causes a notice, so an app that offers a value back starts no loop.

use super::{
    backlog,
    grant::{Grant, GrantState, Pin, earliest},
    history::Entry,
    request::FullKey,
};
use crate::{
    claims::{claim::Claim, known, stored},
    identity::person::Person,
    store::{
        event::AnchorEvent,
        ids::{PersonaId, RedirectId},
    },
};
use attribute_hub_types::{
    api::{Action, ClaimStatus},
    names,
};
use candid::Principal;

/// A connection or a relation, as far as following goes.
pub struct Follower<'f> {
    pub grants: &'f mut [Grant],
    /// The latest redirect that these grants have been through. None may be applied twice, or it would
    /// undo what the person has chosen since.
    pub redirected_up_to: &'f mut RedirectId,
    pub persona: Option<PersonaId>,
    pub backend: Option<Principal>,
}

/// What catching up has found.
#[derive(Default)]
pub struct News {
    /// The grants are not as they are stored.
    pub has_changes: bool,
    for_history: Vec<(Action, FullKey)>,
    /// The keys that the other side has to hear about.
    pub to_tell: Vec<FullKey>,
    /// The keys whose yes a later no has ended.
    pub revoked: Vec<FullKey>,
    next_lapse: Option<u64>,
}

/// What has become of the claim that a grant follows.
enum Development {
    /// It can be released, with this or another value.
    Stands(Claim),
    /// The follower's own backend has offered a new value, which the person has yet to accept.
    AwaitsThePerson,
    Gone,
}

/// Brings the grants up to date, and writes nothing.
pub fn catch_up(person: &Person, mut follower: Follower) -> News {
    let mut news = News { has_changes: apply_redirects(person, &mut follower), ..News::default() };
    for grant in follower.grants.iter_mut().filter(|grant| grant.follows) {
        let Some(pin) = grant.pin else { continue };
        // If that change has been undone since, nothing below finds anything to tell.
        if std::mem::take(&mut grant.is_told_ahead) {
            news.has_changes = true;
            news.to_tell.push(grant.key.clone());
        }
        match development(person, grant, pin, follower.backend) {
            Development::Stands(claim) => {
                take_present_value(person, grant, pin, &claim, follower.backend, &mut news);
                news.next_lapse = earliest(news.next_lapse, grant.lapses_at(&claim));
            }
            Development::AwaitsThePerson => {}
            Development::Gone if grant.lapsed => {}
            Development::Gone => {
                grant.lapsed = true;
                news.note(Action::Lapsed, grant);
                news.to_tell.push(grant.key.clone());
            }
        }
    }
    news
}

/// Has the anchor reviewed when this grant, or the claim that it lets out, runs out.
pub fn watch(person: &mut Person, grant: &Grant) {
    if let Some(time) = grant.standing_claim(person).and_then(|claim| grant.lapses_at(&claim)) {
        person.record(AnchorEvent::ExpiresAt(time));
    }
}

impl News {
    /// Adds what happened to `entry`, and has the anchor reviewed when the next grant runs out.
    pub fn report(&self, person: &mut Person, entry: &mut Entry) {
        for (action, key) in &self.for_history {
            entry.add(*action, key.as_str());
        }
        if let Some(time) = self.next_lapse {
            person.record(AnchorEvent::ExpiresAt(time));
        }
    }

    pub fn with_revoked(mut self, revoked: Vec<FullKey>) -> Self {
        self.has_changes |= !revoked.is_empty();
        self.for_history.extend(revoked.iter().map(|key| (Action::Revoked, key.clone())));
        Self { revoked, ..self }
    }

    fn note(&mut self, action: Action, grant: &Grant) {
        self.has_changes = true;
        self.for_history.push((action, grant.key.clone()));
    }
}

/// True if any pin moved.
fn apply_redirects(person: &Person, follower: &mut Follower) -> bool {
    let Some(backlog) = backlog::get(person) else { return false };
    let mut has_moved = false;
    for redirect in &backlog.redirects {
        if redirect.id > *follower.redirected_up_to {
            for grant in follower.grants.iter_mut() {
                has_moved |= redirect.apply(grant, follower.persona);
            }
            *follower.redirected_up_to = redirect.id;
        }
    }
    has_moved
}

fn development(person: &Person, grant: &Grant, pin: Pin, backend: Option<Principal>) -> Development {
    if !grant.is_in_force(GrantState::Allowed, person.now()) {
        return Development::Gone;
    }
    let key = grant.key.parts();
    match known::get(person, pin.claim, &key.name) {
        Some(claim) if claim.meets(&key) => Development::Stands(claim),
        Some(claim) if claim.status == ClaimStatus::Offered && is_own_word(person, &claim, backend) => {
            Development::AwaitsThePerson
        }
        _ => Development::Gone,
    }
}

fn take_present_value(
    person: &Person,
    grant: &mut Grant,
    pin: Pin,
    claim: &Claim,
    backend: Option<Principal>,
    news: &mut News,
) {
    let is_back = grant.lapsed;
    let has_new_value = !pin.has_value(&claim.value);
    let has_new_level = pin.level != claim.level;
    if !(is_back || has_new_value || has_new_level) {
        return;
    }
    // A backend is not told its own word, unless it was last told that there is no value.
    let is_echo = has_new_value && !is_back && is_own_word(person, claim, backend);
    if !is_echo {
        news.to_tell.push(grant.key.clone());
    }
    grant.move_pin(claim, person.now());
    news.note(Action::Updated, grant);
}

/// Whether this backend has itself offered that value under that name.
fn is_own_word(person: &Person, claim: &Claim, backend: Option<Principal>) -> bool {
    let Some(backend) = backend else { return false };
    let named = stored::named(person, names::stated(&claim.name));
    named.iter().any(|stated| stated.is_offered_by(backend) && stated.value == claim.value)
}
