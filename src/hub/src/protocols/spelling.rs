//! How the interface's enums are spelt in text formats.

/// The name of an enum's case, without its fields: `GivenUp` as `given_up`.
pub fn snake_case(case: impl std::fmt::Debug) -> String {
    let mut name = String::new();
    for letter in format!("{case:?}").chars().take_while(char::is_ascii_alphanumeric) {
        if letter.is_ascii_uppercase() && !name.is_empty() {
            name.push('_');
        }
        name.push(letter.to_ascii_lowercase());
    }
    name
}
