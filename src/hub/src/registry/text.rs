//! Checks on the free text, the URLs and the principals that callers bring.

use crate::{
    Result,
    store::limits::{self, Limit},
};
use attribute_hub_types::{api::Cause, is_secure};
use candid::Principal;
use url::Url;

/// One line with single spaces, or `None` if a character could hide or reorder what a person reads.
pub fn one_line(text: &str) -> Option<String> {
    let line = text.split_whitespace().collect::<Vec<_>>().join(" ");
    let deceives = |c: char| c.is_control() || matches!(c, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    (!line.contains(deceives)).then_some(line)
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
