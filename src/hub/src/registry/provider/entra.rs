//! Microsoft Entra ID, whose one sign-in page serves many tenants, each an issuer of its own.

use super::presets::TENANT;
use attribute_hub_types::api::ProviderOverrides;
use serde::{Deserialize, Serialize};

/// Its clouds: the world's, the United States government's, and China's.
const CLOUDS: [&str; 3] = [
    "https://login.microsoftonline.com/",
    "https://login.microsoftonline.us/",
    "https://login.partner.microsoftonline.cn/",
];
/// The tenant of personal accounts.
const PERSONAL_TENANT: &str = "9188040d-6c67-4c5b-b112-36a304b66dad";

/// An address that stands for a kind of account. A single tenant is an issuer like any other.
pub struct Authority {
    cloud: &'static str,
    /// `None` for the issuer with `{tid}` in it, which does not say.
    pub audience: Option<Audience>,
}

#[derive(Serialize, Deserialize, Clone, Copy, PartialEq, Eq)]
pub enum Audience {
    Common,
    Organizations,
    Consumers,
}

impl Authority {
    pub fn parse(url: &str) -> Option<Self> {
        let (cloud, path) = split(url)?;
        let audience = match path.trim_end_matches('/').trim_end_matches("/v2.0") {
            "common" => Some(Audience::Common),
            "organizations" => Some(Audience::Organizations),
            "consumers" => Some(Audience::Consumers),
            TENANT => None,
            _ => return None,
        };
        Some(Self { cloud, audience })
    }

    pub fn issuer(&self) -> String {
        let tenant = if self.audience == Some(Audience::Consumers) { PERSONAL_TENANT } else { TENANT };
        format!("{}{tenant}/v2.0", self.cloud)
    }

    pub fn endpoints(&self, audience: Option<Audience>) -> ProviderOverrides {
        let path = match audience {
            None | Some(Audience::Common) => "common",
            Some(Audience::Organizations) => "organizations",
            Some(Audience::Consumers) => "consumers",
        };
        let at = |endpoint: &str| Some(format!("{}{path}/{endpoint}", self.cloud));
        ProviderOverrides {
            jwks_uri: at("discovery/v2.0/keys"),
            authorization_endpoint: at("oauth2/v2.0/authorize"),
            token_endpoint: at("oauth2/v2.0/token"),
            ..ProviderOverrides::default()
        }
    }
}

pub fn is_its_issuer(issuer: &str) -> bool {
    split(issuer).is_some()
}

/// Microsoft has verified the addresses of personal accounts.
pub fn is_personal(issuer: &str) -> bool {
    split(issuer).is_some_and(|(cloud, path)| cloud == CLOUDS[0] && path.strip_suffix("/v2.0") == Some(PERSONAL_TENANT))
}

fn split(url: &str) -> Option<(&'static str, &str)> {
    CLOUDS.into_iter().find_map(|cloud| Some((cloud, url.strip_prefix(cloud)?)))
}
