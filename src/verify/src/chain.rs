//! A delegation chain, under the rules that the Internet Computer applies to a request's.

use crate::{Delegation, DelegationChain, Error, Options, error::at_most, signature::Signatures};
use attribute_hub_types::signed::delegation_message;

const MAX_HOPS: usize = 20;
const MAX_TARGETS: usize = 1_000;

/// Gives the chain's last key.
pub(crate) fn verify<'a>(
    chain: &'a DelegationChain,
    options: &Options,
    signatures: &mut Signatures<'_>,
    now: u64,
) -> Result<&'a [u8], Error> {
    if chain.delegations.is_empty() {
        return Err(Error::malformed("the chain holds no delegation"));
    }
    at_most(chain.delegations.len(), MAX_HOPS, "delegations in a chain")?;
    let mut keys: Vec<&[u8]> = vec![&chain.public_key];
    for hop in &chain.delegations {
        check_limits(&hop.delegation, options, now)?;
        if keys.contains(&hop.delegation.pubkey.as_slice()) {
            return Err(Error::RepeatedKey);
        }
        keys.push(&hop.delegation.pubkey);
    }
    for (key, hop) in keys.iter().zip(&chain.delegations) {
        signatures.verify(key, &delegation_message(&hop.delegation), &hop.signature)?;
    }
    Ok(keys[chain.delegations.len()])
}

fn check_limits(delegation: &Delegation, options: &Options, now: u64) -> Result<(), Error> {
    if delegation.expiration < now {
        return Err(Error::DelegationExpired { expired_at: delegation.expiration, now });
    }
    if let Some(targets) = &delegation.targets {
        at_most(targets.len(), MAX_TARGETS, "targets of a delegation")?;
        if !options.target.is_some_and(|target| targets.contains(&target)) {
            return Err(Error::WrongTarget);
        }
    }
    match delegation.permissions.as_deref() {
        Some("queries") if !options.allow_queries_only => Err(Error::QueriesOnly),
        None | Some("all" | "queries") => Ok(()),
        Some(_) => Err(Error::UnknownPermissions),
    }
}
