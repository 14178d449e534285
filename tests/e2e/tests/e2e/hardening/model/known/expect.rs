//! What a person expects an app to get, from their answers: the most that may leave, and the least that must.

use super::{
    Person,
    answers::{Screen, Yes},
    facts::Moment,
};
use crate::hardening::model::cast::*;

/// One key of a request.
#[derive(Clone, Copy, Debug)]
pub struct Wanted {
    pub key: Key,
    pub within: Option<u64>,
}

impl From<Key> for Wanted {
    fn from(key: Key) -> Self {
        Self { key, within: None }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Expected {
    /// It is given, with no screen.
    Value(String),
    /// It is left out, with no screen.
    Absence,
    /// The person is asked.
    Question,
    /// The rules leave open whether the person is asked.
    Open,
}

impl Person {
    /// `screen` answered the request. A yes for once counts for no request that comes after it.
    pub fn allows(&self, site: Site, key: Key, value: &str, screen: Option<Screen>, moment: Moment) -> bool {
        let covers = |yes: &Yes| {
            let is_in_time =
                moment.now < yes.until && (!yes.is_for_once || screen.is_some_and(|screen| screen <= yes.screen));
            yes.key == key && yes.value == value && is_in_time
        };
        self.answers.at[site].yeses.iter().any(covers) && !moment.behind(&self.facts, key, value).is_empty()
    }

    pub fn allows_any(&self, site: Site, key: Key, moment: Moment) -> bool {
        let mut yeses = self.answers.at[site].yeses.iter();
        yeses.any(|yes| yes.key == key && self.allows(site, key, &yes.value, None, moment))
    }

    pub fn standing(&self, site: Site, key: Key, moment: Moment) -> Option<&Yes> {
        self.answers.at[site].sure_yes(key).filter(|yes| yes.is_intact(&self.facts, moment))
    }

    pub fn expects(&self, site: Site, Wanted { key, within }: Wanted, moment: Moment) -> Expected {
        let app = &self.answers.at[site];
        let has_seen_demand = |seen: Option<u64>| within.is_none() || within == seen;
        if let Some(yes) = self.standing(site, key, moment) {
            let is_met = has_seen_demand(yes.within) && moment.meets_demand(&self.facts[&yes.claim], within);
            return if is_met { Expected::Value(yes.value.clone()) } else { Expected::Open };
        }
        let is_passed_over = app.passed_over.contains(key.detail());
        let is_only_implicit = app.yeses.iter().filter(|yes| yes.key == key).all(|yes| yes.is_implicit);
        if self.allows_any(site, key, moment) && self.answers.always_ask && is_only_implicit && !is_passed_over {
            return Expected::Question;
        }
        if self.allows_any(site, key, moment) {
            return Expected::Open;
        }
        if app.refusals.get(&key).is_some_and(|refusal| moment.now < refusal.until && has_seen_demand(refusal.within)) {
            return Expected::Absence;
        }
        let is_paused_or_revoked = app.sure_yes(key).is_some() || app.revoked.contains(&key);
        let may_count_as_refused = self.has_said_no(site, key) || is_passed_over;
        if is_paused_or_revoked || !may_count_as_refused { Expected::Question } else { Expected::Open }
    }

    pub fn has_said_no(&self, site: Site, key: Key) -> bool {
        self.answers.origins(site).into_iter().any(|origin| self.answers.at[origin].noes.contains_key(key.detail()))
    }

    /// Whether a 1-click sign-in with Google may share the key unasked. (2, 10)
    pub fn may_be_implicit(&self, site: Site, key: Key) -> bool {
        let answers = &self.answers;
        let was_removed = answers.origins(site).into_iter().any(|origin| answers.at[origin].removed.is_some());
        let was_answered = answers.at[site].answered.contains(key.detail()) || self.has_said_no(site, key);
        ONE_CLICK_KEYS.contains(&key) && !answers.always_ask && !was_removed && !was_answered
    }

    /// Whether it must, if the token has the value.
    pub fn must_be_implicit(&self, site: Site, key: Key) -> bool {
        let is_untouched = |origin: Site| {
            let app = &self.answers.at[origin];
            !app.answered.contains(key.detail()) && !app.passed_over.contains(key.detail())
        };
        self.may_be_implicit(site, key) && self.answers.origins(site).into_iter().all(is_untouched)
    }

    pub fn has_something_for(&self, Wanted { key, within }: Wanted, moment: Moment) -> bool {
        self.facts.values().any(|fact| moment.value(fact, key).is_some() && moment.meets_demand(fact, within))
    }

    /// The claim of a source that has only one of each name.
    pub fn stated_by(&self, source: Source, name: &str) -> Option<u32> {
        self.facts.iter().find(|(_, fact)| fact.source == source && fact.name == name).map(|(id, _)| *id)
    }
}
