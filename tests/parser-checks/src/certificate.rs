//! Certificates and canister signatures. Nothing that the mainnet key has not signed may pass.

use attribute_hub_types::{
    api::SignedBundle,
    signed::{bundle_message, canister_public_key, sha256},
};
use attribute_hub_verify::{CertifiedAttributes, Error, NonceRule, Options, Subject, Verifier};
use candid::Principal;
use ic_certification::{Certificate, Delegation, HashTree, fork, labeled, leaf};
use serde::Serialize;
use serde_bytes::Bytes;

const HUB: Principal = Principal::from_slice(&[0, 0, 0, 0, 0, 0, 0, 1, 1, 1]);
const SEED: [u8; 32] = [3; 32];

/// The input is a certificate inside a good signature, and also a whole signature. Gives whether the
/// certificate got as far as the check against the root key.
pub fn check(bytes: &[u8]) -> bool {
    #[derive(Serialize)]
    struct Signature<'a> {
        certificate: &'a Bytes,
        tree: HashTree,
    }
    thread_local! {
        static VERIFIER: Verifier = Verifier::new(HUB, "https://app.example").expect("a valid origin");
    }
    let refusal = |signature: Vec<u8>| {
        let user_key = &canister_public_key(HUB, &SEED);
        let bundle = Some(SignedBundle { data: super::bundle_seed().into(), signature: signature.into() });
        let (subject, certified) = (
            Subject::Principal { principal: Principal::self_authenticating(user_key), user_key },
            CertifiedAttributes { bundle, singles: Vec::new() },
        );
        VERIFIER
            .with(|verifier| verifier.verify(subject, &certified, NonceRule::Any, &Options::new(), 8))
            .expect_err("a forgery")
    };
    refusal(bytes.to_vec());
    matches!(
        refusal(tagged(&Signature { certificate: Bytes::new(bytes), tree: signature_tree() })),
        Error::WrongRootKey
    )
}

pub fn seed() -> Vec<u8> {
    let about_subnet = fork(labeled("public_key", leaf([4; 133])), labeled("type", leaf("application")));
    let parent =
        Certificate { tree: labeled("subnet", labeled("s", about_subnet)), signature: vec![5; 48], delegation: None };
    let certified = labeled(HUB.as_slice(), labeled("certified_data", leaf(signature_tree().digest())));
    let delegation = Some(Delegation { subnet_id: b"s".to_vec(), certificate: tagged(&parent) });
    tagged(&Certificate {
        tree: fork(labeled("canister", certified), labeled("time", leaf([8]))),
        signature: vec![6; 48],
        delegation,
    })
}

fn signature_tree() -> HashTree {
    labeled("sig", labeled(sha256(&SEED), labeled(sha256(&bundle_message(&super::bundle_seed())), leaf([]))))
}

fn tagged(value: &impl Serialize) -> Vec<u8> {
    [&[0xd9, 0xd9, 0xf7], &serde_cbor::to_vec(value).expect("plain data")[..]].concat()
}
