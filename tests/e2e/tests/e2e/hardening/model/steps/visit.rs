//! An app asks, and the person is shown a screen or is not.

use super::{prelude::*, tokens::Token};
use attribute_hub::flows::authorize;
use rand::{RngExt, seq::IndexedRandom};

#[derive(Clone, Debug, Default)]
pub struct Visit {
    pub site: Site,
    /// The partner asks, with `site` as its derivation origin.
    pub is_by_partner: bool,
    pub wanted: Vec<Wanted>,
    pub wants_month: bool,
    pub wants_delegation: bool,
    pub wants_session: bool,
    pub is_silent: bool,
}

impl Run {
    pub(super) fn plan_visit(&mut self, site: Site, among: &[Key]) -> Visit {
        Visit {
            site,
            is_by_partner: self.chance(0.04),
            wanted: self.plan_keys(among),
            wants_month: self.chance(0.3),
            wants_delegation: self.chance(0.6),
            wants_session: self.chance(0.3),
            is_silent: self.chance(0.15),
        }
    }

    pub(super) fn plan_keys(&mut self, among: &[Key]) -> Vec<Wanted> {
        let count = self.rng.random_range(1..=3);
        let keys: Vec<Key> = among.sample(&mut self.rng, count).copied().collect();
        let demand = |key| Wanted { key, within: self.chance(0.12).then(|| self.one_of([DAY, 200 * DAY])) };
        keys.into_iter().map(demand).collect()
    }

    pub(super) fn request(&mut self, who: usize, visit: &Visit) -> AppRequest {
        self.tell(who, format!("{visit:?}"));
        let key_request = |wanted: &Wanted| KeyRequest {
            key: wanted.key.to_string(),
            verified_within: wanted.within,
            ..KeyRequest::default()
        };
        let attributes = AttributeRequest {
            keys: visit.wanted.iter().map(key_request).collect(),
            nonce: Some(NONCE.to_vec().into()),
            singles: Some(self.chance(0.3)),
            assurance: Some(true),
            verified_month: Some(visit.wants_month),
            ..AttributeRequest::default()
        };
        let delegation = DelegationRequest { session_key: self.new_public_key().into(), ..Default::default() };
        let session = SessionRequest {
            session_key: self.new_public_key().into(),
            max_time_to_live: Some(SESSION_LIFETIME),
            max_time_to_idle: Some(SESSION_IDLE),
        };
        AppRequest {
            origin: self.spell(visit.site),
            asking_origin: visit.is_by_partner.then(|| self.spell(partner(visit.site))),
            delegation: visit.wants_delegation.then_some(delegation),
            session: visit.wants_session.then_some(session),
            attributes: Some(attributes),
            backend: Some(backend(visit.site)),
            silent: Some(visit.is_silent),
            ..AppRequest::default()
        }
    }

    /// Half the time the app asks for what it has been given before.
    pub(super) fn visit(&mut self, who: usize, site: Site) {
        let given: BTreeSet<Key> = self.person(who).answers.at[site].yeses.iter().map(|yes| yes.key).collect();
        let keys = if given.is_empty() || self.chance(0.5) { KEYS.into() } else { Vec::from_iter(given) };
        let visit = self.plan_visit(site, &keys);
        self.make_visit(who, &visit);
    }

    pub(super) fn make_visit(&mut self, who: usize, visit: &Visit) {
        let app = self.request(who, visit);
        let reply = self.act(who, authorize::authorize, Authorize { app, consent: None });
        let was_turned_away = matches!(reply, Err(Cause::SignedOutOfApp));
        self.check_silence(who, visit, was_turned_away);
        if !was_turned_away {
            self.go_through(who, visit, reply.unwrap(), None);
        }
    }

    /// `one_click` is the token of a sign-in that can bring implicit consent.
    pub(super) fn go_through(&mut self, who: usize, visit: &Visit, outcome: Outcome, one_click: Option<&Token>) {
        if visit.is_by_partner && !self.person(who).answers.at[visit.site].is_joined {
            self.person(who).answers.join(visit.site);
            self.draw_consequences(who);
            self.saw(Event::OriginsJoined);
        }
        let expected: Vec<Expected> =
            visit.wanted.iter().map(|wanted| self.expectation(who, visit.site, *wanted, one_click)).collect();
        match outcome {
            Outcome::Prepared(ticket) => {
                let fetched = self.fetch(who, visit, ticket, None);
                if let Some(token) = one_click {
                    self.note_implicit_consent(who, visit.site, token, &fetched.values);
                }
                self.receive(visit, fetched, &expected);
                self.saw(Event::VisitWithoutScreen);
            }
            Outcome::ConsentNeeded(prompt) => {
                let is_settled = |one: &Expected| matches!(one, Expected::Value(_) | Expected::Absence);
                ensure!(AnswersAreKept, !expected.iter().all(is_settled), "a screen, in place of {expected:?}");
                self.check_screen(who, visit, &prompt.questions);
                if visit.is_silent || self.chance(0.1) {
                    self.tell(who, "a screen, which is not answered".into());
                    return self.saw(Event::ScreenClosed);
                }
                self.answer_screen(who, visit, &prompt);
            }
        }
    }

    fn expectation(&mut self, who: usize, site: Site, wanted: Wanted, one_click: Option<&Token>) -> Expected {
        let (moment, key, person) = (self.moment(), wanted.key, &self.known.people[who]);
        let by_answers = person.expects(site, wanted, moment);
        let Some(token) = one_click.filter(|_| !matches!(by_answers, Expected::Value(_))) else { return by_answers };
        if !person.may_be_implicit(site, key) {
            if ONE_CLICK_KEYS.contains(&key) {
                self.saw(Event::ImplicitConsentBarred);
            }
            return by_answers;
        }
        let is_plain = wanted.within.is_none() && token.states.contains_key(key.claim_name());
        let stated = person.stated_by(Source::Account(token.idp), key.claim_name());
        match stated.and_then(|id| moment.value(&person.facts[&id], key)) {
            Some(value) if is_plain && person.must_be_implicit(site, key) => Expected::Value(value.into()),
            _ => Expected::Open,
        }
    }

    /// Takes for a yes what a 1-click sign-in has shared within the bounds of implicit consent.
    fn note_implicit_consent(&mut self, who: usize, site: Site, token: &Token, values: &BTreeMap<Key, String>) {
        let moment = self.moment();
        self.person(who).answers.next_screen();
        for (key, value) in values.iter().filter(|(key, _)| token.states.contains_key(key.claim_name())) {
            let person = self.person(who);
            let Some(claim) = person.stated_by(Source::Account(Idp::Google), key.claim_name()) else { continue };
            if person.may_be_implicit(site, *key) && person.standing(site, *key, moment).is_none() {
                let is_sure = !person.allows_any(site, *key, moment);
                let yes = Yes { is_implicit: true, is_sure, ..person.answers.new_yes(site, *key, claim, value) };
                person.answers.say_yes(site, yes);
                self.saw(Event::ImplicitYes);
            }
        }
    }

    fn answer_screen(&mut self, who: usize, visit: &Visit, prompt: &Prompt) {
        let (site, remember) = (visit.site, self.chance(0.85));
        let form = self.fill_in(who, site, &visit.wanted, &prompt.questions, remember);
        let arg = Authorize { app: self.request(who, visit), consent: Some(form.consent.clone()) };
        let outcome = self.act(who, authorize::authorize, arg).unwrap();
        ensure!(AnswersAreKept, matches!(outcome, Outcome::Prepared(_)), "a second screen: {outcome:?}");
        let screen = self.note_form(who, site, &form);
        let (moment, person) = (self.moment(), &self.known.people[who]);
        let expectation = |wanted: &Wanted| match (form.outcome_of(wanted.key), person.expects(site, *wanted, moment)) {
            (Some(decided), _) => decided,
            (None, Expected::Question) => Expected::Open,
            (None, by_answers) => by_answers,
        };
        let expected: Vec<Expected> = visit.wanted.iter().map(expectation).collect();
        let fetched = self.fetch(who, visit, prepared(outcome), Some(screen));
        self.receive(visit, fetched, &expected);
        self.saw(Event::ScreenAnswered);
    }
}
