#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    (parser_checks::parser("argument").check)(bytes);
});
