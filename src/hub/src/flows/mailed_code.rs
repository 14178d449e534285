//! Verifying an address by a mailed code: the person asks, and the mailer sends and judges.

use super::{access::act_as, hub::Hub};
use crate::{
    Result,
    claims::email_check::{self, EmailCheck},
    identity::{payer, person::Person},
    registry::{context::Context, normalise},
    store::{
        budget::{
            bill::{Errand, Purse},
            tallies::Tally,
        },
        ids::{EmailCheckId, PayerId},
        limits,
    },
};
use attribute_hub_types::{
    Value,
    api::{self, Cause, EmailToSend, EmailVerdict, SettleEmailCheck, StartEmailCheck, TakeEmailCheck},
    names,
    signed::sha256,
};
use candid::Principal;

pub fn start(hub: &mut Hub, caller: Principal, StartEmailCheck { email }: StartEmailCheck) -> Result<api::EmailCheck> {
    act_as(hub, caller, |person| {
        let mailer_url = person.registry().settings.mailer.as_ref().ok_or(Cause::NoMailer)?.url.clone();
        let email = normalise::value(&person.registry().definitions, names::EMAIL, &Value::Text(email), person.now())?;
        let email = email.as_text().unwrap_or_default().to_owned();
        take_one_mail(person, &email)?;
        let (ticket, expires_at) = email_check::start(person, email);
        Ok(api::EmailCheck { ticket: ticket.to_vec().into(), mailer_url, expires_at })
    })
}

pub fn take(hub: &mut Hub, mailer: Principal, TakeEmailCheck { ticket }: TakeEmailCheck) -> Result<EmailToSend> {
    let (mut person, id, check) = open_check(&mut hub.context, mailer, &ticket, |check| !check.sent)?;
    let to_send = EmailToSend { email: check.email.clone(), expires_at: check.expires_at };
    email_check::mark_sent(&mut person, id, check);
    Ok(to_send)
}

pub fn settle(hub: &mut Hub, mailer: Principal, arg: SettleEmailCheck) -> Result<EmailVerdict> {
    let (person, id, check) = open_check(&mut hub.context, mailer, &arg.ticket, |check| check.sent)?;
    person.run(|person| {
        if !arg.correct {
            return Ok(EmailVerdict::Wrong { attempts_left: email_check::note_wrong_code(person, id, check) });
        }
        email_check::confirm(person, id, check, mailer)?;
        Ok(EmailVerdict::Verified)
    })
}

/// From the anchor's rate, the mailbox's and the hub's cap. A refusal does not give the last two back,
/// so neither is taken until both are sure.
fn take_one_mail(person: &mut Person, email: &str) -> Result<()> {
    let (payer, now) = (payer::of(person), person.now());
    let mailbox = PayerId(person.salt().tag("mailbox", &[&sha256(mailbox_of(email).as_bytes())]));
    limits::MAILS_OF_AN_ANCHOR.take(&mut person.anchor.mails, now)?;
    let ledger = person.ledger();
    ledger.check(&limits::MAILS_TO_AN_ADDRESS, mailbox, Tally::MailsToAddress)?;
    ledger.take_mail(payer)?;
    ledger.take(&limits::MAILS_TO_AN_ADDRESS, mailbox, Tally::MailsToAddress)
}

/// Case, dots and a `+tag` reach the same mailbox at most hosts, and so share one rate.
fn mailbox_of(email: &str) -> String {
    let (local, domain) = email.split_once('@').unwrap_or((email, ""));
    let untagged = local.split_once('+').map_or(local, |(untagged, _)| untagged);
    format!("{}@{domain}", untagged.replace('.', "").to_lowercase())
}

/// For the mailer alone.
fn open_check<'c>(
    context: &'c mut Context,
    caller: Principal,
    ticket: &[u8],
    is_at_this_stage: impl Fn(&EmailCheck) -> bool,
) -> Result<(Person<'c>, EmailCheckId, EmailCheck)> {
    let is_the_mailer = context.registry.settings.mailer.as_ref().is_some_and(|mailer| mailer.id == caller);
    if !is_the_mailer {
        return Err(Cause::NotAllowed);
    }
    let gone = || Cause::not_found("open check of an address: it has expired or been used up");
    let (anchor, id) = email_check::find(&context.store, ticket).ok_or_else(gone)?;
    let mut person = Person::open(context, anchor).ok_or_else(gone)?;
    let check = email_check::unexpired(&person, id).filter(is_at_this_stage).ok_or_else(gone)?;
    payer::admit(&mut person, Purse::Upkeep, Errand::Final)?;
    Ok((person, id, check))
}
