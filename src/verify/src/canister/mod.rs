//! The verifier for a canister, with the caller, the clock, the root key and the nonces filled in.
//!
//! ```
//! use attribute_hub_verify::{Options, Refusal, canister};
//!
//! #[ic_cdk::init]
//! fn init(hub: candid::Principal) {
//!     canister::configure(hub, "https://app.example").expect("the origin is valid");
//! }
//!
//! #[ic_cdk::update]
//! async fn nonce() -> Result<Vec<u8>, Refusal> {
//!     Ok(canister::nonce().await?)
//! }
//!
//! #[ic_cdk::update]
//! fn register() -> Result<String, Refusal> {
//!     Ok(canister::verify_sender_info(&Options::new())?.verified_email()?.to_owned())
//! }
//! # fn main() {}
//! ```
//!
//! All of its state is on the heap, so call [`configure`] in `post_upgrade` too. An upgrade voids the
//! nonces handed out before it: a sign-in under way must start again, and none can be replayed.
//! A query can verify, but cannot use a nonce up, because its changes are dropped.

mod offers;

pub use offers::{claims_signature, offer, offer_prepared, offer_signed, prepare_claims, withdraw};

use crate::signature::Signatures;
use crate::{
    Attributes, CertifiedAttributes, Error, Nonces, Notice, NoticeCursor, Notices, Options, Subject, Verifier, evidence,
};
use candid::{CandidType, Principal, utils::ArgumentEncoder};
use ic_cdk::api::{msg_caller, msg_caller_info_data, msg_caller_info_signer, root_key, time};
use ic_cdk::call::Call;
use serde::de::DeserializeOwned;
use serde_bytes::ByteArray;
use std::cell::{OnceCell, RefCell};

thread_local! {
    static VERIFIER: RefCell<Option<Verifier>> = const { RefCell::new(None) };
    static NONCES: OnceCell<Nonces> = const { OnceCell::new() };
}

/// Names the hub and the app's origin: its derivation origin if it has one, else its own.
/// Call it in `init`, in `post_upgrade`, or in an update.
pub fn configure(hub: Principal, origin: &str) -> Result<(), Error> {
    VERIFIER.set(Some(Verifier::with_root_key(hub, origin, &root_key())?));
    Ok(())
}

/// 32 bytes for one attribute request, good for 30 minutes. Call it from an update method.
pub async fn nonce() -> Result<Vec<u8>, Error> {
    with_secret(|nonces| nonces.issue(time()).to_vec()).await
}

/// Reads the bundle that came with the call as `sender_info`, whose signature the network has
/// checked. Checks signer, origin, age and demands, and uses the nonce up.
///
/// Evidence stays hidden until [`verify_evidence`].
pub fn verify_sender_info(options: &Options) -> Result<Attributes, Error> {
    with_verifier(|verifier| {
        verifier.check_signer(Some(msg_caller_info_signer().ok_or(Error::NoAttributes)?))?;
        let now = time();
        let (attributes, nonce) = verifier.read_bundle(msg_caller(), &msg_caller_info_data(), options, now)?;
        options.check_demands(&attributes)?;
        redeem(&nonce, now)?;
        Ok(attributes)
    })
}

/// Checks the issuers' signatures, and then fills in each attribute's `evidence`.
pub fn verify_evidence(attributes: &mut Attributes) -> Result<(), Error> {
    let now = time();
    with_verifier(|verifier| evidence::verify(attributes, &mut Signatures::new(&verifier.network, now), now))
}

/// Checks attributes that came as an argument against the caller, whose public key is `user_key`.
pub fn verify_caller(user_key: &[u8], certified: &CertifiedAttributes, options: &Options) -> Result<Attributes, Error> {
    verify(Subject::Principal { principal: msg_caller(), user_key }, certified, options)
}

/// Checks attributes about any subject, such as a chain that another canister passed on.
/// A bundle must hold one of this canister's nonces.
pub fn verify(subject: Subject<'_>, certified: &CertifiedAttributes, options: &Options) -> Result<Attributes, Error> {
    let now = time();
    with_verifier(|verifier| verifier.verify_with(subject, certified, |nonce| redeem(nonce, now), options, now))
}

/// For `attribute_hub_notify`: checks caller, origin and order, moves the cursor, and gives the
/// notices not seen before.
pub fn accept_notices(batch: Notices, cursor: &mut NoticeCursor) -> Result<Vec<Notice>, Error> {
    with_verifier(|verifier| verifier.accept_notices(msg_caller(), batch, cursor))
}

fn with_verifier<T>(work: impl FnOnce(&Verifier) -> Result<T, Error>) -> Result<T, Error> {
    VERIFIER.with_borrow(|verifier| work(verifier.as_ref().ok_or(Error::NotConfigured)?))
}

fn redeem(nonce: &[u8], now: u64) -> Result<(), Error> {
    NONCES.with(|nonces| nonces.get().ok_or(Error::WrongNonce)?.redeem(nonce, now))
}

async fn with_secret<T>(work: impl FnOnce(&Nonces) -> T) -> Result<T, Error> {
    if NONCES.with(|nonces| nonces.get().is_none()) {
        let secret: ByteArray<32> = call(Principal::management_canister(), "raw_rand", ()).await?;
        // Of two first calls at once, the later must not void the earlier one's nonce.
        NONCES.with(|nonces| _ = nonces.get_or_init(|| Nonces::new(secret.into_array())));
    }
    Ok(NONCES.with(|nonces| work(nonces.get().expect("it was just set"))))
}

async fn call<R>(canister: Principal, method: &'static str, arguments: impl ArgumentEncoder) -> Result<R, Error>
where
    R: CandidType + DeserializeOwned,
{
    let failed = |reason: String| Error::CallFailed { method, reason };
    let arguments = candid::encode_args(arguments).map_err(|error| failed(error.to_string()))?;
    let reply = Call::bounded_wait(canister, method).take_raw_args(arguments).await;
    reply.map_err(|error| failed(error.to_string()))?.candid().map_err(|error| failed(error.to_string()))
}
