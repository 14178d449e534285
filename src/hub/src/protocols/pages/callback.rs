//! A provider's form post. The page that answers it hands the fields to the hub's waiting script,
//! and nothing is stored.

use super::meta::fill;
use crate::{Result, registry::provider::code_flow::CALLBACKS, store::limits};
use url::form_urlencoded;

pub const PATH: &str = "/callback";

/// `user` is Apple's unsigned name.
const FIELDS: [&str; 5] = ["id_token", "state", "error", "error_description", "user"];
/// The hybrid flow's code is never redeemed, so it goes no further.
const FIELDS_OF_THE_CODE_FLOW: [&str; 2] = ["code", "iss"];

pub fn is_at(path: &str) -> bool {
    path == PATH || path.starts_with(CALLBACKS)
}

/// Anyone can post anything. Encoding it anew leaves only letters, digits and `%+&=*-._`, which
/// cannot end the attribute.
pub fn page(template: &str, path: &str, form: &[u8]) -> Result<String> {
    limits::FORM_BYTES.check(form.len())?;
    let first = |field: &'static str| Some((field, form_urlencoded::parse(form).find(|(name, _)| name == field)?.1));
    let fields = FIELDS.into_iter().chain(FIELDS_OF_THE_CODE_FLOW.into_iter().filter(|_| path != PATH));
    let posted = form_urlencoded::Serializer::new(String::new()).extend_pairs(fields.filter_map(first)).finish();
    Ok(fill(template, "posted", &posted))
}
