//! The signature layer of a token: RS and PS with 256, 384 and 512 bits of hash, ES256, ES384 and Ed25519.
//!
//! It is a crate of its own so that it is compiled for speed, and the rest of the hub for size.

mod usual_rsa;

use crypto_bigint::BoxedUint;
use p256::ecdsa::signature::hazmat::PrehashVerifier;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use sha2::{Digest, Sha256, Sha384, Sha512};
use usual_rsa::UsualRsa;

#[derive(Serialize, Deserialize, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Algorithm {
    Rs256,
    Ps256,
    Es256,
    Rs384,
    Rs512,
    Ps384,
    Ps512,
    Es384,
    Ed25519,
}

/// A public key as it is stored.
#[derive(Serialize, Deserialize, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum KeyMaterial {
    /// Big-endian, with no leading zero.
    Rsa { modulus: ByteBuf, exponent: u32 },
    /// An uncompressed point.
    P256(ByteBuf),
    /// An uncompressed point.
    P384(ByteBuf),
    /// The 32 bytes of RFC 8032.
    Ed25519(ByteBuf),
}

/// A public key after its set-up, which is worth keeping from one token to the next.
#[derive(Clone)]
pub enum Verifier {
    Rsa { key: rsa::PublicKey, usual: Option<Box<UsualRsa>> },
    P256(p256::ecdsa::VerifyingKey),
    P384(p384::ecdsa::VerifyingKey),
    Ed25519(ed25519_dalek::VerifyingKey),
}

/// What is signed. Its SHA-256 is worked out once, for the usual algorithms and for the caller.
pub struct Message<'m> {
    bytes: &'m [u8],
    sha256: [u8; 32],
}

impl<'m> Message<'m> {
    pub fn new(bytes: &'m [u8]) -> Self {
        Self { bytes, sha256: Sha256::digest(bytes).into() }
    }

    pub fn sha256(&self) -> &[u8; 32] {
        &self.sha256
    }
}

impl Algorithm {
    /// From the `alg` of a token or a key.
    pub fn parse(name: &str) -> Option<Self> {
        Some(match name {
            "RS256" => Self::Rs256,
            "RS384" => Self::Rs384,
            "RS512" => Self::Rs512,
            "PS256" => Self::Ps256,
            "PS384" => Self::Ps384,
            "PS512" => Self::Ps512,
            "ES256" => Self::Es256,
            "ES384" => Self::Es384,
            // RFC 8037's name, and RFC 9864's.
            "EdDSA" | "Ed25519" => Self::Ed25519,
            _ => return None,
        })
    }
}

impl KeyMaterial {
    /// `None` for a key that is too weak, too costly, or no RSA key at all.
    pub fn rsa(modulus: &[u8], exponent: &[u8]) -> Option<Self> {
        let modulus = without_leading_zeros(modulus);
        let bits = modulus.len() * 8 - modulus.first()?.leading_zeros() as usize;
        let exponent = u32::from_be_bytes(left_padded(exponent)?);
        let usable = (2048..=4096).contains(&bits) && modulus.last()? % 2 == 1 && exponent >= 3 && exponent % 2 == 1;
        usable.then(|| Self::Rsa { modulus: modulus.to_vec().into(), exponent })
    }

    /// `None` for a point that is not on the curve.
    pub fn p256(x: &[u8], y: &[u8]) -> Option<Self> {
        Self::P256(uncompressed::<32>(x, y)?).if_usable()
    }

    /// `None` for a point that is not on the curve.
    pub fn p384(x: &[u8], y: &[u8]) -> Option<Self> {
        Self::P384(uncompressed::<48>(x, y)?).if_usable()
    }

    /// `None` for a point that is not on the curve, or under which anyone could sign.
    pub fn ed25519(point: &[u8]) -> Option<Self> {
        Self::Ed25519(point.to_vec().into()).if_usable()
    }

    /// The modulus or the point, by which keys are told apart.
    pub fn public_bytes(&self) -> &[u8] {
        let (Self::Rsa { modulus: bytes, .. } | Self::P256(bytes) | Self::P384(bytes) | Self::Ed25519(bytes)) = self;
        bytes
    }

    pub fn supports(&self, algorithm: Algorithm) -> bool {
        use Algorithm::*;
        match self {
            Self::Rsa { .. } => matches!(algorithm, Rs256 | Rs384 | Rs512 | Ps256 | Ps384 | Ps512),
            Self::P256(_) => algorithm == Es256,
            Self::P384(_) => algorithm == Es384,
            Self::Ed25519(_) => algorithm == Ed25519,
        }
    }

    pub fn verifier(&self) -> Option<Verifier> {
        match self {
            Self::Rsa { modulus, exponent } => Some(Verifier::Rsa {
                key: rsa::PublicKey::new(BoxedUint::from_be_slice_vartime(modulus), BoxedUint::from(*exponent)).ok()?,
                usual: UsualRsa::new(modulus, *exponent).map(Box::new),
            }),
            Self::P256(point) => p256::ecdsa::VerifyingKey::from_sec1_bytes(point).ok().map(Verifier::P256),
            Self::P384(point) => p384::ecdsa::VerifyingKey::from_sec1_bytes(point).ok().map(Verifier::P384),
            Self::Ed25519(point) => {
                let key = ed25519_dalek::VerifyingKey::try_from(point.as_slice()).ok()?;
                (!key.is_weak()).then_some(Verifier::Ed25519(key))
            }
        }
    }

    fn if_usable(self) -> Option<Self> {
        self.verifier().map(|_| self)
    }
}

impl Verifier {
    pub fn verifies(&self, algorithm: Algorithm, message: &Message, signature: &[u8]) -> bool {
        match (self, algorithm) {
            (Self::Rsa { usual: Some(usual), .. }, Algorithm::Rs256) => usual.verifies(&message.sha256, signature),
            (Self::Rsa { key, .. }, _) => rsa_verifies(key, algorithm, message, signature),
            (Self::P256(key), Algorithm::Es256) => p256::ecdsa::Signature::from_slice(signature)
                .is_ok_and(|signature| key.verify_prehash(&message.sha256, &signature).is_ok()),
            (Self::P384(key), Algorithm::Es384) => p384::ecdsa::Signature::from_slice(signature)
                .is_ok_and(|signature| key.verify_prehash(&Sha384::digest(message.bytes), &signature).is_ok()),
            (Self::Ed25519(key), Algorithm::Ed25519) => ed25519_dalek::Signature::from_slice(signature)
                .is_ok_and(|signature| key.verify_strict(message.bytes, &signature).is_ok()),
            _ => false,
        }
    }
}

fn rsa_verifies(key: &rsa::PublicKey, algorithm: Algorithm, message: &Message, signature: &[u8]) -> bool {
    let Message { bytes, sha256 } = message;
    let verdict = match algorithm {
        Algorithm::Rs256 => key.pkcs1v15_verify_prehash::<Sha256>(sha256, signature),
        Algorithm::Rs384 => key.pkcs1v15_verify_prehash::<Sha384>(&Sha384::digest(bytes), signature),
        Algorithm::Rs512 => key.pkcs1v15_verify_prehash::<Sha512>(&Sha512::digest(bytes), signature),
        Algorithm::Ps256 => key.pss_verify_prehash::<Sha256>(sha256, signature),
        Algorithm::Ps384 => key.pss_verify_prehash::<Sha384>(&Sha384::digest(bytes), signature),
        Algorithm::Ps512 => key.pss_verify_prehash::<Sha512>(&Sha512::digest(bytes), signature),
        Algorithm::Es256 | Algorithm::Es384 | Algorithm::Ed25519 => return false,
    };
    verdict.is_ok()
}

fn uncompressed<const N: usize>(x: &[u8], y: &[u8]) -> Option<ByteBuf> {
    Some([&[4][..], &left_padded::<N>(x)?, &left_padded::<N>(y)?].concat().into())
}

fn without_leading_zeros(number: &[u8]) -> &[u8] {
    &number[number.iter().take_while(|byte| **byte == 0).count()..]
}

fn left_padded<const N: usize>(number: &[u8]) -> Option<[u8; N]> {
    let number = without_leading_zeros(number);
    let mut padded = [0; N];
    padded[N.checked_sub(number.len())?..].copy_from_slice(number);
    Some(padded)
}
