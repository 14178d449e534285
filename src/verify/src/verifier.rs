//! The checks, in the order in which they run.

use crate::signature::{Network, Signatures};
use crate::{
    AddressedProof, Attributes, Audience, CertifiedAttributes, DelegationChain, Error, MINUTE, NonceRule, Nonces,
    Options, Proof, SignedSingle, Value, chain, error::at_most, evidence,
};
use attribute_hub_types::Origin;
use attribute_hub_types::signed::{Bundle, bundle_message, signing_canister, single_message};
use candid::Principal;
use std::collections::BTreeMap;

const MAX_BUNDLE_BYTES: usize = 1 << 20;
const MAX_SINGLES: usize = 100;
const SINGLE_LIFETIME: u64 = 30 * MINUTE;
/// How far a server's clock may be behind the network's.
const CLOCK_SKEW: u64 = 2 * MINUTE;

/// Verifies for one app and one hub. Keep it between requests: it remembers subnet keys for an hour,
/// which halves the work.
///
/// ```
/// use attribute_hub_verify::*;
/// use serde_json::Value as Json;
///
/// /// `body` answers a challenge from `challenges.issue(now)`.
/// fn log_in(verifier: &Verifier, challenges: &Nonces, body: &Json, now: u64) -> Result<String, Error> {
///     let chain = &DelegationChain::from_json(&body["delegationChain"])?;
///     let certified = &CertifiedAttributes::from_json(&body["certifiedAttributes"])?;
///     let proof = &AddressedProof::from_json(&body["proof"])?;
///     let audience = &"https://api.app.example".parse()?;
///     let sender = Subject::Addressed { chain, proof, challenges, audience };
///     let attributes = verifier.verify(sender, certified, NonceRule::Any, &Options::new(), now)?;
///     Ok(attributes.verified_email()?.to_owned())
/// }
/// ```
#[derive(Debug)]
pub struct Verifier {
    pub(crate) hub: Principal,
    /// Canonical.
    pub(crate) origin: Origin,
    pub(crate) network: Network,
}

/// Whom the attributes must be about.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum Subject<'a> {
    /// Whoever signed one of `challenges` with the chain's last key, for the backend at `audience`.
    /// This proves who is asking, and that they meant to ask this backend.
    Addressed { chain: &'a DelegationChain, proof: &'a AddressedProof, challenges: &'a Nonces, audience: &'a Audience },
    /// The same with a proof that names no audience. Any other backend whose challenges the page
    /// answers can obtain such a proof, so prefer [`Subject::Addressed`].
    Holder { chain: &'a DelegationChain, proof: &'a Proof, challenges: &'a Nonces },
    /// The chain's principal. Anyone who has seen a chain can present it.
    Chain(&'a DelegationChain),
    /// A principal known by other means, such as a canister's caller, and the public key behind it.
    Principal { principal: Principal, user_key: &'a [u8] },
}

impl Verifier {
    /// For a hub on mainnet. `origin` is the app's derivation origin if it has one, else its own.
    pub fn new(hub: Principal, origin: &str) -> Result<Self, Error> {
        Self::with_root_key(hub, origin, crate::signature::MAINNET_ROOT_KEY)
    }

    /// For a hub on the network with this DER root key.
    pub fn with_root_key(hub: Principal, origin: &str, root_key: &[u8]) -> Result<Self, Error> {
        let invalid = |reason: String| Error::InvalidConfig { reason };
        let origin: Origin = origin.parse().map_err(|error| invalid(format!("the origin is refused, as {error}")))?;
        let network = Network::new(root_key).ok_or_else(|| invalid("the root key is no BLS key in DER".into()))?;
        Ok(Self { hub, origin: origin.canonical(), network })
    }

    /// Checks every signature, the evidence's too, then origin, age and demands. A nonce or a
    /// challenge is used up only once all of those have passed.
    pub fn verify(
        &self,
        subject: Subject<'_>,
        certified: &CertifiedAttributes,
        nonce_rule: NonceRule<'_>,
        options: &Options,
        now: u64,
    ) -> Result<Attributes, Error> {
        self.verify_with(subject, certified, |nonce| nonce_rule.apply(nonce, now), options, now)
    }

    pub(crate) fn verify_with(
        &self,
        subject: Subject<'_>,
        certified: &CertifiedAttributes,
        redeem: impl FnOnce(&[u8]) -> Result<(), Error>,
        options: &Options,
        now: u64,
    ) -> Result<Attributes, Error> {
        check_presence(certified, options)?;
        let mut signatures = Signatures::new(&self.network, now);
        let user_key = self.check_subject(subject, options, &mut signatures, now)?;
        let principal = Principal::self_authenticating(user_key);

        let singles = check_singles(user_key, &certified.singles, &mut signatures, now)?;
        let (mut attributes, nonce) = match &certified.bundle {
            Some(bundle) => {
                signatures.verify_attribute(user_key, &bundle_message(&bundle.data), &bundle.signature)?;
                let (attributes, nonce) = self.read_bundle(principal, &bundle.data, options, now)?;
                (attributes, Some(nonce))
            }
            None => {
                let expiry = certified.singles.iter().map(|single| single.expiration).min().unwrap_or_default();
                (Attributes::of_singles(principal, singles, expiry.saturating_sub(SINGLE_LIFETIME)), None)
            }
        };
        evidence::verify(&mut attributes, &mut signatures, now)?;
        options.check_demands(&attributes)?;

        nonce.map_or(Ok(()), |nonce| redeem(&nonce))?;
        if let Subject::Holder { proof, challenges, .. }
        | Subject::Addressed { proof: AddressedProof { proof, .. }, challenges, .. } = subject
        {
            challenges.redeem(&proof.challenge, now)?;
        }
        Ok(attributes)
    }

    /// Gives the attributes and the nonce of a bundle whose signature has been checked.
    pub(crate) fn read_bundle(
        &self,
        principal: Principal,
        data: &[u8],
        options: &Options,
        now: u64,
    ) -> Result<(Attributes, Vec<u8>), Error> {
        let (mut bundle, ages) = Bundle::decode_with_ages(data).map_err(|error| Error::malformed(error.0))?;
        self.check_origin(&bundle.origin)?;
        let issued_at = bundle.issued_at;
        if issued_at.saturating_sub(now) > CLOCK_SKEW {
            return Err(Error::NotYetValid { issued_at, now });
        }
        if u128::from(now.saturating_sub(issued_at)) > options.max_age.as_nanos() {
            return Err(Error::TooOld { issued_at, now });
        }
        let nonce = std::mem::take(&mut bundle.nonce);
        Ok((Attributes::of_bundle(principal, bundle, ages), nonce))
    }

    pub(crate) fn check_signer(&self, signer: Option<Principal>) -> Result<(), Error> {
        if signer == Some(self.hub) { Ok(()) } else { Err(Error::WrongSigner { expected: self.hub }) }
    }

    pub(crate) fn check_origin(&self, found: &str) -> Result<(), Error> {
        if found == self.origin.as_str() || found.parse().is_ok_and(|found: Origin| found.canonical() == self.origin) {
            return Ok(());
        }
        Err(Error::WrongOrigin { expected: self.origin.to_string(), found: found.to_owned() })
    }

    /// Gives the public key under which the attributes must be signed.
    fn check_subject<'a>(
        &self,
        subject: Subject<'a>,
        options: &Options,
        signatures: &mut Signatures<'_>,
        now: u64,
    ) -> Result<&'a [u8], Error> {
        let chain = match subject {
            Subject::Addressed { chain, .. } | Subject::Holder { chain, .. } | Subject::Chain(chain) => chain,
            Subject::Principal { principal, user_key } => {
                self.check_signer(signing_canister(user_key))?;
                let is_theirs = Principal::self_authenticating(user_key) == principal;
                return if is_theirs { Ok(user_key) } else { Err(Error::WrongPrincipal) };
            }
        };
        self.check_signer(signing_canister(&chain.public_key))?;
        let last_key = chain::verify(chain, options, signatures, now)?;
        check_proof(subject, last_key, options, signatures)?;
        Ok(&chain.public_key)
    }
}

fn check_proof(
    subject: Subject<'_>,
    key: &[u8],
    options: &Options,
    signatures: &mut Signatures<'_>,
) -> Result<(), Error> {
    let (message, signature) = match subject {
        Subject::Addressed { proof, audience, .. } => (proof.message_for(audience, options)?, &proof.proof.signature),
        Subject::Holder { proof, .. } => (Proof::message(&proof.challenge), &proof.signature),
        Subject::Chain(_) | Subject::Principal { .. } => return Ok(()),
    };
    signatures.verify(key, &message, signature).map_err(|_| Error::BadProof)
}

fn check_presence(certified: &CertifiedAttributes, options: &Options) -> Result<(), Error> {
    at_most(certified.singles.len(), MAX_SINGLES, "single attributes")?;
    match &certified.bundle {
        Some(bundle) => at_most(bundle.data.len(), MAX_BUNDLE_BYTES, "bytes in a bundle"),
        None if certified.singles.is_empty() => Err(Error::NoAttributes),
        None if options.allow_singles => Ok(()),
        None => Err(Error::BundleRequired),
    }
}

fn check_singles(
    user_key: &[u8],
    singles: &[SignedSingle],
    signatures: &mut Signatures<'_>,
    now: u64,
) -> Result<BTreeMap<String, Value>, Error> {
    let mut values = BTreeMap::new();
    for SignedSingle { key, value, expiration, signature } in singles {
        if key == "expiration" || key.starts_with("implicit:") || values.contains_key(key) {
            return Err(Error::malformed("a single attribute's key is reserved or repeated"));
        }
        signatures.verify_attribute(user_key, &single_message(key, value, *expiration), signature)?;
        if *expiration < now {
            return Err(Error::AttributeExpired { key: key.clone() });
        }
        values.insert(key.clone(), Value::from_single_bytes(value).map_err(|error| Error::malformed(error.0))?);
    }
    Ok(values)
}
