//! Origins that are one app, because one of them has asked under another as its derivation origin.
//!
//! Each keeps its own principal and its own grants. What they share is the person's noes, which are
//! noted once for the whole group and which each connection heeds when it is read.

use super::grant::Grant;
use crate::{
    Result,
    identity::person::Person,
    store::{event::AnchorEvent, ids::ConnectionId, limits, path::Kind, shared_table::SharedTable},
};
use attribute_hub_types::names;
use serde::{Deserialize, Serialize};
use std::rc::Rc;

/// For each origin, whether it is connected or not, the id of its group: that of the first member.
const ALIASES: SharedTable<ConnectionId, ConnectionId> = SharedTable::new(Kind::Alias);
const GROUPS: SharedTable<ConnectionId, Group> = SharedTable::new(Kind::AliasGroup);
/// The details that implicit consent can cover.
const IMPLICIT: [&str; 2] = [names::EMAIL, names::NAME];

#[derive(Serialize, Deserialize, Clone, Default)]
pub struct Group {
    /// The oldest first.
    members: Vec<ConnectionId>,
    /// The latest for each detail.
    noes: Vec<No>,
    /// A no to everything: the app was removed then, or a no of that time had to make room.
    all_ended_at: Option<u64>,
    /// Those of [`IMPLICIT`] that the person has answered about themselves.
    answered: Vec<String>,
}

#[derive(Serialize, Deserialize, Clone)]
struct No {
    detail: String,
    at: u64,
    /// There it has done its work, and has spared the yeses of the same screen.
    said_at: ConnectionId,
}

/// All that the person has told one origin that is in no group yet.
pub struct Answers {
    pub id: ConnectionId,
    pub grants: Vec<Grant>,
    pub removed_at: Option<u64>,
}

pub fn group_of(person: &Person, id: ConnectionId) -> Option<Rc<Group>> {
    if person.anchor.aliases == 0 {
        return None;
    }
    GROUPS.get(person, *ALIASES.get(person, id)?)
}

pub fn are_joined(person: &Person, one: ConnectionId, other: ConnectionId) -> bool {
    group_of(person, one).is_some_and(|group| group.members.contains(&other))
}

/// Makes one group of two origins, and of the groups that they are in.
pub fn join(person: &mut Person, sides: [Answers; 2], is_connected: fn(&Person, ConnectionId) -> bool) -> Result<()> {
    let (mut joined, mut newcomers, asking) = (Group::default(), Vec::new(), [sides[0].id, sides[1].id]);
    for Answers { id, grants, removed_at } in sides {
        match group_of(person, id) {
            Some(group) => {
                GROUPS.remove(person, group.members[0]);
                joined.absorb(Rc::unwrap_or_clone(group));
            }
            None => {
                person.anchor.aliases += 1;
                newcomers.push(id);
                joined.all_ended_at = joined.all_ended_at.max(removed_at);
                grants.iter().for_each(|grant| joined.note(id, grant, grant.decided_at));
            }
        }
    }
    joined.members.extend(newcomers);
    // Preview deployments come and go, and the person has told such an origin nothing that it would lose.
    let surplus = joined.members.len().saturating_sub(limits::ALIASES_OF_AN_APP.max);
    let can_go = |member: &mut ConnectionId| !asking.contains(member) && !is_connected(person, *member);
    for member in joined.members.extract_if(.., can_go).take(surplus).collect::<Vec<_>>() {
        ALIASES.remove(person, member);
        person.anchor.aliases -= 1;
    }
    limits::ALIASES.check(person.anchor.aliases as usize)?;
    limits::ALIASES_OF_AN_APP.check(joined.members.len())?;
    for member in &joined.members {
        ALIASES.put(person, *member, joined.members[0]);
    }
    if !joined.noes.is_empty() || joined.all_ended_at.is_some() {
        joined.alert(person, None);
    }
    GROUPS.put(person, joined.members[0], joined);
    Ok(())
}

/// Notes the answers that the person has just given at one origin, and dates each yes after every no.
pub fn note_answers(person: &mut Person, id: ConnectionId, answers: &mut [Grant]) {
    let Some(mut group) = group_of(person, id).filter(|_| !answers.is_empty()).map(Rc::unwrap_or_clone) else { return };
    let time = group.next_time(person.now());
    for answer in answers.iter_mut() {
        if answer.has_shared() {
            answer.decided_at = time;
        }
        group.note(id, answer, time);
    }
    if answers.iter().any(Grant::is_no) {
        group.alert(person, Some(id));
    }
    GROUPS.put(person, group.members[0], group);
}

/// Removing an app is a no to everything, at all its origins.
pub fn note_removal(person: &mut Person, id: ConnectionId) {
    let Some(mut group) = group_of(person, id).map(Rc::unwrap_or_clone) else { return };
    group.all_ended_at = Some(group.next_time(person.now()));
    group.alert(person, Some(id));
    GROUPS.put(person, group.members[0], group);
}

impl Group {
    /// When the person last said no to a detail at any origin but `here`.
    pub fn latest_no(&self, detail: &str, here: ConnectionId) -> Option<u64> {
        let no = self.noes.iter().find(|no| no.detail == detail && no.said_at != here);
        no.map(|no| no.at).max(self.all_ended_at)
    }

    pub fn rules_out_implicit_consent(&self, detail: &str) -> bool {
        self.all_ended_at.is_some() || self.answered.iter().any(|answered| answered == detail)
    }

    /// The time of an answer that is given now. All calls of one round share a time, and this keeps each
    /// answer after the noes before it.
    fn next_time(&self, now: u64) -> u64 {
        let latest = self.noes.iter().map(|no| no.at).max().max(self.all_ended_at);
        latest.map_or(now, |latest| now.max(latest + 1))
    }

    fn note(&mut self, id: ConnectionId, answer: &Grant, at: u64) {
        let detail = answer.key.detail();
        if answer.is_no() {
            self.add_no(No { detail: detail.to_owned(), at, said_at: id });
        }
        if answer.is_no() || !answer.implicit {
            self.note_answered(detail);
        }
    }

    fn note_answered(&mut self, detail: &str) {
        if IMPLICIT.contains(&detail) && !self.answered.iter().any(|answered| answered == detail) {
            self.answered.push(detail.to_owned());
        }
    }

    fn add_no(&mut self, new: No) {
        match self.noes.iter_mut().find(|old| old.detail == new.detail) {
            Some(old) if old.at <= new.at => *old = new,
            Some(_) => {}
            None => self.noes.push(new),
        }
        if self.noes.len() > limits::NOES_OF_AN_APP {
            self.noes.sort_by_key(|no| no.at);
            self.all_ended_at = self.all_ended_at.max(Some(self.noes.remove(0).at));
        }
    }

    fn absorb(&mut self, other: Self) {
        self.members.extend(other.members);
        self.all_ended_at = self.all_ended_at.max(other.all_ended_at);
        other.noes.into_iter().for_each(|no| self.add_no(no));
        other.answered.iter().for_each(|detail| self.note_answered(detail));
    }

    fn alert(&self, person: &mut Person, except: Option<ConnectionId>) {
        for member in self.members.iter().filter(|member| Some(**member) != except) {
            person.record(AnchorEvent::SaidNoAtAlias(*member));
        }
    }
}
