//! Keys, trees and assertions that are nearly right. Both verifiers must draw the line in one place.

use crate::keys::{Key, cose};
use crate::list::{BUNDLE_SIGNATURE, Cases, attest};
use crate::network::{canister, signature, signature_tree};
use crate::scene::*;
use attribute_hub_types::signed::{assertion_message, delegation_message};
use attribute_hub_verify::{Claim, Value};
use ic_certification::{fork, labeled, leaf};
use serde_json::json;

pub fn add(cases: &mut Cases) {
    for group in [keys, trees, assertions] {
        group(cases);
    }
}

#[track_caller]
fn replace(bytes: &mut Vec<u8>, old: &[u8], new: &[u8]) {
    let at = bytes.windows(old.len()).position(|window| window == old).unwrap();
    bytes.splice(at..at + old.len(), new.iter().copied());
}

fn keys(c: &mut Cases) {
    fn rsa(bytes: usize, exponent: &[u8]) -> Vec<u8> {
        cose(&[(1, 3), (3, -257)], &[(-1, &vec![0xff; bytes]), (-2, exponent)])
    }
    const P256: &Key = &Key::P256 { high_s: false };
    for (what, key) in [
        ("an Ed25519 key with a further byte", Key::Altered(&Key::Ed25519(2), |der| der.push(0))),
        ("a P-256 key with a further byte", Key::Altered(P256, |der| der.push(0))),
        ("a P-256 point in hybrid form", Key::Altered(P256, |der| der[26] = 6)),
        ("a passkey that is no DER sequence", Key::Altered(&Key::PasskeyP256, |der| der[0] = 0x31)),
        ("a passkey with a wrong DER length", Key::Altered(&Key::PasskeyP256, |der| der[1] += 1)),
        ("a passkey with a padded DER length", Key::Altered(&Key::PasskeyP256, |der| der.insert(1, 0x81))),
        (
            "a passkey with a DER length of two bytes",
            Key::Altered(&Key::PasskeyP256, |der| replace(der, &[0x30], &[0x30, 0x82, 0])),
        ),
        (
            "an EdDSA passkey of another type",
            Key::Altered(&Key::PasskeyEd25519, |der| replace(der, &[1, 1, 3, 0x27], &[1, 2, 3, 0x27])),
        ),
        (
            "an EdDSA passkey for another algorithm",
            Key::Altered(&Key::PasskeyEd25519, |der| replace(der, &[3, 0x27], &[3, 0x26])),
        ),
        (
            "an EdDSA passkey on another curve",
            Key::Altered(&Key::PasskeyEd25519, |der| replace(der, &[0x20, 6], &[0x20, 7])),
        ),
        (
            "an ECDSA passkey of another type",
            Key::Altered(&Key::PasskeyP256, |der| replace(der, &[1, 2, 3, 0x26], &[1, 1, 3, 0x26])),
        ),
        (
            "an ECDSA passkey for another algorithm",
            Key::Altered(&Key::PasskeyP256, |der| replace(der, &[3, 0x26], &[3, 0x27])),
        ),
        (
            "an ECDSA passkey on another curve",
            Key::Altered(&Key::PasskeyP256, |der| replace(der, &[0x20, 1], &[0x20, 2])),
        ),
        (
            "an RSA passkey of another type",
            Key::Altered(&Key::PasskeyRsa, |der| replace(der, &[1, 3, 3, 0x39], &[1, 2, 3, 0x39])),
        ),
        (
            "an RSA passkey for another algorithm",
            Key::Altered(&Key::PasskeyRsa, |der| replace(der, &[0x39, 1, 0], &[0x39, 1, 1])),
        ),
        ("an RSA passkey of 2,040 bits", Key::Altered(&Key::PasskeyRsa, |der| *der = rsa(255, &[1, 0, 1]))),
        ("an RSA passkey of 8,200 bits", Key::Altered(&Key::PasskeyRsa, |der| *der = rsa(1025, &[1, 0, 1]))),
        ("an RSA passkey with the exponent 1", Key::Altered(&Key::PasskeyRsa, |der| *der = rsa(256, &[1]))),
        (
            "an RSA passkey with an exponent of 40 bits",
            Key::Altered(&Key::PasskeyRsa, |der| *der = rsa(256, &[0xff; 5])),
        ),
        ("a canister key whose id has 30 bytes", Key::Altered(&Key::Canister(7), |der| der[19] = 30)),
    ] {
        c.add(&format!("{what} is refused"), through(key).refused("UnsupportedKey"));
    }
    c.add("an Ed25519 key of small order is refused", through(Key::Weak).refused("BadSignature"));
    let no_challenge = through(Key::PasskeyP256)
        .damage("/chain/delegations/2/signature", |bytes| replace(bytes, b"challenge", b"Challenge"));
    c.add("a passkey's answer with no challenge is refused", no_challenge.refused("Malformed"));
}

fn trees(c: &mut Cases) {
    let beside = |tree| step(|s| s.tree = tree).refused("Malformed");
    c.add(
        "a tree that is out of order further down is refused",
        beside(|seed, all| {
            fork(labeled("a", fork(labeled("b", leaf("")), labeled("a", leaf("")))), signature_tree(seed, all))
        }),
    );
    c.add(
        "a tree with a leaf beside a label is refused",
        beside(|seed, all| fork(leaf(""), signature_tree(seed, all))),
    );

    let damaged = |change: fn(&mut Vec<u8>)| step(|_| ()).damage(BUNDLE_SIGNATURE, change).refused("Malformed");
    let short_hash = |bytes: &mut Vec<u8>| replace(bytes, &[0x58, 32, 7], &[0x58, 31]);
    c.add("a pruned hash of 31 bytes is refused", damaged(short_hash));
    c.add(
        "a tree's node of an unknown kind is refused",
        damaged(|bytes| replace(bytes, &[4, 0x58, 32, 7], &[5, 0x58, 32, 7])),
    );
    // The signature ends in the leaf of its last message.
    let longer_leaf = |bytes: &mut Vec<u8>| drop(bytes.splice(bytes.len() - 3.., [0x83, 3, 0x40, 0]));
    c.add("a tree's node with a further item is refused", damaged(longer_leaf));
    let twice = |bytes: &mut Vec<u8>| replace(bytes, b"\xa2", b"\xa3\x64tree\x81\x00");
    c.add("a signature with two trees is refused", damaged(twice));

    // The hub's own certificate, shown again as if it spoke for another canister.
    let mut scene = Scene::new();
    scene.hop(Key::Canister(7));
    let forged = delegation_message(scene.hop(Key::Ed25519(3)));
    let tree = signature_tree(&[3; 32], &[forged]);
    let borrowed = signature(&scene.network.certify(canister(HUB), &tree.digest()), &tree);
    let step = Step(scene.to_json()).set("/chain/delegations/2/signature", json!(hex::encode(borrowed)));
    c.add("one canister's certificate does not speak for another", step.refused("BadSignature"));
}

fn assertions(c: &mut Cases) {
    let signed = |change: fn(&mut Vec<u8>)| {
        step(|s| {
            let (network, key) = (s.network.clone(), Key::Ed25519(7));
            let signed = &mut attest(s, "email", key, Claim::new("email", Value::text(EMAIL)).unwrap()).signed;
            change(&mut signed.assertion);
            signed.signature = key.sign(&assertion_message(&signed.assertion), &network).into();
        })
    };
    let steps = vec![
        signed(|_| ()).passes(),
        signed(|bytes| replace(bytes, &[32, 6, 6], &[31, 6])).refused("Malformed"),
        signed(|bytes| replace(bytes, b"_ns\x02\x05", b"_ns\x02\x85\x00")).refused("Malformed"),
    ];
    c.in_turn("an assertion has an id of 32 bytes, and no padded number", steps);
}
