//! What a provider says at its userinfo endpoint: OpenID Connect Core, section 5.3.
//!
//! Nobody has signed that answer. It counts because every node has fetched the same one.

use super::{
    members::Members,
    profile::{STANDARD_CLAIMS, VERIFIED_FLAGS},
};
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use serde_json::{Map, Value as Json};
use sha2::{Digest, Sha256, Sha384, Sha512};

/// What each scope is asked for. A token that has these is not worth an outcall.
const PROMISED: [(&str, &[&str]); 4] = [
    ("email", &["email", "email_verified"]),
    ("profile", &["name"]),
    ("phone", &["phone_number", "phone_number_verified"]),
    ("address", &["address"]),
];

pub struct Userinfo(pub(super) Members);

/// The members that the hub reads, as JSON in one order, so that all nodes agree.
pub fn essentials(body: &[u8]) -> Result<String, String> {
    let members = Members::from_json("userinfo", body).map_err(|_| "it is no JSON object with each member once")?;
    let names = ["sub"].into_iter().chain(STANDARD_CLAIMS).chain(VERIFIED_FLAGS.map(|(_, flag)| flag));
    let mut kept: Json =
        names.filter_map(|name| Some((name.to_owned(), members.lenient(name)?))).collect::<Map<_, _>>().into();
    kept.sort_all_objects();
    Ok(kept.to_string())
}

impl Userinfo {
    /// An access token says nothing of whose it is, so the answer must name the ID token's subject.
    pub fn about(subject: &str, essentials: &str) -> Result<Self, String> {
        let members = Members::from_json("userinfo", essentials.as_bytes()).map_err(|cause| cause.to_string())?;
        if members.lenient::<String>("sub").as_deref() != Some(subject) {
            return Err("its userinfo is about another `sub` than its ID token".to_owned());
        }
        Ok(Self(members))
    }
}

pub(super) fn could_add_to(payload: &Members, scope: &str) -> bool {
    let asked = PROMISED.iter().filter(|(name, _)| scope.split(' ').any(|word| word == *name));
    asked.flat_map(|(_, claims)| *claims).any(|claim| !payload.has(claim))
}

/// OpenID Connect Core, section 3.1.3.8: the left half of a hash. Providers disagree on which one EdDSA takes.
pub(super) fn is_hash_of(at_hash: &str, access_token: &str) -> bool {
    let hashes = [
        Sha256::digest(access_token).to_vec(),
        Sha384::digest(access_token).to_vec(),
        Sha512::digest(access_token).to_vec(),
    ];
    hashes.iter().any(|hash| URL_SAFE_NO_PAD.encode(&hash[..hash.len() / 2]) == at_hash.trim_end_matches('='))
}
