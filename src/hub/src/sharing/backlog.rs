//! What a review of one anchor still has to do. The record exists only while a review is under way.
//!
//! A review passes over the anchor's relations and connections a slice at a time. A change that comes
//! in the middle does not send it back to the start, or the last connections might never be reached:
//! the pass is finished, and another follows.

use super::grant::{Grant, earliest};
use crate::{
    Result,
    claims::{
        claim::{Claim, source_fits},
        derive,
    },
    identity::person::Person,
    store::{
        ids::{ClaimId, ConnectionId, PersonaId, RedirectId, RelationId},
        limits,
        path::Kind,
        schedule::Job,
        shared_table::SharedTable,
        table::Holder,
    },
};
use attribute_hub_types::api::ClaimStatus;
use serde::{Deserialize, Serialize};
use std::rc::Rc;

const BACKLOG: SharedTable<(), Backlog> = SharedTable::new(Kind::Backlog);

#[derive(Serialize, Deserialize, Clone, Default)]
pub struct Backlog {
    pub next: Step,
    /// Something has changed since this pass began.
    needs_another_pass: bool,
    /// The oldest first.
    pub redirects: Vec<Redirect>,
    /// Those up to this one were there when the pass began, so its end is theirs too.
    covered_redirect: RedirectId,
    /// When to review the anchor next, once this review is over.
    next_expiry: Option<u64>,
}

/// Where a pass stands.
#[derive(Serialize, Deserialize, Clone, Copy, Default, PartialEq)]
pub enum Step {
    #[default]
    Start,
    RelationsFrom(RelationId),
    ConnectionsFrom(ConnectionId),
}

/// The person has put one claim in another's place, and the grants that follow the old one are to move.
///
/// It describes the new claim as it was then, so a grant moves alike however late it is reached.
#[derive(Serialize, Deserialize, Clone)]
pub struct Redirect {
    pub id: RedirectId,
    from: ClaimId,
    to: ClaimId,
    /// The names that the new claim could be released under.
    names: Vec<String>,
    source: String,
    is_trusted: bool,
    /// If there is one, only this persona's connections are meant.
    persona: Option<PersonaId>,
}

pub fn get(person: &Person) -> Option<Rc<Backlog>> {
    BACKLOG.get(person, ())
}

/// Any redirect that is made from now on has a higher id.
pub fn latest_redirect(person: &Person) -> RedirectId {
    get(person).map(|backlog| backlog.latest_redirect()).unwrap_or_default()
}

/// Asks for a pass that begins after this moment.
pub fn request_review(person: &mut Person) {
    update(person, Backlog::note_change);
}

pub fn add_redirect(person: &mut Person, redirect: Redirect) -> Result<()> {
    update(person, |backlog| {
        backlog.redirects.push(redirect);
        backlog.note_change();
        limits::WAITING_REDIRECTS.check(backlog.redirects.len())
    })
}

/// Has the anchor reviewed no later than `time`.
pub fn review_by(person: &mut Person, time: u64) {
    match get(person) {
        Some(backlog) if backlog.next_expiry.is_some_and(|earlier| earlier <= time) => {}
        Some(_) => update(person, |backlog| backlog.next_expiry = earliest(backlog.next_expiry, Some(time))),
        None => {
            let job = Job::Review(person.number());
            person.store_mut().schedule.set_by(job, time);
        }
    }
}

pub fn pause_at(person: &mut Person, step: Step) {
    update(person, |backlog| backlog.next = step);
}

/// What follows a pass.
pub enum AfterPass {
    AnotherPass,
    Rest { until: Option<u64> },
}

pub fn end_pass(person: &mut Person) -> AfterPass {
    let Backlog { needs_another_pass, mut redirects, covered_redirect, next_expiry, .. } = current(person);
    if !needs_another_pass {
        BACKLOG.remove(person, ());
        return AfterPass::Rest { until: next_expiry };
    }
    redirects.retain(|redirect| redirect.id > covered_redirect);
    let mut backlog = Backlog { redirects, ..Backlog::default() };
    backlog.note_change();
    BACKLOG.put(person, (), backlog);
    AfterPass::AnotherPass
}

impl Backlog {
    fn latest_redirect(&self) -> RedirectId {
        self.redirects.last().map(|last| last.id).unwrap_or_default()
    }

    fn note_change(&mut self) {
        if self.next == Step::Start {
            self.covered_redirect = self.latest_redirect();
        } else {
            self.needs_another_pass = true;
        }
    }
}

impl Redirect {
    /// For a persona whose default for `to`'s name has changed.
    pub fn of_default(person: &mut Person, persona: PersonaId, from: ClaimId, to: &Claim) -> Self {
        Self { persona: Some(persona), ..Self::new(person, from, to, vec![to.clone()]) }
    }

    /// For an app's correction that the person has accepted or undone. What is derived from the claim moves too.
    pub fn of_correction(person: &mut Person, from: ClaimId, to: &Claim) -> Self {
        let forms = derive::with_derived(to.clone(), person.now());
        Self::new(person, from, to, forms)
    }

    /// Moves the grant's pin if it is meant and can move. `persona` is that of the grant's connection.
    pub fn apply(&self, grant: &mut Grant, persona: Option<PersonaId>) -> bool {
        let is_in_scope = self.persona.is_none() || self.persona == persona;
        let moves = is_in_scope && self.is_meant_for(grant) && self.can_answer(grant);
        if moves && let Some(pin) = &mut grant.pin {
            pin.claim = self.to;
        }
        moves
    }

    /// Whether the grant follows the old claim under a key that the new one cannot meet.
    pub fn leaves_behind(&self, grant: &Grant) -> bool {
        self.is_meant_for(grant) && !self.can_answer(grant)
    }

    fn new(person: &mut Person, from: ClaimId, to: &Claim, forms: Vec<Claim>) -> Self {
        let usable = forms.into_iter().filter(|form| form.status == ClaimStatus::Active);
        Self {
            id: person.next_id(),
            from,
            to: to.id,
            names: usable.map(|form| form.name).collect(),
            source: to.source.to_string(),
            is_trusted: to.is_trusted(),
            persona: None,
        }
    }

    fn is_meant_for(&self, grant: &Grant) -> bool {
        grant.follows && grant.pin.is_some_and(|pin| pin.claim == self.from)
    }

    fn can_answer(&self, grant: &Grant) -> bool {
        if !self.names.iter().any(|name| name == grant.key.name()) {
            return false;
        }
        let source = self.source.parse().expect("only a claim's source is kept");
        source_fits(grant.key.parts().source.as_ref(), &source, self.is_trusted)
    }
}

fn current(person: &Person) -> Backlog {
    get(person).map(Rc::unwrap_or_clone).unwrap_or_default()
}

fn update<T>(person: &mut Person, change: impl FnOnce(&mut Backlog) -> T) -> T {
    let mut backlog = current(person);
    let result = change(&mut backlog);
    BACKLOG.put(person, (), backlog);
    result
}
