//! What a token says about the person. A claim whose meaning is not plain is left out.

use super::{
    members::Members,
    presets::{MICROSOFT_PERSONAL, MICROSOFT_PREFIX},
    provider::Provider,
};
use crate::{claim::normalise, registry::Registry};
use attribute_hub_types::{Value, names};
use serde_json::Value as Json;

pub struct Profile {
    /// The issuer as the operator set it, which scopes the claims.
    pub provider: String,
    /// With `subject`, it names the account.
    pub issuer: String,
    pub subject: String,
    pub statements: Vec<Statement>,
    pub relay: bool,
}

pub struct Statement {
    pub name: &'static str,
    pub value: Value,
    pub verified: bool,
}

/// OpenID Connect Core, section 5.1.
const STANDARD_CLAIMS: [&str; 16] = [
    names::EMAIL,
    names::NAME,
    "given_name",
    "family_name",
    "middle_name",
    "nickname",
    "preferred_username",
    "profile",
    "picture",
    "website",
    "gender",
    names::BIRTHDATE,
    "zoneinfo",
    "locale",
    "phone_number",
    "address",
];

const ADDRESS_FIELDS: [&str; 6] = ["formatted", "street_address", "locality", "region", "postal_code", "country"];

impl Profile {
    pub(super) fn read(
        registry: &Registry,
        provider: &Provider,
        issuer: String,
        subject: String,
        payload: &Members,
    ) -> Self {
        let says = |flag: &str| payload.lenient(flag).is_some_and(is_true);
        // A Microsoft tenant's admin can write any address into an account.
        let email_verified = if issuer.starts_with(MICROSOFT_PREFIX) {
            issuer == MICROSOFT_PERSONAL || says("xms_edov")
        } else {
            says("email_verified")
        };
        let statement = |name: &'static str| {
            let value = normalise::value(registry, name, &to_value(payload.lenient(name)?)?).ok()?;
            let verified = match name {
                names::EMAIL => email_verified,
                "phone_number" => says("phone_number_verified"),
                _ => false,
            };
            Some(Statement { name, value, verified })
        };
        let statements = STANDARD_CLAIMS.into_iter().filter_map(statement).collect();
        Self { provider: provider.issuer.clone(), issuer, subject, statements, relay: says("is_private_email") }
    }
}

fn is_true(flag: Json) -> bool {
    match flag {
        Json::String(text) => text.eq_ignore_ascii_case("true") || text == "1",
        other => other == true || other == 1,
    }
}

fn to_value(claim: Json) -> Option<Value> {
    match claim {
        Json::String(text) => Some(Value::Text(text)),
        Json::Array(mut only) if only.len() == 1 && only[0].is_string() => to_value(only.pop()?),
        Json::Object(address) => {
            Some(Value::map(ADDRESS_FIELDS.into_iter().filter_map(|field| match address.get(field)? {
                Json::String(text) => Some((field, Value::text(text))),
                Json::Number(postcode) if postcode.is_u64() => Some((field, Value::text(postcode.to_string()))),
                _ => None,
            })))
        }
        _ => None,
    }
}
