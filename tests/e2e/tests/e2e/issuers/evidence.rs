use super::Backend;
use crate::core::signing::verified;
use attribute_hub_types::signed::{Assertion, assertion_message};
use hub_e2e::*;

fn assertion(world: &World, name: &str, value: Value) -> Assertion {
    Assertion { id: [5; 32], name: name.into(), value, issued_at: world.now(), expires_at: None }
}

fn sign(signer: &Caller, assertion: &Assertion) -> SignedAssertion {
    let bytes = assertion.encode();
    let signature = signer.identity.sign_arbitrary(&assertion_message(&bytes)).unwrap().signature.unwrap();
    SignedAssertion { assertion: bytes.into(), public_key: signer.public_key().into(), signature: signature.into() }
}

pub fn signed_offer(issuer: &Backend, name: &str, value: Value) -> Offer {
    let evidence = Some(sign(&issuer.caller, &assertion(issuer.caller.world, name, value.clone())));
    Offer { evidence, ..offer(&issuer.origin, issuer.user, name, value) }
}

pub fn vouching<'w>(ada: &User<'w>, issuer: &str, name: &str, value: Value) -> Backend<'w> {
    let issuer = Backend::of(ada, issuer).trusted(40, &[name]);
    issuer.caller.offer_claim(signed_offer(&issuer, name, value)).unwrap();
    ada.switch(issuer.id, name, true);
    issuer
}

fn wanting_evidence(key: &str) -> AppRequest {
    app(APP, &[key]).with_attributes(|attributes| attributes.evidence = Some(true))
}

fn showing(ada: &User, app: &AppRequest, issuers: &[Principal]) -> Got {
    let mut consent = ada.agreeing(app);
    consent.decisions[0].evidence = Some(issuers.to_vec());
    ada.consent(app, consent)
}

#[test]
fn evidence_needs_a_consent_of_its_own_and_without_it_no_byte_names_an_issuer() {
    let world = World::new();
    let (ada, wanting) = (world.sign_in("ada"), wanting_evidence("address"));
    let post = vouching(&ada, "post", "address", address("1 Main St"));
    let plain = ada.agree(&app(APP, &["address"]));
    assert_eq!(asked(ada.request(&wanting)).questions[0].candidates[0].evidence[0].issuer, post.id);
    let (declined, remembered) = (ada.agree(&wanting), ada.revisit(&wanting));
    showing(&ada, &wanting, &[post.id]);
    for got in [plain, declined, remembered, ada.revisit(&app(APP, &["address"]))] {
        assert_eq!(got.keys(), ["address"]);
        for trace in [
            post.id.as_slice(),
            post.id.to_text().as_bytes(),
            &post.caller.public_key(),
            b"post.example",
            b"trusted issuer",
            post.user.as_slice(),
        ] {
            assert!(!got.holds(trace));
        }
    }
}

#[test]
fn with_consent_the_app_can_check_each_assertion_that_the_person_saw() {
    let world = World::new();
    let (ada, app) = (world.sign_in("ada"), wanting_evidence("phone_number"));
    let spelt = Value::text("+41 44 123 45 67");
    let (post, bank) =
        (vouching(&ada, "post", "phone_number", spelt.clone()), vouching(&ada, "bank", "phone_number", spelt.clone()));
    let clinic = world.named("clinic").principal();
    showing(&ada, &app, &[post.id, clinic]);
    vouching(&ada, "clinic", "phone_number", spelt.clone());

    let got = ada.revisit(&app);
    let attributes = verified(&world, &got).unwrap();
    let evidence = attributes.get("phone_number").unwrap().unwrap().evidence.as_ref().unwrap();
    assert_eq!(evidence.iter().map(|one| (one.issuer, &one.value)).collect::<Vec<_>>(), [(post.id, &spelt)]);
    assert!(!got.holds(bank.id) && !got.holds(clinic) && !got.holds(post.user) && !got.holds(post.user.to_text()));
}

#[test]
fn an_assertion_whose_signature_is_wrong_fails_at_the_app() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let post = vouching(&ada, "post", "address", address("1 Main St"));
    let mut tampered = signed_offer(&post, "address", address("1 Main St"));
    tampered.evidence.as_mut().unwrap().signature[0] ^= 1;
    post.caller.offer_claim(tampered).unwrap();
    assert!(
        verified(&world, &showing(&ada, &wanting_evidence("address"), &[post.id]))
            .unwrap_err()
            .code()
            .contains("Evidence")
    );
}

#[test]
fn the_hub_takes_only_an_assertion_that_is_the_callers_and_says_what_the_offer_says() {
    let world = World::new();
    let post = Backend::of(&world.sign_in("ada"), "post");
    let good = assertion(&world, "name", Value::text("Ada"));
    let mut id = [0; 32];
    id[..29].copy_from_slice(post.user.as_slice());
    let bad = [
        sign(&world.stranger(), &good),
        sign(&post.caller, &Assertion { name: "nickname".into(), ..good.clone() }),
        sign(&post.caller, &Assertion { value: Value::text("Eve"), ..good.clone() }),
        sign(&post.caller, &Assertion { expires_at: Some(u64::MAX), ..good.clone() }),
        sign(&post.caller, &Assertion { issued_at: world.now() + HOUR, ..good.clone() }),
        sign(&post.caller, &Assertion { id, ..good.clone() }),
        SignedAssertion { assertion: vec![1, 2, 3].into(), ..sign(&post.caller, &good) },
    ];
    let attempt = |signed| {
        post.caller
            .offer_claim(Offer { evidence: Some(signed), ..offer(&post.origin, post.user, "name", good.value.clone()) })
    };
    for signed in bad {
        refused!(attempt(signed), Cause::InvalidArgument { field, .. } if field == "evidence");
    }
    attempt(sign(&post.caller, &good)).unwrap();
}

#[test]
fn a_derived_predicate_carries_no_evidence_because_that_would_show_the_birthdate() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let passport = vouching(&ada, "passport", "birthdate", Value::text("1950-01-31"));
    let got = showing(&ada, &wanting_evidence("is_over_18_years_old"), &[passport.id]);
    assert!(got.keys().len() == 1 && got.bundle.evidence.is_empty() && !got.holds("1950"));
}
