//! The web origin that names an app.

use serde::{Deserialize, Serialize};
use std::{fmt, str::FromStr};
use url::{Host, Url};

/// The seed gives an origin one length byte.
pub const MAX_ORIGIN_BYTES: usize = 255;

/// An origin as a browser writes it: lower case, punycode, no default port, no trailing slash.
#[derive(Serialize, Deserialize, Clone, Debug, PartialEq, Eq, PartialOrd, Ord)]
#[serde(transparent)]
pub struct Origin(String);

#[derive(thiserror::Error, Clone, Copy, Debug, PartialEq, Eq)]
pub enum OriginError {
    #[error("it is `null`, as for a sandboxed frame or a local file")]
    Opaque,
    #[error("it has more than {MAX_ORIGIN_BYTES} bytes")]
    TooLong,
    #[error("it is not of the form https://host or https://host:port")]
    Malformed,
    #[error("it holds a user name or password")]
    UserInfo,
    #[error("it has a path, a query or a fragment")]
    Path,
    #[error("it must use https, or http on a loopback host")]
    Insecure,
}

impl Origin {
    pub fn as_str(&self) -> &str {
        &self.0
    }

    /// The origin under which principal and consent are kept. A canister is reachable under three
    /// gateway domains, and is the same app under each.
    pub fn canonical(&self) -> Self {
        let host = self.0.strip_prefix("https://").unwrap_or_default();
        let subdomain = host.strip_suffix(".icp0.io").or_else(|| host.strip_suffix(".icp.net"));
        match subdomain {
            Some(subdomain) if !subdomain.strip_suffix(".raw").unwrap_or(subdomain).contains('.') => {
                Self(format!("https://{subdomain}.ic0.app"))
            }
            _ => self.clone(),
        }
    }
}

/// Whether the URL uses https, or http on a host that cannot be another machine.
pub fn is_secure(url: &Url) -> bool {
    let loopback = match url.host() {
        Some(Host::Domain(name)) => name == "localhost" || name.ends_with(".localhost"),
        Some(Host::Ipv4(address)) => address.is_loopback(),
        Some(Host::Ipv6(address)) => address.is_loopback(),
        None => false,
    };
    url.scheme() == "https" || (url.scheme() == "http" && loopback)
}

impl FromStr for Origin {
    type Err = OriginError;

    fn from_str(text: &str) -> Result<Self, OriginError> {
        // A Unicode host can be longer as typed than as punycode.
        if text.len() > 4 * MAX_ORIGIN_BYTES {
            return Err(OriginError::TooLong);
        }
        let text = text.trim();
        if text == "null" {
            return Err(OriginError::Opaque);
        }
        // The URL parser would quietly repair these, so they are looked for in the text itself.
        let (_, authority) = text.split_once("://").ok_or(OriginError::Malformed)?;
        if authority.strip_suffix('/').unwrap_or(authority).contains(['/', '\\', '?', '#']) {
            return Err(OriginError::Path);
        }
        if authority.contains('@') {
            return Err(OriginError::UserInfo);
        }
        if text.contains(char::is_control) {
            return Err(OriginError::Malformed);
        }
        let url = Url::parse(text).map_err(|_| OriginError::Malformed)?;
        if !is_secure(&url) {
            return Err(OriginError::Insecure);
        }
        if url.path() != "/" || url.query().is_some() || url.fragment().is_some() {
            return Err(OriginError::Path);
        }
        let origin = url.origin().ascii_serialization();
        if origin.len() > MAX_ORIGIN_BYTES { Err(OriginError::TooLong) } else { Ok(Self(origin)) }
    }
}

impl fmt::Display for Origin {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.0)
    }
}
