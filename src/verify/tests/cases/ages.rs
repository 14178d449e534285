//! When a value was verified. `NOW` is 2027-01-15 at 08:00 UTC.

use crate::list::Cases;
use crate::scene::*;
use attribute_hub_verify::Value;
use serde_json::json;

const DAY: u64 = 24 * 60 * MINUTE;
const SINCE_NEW_YEAR: u64 = 14 * DAY + 8 * 60 * MINUTE;
const GOOGLE_EMAIL: &str = "openid:https://accounts.google.com:email";
const TOO_LONG_AGO: &str = "NotRecentlyVerified";

pub fn add(cases: &mut Cases) {
    for group in [demands, sources, months, forms] {
        group(cases);
    }
}

fn demands(c: &mut Cases) {
    let steps = vec![
        demanding(30 * DAY, within(30 * DAY)).passes(),
        demanding(30 * DAY, within(DAY)).passes(),
        demanding(30 * DAY, within(30 * DAY + 1)).refused(TOO_LONG_AGO),
        demanding(0, within(0)).passes(),
        demanding(u64::MAX, within(u64::MAX)).passes(),
    ];
    c.in_turn("the age that the hub found met must be no more than the demanded one", steps);
    let steps = vec![
        demanding(SINCE_NEW_YEAR, month("2027-01")).passes(),
        demanding(SINCE_NEW_YEAR - 1, month("2027-01")).refused(TOO_LONG_AGO),
        demanding(SINCE_NEW_YEAR + 31 * DAY, month("2026-12")).passes(),
        demanding(SINCE_NEW_YEAR + 31 * DAY - 1, month("2026-12")).refused(TOO_LONG_AGO),
    ];
    c.in_turn("a month counts from its first moment", steps);
    let both =
        |month: &str, within: u64| Value::map([("month", Value::text(month)), ("within_ns", Value::nat(within))]);
    let steps = vec![
        demanding(DAY, both("2027-01", DAY)).passes(),
        demanding(30 * DAY, both("2027-01", 365 * DAY)).passes(),
        demanding(DAY, both("2027-01", 2 * DAY)).refused(TOO_LONG_AGO),
    ];
    c.in_turn("either the month or the met demand can prove an age", steps);
    let later = step(|s| {
        state(s, "email", month("2027-01"));
        demand(s, "email", SINCE_NEW_YEAR);
        s.at(NOW + 5 * MINUTE);
    });
    c.add("an age is counted back from the bundle's date", later.passes());

    let steps = vec![
        step(|s| demand(s, "email", u64::MAX)).refused(TOO_LONG_AGO),
        demanding(u64::MAX, Value::Map(Vec::new())).refused(TOO_LONG_AGO),
    ];
    c.in_turn("a value with no age meets no demand for one", steps);
    let single = step(|s| {
        s.only_singles();
        demand(s, "email", u64::MAX);
    });
    c.add("a single has no age", single.refused(TOO_LONG_AGO));
    let required = step(|s| {
        demand(s, "name", DAY);
        s.options["require"] = json!(["name"]);
    });
    let steps = vec![step(|s| demand(s, "name", DAY)).passes(), required.refused("MissingAttribute")];
    c.in_turn("a demand for an age does not require the key", steps);
}

fn sources(c: &mut Cases) {
    let beside = |other: &str, value: &str, demanded: &str| {
        step(|s| {
            s.share(other, Value::text(value));
            state(s, other, within(DAY));
            demand(s, demanded, DAY);
        })
    };
    let steps = vec![
        beside(GOOGLE_EMAIL, EMAIL, "email").passes(),
        beside(GOOGLE_EMAIL, "other@mail.example", "email").refused("ConflictingValues"),
    ];
    c.in_turn("of sources that agree, any can prove the age", steps);
    let steps = vec![
        beside("name", "Zoe", "email").refused(TOO_LONG_AGO),
        beside("issuer:aaaaa-aa:email", EMAIL, "email").refused(TOO_LONG_AGO),
        beside("issuer:aaaaa-aa:email", EMAIL, "issuer:aaaaa-aa:email").passes(),
    ];
    c.in_turn("a key does not borrow the age of one that it does not find", steps);
    let unshared = step(|s| {
        state(s, GOOGLE_EMAIL, within(DAY));
        demand(s, "email", DAY);
    });
    c.add("the age of a key that is not in the bundle proves nothing", unshared.refused(TOO_LONG_AGO));
}

fn months(c: &mut Cases) {
    let shown = |age: Value| step(|s| state(s, "email", age));
    let steps = vec![
        shown(month("2026-03")).finds(json!({ "email": { "verifiedMonth": "2026-03" }, "implicit:verified": null })),
        shown(within(DAY)).finds(json!({ "email": { "verifiedMonth": null } })),
        step(|_| ()).finds(json!({ "email": { "verifiedMonth": null } })),
    ];
    c.in_turn("a value has a month where the bundle gives one", steps);
    let later = Value::map([("later", Value::nat(1)), ("within_ns", Value::nat(DAY))]);
    c.add("an age's member of a later version is skipped", demanding(DAY, later).passes());
}

fn forms(c: &mut Cases) {
    let malformed = |age: Value| step(|s| state(s, "email", age)).refused("Malformed");
    let texts = ["2026-13", "2026-00", "2026-3", "1969-12", "+2026-03", "2026-03-01", "2026-03\n"];
    c.in_turn("malformed: a month that is not YYYY-MM", texts.map(|text| malformed(month(text))).into());
    let steps = vec![
        step(|s| s.share("implicit:verified", Value::nat(1))).refused("Malformed"),
        malformed(Value::nat(1)),
        malformed(Value::map([("month", Value::nat(202_603))])),
        malformed(Value::map([("within_ns", Value::text("1"))])),
        malformed(Value::map([("within_ns", Value::Nat((u128::from(u64::MAX) + 1).into()))])),
    ];
    c.in_turn("malformed: an age of another type", steps);
}

fn month(text: &str) -> Value {
    Value::map([("month", Value::text(text))])
}

fn within(nanoseconds: u64) -> Value {
    Value::map([("within_ns", Value::nat(nanoseconds))])
}

/// Writes the entry by hand, so that the cases hold the format and not only its encoder.
fn state(scene: &mut Scene, key: &str, age: Value) {
    scene.share("implicit:verified", Value::map([(key, age)]));
}

fn demand(scene: &mut Scene, key: &str, nanoseconds: u64) {
    scene.options["verifiedWithin"][key] = json!(nanoseconds.to_string());
}

fn demanding(nanoseconds: u64, age: Value) -> Step {
    step(|s| {
        state(s, "email", age);
        demand(s, "email", nanoseconds);
    })
}
