//! The exact bytes that the hub and its issuers sign.

mod age;
mod assertion;
mod bundle;

pub use age::{Age, Ages, Month};
pub use assertion::{Assertion, Evidence};
pub use bundle::{Assurance, Bundle};

use crate::api::Delegation;
use candid::Principal;
use ic_representation_independent_hash::{Value as Item, representation_independent_hash};
use sha2::{Digest, Sha256};

pub type Hash = [u8; 32];

pub fn sha256(bytes: &[u8]) -> Hash {
    Sha256::digest(bytes).into()
}

/// What a delegation's signature covers.
pub fn delegation_message(delegation: &Delegation) -> Vec<u8> {
    let mut fields = vec![
        ("pubkey".to_owned(), Item::Bytes(delegation.pubkey.to_vec())),
        ("expiration".to_owned(), Item::Number(delegation.expiration)),
    ];
    if let Some(targets) = &delegation.targets {
        let targets = targets.iter().map(|target| Item::Bytes(target.as_slice().to_vec()));
        fields.push(("targets".to_owned(), Item::Array(targets.collect())));
    }
    if let Some(permissions) = &delegation.permissions {
        fields.push(("permissions".to_owned(), Item::String(permissions.clone())));
    }
    in_domain("ic-request-auth-delegation", &representation_independent_hash(&fields))
}

/// What a bundle's signature covers.
pub fn bundle_message(data: &[u8]) -> Vec<u8> {
    in_domain("ic-sender-info", data)
}

/// What a single attribute's signature covers.
pub fn single_message(key: &str, value: &[u8], expiration: u64) -> Vec<u8> {
    let fields = [("expiration".to_owned(), Item::Number(expiration)), (key.to_owned(), Item::Bytes(value.to_vec()))];
    in_domain("ii-request-attribute", &representation_independent_hash(&fields))
}

/// The domain of an issuer's signature over an [`Assertion`].
pub const ASSERTION_DOMAIN: &str = "attribute-hub-assertion";

/// What an issuer's signature covers.
pub fn assertion_message(assertion: &[u8]) -> Vec<u8> {
    in_domain(ASSERTION_DOMAIN, assertion)
}

/// The DER public key under which `canister` signs with a 32-byte `seed`.
pub fn canister_public_key(canister: Principal, seed: &Hash) -> Vec<u8> {
    let id = canister.as_slice();
    // A principal has at most 29 bytes, so every length fits DER's short form.
    let key_length = (1 + id.len() + seed.len()) as u8;
    let total = CANISTER_ALGORITHM.len() as u8 + 3 + key_length;
    [&[0x30, total], CANISTER_ALGORITHM, &[0x03, key_length + 1, 0, id.len() as u8], id, seed].concat()
}

/// The canister that a DER public key names, if it is a canister-signature key.
pub fn signing_canister(public_key: &[u8]) -> Option<Principal> {
    // The seed is the signer's to choose, and a long one takes DER's long form.
    fn content(der: &[u8], tag: u8) -> Option<&[u8]> {
        let (length, content) = match der.strip_prefix(&[tag])? {
            [length @ 0..=0x7f, content @ ..] | [0x81, length @ 0x80..=0xff, content @ ..] => (length, content),
            _ => return None,
        };
        (content.len() == usize::from(*length)).then_some(content)
    }
    let bits = content(content(public_key, 0x30)?.strip_prefix(CANISTER_ALGORITHM)?, 0x03)?;
    let [0, length, rest @ ..] = bits else { return None };
    Principal::try_from_slice(rest.get(..usize::from(*length))?).ok()
}

/// The DER algorithm identifier with OID 1.3.6.1.4.1.56387.1.2.
const CANISTER_ALGORITHM: &[u8] = b"\x30\x0c\x06\x0a\x2b\x06\x01\x04\x01\x83\xb8\x43\x01\x02";

fn in_domain(domain: &str, payload: &[u8]) -> Vec<u8> {
    [&[domain.len() as u8], domain.as_bytes(), payload].concat()
}
