//! Backends that poll for notices as `docs/issuing.md` says, and what they then believe.

use super::prelude::*;
use attribute_hub::flows::notices;
use rand::RngExt;

impl Run {
    /// Takes in some of the notices that wait, and tells whether there were any.
    pub(super) fn poll(&mut self, site: Site) -> bool {
        let origin = self.spell(site);
        let waiting = self.call(backend(site), notices::poll, at(&origin)).unwrap().notices;
        ensure!(BackendsAreTold, waiting.is_sorted_by(|a, b| a.sequence < b.sequence), "{waiting:?} are out of order");
        for notice in &waiting {
            if let Some(NoticeEvent::Changed { key, value, level }) = &notice.event {
                self.check_change(site, notice.user, Key::parse(key), &plain(value), *level);
            }
        }
        if waiting.is_empty() {
            return false;
        }
        let taken = &waiting[..self.rng.random_range(1..=waiting.len())];
        taken.iter().for_each(|notice| self.take_in(site, notice));
        let sequence = taken[taken.len() - 1].sequence;
        self.call(backend(site), notices::confirm, ConfirmNotices { origin, sequence }).unwrap();
        true
    }

    fn check_change(&mut self, site: Site, user: Principal, key: Key, value: &str, level: Level) {
        let who = self.holder_of(site, user);
        ensure!(OnlyAfterAYes, who.is_some(), "{value} left for a user whom site {site} does not have");
        let (who, moment) = (who.unwrap(), self.moment());
        self.check_may_leave(who, site, key, value, None);
        let behind = moment.behind(&self.known.people[who].facts, key, value);
        let is_earned = behind.iter().any(|fact| level <= moment.level(fact));
        ensure!(VerifiedIsEarned, is_earned, "a notice has {key:?} as {level:?}: {behind:?}");
    }

    fn take_in(&mut self, site: Site, notice: &Notice) {
        let Some(who) = self.holder_of(site, notice.user) else { return };
        let event = notice.event.as_ref().unwrap();
        self.tell(who, format!("backend {site} hears {event:?}"));
        let believed = &mut self.person(who).answers.at[site].believed;
        let mut drop_unless_newer = |only: Option<Key>| {
            believed.retain(|key, (_, since)| notice.at < *since || only.is_some_and(|only| only != *key));
        };
        let told = match event {
            NoticeEvent::Changed { key, value, .. } => {
                drop_unless_newer(Some(Key::parse(key)));
                believed.entry(Key::parse(key)).or_insert((plain(value), notice.at));
                Event::ToldChanged
            }
            NoticeEvent::Lapsed { key } => {
                drop_unless_newer(Some(Key::parse(key)));
                Event::ToldLapsed
            }
            NoticeEvent::Revoked { key } => {
                drop_unless_newer(Some(Key::parse(key)));
                Event::ToldRevoked
            }
            NoticeEvent::Erase => {
                drop_unless_newer(None);
                Event::ToldToErase
            }
            other => panic!("the model does not know {other:?}"),
        };
        self.saw(told);
    }

    fn holder_of(&self, site: Site, user: Principal) -> Option<usize> {
        self.known.people.iter().position(|person| person.answers.at[site].user == Some(user))
    }

    /// Lets the jobs end and delivers everything. No person has to come back for a backend to be right.
    pub(super) fn settle_backends(&mut self) {
        self.run_timer();
        for site in 0..SITES {
            while self.poll(site) {}
            (0..PEOPLE).for_each(|who| self.check_beliefs(who, site));
        }
    }

    fn check_beliefs(&mut self, who: usize, site: Site) {
        self.subject = who;
        let (moment, person, mut current) = (self.moment(), &self.known.people[who], 0);
        let app = &person.answers.at[site];
        for key in KEYS {
            let belief = app.believed.get(&key).map(|(value, _)| value);
            if app.taken_back.contains(&key) {
                ensure!(BackendsAreTold, belief.is_none(), "backend {site} keeps {key:?}, which was taken back");
            }
            let Some(yes) = app.sure_yes(key).filter(|yes| yes.has_reached_backend) else { continue };
            let is_own_offer = |fact: &Fact| fact.source == Source::Backend(site) && !fact.is_active;
            let awaits_the_person = person.facts.get(&yes.claim).is_some_and(is_own_offer);
            if yes.is_intact(&person.facts, moment) {
                let knows = belief == Some(&yes.value) || belief.is_some() && app.own_words.contains(&yes.value);
                ensure!(BackendsAreTold, knows, "backend {site} has {belief:?} for {yes:?}");
                current += usize::from(yes.follows);
            } else if yes.follows && !awaits_the_person && !person.allows_any(site, key, moment) {
                ensure!(BackendsAreTold, belief.is_none(), "backend {site} has {belief:?}, and {yes:?} has lapsed");
            }
        }
        (0..current).for_each(|_| self.saw(Event::FollowerCurrent));
    }
}
