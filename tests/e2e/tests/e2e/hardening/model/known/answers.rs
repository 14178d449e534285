//! The yeses and noes that one person has given, in the order of their screens. (10)

use super::facts::{Facts, Moment};
use crate::hardening::model::{cast::*, events::Event};
use hub_e2e::Principal;
use std::collections::{BTreeMap, BTreeSet};

/// Counts a person's screens, so that "earlier" and "the same" are exact.
pub type Screen = u64;

#[derive(Clone, Default)]
pub struct Answers {
    pub screen: Screen,
    pub always_ask: bool,
    /// The sites, and then the friend.
    pub at: [App; SITES + 1],
}

#[derive(Clone, Debug, Default)]
pub struct App {
    pub user: Option<Principal>,
    pub is_connected: bool,
    /// It is one app with its partner.
    pub is_joined: bool,
    pub keep_updated: bool,
    pub may_offer: bool,
    /// For each key at most one is sure.
    pub yeses: Vec<Yes>,
    pub noes: BTreeMap<Detail, Screen>,
    pub removed: Option<Screen>,
    /// When the person last said anything about each detail.
    pub last_word: BTreeMap<Detail, Screen>,
    /// Remembered refusals, with nothing said about the detail since.
    pub refusals: BTreeMap<Key, Refusal>,
    /// Keys whose last answer was a revocation.
    pub revoked: BTreeSet<Key>,
    /// Details that the person has said yes or no to themselves.
    pub answered: BTreeSet<Detail>,
    /// Details about which something was decided that is neither.
    pub passed_over: BTreeSet<Detail>,
    /// What the backend holds, and since when.
    pub believed: BTreeMap<Key, (String, u64)>,
    /// The values that the backend has itself offered, and so need not be told.
    pub own_words: BTreeSet<String>,
    /// What the backend must drop.
    pub taken_back: BTreeSet<Key>,
}

#[derive(Clone, Debug)]
pub struct Yes {
    pub key: Key,
    pub claim: u32,
    /// What the person saw, or for a follower what that has become.
    pub value: String,
    pub screen: Screen,
    /// No no up to this screen ends it.
    pub spared: Screen,
    pub until: u64,
    /// The demand on its age that the person saw.
    pub within: Option<u64>,
    pub is_for_once: bool,
    pub is_implicit: bool,
    pub follows: bool,
    /// Else the rules leave open whether it stands: it allows its value to leave, and does not demand it.
    pub is_sure: bool,
    /// The backend has had the value, or is owed it.
    pub has_reached_backend: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Refusal {
    pub screen: Screen,
    pub until: u64,
    pub within: Option<u64>,
}

impl Yes {
    /// Whether the claim that the person picked still gives the value.
    pub fn is_intact(&self, facts: &Facts, moment: Moment) -> bool {
        let current = facts.get(&self.claim).and_then(|fact| moment.value(fact, self.key));
        moment.now < self.until && current == Some(&self.value)
    }
}

impl Answers {
    pub fn next_screen(&mut self) -> Screen {
        self.screen += 1;
        self.screen
    }

    /// The origins of the app that `site` belongs to.
    pub fn origins(&self, site: Site) -> Vec<Site> {
        if self.at[site].is_joined { vec![site, partner(site)] } else { vec![site] }
    }

    /// A lasting yes on the present screen.
    pub fn new_yes(&self, site: Site, key: Key, claim: u32, value: &str) -> Yes {
        Yes {
            key,
            claim,
            value: value.into(),
            screen: self.screen,
            spared: self.screen,
            until: u64::MAX,
            within: None,
            is_for_once: false,
            is_implicit: false,
            follows: self.at[site].keep_updated,
            is_sure: true,
            has_reached_backend: false,
        }
    }

    pub fn say_yes(&mut self, site: Site, yes: Yes) {
        if !yes.is_implicit {
            self.note_answer(site, yes.key);
        }
        if yes.is_sure {
            self.at[site].yeses.retain(|earlier| earlier.key != yes.key);
        }
        self.doubt(site, yes.key);
        self.at[site].taken_back.remove(&yes.key);
        self.at[site].yeses.push(yes);
    }

    pub fn say_no(&mut self, site: Site, key: Key) {
        self.note_answer(site, key);
        self.at[site].noes.insert(key.detail(), self.screen);
    }

    /// A refusal by someone who was shown no value is no no.
    pub fn pass_over(&mut self, site: Site, key: Key) {
        self.doubt(site, key);
        let (screen, app) = (self.screen, &mut self.at[site]);
        app.passed_over.insert(key.detail());
        app.last_word.insert(key.detail(), screen);
        app.refusals.remove(&key);
        app.revoked.remove(&key);
    }

    /// A no to everything. The backend is to erase all that it has.
    pub fn remove(&mut self, site: Site) {
        let screen = self.next_screen();
        for origin in self.origins(site) {
            self.at[origin].refusals.clear();
        }
        let app = &mut self.at[site];
        (app.removed, app.is_connected, app.keep_updated, app.may_offer) = (Some(screen), false, false, false);
        app.taken_back.extend(KEYS);
    }

    /// Whether a no that the person had gone back on by now ends a yes at the other origin is open.
    pub fn join(&mut self, site: Site) {
        for origin in [site, partner(site)] {
            let (screen, other) = (self.screen, self.at[partner(origin)].clone());
            for yes in &mut self.at[origin].yeses {
                let (detail, given) = (yes.key.detail(), Some(yes.screen));
                if other.latest_no(detail) > given && other.standing_no(detail) <= given {
                    (yes.is_sure, yes.spared) = (false, screen);
                }
                // Nor need the hub know when an app was removed that the person has come back to.
                yes.is_sure &= other.removed.is_none() || !other.is_connected;
            }
            self.at[origin].is_joined = true;
            // Whether a refusal outlasts what was said at the other origin is open. The no itself does.
            self.at[origin].refusals.clear();
        }
    }

    /// Ends each yes that a later no at any origin of its app has overtaken, and tells how far those noes reached.
    pub fn apply_noes(&mut self, now: u64) -> Vec<Event> {
        let mut reach = Vec::new();
        for site in 0..self.at.len() {
            for yes in std::mem::take(&mut self.at[site].yeses) {
                let is_overtaken = |app: &App| app.latest_no(yes.key.detail()) > Some(yes.spared);
                let Some(by) = self.origins(site).into_iter().find(|origin| is_overtaken(&self.at[*origin])) else {
                    self.at[site].yeses.push(yes);
                    continue;
                };
                let app = &mut self.at[site];
                if yes.is_sure && now < yes.until {
                    app.taken_back.insert(yes.key);
                }
                if by != site {
                    reach.push(Event::NoEndedAnotherOrigin);
                } else if app.refusals.keys().any(|key| *key != yes.key && key.detail() == yes.key.detail()) {
                    reach.push(Event::NoEndedAnotherKey);
                }
            }
        }
        reach
    }

    pub fn set_keep_updated(&mut self, site: Site, is_on: bool, facts: &Facts, moment: Moment) {
        let app = &mut self.at[site];
        if std::mem::replace(&mut app.keep_updated, is_on) == is_on {
            return;
        }
        for yes in app.yeses.iter_mut().filter(|yes| !yes.is_for_once) {
            yes.follows = is_on;
            yes.has_reached_backend &= is_on;
            // Whether a yes that is paused begins to follow is open.
            yes.is_sure &= !is_on || yes.is_intact(facts, moment);
        }
    }

    /// Apps must then ask for what they got by implicit consent. What else becomes of such a yes is open.
    pub fn set_always_ask(&mut self, is_on: bool) {
        self.always_ask = is_on;
        let implicit = self.at.iter_mut().flat_map(|app| &mut app.yeses).filter(|yes| yes.is_implicit);
        implicit.for_each(|yes| yes.is_sure &= !is_on);
    }

    /// "Keep this app up to date" is a yes to whatever the claim becomes. (4)
    pub fn follow(&mut self, facts: &Facts, moment: Moment) {
        for app in &mut self.at {
            let mut perhaps = Vec::new();
            for yes in app.yeses.iter_mut().filter(|yes| yes.follows) {
                match facts.get(&yes.claim).and_then(|fact| moment.value(fact, yes.key)) {
                    Some(value) if value == yes.value => {}
                    Some(value) if yes.is_sure => yes.value = value.into(),
                    Some(value) => perhaps.push(Yes { value: value.into(), ..yes.clone() }),
                    None => {}
                }
            }
            perhaps.into_iter().for_each(|yes| app.allow(yes));
        }
    }

    fn doubt(&mut self, site: Site, key: Key) {
        self.at[site].yeses.iter_mut().filter(|yes| yes.key == key).for_each(|yes| yes.is_sure = false);
    }

    fn note_answer(&mut self, site: Site, key: Key) {
        let screen = self.screen;
        for origin in self.origins(site) {
            self.at[origin]
                .refusals
                .retain(|other, refusal| other.detail() != key.detail() || refusal.screen == screen);
            self.at[origin].revoked.retain(|other| other.detail() != key.detail());
        }
        self.at[site].answered.insert(key.detail());
        self.at[site].last_word.insert(key.detail(), screen);
    }
}

impl App {
    fn latest_no(&self, detail: Detail) -> Option<Screen> {
        self.noes.get(detail).copied().max(self.removed)
    }

    /// The latest no, unless the person has answered again since.
    fn standing_no(&self, detail: Detail) -> Option<Screen> {
        let no = self.noes.get(detail).copied().filter(|no| self.last_word[detail] == *no);
        no.max(self.removed)
    }

    /// Adds a yes that may or may not stand.
    pub fn allow(&mut self, yes: Yes) {
        let is_the_same = |other: &Yes| {
            (other.key, other.claim, other.screen, &other.value) == (yes.key, yes.claim, yes.screen, &yes.value)
        };
        if !self.yeses.iter().any(is_the_same) {
            self.yeses.push(Yes { is_sure: false, ..yes });
        }
    }

    pub fn sure_yes(&self, key: Key) -> Option<&Yes> {
        self.yeses.iter().find(|yes| yes.key == key && yes.is_sure)
    }
}
