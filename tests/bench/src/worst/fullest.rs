//! A hub at every limit, with one anchor at every limit.
//!
//! Every app is kept up to date and has a notice waiting for each key. Then every claim changes once
//! more, so that whoever opens a connection has all of its grants to catch up with.

use super::{
    filling::{Filling, Followed},
    native::{Native, id, public_key},
    registry::{self, issuer_name},
};
use attribute_hub::{
    flows::{authorize, connections, inbox, invite, methods, offer, own_claims, review, sign_in},
    identity::person::Person,
    sharing::backlog::{self, Backlog, Step},
    store::{ids::AnchorNumber, schedule::Job},
};
use hub_e2e::{limits::*, *};
use std::{collections::BTreeMap, rc::Rc};

pub const OWNER: &str = "owner";
/// The other side of every relation.
pub const GUEST: &str = "guest";
/// The app that calls are measured at. Its backend is issuer 0.
pub const MEASURED_APP: usize = 0;
/// The one app whose backend is a canister.
pub const CALLED_APP: usize = CONNECTIONS.max;
const LAST_VERSION: usize = 2;

/// What the cases need to know of the anchor.
pub struct Fullest {
    pub filling: Filling,
    pub anchor: AnchorNumber,
    pub called_backend: Principal,
    pub followed: Vec<Followed>,
    /// By issuer, or `None` for the person, and by name. The first of a name is the one that is followed.
    pub claims: BTreeMap<(Option<usize>, String), Vec<Claim>>,
    /// The first is the persona of every app.
    pub personas: Vec<Persona>,
    /// The owner's principal at each issuer's app.
    pub users: Vec<Principal>,
}

impl Fullest {
    pub fn fill(native: &mut Native, filling: Filling, called_backend: Principal) -> Self {
        registry::fill(native, filling);
        let mut fullest = Self {
            filling,
            anchor: AnchorNumber(native.sign_up(OWNER)),
            called_backend,
            followed: filling.followed(|issuer| id(&issuer_name(issuer))),
            claims: BTreeMap::new(),
            personas: Vec::new(),
            users: Vec::new(),
        };
        native.sign_up(GUEST);
        native.park(fullest.review());
        // Values start small, which makes them quick to grant.
        fullest.add_claims(native);
        fullest.add_personas(native);
        fullest.remove_apps(native);
        fullest.add_apps(native);
        fullest.add_relations(native);
        fullest.add_methods(native);

        fullest.change_claims(native, 1);
        fullest.review_until(native, |backlog| backlog.is_none());
        fullest.review_until(native, |backlog| backlog.is_some_and(|at| matches!(at.next, Step::ConnectionsFrom(_))));
        fullest.change_claims(native, LAST_VERSION);
        // Only now, or each of their offers would have been a correction.
        (1..fullest.removed_issuer()).for_each(|app| fullest.connect(native, app));
        fullest.use_up_tokens(native);
        fullest
    }

    pub fn review(&self) -> Job {
        Job::Review(self.anchor)
    }

    pub fn keys(&self) -> Vec<String> {
        self.followed.iter().map(|followed| followed.key.clone()).collect()
    }

    /// As many as one request may name.
    pub fn requested_keys(&self) -> Vec<String> {
        self.keys()[..REQUEST_KEYS.max].to_vec()
    }

    /// A yes for each of `keys`, with every issuer's evidence.
    pub fn decisions(&self, keys: &[String]) -> Vec<Decision> {
        let issuers: Vec<Principal> = (0..self.filling.issuers()).map(|issuer| id(&issuer_name(issuer))).collect();
        let yes = |Followed { key, name, issuer }: &Followed| Decision {
            evidence: Some(issuers.clone()),
            ..choose(key, &self.claims[&(*issuer, name.clone())][0])
        };
        self.followed.iter().filter(|followed| keys.contains(&followed.key)).map(yes).collect()
    }

    /// The person's claims of the first name, which every app follows.
    pub fn own_claims(&self) -> &[Claim] {
        &self.claims[&(None, self.filling.own_names()[0].clone())]
    }

    pub fn offer(&self, issuer: usize, name: &str, value: Value, now: u64) -> Offer {
        let evidence = Some(largest::evidence(public_key(&issuer_name(issuer)), name, &value, now));
        Offer { evidence, ..hub_e2e::offer(&largest::origin(issuer), self.users[issuer], name, value) }
    }

    pub fn read_claim(&self, native: &mut Native, issuer: usize, name: &str) -> Claim {
        let key = format!("issuer:{}:{name}", id(&issuer_name(issuer)));
        self.list_claims(native).into_iter().find(|claim| claim.key == key).unwrap()
    }

    pub fn backlog(&self, native: &mut Native) -> Option<Rc<Backlog>> {
        native.run(|hub| Ok(backlog::get(&Person::open(&mut hub.context, self.anchor).unwrap())))
    }

    /// Runs slices of the review, and parks it again.
    pub fn review_until(&self, native: &mut Native, is_far_enough: impl Fn(Option<&Backlog>) -> bool) {
        while !is_far_enough(self.backlog(native).as_deref()) {
            native.run(|hub| review::run_job(&mut hub.context, self.anchor));
        }
        native.park(self.review());
    }

    /// The apps' persona, with up to `count` of its defaults on another claim.
    pub fn persona_with_changes(&self, native: &mut Native, count: usize) -> SetPersona {
        let personas = native.as_person(OWNER, |hub, caller, ()| own_claims::list_personas(hub, caller), ());
        let Persona { id, name, icon, mut defaults } = personas[0].clone();
        for default in defaults.iter_mut().take(count) {
            let claims = &self.claims[&(None, default.name.clone())];
            default.claim_id = claims.iter().find(|claim| claim.id != default.claim_id).unwrap().id;
        }
        SetPersona { id: Some(id), name, icon, defaults }
    }

    /// Changes defaults until this many redirects wait.
    pub fn add_redirects(&self, native: &mut Native, count: usize) {
        loop {
            let missing = count.saturating_sub(self.backlog(native).map_or(0, |backlog| backlog.redirects.len()));
            if missing == 0 {
                return;
            }
            let changed = self.persona_with_changes(native, missing);
            native.as_person(OWNER, own_claims::set_persona, changed);
        }
    }

    /// Its app is the next that the hub forgets, and its claims go with it.
    fn removed_issuer(&self) -> usize {
        self.filling.issuers() - 1
    }

    fn backend(&self, app: usize) -> Principal {
        if app == CALLED_APP { self.called_backend } else { id(&issuer_name(app)) }
    }

    fn list_claims(&self, native: &mut Native) -> Vec<Claim> {
        native.as_person(OWNER, |hub, caller, ()| own_claims::list(hub, caller), ())
    }

    fn add_methods(&self, native: &mut Native) {
        for number in 1..AUTHENTICATORS.max {
            native.as_person(OWNER, methods::add_authenticator, largest::authenticator(number));
        }
        for provider in 0..ACCOUNTS.max {
            let id_token = registry::token(self.filling, provider, id(OWNER), native.now);
            let link = LinkOpenId { id_token, salt: SALT.to_vec().into(), ..LinkOpenId::default() };
            native.as_person(OWNER, |hub, caller, link| methods::link_account(hub, caller, link, None), &link);
        }
    }

    fn add_claims(&mut self, native: &mut Native) {
        let names = self.filling.own_names();
        for (name, number) in names.iter().cycle().zip(0..OWN_CLAIMS.max) {
            let value = self.filling.own_value_at(number, 0);
            let claim = native.as_person(OWNER, own_claims::set, SetClaim { id: None, name: name.clone(), value });
            self.claims.entry((None, name.clone())).or_default().push(claim);
        }
        for issuer in 0..self.filling.issuers() {
            let app = app(&largest::origin(issuer), &[]).with_backend(self.backend(issuer));
            let consent = Consent { may_offer: Some(true), ..remembered(Vec::new()) };
            let origin = app.origin.clone();
            authorize(native, AppRequest { offers: Some(true), ..app }, consent.clone());
            self.users.push(native.as_person(OWNER, connections::update, UpdateConnection { origin, consent }).user);
            self.renew_offers(native, issuer, if issuer == self.removed_issuer() { LAST_VERSION } else { 0 });
        }
    }

    fn renew_offers(&mut self, native: &mut Native, issuer: usize, version: usize) {
        let (backend, value) = (self.backend(issuer), self.filling.offered_value(issuer, version));
        for name in self.filling.names_of_issuer(issuer) {
            native.call(backend, offer::offer, self.offer(issuer, &name, value.clone(), native.now));
        }
        let source = format!("issuer:{backend}");
        for claim in self.list_claims(native).into_iter().filter(|claim| claim.source.id == source) {
            native.as_person(
                OWNER,
                inbox::set_active,
                SetClaimActive { id: claim.id, value: value.clone(), active: true },
            );
            self.claims.insert((Some(issuer), claim.name.clone()), vec![claim]);
        }
    }

    fn change_claims(&mut self, native: &mut Native, version: usize) {
        (0..self.removed_issuer()).for_each(|issuer| self.renew_offers(native, issuer, version));
        let own = self.claims.iter_mut().filter(|((issuer, _), _)| issuer.is_none()).flat_map(|(_, claims)| claims);
        for (number, claim) in own.enumerate() {
            let (name, value) = (claim.name.clone(), self.filling.own_value_at(number, version));
            *claim = native.as_person(OWNER, own_claims::set, SetClaim { id: Some(claim.id), name, value });
        }
    }

    fn add_personas(&mut self, native: &mut Native) {
        let default = |name: String| PersonaDefault { claim_id: self.claims[&(None, name.clone())][0].id, name };
        let defaults: Vec<PersonaDefault> = self.filling.own_names().into_iter().map(default).collect();
        for number in 0..PERSONAS.max {
            let (name, icon) = (largest::label(number), largest::label("icon"));
            let persona = SetPersona { id: None, name, icon, defaults: defaults.clone() };
            self.personas.push(native.as_person(OWNER, own_claims::set_persona, persona));
        }
    }

    fn remove_apps(&self, native: &mut Native) {
        native.as_person(OWNER, connections::remove, at(&largest::origin(self.removed_issuer())));
        for number in 1..REMOVED_CONNECTIONS {
            let origin = largest::origin(format!("removed-{number}"));
            authorize(native, app(&origin, &[]).with_backend(largest::principal(number)), remembered(Vec::new()));
            if number < ALIASES_OF_AN_APP.max {
                refuse_as_alias(native, &origin, number);
            }
            native.as_person(OWNER, connections::remove, at(&origin));
        }
        // For the rate of new apps.
        native.now += 7 * DAY;
    }

    fn add_apps(&self, native: &mut Native) {
        for app in [MEASURED_APP].into_iter().chain(self.filling.issuers()..=CALLED_APP) {
            self.connect(native, app);
        }
        let session = largest::request(APP, &[]).session;
        let elsewhere = (self.filling.issuers()..).flat_map(|app| [app; SESSIONS_OF_ANY_APP]);
        // One stays free for a new app.
        for number in [MEASURED_APP; SESSIONS].into_iter().chain(elsewhere).take(MOST_SESSIONS.max - 1) {
            let app = AppRequest { session: session.clone(), ..app(&largest::origin(number), &[]) };
            authorize(native, app, remembered(Vec::new()));
        }
    }

    fn connect(&self, native: &mut Native, app: usize) {
        for keys in self.keys().chunks(REQUEST_KEYS.max) {
            let request = largest::request(&largest::origin(app), keys).with_backend(self.backend(app));
            let request = AppRequest { delegation: None, session: None, ..request };
            let persona = Some(Change::Set(self.personas[0].id));
            let consent = Consent { keep_updated: Some(true), persona, ..remembered(self.decisions(keys)) };
            authorize(native, request.with_attributes(|attributes| attributes.singles = None), consent);
        }
    }

    /// The guest helps with the measured app, and sees a request's worth of keys through each other relation.
    fn add_relations(&self, native: &mut Native) {
        let proposal = Proposal::Help { origin: largest::origin(MEASURED_APP), may_edit: true };
        let link = native.as_person(OWNER, invite::create, invitation(proposal, native.now));
        native.as_person(GUEST, invite::answer, acceptance(link, Vec::new()));
        let keys = self.requested_keys();
        for _ in 1..RELATIONS.max {
            let proposal = Proposal::Ask { keys: largest::key_requests(&keys) };
            let link = native.as_person(GUEST, invite::create, invitation(proposal, native.now));
            native.as_person(OWNER, invite::answer, acceptance(link, self.decisions(&keys)));
        }
    }

    /// All but one. That fills the logins too.
    fn use_up_tokens(&self, native: &mut Native) {
        for number in 1..TOKENS.max {
            let login = largest::principal(number);
            let token = presenting(registry::token(self.filling, 0, login, native.now));
            native.call(login, sign_in::with_token, &token);
        }
    }
}

pub fn invitation(proposal: Proposal, now: u64) -> CreateInvitation {
    CreateInvitation {
        proposal,
        label: largest::label("to"),
        from_name: largest::label("from"),
        until: Some(now + 365 * DAY),
    }
}

pub fn acceptance(link: InvitationLink, decisions: Vec<Decision>) -> AnswerInvitation {
    AnswerInvitation { secret: link.secret, accept: true, label: largest::label("from"), decisions }
}

/// Makes the origin one app with the measured one, and adds its part of as many noes as those can share.
fn refuse_as_alias(native: &mut Native, origin: &str, number: usize) {
    let each = NOES_OF_AN_APP.div_ceil(ALIASES_OF_AN_APP.max - 1);
    let names: Vec<String> = (0..each).map(|at| largest::definition((number - 1) * each + at).name).collect();
    let keys: Vec<&str> = names.iter().map(String::as_str).collect();
    let app = AppRequest { asking_origin: Some(largest::origin(MEASURED_APP)), ..app(origin, &keys) };
    authorize(native, app, remembered(keys.iter().map(|key| refuse(key)).collect()));
}

fn authorize(native: &mut Native, app: AppRequest, consent: Consent) {
    prepared(native.as_person(OWNER, authorize::authorize, Authorize { app, consent: Some(consent) }));
}
