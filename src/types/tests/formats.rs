use attribute_hub_types::{Key, KeyError, Origin, OriginError, Value, check_name, signed::*};
use candid::{Int, Principal};
use proptest::prelude::*;

fn values() -> impl Strategy<Value = Value> {
    let leaf = prop_oneof![
        any::<u128>().prop_map(|number| Value::Nat(number.into())),
        any::<u64>().prop_map(Value::nat),
        any::<i128>().prop_map(|number| Value::Int(Int::from(number))),
        any::<i8>().prop_map(|number| Value::Int(Int::from(number))),
        any::<Vec<u8>>().prop_map(Value::blob),
        any::<String>().prop_map(Value::Text),
    ];
    leaf.prop_recursive(4, 32, 4, |inner| {
        prop_oneof![
            prop::collection::vec(inner.clone(), 0..4).prop_map(Value::Array),
            prop::collection::vec((any::<String>(), inner), 0..4).prop_map(Value::Map),
        ]
    })
}

proptest! {
    #[test]
    fn a_value_has_the_bytes_that_the_candid_library_gives_it(value in values()) {
        let bytes = value.to_candid();
        prop_assert_eq!(&bytes, &candid::encode_one(&value).unwrap());
        prop_assert_eq!(Value::from_candid(&bytes), Ok(value.clone()));
        prop_assert_eq!(Value::from_single_bytes(&value.to_single_bytes()), Ok(value));
    }

    #[test]
    fn damaged_bytes_are_refused_or_read_as_the_candid_library_reads_them(value in values(), at: prop::sample::Index, byte: u8) {
        let mut bytes = value.to_candid();
        prop_assert!(Value::from_candid(&bytes[..at.index(bytes.len())]).is_err());
        *at.get_mut(&mut bytes) = byte;
        if let Ok(read) = Value::from_candid(&bytes) {
            prop_assert_eq!(read, candid::decode_one::<Value>(&bytes).unwrap());
        }
    }

    #[test]
    fn an_accepted_origin_is_its_own_normal_form(text in "( |https?|HTTPS)(://|:/)?[a-zA-Zü.@:/\\\\%0-9\\[\\]#?-]{0,12}(\\.icp0\\.io|\\.localhost)?(:443|:80|/)?") {
        if let Ok(origin) = text.parse::<Origin>() {
            prop_assert_eq!(origin.as_str().parse(), Ok(origin.clone()));
            prop_assert_eq!(origin.canonical().as_str().parse(), Ok(origin.canonical().canonical()));
            prop_assert!(origin.as_str().is_ascii() && origin.as_str().matches('/').count() == 2 && !origin.as_str().contains('@'));
        }
    }

    #[test]
    fn an_accepted_key_prints_as_it_was_written(text in "(openid:|self|issuer:aaaaa-aa|implicit)?[a-z:_. é]{0,8}") {
        if let Ok(key) = text.parse::<Key>() {
            prop_assert_eq!(key.to_string(), text);
            prop_assert_eq!(check_name(&key.name), Ok(()));
        }
    }

    #[test]
    fn a_canisters_key_names_that_canister(id in prop::collection::vec(any::<u8>(), 0..=29), seed: [u8; 32]) {
        let (canister, mut key) = (Principal::from_slice(&id), canister_public_key(Principal::from_slice(&id), &seed));
        prop_assert_eq!(signing_canister(&key), Some(canister));
        key.push(0);
        prop_assert_eq!(signing_canister(&key), None);
    }
}

#[test]
fn deep_nesting_and_long_numbers_are_refused() {
    let nested = |depth| (1..depth).fold(Value::nat(1), |inner, _| Value::Array(vec![inner])).to_candid();
    assert!(Value::from_candid(&nested(16)).is_ok() && Value::from_candid(&nested(17)).is_err());
    assert!(Value::from_candid(&Value::Nat("9".repeat(200).parse().unwrap()).to_candid()).is_err());
}

#[test]
fn origins_are_normalised_or_refused_with_their_cause() {
    let long = format!("https://{}example", "a.".repeat(120));
    let cases = [
        (" HTTPS://App.Example:443/\n", Ok("https://app.example")),
        ("https://bücher.example", Ok("https://xn--bcher-kva.example")),
        ("http://127.0.0.1:8000", Ok("http://127.0.0.1:8000")),
        ("http://[::1]", Ok("http://[::1]")),
        ("http://a.localhost:80", Ok("http://a.localhost")),
        (&long, Ok(&*long)),
        (&format!("{long}s"), Err(OriginError::TooLong)),
        ("null", Err(OriginError::Opaque)),
        ("https://@app.example", Err(OriginError::UserInfo)),
        ("https://app.example/.", Err(OriginError::Path)),
        ("https://app.example?", Err(OriginError::Path)),
        ("https://app.example\\evil", Err(OriginError::Path)),
        ("https://app\t.example", Err(OriginError::Malformed)),
        ("app.example", Err(OriginError::Malformed)),
        ("http://localhost.example", Err(OriginError::Insecure)),
        ("ftp://localhost", Err(OriginError::Insecure)),
    ];
    for (text, expected) in cases {
        assert_eq!(text.parse::<Origin>().map(|origin| origin.to_string()), expected.map(str::to_owned), "{text}");
    }
}

#[test]
fn only_a_canisters_own_gateway_host_is_rewritten() {
    let canonical = |text: &str| text.parse::<Origin>().unwrap().canonical().to_string();
    assert_eq!(canonical("https://x.icp.net"), "https://x.ic0.app");
    assert_eq!(canonical("https://x.raw.icp0.io"), "https://x.raw.ic0.app");
    for same in [
        "https://a.x.icp0.io",
        "https://x.icp0.io:8443",
        "https://icp0.io",
        "https://x.icp0.io.example",
        "https://xicp0.io",
    ] {
        assert_eq!(canonical(same), same);
    }
}

#[test]
fn a_name_cannot_hold_a_colon_or_be_reserved() {
    assert_eq!(
        ["a:b", "implicit:nonce", "expiration"].map(check_name),
        [Err(KeyError::BadName), Err(KeyError::Reserved), Err(KeyError::Reserved)]
    );
}

#[test]
fn an_assertion_with_a_further_field_is_refused() {
    let assertion =
        Assertion { id: [1; 32], name: "name".into(), value: Value::nat(1), issued_at: 2, expires_at: Some(3) };
    assert_eq!(Assertion::decode(&assertion.encode()), Ok(assertion.clone()));
    let Ok(Value::Map(fields)) = Value::from_candid(&assertion.encode()) else { panic!("an assertion is a map") };
    assert!(
        Assertion::decode(&Value::map(fields.into_iter().chain([("user".into(), Value::nat(4))])).to_candid()).is_err()
    );
}
