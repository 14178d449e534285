//! Identities for tests.

use std::sync::Arc;

use candid::Principal;
use ic_agent::agent::EnvelopeContent;
use ic_agent::identity::{AnonymousIdentity, BasicIdentity, SenderInfo};
use ic_agent::{Identity, Signature};
use sha2::{Digest, Sha256};

pub fn anonymous() -> Arc<dyn Identity> {
    Arc::new(AnonymousIdentity)
}

/// An Ed25519 identity that is the same for the same name.
pub fn identity(name: &str) -> Arc<dyn Identity> {
    Arc::new(BasicIdentity::from_raw_key(&Sha256::digest(name).into()))
}

/// Sends `sender_info` with every call and query. Nothing is checked here: that is left to the
/// replica, so that a test can send a wrong one.
pub fn with_sender_info(inner: &Arc<dyn Identity>, info: SenderInfo) -> Arc<dyn Identity> {
    Arc::new(WithSenderInfo(inner.clone(), info))
}

struct WithSenderInfo(Arc<dyn Identity>, SenderInfo);

impl Identity for WithSenderInfo {
    fn sender(&self) -> Result<Principal, String> {
        self.0.sender()
    }

    fn public_key(&self) -> Option<Vec<u8>> {
        self.0.public_key()
    }

    fn sign(&self, content: &EnvelopeContent) -> Result<Signature, String> {
        self.0.sign(content)
    }

    fn sender_info(&self) -> Option<SenderInfo> {
        Some(self.1.clone())
    }
}
