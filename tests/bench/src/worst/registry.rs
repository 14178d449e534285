//! Filling what the operator sets, and the tokens of the providers in it.

use super::{
    filling::{CONTESTED_NAMES, Filling},
    native::{Native, id},
};
use attribute_hub::{
    flows::{admin, providers},
    identity::token::verify::{KEYS_TRIED, nonce},
    registry::provider::{config::Fetched, key_set},
};
use hub_e2e::{limits::*, *};

pub const MAILER: &str = "mailer";
/// A provider's ring holds two generations of keys, and remembers two that were dropped.
pub const GENERATIONS: usize = 4;
/// Those before it publish P-384 keys, and have the person's accounts.
pub const FIRST_RSA_PROVIDER: usize = ACCOUNTS.max;

pub fn issuer_name(number: usize) -> String {
    format!("issuer {number}")
}

pub fn fill(native: &mut Native, filling: Filling) {
    native.as_admin(admin::update_settings, largest::settings(id(MAILER)));
    let shipped = native.hub.context.registry.definitions.all().len();
    for number in 0..DEFINITIONS.max - shipped {
        native.as_admin(admin::set_definition, largest::definition(number));
    }
    for number in 0..ISSUERS.max {
        native.as_admin(admin::set_issuer, largest::issuer(id(&issuer_name(number)), &filling.names_of_issuer(number)));
    }
    for generation in 0..GENERATIONS {
        let p384 = SigningKey::set(&largest::p384_keys(generation).iter().collect::<Vec<_>>());
        let rsa = largest::rsa_key_set(generation);
        for number in 0..PROVIDERS.max {
            publish(native, number, if number < FIRST_RSA_PROVIDER { &p384 } else { &rsa });
            if generation < GENERATIONS / 2 {
                drop_keys(native, number, generation);
            }
        }
    }
}

/// For the account at that provider. It names no key, and is signed by the last one that the hub tries.
pub fn token(filling: Filling, provider: usize, caller: Principal, now: u64) -> String {
    token_within(TOKEN_BYTES.max, filling, provider, caller, now)
}

pub fn token_within(bytes: usize, filling: Filling, provider: usize, caller: Principal, now: u64) -> String {
    let ProviderConfig { issuer, client_id, .. } = largest::provider(provider);
    let mut claims = json!({
        "iss": issuer, "aud": client_id, "sub": "s".repeat(255), "iat": now / SECOND, "exp": now / SECOND + 3600,
        "nonce": nonce(&SALT, caller), "email": format!("{now}@example.org"), "email_verified": true,
    });
    let key = SigningKey::p384(&largest::key_id(GENERATIONS - 1, KEYS_TRIED - 1));
    let sign = |claims: &Json| key.sign_text(r#"{"alg":"ES384"}"#, &claims.to_string());
    let value = longest_text(filling, &format!("{provider}-{now}"));
    let mut token = sign(&claims);
    for name in CONTESTED_NAMES.into_iter().chain(["picture", "zoneinfo"]) {
        claims[name] = value.as_text().into();
        match sign(&claims) {
            longer if longer.len() <= bytes => token = longer,
            _ => break,
        }
    }
    token
}

/// As much as fits of what such a token has no room for.
pub fn userinfo(filling: Filling) -> String {
    let mut claims = json!({ "sub": "s".repeat(255) });
    let mut answer = claims.to_string();
    for name in ["zoneinfo", "picture"].into_iter().chain(CONTESTED_NAMES.into_iter().rev()) {
        claims[name] = longest_text(filling, "userinfo").as_text().into();
        match claims.to_string() {
            longer if longer.len() <= ANSWER_BYTES - 512 => answer = longer,
            _ => break,
        }
    }
    answer
}

fn longest_text(filling: Filling, tag: &str) -> Value {
    if filling == Filling::DecomposedRivals { largest::decomposed_text(tag) } else { largest::text(tag) }
}

fn publish(native: &mut Native, provider: usize, key_set: &str) {
    let proposed = native.as_admin(providers::propose, largest::provider(provider));
    let fetched = Fetched { discovery: None, keys: key_set::parse(key_set.as_bytes()) };
    native.as_admin(|hub, admin, fetched| providers::install(hub, admin, proposed, fetched), fetched);
}

fn drop_keys(native: &mut Native, provider: usize, generation: usize) {
    let issuer = largest::provider(provider).issuer;
    for number in 0..PROVIDER_KEYS.max {
        let key_id = largest::key_id(generation, number);
        native.as_admin(providers::drop_key, DropProviderKey { issuer: issuer.clone(), key_id });
    }
}
