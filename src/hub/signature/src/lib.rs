//! The signature layer of a token: RS256, PS256 and ES256 over a SHA-256 digest.
//!
//! It is a crate of its own so that it is compiled for speed, and the rest of the hub for size.

use crypto_bigint::{
    BoxedUint, Odd, U2048,
    modular::{FixedMontyForm, FixedMontyParams},
};
use p256::ecdsa::signature::hazmat::PrehashVerifier;
use serde::{Deserialize, Serialize};
use serde_bytes::ByteBuf;
use sha2::Sha256;

type Hash = [u8; 32];

#[derive(Serialize, Deserialize, Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Algorithm {
    Rs256,
    Ps256,
    Es256,
}

/// A public key as it is stored.
#[derive(Serialize, Deserialize, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum KeyMaterial {
    /// Big-endian, with no leading zero.
    Rsa { modulus: ByteBuf, exponent: u32 },
    /// An uncompressed point.
    P256(ByteBuf),
}

/// A public key after its set-up, which is worth keeping from one token to the next.
#[derive(Clone)]
pub enum Verifier {
    Rsa { key: rsa::PublicKey, usual: Option<Box<UsualRsa>> },
    P256(p256::ecdsa::VerifyingKey),
}

/// 2048 bits and the exponent 65537, as nearly every provider has. Fixed-width arithmetic checks
/// its RS256 signatures in fewer instructions than the general `rsa` crate.
#[derive(Clone)]
pub struct UsualRsa(FixedMontyParams<{ U2048::LIMBS }>);

impl Algorithm {
    pub fn name(self) -> &'static str {
        match self {
            Self::Rs256 => "RS256",
            Self::Ps256 => "PS256",
            Self::Es256 => "ES256",
        }
    }

    pub fn parse(name: &str) -> Option<Self> {
        [Self::Rs256, Self::Ps256, Self::Es256].into_iter().find(|algorithm| algorithm.name() == name)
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
        let point = [&[4][..], &left_padded::<32>(x)?, &left_padded::<32>(y)?].concat();
        p256::ecdsa::VerifyingKey::from_sec1_bytes(&point).is_ok().then(|| Self::P256(point.into()))
    }

    pub fn supports(&self, algorithm: Algorithm) -> bool {
        matches!(self, Self::P256(_)) == (algorithm == Algorithm::Es256)
    }

    pub fn verifier(&self) -> Option<Verifier> {
        match self {
            Self::Rsa { modulus, exponent } => Some(Verifier::Rsa {
                key: rsa::PublicKey::new(BoxedUint::from_be_slice_vartime(modulus), BoxedUint::from(*exponent)).ok()?,
                usual: UsualRsa::new(modulus, *exponent).map(Box::new),
            }),
            Self::P256(point) => p256::ecdsa::VerifyingKey::from_sec1_bytes(point).ok().map(Verifier::P256),
        }
    }
}

impl Verifier {
    pub fn verifies(&self, algorithm: Algorithm, digest: &Hash, signature: &[u8]) -> bool {
        match (self, algorithm) {
            (Self::Rsa { usual: Some(usual), .. }, Algorithm::Rs256) => usual.verifies(digest, signature),
            (Self::Rsa { key, .. }, Algorithm::Rs256) => {
                key.pkcs1v15_verify_prehash::<Sha256>(digest, signature).is_ok()
            }
            (Self::Rsa { key, .. }, Algorithm::Ps256) => key.pss_verify_prehash::<Sha256>(digest, signature).is_ok(),
            (Self::P256(key), Algorithm::Es256) => p256::ecdsa::Signature::from_slice(signature)
                .is_ok_and(|signature| key.verify_prehash(digest, &signature).is_ok()),
            _ => false,
        }
    }
}

impl UsualRsa {
    fn new(modulus: &[u8], exponent: u32) -> Option<Self> {
        if modulus.len() != U2048::BYTES || exponent != 65537 {
            return None;
        }
        Odd::new(U2048::from_be_slice(modulus)).into_option().map(FixedMontyParams::new_vartime).map(Self)
    }

    /// RFC 8017, section 8.2.2: the whole padded message is built and compared, never parsed.
    fn verifies(&self, digest: &Hash, signature: &[u8]) -> bool {
        if signature.len() != U2048::BYTES {
            return false;
        }
        let signature = U2048::from_be_slice(signature);
        if signature >= *self.0.modulus().as_ref() {
            return false;
        }
        // The last factor is left outside Montgomery form, so the product comes out as a plain number.
        let power = FixedMontyForm::new(&signature, &self.0).square_repeat_vartime(16);
        let message = power.mul(&FixedMontyForm::from_montgomery(signature, &self.0)).to_montgomery();
        let padding = [0xff; U2048::BYTES - 3 - SHA256_PREFIX.len() - 32];
        message == U2048::from_be_slice(&[&[0, 1][..], &padding, &[0], &SHA256_PREFIX, digest].concat())
    }
}

/// The DER of a SHA-256 `DigestInfo`, up to the digest.
const SHA256_PREFIX: [u8; 19] = *b"\x30\x31\x30\x0d\x06\x09\x60\x86\x48\x01\x65\x03\x04\x02\x01\x05\x00\x04\x20";

fn without_leading_zeros(number: &[u8]) -> &[u8] {
    &number[number.iter().take_while(|byte| **byte == 0).count()..]
}

fn left_padded<const N: usize>(number: &[u8]) -> Option<[u8; N]> {
    let number = without_leading_zeros(number);
    let mut padded = [0; N];
    padded[N.checked_sub(number.len())?..].copy_from_slice(number);
    Some(padded)
}
