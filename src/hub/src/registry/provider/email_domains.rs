//! The domains at which a provider may verify addresses.

use crate::{Result, registry::text, store::limits};
use attribute_hub_types::api::Cause;

pub fn check(domains: &[String]) -> Result<Vec<String>> {
    limits::EMAIL_DOMAINS.check(domains.len())?;
    let check = |typed: &String| {
        let domain = text::domain("email_domains", typed.trim().trim_start_matches('@'))?;
        if domain.split('.').any(|label| label.is_empty() || label.contains('*')) {
            return Err(Cause::invalid("email_domains", "give domains such as example.org; subdomains are included"));
        }
        Ok(domain)
    };
    domains.iter().map(check).collect()
}

pub fn cover(domains: &[String], address: &str) -> bool {
    let Some(Ok(host)) = address.rsplit_once('@').map(|(_, host)| text::domain("email", host)) else { return false };
    let covers = |domain: &String| host.strip_suffix(domain).is_some_and(|rest| rest.is_empty() || rest.ends_with('.'));
    domains.iter().any(covers)
}
