//! Certificates, from the root key through a subnet's delegation down to a canister's data.

use super::{tagged_cbor, tree};
use crate::{Error, MINUTE};
use candid::Principal;
use ic_certification::{Certificate, Delegation, HashTreeNode};
use ic_verify_bls_signature::{PublicKey, Signature};
use serde_bytes::ByteBuf;
use std::collections::VecDeque;
use std::sync::{Mutex, MutexGuard, PoisonError};

pub(crate) const MAINNET_ROOT_KEY: &[u8] = b"\x30\x81\x82\x30\x1d\x06\x0d\x2b\x06\x01\x04\x01\x82\xdc\x7c\x05\x03\x01\
    \x02\x01\x06\x0c\x2b\x06\x01\x04\x01\x82\xdc\x7c\x05\x03\x02\x01\x03\x61\x00\
    \x81\x4c\x0e\x6e\xc7\x1f\xab\x58\x3b\x08\xbd\x81\x37\x3c\x25\x5c\x3c\x37\x1b\x2e\x84\x86\x3c\x98\
    \xa4\xf1\xe0\x8b\x74\x23\x5d\x14\xfb\x5d\x9c\x0c\xd5\x46\xd9\x68\x5f\x91\x3a\x0c\x0b\x2c\xc5\x34\
    \x15\x83\xbf\x4b\x43\x92\xe4\x67\xdb\x96\xd6\x5b\x9b\xb4\xcb\x71\x71\x12\xf8\x47\x2e\x0d\x5a\x4d\
    \x14\x50\x5f\xfd\x74\x84\xb0\x12\x91\x09\x1c\x5f\x87\xb9\x88\x83\x46\x3f\x98\x09\x1a\x0b\xaa\xae";
const DER_PREFIX: &[u8] = MAINNET_ROOT_KEY.split_at(37).0;

const REMEMBERED_FOR: u64 = 60 * MINUTE;
const MAX_REMEMBERED: usize = 64;

/// A root key, and the subnet keys that it was lately seen to vouch for.
#[derive(Debug)]
pub(crate) struct Network {
    root_key: PublicKey,
    is_mainnet: bool,
    /// Oldest first.
    vouched: Mutex<VecDeque<Vouched>>,
}

/// The root key has certified that `key` is that of a subnet of an accepted type that holds `signer`.
#[derive(Debug)]
struct Vouched {
    signer: Principal,
    der: Vec<u8>,
    key: PublicKey,
    since: u64,
}

impl Network {
    pub fn new(root_key: &[u8]) -> Option<Self> {
        Some(Self { root_key: bls_key(root_key)?, is_mainnet: root_key == MAINNET_ROOT_KEY, vouched: Mutex::default() })
    }

    /// Checks that the network certified `data` for `signer`. A canister signature has no age limit.
    pub fn verify(&self, certificate: &[u8], signer: Principal, data: &[u8], now: u64) -> Result<(), Error> {
        let certificate: Certificate = tagged_cbor(certificate, "not a certificate")?;
        if tree::leaf(certificate.tree.as_ref(), &[b"canister", signer.as_slice(), b"certified_data"]) != Some(data) {
            return Err(Error::BadSignature);
        }
        let Some(Delegation { subnet_id, certificate: parent }) = &certificate.delegation else {
            return check_signature(&certificate, &self.root_key, Error::WrongRootKey);
        };
        let parent: Certificate = tagged_cbor(parent, "not a subnet's delegation")?;
        if parent.delegation.is_some() {
            return Err(Error::malformed("a subnet's delegation has a delegation"));
        }
        let about_subnet = |label: &[u8]| tree::leaf(parent.tree.as_ref(), &[b"subnet", subnet_id, label]);
        let no_key = || Error::malformed("a subnet's delegation holds no key");
        let der = about_subnet(b"public_key").ok_or_else(no_key)?;

        let remembered = self.remembered(signer, der, now);
        let key = match &remembered {
            Some(key) => key.clone(),
            None => {
                check_signature(&parent, &self.root_key, Error::WrongRootKey)?;
                bls_key(der).ok_or_else(no_key)?
            }
        };
        if !holds(parent.tree.as_ref(), subnet_id, signer) {
            return Err(Error::SignerOutsideSubnet);
        }
        check_signature(&certificate, &key, Error::BadSignature)?;
        // Last, so that for a signature from before subnets showed their type this is the only fault.
        match about_subnet(b"type") {
            Some(b"cloud_engine") => return Err(Error::SubnetTypeRefused),
            // The replica of `dfx` 0.32 shows none.
            None if self.is_mainnet => return Err(Error::SubnetTypeMissing),
            _ => {}
        }
        if remembered.is_none() {
            self.remember(Vouched { signer, der: der.to_vec(), key, since: now });
        }
        Ok(())
    }

    fn remembered(&self, signer: Principal, der: &[u8], now: u64) -> Option<PublicKey> {
        let fits = |one: &&Vouched| one.signer == signer && one.der == der && now.abs_diff(one.since) < REMEMBERED_FOR;
        self.vouched().iter().find(fits).map(|one| one.key.clone())
    }

    fn remember(&self, new: Vouched) {
        let mut vouched = self.vouched();
        if vouched.len() == MAX_REMEMBERED {
            vouched.pop_front();
        }
        vouched.push_back(new);
    }

    fn vouched(&self) -> MutexGuard<'_, VecDeque<Vouched>> {
        self.vouched.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

fn bls_key(der: &[u8]) -> Option<PublicKey> {
    PublicKey::deserialize(der.strip_prefix(DER_PREFIX)?).ok()
}

fn check_signature(certificate: &Certificate, key: &PublicKey, otherwise: Error) -> Result<(), Error> {
    let message = [&b"\x0dic-state-root"[..], &certificate.tree.digest()].concat();
    let signature = Signature::deserialize(&certificate.signature).ok();
    signature.and_then(|signature| key.verify(&message, &signature).ok()).ok_or(otherwise)
}

/// Whether the subnet's canister ranges, in either of their two places, hold the canister.
fn holds(state: &HashTreeNode, subnet: &[u8], canister: Principal) -> bool {
    let covers = |node: &HashTreeNode| {
        let ranges = tree::leaf(node, &[]).and_then(|cbor| serde_cbor::from_slice::<Vec<[ByteBuf; 2]>>(cbor).ok());
        ranges.iter().flatten().any(|[first, last]| (&first[..]..=&last[..]).contains(&canister.as_slice()))
    };
    let shards = tree::subtree(state, &[b"canister_ranges", subnet]);
    shards.and_then(|shards| tree::child(shards, &mut |_, shard| covers(shard))).is_some()
        || tree::subtree(state, &[b"subnet", subnet, b"canister_ranges"]).is_some_and(covers)
}
