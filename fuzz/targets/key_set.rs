#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    (parser_checks::parser("key_set").check)(bytes);
});
