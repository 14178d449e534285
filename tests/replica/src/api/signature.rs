//! The signature schemes that can authenticate a user.

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use candid::Principal;
use ic_certification::{HashTree, HashTreeNode, LookupResult};
use p256::ecdsa::signature::Verifier;
use p256::pkcs8::{ObjectIdentifier, SubjectPublicKeyInfoRef};
use rsa::{BigUint, Pkcs1v15Sign, RsaPublicKey};
use serde::Deserialize;
use serde_bytes::ByteBuf;
use sha2::{Digest, Sha256};

use super::value::{self, Value, blob, fields};
use crate::certification::Keys;

const ED25519: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.101.112");
const ELLIPTIC_CURVE: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.10045.2.1");
const P256: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.2.840.10045.3.1.7");
const SECP256K1: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.132.0.10");
const COSE: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.6.1.4.1.56387.1.1");
const CANISTER: ObjectIdentifier = ObjectIdentifier::new_unwrap("1.3.6.1.4.1.56387.1.2");

const SELF_DESCRIBING_TAG: [u8; 3] = [0xd9, 0xd9, 0xf7];

type Checked<T = ()> = Result<T, String>;

pub enum PublicKey<'a> {
    Ed25519(&'a [u8]),
    P256(&'a [u8]),
    Secp256k1(&'a [u8]),
    /// A COSE key.
    WebAuthn(&'a [u8]),
    Canister {
        signer: Principal,
        seed: &'a [u8],
    },
}

impl<'a> PublicKey<'a> {
    pub fn from_der(der: &'a [u8]) -> Checked<Self> {
        let info = SubjectPublicKeyInfoRef::try_from(der).map_err(malformed("public key"))?;
        let key = info.subject_public_key.raw_bytes();
        let is_uncompressed = key.first() == Some(&4);
        match info.algorithm.oids().map_err(malformed("public key"))? {
            (ED25519, None) => Ok(Self::Ed25519(key)),
            (ELLIPTIC_CURVE, Some(P256)) if is_uncompressed => Ok(Self::P256(key)),
            (ELLIPTIC_CURVE, Some(SECP256K1)) if is_uncompressed => Ok(Self::Secp256k1(key)),
            (COSE, None) => Ok(Self::WebAuthn(key)),
            (CANISTER, None) => {
                let parts = key.split_first();
                let parts = parts.and_then(|(length, rest)| rest.split_at_checked(*length as usize));
                let (signer, seed) = parts.ok_or("the canister's key is cut short")?;
                let signer = Principal::try_from_slice(signer).map_err(malformed("signer"))?;
                Ok(Self::Canister { signer, seed })
            }
            _ => Err("the public key is of an unknown kind".into()),
        }
    }

    pub fn verify(&self, payload: &[u8], signature: &[u8], keys: &Keys) -> Checked {
        match *self {
            Self::Ed25519(key) => ed25519(key, payload, signature),
            Self::P256(key) => {
                let signature = p256::ecdsa::Signature::from_slice(signature).map_err(invalid)?;
                p256(key, payload, &signature)
            }
            Self::Secp256k1(key) => {
                let key = k256::ecdsa::VerifyingKey::from_sec1_bytes(key).map_err(invalid)?;
                let signature = k256::ecdsa::Signature::from_slice(signature).map_err(invalid)?;
                key.verify(payload, &signature).map_err(invalid)
            }
            Self::WebAuthn(key) => web_authn(key, payload, signature),
            Self::Canister { signer, seed } => canister(signer, seed, payload, signature, keys),
        }
    }
}

fn ed25519(key: &[u8], payload: &[u8], signature: &[u8]) -> Checked {
    let key = ed25519_dalek::VerifyingKey::try_from(key).map_err(invalid)?;
    let signature = ed25519_dalek::Signature::from_slice(signature).map_err(invalid)?;
    key.verify(payload, &signature).map_err(invalid)
}

fn p256(key: &[u8], payload: &[u8], signature: &p256::ecdsa::Signature) -> Checked {
    let key = p256::ecdsa::VerifyingKey::from_sec1_bytes(key).map_err(invalid)?;
    key.verify(payload, signature).map_err(invalid)
}

fn web_authn(key: &[u8], payload: &[u8], signature: &[u8]) -> Checked {
    #[derive(Deserialize)]
    struct Assertion {
        authenticator_data: ByteBuf,
        client_data_json: String,
        signature: ByteBuf,
    }
    #[derive(Deserialize)]
    struct ClientData {
        challenge: String,
    }
    let assertion: Assertion = serde_cbor::from_slice(signature).map_err(malformed("assertion"))?;
    let client: ClientData = serde_json::from_str(&assertion.client_data_json).map_err(malformed("client data"))?;
    if client.challenge != URL_SAFE_NO_PAD.encode(payload) {
        return Err("the WebAuthn challenge is for something else".into());
    }
    let client_hash = Sha256::digest(&assertion.client_data_json);
    let signed = [&assertion.authenticator_data[..], &client_hash].concat();
    let signature = &assertion.signature;

    let key = value::parse(key)?;
    let key = fields(&key).ok_or("the COSE key is not a map")?;
    let number = |label| match key.numbered(label) {
        Some(Value::Integer(number)) => Some(*number),
        _ => None,
    };
    let bytes = |label| {
        let value = key.numbered(label).and_then(blob);
        value.ok_or("the COSE key lacks a part")
    };
    // Key type, algorithm and curve, by their numbers in RFC 9053 and RFC 8230.
    match (number(1), number(3), number(-1)) {
        (Some(1), Some(-8), Some(6)) => ed25519(bytes(-2)?, &signed, signature),
        (Some(2), Some(-7), Some(1)) => {
            let signature = p256::ecdsa::Signature::from_der(signature).map_err(invalid)?;
            p256(&[&[4], bytes(-2)?, bytes(-3)?].concat(), &signed, &signature)
        }
        (Some(3), Some(-257), _) => {
            let [modulus, exponent] = [bytes(-1)?, bytes(-2)?].map(BigUint::from_bytes_be);
            let key = RsaPublicKey::new(modulus, exponent).map_err(invalid)?;
            let scheme = Pkcs1v15Sign::new::<Sha256>();
            key.verify(scheme, &Sha256::digest(signed), signature).map_err(invalid)
        }
        _ => Err("the COSE key is of an unknown kind".into()),
    }
}

fn canister(id: Principal, seed: &[u8], payload: &[u8], signature: &[u8], keys: &Keys) -> Checked {
    #[derive(Deserialize)]
    struct Signature {
        certificate: ByteBuf,
        tree: HashTree,
    }
    if !signature.starts_with(&SELF_DESCRIBING_TAG) {
        return Err("the canister signature lacks the CBOR tag 55799".into());
    }
    let Signature { certificate, tree } = serde_cbor::from_slice(signature).map_err(malformed("canister signature"))?;
    let state = keys.verify(&certificate, id)?;
    let certified = state.lookup_path([b"canister", id.as_slice(), b"certified_data"]);
    if certified != LookupResult::Found(&tree.digest()) {
        return Err("the canister has not certified the signature's tree".into());
    }
    if !is_well_formed(tree.as_ref()) {
        return Err("the signature's tree is not well-formed".into());
    }
    let (seed, payload) = (Sha256::digest(seed), Sha256::digest(payload));
    match tree.lookup_path([&b"sig"[..], &seed, &payload]) {
        LookupResult::Found([]) => Ok(()),
        _ => Err("the signature's tree does not hold this signature".into()),
    }
}

fn is_well_formed(tree: &HashTreeNode) -> bool {
    fn forest<'a>(node: &'a HashTreeNode, last_label: &mut Option<&'a [u8]>) -> bool {
        match node {
            HashTreeNode::Empty() | HashTreeNode::Pruned(_) => true,
            HashTreeNode::Leaf(_) => false,
            HashTreeNode::Fork(pair) => forest(&pair.0, last_label) && forest(&pair.1, last_label),
            HashTreeNode::Labeled(label, below) => {
                let label = label.as_bytes();
                last_label.replace(label) < Some(label) && is_well_formed(below)
            }
        }
    }
    matches!(tree, HashTreeNode::Leaf(_)) || forest(tree, &mut None)
}

fn invalid<E>(_: E) -> String {
    "the signature does not verify".into()
}

fn malformed<E: std::fmt::Display>(what: &str) -> impl Fn(E) -> String {
    move |error| format!("the {what} is malformed: {error}")
}
