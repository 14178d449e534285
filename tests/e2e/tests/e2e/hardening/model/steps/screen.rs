//! The consent screen: what it must show, and how a person fills it in.

use super::{prelude::*, visit::Visit};

/// A filled-in screen, for the hub and for the model.
pub struct Form {
    pub consent: Consent,
    marks: Vec<(Wanted, Mark)>,
}

#[derive(Debug)]
enum Mark {
    Picked {
        claim: u32,
        value: String,
    },
    Typed(String),
    No,
    /// A no to values of which none would do. The person may be asked again.
    NoneWillDo,
    /// There was nothing to pick, and no way to type or verify a value.
    NothingToShare,
}

impl Form {
    /// What the request that this screen answers must get for the key, if the person marked it.
    pub fn outcome_of(&self, key: Key) -> Option<Expected> {
        self.marks.iter().find(|(wanted, _)| wanted.key == key).map(|(_, mark)| match mark {
            Mark::Picked { value, .. } | Mark::Typed(value) => Expected::Value(value.clone()),
            Mark::No | Mark::NoneWillDo | Mark::NothingToShare => Expected::Absence,
        })
    }
}

impl Run {
    pub(super) fn check_screen(&mut self, who: usize, visit: &Visit, questions: &[Question]) {
        let (moment, person) = (self.moment(), &self.known.people[who]);
        let mut unmet = 0;
        for wanted in &visit.wanted {
            let (key, expected) = (wanted.key, person.expects(visit.site, *wanted, moment));
            let question = questions.iter().find(|question| question.key == key.to_string());
            let is_open = question.is_some_and(|question| !question.answered);
            match expected {
                Expected::Question => ensure!(ThePersonIsAsked, is_open, "{key:?} counts as answered"),
                Expected::Value(_) | Expected::Absence => ensure!(AnswersAreKept, !is_open, "{key:?} is asked again"),
                Expected::Open => {}
            }
            let Some(question) = question else { continue };
            match expected {
                Expected::Value(_) => ensure!(ScreensAreTrue, !question.declined, "{key:?} is shown as declined"),
                Expected::Absence => ensure!(ScreensAreTrue, question.declined, "{key:?} is not shown as declined"),
                Expected::Question | Expected::Open => {}
            }
            check_candidates(person, *wanted, question, moment);
            unmet += question.candidates.iter().filter(|candidate| !candidate.meets_demand).count();
        }
        (0..unmet).for_each(|_| self.saw(Event::AgeDemandUnmet));
    }

    /// Answers every open question, and now and then changes an earlier answer.
    pub(super) fn fill_in(
        &mut self,
        who: usize,
        site: Site,
        wanted: &[Wanted],
        questions: &[Question],
        remember: bool,
    ) -> Form {
        let (mut decisions, mut marks) = (Vec::new(), Vec::new());
        for question in questions {
            if question.answered && self.chance(0.6) {
                continue;
            }
            let wanted = *wanted.iter().find(|wanted| wanted.key == Key::parse(&question.key)).unwrap();
            let (choice, mark) = self.choose(who, wanted, question);
            decisions.push(decision(&question.key, choice));
            marks.push((wanted, mark));
        }
        let mut consent = remembered(decisions);
        if site != FRIEND {
            consent.remember = remember;
            consent.expires_at = self.chance(0.1).then_some(self.now + 20 * MINUTE);
            consent.keep_updated = (remember && self.chance(0.5)).then(|| self.chance(0.85));
            consent.may_offer = remember.then_some(true);
        }
        let Consent { expires_at, keep_updated, .. } = consent;
        let terms = format!("remember {remember}, expires {}, keep updated {keep_updated:?}", expires_at.is_some());
        self.tell(who, format!("answers at {site}: {marks:?}; {terms}"));
        Form { consent, marks }
    }

    fn choose(&mut self, who: usize, wanted: Wanted, question: &Question) -> (Choice, Mark) {
        let can_type = wanted.key.can_be_typed() && wanted.within.is_none() && self.has_room_to_type(who);
        if can_type && self.chance(0.25) {
            let value = self.new_value(wanted.key.name);
            return (Choice::Typed(Value::text(&value)), Mark::Typed(value));
        }
        let good: Vec<&Candidate> = question.candidates.iter().filter(|candidate| candidate.meets_demand).collect();
        let is_empty = question.candidates.is_empty() && question.renewals.iter().all(Vec::is_empty);
        match self.pick(&good) {
            None if question.typing == Typing::Impossible => {
                (Choice::Refuse, if is_empty { Mark::NothingToShare } else { Mark::NoneWillDo })
            }
            None => (Choice::Refuse, Mark::No),
            Some(_) if self.chance(0.2) => (Choice::Refuse, Mark::No),
            Some(Candidate { claim_ids, value, .. }) => (
                Choice::Claim { id: claim_ids[0], value: value.clone() },
                Mark::Picked { claim: claim_ids[0], value: plain(value) },
            ),
        }
    }

    /// Notes a form that the hub has taken.
    pub(super) fn note_form(&mut self, who: usize, site: Site, form: &Form) -> Screen {
        let (consent, moment) = (&form.consent, self.moment());
        let Person { answers, facts, .. } = self.person(who);
        let screen = answers.next_screen();
        consent.keep_updated.inspect(|is_on| answers.set_keep_updated(site, *is_on, facts, moment));
        answers.at[site].may_offer |= consent.may_offer == Some(true);
        for (wanted, mark) in &form.marks {
            let Wanted { key, within } = *wanted;
            match mark {
                Mark::Picked { claim, value } => self.note_yes(who, site, *wanted, *claim, value, form),
                Mark::Typed(value) => {
                    let claim = self.note_new_claim(who, Fact::new(Source::Typed, key.name, value));
                    self.note_yes(who, site, *wanted, claim, value, form);
                }
                Mark::No => {
                    let answers = &mut self.person(who).answers;
                    answers.say_no(site, key);
                    if consent.remember {
                        let until = consent.expires_at.unwrap_or(u64::MAX);
                        answers.at[site].refusals.insert(key, Refusal { screen, until, within });
                    }
                }
                Mark::NoneWillDo => {
                    let answers = &mut self.person(who).answers;
                    answers.say_no(site, key);
                    answers.at[site].refusals.remove(&key);
                }
                Mark::NothingToShare => {
                    self.person(who).answers.pass_over(site, key);
                    self.saw(Event::NothingToShare);
                }
            }
        }
        self.draw_consequences(who);
        screen
    }

    fn note_yes(
        &mut self,
        who: usize,
        site: Site,
        Wanted { key, within }: Wanted,
        claim: u32,
        value: &str,
        form: &Form,
    ) {
        let is_no = |(other, mark): &(Wanted, Mark)| other.key.detail() == key.detail() && matches!(mark, Mark::No);
        if form.marks.iter().any(is_no) {
            self.saw(Event::YesBesideNo);
        } else if self.person(who).has_said_no(site, key) {
            self.saw(Event::YesAfterNo);
        }
        let until = form.consent.expires_at.unwrap_or(u64::MAX);
        let mut yes = Yes { within, until, ..self.person(who).answers.new_yes(site, key, claim, value) };
        yes.has_reached_backend = yes.follows;
        if !form.consent.remember {
            yes = Yes { is_for_once: true, is_sure: false, follows: false, until: u64::MAX, ..yes };
            self.saw(Event::YesForOnce);
        }
        self.person(who).answers.say_yes(site, yes);
    }
}

/// The screen offers every value that can meet the key and no other, and says which are recent enough.
fn check_candidates(person: &Person, wanted: Wanted, question: &Question, moment: Moment) {
    let key = wanted.key;
    let held: BTreeSet<&str> = person.facts.values().filter_map(|fact| moment.value(fact, key)).collect();
    let shown: BTreeSet<String> = question.candidates.iter().map(|candidate| plain(&candidate.value)).collect();
    ensure!(ScreensAreTrue, shown.iter().eq(&held), "{key:?} can be {held:?}, and the screen has {shown:?}");
    for candidate in &question.candidates {
        let facts = || candidate.claim_ids.iter().map(|id| &person.facts[id]);
        let is_verified = facts().any(|fact| moment.is_verified(fact));
        let is_recent = facts().any(|fact| moment.meets_demand(fact, wanted.within));
        let is_true = (candidate.level == Level::Verified, candidate.meets_demand) == (is_verified, is_recent);
        ensure!(VerifiedIsEarned, is_true, "{wanted:?} has {candidate:?}");
    }
    let can_be_met = question.candidates.iter().any(|candidate| candidate.meets_demand);
    ensure!(ScreensAreTrue, can_be_met == person.has_something_for(wanted, moment), "{wanted:?} has {question:?}");

    let renewable = |fact: &Fact| fact.name == EMAIL && moment.is_live(fact) && moment.has_lapsed(fact);
    if key == (Key { source: None, name: VERIFIED_EMAIL }) && !can_be_met && person.facts.values().any(renewable) {
        let is_offered = question.renewals.as_ref().is_some_and(|renewals| !renewals.is_empty());
        ensure!(ScreensAreTrue, is_offered, "a lapsed address is not offered for renewal");
    }
}
