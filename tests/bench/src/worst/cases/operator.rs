//! What admins call, and what anyone may read.

use super::Case;
use crate::worst::{
    native::id,
    registry::{FIRST_RSA_PROVIDER, GENERATIONS, MAILER, issuer_name},
    stage::Backstage,
};
use attribute_hub::store::{ids::AnchorNumber, schedule::Job};
use hub_e2e::{limits::*, *};

pub const CASES: &[Case] = &[
    ("serving the public", serving_the_public),
    ("changing providers", changing_providers),
    ("changing whom the hub trusts", changing_trust),
    ("restarting jobs", restarting_jobs),
];

fn serving_the_public(backstage: Backstage) {
    let stage = backstage.enter();
    let (World { replica, hub, .. }, anyone) = (&stage.world, stage.world.stranger());
    // Every byte of it has to be escaped.
    let form = format!("id_token={}", "<".repeat(FORM_BYTES.max - "id_token=".len()));
    stage.measure(|| {
        assert_eq!(anyone.list_providers().len(), PROVIDERS.max);
        assert_eq!(anyone.query::<Vec<Definition>>(*hub, "list_definitions", ()).len(), DEFINITIONS.max);
        assert_eq!(anyone.query::<Vec<Issuer>>(*hub, "list_issuers", ()).len(), ISSUERS.max);
        let mut cursor = None;
        while let Some(next) = anyone.get_admin_log(PageRequest { cursor }).unwrap().next {
            cursor = Some(next);
        }
        for path in ["/", "/metrics"] {
            assert_eq!(replica.http_get(*hub, path).status, 200);
        }
        assert_eq!(
            replica.http_post(*hub, "/callback", "application/x-www-form-urlencoded", form.as_bytes()).status,
            200
        );
    });
}

fn changing_providers(backstage: Backstage) {
    let stage = backstage.enter().with_signatures();
    let (admin, provider) = (stage.world.admin(), largest::provider(FIRST_RSA_PROVIDER));
    let (issuer, key_id) = (provider.issuer.clone(), largest::key_id(GENERATIONS, 0));
    let seed_keys = Some(largest::rsa_key_set(GENERATIONS + 1));
    stage.measure(|| {
        admin.set_provider(ProviderConfig { seed_keys, ..provider }).unwrap();
        admin.drop_provider_key(DropProviderKey { issuer: issuer.clone(), key_id }).unwrap();
        admin.remove_provider(RemoveProvider { issuer }).unwrap();
        let issuer = largest::provider(FIRST_RSA_PROVIDER + 1).issuer;
        admin.switch_off(Switch::ImplicitConsent { issuer: issuer.clone() }).unwrap();
        admin.switch_off(Switch::Provider { issuer, confirm_lock_out: true }).unwrap();
    });
}

fn changing_trust(backstage: Backstage) {
    let stage = backstage.enter().with_signatures();
    let (admin, issuer) = (stage.world.admin(), id(&issuer_name(1)));
    stage.measure(|| {
        stage.cap_work();
        admin.set_issuer(largest::issuer(issuer, &[])).unwrap();
        admin.remove_issuer(RemoveIssuer { id: issuer }).unwrap();
        admin.set_definition(Definition { self_assertable: false, ..largest::definition(0) }).unwrap();
        admin.remove_definition(RemoveDefinition { name: largest::definition(1).name }).unwrap();
        admin.update_settings(largest::settings(id(&format!("another {MAILER}")))).unwrap();
        admin.get_settings().unwrap();
    });
}

fn restarting_jobs(mut backstage: Backstage) {
    let fetches: Vec<Job> =
        backstage.hub.context.registry.providers.iter().map(|one| Job::FetchKeys(one.id())).collect();
    let reviews = (1..=1000).map(|anchor| Job::Review(AnchorNumber(anchor)));
    fetches.into_iter().chain(reviews).for_each(|job| backstage.park(job));
    let stage = backstage.enter();
    stage.measure(|| {
        stage.world.admin().get_workload().unwrap();
        assert!(stage.world.admin().restart_jobs().unwrap().restarted > 0);
    });
}
