//! What must hold of each parser for any input. A check panics where it does not hold.

mod argument;
mod certificate;
mod hub;

use attribute_hub::{
    protocols::pages::callback,
    registry::provider::{discovery, key_set},
};
use attribute_hub_types::{
    Key, Level, Origin, Value,
    api::{SignedAssertion, Terms},
    signed::{Assertion, Assurance, Bundle, Evidence},
};
use candid::Principal;

pub struct Parser {
    pub name: &'static str,
    /// Gives whether the input got through the parser.
    pub check: fn(&[u8]) -> bool,
    /// An input that does.
    pub seed: fn() -> Vec<u8>,
}

pub const PARSERS: [Parser; 10] = [
    Parser { name: "token", check: hub::token, seed: hub::token_seed },
    Parser { name: "key_set", check: key_set, seed: hub::key_set_seed },
    Parser { name: "key", check: key, seed: || b"openid:https://accounts.google.com:email".to_vec() },
    Parser { name: "origin", check: origin, seed: || "HTTPS://Bücher.raw.icp0.io:443/".into() },
    Parser {
        name: "value",
        check: hub::value,
        seed: || b"24 March 1990\n+41 (0)44 123 45 67\nAda <ada@Example.org>".to_vec(),
    },
    Parser {
        name: "callback",
        check: callback,
        seed: || b"id_token=a.b.c&state=%22%3E&user=%7B%22name%22%3A1%7D".to_vec(),
    },
    Parser { name: "bundle", check: bundle, seed: bundle_seed },
    Parser { name: "certificate", check: certificate::check, seed: certificate::seed },
    Parser { name: "import", check: hub::import, seed: hub::import_seed },
    Parser { name: "argument", check: argument::check, seed: argument::seed },
];

pub fn parser(name: &str) -> &'static Parser {
    PARSERS.iter().find(|parser| parser.name == name).expect("a known parser")
}

fn key_set(bytes: &[u8]) -> bool {
    discovery::parse(bytes).ok();
    key_set::parse(bytes)
        .inspect(|keys| assert!(keys.is_sorted() && keys.iter().all(|key| key.material.verifier().is_some())))
        .is_ok()
}

fn key(bytes: &[u8]) -> bool {
    let Ok(key) = String::from_utf8_lossy(bytes).parse::<Key>() else { return false };
    assert!(!key.name.contains(':') && !key.to_string().starts_with("implicit:") && key.name != "expiration");
    assert_eq!(key.to_string().parse(), Ok(key));
    true
}

fn origin(bytes: &[u8]) -> bool {
    let Ok(origin) = String::from_utf8_lossy(bytes).parse::<Origin>() else { return false };
    for origin in [origin.canonical(), origin] {
        assert!(origin.as_str().len() <= 255 && origin.as_str().bytes().all(|byte| byte.is_ascii_graphic()));
        assert_eq!(origin.as_str().parse(), Ok(origin));
    }
    true
}

fn callback(bytes: &[u8]) -> bool {
    let Ok(page) = callback::page(r#"<meta name="posted" content="">"#, "/callback/id.example", bytes) else {
        return false;
    };
    let content = page
        .strip_prefix(r#"<meta name="posted" content=""#)
        .and_then(|rest| rest.strip_suffix(r#"">"#))
        .expect("one element");
    assert!(content.bytes().all(|byte| byte.is_ascii_alphanumeric() || b"%+&;=*-._".contains(&byte)));
    !content.is_empty()
}

fn bundle(bytes: &[u8]) -> bool {
    let Ok(bundle) = Bundle::decode(bytes) else { return false };
    for signed in bundle.evidence.values().flatten().map(|evidence| &evidence.signed) {
        assert!(
            Assertion::decode(&signed.assertion)
                .ok()
                .is_none_or(|assertion| assertion.encode() == signed.assertion[..])
        );
    }
    assert!(bundle.attributes.keys().all(|key| !key.starts_with("implicit:")));
    assert_eq!(Bundle::decode(&bundle.encode()), Ok(bundle));
    true
}

fn bundle_seed() -> Vec<u8> {
    let value = Value::map([("floor", Value::Int((-1).into())), ("tags", Value::Array(vec![Value::blob([1])]))]);
    let assertion =
        Assertion { id: [2; 32], name: "address".into(), value: value.clone(), issued_at: 3, expires_at: Some(4) };
    let signed =
        SignedAssertion { assertion: assertion.encode().into(), public_key: vec![5].into(), signature: vec![6].into() };
    let bundle = Bundle {
        nonce: vec![7; 32],
        origin: "https://app.example".into(),
        issued_at: 8,
        attributes: [("address".into(), value)].into(),
        assurance: Some([("address".into(), Assurance { level: Level::Verified, quality: 90 })].into()),
        evidence: [("address".into(), vec![Evidence { issuer: Principal::anonymous(), signed }])].into(),
        terms: Terms { do_not_sell_or_share: true, retention_days: Some(9) },
    };
    bundle.encode()
}
