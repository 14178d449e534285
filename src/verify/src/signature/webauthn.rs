//! Signatures by a passkey, whose challenge is the message.

use super::{ed25519, p256, tagged_cbor};
use crate::Error;
use attribute_hub_types::signed::sha256;
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use rsa::{BoxedUint, Pkcs1v15Sign};
use serde::Deserialize;
use serde_bytes::ByteBuf;
use serde_cbor::Value as Cbor;
use std::collections::BTreeMap;

#[derive(Deserialize)]
struct Assertion {
    authenticator_data: ByteBuf,
    client_data_json: String,
    signature: ByteBuf,
}

#[derive(Deserialize)]
struct ClientData {
    challenge: String,
}

pub fn verify(cose_key: &[u8], message: &[u8], signature: &[u8]) -> Result<bool, Error> {
    let key: BTreeMap<i64, Cbor> = serde_cbor::from_slice(cose_key).map_err(|_| Error::UnsupportedKey)?;
    let number = |label: i64| match key.get(&label) {
        Some(Cbor::Integer(number)) => Some(*number),
        _ => None,
    };
    let bytes = |label: i64| match key.get(&label) {
        Some(Cbor::Bytes(bytes)) => Ok(bytes.as_slice()),
        _ => Err(Error::UnsupportedKey),
    };

    let Assertion { authenticator_data, client_data_json, signature } =
        tagged_cbor(signature, "not a WebAuthn signature")?;
    let client: ClientData =
        serde_json::from_str(&client_data_json).map_err(|_| Error::malformed("not WebAuthn client data"))?;
    if client.challenge != URL_SAFE_NO_PAD.encode(message) {
        return Ok(false);
    }
    let signed = [&authenticator_data[..], &sha256(client_data_json.as_bytes())].concat();

    // Key type, algorithm and curve, as RFC 9053 and RFC 8230 number them.
    match (number(1), number(3), number(-1)) {
        (Some(1), Some(-8), Some(6)) => Ok(ed25519(bytes(-2)?, &signed, &signature)),
        (Some(2), Some(-7), Some(1)) => {
            let point = [&[4], bytes(-2)?, bytes(-3)?].concat();
            Ok(p256::ecdsa::Signature::from_der(&signature).is_ok_and(|signature| p256(&point, &signed, &signature)))
        }
        (Some(3), Some(-257), _) => {
            let key = rsa_key(bytes(-1)?, bytes(-2)?).ok_or(Error::UnsupportedKey)?;
            Ok(key.verify(Pkcs1v15Sign::new::<sha2::Sha256>(), &sha256(&signed), &signature).is_ok())
        }
        _ => Err(Error::UnsupportedKey),
    }
}

fn rsa_key(modulus: &[u8], exponent: &[u8]) -> Option<rsa::PublicKey> {
    let number = |bytes: &[u8]| {
        let first = bytes.iter().position(|byte| *byte != 0)?;
        Some(BoxedUint::from_be_slice_vartime(&bytes[first..]))
    };
    rsa::PublicKey::new_with_size_limits(number(modulus)?, number(exponent)?, 2048..=8192).ok()
}
