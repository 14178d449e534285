//! Signatures that others made: four from mainnet, and ten bundles from Internet Identity.

use super::{MAINNET_ROOT_KEY, Network, Signatures};
use crate::{CertifiedAttributes, Error, NonceRule, Options, SignedBundle, Subject, Verifier};
use attribute_hub_types::signed::{Bundle, bundle_message, signing_canister};
use candid::Principal;
use serde_json::Value as Json;

fn outside(file: &str) -> Option<Json> {
    let Some(folder) = std::env::var_os("OUTSIDE_VECTORS") else {
        eprintln!("skipped: OUTSIDE_VECTORS is not set");
        return None;
    };
    Some(serde_json::from_slice(&std::fs::read(std::path::Path::new(&folder).join(file)).unwrap()).unwrap())
}

fn bytes(json: &Json) -> Vec<u8> {
    hex::decode(json.as_str().unwrap()).unwrap()
}

#[test]
fn mainnet_signatures_lack_only_the_subnet_type() {
    let Some(file) = outside("mainnet-canister-signatures.json") else { return };
    let (network, vectors) = (Network::new(MAINNET_ROOT_KEY).unwrap(), file["vectors"].as_array().unwrap());
    assert_eq!(vectors.len(), 4);
    for vector in vectors {
        let [key, message, signature] =
            ["public_key_der_hex", "signed_message_hex", "signature_cbor_hex"].map(|field| bytes(&vector[field]));
        let verify = |signature: &[u8]| Signatures::new(&network, 0).verify(&key, &message, signature);
        assert_eq!(verify(&signature), Err(Error::SubnetTypeMissing));

        // The subnet's signature comes first, then the root's.
        let starts = (0..signature.len()).filter(|at| signature[*at..].starts_with(b"signature\x58\x30"));
        let verdicts = starts.map(|at| {
            let mut changed = signature.clone();
            changed[at + 30] ^= 1;
            verify(&changed)
        });
        assert_eq!(verdicts.collect::<Vec<_>>(), [Err(Error::BadSignature), Err(Error::WrongRootKey)]);
    }
}

#[test]
fn bundles_from_internet_identity_pass_and_are_encoded_alike() {
    let Some(file) = outside("ii-attribute-bundles.json") else { return };
    let (user_key, vectors) = (&bytes(&file["canister_sig_pk_hex"])[..], file["vectors"].as_array().unwrap());
    let (signer, origin) = (signing_canister(user_key).unwrap(), file["origin"].as_str().unwrap());
    let verifier = Verifier::with_root_key(signer, origin, &bytes(&file["root_key_hex"])).unwrap();
    let subject = Subject::Principal { principal: Principal::self_authenticating(user_key), user_key };
    assert_eq!(vectors.len(), 10);
    for vector in vectors {
        let data = bytes(&vector["message_hex"]);
        let decoded = Bundle::decode(&data).unwrap();
        assert_eq!((decoded.encode(), bundle_message(&data)), (data.clone(), bytes(&vector["signed_message_hex"])));

        let bundle = SignedBundle { data: data.into(), signature: bytes(&vector["certificate_cbor_hex"]).into() };
        let certified = CertifiedAttributes { bundle: Some(bundle), singles: Vec::new() };
        let attributes =
            verifier.verify(subject, &certified, NonceRule::Any, &Options::new(), decoded.issued_at).unwrap();
        for name in ["email", "name"] {
            let shared = vector["icrc3_value"].as_str().unwrap().contains(&format!("{name}\": Text"));
            assert_eq!(attributes.text(name).unwrap(), file[name].as_str().filter(|_| shared));
        }
    }
}
