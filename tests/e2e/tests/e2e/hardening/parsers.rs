//! The checks of `tests/parser-checks`, which the fuzzers run too, on damaged copies of good input.

use parser_checks::{PARSERS, parser};
use proptest::{prelude::*, sample::Index};

const NASTY: [&str; 16] =
    ["\"", "\\", "\\u0000", "\\ud800", "{", "}", "[", "]", ",", ":", "null", "1e999", "é", "\u{feff}", "<script>", "%"];

/// `seed` with a few of its parts replaced.
fn damaged(seed: &[u8]) -> impl Strategy<Value = Vec<u8>> + use<> {
    let insert = prop_oneof![
        prop::sample::select(&NASTY[..]).prop_map(|text| text.as_bytes().to_vec()),
        prop::collection::vec(any::<u8>(), 0..3)
    ];
    let seed = seed.to_vec();
    prop::collection::vec((any::<Index>(), 0..6usize, insert), 0..4).prop_map(move |edits| {
        edits.into_iter().fold(seed.clone(), |mut bytes, (at, length, insert)| {
            let at = at.index(bytes.len() + 1);
            bytes.splice(at..(at + length).min(bytes.len()), insert);
            bytes
        })
    })
}

macro_rules! properties {
    ($($test:ident: $name:literal,)*) => {
        proptest! {
            #![proptest_config(ProptestConfig { cases: 1000, failure_persistence: None, ..ProptestConfig::default() })]
            $(#[test]
            fn $test(bytes in damaged(&(parser($name).seed)())) {
                (parser($name).check)(&bytes);
            })*
        }

        #[test]
        fn every_parser_has_a_property_and_accepts_its_undamaged_seed() {
            assert_eq!([$($name),*], PARSERS.map(|parser| parser.name));
            PARSERS.iter().for_each(|parser| assert!((parser.check)(&(parser.seed)()), "{}", parser.name));
        }
    };
}

properties! {
    no_token_passes_without_its_signature: "token",
    a_key_set_gives_only_keys_that_can_verify: "key_set",
    a_key_reads_back_as_itself: "key",
    an_origin_is_its_own_normal_form: "origin",
    a_value_is_its_own_normal_form: "value",
    a_posted_form_cannot_leave_its_attribute: "callback",
    a_bundle_reads_back_as_itself: "bundle",
    no_forged_certificate_passes: "certificate",
    an_import_adds_only_self_asserted_claims_or_nothing: "import",
    a_large_argument_is_read_as_the_general_decoder_reads_it: "argument",
}
