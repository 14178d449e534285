//! The signature layer, against `jsonwebtoken` (on AWS-LC, which shares no code with ours) and RFC 7520.

use attribute_hub::registry::provider::key_set;
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use hub_e2e::*;
use jsonwebtoken::{Algorithm, DecodingKey};
use rand::{RngExt, SeedableRng, rngs::StdRng};
use rsa::BoxedUint;
use token_signature::{Algorithm as Ours, Message, Verifier};

fn verifier(jwk: &Json) -> Verifier {
    key_set::parse(json!({ "keys": [jwk] }).to_string().as_bytes()).unwrap()[0].material.verifier().unwrap()
}

fn split(token: &str) -> (&str, Vec<u8>) {
    let (message, signature) = token.rsplit_once('.').unwrap();
    (message, URL_SAFE_NO_PAD.decode(signature).unwrap())
}

fn second_opinion(key: &SigningKey, token: &str) -> bool {
    let public = DecodingKey::from_jwk(&serde_json::from_value(key.jwk.clone()).unwrap()).unwrap();
    let (message, signature) = token.rsplit_once('.').unwrap();
    jsonwebtoken::crypto::verify(signature, message.as_bytes(), &public, key.algorithm).unwrap_or(false)
}

fn keys() -> [(SigningKey, Ours); 10] {
    [
        (SigningKey::rsa("first"), Ours::Rs256),
        (SigningKey::rsa_of("large", 3072), Ours::Rs256),
        (SigningKey::rsa("second").using(Algorithm::PS256), Ours::Ps256),
        (SigningKey::p256("ec"), Ours::Es256),
        (SigningKey::rsa("first").using(Algorithm::RS384), Ours::Rs384),
        (SigningKey::rsa("first").using(Algorithm::RS512), Ours::Rs512),
        (SigningKey::rsa("second").using(Algorithm::PS384), Ours::Ps384),
        (SigningKey::rsa("second").using(Algorithm::PS512), Ours::Ps512),
        (SigningKey::p384("wide"), Ours::Es384),
        (SigningKey::ed25519("edwards"), Ours::Ed25519),
    ]
}

/// A token whose claims all hold, so that its signature alone decides.
fn random_token(rng: &mut StdRng, key: &SigningKey, mut claims: Json) -> String {
    claims["padding"] = json!((0..rng.random_range(0..200)).map(|_| rng.random::<char>()).collect::<String>());
    let token = key.sign(&claims);
    let (message, mut signature) = split(&token);
    let at = rng.random_range(0..signature.len());
    match rng.random_range(0..12) {
        0 | 1 => signature[at] ^= 1 << rng.random_range(0..8),
        2 => signature.truncate(at),
        3 => signature.insert(0, 0),
        4 => signature.push(0),
        5 => signature.fill([0, 0xff][at % 2]),
        6 => rng.fill(&mut signature[..]),
        7 => signature = split(&key.sign(&json!({ "another": "message" }))).1,
        // The same number modulo n, where it still fits.
        8 if key.jwk["kty"] == "RSA" => {
            let modulus =
                BoxedUint::from_be_slice_vartime(&URL_SAFE_NO_PAD.decode(key.jwk["n"].as_str().unwrap()).unwrap());
            signature = BoxedUint::from_be_slice_vartime(&signature).wrapping_add(&modulus).to_be_bytes().into();
        }
        _ => {}
    }
    format!("{message}.{}", URL_SAFE_NO_PAD.encode(signature))
}

#[test]
fn jsonwebtoken_agrees_with_the_signature_layer_on_random_and_damaged_tokens() {
    let mut rng = StdRng::seed_from_u64(1);
    for (key, algorithm) in keys() {
        let (ours, mut valid) = (verifier(&key.jwk), 0);
        for _ in 0..300 {
            let token = random_token(&mut rng, &key, json!({}));
            let (message, signature) = split(&token);
            let verdict = ours.verifies(algorithm, &Message::new(message.as_bytes()), &signature);
            assert_eq!(verdict, second_opinion(&key, &token), "{token}");
            valid += usize::from(verdict);
        }
        assert!((50..150).contains(&valid), "{valid}");
    }
}

#[test]
fn jsonwebtoken_agrees_with_the_release_wasm_on_random_and_damaged_tokens() {
    let (world, keys, mut rng) = (World::new(), keys(), StdRng::seed_from_u64(2));
    world.server.serve("/keys", 200, &SigningKey::set(&keys.each_ref().map(|(key, _)| key)));
    world.add_provider(GOOGLE);
    let login = world.stranger();
    for (key, _) in keys.iter().cycle().take(240) {
        let token = random_token(&mut rng, key, world.claims(login.principal(), "ada", json!({})));
        let expected = if second_opinion(key, &token) { Ok(()) } else { Err(Cause::BadTokenSignature) };
        assert_eq!(login.sign_in_openid(presenting(token.clone())).map(drop), expected, "{token}");
    }
}

#[test]
fn the_signatures_of_rfc_7520_verify_and_fail_once_changed() {
    let Some(file) = vector("rfc7520-signatures.json") else { return };
    let vectors: Vec<Json> = serde_json::from_str(&file).unwrap();
    assert_eq!(vectors.len(), 2);
    for vector in vectors {
        let (message, signature) = split(vector["compact"].as_str().unwrap());
        let (algorithm, ours) = (Ours::parse(vector["alg"].as_str().unwrap()).unwrap(), verifier(&vector["jwk"]));
        let verifies = |message: &str| ours.verifies(algorithm, &Message::new(message.as_bytes()), &signature);
        assert!(verifies(message));
        assert!(!verifies(&message[1..]));
    }
}
