//! The canister's reading against Python's `phonenumbers`, another port of libphonenumber.

use attribute_hub::registry::phone::number;
use hub_e2e::*;
use std::{path::Path, process::Command};

#[test]
fn for_each_regions_example_numbers_the_canister_agrees_with_phonenumbers_or_refuses() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("../..");
    let python =
        Command::new(root.join("build/peers/bin/python")).arg(root.join("tests/interop/phone_examples.py")).output();
    let printed = python.expect("build/peers is missing: scripts/test interop installs it").stdout;
    let examples: Vec<Json> = serde_json::from_slice(&printed).unwrap();
    assert!(examples.len() > 1000);

    let (mut differ, mut refused) = (Vec::new(), Vec::new());
    for example in &examples {
        for form in ["e164", "international", "national", "code_and_national"] {
            let (typed, expected) = (example[form][0].as_str().unwrap(), example[form][1].as_str());
            match number::normalise(typed) {
                Ok(read) if Some(&*read) != expected => differ.push(format!("{typed} as {read}, not {expected:?}")),
                Err(reason) if ["e164", "international"].contains(&form) => refused.push(format!("{typed}: {reason}")),
                _ => {}
            }
        }
    }
    assert_eq!((differ, refused), (Vec::new(), Vec::new()));
}
