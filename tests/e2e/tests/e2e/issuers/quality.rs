use super::{Backend, with_assurance};
use attribute_hub::claims::quality::{Support, quality};
use attribute_hub_types::Source;
use hub_e2e::*;
use proptest::prelude::*;

fn support() -> impl Strategy<Value = Support> {
    (0..6u8, 0..=100u8, prop_oneof![0..2000u64, any::<u64>()]).prop_map(|(issuer, weight, age_days)| Support {
        source: Source::Issuer(Principal::from_slice(&[issuer])),
        weight,
        age_days,
    })
}

fn supports() -> impl Strategy<Value = Vec<Support>> {
    prop::collection::vec(support(), 0..6)
}

fn half_life() -> impl Strategy<Value = Option<u32>> {
    prop::option::of(prop_oneof![1..4000u32, Just(u32::MAX)])
}

proptest! {
    #[test]
    fn quality_never_rises_with_age(mut all in supports(), half_life in half_life(), days in 0..5000u64) {
        let before = quality(&all, half_life);
        all.iter_mut().for_each(|support| support.age_days = support.age_days.saturating_add(days));
        prop_assert!(quality(&all, half_life) <= before && before <= 100 && before.is_multiple_of(10));
    }

    #[test]
    fn quality_never_falls_with_a_further_issuer(mut all in supports(), further in support(), half_life in half_life()) {
        let before = quality(&all, half_life);
        all.push(further);
        prop_assert!(quality(&all, half_life) >= before);
    }

    #[test]
    fn quality_ignores_order_and_repeats((all, shuffled) in supports().prop_flat_map(|all| (Just(all.clone()), Just([all.clone(), all].concat()).prop_shuffle())), half_life in half_life()) {
        prop_assert_eq!(quality(&all, half_life), quality(&shuffled, half_life));
    }
}

#[test]
fn agreeing_claims_merge_into_one_value_that_names_no_source() {
    let world = World::new();
    let (ada, app) = (world.sign_in("ada"), with_assurance(app(APP, &["phone_number"])));
    ada.state("phone_number", Value::text("+41441234567"));
    let got = ada.agree(&app);
    assert_eq!((got.level("phone_number"), got.quality("phone_number")), (Some(Level::SelfAsserted), Some(0)));

    let issuers = [
        ("bank", 45, "+41 44 123 45 67", 40),
        ("post", 30, "0041-44-123-45-67", 70),
        ("other", 90, "+41 44 000 00 00", 70),
    ];
    for (name, weight, spelling, expected) in issuers {
        let issuer = Backend::of(&ada, name).trusted(weight, &["phone_number"]);
        issuer.vouch(&ada, "phone_number", Value::text(spelling));
        issuer.offer("phone_number", Value::text(spelling)).unwrap();
        let got = ada.revisit(&app);
        assert_eq!((got.level("phone_number"), got.quality("phone_number")), (Some(Level::Verified), Some(expected)));
        assert!(!got.holds(issuer.id) && !got.holds(issuer.id.to_text()));
    }
    for own in 0..5 {
        Backend::of(&ada, &format!("own{own}")).vouch(&ada, "phone_number", Value::text("+41441234567"));
    }
    assert_eq!(ada.revisit(&app).quality("phone_number"), Some(70));
    assert_eq!(
        ada.prompt(&app).questions[0].candidates.iter().map(|one| one.claim_ids.len()).collect::<Vec<_>>(),
        [1, 3]
    );
}

#[test]
fn an_app_can_demand_a_level_or_a_quality() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let plain = app(APP, &["name"]);
    let demanding = |min_level, min_quality| {
        plain.clone().with_each_key(|key| (key.min_level, key.min_quality) = (min_level, min_quality))
    };
    ada.agree(&plain);
    assert_eq!(ada.revisit(&demanding(Some(Level::Reported), None)).level("name"), Some(Level::Reported));
    for app in [demanding(Some(Level::Verified), None), demanding(None, Some(10))] {
        let question = asked(ada.request(&app)).questions.remove(0);
        assert_eq!((question.candidates[0].meets_demand, question.typing), (false, Typing::Impossible));
        refused!(ada.answer(&app, ada.agreeing(&app)), Cause::BelowDemand { .. });
    }
    Backend::of(&ada, "passport").trusted(80, &["name"]).vouch(&ada, "name", Value::text("ada Example"));
    assert_eq!(ada.revisit(&demanding(Some(Level::Verified), Some(80))).quality("name"), Some(80));
}

mod stand_in {
    use super::*;

    #[test]
    fn quality_halves_at_the_definitions_half_life() {
        let world = World::new();
        let (ada, app) = (world.sign_in("ada"), with_assurance(app(APP, &["address"])));
        Backend::of(&ada, "post").trusted(80, &["address"]).vouch(&ada, "address", address("1 Main St"));
        assert_eq!(ada.agree(&app).quality("address"), Some(80));
        world.wait(365 * DAY);
        assert_eq!(world.sign_in("ada").revisit(&app).quality("address"), Some(40));
    }
}
