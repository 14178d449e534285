//! What is known of Google, Apple and Microsoft.

use attribute_hub_types::api::{ClientAuth, ProviderOverrides, ResponseMode};

pub const GOOGLE: &str = "https://accounts.google.com";
/// Google also signs tokens under its issuer's bare host.
pub const GOOGLE_ALIAS: &str = "accounts.google.com";

/// In an issuer, it stands for the token's `tid`.
pub const TENANT: &str = "{tid}";
/// Microsoft's own spelling of it.
pub const TENANT_AS_PUBLISHED: &str = "{tenantid}";

pub struct Preset {
    pub issuer: &'static str,
    pub short_name: &'static str,
    /// Its key set, authorization endpoint and token endpoint. Microsoft's depend on whom it is to admit.
    addresses: Option<[&'static str; 3]>,
    pub scope: &'static str,
    response_mode: ResponseMode,
    pub selects_account: bool,
}

impl Preset {
    pub fn endpoints(&self) -> ProviderOverrides {
        let address = |place: usize| self.addresses.map(|addresses| addresses[place].to_owned());
        ProviderOverrides {
            jwks_uri: address(0),
            authorization_endpoint: address(1),
            token_endpoint: address(2),
            userinfo_endpoint: None,
            response_mode: Some(self.response_mode),
            client_auth: Some(ClientAuth::Post),
        }
    }
}

pub const USUAL_SCOPE: &str = "openid email profile";

pub const PRESETS: [Preset; 3] = [
    Preset {
        issuer: GOOGLE,
        short_name: "google",
        addresses: Some([
            "https://www.googleapis.com/oauth2/v3/certs",
            "https://accounts.google.com/o/oauth2/v2/auth",
            "https://oauth2.googleapis.com/token",
        ]),
        scope: USUAL_SCOPE,
        response_mode: ResponseMode::Fragment,
        selects_account: true,
    },
    Preset {
        issuer: "https://appleid.apple.com",
        short_name: "apple",
        addresses: Some([
            "https://appleid.apple.com/auth/keys",
            "https://appleid.apple.com/auth/authorize",
            "https://appleid.apple.com/auth/token",
        ]),
        scope: "openid email name",
        // Apple gives a name or an email only by form post.
        response_mode: ResponseMode::FormPost,
        selects_account: false,
    },
    Preset {
        issuer: "https://login.microsoftonline.com/{tid}/v2.0",
        short_name: "microsoft",
        addresses: None,
        scope: USUAL_SCOPE,
        response_mode: ResponseMode::Fragment,
        selects_account: true,
    },
];
