//! A provider's form post. The page that answers it hands the fields to the hub's waiting script,
//! and nothing is stored.

use super::site::fill;
use crate::{Result, store::limits};
use url::form_urlencoded;

pub const PATH: &str = "/callback";

/// `code` is never redeemed, so it goes no further. `user` is Apple's unsigned name.
const FIELDS: [&str; 5] = ["id_token", "state", "error", "error_description", "user"];

/// Anyone can post anything. Encoding it anew leaves only letters, digits and `%+&=*-._`, which
/// cannot end the attribute.
pub fn page(template: &str, form: &[u8]) -> Result<String> {
    limits::FORM_BYTES.check(form.len())?;
    let first = |field: &'static str| Some((field, form_urlencoded::parse(form).find(|(name, _)| name == field)?.1));
    let posted =
        form_urlencoded::Serializer::new(String::new()).extend_pairs(FIELDS.into_iter().filter_map(first)).finish();
    Ok(fill(template, "posted", &posted))
}
