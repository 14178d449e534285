use attribute_hub::{flows::hub::Hub, registry::normalise};
use hub_e2e::*;

fn define(name: &str, shape: Shape) -> Definition {
    Definition {
        name: name.into(),
        label: "A label".into(),
        shape: Some(shape),
        self_assertable: true,
        half_life_days: None,
    }
}

fn field(name: &str, required: bool) -> Field {
    Field { name: name.into(), label: "A field".into(), required }
}

/// Each of `spellings` gives `normal`, and each of `refusals` is refused with that word in the cause.
fn check(name: &str, normal: Value, spellings: &[&str], refusals: &[(&str, &str)]) {
    let mut hub = Hub::open(Default::default(), Principal::anonymous(), 0).unwrap();
    hub.context.registry.definitions.set(&mut hub.context.store, define("height", Shape::Number)).unwrap();
    let read = |value: &Value| normalise::value(&hub.context.registry.definitions, name, value);
    for spelling in spellings.iter().map(|text| Value::text(*text)).chain([normal.clone()]) {
        assert_eq!(read(&spelling).as_ref(), Ok(&normal), "{spelling:?}");
    }
    for (text, word) in refusals {
        refused!(read(&Value::text(*text)), Cause::InvalidValue { reason, .. } if reason.contains(word));
    }
    refused!(read(&Value::blob([1])), Cause::InvalidValue { .. });
}

#[test]
fn spellings_of_one_date_count_as_one() {
    let spellings = [
        "1990/3/24",
        "19900324",
        "24.3.1990",
        "24. 03. 1990",
        "3/24/1990",
        "24 March 1990",
        "Mar 24th, 1990",
        "24th of march 1990",
        "24-Mar-1990",
        "1990-03-24T00:00:00Z",
    ];
    let refusals = [
        ("03/04/1990", "either way"),
        ("3.4.1990", "either way"),
        ("24/3/90", "four-digit"),
        ("1990", "four-digit"),
        ("1990-02-30", "no such day"),
        ("13/13/1990", "no such day"),
        ("1990-03-24T23:00:00Z", "four-digit"),
        ("１２３４５６７８", "four-digit"),
        ("éééé", "four-digit"),
        ("aaaéaaa", "four-digit"),
        ("1990-+3-24", "four-digit"),
    ];
    check("birthdate", Value::text("1990-03-24"), &spellings, &refusals);
    check("birthdate", Value::text("1990-04-04"), &["4/4/1990"], &[]);
}

#[test]
fn spellings_of_one_phone_number_count_as_one() {
    let spellings = [
        "+41 44 123 45 67",
        "0041 44 123-45-67",
        "+41 (0)44 123 45 67",
        "(+41) 44.123.4567",
        "tel:+41-44-1234567",
        "+41\u{a0}44\u{2011}1234567",
    ];
    let refusals = [
        ("044 123 45 67", "any country"),
        ("+41 44", "digits"),
        ("+41 44 123 45 67 x2", "extension"),
        ("+041441234567", "digits"),
    ];
    check("phone_number", Value::text("+41441234567"), &spellings, &refusals);
}

#[test]
fn spellings_of_one_email_domain_count_as_one() {
    let spellings = [
        " Ada@BÜCHER.example ",
        "Ada@bücher.example.",
        "mailto:Ada@xn--bcher-kva.example",
        "Ada L <Ada@Bücher.Example>",
    ];
    let refusals = [
        ("ada", "no @"),
        ("@example.org", "before"),
        ("a da@example.org", "before"),
        ("a,da@example.org", "before"),
        (&format!("{}@example.org", "a".repeat(65)), "before"),
        (&format!("ada@{}org", "example.".repeat(31)), "after"),
        ("ada@example.org,", "after"),
        ("ada@example", "after"),
        ("ada@a@example.org", "after"),
        ("ada@example.org, bo@example.org", "after"),
        ("ada@example.org\r\nBcc: x", "after"),
        ("ada@127.0.0.1", "after"),
        ("ada@a..example", "after"),
    ];
    check("email", Value::text("Ada@xn--bcher-kva.example"), &spellings, &refusals);
}

#[test]
fn numbers_texts_and_answers_are_normalised() {
    check(
        "height",
        Value::nat(1200),
        &[" 1200 ", "+1200", "1 200", "1'200"],
        &[("1,200", "thousands"), ("1.200", "thousands"), ("12 cm", "whole"), ("9007199254740992", "whole")],
    );
    check("height", Value::Int((-3).into()), &["-3", "−3"], &[]);
    check("is_over_18_years_old", Value::yes_no(false), &["No", " false", "0"], &[("2", "yes"), ("maybe", "yes")]);
    check(
        "name",
        Value::text("<b>Zoë</b> 李"),
        &[" <b>Zoë</b>\t 李\r\n"],
        &[(" ", "empty"), ("a\u{7}", "control"), ("a\u{202e}b", "control")],
    );
}

#[test]
fn an_admin_defines_a_structure_that_people_can_then_fill_in() {
    let world = World::new();
    let ada = world.sign_in("ada");
    let state = |fields: &[(&str, &str)]| {
        let value = Value::Map(fields.iter().map(|(name, text)| (name.to_string(), Value::text(*text))).collect());
        ada.set_claim(SetClaim { id: None, name: "employer".into(), value })
    };
    refused!(state(&[("company", "Acme")]), Cause::NotFound { .. });
    let employer = define(
        "employer",
        Shape::Structure(vec![field("company", true), field("branch", false), field("role", false)]),
    );
    world.admin().set_definition(employer.clone()).unwrap();
    world.upgrade();
    let expected = Value::map([("company", Value::text("Acme")), ("role", Value::text("Cook"))]);
    assert_eq!(state(&[("role", "Cook"), ("branch", " "), ("company", " Acme ")]).unwrap().value, expected);
    refused!(state(&[("role", "Cook")]), Cause::InvalidValue { reason, .. } if reason.contains("`company` is missing"));
    refused!(state(&[("company", "Acme"), ("salary", "1")]), Cause::InvalidValue { .. });

    assert_eq!(ada.state("address", address(" Flat 2, \n\n1 Main St, ,")).value, address("Flat 2, 1 Main St"));
    let blank = Value::map([("locality", Value::text(" "))]);
    refused!(ada.set_claim(SetClaim { id: None, name: "address".into(), value: blank }), Cause::InvalidValue { .. });

    let app = app(APP, &["employer"]);
    assert_eq!(ada.agree(&app).bundle.attributes["employer"], expected);
    world.admin().set_definition(Definition { self_assertable: false, ..employer }).unwrap();
    assert_eq!(asked(ada.request(&app)).questions[0].candidates, []);
    world.admin().remove_definition(RemoveDefinition { name: "employer".into() }).unwrap();
    assert!(ada.revisit(&app).keys().is_empty());
    ada.take_back(APP, "employer");
}

#[test]
fn a_definition_or_an_issuer_that_would_break_a_rule_is_refused() {
    let world = World::new();
    let admin = world.admin();
    for name in ["a:b", "implicit:nonce", "expiration"] {
        refused!(admin.set_definition(define(name, Shape::Text)), Cause::InvalidKey { .. });
        let with_field = define("new", Shape::Structure(vec![field(name, false)]));
        refused!(admin.set_definition(with_field), Cause::InvalidKey { .. });
    }
    let invalid = [
        ("self_assertable", define("email", Shape::Email)),
        ("self_assertable", define("verified_email", Shape::Email)),
        ("self_assertable", define("is_over_21_years_old", Shape::YesNo)),
        ("shape", define("birthdate", Shape::Text)),
        ("shape", define("new", Shape::Structure(Vec::new()))),
        ("shape", define("new", Shape::Structure(vec![field("a", true), field("a", false)]))),
        ("shape", Definition { shape: None, ..define("new", Shape::Text) }),
        ("half_life_days", Definition { half_life_days: Some(0), ..define("new", Shape::Text) }),
    ];
    for (name, definition) in invalid {
        refused!(admin.set_definition(definition), Cause::InvalidArgument { field, .. } if field == name);
    }
    admin.set_definition(Definition { self_assertable: false, ..define("email", Shape::Email) }).unwrap();
    let mailer = Some(Change::Set(Mailer { id: Principal::anonymous(), url: "https://mail.example".into() }));
    refused!(
        admin.update_settings(SettingsChange { mailer, ..SettingsChange::default() }),
        Cause::InvalidArgument { .. }
    );
    refused!(admin.remove_definition(RemoveDefinition { name: "email".into() }), Cause::InvalidArgument { .. });

    let issuer =
        Issuer { id: world.stranger().principal(), label: "Post".into(), weight: 50, names: vec!["address".into()] };
    for bad in [
        Issuer { weight: 0, ..issuer.clone() },
        Issuer { weight: 101, ..issuer.clone() },
        Issuer { id: Principal::anonymous(), ..issuer.clone() },
    ] {
        refused!(admin.set_issuer(bad), Cause::InvalidArgument { .. });
    }
    refused!(admin.set_issuer(Issuer { names: vec!["a:b".into()], ..issuer }), Cause::InvalidKey { .. });
}

#[test]
fn a_reserved_name_is_refused_wherever_a_name_is_given() {
    let world = World::new();
    let (ada, name) = (world.sign_in("ada"), || "implicit:nonce".to_owned());
    let defaults = vec![PersonaDefault { name: name(), claim_id: 1 }];
    refused!(
        ada.set_persona(SetPersona { id: None, name: "Work".into(), icon: String::new(), defaults }),
        Cause::InvalidKey { .. }
    );
    refused!(ada.set_claim(SetClaim { id: None, name: name(), value: Value::nat(1) }), Cause::InvalidKey { .. });
    refused!(ada.withdraw_claim(WithdrawClaim { user: ada.principal(), name: name() }), Cause::InvalidKey { .. });
    assert_eq!(attribute_hub_verify::Claim::new(&name(), Value::nat(1)).unwrap_err().code(), "InvalidClaim");
}
