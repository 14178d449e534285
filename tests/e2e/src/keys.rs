//! The providers' signing keys. They come from seeds, so that a run repeats; `jsonwebtoken` signs.

use crate::{Json, json};
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use jsonwebtoken::{Algorithm, EncodingKey};
use p256::pkcs8::EncodePrivateKey;
use rand::{SeedableRng, rngs::StdRng};
use rsa::{pkcs1::EncodeRsaPrivateKey, traits::PublicKeyParts};
use std::{collections::BTreeMap, sync::Mutex};

#[derive(Clone)]
pub struct SigningKey {
    pub algorithm: Algorithm,
    pub jwk: Json,
    key: EncodingKey,
}

impl SigningKey {
    pub fn rsa(kid: &str) -> Self {
        Self::rsa_of(kid, 2048)
    }

    pub fn rsa_of(kid: &str, bits: usize) -> Self {
        static MADE: Mutex<BTreeMap<(String, usize), SigningKey>> = Mutex::new(BTreeMap::new());
        let make = || {
            let key = rsa::PrivateKey::new(&mut StdRng::from_seed(seed(kid)), bits).unwrap();
            let number = |number: &rsa::BoxedUint| URL_SAFE_NO_PAD.encode(number.to_be_bytes_trimmed_vartime());
            Self {
                algorithm: Algorithm::RS256,
                jwk: json!({ "kty": "RSA", "kid": kid, "n": number(key.n()), "e": number(key.e()) }),
                key: EncodingKey::from_rsa_der(key.to_pkcs1_der().unwrap().as_bytes()),
            }
        };
        MADE.lock().unwrap().entry((kid.to_owned(), bits)).or_insert_with(make).clone()
    }

    pub fn p256(kid: &str) -> Self {
        let key = p256::ecdsa::SigningKey::from_slice(&seed(kid)).unwrap();
        let point = key.verifying_key().to_sec1_point(false);
        let (x, y) = point.as_bytes()[1..].split_at(32);
        Self {
            algorithm: Algorithm::ES256,
            jwk: json!({ "kty": "EC", "crv": "P-256", "kid": kid, "x": URL_SAFE_NO_PAD.encode(x), "y": URL_SAFE_NO_PAD.encode(y) }),
            key: EncodingKey::from_ec_der(key.to_pkcs8_der().unwrap().as_bytes()),
        }
    }

    pub fn p384(kid: &str) -> Self {
        let key = p384::ecdsa::SigningKey::from_slice(&seed(kid).repeat(2)[..48]).unwrap();
        let point = key.verifying_key().to_sec1_point(false);
        let (x, y) = point.as_bytes()[1..].split_at(48);
        Self {
            algorithm: Algorithm::ES384,
            jwk: json!({ "kty": "EC", "crv": "P-384", "kid": kid, "x": URL_SAFE_NO_PAD.encode(x), "y": URL_SAFE_NO_PAD.encode(y) }),
            key: EncodingKey::from_ec_der(key.to_pkcs8_der().unwrap().as_bytes()),
        }
    }

    pub fn ed25519(kid: &str) -> Self {
        const PKCS8_PREFIX: &[u8] = b"\x30\x2e\x02\x01\x00\x30\x05\x06\x03\x2b\x65\x70\x04\x22\x04\x20";
        let point = ed25519_dalek::SigningKey::from_bytes(&seed(kid)).verifying_key();
        Self {
            algorithm: Algorithm::EdDSA,
            jwk: json!({ "kty": "OKP", "crv": "Ed25519", "kid": kid, "x": URL_SAFE_NO_PAD.encode(point) }),
            key: EncodingKey::from_ed_der(&[PKCS8_PREFIX, &seed(kid)].concat()),
        }
    }

    pub fn using(self, algorithm: Algorithm) -> Self {
        Self { algorithm, ..self }
    }

    pub fn sign(&self, claims: &Json) -> String {
        self.sign_text(
            &json!({ "alg": self.algorithm, "kid": self.jwk["kid"], "typ": "JWT" }).to_string(),
            &claims.to_string(),
        )
    }

    /// For a header or a payload that no JSON library would write.
    pub fn sign_text(&self, header: &str, payload: &str) -> String {
        let message = format!("{}.{}", URL_SAFE_NO_PAD.encode(header), URL_SAFE_NO_PAD.encode(payload));
        let signature = jsonwebtoken::crypto::sign(message.as_bytes(), &self.key, self.algorithm).unwrap();
        format!("{message}.{signature}")
    }

    pub fn set(keys: &[&Self]) -> String {
        json!({ "keys": keys.iter().map(|key| &key.jwk).collect::<Vec<_>>() }).to_string()
    }
}

fn seed(kid: &str) -> [u8; 32] {
    attribute_hub_types::signed::sha256(kid.as_bytes())
}
