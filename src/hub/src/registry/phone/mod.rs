//! Phone numbers as people type and paste them, read by libphonenumber's rules and with its data.

mod plan;

use super::characters;
use plan::Plan;

const ANY_COUNTRY: &str = "it could be a number in any country; start it with + and the country code";
const TWO_NUMBERS: &str = "it holds two numbers; give one";
const NO_COUNTRY: &str = "its first digits are no country's code";
/// With the country code and a trunk prefix, so that a slash after any area code parts nothing.
const DIGITS_BEFORE_A_SUBSCRIBER: usize = 8;

/// Gives E.164, or the reason why not. Only the page knows the country of a national number.
pub fn normalise(text: &str) -> Result<String, &'static str> {
    let text = characters::as_figures(text).to_ascii_lowercase();
    let text = text.trim().trim_start_matches("tel:");
    if holds_two_numbers(text) {
        return Err(TWO_NUMBERS);
    }
    // `+34 (0)91…` has a zero that Spain never dials. In `+39 (0)6…` it is part of the number.
    read(text).or_else(|reason| if text.contains("(0)") { read(&text.replace("(0)", "")) } else { Err(reason) })
}

/// Where numbers vary in length, the digits of `5550100 / 01` would make a number too.
fn holds_two_numbers(text: &str) -> bool {
    let Some((first, rest)) = text.match_indices(['/', ',', ';', '+']).map(|(at, _)| text.split_at(at)).find(is_long)
    else {
        return false;
    };
    !rest.contains(char::is_alphabetic) && rest.contains(|c: char| c.is_ascii_digit()) && read(first).is_ok()
}

fn is_long((first, _): &(&str, &str)) -> bool {
    first.trim_start_matches("00").bytes().filter(u8::is_ascii_digit).count() > DIGITS_BEFORE_A_SUBSCRIBER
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
