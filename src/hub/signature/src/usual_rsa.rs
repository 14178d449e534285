//! RS256 with 2048 bits and the exponent 65537, as nearly every provider has. Fixed-width arithmetic checks
//! such a signature in fewer instructions than the general `rsa` crate.

use crypto_bigint::{
    Odd, U2048,
    modular::{FixedMontyForm, FixedMontyParams},
};

#[derive(Clone)]
pub struct UsualRsa(FixedMontyParams<{ U2048::LIMBS }>);

impl UsualRsa {
    pub(crate) fn new(modulus: &[u8], exponent: u32) -> Option<Self> {
        if modulus.len() != U2048::BYTES || exponent != 65537 {
            return None;
        }
        Odd::new(U2048::from_be_slice(modulus)).into_option().map(FixedMontyParams::new_vartime).map(Self)
    }

    /// RFC 8017, section 8.2.2: the whole padded message is built and compared, never parsed.
    pub(crate) fn verifies(&self, digest: &[u8; 32], signature: &[u8]) -> bool {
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
