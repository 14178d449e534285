//! Our verifier and the stock libraries, each measured with the performance counter.
//!
//! Every method is an update that answers a count of instructions, without the decoding of its
//! argument, and traps if the check fails. `Signed` is the reply of the hub's `get_signed`.
//!
//! | Method | Argument | Measures |
//! | --- | --- | --- |
//! | `configure` | `(hub : principal, origin : text)` | Setting a verifier up. Call it first; it forgets the subnet's key |
//! | `nonce` | | Nothing: it answers a `blob` for a bundle |
//! | `ours_chain_and_singles` | `(Signed)` | Its delegation and its singles |
//! | `stock_chain_and_singles` | `(Signed)` | The same with `ic-signature-verification`, once per signature |
//! | `ours_bundle` | `(Signed)` | Its bundle, against the principal of `user_key`. Uses the nonce up |
//! | `stock_bundle` | `(Signed)` | The same with `ic-signature-verification`, signature alone |
//! | `ours_sender_info` | | The call's `sender_info`, which must hold `email`. Uses the nonce up |
//! | `rs256_ours`, `rs256_rsa_0_9`, `rs256_rsa_0_10` | `(Rs256)` | Loading the key, and checking one signature: `(nat64, nat64)` |
//!
//! The first `ours_` check after `configure` is the cold one; later ones know the subnet's key.
//! `Rs256` is `record { modulus : blob; exponent : blob; message : blob; signature : blob }`.

use attribute_hub_types::api::Signed;
use attribute_hub_types::signed::{bundle_message, delegation_message, single_message};
use attribute_hub_verify::{CertifiedAttributes, DelegationChain, Options, Subject, canister};
use candid::{CandidType, Deserialize, Principal};
use ic_cdk::api::{instruction_counter, root_key};
use ic_cdk::update;
use ic_signature_verification::verify_canister_sig;
use ic_verify_bls_signature::PrivateKey;
use std::hint::black_box;

#[derive(CandidType, Deserialize)]
struct Rs256 {
    modulus: Vec<u8>,
    exponent: Vec<u8>,
    message: Vec<u8>,
    signature: Vec<u8>,
}

#[update]
fn configure(hub: Principal, origin: String) -> u64 {
    // The BLS library fills a table at its first check. Both sides use it, so neither is charged.
    let key = PrivateKey::deserialize(&[1; 32]).expect("the scalar is in range");
    key.public_key().verify(b"", &key.sign(b"")).expect("the signature is valid");
    measure(|| canister::configure(hub, &origin).expect("the origin is valid")).1
}

#[update]
async fn nonce() -> Vec<u8> {
    canister::nonce().await.expect("raw_rand answers")
}

#[update]
fn ours_chain_and_singles(signed: Signed) -> u64 {
    let chain = DelegationChain { public_key: signed.user_key, delegations: signed.delegation.into_iter().collect() };
    let certified = CertifiedAttributes { bundle: None, singles: signed.singles };
    measure(|| canister::verify(Subject::Chain(&chain), &certified, &Options::new().allow_singles()).expect("valid")).1
}

#[update]
fn stock_chain_and_singles(signed: Signed) -> u64 {
    let (root_key, hop) = (raw_root_key(), signed.delegation.expect("a delegation"));
    let check = |message: Vec<u8>, signature: &[u8]| {
        verify_canister_sig(&message, signature, &signed.user_key, &root_key).expect("valid");
    };
    let work = || {
        check(delegation_message(&hop.delegation), &hop.signature);
        for single in &signed.singles {
            check(single_message(&single.key, &single.value, single.expiration), &single.signature);
        }
    };
    measure(work).1
}

#[update]
fn ours_bundle(signed: Signed) -> u64 {
    let user_key = &signed.user_key[..];
    let subject = Subject::Principal { principal: Principal::self_authenticating(user_key), user_key };
    let certified = CertifiedAttributes { bundle: signed.bundle, singles: Vec::new() };
    measure(|| canister::verify(subject, &certified, &Options::new()).expect("valid")).1
}

#[update]
fn stock_bundle(signed: Signed) -> u64 {
    let (root_key, bundle) = (raw_root_key(), signed.bundle.expect("a bundle"));
    let check = || verify_canister_sig(&bundle_message(&bundle.data), &bundle.signature, &signed.user_key, &root_key);
    measure(|| check().expect("valid")).1
}

#[update]
fn ours_sender_info() -> u64 {
    measure(|| canister::verify_sender_info(&Options::new().require("email")).expect("valid")).1
}

#[update]
fn rs256_ours(input: Rs256) -> (u64, u64) {
    use token_signature::{Algorithm, KeyMaterial, Message};
    let (key, load) = measure(|| KeyMaterial::rsa(&input.modulus, &input.exponent).unwrap().verifier().unwrap());
    (load, measure(|| assert!(key.verifies(Algorithm::Rs256, &Message::new(&input.message), &input.signature))).1)
}

#[update]
fn rs256_rsa_0_9(input: Rs256) -> (u64, u64) {
    use rsa_0_9::sha2::{Digest, Sha256};
    use rsa_0_9::{BigUint, Pkcs1v15Sign, RsaPublicKey};
    let number = BigUint::from_bytes_be;
    let (key, load) = measure(|| RsaPublicKey::new(number(&input.modulus), number(&input.exponent)).expect("a key"));
    let check = || key.verify(Pkcs1v15Sign::new::<Sha256>(), &Sha256::digest(&input.message), &input.signature);
    (load, measure(|| check().expect("valid")).1)
}

#[update]
fn rs256_rsa_0_10(input: Rs256) -> (u64, u64) {
    use rsa::sha2::{Digest, Sha256};
    use rsa::{BoxedUint, Pkcs1v15Sign, PublicKey};
    let number = BoxedUint::from_be_slice_vartime;
    let (key, load) = measure(|| PublicKey::new(number(&input.modulus), number(&input.exponent)).expect("a key"));
    let check = || key.verify(Pkcs1v15Sign::new::<Sha256>(), &Sha256::digest(&input.message), &input.signature);
    (load, measure(|| check().expect("valid")).1)
}

fn measure<T>(work: impl FnOnce() -> T) -> (T, u64) {
    let start = instruction_counter();
    let result = black_box(work());
    (result, instruction_counter() - start)
}

fn raw_root_key() -> Vec<u8> {
    root_key().last_chunk::<96>().expect("a BLS key in DER").to_vec()
}
