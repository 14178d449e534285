//! One hub in memory, its clock and its timer, and the account of a run that a failure prints.

use super::{
    cast::*,
    events::Event,
    known::{Known, Person, facts::Moment},
    steps::{bundle::Fetched, restore::Snapshot},
};
use attribute_hub::{
    flows::{deliver, erase, hub::Hub, jobs, review, sweep},
    store::schedule::Job,
};
use hub_e2e::*;
use rand::{RngExt, SeedableRng, rngs::StdRng, seq::IndexedRandom};
use std::{
    cell::{Cell, RefCell},
    collections::{BTreeMap, BTreeSet},
    rc::Rc,
};

const START: u64 = 1_800_000_000 * SECOND;
const MOST_TIMER_ROUNDS: usize = 1_000;
const LINES_OF_A_FAILURE: usize = 300;

thread_local! {
    /// The hub reads it through a plain function.
    static CANISTER_VERSION: Cell<u64> = const { Cell::new(1) };
}

pub struct Run {
    pub hub: Hub,
    pub memory: Rc<RefCell<Vec<u8>>>,
    pub now: u64,
    pub rng: StdRng,
    pub signing_key: SigningKey,
    pub known: Known,
    pub snapshot: Option<Snapshot>,
    /// The latest requests that were served.
    pub fetched: Vec<Fetched>,
    /// Whose each principal is: their life, and the site. A restore takes neither this nor `secrets` back.
    pub owners: BTreeMap<Principal, (u64, Site)>,
    pub secrets: BTreeSet<Vec<u8>>,
    pub seen: BTreeMap<Event, u64>,
    pub seed: u64,
    pub step: u64,
    /// The person whom the present act or check is about.
    pub subject: usize,
    made: u64,
    /// Each line with the person whom it concerns, if not all.
    story: Vec<(Option<usize>, String)>,
}

impl Run {
    pub fn new(seed: u64) -> Self {
        CANISTER_VERSION.set(1);
        let memory = Rc::default();
        let mut run = Self {
            hub: open(&memory, START),
            memory,
            now: START,
            rng: StdRng::seed_from_u64(seed),
            signing_key: SigningKey::p256("model"),
            known: Known::default(),
            snapshot: None,
            fetched: Vec::new(),
            owners: BTreeMap::new(),
            secrets: BTreeSet::new(),
            seen: BTreeMap::new(),
            seed,
            step: 0,
            subject: 0,
            made: 0,
            story: Vec::new(),
        };
        let set_salt = |hub: &mut Hub| {
            jobs::set_salt(hub, [seed as u8; 32]);
            Ok(())
        };
        run.hub.transact(START, set_salt).unwrap();
        run.set_up();
        run
    }

    /// Starts the code anew on what the memory holds.
    pub fn reopen(&mut self, versions_on: u64) {
        CANISTER_VERSION.set(CANISTER_VERSION.get() + versions_on);
        self.hub = open(&self.memory, self.now);
    }

    /// An update. No two have the same time.
    pub fn call<A, T>(&mut self, caller: Principal, flow: fn(&mut Hub, Principal, A) -> Reply<T>, arg: A) -> Reply<T> {
        self.now += 1;
        self.hub.transact(self.now, |hub| flow(hub, caller, arg))
    }

    /// An update by the person's login.
    pub fn act<A, T>(&mut self, who: usize, flow: fn(&mut Hub, Principal, A) -> Reply<T>, arg: A) -> Reply<T> {
        self.call(self.login(who), flow, arg)
    }

    /// A query by the person's login.
    pub fn look<T>(&mut self, who: usize, flow: impl FnOnce(&mut Hub, Principal) -> Reply<T>) -> T {
        let login = self.login(who);
        self.hub.read(self.now, |hub| flow(hub, login)).unwrap()
    }

    pub fn run_timer(&mut self) {
        for _ in 0..MOST_TIMER_ROUNDS {
            let due = self.hub.context.store.schedule.due_by(self.now, usize::MAX);
            if due.is_empty() {
                return;
            }
            for (_, job) in due {
                self.hub.transact(self.now, |hub| run_job(hub, job)).unwrap();
            }
        }
        panic!("the jobs do not end");
    }

    pub fn person(&mut self, who: usize) -> &mut Person {
        &mut self.known.people[who]
    }

    pub fn login(&self, who: usize) -> Principal {
        self.known.people[who].login.expect("only someone who is signed in acts").principal
    }

    pub fn is_signed_in(&self, who: usize) -> bool {
        self.known.people[who].login.is_some_and(|login| login.is_valid(self.now + SECOND))
    }

    pub fn moment(&self) -> Moment {
        Moment { now: self.now, trust: self.known.trust }
    }

    /// Brings the model up to date with what follows from an act.
    pub fn draw_consequences(&mut self, who: usize) {
        let moment = self.moment();
        let Person { answers, facts, .. } = self.person(who);
        answers.follow(facts, moment);
        answers.apply_noes(moment.now).into_iter().for_each(|event| self.saw(event));
    }

    pub fn saw(&mut self, event: Event) {
        *self.seen.entry(event).or_default() += 1;
    }

    pub fn tell(&mut self, who: usize, line: String) {
        self.subject = who;
        self.story.push((Some(who), format!("{}: {line}", self.step)));
    }

    pub fn tell_all(&mut self, line: String) {
        self.story.push((None, format!("{}: {line}", self.step)));
    }

    pub fn chance(&mut self, probability: f64) -> bool {
        self.rng.random_bool(probability)
    }

    pub fn pick<T: Clone>(&mut self, among: &[T]) -> Option<T> {
        among.choose(&mut self.rng).cloned()
    }

    pub fn one_of<T: Clone, const N: usize>(&mut self, among: [T; N]) -> T {
        among[self.rng.random_range(0..N)].clone()
    }

    /// The site's origin, under any of its gateway domains.
    pub fn spell(&mut self, site: Site) -> String {
        origin_at(site, self.one_of(GATEWAYS))
    }

    pub fn unique(&mut self) -> u64 {
        self.made += 1;
        self.made
    }

    pub fn new_value(&mut self, name: &str) -> String {
        let number = self.unique();
        match name {
            EMAIL => format!("v{number}@mail.example"),
            BIRTHDATE => format!("{}-{:02}-{:02}", 1920 + number / 336 % 80, 1 + number / 28 % 12, 1 + number % 28),
            _ => format!("v{number}"),
        }
    }

    /// An Ed25519 key in DER. The flows take the caller as given, so nothing is signed with it.
    pub fn new_public_key(&mut self) -> Vec<u8> {
        let prefix = [0x30, 0x2a, 0x30, 0x05, 0x06, 0x03, 0x2b, 0x65, 0x70, 0x03, 0x21, 0x00];
        [&prefix[..], &self.unique().to_be_bytes().repeat(4)].concat()
    }
}

impl Drop for Run {
    fn drop(&mut self) {
        if !std::thread::panicking() {
            return;
        }
        let lines: Vec<_> = self.story.iter().filter(|(who, _)| who.is_none_or(|who| who == self.subject)).collect();
        lines[lines.len().saturating_sub(LINES_OF_A_FAILURE)..].iter().for_each(|(_, line)| println!("{line}"));
        println!("That is what person {} saw up to step {} of seed {}.", self.subject, self.step, self.seed);
    }
}

fn open(memory: &Rc<RefCell<Vec<u8>>>, now: u64) -> Hub {
    let mut hub = Hub::open(memory.clone(), Principal::from_slice(&[1]), now).unwrap();
    hub.canister_version = || CANISTER_VERSION.get();
    hub.is_controller = |caller| *caller == operator();
    hub
}

fn run_job(hub: &mut Hub, job: Job) -> Reply<()> {
    let context = &mut hub.context;
    match job {
        Job::Review(anchor) => review::run_job(context, anchor)?,
        Job::Erase(anchor) => erase::run_job(context, anchor)?,
        Job::Sweep => sweep::run_job(context)?,
        // Every backend here is a server, which polls.
        Job::Deliver(feed) => assert!(deliver::start(context, feed).is_none()),
        Job::Salt | Job::FetchKeys(_) => context.store.schedule.finish(job, None),
    }
    Ok(())
}
