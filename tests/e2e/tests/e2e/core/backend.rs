//! The example backend, fed by the hub.

use attribute_hub_verify::{CertifiedAttributes, Refusal};
use hub_e2e::*;
use stand_in_client::{SenderInfo, with_sender_info};

#[derive(candid::CandidType, serde::Deserialize, Debug, PartialEq)]
pub struct Record {
    pub email: Option<String>,
    pub name: Option<String>,
    pub address: Option<Value>,
}

/// A request that carries the backend's nonce.
pub fn for_backend(world: &World, backend: Principal, app: AppRequest) -> AppRequest {
    let nonce: Result<Vec<u8>, Refusal> = world.stranger().update(backend, "nonce", ());
    app.with_attributes(|attributes| attributes.nonce = Some(nonce.unwrap().into()))
}

pub fn register(world: &World, backend: Principal, got: &Got) -> Result<Record, String> {
    let bundle = got.signed.bundle.clone().unwrap();
    let info = SenderInfo {
        info: bundle.data.into_vec(),
        signer: world.hub.as_slice().to_vec(),
        sig: bundle.signature.into_vec(),
    };
    let reply: Result<Record, Refusal> =
        world.caller(with_sender_info(&got.app(world).identity, info)).update(backend, "register", ());
    reply.map_err(|refusal| refusal.code)
}

fn register_with(caller: &Caller, backend: Principal, signed: &Signed, singles: bool) -> Result<Record, String> {
    let certified = match singles {
        true => CertifiedAttributes { bundle: None, singles: signed.singles.clone() },
        false => CertifiedAttributes { bundle: signed.bundle.clone(), singles: Vec::new() },
    };
    let reply: Result<Record, Refusal> = caller.update(backend, "register_with", (&signed.user_key, certified));
    reply.map_err(|refusal| refusal.code)
}

#[test]
fn the_backend_registers_a_verified_email_by_either_route() {
    let world = World::new();
    let backend = world.deploy_backend(APP);
    let sign_in = || {
        let (ada, outcome) =
            world.one_click("ada", &for_backend(&world, backend, app(APP, &[GOOGLE_VERIFIED_EMAIL, GOOGLE_NAME])));
        ada.fetch(outcome)
    };
    let expected =
        Ok(Record { email: Some("ada@example.org".into()), name: Some("ada Example".into()), address: None });
    assert_eq!(register(&world, backend, &sign_in()), expected);
    for singles in [false, true] {
        let got = sign_in();
        assert_eq!(register_with(&got.app(&world), backend, &got.signed, singles), expected);
    }
}

#[test]
fn the_backend_refuses_sender_info_that_another_hub_signed() {
    let world = World::new();
    let backend = world.deploy_backend(APP);
    let other = World::on(stand_in_client::Replica::connect(world.replica.url()));
    other.install(None).unwrap();
    other.add_provider(GOOGLE);
    let got = other.sign_in("ada").agree(&for_backend(&world, backend, app(APP, &["verified_email"])));
    assert_eq!(register(&other, backend, &got), Err("WrongSigner".into()));
}

#[test]
fn the_backend_refuses_a_replay_another_origin_another_caller_and_an_unverified_email() {
    let world = World::new();
    let (ada, backend) = (world.sign_in("ada"), world.deploy_backend(APP));
    let share = |origin, key| ada.agree(&for_backend(&world, backend, app(origin, &[key])));
    let got = share(APP, "verified_email");
    let thief = register_with(&world.stranger(), backend, &got.signed, false).unwrap_err();
    register(&world, backend, &got).unwrap();
    let codes = [
        thief,
        register(&world, backend, &got).unwrap_err(),
        register(&world, backend, &share(OTHER_APP, "verified_email")).unwrap_err(),
        register(&world, backend, &share(APP, "email")).unwrap_err(),
        register(&world, backend, &ada.agree(&app(APP, &["verified_email"]))).unwrap_err(),
    ];
    assert_eq!(codes, ["WrongPrincipal", "NonceUsed", "WrongOrigin", "MissingAttribute", "WrongNonce"]);
}

#[test]
fn a_bundle_that_misses_a_demand_does_not_use_up_its_nonce() {
    let world = World::new();
    let (ada, backend) = (world.sign_in("ada"), world.deploy_backend(APP));
    let app = for_backend(&world, backend, app(APP, &["verified_email"]));
    let refusing = ada.consent(&app, remembered(vec![refuse("verified_email")]));
    assert_eq!(register(&world, backend, &refusing), Err("MissingAttribute".into()));
    register(&world, backend, &ada.agree(&app)).unwrap();
}
