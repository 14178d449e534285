//! One case: a copy of the fullest state, made ready natively and then measured in the Wasm.

use super::{
    filling::Filling,
    fullest::{Fullest, GUEST, OWNER},
    native::Native,
    registry::GENERATIONS,
    tally::Tally,
};
use crate::scene::START;
use attribute_hub::store::schedule::Job;
use hub_e2e::{limits::*, *};
use stand_in_client::{Executed, Replica};
use std::ops::{Deref, DerefMut};

/// The stable memory of the fullest state.
pub struct Scene {
    pub fullest: Fullest,
    hub_id: Principal,
    image: Vec<u8>,
    now: u64,
}

/// A copy that a case may change natively, say to make room for what it adds.
pub struct Backstage<'s> {
    pub fullest: &'s Fullest,
    /// How many more redirects the measured call must be able to add.
    pub room_for_redirects: usize,
    native: Native,
    tally: &'s Tally,
}

/// The release Wasm, upgraded over that copy.
pub struct Stage<'s> {
    pub fullest: &'s Fullest,
    pub world: World,
    tally: &'s Tally,
}

const OTHER_LOGIN: &str = "the owner's other login";

impl Scene {
    pub fn fill(filling: Filling) -> Self {
        let world = installed(START);
        let mut native = Native::open(stable_image(&world), world.hub, START);
        let fullest = Fullest::fill(&mut native, filling, world.replica.create_canister());
        fullest.add_redirects(&mut native, WAITING_REDIRECTS.max - PERSONA_DEFAULTS.max);
        Self { fullest, hub_id: world.hub, now: native.now, image: native.image().clone() }
    }

    pub fn backstage<'s>(&'s self, tally: &'s Tally) -> Backstage<'s> {
        let native = Native::open(self.image.clone(), self.hub_id, self.now);
        Backstage { fullest: &self.fullest, room_for_redirects: 0, native, tally }
    }
}

impl<'s> Backstage<'s> {
    /// No job is due, so that the calls are measured alone.
    pub fn enter(mut self) -> Stage<'s> {
        self.fullest.add_redirects(&mut self.native, WAITING_REDIRECTS.max - self.room_for_redirects);
        for (person, login) in [(OWNER, OTHER_LOGIN), (OWNER, OWNER), (GUEST, GUEST)] {
            self.sign_in(person, login);
        }
        self.enter_with_jobs(&[])
    }

    /// These jobs, and no others, are due in a minute.
    pub fn enter_with_jobs(mut self, jobs: &[Job]) -> Stage<'s> {
        let (now, review) = (self.now, self.fullest.review());
        let due = self.hub.context.store.schedule.due_by(now + HOUR, usize::MAX);
        let others: Vec<Job> = due.into_iter().map(|(_, job)| job).chain([review]).collect();
        self.schedule(&others, now + DAY);
        self.schedule(jobs, now + MINUTE);

        let world = installed(self.now);
        let keys = world.server.serve("/keys", 200, &largest::rsa_key_set(GENERATIONS));
        world.replica.map_url(largest::KEYS_URL, &keys);
        world.replica.clear_log();
        load_image(&world, &self.image()).unwrap();
        let stage = Stage { fullest: self.fullest, world, tally: self.tally };
        stage.tally.note_upgrade(&stage.messages(), self.image().len());
        stage
    }

    /// For what needs no state at all.
    pub fn leave_empty(self) -> Stage<'s> {
        Stage { fullest: self.fullest, world: empty(START), tally: self.tally }
    }
}

impl Stage<'_> {
    pub fn owner(&self) -> User<'_> {
        User { login: self.world.named(OWNER), anchor: self.fullest.anchor.0 }
    }

    /// Leaves as many signatures waiting to be fetched as one anchor may have.
    pub fn with_signatures(self) -> Self {
        let app = largest::request(&largest::origin(1), &self.fullest.requested_keys());
        let (app, requests) = (AppRequest { session: None, ..app }, SIGNATURES_OF_A_CALLER.div_ceil(REQUEST_KEYS.max));
        for login in [OTHER_LOGIN, OWNER] {
            for _ in 0..requests {
                let consent = Some(remembered(self.fullest.decisions(&self.fullest.requested_keys())));
                prepared(self.world.named(login).authorize(Authorize { app: app.clone(), consent }).unwrap());
            }
        }
        self
    }

    /// Counts every message of the calls that `work` makes, each under its method.
    pub fn measure<T>(&self, work: impl FnOnce() -> T) -> T {
        self.world.replica.clear_log();
        let answer = work();
        self.tally.note_calls(&self.messages());
        answer
    }

    /// Counts every message of the timer while `work` runs, under that job.
    pub fn measure_job(&self, job: Job, work: impl FnOnce()) {
        self.world.replica.clear_log();
        work();
        self.world.replica.wait_until_idle();
        self.tally.note_job(job, &self.messages());
    }

    /// Reviews then pause after some slices. A whole one would take the stand-in minutes.
    pub fn cap_work(&self) {
        let change = DailyCapsChange { work_cycles: Some(5_000_000_000), ..DailyCapsChange::default() };
        self.world.admin().set_daily_caps(change).unwrap();
    }

    fn messages(&self) -> Vec<Executed> {
        let mut log = self.world.replica.log();
        log.retain(|message| message.canister == self.world.hub);
        log
    }
}

impl Deref for Backstage<'_> {
    type Target = Native;

    fn deref(&self) -> &Native {
        &self.native
    }
}

impl DerefMut for Backstage<'_> {
    fn deref_mut(&mut self) -> &mut Native {
        &mut self.native
    }
}

fn empty(now: u64) -> World {
    let replica = Replica::start();
    replica.freeze_time(now);
    replica.seed_raw_rand(1);
    World::on(replica)
}

fn installed(now: u64) -> World {
    let world = empty(now);
    world.install(None).unwrap();
    world.replica.wait_until_idle();
    world
}
