//! How large each method's argument can be while every part of it keeps to its own limit.
//!
//! The hub pays for every byte that it is sent, even if it then refuses the call.

use crate::{
    Result,
    store::limits::{self, ARGUMENT_BYTES, FORM_BYTES, IMPORT_BYTES, Limit},
};
use attribute_hub_types::{MAX_KEY_BYTES, MAX_NAME_BYTES, MAX_ORIGIN_BYTES};

#[derive(Clone, Copy)]
pub enum Size {
    /// It holds numbers alone, or nothing.
    Fixed,
    /// The bytes of its texts, blobs and lists. A caller who pays may send up to `ARGUMENT_BYTES`, and is
    /// then told which part is too long.
    Parts(usize),
    /// An imported file.
    File,
    /// A form, with the browser's headers.
    Form,
}

/// The type table, with room for fields that a later client adds, and all numbers and lengths.
const FRAME: usize = 2048;
/// What a list's item takes beside its texts: lengths, tags and numbers.
const ITEM: usize = 24;
const CHARACTER: usize = 4;
const PRINCIPAL: usize = 31;
const HASH: usize = 32;

pub const NAME: usize = MAX_NAME_BYTES;
/// A Unicode host can be longer as typed than as punycode.
pub const ORIGIN: usize = CHARACTER * MAX_ORIGIN_BYTES;
pub const SECRET: usize = HASH;
pub const KEY: usize = MAX_KEY_BYTES;
pub const URL: usize = limits::URL_BYTES.max;
pub const PUBLIC_KEY: usize = limits::PUBLIC_KEY_BYTES.max;
pub const CREDENTIAL: usize = limits::CREDENTIAL_BYTES.max;
/// A number of 256 bits takes 33 bytes of a value's limit, and 38 in Candid.
pub const VALUE: usize = limits::VALUE_BYTES.max * 5 / 4;
pub const LABEL: usize = CHARACTER * limits::LABEL_CHARS.max;

/// With the three parts of an unsigned name.
pub const TOKEN: usize = limits::TOKEN_BYTES.max + limits::ACCESS_TOKEN_BYTES.max + HASH + 3 * limits::VALUE_BYTES.max;
/// With an issuer, a redirect URI and a verifier, each shorter than a URL.
pub const CODE: usize = limits::CODE_BYTES.max + 3 * URL + HASH;
pub const AUTHENTICATOR: usize = PUBLIC_KEY + CREDENTIAL + LABEL;
pub const KEY_REQUESTS: usize = limits::REQUEST_KEYS.max * (ITEM + KEY + CHARACTER * limits::PURPOSE_CHARS.max);
pub const REQUEST: usize = 2 * ORIGIN + 2 * PUBLIC_KEY + limits::TARGETS.max * PRINCIPAL + KEY_REQUESTS + URL;
const DECISION: usize = ITEM + KEY + VALUE + limits::OFFERED_CLAIMS_OF_A_NAME.max * PRINCIPAL;
pub const DECISIONS_OF_A_REQUEST: usize = limits::REQUEST_KEYS.max * DECISION;
pub const DECISIONS_OF_AN_APP: usize = limits::GRANTS.max * DECISION;
pub const KEYS_OF_AN_APP: usize = limits::GRANTS.max * (ITEM + KEY);
pub const OFFER: usize = ORIGIN + NAME + VALUE + limits::EVIDENCE_BYTES.max;
pub const PERSONA: usize = 2 * LABEL + limits::PERSONA_DEFAULTS.max * (ITEM + NAME);

pub const PROVIDER: usize = 6 * URL
    + NAME
    + LABEL
    + limits::SECRET_BYTES.max
    + limits::SCOPE_BYTES.max
    + limits::KEY_SET_BYTES.max
    + limits::EMAIL_DOMAINS.max * (ITEM + ORIGIN);
pub const DEFINITION: usize = (1 + limits::FIELDS.max) * (ITEM + NAME + LABEL);
pub const ISSUER: usize = LABEL + limits::ISSUER_NAMES.max * (ITEM + NAME);
pub const SETTINGS: usize = 2 * limits::ADMINS.max * PRINCIPAL + URL + limits::DOMAINS.max * (ITEM + ORIGIN);

impl Size {
    /// The most that a valid argument takes.
    pub const fn own(self) -> usize {
        match self {
            Self::Fixed => FRAME,
            Self::Parts(bytes) => FRAME + bytes,
            Self::File => FRAME + IMPORT_BYTES.max,
            Self::Form => 2 * FORM_BYTES.max,
        }
    }

    pub fn check_own(self, bytes: usize) -> Result<()> {
        match self {
            Self::File if bytes > self.own() => IMPORT_BYTES.check(bytes),
            Self::Form if bytes > self.own() => FORM_BYTES.check(bytes),
            _ => Limit::new(self.own(), ARGUMENT_BYTES.name).check(bytes),
        }
    }

    /// For a caller who pays for their mistakes.
    pub fn check_leniently(self, bytes: usize) -> Result<()> {
        match self {
            Self::Parts(_) => ARGUMENT_BYTES.check(bytes),
            Self::File if bytes <= IMPORT_BYTES.max + ARGUMENT_BYTES.max => Ok(()),
            Self::Fixed | Self::File | Self::Form => self.check_own(bytes),
        }
    }
}
