use attribute_hub_types::{Value, api::Terms, signed::*};
use proptest::prelude::*;

const SECOND: u64 = 1_000_000_000;
const DAY: u64 = 86_400 * SECOND;
const MARCH_2024: u64 = 1_709_251_200 * SECOND;

fn bundle() -> Bundle {
    Bundle {
        nonce: vec![4; 32],
        origin: "https://app.example".into(),
        issued_at: MARCH_2024,
        attributes: [("email".into(), Value::text("zoe@mail.example")), ("name".into(), Value::text("Zoe"))].into(),
        assurance: None,
        evidence: [].into(),
        terms: Terms::default(),
    }
}

fn entry(data: &[u8]) -> Option<Value> {
    Value::from_candid(data).unwrap().get("implicit:verified").cloned()
}

#[test]
fn a_bundle_with_no_ages_has_no_entry_for_them() {
    let data = bundle().encode_with_ages(&Ages::new());
    assert_eq!(entry(&data), None);
    assert_eq!(Bundle::decode_with_ages(&data), Ok((bundle(), Ages::new())));
}

#[test]
fn an_age_holds_the_month_and_the_demand_and_nothing_finer() {
    let age = Age { month: Some(Month::of(MARCH_2024 + 17 * DAY + 5)), within: Some(DAY) };
    let expected = Value::map([("month", Value::text("2024-03")), ("within_ns", Value::nat(DAY))]);
    let data = bundle().encode_with_ages(&[("email".into(), age)].into());
    assert_eq!(entry(&data), Some(Value::map([("email", expected)])));
}

#[test]
fn a_month_turns_at_midnight_utc() {
    let months = [0, MARCH_2024 - 1, MARCH_2024, u64::MAX].map(|time| Month::of(time).to_string());
    assert_eq!(months, ["1970-01", "2024-02", "2024-03", "2554-07"]);
    assert_eq!(Month::parse("2024-02").unwrap().starts_at(), MARCH_2024 - 29 * DAY);
    assert_eq!(Month::parse("9999-12").unwrap().starts_at(), u64::MAX);
}

#[test]
fn a_month_has_one_spelling() {
    for text in ["", "2024", "2024-3", "2024-00", "2024-13", "1969-12", "10000-01", "+2024-03", "2024-03-01"] {
        assert_eq!(Month::parse(text), None, "{text}");
    }
}

#[test]
fn an_age_of_another_type_is_refused() {
    for age in [Value::nat(1), Value::map([("month", Value::nat(3))]), Value::map([("within_ns", Value::text("1"))])] {
        let mut bundle = bundle();
        bundle.attributes.insert("implicit:verified".into(), Value::map([("email", age)]));
        assert!(Bundle::decode_with_ages(&bundle.encode()).is_err());
    }
}

proptest! {
    #[test]
    fn ages_are_read_as_they_were_written_and_change_nothing_else(verified_at: Option<u64>, within: Option<u64>) {
        let ages = Ages::from([("email".into(), Age { month: verified_at.map(Month::of), within })]);
        let data = bundle().encode_with_ages(&ages);
        prop_assert_eq!(Bundle::decode_with_ages(&data), Ok((bundle(), ages)));
        prop_assert_eq!(Bundle::decode(&data), Ok(bundle()));
    }

    #[test]
    fn a_month_never_proves_less_than_the_true_age(verified_at in 0..2 * MARCH_2024, passed in 1..500 * DAY) {
        let (age, issued_at) = (Age { month: Some(Month::of(verified_at)), within: None }, verified_at + passed);
        prop_assert!(!age.proves_within(passed - 1, issued_at));
        prop_assert!(age.proves_within(passed + 31 * DAY, issued_at));
    }
}
