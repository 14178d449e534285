//! Every limit, rate and budget of the hub. `docs/limits.md` lists them.

use crate::Result;
use attribute_hub_types::api::{Cause, DailyCaps};
use serde::{Deserialize, Serialize};

pub const SECOND: u64 = 1_000_000_000;
pub const MINUTE: u64 = 60 * SECOND;
pub const HOUR: u64 = 60 * MINUTE;
pub const DAY: u64 = 24 * HOUR;

// Per call.
pub const ARGUMENT_BYTES: Limit = Limit::new(256 * 1024, "bytes in an argument");
pub const IMPORT_BYTES: Limit = Limit::new(1024 * 1024, "bytes in an imported file");
pub const FORM_BYTES: Limit = Limit::new(32 * 1024, "bytes in a posted form");
pub const TOKEN_BYTES: Limit = Limit::new(16 * 1024, "bytes in an ID token");
pub const ACCESS_TOKEN_BYTES: Limit = Limit::new(8 * 1024, "bytes in an access token");
pub const CODE_BYTES: Limit = Limit::new(4 * 1024, "bytes in a provider's code");
pub const REQUEST_KEYS: Limit = Limit::new(32, "keys in a request");
pub const TARGETS: Limit = Limit::new(1000, "targets in a delegation");
pub const PUBLIC_KEY_BYTES: Limit = Limit::new(1024, "bytes in a public key");
pub const CREDENTIAL_BYTES: Limit = Limit::new(1023, "bytes in a credential id");
pub const VALUE_BYTES: Limit = Limit::new(2048, "bytes in a value");
pub const VALUE_DEPTH: Limit = Limit::new(4, "levels in a value");
pub const EVIDENCE_BYTES: Limit = Limit::new(8 * 1024, "bytes in a signed assertion");
pub const BUNDLE_BYTES: Limit = Limit::new(128 * 1024, "bytes in a bundle");
pub const PURPOSE_CHARS: Limit = Limit::new(200, "characters in a purpose");
pub const LABEL_CHARS: Limit = Limit::new(100, "characters in a label");
pub const URL_BYTES: Limit = Limit::new(512, "bytes in a URL");

// Per anchor.
pub const ACCOUNTS: Limit = Limit::new(10, "linked accounts");
pub const AUTHENTICATORS: Limit = Limit::new(20, "passkeys and recovery phrases");
pub const OWN_CLAIMS: Limit = Limit::new(200, "claims of your own");
pub const OWN_CLAIMS_OF_A_NAME: Limit = Limit::new(20, "claims of your own with one name");
pub const OFFERED_CLAIMS: Limit = Limit::new(200, "offered claims");
pub const OFFERED_CLAIMS_OF_A_NAME: Limit = Limit::new(20, "offered claims with one name");
pub const CLAIMS_OF_AN_ISSUER: Limit = Limit::new(20, "claims offered through one app");
pub const CONNECTIONS: Limit = Limit::new(500, "connected apps");
pub const GRANTS: Limit = Limit::new(50, "keys for one app or person");
pub const PERSONAS: Limit = Limit::new(20, "personas");
pub const PERSONA_DEFAULTS: Limit = Limit::new(50, "defaults in a persona");
pub const RELATIONS: Limit = Limit::new(100, "relations and invitations");
pub const ALIASES: Limit = Limit::new(1000, "origins that share an app with another");
/// A derivation origin, and the 100 that it can list.
pub const ALIASES_OF_AN_APP: Limit = Limit::new(101, "origins of one app");
pub const MOST_SESSIONS: Limit = Limit::new(300, "sessions at apps");
pub const WAITING_REDIRECTS: Limit = Limit::new(200, "changed defaults and corrections that are still being passed on");

// Per hub.
pub const PROVIDERS: Limit = Limit::new(30, "providers");
pub const KEY_SET_BYTES: Limit = Limit::new(64 * 1024, "bytes in a key set or discovery document");
/// What a token endpoint or userinfo may answer, with its headers.
pub const ANSWER_BYTES: usize = 16 * 1024;
pub const SECRET_BYTES: Limit = Limit::new(1024, "bytes in a client secret");
pub const SCOPE_BYTES: Limit = Limit::new(512, "bytes of scopes");
pub const PROVIDER_KEYS: Limit = Limit::new(50, "usable keys in a key set");
pub const DEFINITIONS: Limit = Limit::new(200, "definitions");
pub const FIELDS: Limit = Limit::new(20, "fields in a structure");
pub const ISSUERS: Limit = Limit::new(200, "trusted issuers");
pub const ISSUER_NAMES: Limit = Limit::new(50, "names for one issuer");
pub const ADMINS: Limit = Limit::new(20, "admins");
pub const DOMAINS: Limit = Limit::new(10, "custom domains");
pub const EMAIL_DOMAINS: Limit = Limit::new(20, "email domains of a provider");

// Past these, the oldest one goes and nobody is refused.
pub const LOGINS: usize = 20;
pub const SESSIONS: usize = 100;
/// What an app may have however many sessions other apps hold.
pub const SESSIONS_OF_ANY_APP: usize = 5;
pub const METHOD_CHANGES: usize = 10;
pub const NOES_OF_AN_APP: usize = 100;
pub const HISTORY_ENTRIES: u32 = 500;
pub const REMOVED_CONNECTIONS: usize = 500;
pub const PENDING_OF_A_CALLER: usize = 16;
pub const PENDING_OF_AN_ANCHOR: usize = 64;
pub const SIGNATURES_OF_A_CALLER: usize = 128;
pub const SIGNATURES_OF_AN_ANCHOR: usize = 256;
pub const PENDING: usize = 50_000;
pub const PENDING_BYTES: usize = 256 * 1024 * 1024;

pub const TOKENS: Limit = Limit::new(100, "ID tokens in 12 minutes");
pub const CALLS: Rate = Rate::new(1000, SECOND, "changes");
pub const SIGN_INS: Rate = Rate::new(300, SECOND, "sign-ins by one method");
pub const NEW_CONNECTIONS: Rate = Rate::new(600, 10 * MINUTE, "new apps");
pub const OFFERS: Rate = Rate::new(60, HOUR, "offers to one person");
pub const RELATION_ACTS: Rate = Rate::new(100, 30 * MINUTE, "acts on another person's data");
pub const SESSION_DELEGATIONS: Rate = Rate::new(60, 10 * SECOND, "delegations from one session");
pub const MAILS_OF_AN_ANCHOR: Rate = Rate::new(10, HOUR, "mailed codes");
pub const MAILS_TO_AN_ADDRESS: Rate = Rate::new(5, HOUR, "codes for this address");
pub const MAILS: Rate = Rate::new(1000, 4 * SECOND, "mailed codes on this hub");
pub const KEY_REFRESHES: Rate = Rate::new(2, 10 * MINUTE, "key refreshes");
pub const FEEDS_WOKEN: Rate = Rate::new(50, SECOND, "backends called for one anchor");
pub const FEEDS_RESUMED: Rate = Rate::new(0, 5 * MINUTE, "notices that have waited for budget");
pub const RETRIES: Rate = Rate::new(60, 6 * HOUR, "retries of notices");

// Work.
/// Work that can be resumed stops once its estimate has reached this many instructions.
pub const SLICE: u64 = 100 * MILLION;
/// An argument that has taken more instructions than this to read is refused. No valid one does.
pub const DECODING: u64 = 100 * MILLION;
/// A query that is called as an update costs cycles, and nobody can be charged for it. So it gives
/// short pages, and gives up at an estimate of `UNPAID_READ`.
pub const UNPAID_SLICE: u64 = 15 * MILLION;
pub const UNPAID_READ: u64 = 60 * MILLION;
/// A job that has been started this often without success is parked.
pub const JOB_ATTEMPTS: u32 = 8;
/// A call within these two costs little more to serve than to refuse.
pub const ORDINARY_BYTES: usize = 8 * 1024;
pub const ORDINARY_CYCLES: u64 = 40 * MILLION;
/// A call that stores no more than this is never refused for it.
pub const ORDINARY_GROWTH: u64 = 2 * 1024;
/// What the values on one consent screen may take. Its questions share it equally.
pub const PROMPT_BYTES: usize = 256 * 1024;

// Budgets, in cycles.
pub const ANCHOR_BUDGET: Budget = Budget { at_once: 500 * BILLION, per_day: 50 * BILLION };
pub const REFUSALS_BUDGET: Budget = Budget { at_once: 10 * BILLION, per_day: 10 * BILLION };
pub const METHOD_BUDGET: Budget = Budget { at_once: BILLION, per_day: BILLION };
pub const APP_BUDGET: Budget = Budget { at_once: 20 * BILLION, per_day: 15 * BILLION };
pub const UNFORESEEN_BUDGET: Budget = Budget { at_once: BILLION, per_day: BILLION };

/// The caps of the whole hub, until the operator sets others.
pub const DAILY_CAPS: DailyCaps = DailyCaps {
    mails: 40_000,
    key_refreshes: 200,
    provider_calls: 8000,
    stored_bytes: BILLION,
    work_cycles: 2000 * BILLION,
    refusal_cycles: 100 * BILLION,
};

const MILLION: u64 = 1_000_000;
const BILLION: u64 = 1000 * MILLION;

/// The rate of new anchors, which the operator sets.
pub fn new_anchors(per_hour: u32) -> Rate {
    Rate::new(per_hour.into(), HOUR / u64::from(per_hour.max(1)), "new anchors")
}

pub struct Limit {
    pub max: usize,
    pub name: &'static str,
}

/// Allows `burst` at once, and one more for each `interval` that passes.
pub struct Rate {
    pub burst: u64,
    pub interval: u64,
    pub name: &'static str,
}

/// For what is known only afterwards, as a call's cost is. It may be overdrawn once, and the debt is
/// then worked off before anything more is allowed.
pub struct Budget {
    pub at_once: u64,
    pub per_day: u64,
}

/// The state of a [`Rate`] or a [`Budget`]: the time at which all of it is available again.
#[derive(Serialize, Deserialize, Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Bucket(u64);

impl Limit {
    pub const fn new(max: usize, name: &'static str) -> Self {
        Self { max, name }
    }

    pub fn check(&self, count: usize) -> Result<()> {
        if count <= self.max {
            return Ok(());
        }
        Err(Cause::LimitExceeded { limit: self.name.to_owned(), max: self.max as u64 })
    }
}

impl Rate {
    const fn new(burst: u64, interval: u64, name: &'static str) -> Self {
        Self { burst, interval, name }
    }

    pub fn take(&self, bucket: &mut Bucket, now: u64) -> Result<()> {
        let mut taken = *bucket;
        let retry_at = self.reserve(&mut taken, now);
        if retry_at > now {
            return Err(Cause::RateLimited { limit: self.name.to_owned(), retry_at });
        }
        *bucket = taken;
        Ok(())
    }

    /// Takes the next free turn, however late, and gives its time.
    pub fn reserve(&self, bucket: &mut Bucket, now: u64) -> u64 {
        bucket.0 = bucket.0.max(now) + self.interval;
        bucket.0.saturating_sub(self.burst * self.interval).max(now)
    }
}

impl Budget {
    /// From when on something is left.
    pub fn available_at(&self, bucket: Bucket) -> u64 {
        (bucket.0 + self.time_to_earn(1)).saturating_sub(self.time_to_earn(self.at_once))
    }

    pub fn charge(&self, bucket: &mut Bucket, amount: u64, now: u64) {
        bucket.0 = bucket.0.max(now) + self.time_to_earn(amount);
    }

    fn time_to_earn(&self, amount: u64) -> u64 {
        (u128::from(amount) * u128::from(DAY) / u128::from(self.per_day)) as u64
    }
}

impl Bucket {
    pub fn is_full(self, now: u64) -> bool {
        self.0 <= now
    }
}

/// The wait after `failures` failures in a row: it doubles from `first` up to `longest`.
pub fn back_off(failures: u32, first: u64, longest: u64) -> u64 {
    first.saturating_mul(1 << failures.saturating_sub(1).min(32)).min(longest)
}
