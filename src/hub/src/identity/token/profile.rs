//! What a token says about the person. A claim whose meaning is not plain is left out.

use super::members::Members;
use crate::{
    registry::{
        definition::Definitions,
        email, normalise,
        provider::{entra, presets::GOOGLE},
    },
    store::value::StoredValue,
};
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
    pub value: StoredValue,
    pub verified: bool,
    /// The provider passes on a check that it made once, and knows no more today than it did then.
    pub is_checked_once: bool,
    /// Whether it is verified is said at userinfo alone, which has not been read this time.
    pub is_unjudged: bool,
}

/// OpenID Connect Core, section 5.1.
pub(super) const STANDARD_CLAIMS: [&str; 16] = [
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

/// The claims that a provider can vouch for, and the member by which it does.
pub(super) const VERIFIED_FLAGS: [(&str, &str); 2] =
    [(names::EMAIL, "email_verified"), ("phone_number", "phone_number_verified")];

const ADDRESS_FIELDS: [&str; 6] = ["formatted", "street_address", "locality", "region", "postal_code", "country"];

impl Profile {
    pub(super) fn read(
        definitions: &Definitions,
        provider: String,
        issuer: String,
        subject: String,
        payload: &Members,
        now: u64,
    ) -> Self {
        let statement = |name: &'static str| {
            let stated = to_value(payload.lenient(name)?)?;
            let value = normalise::value(definitions, name, &stated, now).ok()?;
            let is_checked_once = name == names::EMAIL && provider == GOOGLE && !is_googles_mailbox(&value, payload);
            let verified = is_verified(name, &issuer, payload) && is_what_was_verified(name, &stated, &value);
            Some(Statement { name, value: StoredValue::of(&value), verified, is_checked_once, is_unjudged: false })
        };
        let statements = STANDARD_CLAIMS.into_iter().filter_map(statement).collect();
        Self { provider, issuer, subject, statements, relay: says(payload, "is_private_email") }
    }

    /// Adds what the token's `payload` is silent on. Userinfo verifies only the very value that it states.
    pub(super) fn supplement(&mut self, definitions: &Definitions, payload: &Members, userinfo: &Members, now: u64) {
        let told = Self::read(definitions, self.provider.clone(), self.issuer.clone(), String::new(), userinfo, now);
        for told in told.statements {
            let is_open = is_left_open(told.name, payload);
            let is_denied = flag_of(told.name).is_some_and(|flag| payload.has(flag) && !says(payload, flag));
            match self.statements.iter_mut().find(|signed| signed.name == told.name) {
                Some(signed) => signed.verified |= is_open && told.verified && signed.value == told.value,
                None => self.statements.push(Statement { verified: told.verified && !is_denied, ..told }),
            }
        }
    }

    pub(super) fn go_without_userinfo(&mut self, payload: &Members) {
        for statement in &mut self.statements {
            statement.is_unjudged = is_left_open(statement.name, payload);
        }
    }
}

fn is_verified(name: &str, issuer: &str, payload: &Members) -> bool {
    // A Microsoft tenant's admin can write any address into an account.
    if name == names::EMAIL && entra::is_its_issuer(issuer) {
        return entra::is_personal(issuer) || says(payload, "xms_edov");
    }
    flag_of(name).is_some_and(|flag| says(payload, flag))
}

fn is_left_open(name: &str, payload: &Members) -> bool {
    flag_of(name).is_some_and(|flag| !payload.has(flag))
}

fn flag_of(name: &str) -> Option<&'static str> {
    VERIFIED_FLAGS.into_iter().find(|(claim, _)| *claim == name).map(|(_, flag)| flag)
}

fn is_what_was_verified(name: &str, stated: &Value, normal: &Value) -> bool {
    let is_same_mailbox = |(stated, normal)| email::is_same_mailbox(stated, normal);
    name != names::EMAIL || stated.as_text().zip(normal.as_text()).is_some_and(is_same_mailbox)
}

/// Google runs Gmail, and the mail of an organisation that it names in `hd`.
fn is_googles_mailbox(address: &Value, payload: &Members) -> bool {
    let is_gmail = |address: &str| address.ends_with("@gmail.com") || address.ends_with("@googlemail.com");
    let names_an_organisation = || payload.lenient::<String>("hd").is_some_and(|domain| !domain.is_empty());
    address.as_text().is_some_and(is_gmail) || names_an_organisation()
}

fn says(payload: &Members, flag: &str) -> bool {
    payload.lenient(flag).is_some_and(is_true)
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
            let field = |name: &'static str| Some((name, address_field(address.get(name)?)?));
            Some(Value::map(ADDRESS_FIELDS.into_iter().filter_map(field)))
        }
        _ => None,
    }
}

fn address_field(field: &Json) -> Option<Value> {
    match field {
        Json::String(text) => Some(Value::text(text)),
        Json::Number(postcode) if postcode.is_u64() => Some(Value::text(postcode.to_string())),
        _ => None,
    }
}
