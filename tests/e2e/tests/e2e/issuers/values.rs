use attribute_hub::{flows::hub::Hub, registry::normalise};
use hub_e2e::*;

/// 15 January 2027, 08:00 UTC.
const TODAY: u64 = 1_800_000_000 * SECOND;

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
    let read = |value: &Value| normalise::value(&hub.context.registry.definitions, name, value, TODAY);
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
        ("１２３４５６７８", "no such day"),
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

/// `text` with its digits in each script that has ten, by the code point of its zero.
fn in_other_digits(text: &str) -> Vec<String> {
    let zeros = [0x660, 0x6f0, 0x7c0, 0x966, 0x9e6, 0xbe6, 0xe50, 0x1040, 0x17e0, 0xff10, 0x1d7ce, 0x1d7f6, 0x1e950];
    let shift = |zero: u32, c: char| c.to_digit(10).and_then(|digit| char::from_u32(zero + digit)).unwrap_or(c);
    zeros.iter().map(|zero| text.chars().map(|c| shift(*zero, c)).collect()).collect()
}

/// `text` with each invisible mark around it and in it.
fn with_marks(text: &str, marks: &str) -> Vec<String> {
    let (head, tail) = text.split_at(2);
    marks.chars().map(|mark| format!("{mark}{head}{mark}{tail}{mark}")).collect()
}

const LAYOUT_MARKS: &str = "\u{ad}\u{61c}\u{200b}\u{200e}\u{200f}\u{202a}\u{202b}\u{202c}\u{202d}\u{2060}\u{2066}\u{2067}\u{2068}\u{2069}\u{feff}";
const OTHER_INVISIBLES: &str = "\u{34f}\u{180e}\u{200c}\u{200d}\u{3164}\u{fe0f}\u{e0020}";

fn check_all(name: &str, normal: Value, spellings: &[String]) {
    check(name, normal, &spellings.iter().map(String::as_str).collect::<Vec<_>>(), &[]);
}

#[test]
fn digits_are_read_in_every_script_and_through_every_invisible_mark() {
    let figures = [
        ("phone_number", "+41 98 765 43 20", Value::text("+41987654320")),
        ("birthdate", "1987-06-25", Value::text("1987-06-25")),
        ("height", "1234567890", Value::nat(1_234_567_890)),
    ];
    for (name, typed, normal) in figures {
        check_all(name, normal.clone(), &in_other_digits(typed));
        check_all(name, normal.clone(), &with_marks(typed, LAYOUT_MARKS));
        check_all(name, normal.clone(), &with_marks(typed, OTHER_INVISIBLES));
        check(name, normal, &[], &[(&format!("\u{202e}{typed}"), "control")]);
    }
    check_all("is_over_18_years_old", Value::yes_no(true), &in_other_digits("1"));
    check("height", Value::nat(12), &[], &[("1²", "whole"), ("١٬٢٠٠", "thousands")]);
}

#[test]
fn a_name_loses_its_layout_marks_and_keeps_what_it_is_spelt_with() {
    check_all("name", Value::text("Pat Doe"), &with_marks("Pat Doe", LAYOUT_MARKS));
    for mark in LAYOUT_MARKS.chars().chain(OTHER_INVISIBLES.chars()) {
        check("name", Value::text("Pat"), &[], &[(&mark.to_string(), "empty"), (&format!("{mark} {mark}"), "empty")]);
    }
    for spelt_with_joiners in ["علی\u{200c}رضا", "ශ්\u{200d}රී", "Pat 👩\u{200d}🚀", "葛\u{e0100}城"]
    {
        check("name", Value::text(spelt_with_joiners), &[], &[]);
    }
}

#[test]
fn a_trunk_prefix_goes_unless_it_is_part_of_the_number() {
    let read_as = |normal: &str, spellings: &[&str]| check("phone_number", Value::text(normal), spellings, &[]);
    read_as("+447700900123", &["+44 07700 900123", "\u{202a}+44 7700 900123\u{202c}", "TEL:+44-7700-900123"]);
    read_as("+49305550100", &["+49 (030) 5550100", "+49 30/5550100", "+49 (0)30 / 555 01 00"]);
    read_as("+390655550100", &["+39 06 5555 0100", "+39 (0)6 5555 0100"]);
    read_as("+34912345678", &["+34 (0)91 234 56 78"]);
    read_as("+14155550100", &["+1 1 415 555 0100", "+1 (415) 555–0100", "001 415 555 0100"]);
    read_as("+78005553535", &["+7 8 800 555-35-35"]);
    read_as("+5491123456789", &["+54 011 15-2345-6789"]);
    read_as("+819012345678", &["＋８１　０９０ー１２３４ー５６７８"]);
    read_as("+493320312345", &["+49 033203/12345"]);
    read_as("+421905123456", &["+421 905/123/456"]);
    let refusals = [
        ("+1 415 555", "too short"),
        ("+1 415 555 0100 0", "too long"),
        ("+41 044 555 01 0", "too short"),
        ("+1 015 555 0100", "no number"),
        ("+999 123 4567", "no country"),
        ("+41 44 555 01 00 / 01", "two numbers"),
        ("+49 30 5550100 / 01", "two numbers"),
        ("+49 30 5550100, +49 30 5550101", "two numbers"),
        ("+43 1 58801 / 58802", "two numbers"),
        ("+41/4/4/5/55/01/00", "two numbers"),
        ("+375 8 812 159 4423", "two ways"),
        ("001 65 6123 4567", "any country"),
        ("0011 65 6123 4567", "any country"),
        ("+39 (0)347 1234567", "with the (0) and without"),
        ("tel:+49-30-5550100;ext=12", "extension"),
    ];
    check("phone_number", Value::text("+41445550100"), &[], &refusals);
}

#[test]
fn a_birthdate_is_read_as_it_is_written_around_the_world_unless_nobody_alive_can_have_it() {
    let spellings = [
        "1990年12月31日",
        "１９９０年１２月３１日",
        "1990년 12월 31일",
        "1990-12-31 00:00:00",
        "12/31/1990 0:00",
        "12/31/1990 12:00:00 AM",
        "٣١\u{200f}/١٢\u{200f}/١٩٩٠",
    ];
    let refusals = [
        ("2533-01-15", "future; if the year is of another calendar"),
        ("2090-01-01", "future"),
        ("2027-01-17", "future"),
        ("1369-10-10", "another calendar"),
        ("1990-12-31 12:00:00 PM", "four-digit"),
    ];
    check("birthdate", Value::text("1990-12-31"), &spellings, &refusals);
    check("birthdate", Value::text("2027-01-15"), &[], &[]);
}

#[test]
fn a_pasted_address_is_read_if_it_is_one_address() {
    let spellings = [
        "MAILTO:pat@example.org",
        "Pat <mailto:pat@example.org>",
        "'pat@example.org' <pat@example.org>",
        "ｐａｔ＠ｅｘａｍｐｌｅ．ｏｒｇ",
    ];
    let refusals = [
        ("pat..x@example.org", "not an address"),
        (".pat@example.org", "not an address"),
        ("pat.@example.org", "not an address"),
        ("A <a@example.org>, B <b@example.org>", "two addresses"),
        ("a@example.org <b@example.org>", "two addresses"),
    ];
    check("email", Value::text("pat@example.org"), &spellings, &refusals);
    check_all("email", Value::text("pat@example.org"), &with_marks("pat@example.org", LAYOUT_MARKS));
    check_all("email", Value::text("pat@example.org"), &with_marks("pat@example.org", OTHER_INVISIBLES));
    check("email", Value::text("pat@xn--mgba3gch31f060k.com"), &["pat@نامه\u{200c}ای.com"], &[]);
    check("email", Value::text("o'brien@example.org"), &[], &[]);
}

#[test]
fn a_provider_verifies_only_the_mailbox_that_it_names() {
    let world = World::new();
    let stated = ["pat\u{200b}@example.org", "ｐat@example.org", "mailto:pat@example.org", "X <pat@example.org>"];
    for (number, email) in stated.into_iter().enumerate() {
        let person =
            world.sign_in_with(&format!("p{number}"), json!({ "email": email, "email_verified": true })).unwrap();
        let claim = person.list_claims().unwrap().into_iter().find(|claim| claim.name == "email").unwrap();
        assert_eq!((claim.value, claim.level), (Value::text("pat@example.org"), Level::Reported), "{email}");
    }
}

#[test]
fn an_issuer_cannot_vouch_for_an_address_by_one_that_looks_like_it() {
    let world = World::new();
    let shop = super::Backend::of(&world.sign_in("ada"), "shop").trusted(50, &["email"]);
    for lookalike in ["pat\u{200b}@example.org", "ｐat@example.org"] {
        refused!(shop.offer("email", Value::text(lookalike)), Cause::InvalidValue { reason, .. } if reason.contains("another mailbox"));
    }
    shop.offer("email", Value::text("Pat <pat@example.org>")).unwrap();
}

#[test]
fn an_export_of_the_first_release_imports_with_values_that_cannot_be_typed_now() {
    let world = World::new();
    let ada = world.sign_in("ada");
    world.admin().set_definition(define("contact", Shape::Email)).unwrap();
    let held = [
        ("phone_number", "+1415555"),
        ("birthdate", "2533-01-15"),
        ("nickname", "\u{200b}"),
        ("contact", "pat..x@example.org"),
    ];
    let mut file: serde_json::Value = serde_json::from_str(&ada.export()).unwrap();
    file["claims"] = held.map(|(name, value)| json!({ "source": "self", "name": name, "value": value })).into();
    ada.import_data(ImportData { file: file.to_string().into_bytes().into() }).unwrap();
    for (name, value) in held {
        assert_eq!(ada.claim(&format!("self:{name}")).unwrap().value, Value::text(value));
        let typed = SetClaim { id: None, name: name.into(), value: Value::text(value) };
        refused!(ada.set_claim(typed), Cause::InvalidValue { .. });
    }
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
