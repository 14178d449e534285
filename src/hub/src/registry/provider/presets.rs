//! What is known of Google, Apple and Microsoft.

use attribute_hub_types::api::ResponseMode;

pub const GOOGLE: &str = "https://accounts.google.com";
/// Google also signs tokens under its issuer's bare host.
pub const GOOGLE_ALIAS: &str = "accounts.google.com";
pub const MICROSOFT_PREFIX: &str = "https://login.microsoftonline.com/";
/// The tenant of personal Microsoft accounts, whose addresses Microsoft has verified.
pub const MICROSOFT_PERSONAL: &str = "https://login.microsoftonline.com/9188040d-6c67-4c5b-b112-36a304b66dad/v2.0";

/// In an issuer, it stands for the token's `tid`.
pub const TENANT: &str = "{tid}";
/// Microsoft's own spelling of it.
pub const TENANT_AS_PUBLISHED: &str = "{tenantid}";

pub struct Preset {
    pub issuer: &'static str,
    pub short_name: &'static str,
    pub jwks_uri: &'static str,
    pub authorization_endpoint: &'static str,
    pub scope: &'static str,
    pub response_mode: ResponseMode,
    pub selects_account: bool,
}

pub const USUAL_SCOPE: &str = "openid email profile";

pub const PRESETS: [Preset; 3] = [
    Preset {
        issuer: GOOGLE,
        short_name: "google",
        jwks_uri: "https://www.googleapis.com/oauth2/v3/certs",
        authorization_endpoint: "https://accounts.google.com/o/oauth2/v2/auth",
        scope: USUAL_SCOPE,
        response_mode: ResponseMode::Fragment,
        selects_account: true,
    },
    Preset {
        issuer: "https://appleid.apple.com",
        short_name: "apple",
        jwks_uri: "https://appleid.apple.com/auth/keys",
        authorization_endpoint: "https://appleid.apple.com/auth/authorize",
        scope: "openid email name",
        // Apple gives a name or an email only by form post.
        response_mode: ResponseMode::FormPost,
        selects_account: false,
    },
    Preset {
        issuer: "https://login.microsoftonline.com/{tid}/v2.0",
        short_name: "microsoft",
        jwks_uri: "https://login.microsoftonline.com/common/discovery/v2.0/keys",
        authorization_endpoint: "https://login.microsoftonline.com/common/oauth2/v2.0/authorize",
        scope: USUAL_SCOPE,
        response_mode: ResponseMode::Fragment,
        selects_account: true,
    },
];
