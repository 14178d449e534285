//! The one place that knows who must hear of what. It runs after every flow, before the commit.

use super::{erase, review, sweep};
use crate::{
    Result,
    claims::{known, persona},
    identity::{login, person::Person},
    registry::context::Context,
    sharing::{
        backlog::{self, Redirect},
        grant::earliest,
        history::{self, Entry},
        relation, session,
        signing::pending::{Signatures, Withdrawal},
    },
    store::{
        event::{AnchorEvent, Event},
        ids::{AnchorNumber, ClaimId},
    },
};
use attribute_hub_types::api::Action;
use std::collections::BTreeMap;

/// What an anchor's events call for once, however many of them there are.
#[derive(Default)]
struct Consequences {
    deleted_claims: Vec<ClaimId>,
    first_expiry: Option<u64>,
    needs_review: bool,
}

/// Hands on every event, and those that handing them on gives rise to.
pub(super) fn run(context: &mut Context, signatures: &mut Signatures) -> Result<()> {
    loop {
        let events = context.store.take_events();
        if events.is_empty() {
            return Ok(());
        }
        let mut by_anchor: BTreeMap<AnchorNumber, Vec<AnchorEvent>> = BTreeMap::new();
        for event in events {
            match event {
                Event::TrustChanged { may_be_less } => {
                    if may_be_less {
                        signatures.withdraw_attributes();
                    }
                    sweep::restart(&mut context.store);
                }
                Event::Of(anchor, event) => {
                    if let Some(withdrawal) = withdrawal_for(&event) {
                        signatures.withdraw(anchor, withdrawal);
                    }
                    by_anchor.entry(anchor).or_default().push(event);
                }
            }
        }
        for (anchor, events) in by_anchor {
            tell_anchor(context, anchor, events)?;
        }
    }
}

/// The signatures that must no longer be fetched.
fn withdrawal_for(event: &AnchorEvent) -> Option<Withdrawal> {
    match event {
        AnchorEvent::AnchorDeleted => Some(Withdrawal::All),
        AnchorEvent::CallerDismissed(caller) => Some(Withdrawal::FetchedBy(*caller)),
        AnchorEvent::ClaimChanged(claim) | AnchorEvent::ClaimDeleted(claim) => Some(Withdrawal::OfClaim(*claim)),
        AnchorEvent::GrantNarrowed { connection, key } => Some(Withdrawal::OfKey(*connection, key.clone())),
        AnchorEvent::ConnectionRemoved { connection, .. } | AnchorEvent::SaidNoAtAlias(connection) => {
            Some(Withdrawal::At(*connection))
        }
        AnchorEvent::DefaultChanged { from, .. } => Some(Withdrawal::OfClaim(*from)),
        AnchorEvent::MethodRemoved { .. } | AnchorEvent::MethodsChanged { .. } | AnchorEvent::ExpiresAt(_) => None,
    }
}

fn tell_anchor(context: &mut Context, anchor: AnchorNumber, events: Vec<AnchorEvent>) -> Result<()> {
    if events.iter().any(|event| matches!(event, AnchorEvent::AnchorDeleted)) {
        return erase::run_slice(context, anchor);
    }
    let Some(person) = Person::open(context, anchor) else { return Ok(()) };
    person.run(|person| {
        let mut consequences = Consequences::default();
        for event in events {
            hand_on(person, event, &mut consequences)?;
        }
        consequences.carry_out(person)
    })
}

fn hand_on(person: &mut Person, event: AnchorEvent, consequences: &mut Consequences) -> Result<()> {
    match event {
        AnchorEvent::MethodRemoved { method, by } => {
            login::end_those_of(person, method, by);
            session::end_where(person, |session| session.may_be_started_by(method));
        }
        AnchorEvent::MethodsChanged { added, label } => {
            let action = if added { Action::MethodAdded } else { Action::MethodRemoved };
            history::record(person, Entry::about_method(label).of(action));
        }
        AnchorEvent::ClaimChanged(_) | AnchorEvent::SaidNoAtAlias(_) => consequences.needs_review = true,
        AnchorEvent::ClaimDeleted(claim) => {
            consequences.deleted_claims.push(claim);
            consequences.needs_review = true;
        }
        AnchorEvent::DefaultChanged { persona, name, from, to } => {
            if let Some(claim) = known::get(person, to, &name) {
                let redirect = Redirect::of_default(person, persona, from, &claim);
                backlog::add_redirect(person, redirect)?;
                consequences.needs_review = true;
            }
        }
        AnchorEvent::ConnectionRemoved { origin, .. } => {
            session::end_where(person, |session| session.origin == origin);
            consequences.needs_review |= relation::dismiss_helpers(person, &origin);
        }
        AnchorEvent::ExpiresAt(time) => consequences.first_expiry = earliest(consequences.first_expiry, Some(time)),
        // Only signatures rest on these.
        AnchorEvent::AnchorDeleted | AnchorEvent::CallerDismissed(_) | AnchorEvent::GrantNarrowed { .. } => {}
    }
    Ok(())
}

impl Consequences {
    fn carry_out(self, person: &mut Person) -> Result<()> {
        if !self.deleted_claims.is_empty() {
            persona::drop_defaults(person, &self.deleted_claims);
        }
        if self.needs_review {
            review::begin(person)?;
        }
        if let Some(time) = self.first_expiry {
            backlog::review_by(person, time);
        }
        Ok(())
    }
}
