use std::sync::Arc;

use base64::Engine;
use base64::engine::general_purpose::URL_SAFE_NO_PAD;
use candid::{Nat, Principal};
use ic_certification::{HashTree, fork, label, leaf};
use p256::ecdsa::signature::Signer;
use serde_cbor::Value;
use sha2::{Digest, Sha256};
use stand_in_client::ic_agent::Signature;
use stand_in_client::ic_agent::agent::EnvelopeContent;
use stand_in_client::ic_agent::identity::{
    Delegation, DelegationPermissions, Prime256v1Identity, Secp256k1Identity, SignedDelegation,
};
use stand_in_client::{CallError, Identity, Replica, SenderInfo, identity, with_sender_info};

use crate::probe::{Forward, Probe, assert_refused, forwarded};

type Sign = dyn Fn(&[u8]) -> Vec<u8> + Send + Sync;
type CoseKey = Vec<(i128, Value)>;

/// An identity that checks nothing: a key, a chain, and whatever signs at the chain's end.
#[derive(Clone)]
struct User {
    key: Vec<u8>,
    chain: Vec<SignedDelegation>,
    sign: Arc<Sign>,
}

impl Identity for User {
    fn sender(&self) -> Result<Principal, String> {
        Ok(Principal::self_authenticating(&self.key))
    }

    fn public_key(&self) -> Option<Vec<u8>> {
        Some(self.key.clone())
    }

    fn sign(&self, content: &EnvelopeContent) -> Result<Signature, String> {
        let signature = Some((self.sign)(&content.to_request_id().signable()));
        let delegations = (!self.chain.is_empty()).then(|| self.chain.clone());
        Ok(Signature { public_key: self.public_key(), signature, delegations })
    }
}

impl User {
    fn new(key: Vec<u8>, sign: impl Fn(&[u8]) -> Vec<u8> + Send + Sync + 'static) -> Self {
        Self { key, chain: Vec::new(), sign: Arc::new(sign) }
    }

    fn of(identity: Arc<dyn Identity>) -> Self {
        Self::new(identity.public_key().unwrap(), move |bytes| {
            identity.sign_arbitrary(bytes).unwrap().signature.unwrap()
        })
    }

    fn named(name: &str) -> Self {
        Self::of(identity(name))
    }

    fn delegate(self, to: &str, restrict: impl FnOnce(&mut Delegation)) -> Self {
        let mut delegation = delegation_to(to);
        restrict(&mut delegation);
        let signature = (self.sign)(&delegation.signable());
        let chain = [self.chain, vec![SignedDelegation { delegation, signature }]].concat();
        Self { key: self.key, chain, sign: Self::named(to).sign }
    }

    fn signing_something_else(self) -> Self {
        Self::new(self.key, move |bytes| (self.sign)(&[bytes, b"!"].concat()))
    }

    fn shared(&self) -> Arc<dyn Identity> {
        Arc::new(self.clone())
    }

    fn call(&self, probe: &Probe) -> Result<Vec<u8>, CallError> {
        probe.update(&self.shared(), probe.id, "caller", &[])
    }

    fn ask(&self, probe: &Probe) -> Result<Vec<u8>, CallError> {
        probe.query(&self.shared(), probe.id, "caller", &[])
    }

    #[track_caller]
    fn assert_recognised(&self, probe: &Probe) {
        assert_eq!(self.call(probe).unwrap(), self.sender().unwrap().as_slice());
        assert_eq!(self.ask(probe).unwrap(), self.sender().unwrap().as_slice());
    }
}

fn delegation_to(name: &str) -> Delegation {
    Delegation { pubkey: User::named(name).key, expiration: u64::MAX, targets: None, permissions: None }
}

/// A public key under 1.3.6.1.4.1.56387.1.`scheme`.
fn der_key(scheme: u8, key: &[u8]) -> Vec<u8> {
    let wrap = |tag: u8, content: &[u8]| match content.len() {
        length @ ..128 => [&[tag, length as u8], content].concat(),
        length @ ..256 => [&[tag, 0x81, length as u8], content].concat(),
        length => [&[tag, 0x82, (length >> 8) as u8, length as u8], content].concat(),
    };
    let algorithm = wrap(0x30, &wrap(6, &[0x2b, 6, 1, 4, 1, 0x83, 0xb8, 0x43, 1, scheme]));
    wrap(0x30, &[algorithm, wrap(3, &[&[0], key].concat())].concat())
}

fn tagged_map(fields: impl IntoIterator<Item = (&'static str, Value)>) -> Vec<u8> {
    let map = Value::Map(fields.into_iter().map(|(name, value)| (Value::Text(name.into()), value)).collect());
    [vec![0xd9, 0xd9, 0xf7], serde_cbor::to_vec(&map).unwrap()].concat()
}

fn passkey(cose: CoseKey, sign: Arc<Sign>) -> User {
    let cose = Value::Map(cose.into_iter().map(|(label, value)| (Value::Integer(label), value)).collect());
    User::new(der_key(1, &serde_cbor::to_vec(&cose).unwrap()), move |payload| {
        let client_data = format!(r#"{{"type":"webauthn.get","challenge":"{}"}}"#, URL_SAFE_NO_PAD.encode(payload));
        let signature = sign(&[&[5; 37][..], &Sha256::digest(&client_data)].concat());
        let authenticator_data = vec![5; 37].into();
        tagged_map([
            ("authenticator_data", authenticator_data),
            ("client_data_json", client_data.into()),
            ("signature", signature.into()),
        ])
    })
}

/// COSE keys with their signing functions: ES256, EdDSA and RS256.
fn authenticators() -> [(CoseKey, Arc<Sign>); 3] {
    let bytes = |bytes: &[u8]| Value::Bytes(bytes.to_vec());
    let ecdsa = p256::ecdsa::SigningKey::from_slice(&[3; 32]).unwrap();
    let point = ecdsa.verifying_key().to_encoded_point(false);
    let (x, y) = (bytes(point.x().unwrap()), bytes(point.y().unwrap()));
    let eddsa = User::named("passkey");

    // Two Mersenne primes make an RSA key with no key generator.
    let number = |n: u32| Nat::from(n).0;
    let (p, q) = (number(2).pow(1_279) - 1_u8, number(2).pow(607) - 1_u8);
    let (modulus, exponent) = (&p * &q, number(65_537));
    let secret = exponent.modinv(&((p - 1_u8) * (q - 1_u8))).unwrap();
    let (n, e) = (modulus.to_bytes_be(), exponent.to_bytes_be());
    let size = n.len();
    let rs256 = move |message: &[u8]| {
        let digest_info = hex::decode("003031300d060960864801650304020105000420").unwrap();
        let padded = [&[1], &vec![0xff; size - 54][..], &digest_info, &Sha256::digest(message)].concat();
        let padded = padded.iter().fold(number(0), |sum, byte| sum * 256_u32 + *byte);
        let signature = padded.modpow(&secret, &modulus).to_bytes_be();
        [vec![0; size - signature.len()], signature].concat()
    };
    let es256 = move |message: &[u8]| Signer::<p256::ecdsa::DerSignature>::sign(&ecdsa, message).as_bytes().to_vec();
    [
        (vec![(1, 2.into()), (3, (-7).into()), (-1, 1.into()), (-2, x), (-3, y)], Arc::new(es256)),
        (vec![(1, 1.into()), (3, (-8).into()), (-1, 6.into()), (-2, bytes(&eddsa.key[12..]))], eddsa.sign),
        (vec![(1, 3.into()), (3, (-257).into()), (-1, bytes(&n)), (-2, bytes(&e))], Arc::new(rs256)),
    ]
}

fn signature_tree(seed: &[u8], payload: &[u8]) -> HashTree {
    let digest = |bytes| Sha256::digest(bytes).to_vec();
    label("sig", label(digest(seed), label(digest(payload), leaf(Vec::new()))))
}

fn certified_signature(probe: &Probe, certified: &HashTree, shown: &HashTree) -> Vec<u8> {
    probe.call("certify", &certified.digest()).unwrap();
    let certificate = probe.ask("certificate", &[]).unwrap();
    tagged_map([("certificate", certificate.into()), ("tree", serde_cbor::value::to_value(shown).unwrap())])
}

fn canister_signature(probe: &Probe, seed: &[u8], payload: &[u8]) -> Vec<u8> {
    let tree = signature_tree(seed, payload);
    certified_signature(probe, &tree, &tree)
}

/// A user of the canister, who shows this signature for the delegation to the key "session".
fn user_of(canister: Principal, seed: &[u8], signature: Vec<u8>) -> User {
    let key = der_key(2, &[&[canister.as_slice().len() as u8], canister.as_slice(), seed].concat());
    User::new(key, move |_| signature.clone()).delegate("session", |_| ())
}

fn signed_in(probe: &Probe, seed: &[u8]) -> User {
    user_of(probe.id, seed, canister_signature(probe, seed, &delegation_to("session").signable()))
}

#[test]
fn each_plain_scheme_authenticates_only_what_was_signed() {
    let probe = Probe::new();
    let p256 = Prime256v1Identity::from_private_key(p256::SecretKey::from_slice(&[1; 32]).unwrap());
    let secp256k1 = Secp256k1Identity::from_private_key(k256::SecretKey::from_slice(&[2; 32]).unwrap());
    for user in [User::named("user"), User::of(Arc::new(p256)), User::of(Arc::new(secp256k1))] {
        user.assert_recognised(&probe);
        assert_refused(user.signing_something_else().call(&probe), "does not verify");
    }
}

#[test]
fn each_kind_of_passkey_authenticates_only_what_was_signed() {
    let probe = Probe::new();
    for (cose, sign) in authenticators() {
        let user = passkey(cose.clone(), sign.clone());
        user.assert_recognised(&probe);
        user.clone().delegate("session", |_| ()).assert_recognised(&probe);
        assert_refused(user.signing_something_else().call(&probe), "challenge");
        assert_refused(passkey(cose, Arc::new(move |_| sign(b"other"))).call(&probe), "does not verify");
    }
}

#[test]
fn a_chain_holds_at_most_20_delegations_and_no_key_twice() {
    let probe = Probe::new();
    let twenty = (0..20).fold(User::named("user"), |user, hop| user.delegate(&hop.to_string(), |_| ()));
    twenty.assert_recognised(&probe);
    assert_refused(twenty.delegate("one more", |_| ()).call(&probe), "longer than 20");
    assert_refused(User::named("user").delegate("a", |_| ()).delegate("user", |_| ()).call(&probe), "twice");
}

#[test]
fn an_expired_or_altered_delegation_is_refused() {
    let probe = Probe::new();
    let mut user = User::named("user").delegate("session", |d| d.expiration = probe.time_ns() - 1);
    assert_refused(user.ask(&probe), "has expired");
    user.chain[0].delegation.expiration = u64::MAX;
    assert_refused(user.ask(&probe), "Invalid delegation: the signature does not verify");
}

#[test]
fn every_delegation_with_targets_must_name_the_canister() {
    let probe = Probe::new();
    let (here, elsewhere) = (probe.id, probe.create_canister());
    let to = |targets: Vec<Principal>| User::named("user").delegate("a", |d| d.targets = Some(targets));

    to(vec![here; 1_000]).assert_recognised(&probe);
    assert_refused(to(vec![here; 1_001]).call(&probe), "1,000 targets");
    assert_refused(to(Vec::new()).call(&probe), "not a target");
    assert_refused(to(vec![elsewhere]).delegate("b", |d| d.targets = Some(vec![here])).ask(&probe), "not a target");
}

#[test]
fn a_delegation_for_queries_makes_no_update_whatever_follows_it() {
    let probe = Probe::new();
    let user = User::named("user")
        .delegate("a", |d| d.permissions = Some(DelegationPermissions::Queries))
        .delegate("b", |d| d.permissions = Some(DelegationPermissions::All));
    user.ask(&probe).unwrap();
    assert_refused(user.call(&probe), "only queries");
}

#[test]
fn a_canister_signature_authenticates_its_user() {
    let probe = Probe::new();
    signed_in(&probe, b"seed").assert_recognised(&probe);
}

#[test]
fn a_canister_signature_is_bound_to_seed_canister_tree_and_network() {
    let probe = Probe::new();
    let payload = delegation_to("session").signable();
    let tree = signature_tree(b"seed", &payload);
    let genuine = canister_signature(&probe, b"seed", &payload);
    let unsorted = fork(tree.clone(), label("a", leaf(Vec::new())));
    let other_network = Probe::on(Replica::start_with(&["--key-seed", "other"]), "i32");
    let cases = [
        (user_of(probe.id, b"other", genuine.clone()), "does not hold this signature"),
        (user_of(probe.create_canister(), b"seed", genuine.clone()), "has not certified"),
        (user_of(Principal::anonymous(), b"seed", genuine.clone()), "does not cover"),
        (user_of(probe.id, b"seed", genuine[3..].to_vec()), "CBOR tag"),
        (user_of(probe.id, b"seed", certified_signature(&probe, &leaf(Vec::new()), &tree)), "has not certified"),
        (user_of(probe.id, b"seed", certified_signature(&probe, &unsorted, &unsorted)), "not well-formed"),
        (signed_in(&other_network, b"seed"), "certificate's signature is not valid"),
    ];
    for (user, reason) in cases {
        assert_refused(user.call(&probe), reason);
    }
}

fn sender_info(probe: &Probe, seed: &[u8], info: &[u8]) -> SenderInfo {
    let sig = canister_signature(probe, seed, &[b"\x0eic-sender-info", info].concat());
    SenderInfo { info: info.to_vec(), signer: probe.id.as_slice().to_vec(), sig }
}

#[test]
fn sender_info_reaches_the_canister_and_goes_no_further() {
    for probe in Probe::both_widths() {
        let user = with_sender_info(&signed_in(&probe, b"seed").shared(), sender_info(&probe, b"seed", b"info"));
        let expected = [probe.id.as_slice(), b"info"].concat();
        assert_eq!(probe.update(&user, probe.id, "sender_info", &[]).unwrap(), expected);
        assert_eq!(probe.query(&user, probe.id, "sender_info", &[]).unwrap(), expected);

        let forward = Forward::to(probe.id, "sender_info").encode();
        assert_eq!(forwarded(probe.update(&user, probe.id, "forward", &forward).unwrap()).unwrap(), b"");
    }
}

#[test]
fn sender_info_must_be_signed_for_this_sender() {
    let probe = Probe::new();
    let (user, genuine) = (signed_in(&probe, b"seed").shared(), sender_info(&probe, b"seed", b"info"));
    let stranger = probe.create_canister().as_slice().to_vec();
    let cases = [
        (user.clone(), SenderInfo { info: b"edit".to_vec(), ..genuine.clone() }, "does not hold this signature"),
        (user.clone(), sender_info(&probe, b"other", b"info"), "does not hold this signature"),
        (user, SenderInfo { signer: stranger, ..genuine.clone() }, "not one of canister"),
        (identity("user"), genuine.clone(), "not one of canister"),
        (stand_in_client::anonymous(), genuine, "anonymous request"),
    ];
    for (user, info, reason) in cases {
        let user = with_sender_info(&user, info);
        assert_refused(probe.update(&user, probe.id, "sender_info", &[]), reason);
        assert_refused(probe.query(&user, probe.id, "sender_info", &[]), reason);
    }
}
