//! What a person sees of their apps in the control panel, and changes there.

use super::{prelude::*, visit::Visit};
use attribute_hub::flows::{authorize, connections, methods, notices};

impl Run {
    /// The panel, and the backend's list of keys, say "shared" of all that stands and of nothing that was ended.
    pub(super) fn read_panel(&mut self, who: usize, site: Site) {
        self.tell(who, format!("looks at site {site}"));
        let Some(connection) = self.connection(who, site) else { return };
        let user = connection.user;
        self.check_principal(who, site, user);
        let is_allowed = |grant: &&Grant| grant.status == Some(GrantStatus::Allowed);
        let shared = |grant: &Grant| (Key::parse(&grant.key), plain(grant.value.as_ref().unwrap()));
        let shown: BTreeMap<Key, String> = connection.grants.iter().filter(is_allowed).map(shared).collect();
        self.check_is_all_that_stands(who, site, &shown);

        let keys = self.hub.read(self.now, |hub| notices::standing_keys(hub, backend(site), ByUser { user })).unwrap();
        let keys: BTreeSet<Key> = keys.iter().map(|key| Key::parse(key)).collect();
        ensure!(BackendsAreTold, keys.iter().eq(shown.keys()), "the backend hears {keys:?}, the person {shown:?}");
        self.saw(Event::PanelRead);
    }

    /// For a view of everything that one app or person gets.
    pub(super) fn check_is_all_that_stands(&mut self, who: usize, site: Site, shown: &BTreeMap<Key, String>) {
        self.subject = who;
        shown.iter().for_each(|(key, value)| self.check_may_leave(who, site, *key, value, None));
        for yes in KEYS.iter().filter_map(|key| self.known.people[who].standing(site, *key, self.moment())) {
            ensure!(AnswersAreKept, shown.get(&yes.key) == Some(&yes.value), "{shown:?} at {site} lacks {yes:?}");
        }
    }

    fn connection(&mut self, who: usize, site: Site) -> Option<Connection> {
        let page = self.look(who, |hub, login| connections::list(hub, login, PageRequest::default()));
        let is_it = |one: &Connection| GATEWAYS.iter().any(|gateway| one.origin == origin_at(site, gateway));
        let connection = page.connections.into_iter().find(is_it);
        let is_connected = self.person(who).answers.at[site].is_connected;
        ensure!(ScreensAreTrue, connection.is_some() == is_connected, "site {site} is listed as {connection:?}");
        connection
    }

    pub(super) fn edit_connection(&mut self, who: usize, site: Site) {
        let keys = self.listed_keys(who, site);
        let Some(key) = self.pick(&keys) else { return };
        let visit = Visit { site, wanted: vec![key.into()], ..Visit::default() };
        let questions = self.questions(who, &visit);
        self.check_screen(who, &visit, &questions);
        let mut form = self.fill_in(who, site, &visit.wanted, &questions, true);
        self.tell(who, "that was in the panel".into());
        // Picking another value does not prolong a yes that still runs. Any other answer names its end.
        let (now, is_yes) = (self.now, matches!(form.outcome_of(key), Some(Expected::Value(_))));
        let running = self.person(who).answers.at[site].sure_yes(key).filter(|yes| is_yes && !yes.is_for_once);
        let runs_until = running.map(|yes| yes.until).filter(|until| now + 1 < *until);
        let expires_at = form.consent.expires_at.or(runs_until.is_none().then_some(u64::MAX));
        form.consent.expires_at = expires_at.or(runs_until);
        let arg =
            UpdateConnection { origin: self.spell(site), consent: Consent { expires_at, ..form.consent.clone() } };
        self.act(who, connections::update, arg).unwrap();
        self.note_form(who, site, &form);
        self.saw(Event::ConnectionEdited);
    }

    pub(super) fn questions(&mut self, who: usize, visit: &Visit) -> Vec<Question> {
        let app = self.request(who, visit);
        self.look(who, |hub, login| authorize::get_prompt(hub, login, GetPrompt { app })).questions
    }

    pub(super) fn revoke(&mut self, who: usize, site: Site) {
        let keys = self.listed_keys(who, site);
        let Some(key) = self.pick(&keys) else { return };
        self.tell(who, format!("revokes {key:?} at {site}"));
        let arg = Revoke { origin: self.spell(site), keys: vec![key.to_string()] };
        self.act(who, connections::revoke, arg).unwrap();
        self.note_revocation(who, site, key);
        self.saw(Event::Revocation);
    }

    pub(super) fn note_revocation(&mut self, who: usize, site: Site, key: Key) {
        let answers = &mut self.person(who).answers;
        answers.next_screen();
        answers.say_no(site, key);
        answers.at[site].revoked.insert(key);
    }

    /// The keys that the panel shows as given, now or earlier.
    fn listed_keys(&mut self, who: usize, site: Site) -> Vec<Key> {
        use GrantStatus::{Allowed, Expired, Paused, Used};
        let grants = self.connection(who, site).map(|connection| connection.grants).unwrap_or_default();
        let app = &self.known.people[who].answers.at[site];
        let was_given = |grant: &&Grant| match grant.status {
            // A refusal can expire too.
            Some(Expired) => app.sure_yes(Key::parse(&grant.key)).is_some(),
            status => matches!(status, Some(Allowed | Paused | Used)),
        };
        grants.iter().filter(was_given).map(|grant| Key::parse(&grant.key)).collect()
    }

    pub(super) fn remove_app(&mut self, who: usize, site: Site) {
        if self.connection(who, site).is_none() {
            return;
        }
        self.tell(who, format!("removes site {site}"));
        let origin = self.spell(site);
        self.act(who, connections::remove, at(&origin)).unwrap();
        self.person(who).answers.remove(site);
        self.doubt_sessions_of_app(who, site);
        self.note_sessions_ended(who, |session| session.site == site);
        let helps = self.known.helps.iter_mut().filter(|help| (help.owner, help.site) == (who, site));
        helps.for_each(|help| help.until = 0);
        self.saw(Event::AppRemoved);
    }

    pub(super) fn switch_always_ask(&mut self, who: usize) {
        let always_ask = !self.person(who).answers.always_ask && self.chance(0.5);
        self.tell(who, format!("always ask me: {always_ask}"));
        self.act(who, methods::set_always_ask, SetAlwaysAsk { always_ask }).unwrap();
        self.person(who).answers.set_always_ask(always_ask);
        if always_ask {
            self.saw(Event::AlwaysAsk);
        }
    }
}
