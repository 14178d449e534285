//! One test key of each kind. Every signature is deterministic.

use crate::network::{Network, canister, cbor, signature_tree};
use attribute_hub_types::signed::{canister_public_key, sha256};
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use ed25519_dalek::Signer as _;
use p256::ecdsa::signature::Signer;
use rsa::BoxedUint;
use rsa::traits::PublicKeyParts;
use serde_cbor::Value as Cbor;
use std::collections::BTreeMap;

const RSA_P: &str = "be2c325ce3e0d4c6e795e6556187203834f38048c40082d7591f833d7bb478b3fb64dbe207d6d85552e70445\
    bc0f63dea070c293f07b20af88357635c44f529851d8f9f3d6fe05ed4c425e680cbb944dafd01dc86d36e7b3\
    08c185f903ad02e7b05f8d5180430e7f7a6bea3d7401911cb5e065a421f0061d0fc5d8fc08f2a211";
const RSA_Q: &str = "b586e2f157de5098b19e55e15b53262c24bed6b441f51eb0b85c5a22fd382eb560fe805646f190ce8f7f5dd5\
    8dd3c7b78140fe09eeb54a09a6598af3b6afe1b6157c9d8c8038bcd5108dc325183e56c2b23c5bfc8129f909\
    61f8329ddfa62f01efd19fa5c7dbb06cf9ac86c51b79693abc0c27cc58d0ddb012ec419f9bc1a4e1";

const NEUTRAL_POINT: [u8; 32] = {
    let mut point = [0; 32];
    point[0] = 1;
    point
};

#[derive(Clone, Copy, Debug)]
pub enum Key {
    Ed25519(u8),
    P256 {
        high_s: bool,
    },
    Secp256k1 {
        high_s: bool,
    },
    PasskeyEd25519,
    PasskeyP256,
    PasskeyRsa,
    Canister(u64),
    Unknown,
    /// The neutral point of Ed25519, under which one signature fits every message.
    Weak,
    /// Signs as that key does, under changed DER.
    Altered(&'static Key, fn(&mut Vec<u8>)),
}

impl Key {
    pub fn der(self) -> Vec<u8> {
        let prefixed = |prefix: &str, key: &[u8]| [&hex::decode(prefix).unwrap(), key].concat();
        let point = p256_key().verifying_key().to_sec1_point(false).as_bytes().to_vec();
        match self {
            Self::Ed25519(seed) => prefixed("302a300506032b6570032100", ed25519_key(seed).verifying_key().as_bytes()),
            Self::P256 { .. } => prefixed("3059301306072a8648ce3d020106082a8648ce3d030107034200", &point),
            Self::Secp256k1 { .. } => prefixed(
                "3056301006072a8648ce3d020106052b8104000a034200",
                k256_key().verifying_key().to_sec1_point(false).as_bytes(),
            ),
            Self::PasskeyEd25519 => {
                cose(&[(1, 1), (3, -8), (-1, 6)], &[(-2, ed25519_key(0).verifying_key().as_bytes())])
            }
            Self::PasskeyP256 => cose(&[(1, 2), (3, -7), (-1, 1)], &[(-2, &point[1..33]), (-3, &point[33..])]),
            Self::PasskeyRsa => cose(&[(1, 3), (3, -257)], &[(-1, &rsa_key().n().to_be_bytes()), (-2, &[1, 0, 1])]),
            Self::Canister(index) => canister_public_key(canister(index), &[3; 32]),
            Self::Unknown => prefixed("302a300506032b656e032100", &[9; 32]),
            Self::Weak => prefixed("302a300506032b6570032100", &NEUTRAL_POINT),
            Self::Altered(key, change) => {
                let mut der = key.der();
                change(&mut der);
                der
            }
        }
    }

    pub fn sign(self, message: &[u8], network: &Network) -> Vec<u8> {
        match self {
            Self::Ed25519(seed) => ed25519_key(seed).sign(message).to_bytes().to_vec(),
            Self::P256 { high_s } => {
                let low = Signer::<p256::ecdsa::Signature>::sign(&p256_key(), message).normalize_s();
                let high = p256::ecdsa::Signature::from_scalars(low.r(), -low.s()).unwrap();
                if high_s { high } else { low }.to_bytes().to_vec()
            }
            Self::Secp256k1 { high_s } => {
                let low: k256::ecdsa::Signature = k256_key().sign(message);
                let high = k256::ecdsa::Signature::from_scalars(low.r(), -low.s()).unwrap();
                if high_s { high } else { low }.to_bytes().to_vec()
            }
            Self::PasskeyEd25519 => assertion(message, |signed| ed25519_key(0).sign(signed).to_bytes().to_vec()),
            Self::PasskeyP256 => assertion(message, |signed| {
                Signer::<p256::ecdsa::Signature>::sign(&p256_key(), signed).to_der().as_bytes().to_vec()
            }),
            Self::PasskeyRsa => assertion(message, |signed| {
                rsa_key().sign(rsa::Pkcs1v15Sign::new::<sha2::Sha256>(), &sha256(signed)).unwrap()
            }),
            Self::Canister(index) => network.sign(canister(index), &signature_tree(&[3; 32], &[message.to_vec()])),
            Self::Unknown => vec![0; 64],
            Self::Weak => [NEUTRAL_POINT, [0; 32]].concat(),
            Self::Altered(key, _) => key.sign(message, network),
        }
    }
}

fn ed25519_key(seed: u8) -> ed25519_dalek::SigningKey {
    ed25519_dalek::SigningKey::from_bytes(&[seed; 32])
}

fn p256_key() -> p256::ecdsa::SigningKey {
    p256::ecdsa::SigningKey::from_slice(&[5; 32]).unwrap()
}

fn k256_key() -> k256::ecdsa::SigningKey {
    k256::ecdsa::SigningKey::from_slice(&[5; 32]).unwrap()
}

fn rsa_key() -> rsa::PrivateKey {
    let [p, q] = [RSA_P, RSA_Q].map(|prime| BoxedUint::from_be_slice_vartime(&hex::decode(prime).unwrap()));
    rsa::PrivateKey::from_p_q(p, q, 65_537u32.into()).unwrap()
}

pub fn cose(numbers: &[(i64, i128)], parts: &[(i64, &[u8])]) -> Vec<u8> {
    fn der(tag: u8, content: &[u8]) -> Vec<u8> {
        let [high, low] = (content.len() as u16).to_be_bytes();
        let length = match content.len() {
            0..128 => vec![low],
            128..256 => vec![0x81, low],
            _ => vec![0x82, high, low],
        };
        [&[tag], &length[..], content].concat()
    }
    let mut key: BTreeMap<_, _> = numbers.iter().map(|(label, number)| (*label, Cbor::Integer(*number))).collect();
    key.extend(parts.iter().map(|(label, bytes)| (*label, Cbor::Bytes(bytes.to_vec()))));
    let bits = [vec![0], serde_cbor::to_vec(&key).unwrap()].concat();
    der(0x30, &[hex::decode("300c060a2b0601040183b8430101").unwrap(), der(0x03, &bits)].concat())
}

/// The inner signature comes last in the bytes, so that a change to the last byte breaks it.
fn assertion(message: &[u8], sign: impl Fn(&[u8]) -> Vec<u8>) -> Vec<u8> {
    let client = format!(r#"{{"type":"webauthn.get","challenge":"{}"}}"#, URL_SAFE_NO_PAD.encode(message));
    let signature = sign(&[&[1; 37][..], &sha256(client.as_bytes())].concat());
    cbor(&BTreeMap::from([
        ("authenticator_data", Cbor::Bytes(vec![1; 37])),
        ("client_data_json", Cbor::Text(client)),
        ("signature", Cbor::Bytes(signature)),
    ]))
}
