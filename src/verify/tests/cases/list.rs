//! The cases. Each expectation is written here, never taken from a verifier.

use crate::keys::Key;
use crate::network::{Subnet, canister, signature_tree};
use crate::scene::*;
use attribute_hub_types::api::Terms;
use attribute_hub_types::signed::{Assurance, Evidence, assertion_message, sha256};
use attribute_hub_verify::{Claim, Level, Nonces, Value};
use base64::{Engine, engine::general_purpose::STANDARD};
use candid::Principal;
use ic_certification::{fork, labeled, leaf};
use serde_json::{Value as Json, json};

const GOOGLE_EMAIL: &str = "openid:https://accounts.google.com:email";
pub const BUNDLE_SIGNATURE: &str = "/certified/bundle/signature";
const KINDS: [Key; 8] = [
    Key::Ed25519(2),
    Key::P256 { high_s: false },
    Key::P256 { high_s: true },
    Key::Secp256k1 { high_s: false },
    Key::PasskeyEd25519,
    Key::PasskeyP256,
    Key::PasskeyRsa,
    Key::Canister(7),
];

#[derive(Default)]
pub struct Cases(Vec<Json>);

impl Cases {
    pub fn add(&mut self, name: &str, step: Json) {
        self.in_turn(name, vec![step]);
    }

    /// The steps share one verifier and its challenges.
    pub fn in_turn(&mut self, name: &str, steps: Vec<Json>) {
        self.0.push(json!({ "name": name, "steps": steps }));
    }
}

pub fn all() -> Vec<Json> {
    let mut cases = Cases::default();
    for group in [bundles, forms, singles, lookups, demands, certificates, chains, challenges, evidence] {
        group(&mut cases);
    }
    crate::encodings::add(&mut cases);
    crate::ages::add(&mut cases);
    crate::audiences::add(&mut cases);
    cases.0
}

fn bundles(c: &mut Cases) {
    let text = "\u{feff}Zoë 李";
    let values = step(|s| {
        s.share("name", Value::text(text));
        s.share("address", Value::map([("__proto__", Value::text("x")), ("floor", Value::Int((-129).into()))]));
        s.share("list", Value::Array(vec![Value::nat(u64::MAX), Value::blob([1, 2])]));
    });
    let expected = json!({
        "name": { "value": text, "level": "reported", "quality": null, "evidence": [] },
        "address": { "value": { "__proto__": "x", "floor": { "number": "-129" } } },
        "list": { "value": [{ "number": "18446744073709551615" }, { "bytes": "0102" }] },
        "implicit:origin": null,
    });
    c.add("a bundle gives its values unchanged", values.with_terms(json!([false, null])).finds(expected));
    let terms = step(|s| s.bundle.terms = Terms { do_not_sell_or_share: true, retention_days: Some(30) });
    c.add("a bundle gives the person's terms", terms.with_terms(json!([true, 30])).passes());
    c.add("a bundle may share nothing", step(|s| s.bundle.attributes.clear()).finds(json!({ "email": null })));
    let later = step(|s| s.share("implicit:later", Value::nat(1)));
    c.add("an implicit entry of a later version is skipped", later.finds(json!({ "implicit:later": null })));

    c.add("another canister's bundle is refused", step(|s| s.signer = canister(6)).refused("WrongSigner"));
    let plain_root = step(|_| ()).set("/chain/publicKey", json!(hex::encode(Key::Ed25519(9).der())));
    c.add("a chain from a plain key is refused", plain_root.refused("WrongSigner"));
    c.add("the person's bundle from another app is refused", step(|s| s.seed = [2; 32]).refused("WrongPrincipal"));
    c.add(
        "a changed bundle is refused",
        step(|_| ()).damage("/certified/bundle/data", flip_last).refused("BadSignature"),
    );

    let origins = |signed: &str, expected: &str| {
        step(|s| (s.bundle.origin, s.options["origin"]) = (signed.into(), json!(expected)))
    };
    for (signed, expected) in [
        ("https://x.icp0.io", "https://x.ic0.app"),
        ("https://x.ic0.app", "https://x.icp.net"),
        ("https://x.raw.icp.net", "https://x.raw.icp0.io"),
        (ORIGIN, "HTTPS://App.Example:443/"),
        ("https://xn--bcher-kva.example", "https://bücher.example"),
        ("http://a.localhost:8000", "http://a.localhost:8000"),
    ] {
        c.add(&format!("{signed} is the app {expected}"), origins(signed, expected).passes());
    }
    for (signed, expected) in [
        ("https://www.app.example", ORIGIN),
        ("https://app.example:8443", ORIGIN),
        ("https://app.example/path", ORIGIN),
        ("https://x.raw.icp0.io", "https://x.icp0.io"),
        ("https://a.x.icp0.io", "https://a.x.ic0.app"),
    ] {
        c.add(&format!("{signed} is not the app {expected}"), origins(signed, expected).refused("WrongOrigin"));
    }
    for origin in ["app.example", "http://app.example", "https://me@app.example"] {
        c.add(&format!("{origin} cannot be an app's origin"), origins(ORIGIN, origin).refused("InvalidConfig"));
    }

    let at = |time: u64| step(|s| s.at(time));
    c.in_turn(
        "a bundle lasts 5 minutes",
        vec![at(NOW + 5 * MINUTE).passes(), at(NOW + 5 * MINUTE + 1).refused("TooOld")],
    );
    let early = vec![at(NOW - 2 * MINUTE).passes(), at(NOW - 2 * MINUTE - 1).refused("NotYetValid")];
    c.in_turn("the clock may be 2 minutes behind", early);
    let aged = step(|s| (s.bundle.issued_at, s.options["maxAgeMs"]) = (NOW - 60 * MINUTE, json!(3_600_000)));
    c.add("an app can allow an older bundle", aged.passes());
    let nonce = |byte: u8| step(|s| s.options["nonce"] = json!(STANDARD.encode([byte; 32])));
    c.in_turn("an expected nonce must match", vec![nonce(4).passes(), nonce(5).refused("WrongNonce")]);
}

fn forms(c: &mut Cases) {
    c.add("nothing at all is refused", step(|s| s.data = |_| None).refused("NoAttributes"));
    for (what, pointer, value) in [
        ("attributes that are a list", "/certified", json!([])),
        ("a bundle that is not base64", "/certified/bundle/data", json!("!")),
        ("an expiry that is empty", "/chain/delegations/0/delegation/expiration", json!("")),
        ("an expiry with a space", "/chain/delegations/0/delegation/expiration", json!("ffffffffffffff ")),
        ("a chain that is null", "/chain", Json::Null),
        ("a chain with no delegation", "/chain/delegations", json!([])),
        ("an expiry past 64 bits", "/chain/delegations/0/delegation/expiration", json!("10000000000000000")),
    ] {
        c.add(&format!("malformed: {what}"), step(|_| ()).set(pointer, value).refused("Malformed"));
    }
    let damaged = |change: fn(&mut Vec<u8>)| step(|_| ()).damage(BUNDLE_SIGNATURE, change).refused("Malformed");
    c.add("malformed: a signature with no CBOR tag", damaged(|bytes| drop(bytes.drain(..3))));
    c.add("malformed: a signature cut short", damaged(|bytes| bytes.truncate(200)));
    c.add("malformed: bytes after a signature", damaged(|bytes| bytes.push(0)));
    let deep = |bytes: &mut Vec<u8>| *bytes = [&b"\xd9\xd9\xf7\xa1\x64tree"[..], &b"\x83\x02\x40".repeat(300)].concat();
    c.add("malformed: a tree nested 300 deep", damaged(deep));

    fn reordered(
        bundle: &attribute_hub_types::signed::Bundle,
        change: fn(&mut Vec<(String, Value)>),
    ) -> Option<Vec<u8>> {
        let Ok(Value::Map(mut entries)) = Value::from_candid(&bundle.encode()) else { unreachable!() };
        change(&mut entries);
        Some(Value::Map(entries).to_candid())
    }
    let flag = |bundle: &attribute_hub_types::signed::Bundle| {
        reordered(bundle, |all| {
            all.push(("implicit:terms".into(), Value::map([("do_not_sell_or_share", Value::nat(2))])))
        })
    };
    c.add("malformed: a yes or no of 2", step(|s| s.data = flag).refused("Malformed"));
    let signed = |data| step(|s| s.data = data).refused("Malformed");
    c.add("malformed: a bundle that is no map", signed(|_| Some(Value::nat(1).to_candid())));
    c.add("malformed: bytes after a bundle", signed(|b| Some([b.encode(), vec![0]].concat())));
    c.add("malformed: a bundle out of order", signed(|b| reordered(b, |all| all.reverse())));
    c.add("malformed: a key twice in a bundle", signed(|b| reordered(b, |all| all.insert(0, all[0].clone()))));
    c.add("malformed: a bundle with no origin", signed(|b| reordered(b, |all| drop(all.pop()))));
    c.add("malformed: a quality of 101", step(|s| assure(s, "email", Level::Verified, 101)).refused("Malformed"));
    let nested = |depth| step(|s| s.share("x", (0..depth).fold(Value::nat(0), |inner, _| Value::Array(vec![inner]))));
    c.in_turn("values nest 16 deep", vec![nested(14).passes(), nested(15).refused("Malformed")]);
}

fn singles(c: &mut Cases) {
    let with = |change: fn(&mut Scene)| {
        step(|s| {
            s.only_singles();
            change(s);
        })
    };
    let several = with(|s| {
        s.single("is_over_18_years_old", Value::yes_no(true));
        s.single("self:name", Value::text("Z"));
    });
    let expected = json!({
        "email": { "value": EMAIL, "level": "reported" },
        "is_over_18_years_old": { "value": { "number": "1" } },
        "name": null,
        "self:name": { "value": "Z", "level": "self_asserted" },
    });
    c.add("singles give their values", several.finds(expected));
    c.add("singles need the app's leave", with(|s| s.options["allowSingles"] = json!(false)).refused("BundleRequired"));
    let stripped = step(|s| s.single("email", Value::text(EMAIL))).set("/certified/bundle", Json::Null);
    c.add("leaving the bundle out does not escape the origin check", stripped.refused("BundleRequired"));
    c.add("the person's single from another app is refused", with(|s| s.seed = [2; 32]).refused("WrongPrincipal"));
    let changed = with(|_| ()).damage("/certified/singles/email/value", flip_last);
    c.add("a changed single is refused", changed.refused("BadSignature"));
    let prolonged = with(|_| ()).set("/certified/singles/email/expiration", json!(u64::MAX.to_string()));
    let past_64_bits = with(|_| ()).set("/certified/singles/email/expiration", json!("18446744073709551616"));
    c.add("a single's expiry has 64 bits", past_64_bits.refused("Malformed"));
    c.add("a prolonged single is refused", prolonged.refused("BadSignature"));
    let (last, late) = (with(|s| s.at(NOW + 30 * MINUTE)), with(|s| s.at(NOW + 30 * MINUTE + 1)));
    c.in_turn("a single lasts until its expiry", vec![last.passes(), late.refused("AttributeExpired")]);
    c.add(
        "a single cannot be named expiration",
        with(|s| s.single("expiration", Value::text("1"))).refused("Malformed"),
    );
    c.add("a single cannot be implicit", with(|s| s.single("implicit:origin", Value::text("x"))).refused("Malformed"));
    c.add("a single is text or Candid", with(|s| s.singles[0].1 = vec![0xff]).refused("Malformed"));

    let beside = || step(|s| s.single("name", Value::text("Z")));
    let forged = beside().damage("/certified/singles/name/value", flip_last).refused("BadSignature");
    c.in_turn(
        "beside a bundle, singles are checked and add nothing",
        vec![beside().finds(json!({ "name": null })), forged],
    );
    let empty = json!({ "value": "", "expiration": "0", "signature": "" });
    let many = |count| {
        with(|_| ()).set("/certified/singles", (0..count).map(|n: u8| (n.to_string(), empty.clone())).collect())
    };
    c.in_turn("at most 100 singles are read", vec![many(100).refused("Malformed"), many(101).refused("LimitExceeded")]);
}

fn lookups(c: &mut Cases) {
    let only = |key: &str| step(|s| s.bundle.attributes = [(key.into(), Value::text(EMAIL))].into());
    c.add("a bare name finds an openid source", only(GOOGLE_EMAIL).finds(json!({ "email": { "key": GOOGLE_EMAIL } })));
    c.add("a full key finds no other source", only("email").finds(json!({ GOOGLE_EMAIL: null })));
    let own = format!("issuer:{}:email", canister(7));
    c.add("an issuer must be asked for by name", only(&own).finds(json!({ "email": null, &own: { "value": EMAIL } })));
    for (key, level) in [
        ("verified_email".to_owned(), "verified"),
        ("openid:https://accounts.google.com:verified_email".to_owned(), "verified"),
        (format!("issuer:{}:verified_email", canister(7)), "reported"),
        ("self:verified_email".to_owned(), "self_asserted"),
    ] {
        c.add(&format!("with no assurance {key} is {level}"), only(&key).finds(json!({ &key: { "level": level } })));
    }
    let agreeing = step(|s| {
        s.share(GOOGLE_EMAIL, Value::text(EMAIL));
        assure(s, GOOGLE_EMAIL, Level::Verified, 50);
    });
    let strongest = json!({ "email": { "key": GOOGLE_EMAIL, "level": "verified", "quality": 50 } });
    c.add("of sources that agree the strongest is found", agreeing.finds(strongest));
    let differing = step(|s| {
        s.share(GOOGLE_EMAIL, Value::text("other@mail.example"));
        s.options["require"] = json!(["email"]);
    });
    c.add("sources that disagree are an error", differing.refused("ConflictingValues"));
}

fn demands(c: &mut Cases) {
    let demand = |option: &str, value: Json, stated: Option<(Level, u8)>| {
        step(|s| {
            s.options[option] = value;
            stated.into_iter().for_each(|(level, quality)| assure(s, "email", level, quality));
        })
    };
    let require = |key: &str| demand("require", json!([key]), None);
    c.in_turn(
        "a required key must be there",
        vec![require("email").passes(), require("name").refused("MissingAttribute")],
    );
    let level = |least: &str, stated| demand("minLevel", json!({ "email": least, "absent": "verified" }), stated);
    let steps = vec![
        level("reported", None).passes(),
        level("verified", None).refused("BelowLevel"),
        level("verified", Some((Level::Verified, 0))).passes(),
        level("reported", Some((Level::SelfAsserted, 0))).refused("BelowLevel"),
    ];
    c.in_turn("a value must reach the demanded level", steps);
    let quality = |stated| demand("minQuality", json!({ "email": 50, "absent": 50 }), stated);
    let steps = vec![
        quality(Some((Level::Verified, 50))).passes(),
        quality(Some((Level::Verified, 49))).refused("BelowQuality"),
        quality(None).refused("BelowQuality"),
    ];
    c.in_turn("a value must reach the demanded quality", steps);
}

/// Each case has a subnet key of its own, since a verifier remembers those that it has checked.
fn certificates(c: &mut Cases) {
    let on = |subnet: Subnet| step(|s| s.network.subnet = Some(subnet));
    c.add("a subnet with sharded ranges may sign", on(Subnet { range: (HUB, HUB), ..Subnet::new(10) }).passes());
    c.add("off mainnet, a subnet with no type may sign", on(Subnet { kind: None, ..Subnet::new(14) }).passes());
    c.add("a subnet with flat ranges may sign", on(Subnet { sharded: false, ..Subnet::new(11) }).passes());
    for (name, subnet, code) in [
        ("a range above the signer", Subnet { range: (HUB + 1, 9), ..Subnet::new(12) }, "SignerOutsideSubnet"),
        (
            "a range below the signer",
            Subnet { range: (1, 4), sharded: false, ..Subnet::new(13) },
            "SignerOutsideSubnet",
        ),
        ("the type cloud_engine", Subnet { kind: Some("cloud_engine"), ..Subnet::new(15) }, "SubnetTypeRefused"),
        (
            "a wrong signature and no type",
            Subnet { signs_with: Some(9), kind: None, ..Subnet::new(16) },
            "BadSignature",
        ),
        ("a delegation of its own", Subnet { nested: true, ..Subnet::new(17) }, "Malformed"),
    ] {
        c.add(&format!("a subnet with {name} is refused"), on(subnet).refused(code));
    }
    c.add("another network's certificate is refused", step(|s| s.network.root = 2).refused("WrongRootKey"));
    c.add(
        "a tree that is not certified is refused",
        step(|s| s.certified_data = Some([0; 32])).refused("BadSignature"),
    );
    let other_tree = step(|_| ()).damage(BUNDLE_SIGNATURE, |bytes| {
        let pruned = bytes.windows(32).position(|window| window == [7; 32]).unwrap();
        bytes[pruned] = 0;
    });
    c.add("a certificate already checked does not cover another tree", other_tree.refused("BadSignature"));
    let (earlier, mut later) = (step(|_| ()).0, step(|s| s.single("name", Value::text("Z"))));
    later.0["chain"] = earlier["chain"].clone();
    c.add("a chain and its attributes may stand under two certificates", later.passes());
    let unsorted = step(|s| s.tree = |seed, all| fork(signature_tree(seed, all), labeled("a", leaf(""))));
    c.add("a tree out of order is refused", unsorted.refused("Malformed"));
    let filled = step(|s| {
        s.tree = |seed, all| labeled("sig", labeled(&sha256(seed)[..], labeled(&sha256(&all[0])[..], leaf("x"))));
        s.seed = [2; 32];
    });
    c.add("a signature's leaf must be empty", filled.refused("BadSignature"));

    // Under root 2 the delegation is forged, so it passes only if it is not looked at.
    let under = |root: u8, subnet: Subnet, time: u64| {
        step(|s| {
            (s.network.root, s.network.subnet, s.bundle.issued_at) = (root, Some(subnet), time);
            s.at(time);
        })
    };
    let steps = vec![
        under(2, Subnet::new(20), NOW).refused("WrongRootKey"),
        under(ROOT, Subnet::new(20), NOW).passes(),
        under(2, Subnet::new(20), NOW + 60 * MINUTE - 1).passes(),
        under(2, Subnet::new(21), NOW).refused("WrongRootKey"),
        under(ROOT, Subnet { signs_with: Some(9), ..Subnet::new(20) }, NOW).refused("BadSignature"),
        under(2, Subnet::new(20), NOW + 60 * MINUTE).refused("WrongRootKey"),
    ];
    c.in_turn("a subnet's key is remembered for an hour", steps);
    let engine = under(ROOT, Subnet { kind: Some("cloud_engine"), ..Subnet::new(22) }, NOW);
    let steps = vec![engine.refused("SubnetTypeRefused"), under(2, Subnet::new(22), NOW).refused("WrongRootKey")];
    c.in_turn("a refused subnet's key is not remembered", steps);
    let other_signer = step(|s| {
        (s.network.root, s.network.subnet) = (2, Some(Subnet::new(23)));
        s.hop(Key::Canister(7));
        s.hop(Key::Ed25519(3));
    });
    let steps = vec![under(ROOT, Subnet::new(23), NOW).passes(), other_signer.refused("WrongRootKey")];
    c.in_turn("a subnet's key is remembered for one signer alone", steps);
}

fn chains(c: &mut Cases) {
    for key in KINDS {
        let other_key = json!(hex::encode(Key::Ed25519(4).der()));
        let redirected = through(key).set("/chain/delegations/2/delegation/pubkey", other_key);
        let mut steps = vec![through(key).passes(), redirected.refused("BadSignature")];
        if !matches!(key, Key::Canister(_)) {
            steps.push(through(key).damage("/chain/delegations/2/signature", flip_last).refused("BadSignature"));
        }
        c.in_turn(&format!("a hop signed by {key:?} is checked"), steps);
    }
    c.add("secp256k1 with a high s is refused", through(Key::Secp256k1 { high_s: true }).refused("BadSignature"));
    c.add("an unknown kind of key is refused", through(Key::Unknown).refused("UnsupportedKey"));
    c.add("a key twice in a chain is refused", through(Key::Ed25519(1)).refused("RepeatedKey"));
    let back = step(|s| {
        s.hop(Key::Unknown).pubkey = attribute_hub_types::signed::canister_public_key(canister(HUB), &[1; 32]).into()
    });
    c.add("a chain back to its root is refused", back.refused("RepeatedKey"));
    let long = |hops: u8| step(|s| (2..=hops).for_each(|seed| _ = s.hop(Key::Ed25519(seed))));
    c.in_turn("a chain has at most 20 hops", vec![long(20).passes(), long(21).refused("LimitExceeded")]);
    let via = |hops: u64| step(|s| (0..hops).for_each(|index| _ = s.hop(Key::Canister(100 + index))));
    c.in_turn("a chain brings at most 4 certificates", vec![via(4).passes(), via(5).refused("LimitExceeded")]);
    let until = |time: u64| step(|s| s.hop(Key::Ed25519(2)).expiration = time);
    c.in_turn("every hop must be unexpired", vec![until(NOW).passes(), until(NOW - 1).refused("DelegationExpired")]);

    let me = Principal::from_slice(&[1]);
    let limited = |targets: Vec<Principal>, target: Option<Principal>| {
        step(|s| {
            s.hops[0].1.targets = Some(targets);
            s.hop(Key::Ed25519(2)).targets = Some(vec![me]);
            target.into_iter().for_each(|target| s.options["target"] = json!(target.to_text()));
        })
    };
    let steps = vec![
        limited(vec![canister(2), me], Some(me)).passes(),
        limited(vec![me], None).refused("WrongTarget"),
        limited(vec![canister(2)], Some(me)).refused("WrongTarget"),
        limited(vec![], Some(me)).refused("WrongTarget"),
    ];
    c.in_turn("every hop's targets must hold this backend", steps);
    let (most, more) = (limited(vec![me; 1000], Some(me)), limited(vec![me; 1001], Some(me)));
    c.in_turn("a hop has at most 1,000 targets", vec![most.passes(), more.refused("LimitExceeded")]);

    let permitted = |permissions: &str, allowed: bool| {
        step(|s| {
            s.hops[0].1.permissions = Some(permissions.into());
            s.hop(Key::Ed25519(2)).permissions = Some("all".into());
            s.options["allowQueriesOnly"] = json!(allowed);
        })
    };
    let steps = vec![
        permitted("all", false).passes(),
        permitted("queries", true).passes(),
        permitted("queries", false).refused("QueriesOnly"),
        permitted("", true).refused("UnknownPermissions"),
        permitted("queries", false)
            .set("/chain/delegations/0/delegation/permissions", Json::Null)
            .refused("BadSignature"),
    ];
    c.in_turn("a hop's permissions bind the whole chain", steps);
}

fn challenges(c: &mut Cases) {
    let issue = |time: u64| Nonces::new(CHALLENGE_SECRET).issue(time);
    let answer = |challenge: [u8; 32]| step(|s| s.proof = Some((challenge, Key::Ed25519(1))));
    let lacking = step(|s| (s.proof, s.options["require"]) = (Some((issue(NOW), Key::Ed25519(1))), json!(["name"])));
    let steps =
        vec![lacking.refused("MissingAttribute"), answer(issue(NOW)).passes(), answer(issue(NOW)).refused("NonceUsed")];
    c.in_turn("a challenge works once, and a refusal does not use it up", steps);
    let (last, late) = (answer(issue(NOW - 30 * MINUTE)), answer(issue(NOW - 30 * MINUTE - 1)));
    c.in_turn("a challenge lasts 30 minutes", vec![last.passes(), late.refused("NonceExpired")]);
    c.add("another server's challenge is refused", answer(Nonces::new([9; 32]).issue(NOW)).refused("WrongNonce"));
    c.add("a missing proof is refused", answer(issue(NOW)).set("/options/proof", Json::Null).refused("BadProof"));
    let swapped = answer(issue(NOW)).set("/options/proof/challenge", json!(STANDARD.encode(issue(NOW - 1))));
    c.add("a proof for another challenge is refused", swapped.refused("BadProof"));
    let by = |key: Key| {
        step(|s| {
            s.hop(Key::P256 { high_s: true });
            s.proof = Some((issue(NOW), key));
        })
    };
    let steps = vec![by(Key::Ed25519(1)).refused("BadProof"), by(Key::P256 { high_s: true }).passes()];
    c.in_turn("only the chain's last key can answer", steps);
}

fn evidence(c: &mut Cases) {
    let with = |key: &str, signer: Key, claim: Claim, change: fn(&mut Evidence)| {
        step(|s| {
            s.share(key, Value::text(EMAIL));
            change(attest(s, key, signer, claim));
        })
    };
    let claim = |name: &str| Claim::new(name, Value::text("zoe@MAIL.example")).unwrap();
    for key in [Key::Ed25519(7), Key::Secp256k1 { high_s: false }, Key::Canister(7)] {
        let stated = json!([[issuer(key).to_text(), "zoe@MAIL.example", "5", NOW.to_string()]]);
        let valid = with("email", key, claim("email").expires_at(NOW), |_| ());
        let changed = with("email", key, claim("email"), |one| flip_last(&mut one.signed.assertion));
        let stolen = with("email", key, claim("email"), |one| one.issuer = canister(8));
        let steps = vec![
            valid.finds(json!({ "email": { "value": EMAIL, "evidence": stated } })),
            changed.refused("EvidenceBadSignature"),
            stolen.refused("EvidenceWrongIssuer"),
        ];
        c.in_turn(&format!("an assertion signed by {key:?} is checked"), steps);
    }
    let service = Key::Ed25519(7);
    let steps = vec![
        with("verified_email", service, claim("email"), |_| ()).passes(),
        with(&format!("issuer:{}:mail", issuer(service)), service, claim("mail"), |_| ()).passes(),
        with("name", service, claim("email"), |_| ()).refused("EvidenceWrongName"),
    ];
    c.in_turn("an assertion must be about its attribute", steps);
    let expired = with("email", service, claim("email").expires_at(NOW - 1), |_| ());
    c.add("an expired assertion is refused", expired.refused("EvidenceExpired"));
    let padded = with("email", service, claim("email"), |one| {
        let Ok(Value::Map(mut fields)) = Value::from_candid(&one.signed.assertion) else { unreachable!() };
        fields.push(("who".into(), Value::nat(1)));
        let bytes = Value::Map(fields).to_candid();
        one.signed.signature = Key::Ed25519(7).sign(&assertion_message(&bytes), &Scene::new().network).into();
        one.signed.assertion = bytes.into();
    });
    c.add("an assertion with a further field is refused", padded.refused("Malformed"));
    let many =
        |count: u64| step(|s| (0..count).for_each(|n| _ = attest(s, "email", Key::Canister(100 + n), claim("email"))));
    c.in_turn("at most 32 certificates are checked", vec![many(31).passes(), many(32).refused("LimitExceeded")]);
}

fn assure(scene: &mut Scene, key: &str, level: Level, quality: u8) {
    scene.bundle.assurance.get_or_insert_default().insert(key.into(), Assurance { level, quality });
}

fn issuer(key: Key) -> Principal {
    match key {
        Key::Canister(index) => canister(index),
        service => Principal::self_authenticating(service.der()),
    }
}

pub fn attest<'a>(scene: &'a mut Scene, key: &str, signer: Key, claim: Claim) -> &'a mut Evidence {
    let draft = claim.draft([6; 32], 5);
    let offer = draft.signed_offer(
        Principal::anonymous(),
        ORIGIN,
        &signer.der(),
        &signer.sign(&draft.message(), &scene.network),
    );
    let list = scene.bundle.evidence.entry(key.into()).or_default();
    list.push(Evidence { issuer: issuer(signer), signed: offer.evidence.unwrap() });
    list.last_mut().unwrap()
}
