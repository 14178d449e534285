//! Whom a proof is for.

use crate::keys::Key;
use crate::list::Cases;
use crate::scene::*;
use attribute_hub_verify::{Nonces, Proof};
use base64::{Engine, engine::general_purpose::STANDARD};
use serde_json::{Value as Json, json};

const OURS: &str = "https://api.example";
const THEIRS: &str = "https://partner.example";

pub fn add(cases: &mut Cases) {
    for group in [replays, transitions, addresses] {
        group(cases);
    }
}

fn replays(c: &mut Cases) {
    let steps = vec![
        answer(Some(THEIRS), Some(OURS)).refused("WrongAudience"),
        answer(None, Some(OURS)).refused("WrongAudience"),
        answer(Some(OURS), Some(OURS)).passes(),
        answer(Some(OURS), Some(OURS)).refused("NonceUsed"),
    ];
    c.in_turn("a proof works once, at its audience alone, and a refusal does not use it up", steps);
    let steps = vec![
        naming(answer(Some(THEIRS), Some(OURS)), json!(OURS)).refused("BadProof"),
        naming(answer(None, Some(OURS)), json!(OURS)).refused("BadProof"),
        naming(answer(Some(OURS), Some(OURS)), json!([OURS])).refused("BadProof"),
        answer(Some(OURS), Some(OURS)).set("/options/proof", Json::Null).refused("BadProof"),
        answer(Some(THEIRS), Some(OURS)).set("/options/proof/signature", json!("!")).refused("BadProof"),
    ];
    c.in_turn("a proof's audience cannot be changed or added", steps);
    let steps = vec![
        answer(Some(THEIRS), None).refused("BadProof"),
        naming(answer(Some(THEIRS), None), Json::Null).refused("BadProof"),
    ];
    c.in_turn("a proof with an audience fails at a backend that knows none", steps);

    // A backend chooses the challenge that a page signs with no audience, so it can put anything into it.
    let crafted = [&[OURS.len() as u8], OURS.as_bytes(), &challenge()].concat();
    let signature = Key::Ed25519(1).sign(&Proof::message(&crafted), &Scene::new().network);
    let smuggled = answer(None, Some(OURS)).set("/options/proof/signature", json!(STANDARD.encode(signature)));
    c.add("an audience inside a challenge makes no proof for it", naming(smuggled, json!(OURS)).refused("BadProof"));
}

fn transitions(c: &mut Cases) {
    let lenient = |signed: Option<&str>| {
        let mut step = answer(signed, Some(OURS));
        step.0["options"]["allowNoAudience"] = json!(true);
        step
    };
    let steps = vec![
        lenient(Some(THEIRS)).refused("WrongAudience"),
        naming(lenient(Some(THEIRS)), Json::Null).refused("BadProof"),
        lenient(None).passes(),
    ];
    c.in_turn("a backend can allow a proof for no audience, but none for another", steps);
    c.add("a backend that allows no audience takes its own too", lenient(Some(OURS)).passes());
}

fn addresses(c: &mut Cases) {
    let longest = format!("{OURS}/{}", "a".repeat(254 - OURS.len()));
    for (signed, configured) in [
        (OURS, " HTTPS://Api.Example:443/\n"),
        ("https://api.example/Shop/v1.0_a-b~", "https://api.example/Shop/v1.0_a-b~/"),
        ("https://x.ic0.app", "https://x.icp0.io"),
        ("http://127.0.0.1:8000", "http://127.0.0.1:8000"),
        (&longest, &longest),
    ] {
        c.add(
            &format!("{:.40} is the audience {signed:.40}", configured.trim()),
            answer(Some(signed), Some(configured)).passes(),
        );
    }
    let others = [
        "https://api.example",
        "https://api.example/shop/a",
        "https://api.example/Shop",
        "https://api.example:8443/shop",
    ];
    let steps = others.map(|signed| answer(Some(signed), Some("https://api.example/shop")).refused("WrongAudience"));
    c.in_turn("another path or port is another audience", steps.into());
    let invalid = [
        "",
        "api.example",
        "http://api.example",
        "https://me@api.example",
        "https://api.example?a",
        "https://api.example/a#b",
        "https://api.example//",
        "https://api.example/./a",
        "https://api.example/a/..",
        "https://api.example/%61",
        &format!("{longest}a"),
    ];
    let steps = invalid.map(|configured| answer(Some(OURS), Some(configured)).refused("InvalidConfig"));
    c.in_turn("an audience is a secure origin and a plain path, in 255 bytes", steps.into());
}

fn challenge() -> [u8; 32] {
    Nonces::new(CHALLENGE_SECRET).issue(NOW)
}

/// The page has `signed` our challenge for one audience, and our backend is `configured` with one.
/// The signed bytes are written out, so that the cases hold the format and not only its encoder.
fn answer(signed: Option<&str>, configured: Option<&str>) -> Step {
    let unaddressed = step(|s| {
        s.proof = Some((challenge(), Key::Ed25519(1)));
        if let Some(audience) = configured {
            s.options["audience"] = json!(audience);
        }
    });
    let Some(audience) = signed else { return unaddressed };
    let domain = &b"\x21attribute-hub-addressed-challenge"[..];
    let message = [domain, &[audience.len() as u8], audience.as_bytes(), &challenge()].concat();
    let signature = STANDARD.encode(Key::Ed25519(1).sign(&message, &Scene::new().network));
    naming(unaddressed.set("/options/proof/signature", json!(signature)), json!(audience))
}

/// Changes the audience that the proof claims, and not what was signed.
fn naming(mut step: Step, audience: Json) -> Step {
    step.0["options"]["proof"]["audience"] = audience;
    step
}
