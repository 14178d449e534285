//! The apps, providers and keys of every run.

use hub_e2e::*;
use std::fmt;

/// One origin. Each has a backend of its own, and may ask under its [`partner`].
pub type Site = usize;
pub const SITES: usize = 4;
/// Its backend is the one issuer that the operator trusts.
pub const SHOP: Site = 0;
/// It is served from all the gateway domains.
pub const ON_CHAIN: Site = 1;
/// Another person, whose share of the details is kept like an app's.
pub const FRIEND: Site = SITES;

pub const GATEWAYS: [&str; 3] = ["ic0.app", "icp0.io", "icp.net"];

pub fn origin_at(site: Site, gateway: &str) -> String {
    match site {
        ON_CHAIN => format!("https://rdmx6-jaaaa-aaaaa-aaadq-cai.{gateway}"),
        _ => format!("https://app{site}.example"),
    }
}

pub fn origin(site: Site) -> String {
    origin_at(site, GATEWAYS[0])
}

pub fn partner(site: Site) -> Site {
    (site + SITES / 2) % SITES
}

pub fn backend(site: Site) -> Principal {
    Principal::self_authenticating(origin(site))
}

pub fn mailer() -> Principal {
    Principal::self_authenticating("the mailer")
}

pub fn operator() -> Principal {
    Principal::self_authenticating("the operator")
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Idp {
    /// The one with implicit consent.
    Google,
    /// The operator changes its weight and its domains, and removes it.
    Company,
    /// Of weight 0.
    Hobby,
}

pub const COMPANY_DOMAIN: &str = "corp.example";

impl Idp {
    pub const ALL: [Self; 3] = [Self::Google, Self::Company, Self::Hobby];

    pub fn issuer(self) -> &'static str {
        match self {
            Self::Google => GOOGLE,
            Self::Company => "https://id.corp.example",
            Self::Hobby => "https://id.hobby.example",
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Source {
    Account(Idp),
    Backend(Site),
    Mailer,
    Typed,
}

impl Source {
    pub fn id(self) -> String {
        match self {
            Self::Account(idp) => format!("openid:{}", idp.issuer()),
            Self::Backend(site) => format!("issuer:{}", backend(site)),
            Self::Mailer => format!("issuer:{}", mailer()),
            Self::Typed => "self".into(),
        }
    }
}

pub const EMAIL: &str = "email";
pub const VERIFIED_EMAIL: &str = "verified_email";
pub const NAME: &str = "name";
pub const BIRTHDATE: &str = "birthdate";
pub const OVER_18: &str = "is_over_18_years_old";

/// What a person takes for one thing, under whichever key it is asked for.
pub type Detail = &'static str;

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub struct Key {
    pub source: Option<Source>,
    pub name: &'static str,
}

const fn bare(name: &'static str) -> Key {
    Key { source: None, name }
}

const fn scoped(source: Source, name: &'static str) -> Key {
    Key { source: Some(source), name }
}

pub const ONE_CLICK_KEYS: [Key; 3] = [
    scoped(Source::Account(Idp::Google), EMAIL),
    scoped(Source::Account(Idp::Google), VERIFIED_EMAIL),
    scoped(Source::Account(Idp::Google), NAME),
];

pub const KEYS: [Key; 11] = [
    ONE_CLICK_KEYS[0],
    ONE_CLICK_KEYS[1],
    ONE_CLICK_KEYS[2],
    bare(EMAIL),
    bare(VERIFIED_EMAIL),
    bare(NAME),
    bare(BIRTHDATE),
    bare(OVER_18),
    scoped(Source::Account(Idp::Hobby), EMAIL),
    scoped(Source::Typed, NAME),
    scoped(Source::Backend(ON_CHAIN), NAME),
];

impl Key {
    /// A key that the hub names must be one that was asked for. (3)
    pub fn parse(text: &str) -> Self {
        let is_it = |key: &Self| text.ends_with(key.name) && key.to_string() == text;
        KEYS.into_iter().find(is_it).unwrap_or_else(|| panic!("nobody asked for {text}"))
    }

    pub fn detail(self) -> Detail {
        if self.name == VERIFIED_EMAIL { EMAIL } else { self.name }
    }

    /// The name of the claims that can meet it.
    pub fn claim_name(self) -> &'static str {
        if self.name == OVER_18 { BIRTHDATE } else { self.detail() }
    }

    pub fn needs_verification(self) -> bool {
        self.name != self.claim_name()
    }

    pub fn can_be_typed(self) -> bool {
        matches!(self.source, None | Some(Source::Typed)) && [NAME, BIRTHDATE].contains(&self.name)
    }
}

impl fmt::Display for Key {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.source {
            Some(source) => write!(out, "{}:{}", source.id(), self.name),
            None => out.write_str(self.name),
        }
    }
}

impl fmt::Debug for Key {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self.source {
            Some(source) => write!(out, "{source:?}:{}", self.name),
            None => out.write_str(self.name),
        }
    }
}

/// Everybody in a run is an adult.
pub const ADULT: &str = "yes";

/// A value as a person reads it, to whom letter case makes no other address or name.
pub fn plain(value: &Value) -> String {
    match value.as_text() {
        Some(text) => text.to_lowercase(),
        None if value.as_yes_no() == Some(true) => ADULT.into(),
        None => format!("{value:?}"),
    }
}
