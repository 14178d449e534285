//! Consent, and a person's apps.

use super::Case;
use crate::worst::{
    fullest::{CALLED_APP, MEASURED_APP, OWNER},
    stage::Backstage,
};
use attribute_hub::flows::{connections, own_claims};
use hub_e2e::{limits::*, *};

pub const CASES: &[Case] = &[
    ("consenting", consenting),
    ("asking for evidence", asking_for_evidence),
    ("typing at a new app", typing_at_a_new_app),
    ("reading apps", reading),
    ("changing an app", changing),
    ("consenting with padding", consenting_with_padding),
    ("revoking", revoking),
    ("removing an app", removing),
    ("using a session", using_a_session),
];

/// The app names another backend, to which every waiting notice moves.
fn consenting(backstage: Backstage) {
    let stage = backstage.enter().with_signatures();
    let (owner, keys) = (stage.owner(), stage.fullest.requested_keys());
    let app = largest::request(&largest::origin(MEASURED_APP), &keys).with_backend(largest::principal(0));
    let consent = Consent { expires_at: Some(stage.world.now() + DAY), ..remembered(stage.fullest.decisions(&keys)) };
    stage.measure(|| owner.get_signed(prepared(owner.answer(&app, consent).unwrap()))).unwrap();
}

/// No bundle can hold all of it, so the hub reads what fits and then refuses.
fn asking_for_evidence(backstage: Backstage) {
    let stage = backstage.enter();
    let (owner, keys) = (stage.owner(), stage.fullest.requested_keys());
    let app =
        largest::request(&largest::origin(MEASURED_APP), &keys).with_attributes(|asked| asked.evidence = Some(true));
    stage.measure(|| {
        owner.prompt(&app);
        refused!(owner.answer(&app, remembered(stage.fullest.decisions(&keys))), Cause::LimitExceeded { .. });
        // The question about offers is left open, so the answer is a consent screen.
        let app = AppRequest {
            offers: Some(true),
            origin: largest::origin(CALLED_APP),
            ..app.with_backend(largest::principal(0))
        };
        asked(owner.answer(&app, remembered(stage.fullest.decisions(&keys))).unwrap());
    });
}

fn typing_at_a_new_app(mut backstage: Backstage) {
    let fullest = backstage.fullest;
    let names: Vec<String> = fullest.filling.own_names().into_iter().take(REQUEST_KEYS.max).collect();
    for name in &names {
        let spare = fullest.claims[&(None, name.clone())].last().unwrap();
        backstage.as_person(OWNER, own_claims::delete, ById { id: spare.id });
    }
    backstage.as_person(OWNER, connections::remove, at(&largest::origin(CALLED_APP)));
    let stage = backstage.enter();
    let app = largest::request(&largest::origin("new"), &names);
    let typing = |name: &String| decision(name, Choice::Typed(fullest.filling.own_value("typed")));
    stage.measure(|| {
        stage.owner().prompt(&app);
        prepared(stage.owner().answer(&app, remembered(names.iter().map(typing).collect())).unwrap());
    });
}

fn reading(backstage: Backstage) {
    let stage = backstage.enter();
    let owner = stage.owner();
    stage.measure(|| {
        owner.list_connections(PageRequest::default()).unwrap();
        owner.list_removed_connections(PageRequest::default()).unwrap();
        owner.list_history(PageRequest::default()).unwrap();
    });
}

fn changing(backstage: Backstage) {
    let stage = backstage.enter().with_signatures();
    let decisions = stage.fullest.decisions(&stage.fullest.keys());
    let consent = Consent { expires_at: Some(stage.world.now() + DAY), ..remembered(decisions) };
    let origin = largest::origin(MEASURED_APP);
    stage.measure(|| stage.owner().update_connection(UpdateConnection { origin, consent })).unwrap();
}

/// Ever more issuers are ticked, until the argument is too dear to decode. Each call before that does all
/// the work of a valid one, and moves every notice again.
fn consenting_with_padding(backstage: Backstage) {
    let stage = backstage.enter().with_signatures();
    let (owner, keys, hub) = (stage.owner(), stage.fullest.requested_keys(), stage.world.hub);
    let is_too_dear = |step: usize| {
        let app = largest::request(&largest::origin(MEASURED_APP), &keys).with_backend(largest::principal(step));
        let mut consent = remembered(stage.fullest.decisions(&keys));
        consent.decisions[0].evidence = Some(vec![Principal::anonymous(); 2000 * step]);
        let argument = Authorize { app, consent: Some(consent) };
        stage.measure(|| owner.try_update::<candid::Reserved>(hub, "authorize", (argument,))).is_err()
    };
    assert!((1..20).position(is_too_dear).is_some_and(|served| served > 0));
}

fn revoking(backstage: Backstage) {
    let stage = backstage.enter().with_signatures();
    let origin = largest::origin(MEASURED_APP);
    stage.measure(|| {
        stage.owner().revoke(Revoke { origin: origin.clone(), keys: stage.fullest.keys() }).unwrap();
        stage.owner().end_app_sessions(at(&origin)).unwrap();
        stage.owner().set_always_ask(SetAlwaysAsk { always_ask: true }).unwrap();
    });
}

/// It has every session and a helper, and the hub then forgets an app that has offered claims.
fn removing(backstage: Backstage) {
    let stage = backstage.enter().with_signatures();
    stage.measure(|| stage.owner().remove_connection(at(&largest::origin(MEASURED_APP)))).unwrap();
}

fn using_a_session(backstage: Backstage) {
    let stage = backstage.enter().with_signatures();
    let (owner, hub) = (stage.owner(), stage.world.hub);
    let session_key = session_identity().public_key().unwrap().into();
    let session = Some(SessionRequest { session_key, ..SessionRequest::default() });
    let outcome = owner.request(&AppRequest { session, ..app(&largest::origin(MEASURED_APP), &[]) });
    let SignedSession { public_key, delegation } = owner.get_signed(prepared(outcome)).unwrap().session.unwrap();
    let app = stage.world.delegated(&public_key, &delegation);
    let session_key = largest::public_key("delegate");
    stage.measure(|| {
        let wanted = AppPrepareDelegation { session_key: session_key.clone().into() };
        let prepared: Result<AppPrepared, AppSessionError> = app.update(hub, "app_prepare_delegation", (wanted,));
        let wanted = AppGetDelegation { session_key: session_key.into(), expiration: prepared.unwrap().expiration };
        app.query::<Result<SignedDelegation, AppSessionError>>(hub, "app_get_delegation", (wanted,)).unwrap();
        app.update::<Result<(), AppSessionError>>(hub, "app_revoke_session", ()).unwrap();
    });
}
