//! The issuers' own assertions behind an attribute.

use crate::{Attributes, Error, Value, signature::Signatures};
use attribute_hub_types::{
    names,
    signed::{self, Assertion, assertion_message},
};
use candid::Principal;

/// What an issuer has signed. How far to trust that issuer is the app's decision.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Evidence {
    pub issuer: Principal,
    /// As the issuer wrote it. The hub normalises values, so the attribute's may be spelt differently.
    pub value: Value,
    pub issued_at: u64,
    pub expires_at: Option<u64>,
}

/// Exposes all of the evidence or none.
pub(crate) fn verify(attributes: &mut Attributes, signatures: &mut Signatures<'_>, now: u64) -> Result<(), Error> {
    signatures.make_room_for_evidence();
    let mut checked = Vec::new();
    for attribute in &attributes.all {
        let unverified = attributes.unverified_evidence.get(&attribute.key).into_iter().flatten();
        let list = unverified.map(|one| verify_one(&attribute.key, one, signatures, now));
        checked.push(list.collect::<Result<Vec<_>, _>>()?);
    }
    for (attribute, evidence) in attributes.all.iter_mut().zip(checked) {
        attribute.evidence = Some(evidence);
    }
    Ok(())
}

fn verify_one(
    key: &str,
    unverified: &signed::Evidence,
    signatures: &mut Signatures<'_>,
    now: u64,
) -> Result<Evidence, Error> {
    let name = key.rsplit_once(':').map_or(key, |(_, name)| name);
    let (key, signed) = (key.to_owned(), &unverified.signed);
    if !unverified.key_is_issuers() {
        return Err(Error::EvidenceWrongIssuer { key });
    }
    match signatures.verify(&signed.public_key, &assertion_message(&signed.assertion), &signed.signature) {
        Ok(()) => {}
        Err(limit @ Error::LimitExceeded { .. }) => return Err(limit),
        Err(_) => return Err(Error::EvidenceBadSignature { key }),
    }
    let assertion = Assertion::decode(&signed.assertion).map_err(|error| Error::malformed(error.0))?;
    if assertion.name != name && assertion.name != names::stated(name) {
        return Err(Error::EvidenceWrongName { key });
    }
    let Assertion { value, issued_at, expires_at, .. } = assertion;
    if expires_at.is_some_and(|expiry| expiry < now) {
        return Err(Error::EvidenceExpired { key });
    }
    Ok(Evidence { issuer: unverified.issuer, value, issued_at, expires_at })
}
