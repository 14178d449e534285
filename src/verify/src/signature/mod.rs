//! Every kind of signature that the Internet Computer accepts from a user.

mod certificate;
#[cfg(test)]
mod tests;
mod tree;
mod webauthn;

pub(crate) use certificate::{MAINNET_ROOT_KEY, Network};

use crate::{Error, error::at_most};
use attribute_hub_types::signed::{sha256, signing_canister};
use candid::Principal;
use ic_certification::HashTree;
use p256::ecdsa::signature::Verifier as _;
use serde::{Deserialize, de::DeserializeOwned};
use serde_bytes::ByteBuf;

const MAX_SIGNATURE_BYTES: usize = 64 << 10;
/// Each costs up to two BLS checks. This keeps a verification within one update call.
const MAX_CERTIFICATES: usize = 32;
/// For a chain and attributes, which usually share one. The sender chooses them, and pays nothing.
const MAX_CERTIFICATES_BEFORE_EVIDENCE: usize = 4;

// DER allows one encoding for a key of fixed length, so a prefix tells the kind.
const ED25519: &[u8] = b"\x30\x2a\x30\x05\x06\x03\x2b\x65\x70\x03\x21\x00";
const P256: &[u8] = b"\x30\x59\x30\x13\x06\x07\x2a\x86\x48\xce\x3d\x02\x01\
    \x06\x08\x2a\x86\x48\xce\x3d\x03\x01\x07\x03\x42\x00";
const SECP256K1: &[u8] = b"\x30\x56\x30\x10\x06\x07\x2a\x86\x48\xce\x3d\x02\x01\
    \x06\x05\x2b\x81\x04\x00\x0a\x03\x42\x00";
const COSE_ALGORITHM: &[u8] = b"\x30\x0c\x06\x0a\x2b\x06\x01\x04\x01\x83\xb8\x43\x01\x01";
const CANISTER_ALGORITHM: &[u8] = b"\x30\x0c\x06\x0a\x2b\x06\x01\x04\x01\x83\xb8\x43\x01\x02";
pub(crate) const CBOR_TAG: &[u8] = b"\xd9\xd9\xf7";

/// Checks the signatures of one verification, and each certificate among them once.
pub(crate) struct Signatures<'a> {
    network: &'a Network,
    now: u64,
    max_certificates: usize,
    /// Signer, certificate, and the data that it certifies.
    certified: Vec<(Principal, ByteBuf, Vec<u8>)>,
}

#[derive(Deserialize)]
struct CanisterSignature {
    certificate: ByteBuf,
    tree: HashTree,
}

impl<'a> Signatures<'a> {
    pub fn new(network: &'a Network, now: u64) -> Self {
        Self { network, now, max_certificates: MAX_CERTIFICATES_BEFORE_EVIDENCE, certified: Vec::new() }
    }

    /// Each assertion from a canister brings a certificate of its own.
    pub fn make_room_for_evidence(&mut self) {
        self.max_certificates = MAX_CERTIFICATES;
    }

    /// `key` is DER, and `message` begins with its domain.
    pub fn verify(&mut self, key: &[u8], message: &[u8], signature: &[u8]) -> Result<(), Error> {
        at_most(signature.len(), MAX_SIGNATURE_BYTES, "bytes in a signature")?;
        let point = |prefix: &[u8]| key.strip_prefix(prefix).filter(|point| point.len() == 65 && point[0] == 4);
        let valid = if signing_canister(key).is_some() {
            return self.verify_canister(key, message, signature, Error::BadSignature);
        } else if let Some(key) = key.strip_prefix(ED25519).filter(|key| key.len() == 32) {
            ed25519(key, message, signature)
        } else if let Some(point) = point(P256) {
            p256::ecdsa::Signature::from_slice(signature).is_ok_and(|signature| p256(point, message, &signature))
        } else if let Some(point) = point(SECP256K1) {
            secp256k1(point, message, signature)
        } else {
            webauthn::verify(key_bits(key, COSE_ALGORITHM).ok_or(Error::UnsupportedKey)?, message, signature)?
        };
        if valid { Ok(()) } else { Err(Error::BadSignature) }
    }

    /// As [`Self::verify`] for a canister's key, but tells apart a signature under another seed.
    pub fn verify_attribute(&mut self, user_key: &[u8], message: &[u8], signature: &[u8]) -> Result<(), Error> {
        at_most(signature.len(), MAX_SIGNATURE_BYTES, "bytes in a signature")?;
        self.verify_canister(user_key, message, signature, Error::WrongPrincipal)
    }

    fn verify_canister(
        &mut self,
        key: &[u8],
        message: &[u8],
        signature: &[u8],
        other_seed: Error,
    ) -> Result<(), Error> {
        let (signer, bits) =
            signing_canister(key).zip(key_bits(key, CANISTER_ALGORITHM)).ok_or(Error::UnsupportedKey)?;
        let seed = &bits[1 + signer.as_slice().len()..];

        let CanisterSignature { certificate, tree } = tagged_cbor(signature, "not a canister signature")?;
        if !tree::is_well_formed(tree.as_ref()) {
            return Err(Error::malformed("a signature's tree is not well formed"));
        }
        let messages = tree::subtree(tree.as_ref(), &[b"sig", &sha256(seed)]).ok_or(other_seed)?;
        if tree::leaf(messages, &[&sha256(message)]) != Some(&[]) {
            return Err(Error::BadSignature);
        }

        let digest = tree.digest();
        match self.certified.iter().find(|known| known.0 == signer && known.1 == certificate) {
            Some((.., data)) if *data == digest => Ok(()),
            Some(_) => Err(Error::BadSignature),
            None => {
                at_most(self.certified.len() + 1, self.max_certificates, "certificates")?;
                self.network.verify(&certificate, signer, &digest, self.now)?;
                self.certified.push((signer, certificate, digest.to_vec()));
                Ok(())
            }
        }
    }
}

fn ed25519(key: &[u8], message: &[u8], signature: &[u8]) -> bool {
    let verify = || ed25519_dalek::VerifyingKey::try_from(key)?.verify_strict(message, &signature.try_into()?);
    verify().is_ok()
}

fn p256(point: &[u8], message: &[u8], signature: &p256::ecdsa::Signature) -> bool {
    p256::ecdsa::VerifyingKey::from_sec1_bytes(point).and_then(|key| key.verify(message, signature)).is_ok()
}

fn secp256k1(point: &[u8], message: &[u8], signature: &[u8]) -> bool {
    use k256::ecdsa::{Signature, VerifyingKey};
    let verify = || VerifyingKey::from_sec1_bytes(point)?.verify(message, &Signature::from_slice(signature)?);
    verify().is_ok()
}

/// The bit string of a DER public key with this algorithm.
fn key_bits<'a>(der: &'a [u8], algorithm: &[u8]) -> Option<&'a [u8]> {
    fn content(der: &[u8], tag: u8) -> Option<&[u8]> {
        let (length, content) = match der.strip_prefix(&[tag])? {
            [low @ 0..=0x7f, content @ ..] | [0x81, low @ 0x80..=0xff, content @ ..] => ([0, *low], content),
            [0x82, high @ 1..=0xff, low, content @ ..] => ([*high, *low], content),
            _ => return None,
        };
        (content.len() == usize::from(u16::from_be_bytes(length))).then_some(content)
    }
    content(content(der, 0x30)?.strip_prefix(algorithm)?, 0x03)?.strip_prefix(&[0])
}

fn tagged_cbor<T: DeserializeOwned>(bytes: &[u8], otherwise: &'static str) -> Result<T, Error> {
    let value = bytes.strip_prefix(CBOR_TAG).and_then(|rest| serde_cbor::from_slice(rest).ok());
    value.ok_or(Error::malformed(otherwise))
}
