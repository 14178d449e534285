//! The network's keys. A root key delegates to the one subnet, which signs the certificates.

mod tree;

use std::collections::{HashMap, HashSet};
use std::sync::Mutex;

use candid::Principal;
use ed25519_dalek::{Signer, SigningKey};
use ic_certification::{Certificate, Delegation, HashTree, LookupResult};
use ic_verify_bls_signature::{PrivateKey, verify_bls_signature};
use serde::Serialize;
use sha2::{Digest, Sha256};
pub use tree::{Path, StateTree};

use crate::clock::MINUTE;

const BLS_DER_PREFIX: &[u8] = b"\x30\x81\x82\x30\x1d\
    \x06\x0d\x2b\x06\x01\x04\x01\x82\xdc\x7c\x05\x03\x01\x02\x01\
    \x06\x0c\x2b\x06\x01\x04\x01\x82\xdc\x7c\x05\x03\x02\x01\x03\x61\x00";
const ED25519_DER_PREFIX: &[u8] = b"\x30\x2a\x30\x05\x06\x03\x2b\x65\x70\x03\x21\x00";
const DELEGATION_PERIOD: u64 = 10 * MINUTE;

/// Wide enough for the system canisters that `icp deploy` calls.
const RANGE: [Principal; 2] = [canister_id(0), canister_id(0x02ff_ffff)];

pub const fn canister_id(index: u64) -> Principal {
    let [a, b, c, d, e, f, g, h] = index.to_be_bytes();
    Principal::from_slice(&[a, b, c, d, e, f, g, h, 1, 1])
}

pub fn is_in_range(canister: Principal) -> bool {
    (RANGE[0].as_slice()..=RANGE[1].as_slice()).contains(&canister.as_slice())
}

/// Where a delegation shows the subnet's canister ranges. The route's version decides.
#[derive(Clone, Copy, Eq, Hash, PartialEq)]
pub enum Ranges {
    /// `/subnet/<id>/canister_ranges`
    Flat,
    /// `/canister_ranges/<id>/<first canister>`
    Sharded,
}

pub struct Keys {
    pub root_key: Vec<u8>,
    pub subnet_id: Principal,
    pub node_id: Principal,
    root: PrivateKey,
    subnet: PrivateKey,
    subnet_key: Vec<u8>,
    node: SigningKey,
    node_key: Vec<u8>,
    delegations: Mutex<HashMap<Ranges, (u64, Vec<u8>)>>,
    /// Signatures that have passed, with key and message. Each check takes milliseconds.
    verified: Mutex<HashSet<[Vec<u8>; 3]>>,
}

impl Keys {
    /// The keys follow from the seed, so they are no secret, and costs repeat from run to run.
    pub fn new(seed: &str) -> Self {
        let secret = |role: &str| -> [u8; 32] { Sha256::digest(format!("{role} {seed}")).into() };
        let bls = |role: &str| {
            let mut bytes = secret(role);
            // Keeps the number below the group's order.
            (bytes[0], bytes[31]) = (0, 0);
            let key = PrivateKey::deserialize(&bytes).expect("the scalar is in range");
            let der = [BLS_DER_PREFIX, &key.public_key().serialize()].concat();
            (key, der)
        };
        let (root, root_key) = bls("root");
        let (subnet, subnet_key) = bls("subnet");
        let node = SigningKey::from_bytes(&secret("node"));
        let node_key = [ED25519_DER_PREFIX, node.verifying_key().as_bytes()].concat();
        Self {
            subnet_id: Principal::self_authenticating(&subnet_key),
            node_id: Principal::self_authenticating(&node_key),
            root_key,
            root,
            subnet,
            subnet_key,
            node,
            node_key,
            delegations: Mutex::default(),
            verified: Mutex::default(),
        }
    }

    /// The part of the state tree that does not depend on canisters or requests.
    pub fn state_tree(&self, time: u64, ranges: Ranges) -> StateTree {
        let (subnet, node) = (self.subnet_id.as_slice(), self.node_id.as_slice());
        let mut tree = StateTree::default();
        tree.insert(&[b"time"], leb128(time));
        tree.branch(&[b"canister"]);
        tree.branch(&[b"request_status"]);
        let first = RANGE[0].as_slice();
        tree.insert(&[b"canister_ranges", subnet, first], cbor(&[RANGE]));
        let about = tree.branch(&[b"subnet", subnet]);
        about.insert(&[b"public_key"], &self.subnet_key[..]);
        about.insert(&[b"type"], "application");
        about.insert(&[b"node", node, b"public_key"], &self.node_key[..]);
        if ranges == Ranges::Flat {
            about.insert(&[b"canister_ranges"], cbor(&[RANGE]));
        }
        tree
    }

    /// A certificate that reveals the paths and `/time`.
    pub fn certify(&self, tree: &StateTree, paths: &[Path], time: u64, ranges: Ranges) -> Vec<u8> {
        let delegation =
            Delegation { subnet_id: self.subnet_id.as_slice().to_vec(), certificate: self.delegation(time, ranges) };
        sign(&self.subnet, tree, paths, Some(delegation))
    }

    pub fn data_certificate(&self, canister: Principal, data: &[u8], time: u64, ranges: Ranges) -> Vec<u8> {
        let path = vec![b"canister", canister.as_slice(), b"certified_data"];
        let mut tree = self.state_tree(time, ranges);
        tree.insert(&path, data);
        self.certify(&tree, &[path], time, ranges)
    }

    pub fn sign_as_node(&self, message: &[u8]) -> Vec<u8> {
        self.node.sign(message).to_vec()
    }

    /// Checks a certificate that a canister signature brings, and returns its tree.
    pub fn verify(&self, certificate: &[u8], canister: Principal) -> Result<HashTree, String> {
        let certificate = parse(certificate)?;
        let Some(delegation) = &certificate.delegation else {
            self.check_signature(&certificate, &self.root_key)?;
            return Ok(certificate.tree);
        };
        let parent = parse(&delegation.certificate)?;
        if parent.delegation.is_some() {
            return Err("the certificate's delegation has a delegation".into());
        }
        self.check_signature(&parent, &self.root_key)?;

        // The root has signed for one subnet only, so each of these is either right or pruned.
        let id = &delegation.subnet_id[..];
        let lookup = |path: [&[u8]; 3]| match parent.tree.lookup_path(path) {
            LookupResult::Found(value) => Some(value),
            _ => None,
        };
        lookup([b"subnet", id, b"type"]).ok_or("the delegation hides the subnet's type")?;
        lookup([b"subnet", id, b"canister_ranges"])
            .or_else(|| lookup([b"canister_ranges", id, RANGE[0].as_slice()]))
            .filter(|_| is_in_range(canister))
            .ok_or("the delegation does not cover the signing canister")?;
        let key = lookup([b"subnet", id, b"public_key"]).ok_or("the delegation has no key")?;
        self.check_signature(&certificate, key)?;
        Ok(certificate.tree)
    }

    fn delegation(&self, time: u64, ranges: Ranges) -> Vec<u8> {
        let issued = time - time % DELEGATION_PERIOD;
        let mut delegations = self.delegations.lock().expect("a panic ends the process");
        if let Some((_, certificate)) = delegations.get(&ranges).filter(|(at, _)| *at == issued) {
            return certificate.clone();
        }
        let id = self.subnet_id.as_slice();
        let paths: [Path; 3] = [
            vec![b"subnet", id, b"public_key"],
            vec![b"subnet", id, b"type"],
            match ranges {
                Ranges::Flat => vec![b"subnet", id, b"canister_ranges"],
                Ranges::Sharded => vec![b"canister_ranges", id],
            },
        ];
        let tree = self.state_tree(issued, Ranges::Flat);
        let certificate = sign(&self.root, &tree, &paths, None);
        delegations.insert(ranges, (issued, certificate.clone()));
        certificate
    }

    fn check_signature(&self, certificate: &Certificate, der_key: &[u8]) -> Result<(), String> {
        let key = der_key.strip_prefix(BLS_DER_PREFIX).unwrap_or_default();
        let signature = certificate.signature.clone();
        let check = [signature, signed_bytes(&certificate.tree), key.to_vec()];
        let verified = || self.verified.lock().expect("a panic ends the process");
        if !verified().contains(&check) {
            verify_bls_signature(&check[0], &check[1], &check[2])
                .map_err(|()| "the certificate's signature is not valid")?;
            verified().insert(check);
        }
        Ok(())
    }
}

/// CBOR with the self-describing tag.
pub fn cbor(value: &impl Serialize) -> Vec<u8> {
    let mut bytes = vec![0xd9, 0xd9, 0xf7];
    serde_cbor::to_writer(&mut bytes, value).expect("the value can be encoded");
    bytes
}

pub fn leb128(number: u64) -> Vec<u8> {
    let mut bytes = Vec::new();
    ::leb128::write::unsigned(&mut bytes, number).expect("a vector grows");
    bytes
}

fn sign(key: &PrivateKey, tree: &StateTree, paths: &[Path], delegation: Option<Delegation>) -> Vec<u8> {
    let mut paths: Vec<&[&[u8]]> = paths.iter().map(Vec::as_slice).collect();
    paths.push(&[b"time"]);
    let tree = tree.witness(&paths);
    let signature = key.sign(&signed_bytes(&tree)).serialize().to_vec();
    cbor(&Certificate { tree, signature, delegation })
}

fn signed_bytes(tree: &HashTree) -> Vec<u8> {
    [&b"\x0dic-state-root"[..], &tree.digest()].concat()
}

fn parse(certificate: &[u8]) -> Result<Certificate, String> {
    serde_cbor::from_slice(certificate).map_err(|error| format!("malformed certificate: {error}"))
}
