//! A relation starts with a single-use link. There is no directory.

use super::{Link, Relation, access};
use crate::{
    Result,
    anchor::Person,
    consent::{authorize::withhold_required, connection::Open, decide, grant::Grant, prompt, request::Want},
    history,
    limits::{self, Bucket, DAY},
    storage::Lookup,
    text,
};
use attribute_hub_types::api::{
    Action, AnswerInvitation, Cause, CreateInvitation, Decision, Invitation, InvitationLink, KeyRequest, Proposal, Role,
};

const LINK_LIFETIME: u64 = 7 * DAY;

pub fn create(person: &mut Person, arg: CreateInvitation) -> Result<InvitationLink> {
    let (now, until) = (person.now(), arg.until);
    if until.is_some_and(|time| time <= now) {
        return Err(Cause::invalid("until", "it is in the past; times are in nanoseconds"));
    }
    let id = reserve(person)?;
    let secret = person.hub.salt()?.derive("invitation", &[&person.number.to_be_bytes(), &id.to_be_bytes()]);
    let (lookup, expires_at) = (Lookup::invitation(&secret), until.unwrap_or(u64::MAX).min(now + LINK_LIFETIME));
    let (role, origin, may_edit, wants, decisions) = match arg.proposal {
        Proposal::Help { .. } if until.is_none() => return Err(Cause::invalid("until", "a helper needs an end date")),
        Proposal::Help { origin, may_edit } => {
            (Role::Helped, Some(Open::existing(person, &origin)?.connection.origin), may_edit, Vec::new(), Vec::new())
        }
        Proposal::Share { decisions } => {
            let keys =
                decisions.iter().map(|decision| KeyRequest { key: decision.key.clone(), ..KeyRequest::default() });
            (Role::Sharing, None, false, known_wants(person, keys.collect())?, decisions)
        }
        Proposal::Ask { keys } => (Role::Viewing, None, false, known_wants(person, keys)?, Vec::new()),
    };
    let grants = decide::grants(person, &wants, decisions, false)?;
    // Only a question travels with the link. What is shared is read through the grants.
    let wants = if role == Role::Viewing { wants } else { Vec::new() };
    let mut relation = Relation {
        role,
        label: text::label("label", &arg.label)?,
        link: Link::Invited {
            secret: lookup,
            expires_at,
            from_name: text::line("from_name", &arg.from_name, &limits::LABEL_CHARS)?,
            wants,
        },
        until,
        origin,
        may_edit,
        grants: Vec::new(),
        acts: Bucket::default(),
    };
    let entry = relation.entry().of(Action::Invited);
    access::set_grants(person, &mut relation, grants, entry)?;
    relation.save(person, id);
    person.index::<Relation>(lookup, id);
    Ok(InvitationLink { id, secret: secret.to_vec().into(), expires_at })
}

pub fn describe(person: &Person, secret: &[u8]) -> Result<Invitation> {
    let (.., relation) = find(person, secret)?;
    let Link::Invited { from_name, wants, .. } = relation.link else { return Err(no_such_link()) };
    Ok(Invitation {
        from_name,
        until: relation.until,
        role: Some(other_side(relation.role)),
        origin: relation.origin.map(|origin| origin.to_string()),
        may_edit: relation.may_edit,
        questions: prompt::questions(person, &[], &wants, false),
    })
}

pub fn answer(person: &mut Person, arg: AnswerInvitation) -> Result<()> {
    let (anchor, their_id, mut theirs) = find(person, &arg.secret)?;
    if !arg.accept {
        return Person::open(person.hub, anchor)?.run(|inviter| super::end(inviter, their_id));
    }
    let id = reserve(person)?;
    let joined = Link::Joined { anchor: person.number, id };
    let Link::Invited { secret, wants, .. } = std::mem::replace(&mut theirs.link, joined) else {
        return Err(no_such_link());
    };
    let mut ours = Relation {
        role: other_side(theirs.role),
        label: text::label("label", &arg.label)?,
        link: Link::Joined { anchor, id: their_id },
        origin: theirs.origin.clone(),
        grants: Vec::new(),
        acts: Bucket::default(),
        ..theirs
    };
    let grants = decided(person, &wants, arg.decisions)?;
    let entry = ours.entry().of(Action::Accepted);
    access::set_grants(person, &mut ours, grants, entry)?;
    ours.save(person, id);
    Person::open(person.hub, anchor)?.run(|inviter| {
        inviter.unindex(secret);
        theirs.save(inviter, their_id);
        history::record(inviter, theirs.entry().of(Action::Accepted));
        Ok(())
    })
}

fn decided(person: &mut Person, wants: &[Want], decisions: Vec<Decision>) -> Result<Vec<Grant>> {
    let mut grants = decide::grants(person, wants, decisions, false)?;
    // A question left unanswered is refused.
    let unanswered: Vec<&Want> = wants.iter().filter(|want| grants.iter().all(|grant| grant.key != want.key)).collect();
    grants.extend(unanswered.into_iter().map(|want| Grant::new(want, None, person.now())));
    withhold_required(wants, &mut grants);
    Ok(grants)
}

/// The inviter's anchor, and the id and record of the invitation there.
fn find(person: &Person, secret: &[u8]) -> Result<(u64, u32, Relation)> {
    let store = &person.hub.store;
    let key = store.index.get(&Lookup::invitation(secret)).ok_or_else(no_such_link)?;
    if key.anchor == person.number {
        return Err(Cause::invalid("secret", "this is your own link; send it to the other person"));
    }
    let relation = store.records.read(key.anchor, key.id).filter(|relation: &Relation| relation.is_live(person.now()));
    Ok((key.anchor, key.id as u32, relation.ok_or_else(no_such_link)?))
}

fn reserve(person: &mut Person) -> Result<u32> {
    limits::RELATIONS.check(person.read_all::<Relation>().len() + 1)?;
    Ok(person.next_id())
}

fn known_wants(person: &Person, keys: Vec<KeyRequest>) -> Result<Vec<Want>> {
    let wants = Want::parse_all(&person.hub.registry, keys)?;
    if wants.is_empty() {
        Err(Cause::invalid("proposal", "it names no attribute that the hub knows"))
    } else {
        Ok(wants)
    }
}

fn other_side(role: Role) -> Role {
    match role {
        Role::Helped => Role::Helping,
        Role::Helping => Role::Helped,
        Role::Sharing => Role::Viewing,
        Role::Viewing => Role::Sharing,
    }
}

fn no_such_link() -> Cause {
    Cause::not_found("invitation: a link works once, and for at most 7 days")
}
