//! Runs `cases.json`, which the TypeScript verifier runs too, and holds it equal to its generator.
//! After a change to `list.rs`, run this test with `UPDATE_CASES=1`.

mod ages;
mod audiences;
mod encodings;
mod keys;
mod list;
mod network;
mod scene;

use attribute_hub_verify::*;
use base64::{Engine, engine::general_purpose::STANDARD};
use candid::Principal;
use network::{bls_der, canister};
use proptest::prelude::*;
use scene::{CHALLENGE_SECRET, HUB, NOW, ORIGIN, ROOT};
use serde_json::{Value as Json, json};
use std::sync::LazyLock;
use std::time::Duration;

static CASES: LazyLock<Vec<Json>> = LazyLock::new(list::all);

#[test]
fn the_committed_cases_are_current() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/cases.json");
    let issuer = json!({ "canisterId": canister(HUB).to_text(), "rootKey": hex::encode(bls_der(ROOT)) });
    let (secret, lines) = (hex::encode(CHALLENGE_SECRET), CASES.iter().map(Json::to_string).collect::<Vec<_>>());
    let text = format!("{{\"issuer\":{issuer},\"secret\":\"{secret}\",\"cases\":[\n{}\n]}}\n", lines.join(",\n"));
    if std::env::var_os("UPDATE_CASES").is_some() {
        std::fs::write(path, &text).unwrap();
    }
    assert!(std::fs::read_to_string(path).unwrap() == text, "run this test with UPDATE_CASES=1");
}

#[test]
fn every_case_gets_its_verdict() {
    for case in CASES.iter() {
        let (name, steps) = (&case["name"], case["steps"].as_array().unwrap());
        let (verifier, challenges) = (verifier(steps[0]["options"]["origin"].as_str().unwrap()), challenges());
        for (index, step) in steps.iter().enumerate() {
            let outcome = verifier.as_ref().map_err(Error::clone).and_then(|verifier| run(verifier, &challenges, step));
            assert_eq!(outcome.as_ref().err().map(Error::code), step["error"].as_str(), "{name}, step {index}");
            let Ok(attributes) = outcome else { continue };
            for (key, expected) in step["finds"].as_object().unwrap() {
                let found = attributes.get(key).unwrap().map_or(Json::Null, describe);
                assert_eq!(found.is_null(), expected.is_null(), "{name}: {key}");
                for (field, value) in expected.as_object().into_iter().flatten() {
                    assert_eq!(&found[field], value, "{name}: {field} of {key}");
                }
            }
            if let Some(terms) = step.get("terms") {
                assert_eq!(&json!([attributes.terms().do_not_sell_or_share, attributes.terms().retention_days]), terms);
            }
        }
    }
}

#[test]
fn attributes_as_an_argument_are_bound_to_the_principal() {
    let (chain, certified) = presented(&scene::step(|_| ()).0);
    let (verifier, user_key) = (verifier(ORIGIN).unwrap(), &chain.public_key[..]);
    let verify = |principal, user_key| {
        verifier.verify(Subject::Principal { principal, user_key }, &certified, NonceRule::Any, &Options::new(), NOW)
    };
    let user = Principal::self_authenticating(user_key);
    let attributes = verify(user, user_key).unwrap();
    assert_eq!((attributes.principal(), attributes.origin(), attributes.issued_at()), (user, Some(ORIGIN), NOW));
    assert_eq!(attributes.verified_email().unwrap_err().code(), "MissingAttribute");
    assert_eq!(verify(Principal::anonymous(), user_key).unwrap_err(), Error::WrongPrincipal);
    let other = keys::Key::Canister(7).der();
    assert_eq!(verify(Principal::self_authenticating(&other), &other).unwrap_err().code(), "WrongSigner");
}

#[test]
fn a_bundles_nonce_works_once_and_a_refusal_does_not_use_it_up() {
    let (nonces, verifier) = (challenges(), verifier(ORIGIN).unwrap());
    let (chain, certified) = presented(&scene::step(|s| s.bundle.nonce = nonces.issue(NOW).to_vec()).0);
    let verify = |options: Options| {
        let outcome = verifier.verify(Subject::Chain(&chain), &certified, NonceRule::IssuedBy(&nonces), &options, NOW);
        outcome.err().map(|error| error.code())
    };
    assert_eq!(verify(Options::new().require("name")), Some("MissingAttribute"));
    assert_eq!(verify(Options::new()), None);
    assert_eq!(verify(Options::new()), Some("NonceUsed"));
}

#[test]
fn a_notice_meets_no_demand_for_an_age() {
    let options = Options::new().verified_within("email", Duration::MAX);
    assert!(!options.admits("email", Level::Verified));
    assert!(!options.admits("openid:https://accounts.google.com:email", Level::Verified));
    assert!(options.admits("name", Level::SelfAsserted));
}

#[test]
fn a_demanded_age_past_64_bits_does_not_wrap_around() {
    let ages = Value::map([("email", Value::map([("within_ns", Value::nat(u64::MAX))]))]);
    let (chain, certified) = presented(&scene::step(|s| s.share("implicit:verified", ages)).0);
    let options = Options::new().verified_within("email", Duration::from_nanos(u64::MAX) + Duration::from_nanos(1));
    verifier(ORIGIN).unwrap().verify(Subject::Chain(&chain), &certified, NonceRule::Any, &options, NOW).unwrap();
}

#[test]
fn oversized_or_repeated_input_is_refused() {
    let (chain, valid) = presented(&scene::step(|s| s.single("name", Value::text("Z"))).0);
    let verifier = verifier(ORIGIN).unwrap();
    let code = |change: &dyn Fn(&mut SignedBundle, &mut Vec<SignedSingle>)| {
        let mut certified = valid.clone();
        change(certified.bundle.as_mut().unwrap(), &mut certified.singles);
        verifier.verify(Subject::Chain(&chain), &certified, NonceRule::Any, &Options::new(), NOW).unwrap_err().code()
    };
    assert_eq!(code(&|bundle, _| bundle.data.resize(1 << 20, 0)), "BadSignature");
    assert_eq!(code(&|bundle, _| bundle.data.resize((1 << 20) + 1, 0)), "LimitExceeded");
    assert_eq!(code(&|bundle, _| bundle.signature.resize(64 << 10, 0)), "Malformed");
    assert_eq!(code(&|bundle, _| bundle.signature.resize((64 << 10) + 1, 0)), "LimitExceeded");
    let mut long = chain.clone();
    long.delegations[0].signature.resize((64 << 10) + 1, 0);
    let outcome = verifier.verify(Subject::Chain(&long), &valid, NonceRule::Any, &Options::new(), NOW);
    assert_eq!(outcome.unwrap_err().code(), "LimitExceeded");
    assert_eq!(code(&|_, singles| singles.push(singles[0].clone())), "Malformed");
    assert_eq!(Verifier::with_root_key(canister(HUB), ORIGIN, &[0; 133]).unwrap_err().code(), "InvalidConfig");
}

static ON_A_SUBNET: LazyLock<(DelegationChain, CertifiedAttributes)> =
    LazyLock::new(|| presented(&scene::step(|s| s.network.subnet = Some(network::Subnet::new(2))).0));

fn verify_changed(change: impl FnOnce(&mut SignedBundle)) -> Result<Attributes, Error> {
    let (chain, mut certified) = ON_A_SUBNET.clone();
    change(certified.bundle.as_mut().unwrap());
    let (principal, user_key) = (Principal::self_authenticating(&chain.public_key), &chain.public_key[..]);
    verifier(ORIGIN)?.verify(
        Subject::Principal { principal, user_key },
        &certified,
        NonceRule::Any,
        &Options::new(),
        NOW,
    )
}

proptest! {
    #![proptest_config(ProptestConfig { failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn no_changed_bit_of_a_signature_or_certificate_passes(at: prop::sample::Index, bit in 0..8u8) {
        let outcome = verify_changed(|bundle| *at.get_mut(&mut bundle.signature[..]) ^= 1 << bit);
        // The one change that means nothing: CBOR text for CBOR bytes, or the reverse.
        let changed = ON_A_SUBNET.1.bundle.as_ref().map(|bundle| *at.get(&bundle.signature[..])).unwrap();
        prop_assert!(outcome.is_err() || (bit == 5 && matches!(changed >> 5, 2 | 3)));
    }

    #[test]
    fn random_bytes_in_a_signature_never_panic(at: prop::sample::Index, bytes in prop::collection::vec(any::<u8>(), 9..40)) {
        let outcome = verify_changed(|bundle| {
            let at = at.index(bundle.signature.len());
            bundle.signature.splice(at..at, bytes);
        });
        prop_assert!(outcome.is_err());
    }

    #[test]
    fn a_damaged_bundle_is_refused_or_read_consistently(edits in prop::collection::vec(any::<(prop::sample::Index, u8)>(), 1..4)) {
        use attribute_hub_types::signed::Bundle;
        let mut data = ON_A_SUBNET.1.bundle.clone().unwrap().data;
        edits.iter().for_each(|(at, byte)| *at.get_mut(&mut data[54..]) = *byte);
        if let Ok(bundle) = Bundle::decode(&data) {
            prop_assert_eq!(Bundle::decode(&bundle.encode()), Ok(bundle));
        }
    }
}

fn verifier(origin: &str) -> Result<Verifier, Error> {
    static ROOT_KEY: LazyLock<Vec<u8>> = LazyLock::new(|| bls_der(ROOT));
    Verifier::with_root_key(canister(HUB), origin, &ROOT_KEY)
}

fn challenges() -> Nonces {
    Nonces::new(CHALLENGE_SECRET)
}

fn presented(step: &Json) -> (DelegationChain, CertifiedAttributes) {
    (DelegationChain::from_json(&step["chain"]).unwrap(), CertifiedAttributes::from_json(&step["certified"]).unwrap())
}

fn run(verifier: &Verifier, challenges: &Nonces, step: &Json) -> Result<Attributes, Error> {
    let given = &step["options"];
    let chain = &DelegationChain::from_json(&step["chain"])?;
    let certified = CertifiedAttributes::from_json(&step["certified"])?;
    let proof = given.get("challenges").map(|_| Proof::from_json(&given["proof"])).transpose()?;
    let audience = given["audience"].as_str().map(str::parse::<Audience>).transpose()?;
    let addressed = audience.as_ref().map(|_| AddressedProof::from_json(&given["proof"])).transpose()?;
    let subject = match (addressed.as_ref().zip(audience.as_ref()), &proof) {
        (Some((proof, audience)), _) => Subject::Addressed { chain, proof, challenges, audience },
        (None, Some(proof)) => Subject::Holder { chain, proof, challenges },
        (None, None) => Subject::Chain(chain),
    };
    let nonce = given["nonce"].as_str().map(|text| STANDARD.decode(text).unwrap());
    let rule = nonce.as_deref().map_or(NonceRule::Any, NonceRule::Exactly);
    verifier.verify(subject, &certified, rule, &options(given), given["now"].as_str().unwrap().parse().unwrap())
}

fn options(given: &Json) -> Options {
    given.as_object().unwrap().iter().fold(Options::new(), |options, (name, value)| {
        let by_key = value.as_object().into_iter().flatten();
        match name.as_str() {
            "require" => value.as_array().unwrap().iter().fold(options, |all, key| all.require(key.as_str().unwrap())),
            "minLevel" => {
                by_key.fold(options, |all, (key, to)| all.min_level(key, Level::parse(to.as_str().unwrap()).unwrap()))
            }
            "minQuality" => by_key.fold(options, |all, (key, to)| all.min_quality(key, to.as_u64().unwrap() as u8)),
            "verifiedWithin" => by_key.fold(options, |all, (key, age)| {
                all.verified_within(key, Duration::from_nanos(age.as_str().unwrap().parse().unwrap()))
            }),
            "allowNoAudience" if value == true => options.allow_no_audience(),
            "maxAgeMs" => options.max_age(Duration::from_millis(value.as_u64().unwrap())),
            "target" => options.target(value.as_str().unwrap().parse().unwrap()),
            "allowSingles" if value == true => options.allow_singles(),
            "allowQueriesOnly" if value == true => options.allow_queries_only(),
            _ => options,
        }
    })
}

fn describe(found: &Attribute) -> Json {
    let evidence = found.evidence.as_ref().unwrap().iter().map(|one| {
        let expiry = one.expires_at.map(|time| time.to_string());
        json!([one.issuer.to_text(), value(&one.value), one.issued_at.to_string(), expiry])
    });
    json!({
        "key": found.key,
        "value": value(&found.value),
        "level": found.level.as_str(),
        "quality": found.quality,
        "verifiedMonth": found.verified_month.map(|month| month.to_string()),
        "evidence": evidence.collect::<Vec<_>>(),
    })
}

fn value(of: &Value) -> Json {
    match of {
        Value::Text(text) => json!(text),
        Value::Nat(number) => json!({ "number": number.0.to_string() }),
        Value::Int(number) => json!({ "number": number.0.to_string() }),
        Value::Blob(bytes) => json!({ "bytes": hex::encode(bytes) }),
        Value::Array(items) => items.iter().map(value).collect(),
        Value::Map(entries) => entries.iter().map(|(key, one)| (key.clone(), value(one))).collect(),
    }
}
