//! App sessions: what starts them, what ends them, and requests that the person does not see.

use super::{prelude::*, visit::Visit};
use attribute_hub::flows::{app_sessions, connections};

/// More than one anchor can hold.
const FLOOD: usize = limits::SESSIONS + 5;
/// Of one app's sessions the model keeps the newest, which the app's own later ones cannot have evicted.
const KEPT_OF_AN_APP: usize = limits::SESSIONS_OF_ANY_APP;

impl Run {
    pub(super) fn check_silence(&mut self, who: usize, visit: &Visit, was_turned_away: bool) {
        let (login, now, person) = (self.login(who), self.now, &self.known.people[who]);
        let goes_on = |one: &Session| (one.site, one.login) == (visit.site, login) && one.is_over(now) != Maybe::Yes;
        let signed_out = match person.signed_out_of[visit.site] {
            _ if !visit.is_silent => Maybe::No,
            // The app has signed out somewhere, and is still signed in in this browser.
            Maybe::Yes if person.sessions.iter().any(goes_on) => Maybe::Either,
            signed_out => signed_out,
        };
        match signed_out {
            Maybe::Yes => ensure!(SessionsEnd, was_turned_away, "a silent request was served after a sign-out"),
            Maybe::No => ensure!(SessionsLast, !was_turned_away, "SignedOutOfApp, and nobody has signed out"),
            Maybe::Either => {}
        }
        if visit.is_silent {
            self.saw(if was_turned_away { Event::SilentRefused } else { Event::SilentServed });
        }
    }

    pub(super) fn note_served(&mut self, who: usize, visit: &Visit, session: Option<&SignedSession>) {
        ensure!(SessionsLast, session.is_some() == visit.wants_session, "the session is {session:?}");
        let (now, site) = (self.now, visit.site);
        let person = self.person(who);
        let is_back = visit.wants_session || visit.wants_delegation && person.signed_out_of[site] == Maybe::Yes;
        if !visit.is_silent && is_back {
            person.signed_out_of[site] = Maybe::No;
        }
        let Some(SignedSession { public_key, .. }) = session else { return };
        let (principal, Login { principal: login, method, .. }) =
            (Principal::self_authenticating(public_key), person.login.unwrap());
        let ended = Maybe::No;
        person.sessions.push(Session { principal, site, login, method, started_at: now, used_at: now, ended });
        let of_the_app: Vec<usize> =
            (0..person.sessions.len()).filter(|at| person.sessions[*at].site == site).collect();
        if of_the_app.len() > KEPT_OF_AN_APP {
            person.sessions.remove(of_the_app[0]);
        }
        self.check_is_new("a session's principal", public_key);
    }

    /// Tries each of the person's sessions.
    pub(super) fn use_sessions(&mut self, who: usize) {
        self.subject = who;
        for mut session in std::mem::take(&mut self.person(who).sessions) {
            let arg = AppPrepareDelegation { session_key: self.new_public_key().into() };
            let reply = self.call(session.principal, app_sessions::prepare_delegation, arg);
            match (session.is_over(self.now), reply) {
                (_, Err(Cause::RateLimited { .. })) => {}
                (is_over, Err(cause)) => {
                    ensure!(SessionsLast, is_over != Maybe::No, "{session:?} got {cause:?}");
                    self.saw(Event::EndedSessionRefused);
                    continue;
                }
                (is_over, Ok(prepared)) => {
                    ensure!(SessionsEnd, is_over != Maybe::Yes, "{session:?} still works");
                    self.check_principal(who, session.site, Principal::self_authenticating(&prepared.user_key));
                    (session.used_at, session.ended) = (self.now, Maybe::No);
                    self.saw(Event::SessionUsed);
                }
            }
            self.person(who).sessions.push(session);
        }
    }

    /// Checks that these sessions, and no others, have ended. Tells whether any of them was live.
    pub(super) fn note_sessions_ended(&mut self, who: usize, has_ended: impl Fn(&Session) -> bool) -> bool {
        let (now, mut was_any_live) = (self.now, false);
        let Person { sessions, signed_out_of, .. } = self.person(who);
        for session in sessions.iter_mut().filter(|session| has_ended(session)) {
            was_any_live |= session.is_over(now) == Maybe::No;
            session.ended = Maybe::Yes;
        }
        // The hub may hold older sessions than the model, and may count their end as a sign-out.
        signed_out_of.iter_mut().filter(|is| **is == Maybe::No).for_each(|is| *is = Maybe::Either);
        self.use_sessions(who);
        was_any_live
    }

    /// Whether what ends one session of an app ends its others, at any of its origins, is open.
    pub(super) fn doubt_sessions_of_app(&mut self, who: usize, site: Site) {
        let person = self.person(who);
        for origin in person.answers.origins(site) {
            person.sessions.iter_mut().filter(|session| session.site == origin).for_each(Session::doubt);
            if origin == site || person.signed_out_of[origin] == Maybe::No {
                person.signed_out_of[origin] = Maybe::Either;
            }
        }
    }

    pub(super) fn sign_out_of_app(&mut self, who: usize) {
        let live = self.live_sessions(who);
        let Some(Session { principal, site, .. }) = self.pick(&live) else { return };
        self.tell(who, format!("site {site} signs out"));
        self.call(principal, |hub, caller, ()| app_sessions::revoke(hub, caller), ()).unwrap();
        self.note_sign_out(who, site, |session| session.principal == principal);
        self.saw(Event::AppSignedOut);
    }

    pub(super) fn end_sessions(&mut self, who: usize, site: Site) {
        if self.live_sessions(who).iter().all(|session| session.site != site) {
            return;
        }
        self.tell(who, format!("ends the sessions of site {site}"));
        let origin = self.spell(site);
        self.act(who, connections::end_sessions, at(&origin)).unwrap();
        self.note_sign_out(who, site, |session| session.site == site);
        self.saw(Event::SessionsEnded);
    }

    /// It says nothing about any other app.
    fn note_sign_out(&mut self, who: usize, site: Site, has_ended: impl Fn(&Session) -> bool) {
        self.doubt_sessions_of_app(who, site);
        let mut signed_out_of = self.person(who).signed_out_of;
        signed_out_of[site] = Maybe::Yes;
        self.note_sessions_ended(who, has_ended);
        self.person(who).signed_out_of = signed_out_of;
    }

    pub(super) fn flood_with_sessions(&mut self, who: usize, site: Site) {
        let visit = Visit { site, wants_session: true, ..Visit::default() };
        (0..FLOOD).for_each(|_| self.make_visit(who, &visit));
        self.use_sessions(who);
        self.saw(Event::SessionsFlooded);
    }

    fn live_sessions(&self, who: usize) -> Vec<Session> {
        let sessions = self.known.people[who].sessions.iter().copied();
        sessions.filter(|session| session.is_over(self.now + SECOND) == Maybe::No).collect()
    }
}
