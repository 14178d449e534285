//! What the timer does.

use super::Case;
use crate::worst::{
    fullest::{CALLED_APP, OWNER},
    native::id,
    registry::{FIRST_RSA_PROVIDER, GENERATIONS, issuer_name},
    stage::{Backstage, Stage},
};
use attribute_hub::{
    flows::{admin, sign_out},
    sharing::{backlog::Step, outbox},
    store::{ids::AnchorNumber, schedule::Job},
};
use hub_e2e::*;

const WAITING: &str = "hub_outbox_notices";

pub const CASES: &[Case] = &[
    ("delivering", delivering),
    ("reviewing apps", reviewing_apps),
    ("reviewing relations", reviewing_relations),
    ("sweeping", sweeping),
];

pub const CASES_WITHOUT_CLAIMS: &[Case] = &[
    ("making the salt", making_the_salt),
    ("fetching keys", fetching_keys),
    ("giving up", giving_up),
    ("erasing", erasing),
];

fn making_the_salt(backstage: Backstage) {
    let stage = backstage.leave_empty();
    stage.measure_job(Job::Salt, || stage.world.install(None).unwrap());
    assert!(native_hub(&stage.world).is_ready());
}

fn fetching_keys(backstage: Backstage) {
    let issuer = largest::provider(FIRST_RSA_PROVIDER).issuer;
    let job = Job::FetchKeys(backstage.hub.context.registry.providers.get(&issuer).unwrap().id());
    let stage = run(backstage, job);
    let provider = stage.world.stranger().list_providers().into_iter().find(|provider| provider.issuer == issuer);
    assert!(provider.unwrap().key_ids.contains(&largest::key_id(GENERATIONS, 0)));
}

/// The first attempt fails, and the second is confirmed.
fn delivering(backstage: Backstage) {
    let job = delivery(&backstage);
    let stage = backstage.enter_with_jobs(&[job]);
    let (backend, waiting) = (stage.world.replica.create_canister(), metric(&stage.world, WAITING));
    assert_eq!(backend, stage.fullest.called_backend);
    stage.measure_job(job, || {
        stage.world.wait(MINUTE);
        stage.world.replica.install(backend, &confirming_backend(), &[]).unwrap();
        stage.world.wait(MINUTE);
    });
    assert_eq!(waiting - metric(&stage.world, WAITING), limits::GRANTS.max as u64);
}

fn giving_up(mut backstage: Backstage) {
    backstage.now += 15 * DAY;
    let job = delivery(&backstage);
    let stage = backstage.enter_with_jobs(&[job]);
    let waiting = metric(&stage.world, WAITING);
    stage.measure_job(job, || stage.world.wait(MINUTE));
    assert_eq!(waiting - metric(&stage.world, WAITING), limits::GRANTS.max as u64);
}

/// With as many other jobs due as one tick starts.
fn reviewing_apps(mut backstage: Backstage) {
    let (fullest, job) = (backstage.fullest, backstage.fullest.review());
    fullest.add_redirects(&mut backstage, limits::WAITING_REDIRECTS.max);
    let others = (1..=50).map(|anchor| Job::Review(AnchorNumber(anchor)));
    let stage = backstage.enter_with_jobs(&others.chain([job]).collect::<Vec<_>>());
    stage.cap_work();
    stage.measure_job(job, || stage.world.wait(MINUTE));
    assert!(stage.world.admin().get_workload().unwrap().used_today.work_cycles > 2_000_000_000);
}

fn reviewing_relations(mut backstage: Backstage) {
    let fullest = backstage.fullest;
    fullest.review_until(&mut backstage, |backlog| !matches!(backlog.unwrap().next, Step::ConnectionsFrom(_)));
    fullest.add_redirects(&mut backstage, limits::WAITING_REDIRECTS.max);
    run(backstage, fullest.review());
}

fn sweeping(mut backstage: Backstage) {
    backstage.as_admin(admin::remove_issuer, RemoveIssuer { id: id(&issuer_name(1)) });
    run(backstage, Job::Sweep);
}

/// To its end, since each kind of record has a step of its own.
fn erasing(mut backstage: Backstage) {
    let anchor = backstage.fullest.anchor;
    backstage.as_person(OWNER, sign_out::delete_anchor, DeleteAnchor { anchor: anchor.0 });
    let stage = run(backstage, Job::Erase(anchor));
    assert_eq!(native_hub(&stage.world).context.store.schedule.due_at(Job::Erase(anchor)), None);
}

fn run(backstage: Backstage<'_>, job: Job) -> Stage<'_> {
    let stage = backstage.enter_with_jobs(&[job]);
    stage.cap_work();
    stage.measure_job(job, || stage.world.wait(MINUTE));
    stage
}

fn delivery(backstage: &Backstage) -> Job {
    let (salt, origin) = (backstage.hub.context.salt().unwrap(), largest::origin(CALLED_APP).parse().unwrap());
    Job::Deliver(outbox::feed_id(salt, backstage.fullest.called_backend, &origin))
}
