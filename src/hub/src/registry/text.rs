//! Checks on the free text, the URLs and the principals that callers bring.

use super::characters::{self, RIGHT_TO_LEFT_OVERRIDE};
use crate::{
    Result,
    store::limits::{self, Limit},
};
use attribute_hub_types::{api::Cause, is_secure};
use candid::Principal;
use url::Url;

/// One line with single spaces and no layout marks, or `None` if a character could hide or reorder what
/// a person reads. A line that shows nothing is empty.
pub fn one_line(text: &str) -> Option<String> {
    let unmarked = text.replace(characters::is_layout_mark, "");
    let line = unmarked.split_whitespace().collect::<Vec<_>>().join(" ");
    if line.contains(|c: char| c.is_control() || c == RIGHT_TO_LEFT_OVERRIDE) {
        return None;
    }
    Some(if characters::is_blank(&line) { String::new() } else { line })
}

pub const HIDDEN_CHARACTER: &str = "it holds a control character";

/// A line that may be empty.
pub fn line(field: &str, text: &str, limit: &Limit) -> Result<String> {
    limit.check(text.trim().chars().count())?;
    one_line(text).ok_or_else(|| Cause::invalid(field, HIDDEN_CHARACTER))
}

/// A short line that is not empty.
pub fn label(field: &str, text: &str) -> Result<String> {
    let label = line(field, text, &limits::LABEL_CHARS)?;
    if label.is_empty() { Err(Cause::invalid(field, "it is empty")) } else { Ok(label) }
}

/// An https URL, or an http one on loopback.
pub fn url(field: &str, text: &str) -> Result<String> {
    limits::URL_BYTES.check(text.len())?;
    let url = Url::parse(text.trim()).map_err(|error| Cause::invalid(field, format!("it is no URL ({error})")))?;
    if !is_secure(&url) {
        return Err(Cause::invalid(field, "it must use https, or http on a loopback host"));
    }
    if !url.username().is_empty() || url.password().is_some() {
        return Err(Cause::invalid(field, "it holds a user name or password"));
    }
    limits::URL_BYTES.check(url.as_str().len())?;
    Ok(url.into())
}

/// Refuses the two principals that stand for nobody in particular.
pub fn check_identity(field: &str, id: Principal) -> Result<()> {
    if id == Principal::anonymous() || id == Principal::management_canister() {
        return Err(Cause::invalid(field, "it is the anonymous principal or the management canister"));
    }
    Ok(())
}

/// A host name, in lower case and as punycode.
pub fn domain(field: &str, domain: &str) -> Result<String> {
    match url::Host::parse(domain.trim()) {
        Ok(url::Host::Domain(domain)) if domain.len() <= 253 => Ok(domain),
        _ => Err(Cause::invalid(field, "give host names such as id.example.org, with no https://")),
    }
}
