//! What an app fetches, at once or later.

use super::{prelude::*, visit::Visit};
use attribute_hub::{flows::authorize, sharing::signing::proof::Proof};
use attribute_hub_types::signed::{Ages, Bundle, Month};
use rand::seq::IndexedRandom;

const FETCHES_KEPT: usize = 8;

#[derive(Clone)]
pub struct Fetched {
    pub who: usize,
    pub values: BTreeMap<Key, String>,
    site: Site,
    login: Principal,
    ticket: u64,
    /// The screen that answered the request, if there was one.
    screen: Option<Screen>,
    signed: Signed,
    bundle: Bundle,
    ages: Ages,
}

impl Run {
    pub(super) fn get_signed(&mut self, login: Principal, ticket: u64) -> Reply<Signed> {
        let proof = Proof { certificate: Vec::new(), hash_of_the_rest: [0; 32] };
        self.hub.read(self.now, |hub| authorize::get_signed(hub, login, Ticket { ticket }, Ok(proof)))
    }

    pub(super) fn fetch(
        &mut self,
        who: usize,
        visit: &Visit,
        Ticket { ticket }: Ticket,
        screen: Option<Screen>,
    ) -> Fetched {
        let login = self.login(who);
        let signed = self.get_signed(login, ticket);
        ensure!(AnswersAreKept, signed.is_ok(), "what was just prepared is {signed:?}");
        let signed = signed.unwrap();
        let (bundle, ages) = Bundle::decode_with_ages(&signed.bundle.as_ref().unwrap().data).unwrap();
        let values = bundle.attributes.iter().map(|(key, value)| (Key::parse(key), plain(value))).collect();
        self.tell(who, format!("site {} gets {values:?}", visit.site));
        Fetched { who, values, site: visit.site, login, ticket, screen, signed, bundle, ages }
    }

    /// `expected` is in the order of the visit's keys.
    pub(super) fn receive(&mut self, visit: &Visit, fetched: Fetched, expected: &[Expected]) {
        let Fetched { who, site, .. } = fetched;
        self.check_is_allowed(&fetched);
        for (wanted, expected) in visit.wanted.iter().zip(expected) {
            let (key, got) = (wanted.key, fetched.values.get(&wanted.key));
            match expected {
                Expected::Value(value) => {
                    ensure!(AnswersAreKept, got == Some(value), "{key:?} is {got:?}, not {value}")
                }
                Expected::Absence => ensure!(OnlyAfterAYes, got.is_none(), "{key:?} was refused, and is {got:?}"),
                Expected::Question => ensure!(ThePersonIsAsked, false, "{key:?} is {got:?}, with no screen"),
                Expected::Open => {}
            }
            got.inspect(|value| self.check_assurance(visit, &fetched, *wanted, value));
        }
        let is_wanted = |key: &Key| visit.wanted.iter().any(|wanted| wanted.key == *key);
        ensure!(OnlyAfterAYes, fetched.values.keys().all(is_wanted), "the app got more than it asked for");
        for single in &fetched.signed.singles {
            let value = plain(&Value::from_single_bytes(&single.value).unwrap());
            ensure!(OnlyAfterAYes, fetched.values.values().any(|one| *one == value), "a single holds {value}");
        }

        let user = Principal::self_authenticating(&fetched.signed.user_key);
        self.check_principal(who, site, user);
        self.note_served(who, visit, fetched.signed.session.as_ref());
        let app = &mut self.person(who).answers.at[site];
        app.is_connected = true;
        for (key, value) in &fetched.values {
            app.believed.insert(*key, (value.clone(), fetched.bundle.issued_at));
            app.yeses.iter_mut().filter(|yes| yes.key == *key).for_each(|yes| yes.has_reached_backend = true);
        }
        for key in fetched.values.keys() {
            self.saw(if key.name == OVER_18 { Event::AgePredicateReleased } else { Event::ValueReleased });
        }
        self.fetched.insert(0, fetched);
        self.fetched.truncate(FETCHES_KEPT);
    }

    /// Revoking takes effect at once, also for what is prepared. (7)
    pub(super) fn fetch_late(&mut self) {
        let Some(fetched) = self.fetched.choose(&mut self.rng).cloned() else { return };
        self.tell(fetched.who, format!("site {} fetches {:?} again", fetched.site, fetched.values));
        let Ok(signed) = self.get_signed(fetched.login, fetched.ticket) else {
            return self.saw(Event::LateFetchRefused);
        };
        let data = |signed: &Signed| signed.bundle.as_ref().map(|bundle| bundle.data.clone());
        ensure!(NothingComesAgain, data(&signed) == data(&fetched.signed), "a ticket gives another bundle");
        self.check_is_allowed(&fetched);
        fetched.values.iter().for_each(|_| self.saw(Event::ValueFetchedLate));
    }

    fn check_is_allowed(&mut self, fetched: &Fetched) {
        for (key, value) in &fetched.values {
            self.check_may_leave(fetched.who, fetched.site, *key, value, fetched.screen);
        }
    }

    /// Every way out of the hub comes through here.
    pub(super) fn check_may_leave(&mut self, who: usize, site: Site, key: Key, value: &str, screen: Option<Screen>) {
        self.subject = who;
        let person = &self.known.people[who];
        let yeses: Vec<&Yes> = person.answers.at[site].yeses.iter().filter(|yes| yes.key == key).collect();
        let is_allowed = person.allows(site, key, value, screen, self.moment());
        ensure!(OnlyAfterAYes, is_allowed, "{value} left as {key:?} of site {site}, whose yeses are {yeses:?}");
    }

    /// The level and the age that the bundle states. (5, 11)
    fn check_assurance(&mut self, visit: &Visit, fetched: &Fetched, Wanted { key, within }: Wanted, value: &str) {
        let (moment, person, text) = (self.moment(), &self.known.people[fetched.who], key.to_string());
        let level = fetched.bundle.assurance.as_ref().unwrap()[&text].level;
        let behind = moment.behind(&person.facts, key, value);
        let picked = person.standing(visit.site, key, moment).map(|yes| moment.level(&person.facts[&yes.claim]));
        let best = behind.iter().map(|fact| moment.level(fact)).max();
        ensure!(VerifiedIsEarned, picked <= Some(level) && Some(level) <= best, "{key:?} is {level:?}: {behind:?}");

        let age = fetched.ages.get(&text).copied().unwrap_or_default();
        let is_recent = behind.iter().any(|fact| moment.meets_demand(fact, within));
        ensure!(VerifiedIsEarned, is_recent && age.within == within, "{key:?} has {age:?} for {within:?}: {behind:?}");
        let shows_month = visit.wants_month && level == Level::Verified;
        let mut months = behind.iter().filter_map(|fact| fact.checked_at.map(Month::of));
        let is_true = age.month.map_or(!shows_month, |shown| shows_month && months.any(|month| month == shown));
        ensure!(VerifiedIsEarned, is_true, "{key:?} has {age:?}: {behind:?}");
        age.within.inspect(|_| self.saw(Event::AgeDemandMet));
        age.month.inspect(|_| self.saw(Event::MonthShown));
    }

    pub(super) fn check_principal(&mut self, who: usize, site: Site, user: Principal) {
        let person = self.person(who);
        let (life, earlier) = (person.life, *person.answers.at[site].user.get_or_insert(user));
        ensure!(PrincipalsStay, earlier == user, "the principal at site {site} was {earlier}, and is {user}");
        self.check_is_theirs_alone(user, life, site);
    }

    pub(super) fn check_is_theirs_alone(&mut self, user: Principal, life: u64, site: Site) {
        let owner = *self.owners.entry(user).or_insert((life, site));
        ensure!(NothingComesAgain, owner == (life, site), "{user} was another person's, or another app's");
        let held = self.owners.values().filter(|other| **other == owner).count();
        ensure!(PrincipalsStay, held == 1, "before a restore, the principal at site {site} was not {user}");
    }
}
