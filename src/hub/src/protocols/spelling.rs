//! How the interface's enums are spelt in text formats.

use std::fmt::Debug;

/// The name of an enum's case, without its fields.
pub fn case_name(case: impl Debug) -> String {
    format!("{case:?}").chars().take_while(char::is_ascii_alphanumeric).collect()
}

/// The same with `GivenUp` as `given_up`.
pub fn snake_case(case: impl Debug) -> String {
    let mut name = String::new();
    for letter in case_name(case).chars() {
        if letter.is_ascii_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}
