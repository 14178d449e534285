//! Reading a provider's published keys: lenient with spelling, strict with strength.

use crate::store::limits;
use attribute_hub_types::signed::sha256;
use base64::{
    Engine, alphabet,
    engine::{DecodePaddingMode, GeneralPurpose, GeneralPurposeConfig, general_purpose::URL_SAFE_NO_PAD},
};
use serde::{Deserialize, Serialize};
use serde_json::Value as Json;
use token_signature::{Algorithm, KeyMaterial};

#[derive(Serialize, Deserialize, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct PublishedKey {
    /// Its `kid`; without one, a digest of the key.
    pub id: String,
    pub material: KeyMaterial,
    /// The one algorithm that the provider allows it, if it names one.
    pub algorithm: Option<Algorithm>,
    /// Microsoft limits some keys to one tenant.
    pub issuer: Option<String>,
}

/// The usable keys of a JSON key set, in an order of their own, so that all nodes agree on the result.
pub fn parse(body: &[u8]) -> Result<Vec<PublishedKey>, String> {
    let set = json(body)?;
    let entries = set["keys"].as_array().ok_or("it has no `keys` list")?;
    let mut keys: Vec<PublishedKey> = entries.iter().filter_map(usable_key).collect();
    keys.sort();
    keys.dedup();
    if keys.len() > limits::PROVIDER_KEYS.max {
        return Err(format!("it has more than {} usable keys", limits::PROVIDER_KEYS.max));
    }
    if keys.is_empty() {
        return Err("it has no signing key of RSA with 2048 to 4096 bits, or of P-256, P-384 or Ed25519".to_owned());
    }
    Ok(keys)
}

pub(super) fn json(body: &[u8]) -> Result<Json, String> {
    if body.len() > limits::KEY_SET_BYTES.max {
        return Err(format!("it has more than {} bytes", limits::KEY_SET_BYTES.max));
    }
    let body = body.strip_prefix("\u{feff}".as_bytes()).unwrap_or(body);
    serde_json::from_slice(body).map_err(|_| "it is not JSON".to_owned())
}

impl PublishedKey {
    pub fn supports(&self, algorithm: Algorithm) -> bool {
        self.material.supports(algorithm) && self.algorithm.is_none_or(|only| only == algorithm)
    }
}

const MAX_TEXT_BYTES: usize = 255;

fn usable_key(entry: &Json) -> Option<PublishedKey> {
    let signs = entry["use"].is_null() || entry["use"] == "sig";
    let verifies = entry["key_ops"].as_array().is_none_or(|operations| operations.iter().any(|one| one == "verify"));
    if !signs || !verifies {
        return None;
    }
    let material = match entry["kty"].as_str()? {
        "RSA" => KeyMaterial::rsa(&number(&entry["n"])?, &number(&entry["e"])?)?,
        "EC" if entry["crv"] == "P-256" => KeyMaterial::p256(&number(&entry["x"])?, &number(&entry["y"])?)?,
        "EC" if entry["crv"] == "P-384" => KeyMaterial::p384(&number(&entry["x"])?, &number(&entry["y"])?)?,
        "OKP" if entry["crv"] == "Ed25519" => KeyMaterial::ed25519(&number(&entry["x"])?)?,
        _ => return None,
    };
    let algorithm = match optional_text(&entry["alg"])? {
        Some(name) => Some(Algorithm::parse(&name).filter(|algorithm| material.supports(*algorithm))?),
        None => None,
    };
    let id = optional_text(&entry["kid"])?.unwrap_or_else(|| URL_SAFE_NO_PAD.encode(sha256(material.public_bytes())));
    Some(PublishedKey { id, material, algorithm, issuer: optional_text(&entry["issuer"])? })
}

/// `Some(None)` for an absent member, `None` for one that is there and unreadable.
fn optional_text(member: &Json) -> Option<Option<String>> {
    match member {
        Json::Null => Some(None),
        Json::String(text) if text.len() <= MAX_TEXT_BYTES => Some(Some(text.clone())),
        _ => None,
    }
}

/// Providers send both base64 alphabets, with and without padding.
fn number(member: &Json) -> Option<Vec<u8>> {
    const LENIENT: GeneralPurpose = GeneralPurpose::new(
        &alphabet::URL_SAFE,
        GeneralPurposeConfig::new().with_decode_padding_mode(DecodePaddingMode::Indifferent),
    );
    LENIENT.decode(member.as_str()?.replace('+', "-").replace('/', "_")).ok()
}
