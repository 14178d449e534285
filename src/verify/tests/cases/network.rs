//! A network that certifies whatever a case needs, faults included.

use attribute_hub_types::signed::sha256;
use candid::Principal;
use ic_certification::{Certificate, Delegation, HashTree, empty, fork, labeled, leaf, pruned};
use ic_verify_bls_signature::PrivateKey;
use serde::Serialize;
use serde_bytes::ByteBuf;

#[derive(Clone)]
pub struct Network {
    pub root: u8,
    pub subnet: Option<Subnet>,
}

#[derive(Clone)]
pub struct Subnet {
    pub key: u8,
    pub signs_with: Option<u8>,
    pub kind: Option<&'static str>,
    pub range: (u64, u64),
    pub sharded: bool,
    pub nested: bool,
}

impl Subnet {
    pub fn new(key: u8) -> Self {
        Self { key, signs_with: None, kind: Some("application"), range: (1, 9), sharded: true, nested: false }
    }
}

pub fn canister(index: u64) -> Principal {
    Principal::from_slice(&[&index.to_be_bytes()[..], &[1, 1]].concat())
}

pub fn bls_der(number: u8) -> Vec<u8> {
    let prefix = hex::decode("308182301d060d2b0601040182dc7c0503010201060c2b0601040182dc7c05030201036100").unwrap();
    [&prefix[..], &bls(number).public_key().serialize()].concat()
}

pub fn cbor(value: &impl Serialize) -> Vec<u8> {
    [&b"\xd9\xd9\xf7"[..], &serde_cbor::to_vec(value).unwrap()].concat()
}

/// With empty and pruned nodes beside the leaves, which a lookup must get past.
pub fn signature_tree(seed: &[u8], messages: &[Vec<u8>]) -> HashTree {
    let mut hashes: Vec<_> = messages.iter().map(|message| sha256(message)).collect();
    hashes.sort();
    let leaves = hashes.iter().fold(empty(), |tree, hash| fork(tree, labeled(&hash[..], leaf(""))));
    labeled("sig", labeled(&sha256(seed)[..], fork(pruned([7; 32]), leaves)))
}

impl Network {
    pub fn sign(&self, signer: Principal, tree: &HashTree) -> Vec<u8> {
        signature(&self.certify(signer, &tree.digest()), tree)
    }

    pub fn certify(&self, signer: Principal, data: &[u8]) -> Vec<u8> {
        let state = labeled("canister", labeled(signer.as_slice(), labeled("certified_data", leaf(data))));
        match &self.subnet {
            None => certificate(self.root, state, None),
            Some(subnet) => certificate(subnet.signs_with.unwrap_or(subnet.key), state, Some(self.delegation(subnet))),
        }
    }

    fn delegation(&self, subnet: &Subnet) -> Delegation {
        let id = &[subnet.key, 2][..];
        let ranges = |(first, last)| leaf(cbor(&[[canister(first), canister(last)]]));
        let shard = |range: (u64, u64)| labeled(canister(range.0).as_slice(), ranges(range));
        let shards = labeled("canister_ranges", labeled(id, fork(shard((0, 0)), shard(subnet.range))));
        let flat = labeled("canister_ranges", ranges(subnet.range));
        let (shards, flat) = if subnet.sharded { (shards, empty()) } else { (empty(), flat) };
        let kind = subnet.kind.map_or(pruned([1; 32]), |kind| labeled("type", leaf(kind)));
        let about = fork(flat, fork(labeled("public_key", leaf(bls_der(subnet.key))), kind));
        let inner = subnet.nested.then(|| self.delegation(&Subnet::new(subnet.key)));
        let tree = fork(shards, labeled("subnet", labeled(id, about)));
        Delegation { subnet_id: id.to_vec(), certificate: certificate(self.root, tree, inner) }
    }
}

pub fn signature(certificate: &[u8], tree: &HashTree) -> Vec<u8> {
    #[derive(Serialize)]
    struct Signature<'a> {
        certificate: ByteBuf,
        tree: &'a HashTree,
    }
    cbor(&Signature { certificate: certificate.to_vec().into(), tree })
}

fn certificate(key: u8, tree: HashTree, delegation: Option<Delegation>) -> Vec<u8> {
    let signature = bls(key).sign(&[&b"\x0dic-state-root"[..], &tree.digest()].concat()).serialize().to_vec();
    cbor(&Certificate { tree, signature, delegation })
}

fn bls(number: u8) -> PrivateKey {
    let mut bytes = sha256(&[number]);
    bytes[0] = 0;
    PrivateKey::deserialize(&bytes).unwrap()
}
