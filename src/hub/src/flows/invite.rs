//! A relation starts with a single-use link. There is no directory.

use super::{
    access::{act_as, read_as},
    hub::Hub,
};
use crate::{
    Result,
    identity::person::Person,
    registry::text,
    sharing::{
        connection::record,
        decide::{self, Evidence},
        grant::{self, Grant},
        history, prompt,
        relation::{self, Link, Relation},
        request::RequestedKey,
    },
    store::{
        ids::{AnchorNumber, RelationId},
        limits::{self, DAY},
        path::Lookup,
        table::Holder,
    },
};
use attribute_hub_types::{
    Origin,
    api::{
        Action, AnswerInvitation, Cause, CreateInvitation, Decision, GetInvitation, Invitation, InvitationLink,
        KeyRequest, Proposal, Role,
    },
};
use candid::Principal;

const LINK_LIFETIME: u64 = 7 * DAY;

/// What a proposal means for the inviter's side.
struct InvitersSide {
    role: Role,
    origin: Option<Origin>,
    may_edit: bool,
    /// Only a question travels with the link. What is shared is read through the grants.
    asks_for: Vec<RequestedKey>,
    grants: Vec<Grant>,
}

/// An invitation that someone else has made.
struct Received {
    inviter: AnchorNumber,
    id: RelationId,
    theirs: Relation,
    from_name: String,
    asks_for: Vec<RequestedKey>,
}

pub fn create(hub: &mut Hub, caller: Principal, arg: CreateInvitation) -> Result<InvitationLink> {
    act_as(hub, caller, |person| {
        if arg.until.is_some_and(|time| time <= person.now()) {
            return Err(Cause::invalid("until", "it is in the past; times are in nanoseconds"));
        }
        let id = relation::reserve(person)?;
        let side = inviters_side(person, arg.proposal, arg.until)?;
        let secret = person.new_secret("invitation", id.0);
        let expires_at = arg.until.unwrap_or(u64::MAX).min(person.now() + LINK_LIFETIME);
        let label = text::label("label", &arg.label)?;
        let from_name = text::line("from_name", &arg.from_name, &limits::LABEL_CHARS)?;
        let link = Link::Invited { secret: Lookup::invitation(&secret), expires_at, from_name, keys: side.asks_for };

        let mut ours = Relation::new(side.role, label, link, arg.until);
        ours.origin = side.origin;
        ours.may_edit = side.may_edit;
        store_new(person, id, ours, side.grants, Action::Invited)?;
        Ok(InvitationLink { id: id.0, secret: secret.to_vec().into(), expires_at })
    })
}

pub fn describe(hub: &mut Hub, caller: Principal, GetInvitation { secret }: GetInvitation) -> Result<Invitation> {
    read_as(hub, caller, |person| {
        let Received { theirs, from_name, asks_for, .. } = find(person, &secret)?;
        Ok(Invitation {
            from_name,
            until: theirs.until,
            role: Some(other_side(theirs.role)),
            origin: theirs.origin.map(|origin| origin.to_string()),
            may_edit: theirs.may_edit,
            questions: prompt::questions(person, &[], &asks_for, false),
        })
    })
}

pub fn answer(hub: &mut Hub, caller: Principal, arg: AnswerInvitation) -> Result<()> {
    act_as(hub, caller, |person| {
        let received = find(person, &arg.secret)?;
        if arg.accept { accept(person, received, &arg.label, arg.decisions) } else { decline(person, &received) }
    })
}

fn accept(person: &mut Person, received: Received, label: &str, decisions: Vec<Decision>) -> Result<()> {
    let Received { inviter, id: their_id, theirs, asks_for, .. } = received;
    let (anchor, id) = (person.number(), relation::reserve(person)?);
    let link = Link::Joined { anchor: inviter, id: their_id };
    let mut ours = Relation::new(other_side(theirs.role), text::label("label", label)?, link, theirs.until);
    ours.origin = theirs.origin;
    ours.may_edit = theirs.may_edit;
    let grants = answer_questions(person, &asks_for, decisions)?;
    store_new(person, id, ours, grants, Action::Accepted)?;

    person.visit(inviter).ok_or_else(no_such_link)?.run(|inviter| {
        let mut theirs = relation::open(inviter, their_id)?;
        theirs.join(inviter, anchor, id);
        theirs.save(inviter, their_id);
        history::record(inviter, theirs.entry().of(Action::Accepted));
        Ok(())
    })
}

fn decline(person: &mut Person, received: &Received) -> Result<()> {
    person.visit(received.inviter).ok_or_else(no_such_link)?.run(|inviter| relation::end(inviter, received.id))
}

fn store_new(person: &mut Person, id: RelationId, mut new: Relation, grants: Vec<Grant>, action: Action) -> Result<()> {
    let mut entry = new.entry().of(action);
    new.set_grants(person, grants, &mut entry)?;
    new.save(person, id);
    history::record(person, entry);
    Ok(())
}

fn inviters_side(person: &mut Person, proposal: Proposal, until: Option<u64>) -> Result<InvitersSide> {
    let plain = |role| InvitersSide { role, origin: None, may_edit: false, asks_for: Vec::new(), grants: Vec::new() };
    match proposal {
        Proposal::Help { .. } if until.is_none() => Err(Cause::invalid("until", "a helper needs an end date")),
        Proposal::Help { origin, may_edit } => {
            let origin = Some(record::connected_origin(person, &origin)?);
            Ok(InvitersSide { origin, may_edit, ..plain(Role::Helped) })
        }
        Proposal::Share { decisions } => {
            let request = |decision: &Decision| KeyRequest { key: decision.key.clone(), ..KeyRequest::default() };
            let keys = known_keys(person, decisions.iter().map(request).collect())?;
            let grants = decide::grants(person, &keys, decisions, Evidence::NotAsked)?;
            Ok(InvitersSide { grants, ..plain(Role::Sharing) })
        }
        Proposal::Ask { keys } => Ok(InvitersSide { asks_for: known_keys(person, keys)?, ..plain(Role::Viewing) }),
    }
}

/// A question left unanswered is refused.
fn answer_questions(person: &mut Person, keys: &[RequestedKey], decisions: Vec<Decision>) -> Result<Vec<Grant>> {
    let mut grants = decide::grants(person, keys, decisions, Evidence::NotAsked)?;
    for requested in keys {
        if grant::find(&grants, &requested.key).is_none() {
            grants.push(Grant::refusing(requested, person.now()));
        }
    }
    decide::withhold_required(keys, &mut grants);
    Ok(grants)
}

fn find(person: &Person, secret: &[u8]) -> Result<Received> {
    let (inviter, id, theirs) = relation::find_invitation(person.store(), secret).ok_or_else(no_such_link)?;
    if inviter == person.number() {
        return Err(Cause::invalid("secret", "this is your own link; send it to the other person"));
    }
    let Link::Invited { from_name, keys, .. } = &theirs.link else { return Err(no_such_link()) };
    Ok(Received { inviter, id, from_name: from_name.clone(), asks_for: keys.clone(), theirs })
}

fn known_keys(person: &Person, requests: Vec<KeyRequest>) -> Result<Vec<RequestedKey>> {
    let keys = RequestedKey::parse_all(person.registry(), requests)?;
    if keys.is_empty() { Err(Cause::invalid("proposal", "it names no attribute that the hub knows")) } else { Ok(keys) }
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
