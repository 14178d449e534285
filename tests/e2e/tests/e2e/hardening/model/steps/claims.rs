//! The person's list of details, what they type, and the addresses that they confirm by mail.

use super::prelude::*;
use attribute_hub::flows::{mailed_code, own_claims};

/// Well within the hub's limits.
const MOST_OF_A_SOURCE: usize = 6;

impl Run {
    pub(super) fn claims(&mut self, who: usize) -> Vec<Claim> {
        self.look(who, own_claims::list).into_iter().filter(|claim| !claim.derived).collect()
    }

    /// Notes a claim that the hub must now hold, under the id that the hub gave it.
    pub(super) fn note_new_claim(&mut self, who: usize, fact: Fact) -> u32 {
        let found = self.claims(who).into_iter().find(|claim| is_claim_of(claim, &fact));
        ensure!(NothingIsDestroyed, found.is_some(), "the hub does not hold {fact:?}");
        let id = found.unwrap().id;
        self.tell(who, format!("claim {id} is {:?} {} {}", fact.source, fact.name, fact.value));
        self.person(who).facts.insert(id, fact);
        id
    }

    pub(super) fn compare_claims(&mut self, who: usize) {
        self.subject = who;
        let (claims, moment) = (self.claims(who), self.moment());
        let facts = &self.known.people[who].facts;
        for (id, fact) in facts {
            let claim = claims.iter().find(|claim| claim.id == *id);
            let is_kept = claim.is_some_and(|claim| {
                is_claim_of(claim, fact) && (claim.status == Some(ClaimStatus::Active)) == moment.is_live(fact)
            });
            ensure!(NothingIsDestroyed, is_kept, "claim {id} should be {fact:?}, and is {claim:?}");
            let level = claim.map(|claim| claim.level);
            ensure!(VerifiedIsEarned, level == Some(moment.level(fact)), "{fact:?} is {level:?} at {}", moment.now);
        }
        ensure!(ScreensAreTrue, claims.len() == facts.len(), "nobody has stated all of {claims:?}");

        let is_out_of_bounds = |fact: &Fact| {
            let is_vouched_for = fact.source == Source::Account(Idp::Company) && fact.checked_at.is_some();
            is_vouched_for && moment.trust.company_is_bound && !is_at_the_company(&fact.value)
        };
        let has_lapsed = facts.values().any(|fact| moment.has_lapsed(fact));
        if facts.values().any(is_out_of_bounds) {
            self.saw(Event::OutsideTheDomains);
        }
        if has_lapsed {
            self.saw(Event::VerificationLapsed);
        }
    }

    pub(super) fn ids_of(&self, who: usize, is_wanted: impl Fn(&Fact) -> bool) -> Vec<u32> {
        self.known.people[who].facts.iter().filter(|(_, fact)| is_wanted(fact)).map(|(id, _)| *id).collect()
    }

    pub(super) fn has_room_to_type(&self, who: usize) -> bool {
        self.ids_of(who, |fact| fact.source == Source::Typed).len() < MOST_OF_A_SOURCE
    }

    pub(super) fn change_own_claim(&mut self, who: usize) {
        let own = self.ids_of(who, |fact| fact.source == Source::Typed);
        let id = self.pick(&own).filter(|_| !self.has_room_to_type(who) || self.chance(0.8));
        if let Some(id) = id.filter(|_| self.chance(0.4)) {
            return self.delete_claim(who, id);
        }
        let name = match id {
            Some(id) => self.person(who).facts[&id].name,
            None => self.one_of([NAME, BIRTHDATE]),
        };
        let value = self.new_value(name);
        let claim = self.act(who, own_claims::set, SetClaim { id, name: name.into(), value: Value::text(&value) });
        let id = id.unwrap_or(claim.unwrap().id);
        self.tell(who, format!("types {name} {value} as claim {id}"));
        self.person(who).facts.insert(id, Fact::new(Source::Typed, name, &value));
        self.saw(Event::ValueTyped);
    }

    pub(super) fn delete_claim(&mut self, who: usize, id: u32) {
        self.tell(who, format!("deletes claim {id}"));
        self.act(who, own_claims::delete, ById { id }).unwrap();
        self.person(who).facts.remove(&id);
        self.saw(Event::ClaimDeleted);
    }

    /// A new address, or one that some source has stated already.
    pub(super) fn check_an_address(&mut self, who: usize) {
        let mailed = self.ids_of(who, |fact| fact.source == Source::Mailer);
        if mailed.len() >= MOST_OF_A_SOURCE {
            return self.delete_claim(who, mailed[0]);
        }
        let addresses = self.ids_of(who, |fact| fact.name == EMAIL);
        let email = match self.pick(&addresses).filter(|_| self.chance(0.6)) {
            Some(id) => self.person(who).facts[&id].value.clone(),
            None => self.new_value(EMAIL),
        };
        let Some(ticket) = self.start_email_check(self.login(who), &email) else { return };
        let to_send = self.call(mailer(), mailed_code::take, TakeEmailCheck { ticket: ticket.clone().into() }).unwrap();
        ensure!(VerifiedIsEarned, to_send.email == email, "the code for {email} goes to {}", to_send.email);
        let correct = self.chance(0.85);
        self.call(mailer(), mailed_code::settle, SettleEmailCheck { ticket: ticket.into(), correct }).unwrap();
        if correct {
            self.note_new_claim(who, Fact { checked_at: Some(self.now), ..Fact::new(Source::Mailer, EMAIL, &email) });
            self.saw(Event::AddressMailed);
        }
    }

    /// Gives the ticket, unless too many codes have been asked for.
    pub(super) fn start_email_check(&mut self, login: Principal, email: &str) -> Option<Vec<u8>> {
        match self.call(login, mailed_code::start, StartEmailCheck { email: email.into() }) {
            Err(Cause::RateLimited { .. }) => None,
            reply => Some(reply.unwrap().ticket.to_vec()).inspect(|ticket| self.check_is_new("a ticket", ticket)),
        }
    }
}

pub fn is_claim_of(claim: &Claim, fact: &Fact) -> bool {
    claim.name == fact.name && plain(&claim.value) == fact.value && claim.source.id == fact.source.id()
}
