//! Nonces that cost no storage until they are used.
//!
//! ```text
//! | expiry, 8 bytes | count, 8 bytes | HMAC-SHA-256 of both, first 16 bytes |
//! ```

use crate::{Error, MINUTE};
use hmac::{Hmac, KeyInit, Mac};
use sha2::Sha256;
use std::collections::BTreeSet;
use std::fmt;
use std::sync::{Mutex, MutexGuard, PoisonError};

/// Long enough to link an account or wait for a mailed code on the consent screen.
const LIFETIME: u64 = 30 * MINUTE;
/// More than one, so that the set shrinks after a burst.
const FORGOTTEN_PER_USE: usize = 4;

/// Hands out nonces and challenges that work once, within 30 minutes.
///
/// Handing one out stores nothing, so a flood of requests evicts nobody's. A used one is remembered
/// until it expires. Make the secret afresh at each start and never store it: the used ones are
/// forgotten with it, and all that was handed out before is then refused.
pub struct Nonces {
    mac: Hmac<Sha256>,
    state: Mutex<State>,
}

/// Which nonce a bundle must hold.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub enum NonceRule<'a> {
    /// One of these, which is used up if all else passes.
    IssuedBy(&'a Nonces),
    /// This one. The caller sees to it that it is used once.
    Exactly(&'a [u8]),
    /// Any. Right beside [`crate::Subject::Addressed`] or [`crate::Subject::Holder`], whose challenge stops a replay.
    Any,
}

#[derive(Default)]
struct State {
    count: u64,
    /// In the order of their expiry, with which they begin.
    used: BTreeSet<[u8; 32]>,
    /// The expiry of the last one dropped from `used`. A clock that steps back must not revive it.
    forgotten_until: u64,
}

impl Nonces {
    /// `secret` is 32 random bytes.
    pub fn new(secret: [u8; 32]) -> Self {
        Self { mac: Hmac::new_from_slice(&secret).expect("HMAC takes any key"), state: Mutex::default() }
    }

    /// A nonce for an attribute request, or a challenge.
    pub fn issue(&self, now: u64) -> [u8; 32] {
        let mut nonce = [0; 32];
        nonce[..8].copy_from_slice(&now.saturating_add(LIFETIME).to_be_bytes());
        nonce[8..16].copy_from_slice(&self.next_count());
        let tag = self.mac.clone().chain_update(&nonce[..16]).finalize().into_bytes();
        nonce[16..].copy_from_slice(&tag[..16]);
        nonce
    }

    /// Bytes that nobody without the secret can guess.
    #[cfg(feature = "canister")]
    pub(crate) fn random(&self) -> [u8; 32] {
        self.mac.clone().chain_update(b"random").chain_update(self.next_count()).finalize().into_bytes().into()
    }

    pub(crate) fn redeem(&self, nonce: &[u8], now: u64) -> Result<(), Error> {
        let nonce: [u8; 32] = nonce.try_into().map_err(|_| Error::WrongNonce)?;
        let (stamp, tag) = nonce.split_at(16);
        self.mac.clone().chain_update(stamp).verify_truncated_left(tag).map_err(|_| Error::WrongNonce)?;

        let mut state = self.state();
        if expiry(&nonce) < now || expiry(&nonce) <= state.forgotten_until {
            return Err(Error::NonceExpired);
        }
        if !state.used.insert(nonce) {
            return Err(Error::NonceUsed);
        }
        for _ in 0..FORGOTTEN_PER_USE {
            let Some(expired) = state.used.first().map(expiry).filter(|first| *first < now) else { break };
            state.forgotten_until = expired;
            state.used.pop_first();
        }
        Ok(())
    }

    fn next_count(&self) -> [u8; 8] {
        let mut state = self.state();
        state.count += 1;
        state.count.to_be_bytes()
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl NonceRule<'_> {
    pub(crate) fn apply(self, nonce: &[u8], now: u64) -> Result<(), Error> {
        match self {
            Self::IssuedBy(nonces) => nonces.redeem(nonce, now),
            Self::Exactly(expected) if expected != nonce => Err(Error::WrongNonce),
            Self::Exactly(_) | Self::Any => Ok(()),
        }
    }
}

impl fmt::Debug for Nonces {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Nonces").finish_non_exhaustive()
    }
}

fn expiry(nonce: &[u8; 32]) -> u64 {
    u64::from_be_bytes(std::array::from_fn(|index| nonce[index]))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_flood_of_requests_stores_nothing_and_evicts_nobody() {
        let nonces = Nonces::new([1; 32]);
        let mine = nonces.issue(0);
        let flood: BTreeSet<_> = (0..10_000).map(|_| nonces.issue(0)).collect();
        assert_eq!((flood.len(), nonces.state().used.len()), (10_000, 0));
        assert_eq!(nonces.redeem(&mine, LIFETIME), Ok(()));
        assert_eq!(nonces.redeem(&mine, LIFETIME), Err(Error::NonceUsed));
    }

    #[test]
    fn a_changed_bit_or_another_secret_is_refused() {
        let nonces = Nonces::new([1; 32]);
        let nonce = nonces.issue(0);
        for bit in 0..256 {
            let mut changed = nonce;
            changed[bit / 8] ^= 1 << (bit % 8);
            assert_eq!(nonces.redeem(&changed, 0), Err(Error::WrongNonce));
        }
        assert_eq!(nonces.redeem(&nonce[..31], 0), Err(Error::WrongNonce));
        assert_eq!(Nonces::new([2; 32]).redeem(&nonce, 0), Err(Error::WrongNonce));
    }

    #[test]
    fn used_nonces_are_forgotten_once_expired_and_stay_dead_if_the_clock_steps_back() {
        let nonces = Nonces::new([1; 32]);
        let (old, unused) = ([nonces.issue(0), nonces.issue(0), nonces.issue(0)], nonces.issue(0));
        old.iter().for_each(|nonce| nonces.redeem(nonce, 0).unwrap());
        let later = LIFETIME + 1;
        assert_eq!(nonces.redeem(&unused, later), Err(Error::NonceExpired));
        nonces.redeem(&nonces.issue(later), later).unwrap();
        assert_eq!(nonces.state().used.len(), 1);
        assert_eq!(nonces.redeem(&old[0], 0), Err(Error::NonceExpired));
    }
}
