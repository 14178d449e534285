//! The parsers that need a hub around them.

use attribute_hub::{
    flows::{admin, hub::Hub, jobs, own_claims, sign_in},
    identity::token::verify as token,
    protocols::data_file::read,
    registry::normalise,
    store::{
        budget::ledger::Ledger,
        limits::{DAILY_CAPS, SECOND},
    },
};
use attribute_hub_types::{
    Level, Value,
    api::{Config, ImportData, KeyKind, NewKey, ProviderConfig, SignUp},
};
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use candid::Principal;
use p256::ecdsa::{Signature, SigningKey, signature::Signer};
use serde_json::json;
use std::cell::RefCell;

const NOW: u64 = 1_800_000_000;
const LOGIN: Principal = Principal::from_slice(&[9]);

thread_local! {
    static KEY: SigningKey = SigningKey::from_slice(&[1; 32]).expect("a scalar");
    static HUB: RefCell<Hub> = RefCell::new(new_hub());
}

/// The input is a header and a payload on two lines, which the provider signs, and also a whole token.
pub fn token(bytes: &[u8]) -> bool {
    let verifies = |text: &str| {
        HUB.with_borrow(|hub| token::verify(&hub.context.registry, text, &[0; 32], LOGIN, NOW * SECOND).is_ok())
    };
    assert!(!verifies(&String::from_utf8_lossy(bytes)));
    let parts: Vec<String> = bytes.splitn(2, |byte| *byte == b'\n').map(|part| URL_SAFE_NO_PAD.encode(part)).collect();
    let message = parts.join(".");
    let signed_over = |signed: &str| {
        let signature: Signature = KEY.with(|key| key.sign(signed.as_bytes()));
        format!("{message}.{}", URL_SAFE_NO_PAD.encode(signature.to_bytes()))
    };
    let accepted = verifies(&signed_over(&message));
    assert!(!accepted || !verifies(&signed_over("another message")));
    accepted
}

pub fn token_seed() -> Vec<u8> {
    let payload = json!({
        "iss": "https://login.microsoftonline.com/t/v2.0", "tid": "t", "aud": ["hub"], "sub": "s", "iat": NOW, "exp": NOW + 60,
        "nonce": token::nonce(&[0; 32], LOGIN), "email": "a@example.org", "xms_edov": "1", "name": ["A"], "birthdate": "1990-03-24",
        "phone_number": "+41441234567", "address": { "locality": "B", "postal_code": 1 },
    });
    format!("{}\n{payload}", json!({ "alg": "ES256", "kid": "k", "typ": "JWT" })).into_bytes()
}

pub fn key_set_seed() -> Vec<u8> {
    let point = KEY.with(|key| key.verifying_key().to_sec1_point(false));
    let (x, y) = point.as_bytes()[1..].split_at(32);
    let ec = json!({ "kty": "EC", "crv": "P-256", "kid": "k", "x": URL_SAFE_NO_PAD.encode(x), "y": URL_SAFE_NO_PAD.encode(y) });
    let rsa =
        json!({ "kty": "RSA", "alg": "RS256", "use": "sig", "e": "AQAB", "n": URL_SAFE_NO_PAD.encode([0xc5; 256]) });
    json!({ "keys": [ec, rsa] }).to_string().into_bytes()
}

/// Each line of the input, under each shape: normalising twice changes nothing.
pub fn value(bytes: &[u8]) -> bool {
    let text = String::from_utf8_lossy(bytes);
    let values = text.lines().flat_map(|line| [Value::text(line), Value::map([("locality", Value::text(line))])]);
    let attempts = values.flat_map(|value| {
        ["name", "email", "phone_number", "birthdate", "address", "is_over_18_years_old", "custom"]
            .map(|name| (name, value.clone()))
    });
    HUB.with_borrow(|hub| {
        let accepted = attempts.filter_map(|(name, value)| {
            Some((name, normalise::value(&hub.context.registry.definitions, name, &value, NOW * SECOND).ok()?))
        });
        accepted
            .map(|(name, normal)| {
                assert_eq!(normalise::value(&hub.context.registry.definitions, name, &normal, NOW * SECOND), Ok(normal))
            })
            .count()
            > 0
    })
}

/// Nothing is committed, so each input meets an empty anchor.
pub fn import(bytes: &[u8]) -> bool {
    let held = |hub: &mut Hub| {
        let claims = own_claims::list(hub, LOGIN).expect("a login");
        assert!(claims.iter().all(|claim| claim.level == Level::SelfAsserted));
        (claims.len(), own_claims::list_personas(hub, LOGIN).expect("a login").len())
    };
    let attempt = |hub: &mut Hub| {
        assert_eq!(held(hub), (0, 0));
        // A fuzzer makes more calls than any rate allows.
        hub.context.ledger = Ledger::new(DAILY_CAPS);
        let Ok(imported) = read::import(hub, LOGIN, ImportData { file: bytes.to_vec().into() }) else { return false };
        assert_eq!(held(hub), (imported.claims as usize, imported.personas as usize));
        true
    };
    HUB.with_borrow_mut(|hub| hub.read(NOW * SECOND, attempt))
}

pub fn import_seed() -> Vec<u8> {
    let file = json!({
        "format": "attribute-hub-export", "version": 1,
        "claims": [
            { "id": 1, "source": "self", "name": "address", "value": { "locality": "Zürich", "postal_code": 8001 } },
            { "id": 2, "source": "self", "name": "birthdate", "value": "1990-03-24" },
            { "id": 3, "source": "openid:https://id.example", "name": "email", "value": "a@example.org" },
        ],
        "personas": [{ "name": "Work", "icon": "w", "defaults": [{ "name": "address", "claim_id": 1 }] }],
    });
    file.to_string().into_bytes()
}

fn new_hub() -> Hub {
    let mut hub = Hub::open(Default::default(), Principal::from_slice(&[1]), 0).expect("an empty memory");
    let set_up = |hub: &mut Hub| {
        jobs::set_salt(hub, [0; 32]);
        let seed_keys = String::from_utf8(key_set_seed()).ok();
        let config = ProviderConfig {
            issuer: "microsoft".into(),
            client_id: "hub".into(),
            name: "M".into(),
            seed_keys,
            ..Default::default()
        };
        admin::configure(hub, Principal::anonymous(), Config { providers: Some(vec![config]), settings: None })?;
        let key = NewKey { public_key: vec![0x30, 1, 0].into(), label: "K".into(), kind: KeyKind::RecoveryPhrase };
        sign_in::sign_up(hub, LOGIN, SignUp { key, app: None })
    };
    hub.transact(NOW * SECOND, set_up).expect("a valid set-up");
    hub
}
