//! Each operation is made on the hub and on the model, and their answers are compared.

mod claims;
mod helpers;

use super::expected::{Answer, Expected, Stated};
use crate::agent::{accepting, inviting};
use attribute_hub::{
    flows::{
        admin, authorize, connections, deliver, erase, guest, hub::Hub, inbox, invite, jobs, methods, notices,
        offer as offers, own_claims, relations, review, sign_in, sign_out, sweep,
    },
    identity::token::verify::nonce,
    sharing::signing::proof::Proof,
    store::{ids::AnchorNumber, schedule::Job},
};
use attribute_hub_types::signed::Bundle;
use hub_e2e::*;
use rand::{RngExt, SeedableRng, rngs::StdRng, seq::IndexedRandom};
use std::{cell::RefCell, collections::BTreeMap, rc::Rc};

pub const KINDS_SEEN: usize = 22;
const PEOPLE: usize = 4;
const APPS: usize = 3;

pub struct Run {
    pub hub: Hub,
    pub seen: BTreeMap<&'static str, u64>,
    memory: Rc<RefCell<Vec<u8>>>,
    rng: StdRng,
    now: u64,
    made: u64,
    key: SigningKey,
    people: [Expected; PEOPLE],
    helps: Vec<Help>,
    /// Person, login, app and ticket.
    tickets: Vec<(usize, Principal, usize, u64)>,
}

#[derive(Clone, Copy)]
struct Help {
    owner: usize,
    helper: usize,
    app: usize,
    id: u32,
    until: u64,
}

fn origin(app: usize) -> String {
    format!("https://app{app}.example")
}

fn backend(app: usize) -> Principal {
    Principal::self_authenticating(origin(app))
}

impl Run {
    pub fn new(seed: u64) -> Self {
        let (memory, now, key) = (Rc::<RefCell<Vec<u8>>>::default(), 1_800_000_000 * SECOND, SigningKey::p256("model"));
        let mut hub = Hub::open(memory.clone(), Principal::from_slice(&[1]), now).unwrap();
        let set_up = |hub: &mut Hub| {
            jobs::set_salt(hub, [seed as u8; 32]);
            for issuer in [GOOGLE, APPLE] {
                let config = ProviderConfig {
                    issuer: issuer.into(),
                    client_id: CLIENT_ID.into(),
                    name: "A".into(),
                    seed_keys: Some(SigningKey::set(&[&key])),
                    ..Default::default()
                };
                admin::configure(
                    hub,
                    Principal::anonymous(),
                    Config { providers: Some(vec![config]), settings: None },
                )?;
            }
            // No helper can type it, so no offer of it takes another claim's place, which the model leaves out.
            let website = Definition {
                self_assertable: false,
                ..hub.context.registry.definitions.get("website").unwrap().clone()
            };
            hub.context.registry.definitions.set(&mut hub.context.store, website)?;
            hub.context.registry.issuers.set(
                &mut hub.context.store,
                Issuer { id: backend(0), label: "Trusted".into(), weight: 50, names: vec!["website".into()] },
            )
        };
        hub.transact(now, set_up).unwrap();
        let (rng, people) = (StdRng::seed_from_u64(seed), Default::default());
        Self {
            hub,
            seen: BTreeMap::new(),
            memory,
            rng,
            now,
            made: 0,
            key,
            people,
            helps: Vec::new(),
            tickets: Vec::new(),
        }
    }

    pub fn step(&mut self) {
        self.now += self.rng.random_range(1..10) * SECOND;
        self.run_timer();
        let (who, app) = (self.rng.random_range(0..PEOPLE), self.rng.random_range(0..APPS));
        let roll = self.rng.random_range(0..1000);
        match self.people[who].login {
            Some((login, since)) if self.now >= since + 30 * MINUTE => {
                refused!(self.hub.transact(self.now, |hub| methods::get_me(hub, login)), Cause::NotSignedIn);
                self.people[who].login = None;
            }
            None => self.sign_in(who, app),
            Some((login, since)) => match roll {
                0..100 => self.sign_in(who, app),
                100..280 => self.consent(who, app),
                280..430 => self.revisit(who, app),
                430..510 => self.change_own_claim(who),
                510..630 => self.offer(who, app),
                630..690 => self.revoke(who, app),
                690..700 => self.remove_app(who, app),
                700..790 => self.help(who, app),
                790..860 => self.poll(app),
                860..940 => self.fetch_late(),
                940..975 if self.now < since + 5 * MINUTE => self.link_or_unlink(who),
                975..978 if self.now < since + 5 * MINUTE => self.delete(who, login),
                978..985 => {
                    self.hub
                        .transact(self.now, |hub| sign_out::sign_out(hub, login, SignOut { everywhere: true }))
                        .unwrap();
                    self.people[who].login = None;
                }
                985..993 => self.now += *[10 * MINUTE, 3 * HOUR, 20 * DAY].choose(&mut self.rng).unwrap(),
                993.. => {
                    self.hub = Hub::open(self.memory.clone(), self.hub.context.hub_id, self.now).unwrap();
                    self.saw("upgrades");
                }
                _ => self.compare_claims(who),
            },
        }
    }

    fn saw(&mut self, what: &'static str) {
        *self.seen.entry(what).or_default() += 1;
    }

    fn unique(&mut self) -> String {
        self.made += 1;
        format!("v{}", self.made)
    }

    fn login(&self, who: usize) -> Principal {
        self.people[who].login.unwrap().0
    }

    fn act<A, T>(&mut self, who: usize, flow: fn(&mut Hub, Principal, A) -> Reply<T>, arg: A) -> Reply<T> {
        let login = self.login(who);
        self.hub.transact(self.now, |hub| flow(hub, login, arg))
    }

    fn run_timer(&mut self) {
        for (_, job) in self.hub.context.store.schedule.due_by(self.now, usize::MAX) {
            let run = |hub: &mut Hub| {
                match job {
                    Job::Review(anchor) => review::run_job(&mut hub.context, anchor)?,
                    Job::Sweep => sweep::run_job(&mut hub.context)?,
                    Job::Deliver(feed) => assert!(deliver::start(&mut hub.context, feed).is_none()),
                    Job::Erase(anchor) => erase::run_job(&mut hub.context, anchor)?,
                    Job::Salt | Job::FetchKeys(_) => hub.context.store.schedule.finish(job, None),
                }
                Ok(())
            };
            self.hub.transact(self.now, run).unwrap();
        }
    }

    fn claims(&mut self, who: usize) -> Vec<Claim> {
        let claims = self.act(who, |hub, login, ()| own_claims::list(hub, login), ());
        claims.unwrap().into_iter().filter(|claim| !claim.derived).collect()
    }

    /// Notes a claim that the hub must now hold, under the id that the hub gave it.
    fn note(&mut self, who: usize, source: &str, name: &str, value: &Value, active: bool, until: u64) -> u32 {
        let id = self
            .claims(who)
            .iter()
            .find(|claim| claim.source.id == source && claim.name == name && claim.value == *value)
            .unwrap()
            .id;
        self.people[who]
            .claims
            .insert(id, Stated { source: source.into(), name: name.into(), value: value.clone(), active, until });
        id
    }

    fn compare_claims(&mut self, who: usize) {
        let held: Vec<_> = self
            .claims(who)
            .into_iter()
            .map(|claim| (claim.id, claim.value, claim.status == Some(ClaimStatus::Active)))
            .collect();
        let person = &self.people[who];
        assert_eq!(
            held,
            person
                .claims
                .iter()
                .map(|(id, claim)| (*id, claim.value.clone(), person.live(*id, self.now).is_some()))
                .collect::<Vec<_>>()
        );
        self.saw("claim lists compared");
    }

    /// The token keeps the account's values, or now and then brings new ones.
    fn token(&mut self, who: usize, issuer: &str, login: Principal) -> (String, [(&'static str, Value); 2]) {
        let values = [("name", ""), ("email", "@example.org")].map(|(name, suffix)| {
            let known = self.people[who].find(&format!("openid:{issuer}"), name).filter(|_| self.rng.random_bool(0.8));
            (
                name,
                known
                    .map(|id| self.people[who].claims[&id].value.clone())
                    .unwrap_or_else(|| Value::text(self.unique() + suffix)),
            )
        });
        let claims = json!({
            "iss": issuer, "aud": CLIENT_ID, "sub": who.to_string(), "iat": self.now / SECOND, "exp": self.now / SECOND + 60, "nonce": nonce(&SALT, login),
            "name": values[0].1.as_text(), "email": values[1].1.as_text(),
        });
        (self.key.sign(&claims), values)
    }

    fn some_keys(&mut self, of: &[&str]) -> Vec<String> {
        let count = self.rng.random_range(1..=2);
        of.sample(&mut self.rng, count).map(|key| key.to_string()).collect()
    }

    fn any_keys(&mut self) -> Vec<String> {
        self.some_keys(&[
            "name",
            "email",
            "nickname",
            "website",
            GOOGLE_NAME,
            GOOGLE_EMAIL,
            &format!("issuer:{}:tier", backend(1)),
        ])
    }

    fn request(app_number: usize, keys: &[String]) -> AppRequest {
        app(&origin(app_number), &keys.iter().map(String::as_str).collect::<Vec<_>>()).with_backend(backend(app_number))
    }

    fn fetch(&self, who: usize, login: Principal, ticket: u64) -> Option<(Principal, BTreeMap<String, Value>)> {
        let signed = self
            .hub
            .signatures
            .fetch(
                AnchorNumber(self.people[who].anchor?),
                login,
                ticket,
                self.now,
                &Proof { certificate: Vec::new(), hash_of_the_rest: [0; 32] },
            )
            .ok()?;
        Some((
            Principal::self_authenticating(&signed.user_key),
            Bundle::decode(&signed.bundle.unwrap().data).unwrap().attributes,
        ))
    }

    /// The app must get exactly what the model allows, under the principal that it has always had.
    fn receive(&mut self, who: usize, app: usize, keys: &[String], outcome: Outcome) {
        let ticket = prepared(outcome).ticket;
        let (user, values) = self.fetch(who, self.login(who), ticket).unwrap();
        let person = &mut self.people[who];
        assert_eq!(
            values,
            keys.iter().filter_map(|key| Some((key.clone(), person.fetchable(app, key, self.now)?))).collect()
        );
        assert_eq!(*person.apps.entry(app).or_default().user.get_or_insert(user), user);
        self.tickets.insert(0, (who, self.login(who), app, ticket));
        self.tickets.truncate(10);
        values.iter().for_each(|_| self.saw("values released"));
    }

    fn sign_in(&mut self, who: usize, app: usize) {
        let (login, keys) =
            (Principal::self_authenticating(self.unique()), self.some_keys(&[GOOGLE_NAME, GOOGLE_EMAIL, "name"]));
        let (token, values) = self.token(who, GOOGLE, login);
        let arg = SignInOpenId { app: Some(Self::request(app, &keys)), ..presenting(token) };
        let signed_in = self.hub.transact(self.now, |hub| sign_in::with_token(hub, login, &arg)).unwrap();
        assert_eq!(*self.people[who].anchor.get_or_insert(signed_in.anchor), signed_in.anchor);
        assert_eq!(self.people.iter().filter(|person| person.anchor == Some(signed_in.anchor)).count(), 1);
        self.people[who].login = Some((login, self.now));
        let ids = values
            .each_ref()
            .map(|(name, value)| self.note(who, &format!("openid:{GOOGLE}"), name, value, true, u64::MAX));

        let open: Vec<&String> = keys.iter().filter(|key| !self.people[who].is_answered(app, key, self.now)).collect();
        if !open.iter().all(|key| self.people[who].may_be_implicit(app, key)) {
            asked(signed_in.app.unwrap());
            return self.saw("1-click sign-ins that asked");
        }
        for key in open {
            let (which, connected) = (usize::from(key == GOOGLE_EMAIL), self.people[who].apps.entry(app).or_default());
            let answer = Answer::Allowed {
                claim: ids[which],
                value: values[which].1.clone(),
                until: u64::MAX,
                follows: connected.keep_updated,
                implicit: true,
            };
            connected.grants.insert(key.clone(), answer);
            self.saw("implicit grants");
        }
        self.receive(who, app, &keys, signed_in.app.unwrap());
    }

    fn consent(&mut self, who: usize, app: usize) {
        let (mut keys, remember, now) = (self.any_keys(), self.rng.random_bool(0.85), self.now);
        let expires_at = self.rng.random_bool(0.2).then_some(now + HOUR);
        let (until, follows) = (expires_at.unwrap_or(u64::MAX), app < 2);
        let mut answers = Vec::new();
        keys.retain(|key| {
            let (person, (source, name)) = (&self.people[who], key.rsplit_once(':').unwrap_or(("", key)));
            let meets = |(id, claim): &(&u32, &Stated)| {
                claim.name == name && (source.is_empty() || claim.source == source) && person.live(**id, now).is_some()
            };
            let candidates: Vec<(&u32, &Stated)> = person.claims.iter().filter(meets).collect();
            let Some((claim, stated)) = candidates.choose(&mut self.rng) else { return false };
            let (claim, value) = (**claim, stated.value.clone());
            answers.push(match (self.rng.random_bool(0.8), remember) {
                (true, true) => (
                    Choice::Claim { id: claim, value: value.clone() },
                    Answer::Allowed { claim, value, until, follows, implicit: false },
                ),
                (true, false) => (Choice::Claim { id: claim, value: value.clone() }, Answer::Used { claim, value }),
                (false, true) => (Choice::Refuse, Answer::Refused { until }),
                (false, false) => (Choice::Refuse, Answer::Ended),
            });
            true
        });
        let decisions = keys.iter().zip(&answers).map(|(key, (choice, _))| decision(key, choice.clone())).collect();
        let consent = Consent {
            decisions,
            remember,
            expires_at,
            persona: None,
            keep_updated: Some(follows),
            may_offer: Some(true),
        };
        let arg = Authorize { app: Self::request(app, &keys), consent: Some(consent) };
        let outcome = self.act(who, authorize::authorize, arg).unwrap();
        self.people[who].apps.entry(app).or_default().may_offer = true;
        if follows {
            self.people[who].start_following(app, now);
        }
        self.people[who]
            .apps
            .get_mut(&app)
            .unwrap()
            .grants
            .extend(keys.iter().cloned().zip(answers.into_iter().map(|(_, answer)| answer)));
        self.receive(who, app, &keys, outcome);
        self.saw("consents");
    }

    fn revisit(&mut self, who: usize, app: usize) {
        let keys = self.any_keys();
        let outcome =
            self.act(who, authorize::authorize, Authorize { app: Self::request(app, &keys), consent: None }).unwrap();
        if keys.iter().all(|key| self.people[who].is_answered(app, key, self.now)) {
            self.receive(who, app, &keys, outcome);
            return self.saw("silent visits");
        }
        for candidate in asked(outcome).questions.iter().flat_map(|question| &question.candidates) {
            assert_eq!(self.people[who].live(candidate.claim_ids[0], self.now), Some(&candidate.value));
        }
        self.saw("visits that asked");
    }

    fn fetch_late(&mut self) {
        let Some(&(who, login, app, ticket)) = self.tickets.choose(&mut self.rng) else { return };
        let Some((_, values)) = self.fetch(who, login, ticket) else { return self.saw("late fetches refused") };
        for (key, value) in values {
            assert_eq!(self.people[who].fetchable(app, &key, self.now), Some(value));
            self.saw("values fetched late");
        }
    }

    fn granted_key(&mut self, who: usize, app: usize) -> Option<String> {
        self.people[who]
            .apps
            .get(&app)?
            .grants
            .keys()
            .collect::<Vec<_>>()
            .choose(&mut self.rng)
            .map(|key| key.to_string())
    }

    fn revoke(&mut self, who: usize, app: usize) {
        let Some(key) = self.granted_key(who, app) else { return };
        self.act(who, connections::revoke, Revoke { origin: origin(app), keys: vec![key.clone()] }).unwrap();
        self.people[who].apps.get_mut(&app).unwrap().grants.insert(key, Answer::Ended);
        self.saw("revocations");
    }

    fn remove_app(&mut self, who: usize, app: usize) {
        let removed = self.act(who, connections::remove, at(&origin(app)));
        assert_eq!(removed.is_ok(), self.people[who].apps.remove(&app).is_some());
        if removed.is_ok() {
            self.people[who].removed.insert(app);
            self.helps.iter_mut().filter(|help| (help.owner, help.app) == (who, app)).for_each(|help| help.until = 0);
            self.saw("apps removed");
        }
    }

    fn poll(&mut self, app: usize) {
        let notices =
            self.hub.transact(self.now, |hub| notices::poll(hub, backend(app), at(&origin(app)))).unwrap().notices;
        for notice in &notices {
            if let Some(NoticeEvent::Changed { key, value, .. }) = &notice.event {
                let person = self
                    .people
                    .iter()
                    .find(|person| person.apps.get(&app).is_some_and(|connected| connected.user == Some(notice.user)))
                    .unwrap();
                assert!(matches!(person.answer(app, key), Some(Answer::Allowed { follows: true, .. })));
                assert_eq!(person.standing(app, key, self.now).as_ref(), Some(value));
                self.saw("values in notices");
            }
        }
        let sequence = notices.first().map_or(0, |first| first.sequence.max(notices[notices.len() / 2].sequence));
        self.hub
            .transact(self.now, |hub| {
                notices::confirm(hub, backend(app), ConfirmNotices { origin: origin(app), sequence })
            })
            .unwrap();
    }

    fn link_or_unlink(&mut self, who: usize) {
        let (login, source) = (self.login(who), format!("openid:{APPLE}"));
        if self.people[who].find(&source, "name").is_some() {
            let id = self.act(who, |hub, login, ()| methods::get_me(hub, login), ()).unwrap().methods.pop().unwrap().id;
            self.act(who, methods::remove, ById { id }).unwrap();
            self.people[who].claims.retain(|_, claim| claim.source != source);
            return self.saw("accounts unlinked");
        }
        let (id_token, values) = self.token(who, APPLE, login);
        let link = LinkOpenId { id_token, salt: SALT.to_vec().into(), unsigned_name: None };
        self.act(who, methods::link_account, &link).unwrap();
        values.iter().for_each(|(name, value)| _ = self.note(who, &source, name, value, true, u64::MAX));
        self.saw("accounts linked");
    }

    fn delete(&mut self, who: usize, login: Principal) {
        let anchor = std::mem::take(&mut self.people[who]).anchor.unwrap();
        self.hub.transact(self.now, |hub| sign_out::delete_anchor(hub, login, DeleteAnchor { anchor })).unwrap();
        while self.hub.context.store.schedule.due_at(Job::Erase(AnchorNumber(anchor))).is_some() {
            self.run_timer();
        }
        self.helps.retain(|help| help.helper != who);
        self.helps.iter_mut().filter(|help| help.owner == who).for_each(|help| help.until = 0);
        self.saw("anchors deleted");
    }
}
