//! Why the hub refused a call. No error holds an attribute's value.

use candid::CandidType;
use serde::Deserialize;

#[derive(CandidType, Deserialize, thiserror::Error, Clone, Debug, PartialEq, Eq)]
#[error("{message}")]
pub struct Error {
    /// `None` for a cause that is newer than this crate.
    pub cause: Option<Cause>,
    pub message: String,
}

#[derive(CandidType, Deserialize, thiserror::Error, Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Cause {
    #[error("The anonymous principal cannot do this. Call with a key of your own.")]
    AnonymousCaller,
    #[error("A principal that the hub issued to an app cannot do this.")]
    AppCaller,
    #[error("You are not signed in, or your login has expired. Sign in again.")]
    NotSignedIn,
    #[error("Sign in again first: this needs a sign-in from the last 5 minutes.")]
    FreshSignInNeeded,
    #[error("Only an admin of this hub can do this.")]
    NotAdmin,
    #[error("The caller has not been allowed to do this.")]
    NotAllowed,

    #[error("`{field}` is not valid: {reason}.")]
    InvalidArgument { field: String, reason: String },
    #[error("The app's origin is not valid: {reason}.")]
    InvalidOrigin { reason: String },
    #[error("An attribute key is not valid: {reason}.")]
    InvalidKey { reason: String },
    #[error("The value for `{name}` is not valid: {reason}.")]
    InvalidValue { name: String, reason: String },
    #[error("The file cannot be imported: {reason}.")]
    InvalidFile { reason: String },
    #[error("There is no such {what}.")]
    NotFound { what: String },
    #[error("Past the limit of {max} {limit}.")]
    LimitExceeded { limit: String, max: u64 },
    #[error("Too many {limit} for now. Try again later.")]
    RateLimited { limit: String, retry_at: u64 },
    #[error("The hub is still starting. Try again in a moment.")]
    NotReady,

    #[error("The ID token is malformed: {reason}.")]
    MalformedToken { reason: String },
    #[error("The ID token has a member twice.")]
    DuplicateTokenMember,
    #[error("The ID token is not signed.")]
    UnsignedToken,
    #[error(
        "The ID token's algorithm is none of RS256 to RS512, PS256 to PS512, ES256, ES384 and EdDSA, or not that of its key."
    )]
    UnsupportedAlgorithm,
    #[error("The ID token has a critical header that the hub does not know.")]
    UnsupportedCriticalHeader,
    #[error("The ID token's issuer is not one of this hub's providers.")]
    UnknownIssuer,
    #[error("The ID token is signed with a key that its provider is not known to publish.")]
    UnknownSigningKey,
    #[error("The ID token is signed with a key that belongs to another issuer.")]
    KeyOfAnotherIssuer,
    #[error("The ID token's signature is wrong.")]
    BadTokenSignature,
    #[error("The ID token was not issued for this hub's client id.")]
    WrongAudience,
    #[error("The ID token was issued to another party (`azp`).")]
    WrongAuthorizedParty,
    #[error("The ID token's nonce is not that of this caller and salt.")]
    WrongNonce,
    #[error("The ID token counts from {valid_from} and the time is {now}, in nanoseconds since 1970.")]
    TokenNotYetValid { valid_from: u64, now: u64 },
    #[error("The ID token expired at {expired_at} and the time is {now}, in nanoseconds since 1970.")]
    TokenExpired { expired_at: u64, now: u64 },
    #[error("The login from this ID token was signed out. Sign in again.")]
    TokenSignedOut,
    #[error("The provider could not be read: {reason}.")]
    ProviderUnavailable { reason: String },

    #[error("This passkey or recovery phrase is not known here.")]
    UnknownMethod,
    #[error("This account or key is already in use here.")]
    MethodInUse,
    #[error("This is your last way to sign in. Add another one first.")]
    LastMethod,

    #[error("The value for `{key}` has changed since it was shown. Look at it again.")]
    ValueChanged { key: String },
    #[error("The value for `{key}` is not as well confirmed as the app demands.")]
    BelowDemand { key: String },
    #[error("A value for `{name}` must be verified: it cannot just be typed.")]
    NeedsVerification { name: String },
    #[error("This claim is its source's statement, and cannot be changed here.")]
    NotEditable,
    #[error("These signatures have expired or were withdrawn. Prepare them again.")]
    SignatureGone,

    #[error("This hub sends no mail. Link an account with that address instead.")]
    NoMailer,

    #[error("The session with this app was ended. Sign in to it again.")]
    SignedOutOfApp,
    #[error("This needs a confirmation: {consequence}. If that is meant, repeat it with `confirm_lock_out`.")]
    ConfirmationNeeded { consequence: String },
    #[error("The provider refused the code. It said: “{reason}”")]
    ProviderRefused { reason: String },
}

impl From<Cause> for Error {
    fn from(cause: Cause) -> Self {
        Self { message: cause.to_string(), cause: Some(cause) }
    }
}

impl From<crate::OriginError> for Cause {
    fn from(error: crate::OriginError) -> Self {
        Self::InvalidOrigin { reason: error.to_string() }
    }
}

impl From<crate::KeyError> for Cause {
    fn from(error: crate::KeyError) -> Self {
        Self::InvalidKey { reason: error.to_string() }
    }
}

impl Cause {
    pub fn invalid(field: &str, reason: impl Into<String>) -> Self {
        Self::InvalidArgument { field: field.to_owned(), reason: reason.into() }
    }

    pub fn not_found(what: &str) -> Self {
        Self::NotFound { what: what.to_owned() }
    }
}
