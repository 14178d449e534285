//! The check of an address. A real shop would ask a postal register, or wait for a delivery.

use attribute_hub_verify::{Refusal, Value};
use candid::{CandidType, Deserialize};

const MAX_FIELD_BYTES: usize = 200;

#[derive(CandidType, Deserialize, Clone, Debug, PartialEq)]
pub struct Address {
    street_address: String,
    locality: String,
    region: String,
    postal_code: String,
    country: String,
}

impl Address {
    /// The address with its spacing tidied, if it is complete.
    pub fn checked(self) -> Result<Self, Refusal> {
        let postal_code = required("postal code", &self.postal_code)?.to_uppercase();
        let plain = postal_code.chars().all(|sign| sign.is_ascii_alphanumeric() || " -".contains(sign));
        if !plain || postal_code.len() > 12 || !postal_code.contains(|sign: char| sign.is_ascii_digit()) {
            return Err(invalid("A postal code has up to 12 letters and digits, with at least one digit.".into()));
        }
        Ok(Self {
            street_address: required("street", &self.street_address)?,
            locality: required("town", &self.locality)?,
            region: tidy("region", &self.region)?,
            postal_code,
            country: required("country", &self.country)?,
        })
    }

    /// The structure of OpenID's `address` claim.
    pub fn to_value(&self) -> Value {
        let fields = [
            ("street_address", &self.street_address),
            ("locality", &self.locality),
            ("region", &self.region),
            ("postal_code", &self.postal_code),
            ("country", &self.country),
        ];
        Value::map(fields.into_iter().filter(|field| !field.1.is_empty()).map(|(name, text)| (name, Value::text(text))))
    }
}

fn required(label: &str, text: &str) -> Result<String, Refusal> {
    Some(tidy(label, text)?).filter(|text| !text.is_empty()).ok_or_else(|| invalid(format!("The {label} is missing.")))
}

fn tidy(label: &str, text: &str) -> Result<String, Refusal> {
    if text.len() > MAX_FIELD_BYTES {
        return Err(invalid(format!("The {label} has more than {MAX_FIELD_BYTES} bytes.")));
    }
    Ok(text.split_whitespace().collect::<Vec<_>>().join(" "))
}

fn invalid(message: String) -> Refusal {
    Refusal::new("InvalidAddress", message)
}

#[cfg(test)]
mod tests {
    use super::*;

    fn address(street: &str, postal_code: &str) -> Address {
        Address {
            street_address: street.into(),
            locality: "London".into(),
            region: String::new(),
            postal_code: postal_code.into(),
            country: "GB".into(),
        }
    }

    #[test]
    fn an_address_is_tidied_and_an_empty_region_left_out() {
        let checked = address(" 1  High St ", "n1 9gu").checked().unwrap();
        assert_eq!(checked, address("1 High St", "N1 9GU"));
        assert_eq!(checked.to_value().get("region"), None);
    }

    #[test]
    fn a_refusal_names_the_field() {
        let long = "x".repeat(MAX_FIELD_BYTES + 1);
        for (street, code, named) in [(" ", "N1", "street"), (&long, "N1", "street"), ("1 High St", "none", "postal")] {
            assert!(address(street, code).checked().unwrap_err().message.contains(named));
        }
    }
}
