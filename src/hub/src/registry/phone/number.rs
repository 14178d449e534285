//! Phone numbers as people type and paste them.

use super::plan::Plan;
use crate::registry::characters;

const ANY_COUNTRY: &str = "it could be a number in any country; start it with + and the country code";
const TWO_NUMBERS: &str = "it holds two numbers; give one";
const NO_COUNTRY: &str = "its first digits are no country's code";
/// With the country code. An area code alone can look like a number, but not like one as long as this.
const DIGITS_OF_A_WHOLE_NUMBER: usize = 8;
const SEPARATORS: [char; 4] = ['/', ',', ';', '+'];
/// Each is tried as the end of a first number.
const MOST_SEPARATORS: usize = 5;
/// Hong Kong, Singapore and Australia dial out with these, where most countries dial North America.
const LONGER_EXIT_CODES: [&str; 2] = ["001", "0011"];

/// Gives E.164, or the reason why not. Only the page knows the country of a national number.
pub fn normalise(text: &str) -> Result<String, &'static str> {
    let text = characters::as_figures(text).to_ascii_lowercase();
    let text = text.trim().trim_start_matches("tel:");
    if text.matches(SEPARATORS).count() > MOST_SEPARATORS || holds_two_numbers(text) {
        return Err(TWO_NUMBERS);
    }
    let has_another_reading =
        |exit: &&str| text.strip_prefix(exit).is_some_and(|rest| read(&format!("+{rest}")).is_ok());
    if LONGER_EXIT_CODES.iter().any(has_another_reading) {
        return Err(ANY_COUNTRY);
    }
    // `+34 (0)91…` has a zero that Spain never dials. In `+39 (0)6…` it is part of the number.
    match (read(text), text.contains("(0)").then(|| read(&text.replace("(0)", "")))) {
        (Ok(with), Some(Ok(without))) if with != without => {
            Err("it is a number with the (0) and without; write it as dialled from abroad")
        }
        (Err(_), Some(without)) => without,
        (with, _) => with,
    }
}

/// Where numbers vary in length, the digits of `5550100 / 01` would make a number too.
fn holds_two_numbers(text: &str) -> bool {
    let mut splits = text.match_indices(SEPARATORS).map(|(at, _)| text.split_at(at));
    let goes_on = |rest: &str| !rest.contains(char::is_alphabetic) && rest.contains(|c: char| c.is_ascii_digit());
    let is_whole = |first: &str| read(first).is_ok_and(|number| number.len() > DIGITS_OF_A_WHOLE_NUMBER);
    splits.any(|(first, rest)| goes_on(rest) && is_whole(first))
}

fn read(text: &str) -> Result<String, &'static str> {
    let compact = text.replace(|c: char| c.is_whitespace() || "-./()[]".contains(c), "");
    let digits = compact.strip_prefix('+').or_else(|| compact.strip_prefix("00")).ok_or(ANY_COUNTRY)?;
    if !digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Err("it must have digits alone after the +, and no letter or extension");
    }
    let (plan, dialled) = Plan::of(digits).ok_or(NO_COUNTRY)?;
    Ok(format!("+{}{}", plan.code, plan.national_number(dialled)?))
}
