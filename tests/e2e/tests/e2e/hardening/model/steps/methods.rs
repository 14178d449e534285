//! Signing in and out, the ways to sign in, and the end of an anchor.

use super::{prelude::*, tokens::Token, visit::Visit};
use attribute_hub::flows::{methods, sign_in, sign_out};

const MOST_METHODS: usize = 5;

impl Run {
    /// An app's request rides along.
    pub(super) fn sign_in(&mut self, who: usize, site: Site) {
        if self.person(who).anchor.is_none() {
            return self.sign_up(who, site);
        }
        let ways = self.usable_methods(who);
        let google = ways.iter().copied().find(|(_, way)| *way == Way::Account(Idp::Google));
        let (method, way) = google.filter(|_| self.chance(0.4)).or_else(|| self.pick(&ways)).unwrap();
        self.sign_in_by(who, site, way, |_| method);
    }

    fn sign_up(&mut self, who: usize, site: Site) {
        self.person(who).life = self.unique();
        self.tell(who, "a new person".into());
        self.open_account(who, Idp::Google);
        let way = Way::Account(Idp::Google);
        self.sign_in_by(who, site, way, |run| {
            let id = run.look(who, methods::get_me).methods[0].id;
            run.person(who).methods.insert(id, way);
            id
        });
    }

    fn sign_in_by(&mut self, who: usize, site: Site, way: Way, method: impl FnOnce(&mut Self) -> u32) {
        let login_key = self.new_public_key();
        let principal = Principal::self_authenticating(&login_key);
        let keys: &[Key] = if self.chance(0.7) { &ONE_CLICK_KEYS } else { &KEYS };
        let visit = Visit { is_silent: false, ..self.plan_visit(site, keys) };
        let (app, allows_implicit) = (Some(self.request(who, &visit)), self.chance(0.9));
        let (signed_in, token) = match way {
            Way::Account(idp) => {
                let token = self.token(who, idp, principal);
                let implicit_consent = (!allows_implicit).then_some(false);
                let arg = SignInOpenId { app, implicit_consent, ..presenting(token.text.clone()) };
                (self.call(principal, sign_in::with_token, &arg).unwrap(), Some(token))
            }
            Way::Passkey(passkey) => {
                let arg = SignInKey { login_key: login_key.into(), app };
                (self.call(passkey, sign_in::with_authenticator, arg).unwrap(), None)
            }
        };
        let anchor = *self.person(who).anchor.get_or_insert(signed_in.anchor);
        let holders = self.known.people.iter().filter(|person| person.anchor == Some(signed_in.anchor)).count();
        ensure!(PrincipalsStay, anchor == signed_in.anchor && holders == 1, "{way:?} led to another anchor");

        self.person(who).login = Some(Login { principal, since: self.now, method: None });
        let method = Some(method(self));
        self.person(who).login = Some(Login { principal, since: self.now, method });
        self.tell(who, format!("signed in by method {method:?}; the page allows implicit consent: {allows_implicit}"));
        token.iter().for_each(|token| self.note_token(who, token));
        let one_click = token.filter(|token| token.idp == Idp::Google && allows_implicit);
        self.go_through(who, &visit, signed_in.app.unwrap(), one_click.as_ref());
    }

    fn usable_methods(&mut self, who: usize) -> Vec<(u32, Way)> {
        let has_company = self.known.trust.has_company;
        let all = self.person(who).methods.iter().map(|(id, way)| (*id, *way));
        all.filter(|(_, way)| has_company || *way != Way::Account(Idp::Company)).collect()
    }

    pub(super) fn check_login_is_over(&mut self, who: usize) {
        let now = self.now;
        if let Some(login) = self.person(who).login.take().filter(|login| !login.is_valid(now)) {
            self.check_is_no_login(login.principal);
        }
    }

    fn check_is_no_login(&mut self, principal: Principal) {
        let me = self.hub.read(self.now, |hub| methods::get_me(hub, principal));
        ensure!(OnlyWithLeave, matches!(me, Err(Cause::NotSignedIn)), "a login that is over got {me:?}");
    }

    /// The one click of the consent screen.
    pub(super) fn renew_account(&mut self, who: usize) {
        let ways = self.usable_methods(who);
        if let Some((id, Way::Account(idp))) = self.pick(&ways) {
            ensure!(NothingIsDestroyed, self.link(who, idp) == id, "a renewal made another method");
        }
    }

    fn link(&mut self, who: usize, idp: Idp) -> u32 {
        let token: Token = self.token(who, idp, self.login(who));
        let arg = LinkOpenId { id_token: token.text.clone(), salt: SALT.to_vec().into(), ..LinkOpenId::default() };
        let id = self.act(who, |hub, caller, arg| methods::link_account(hub, caller, arg, None), &arg).unwrap().id;
        self.note_token(who, &token);
        id
    }

    pub(super) fn change_methods(&mut self, who: usize) {
        if !self.has_fresh_login(who) {
            return;
        }
        if self.person(who).methods.len() < MOST_METHODS && self.chance(0.65) {
            self.add_method(who);
        } else {
            self.remove_method(who);
        }
    }

    fn add_method(&mut self, who: usize) {
        let idp = self.one_of(Idp::ALL);
        let is_offered = idp != Idp::Company || self.known.trust.has_company;
        let (id, way) = if is_offered && !self.person(who).accounts.contains_key(&idp) {
            self.open_account(who, idp);
            (self.link(who, idp), Way::Account(idp))
        } else {
            let key = self.new_passkey();
            let way = Way::Passkey(Principal::self_authenticating(&key.public_key));
            (self.act(who, methods::add_authenticator, key).unwrap().id, way)
        };
        self.tell(who, format!("adds method {id}"));
        self.person(who).methods.insert(id, way);
        self.saw(Event::MethodAdded);
    }

    pub(super) fn new_passkey(&mut self) -> NewKey {
        let public_key = self.new_public_key();
        let kind = KeyKind::Passkey { credential_id: public_key.clone().into() };
        NewKey { public_key: public_key.into(), label: "A passkey".into(), kind }
    }

    fn remove_method(&mut self, who: usize) {
        let all: Vec<_> = self.person(who).methods.clone().into_iter().collect();
        let (id, way) = self.pick(&all).unwrap();
        // The company's provider can go at any time, and so is nobody's last way in.
        if !all.iter().any(|other| other.0 != id && other.1 != Way::Account(Idp::Company)) {
            return;
        }
        self.tell(who, format!("removes method {id}"));
        self.act(who, methods::remove, ById { id }).unwrap();
        let person = self.person(who);
        person.methods.remove(&id);
        person.login.as_mut().unwrap().method.take_if(|method| *method == id);
        if let Way::Account(idp) = way {
            person.accounts.remove(&idp);
            person.facts.retain(|_, fact| fact.source != Source::Account(idp));
        }
        if self.note_sessions_ended(who, |session| session.method == Some(id)) {
            self.saw(Event::SessionEndedWithMethod);
        }
        self.saw(Event::MethodRemoved);
    }

    /// Consent is kept. (7)
    pub(super) fn sign_out(&mut self, who: usize) {
        let (everywhere, login) = (self.chance(0.7), self.login(who));
        self.tell(who, format!("signs out, everywhere: {everywhere}"));
        self.act(who, sign_out::sign_out, SignOut { everywhere }).unwrap();
        self.person(who).login = None;
        self.check_is_no_login(login);
        if self.note_sessions_ended(who, |_| everywhere) {
            self.saw(Event::SignedOutEverywhere);
        }
    }

    pub(super) fn delete_anchor(&mut self, who: usize) {
        if !self.has_fresh_login(who) {
            return;
        }
        self.tell(who, "deletes the anchor".into());
        let anchor = self.person(who).anchor.unwrap();
        self.act(who, sign_out::delete_anchor, DeleteAnchor { anchor }).unwrap();
        self.person(who).login = None;
        self.note_sessions_ended(who, |_| true);
        (0..SITES).for_each(|site| self.person(who).answers.remove(site));
        self.draw_consequences(who);
        self.settle_backends();
        self.end_relations_of(who);
        *self.person(who) = Person::default();
        self.fetched.retain(|fetched| fetched.who != who);
        self.saw(Event::AnchorDeleted);
    }

    fn has_fresh_login(&self, who: usize) -> bool {
        self.known.people[who].login.is_some_and(|login| login.is_fresh(self.now))
    }
}
