//! Each kind of input at its limit. A tag tells one from another, and comes last, so that a comparison
//! has to read them whole.

use crate::{limits::*, *};
use attribute_hub_types::{MAX_KEY_BYTES, MAX_NAME_BYTES, MAX_ORIGIN_BYTES, signed::Assertion};
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use std::fmt::Display;

/// Where the providers' keys are. Map it to a server on loopback.
pub const TOKEN_URL: &str = "https://provider.example/token";
pub const USERINFO_URL: &str = "https://provider.example/userinfo";
pub const KEYS_URL: &str = "https://keys.example/";
const KEY_ID_BYTES: usize = 255;

fn padded(start: &str, bytes: usize, tag: impl Display) -> String {
    format!("{start}{tag:x>width$}", tag = tag.to_string(), width = bytes - start.len())
}

/// In characters of four bytes.
fn line(limit: &Limit, tag: impl Display) -> String {
    format!("{tag:𝓪>width$}", tag = tag.to_string(), width = limit.max)
}

pub fn label(tag: impl Display) -> String {
    line(&LABEL_CHARS, tag)
}

pub fn name(tag: impl Display) -> String {
    padded("", MAX_NAME_BYTES, tag)
}

pub fn url(tag: impl Display) -> String {
    padded("https://example.com/", URL_BYTES.max, tag)
}

pub fn host(tag: impl Display) -> String {
    let labels = format!("{}.", "x".repeat(59)).repeat(3);
    padded(&labels, MAX_ORIGIN_BYTES - "https://.example".len(), tag) + ".example"
}

pub fn origin(tag: impl Display) -> String {
    format!("https://{}", host(tag))
}

pub fn public_key(tag: impl Display) -> Vec<u8> {
    let length = PUBLIC_KEY_BYTES.max - 4;
    [&[0x30, 0x82], &(length as u16).to_be_bytes()[..], padded("", length, tag).as_bytes()].concat()
}

pub fn authenticator(tag: impl Display) -> NewKey {
    let kind = KeyKind::Passkey { credential_id: padded("", CREDENTIAL_BYTES.max, &tag).into_bytes().into() };
    NewKey { public_key: public_key(&tag).into(), label: label(tag), kind }
}

pub fn text(tag: impl Display) -> Value {
    Value::Text(padded("", VALUE_BYTES.max, tag))
}

/// The longest text that the hub composes before it compares, with marks that it has to sort.
pub fn decomposed_text(tag: impl Display) -> Value {
    Value::Text(padded(&format!("e{}", "\u{344}\u{323}\u{344}\u{327}".repeat(60)), 509, tag))
}

/// As many items as a value can have.
pub fn list(tag: impl Display) -> Value {
    let last = tag.to_string();
    let mut items = vec![Value::blob([]); (VALUE_BYTES.max - 2 - last.len()) / 2];
    items.push(Value::Text(last));
    Value::Array(items)
}

/// As many numbers of the largest size as a value can have. They are the dearest to write.
pub fn numbers(tag: impl Display) -> Value {
    let (number, last) = (candid::Int::from(i128::MIN) * i128::MAX, tag.to_string());
    let size = 3 + number.0.bits() as usize / 8;
    let mut items = vec![Value::Int(number); (VALUE_BYTES.max - 2 - last.len()) / size];
    items.push(Value::Text(last));
    Value::Array(items)
}

/// For a [`definition`].
pub fn structure(tag: impl Display) -> Value {
    let bytes = VALUE_BYTES.max / FIELDS.max - 3 - MAX_NAME_BYTES;
    Value::Map(
        (0..FIELDS.max).map(|field| (name(format!("{field:02}")), Value::Text(padded("", bytes, &tag)))).collect(),
    )
}

pub fn definition(number: usize) -> Definition {
    let field = |field: usize| Field { name: name(format!("{field:02}")), label: label(field), required: true };
    Definition {
        name: name(format!("defined{number}")),
        label: label(number),
        shape: Some(Shape::Structure((0..FIELDS.max).map(field).collect())),
        self_assertable: true,
        half_life_days: Some(365),
    }
}

/// Trusted for `names`, which come last in its list.
pub fn issuer(id: Principal, names: &[String]) -> Issuer {
    let others = (names.len()..ISSUER_NAMES.max).map(name);
    Issuer { id, label: label(id.as_slice()[0]), weight: 5, names: others.chain(names.iter().cloned()).collect() }
}

pub fn settings(mailer: Principal) -> SettingsChange {
    SettingsChange {
        caretakers: Some((0..ADMINS.max).map(|number| principal(1000 + number)).collect()),
        verification_days: None,
        admins: Some((0..ADMINS.max).map(principal).collect()),
        mailer: Some(Change::Set(Mailer { id: mailer, url: url("mailer") })),
        domains: Some((0..DOMAINS.max).map(host).collect()),
        new_anchors_per_hour: None,
    }
}

pub fn principal(number: usize) -> Principal {
    Principal::self_authenticating(number.to_be_bytes())
}

pub fn key_requests(keys: &[String]) -> Vec<KeyRequest> {
    let request = |key: &String| KeyRequest {
        key: key.clone(),
        purpose: Some(line(&PURPOSE_CHARS, "purpose")),
        min_level: Some(Level::SelfAsserted),
        ..KeyRequest::default()
    };
    keys.iter().map(request).collect()
}

/// It asks for a delegation, a session, a bundle with assurance, and singles.
pub fn request(origin: &str, keys: &[String]) -> AppRequest {
    let session_key = public_key("session");
    let targets = Some((0..TARGETS.max).map(principal).collect());
    AppRequest {
        delegation: Some(DelegationRequest {
            session_key: session_key.clone().into(),
            targets,
            max_time_to_live: None,
        }),
        session: Some(SessionRequest { session_key: session_key.into(), ..SessionRequest::default() }),
        privacy_url: Some(url("privacy")),
        ..app(origin, &[]).with_attributes(|attributes| attributes.keys = key_requests(keys))
    }
}

/// The hub leaves the signature to the app that gets it, so any bytes will do.
pub fn evidence(issuer_key: Vec<u8>, name: &str, value: &Value, now: u64) -> SignedAssertion {
    let (name, value) = (name.to_owned(), value.clone());
    let assertion = Assertion { id: [5; 32], name, value, issued_at: now, expires_at: None }.encode();
    let signature = vec![7; EVIDENCE_BYTES.max - assertion.len() - issuer_key.len()];
    SignedAssertion { assertion: assertion.into(), public_key: issuer_key.into(), signature: signature.into() }
}

pub fn provider(number: usize) -> ProviderConfig {
    ProviderConfig {
        issuer: padded("https://provider.example/", MAX_KEY_BYTES - MAX_NAME_BYTES - "openid::".len(), number),
        client_id: padded("", 255, "client"),
        name: label(number),
        short_name: Some(name(number)),
        jwks_uri: Some(KEYS_URL.into()),
        authorization_endpoint: Some(url(number)),
        flow: Some(Flow::Code),
        token_endpoint: Some(TOKEN_URL.into()),
        userinfo_endpoint: Some(USERINFO_URL.into()),
        client_secret: Some(padded("", SECRET_BYTES.max, number)),
        scopes: Some(vec!["profile".into(), "address".into(), padded("", SCOPE_BYTES.max - 20, number)]),
        // The last is that of the addresses in tests.
        email_domains: Some((1..EMAIL_DOMAINS.max).map(host).chain(["example.org".into()]).collect()),
        ..ProviderConfig::default()
    }
}

pub fn key_id(generation: usize, number: usize) -> String {
    padded("", KEY_ID_BYTES, format!("{generation}-{number:02}"))
}

/// The keys that are dearest to check a token with.
pub fn p384_keys(generation: usize) -> Vec<SigningKey> {
    (0..PROVIDER_KEYS.max).map(|number| SigningKey::p384(&key_id(generation, number))).collect()
}

/// The keys that take the most room: RSA with 4,096 bits. Nothing is signed with them.
pub fn rsa_key_set(generation: usize) -> String {
    let key = |number: usize| {
        let modulus = [&[0xff; 509][..], &[generation as u8, number as u8, 1]].concat();
        let (id, n) = (key_id(generation, number), URL_SAFE_NO_PAD.encode(modulus));
        json!({ "kty": "RSA", "kid": id, "n": n, "e": "AQAB", "issuer": id })
    };
    json!({ "keys": (0..PROVIDER_KEYS.max).map(key).collect::<Vec<_>>() }).to_string()
}
