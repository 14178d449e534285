//! Updates and queries. Requests are built here, since their expiry must follow the replica's clock.

use std::borrow::Cow;
use std::sync::Arc;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use candid::Principal;
use ic_agent::agent::{CallResponse, Envelope, EnvelopeContent, RejectResponse, RequestStatusResponse};
use ic_agent::{Identity, RequestId};

use crate::{CallError, Replica};

const EXPIRY_NS: u64 = 180_000_000_000;
const PATIENCE: Duration = Duration::from_secs(120);

/// An update that the replica has accepted.
#[derive(Clone)]
pub struct PendingCall {
    sender: Arc<dyn Identity>,
    effective: Principal,
    id: RequestId,
}

impl Replica {
    /// Makes an update call and waits for its certified reply.
    pub fn update(
        &self,
        sender: &Arc<dyn Identity>,
        canister: Principal,
        method: &str,
        arg: &[u8],
    ) -> Result<Vec<u8>, CallError> {
        self.update_via(sender, canister, canister, method, arg)
    }

    pub fn query(
        &self,
        sender: &Arc<dyn Identity>,
        canister: Principal,
        method: &str,
        arg: &[u8],
    ) -> Result<Vec<u8>, CallError> {
        let content = EnvelopeContent::Query {
            ingress_expiry: self.time_ns() + EXPIRY_NS,
            sender: sender.sender().map_err(CallError::Agent)?,
            canister_id: canister,
            method_name: method.to_owned(),
            arg: arg.to_vec(),
            nonce: None,
            sender_info: sender.sender_info(),
        };
        let query = self.agent.query_signed(canister, sign(sender, &content)?);
        Ok(self.runtime.block_on(query)?)
    }

    /// Hands in an update without waiting for it. See [`Self::await_call`].
    pub fn submit(
        &self,
        sender: &Arc<dyn Identity>,
        canister: Principal,
        method: &str,
        arg: &[u8],
    ) -> Result<PendingCall, CallError> {
        self.submit_via(sender, canister, canister, method, arg)
    }

    /// The call's outcome, or `None` while it is still open.
    pub fn poll_call(&self, call: &PendingCall) -> Option<Result<Vec<u8>, CallError>> {
        match self.request_status(call) {
            Ok(RequestStatusResponse::Replied(reply)) => Some(Ok(reply.arg)),
            Ok(RequestStatusResponse::Rejected(reject)) => Some(Err(CallError::rejected(reject, true))),
            Ok(RequestStatusResponse::Done) => {
                Some(Err(CallError::Agent("the replica has forgotten the outcome".into())))
            }
            Ok(_) => None,
            Err(error) => Some(Err(error)),
        }
    }

    pub fn await_call(&self, call: &PendingCall) -> Result<Vec<u8>, CallError> {
        let started = Instant::now();
        while started.elapsed() < PATIENCE {
            if let Some(outcome) = self.poll_call(call) {
                return outcome;
            }
            std::thread::sleep(Duration::from_millis(10));
        }
        Err(CallError::Agent(format!("the call is still open after {PATIENCE:?}")))
    }

    /// Reads one of the module's `icp:public` sections, such as `candid:service`.
    pub fn metadata(&self, canister: Principal, name: &str) -> Result<Vec<u8>, CallError> {
        let read = self.agent.read_state_canister_metadata(canister, name);
        Ok(self.runtime.block_on(read)?)
    }

    /// As [`Self::update`], sent by the route of the canister `effective`.
    pub fn update_via(
        &self,
        sender: &Arc<dyn Identity>,
        effective: Principal,
        canister: Principal,
        method: &str,
        arg: &[u8],
    ) -> Result<Vec<u8>, CallError> {
        let content = self.call_content(sender, canister, method, arg)?;
        let update = self.agent.update_signed(effective, sign(sender, &content)?);
        match self.runtime.block_on(update)? {
            CallResponse::Response(reply) => Ok(reply),
            CallResponse::Poll(id) => self.await_call(&PendingCall { sender: sender.clone(), effective, id }),
        }
    }

    pub(crate) fn submit_via(
        &self,
        sender: &Arc<dyn Identity>,
        effective: Principal,
        canister: Principal,
        method: &str,
        arg: &[u8],
    ) -> Result<PendingCall, CallError> {
        let content = self.call_content(sender, canister, method, arg)?;
        let path = format!("/api/v2/canister/{effective}/call");
        let response = self.post_cbor(&path, sign(sender, &content)?);
        match response.status {
            202 => Ok(PendingCall { sender: sender.clone(), effective, id: content.to_request_id() }),
            200 => match serde_cbor::from_slice::<RejectResponse>(&response.body) {
                Ok(reject) => Err(CallError::rejected(reject, false)),
                Err(error) => Err(CallError::Agent(error.to_string())),
            },
            status => Err(CallError::Refused { status, message: response.text() }),
        }
    }

    fn call_content(
        &self,
        sender: &Arc<dyn Identity>,
        canister: Principal,
        method: &str,
        arg: &[u8],
    ) -> Result<EnvelopeContent, CallError> {
        // Under a frozen clock, only the nonce tells two equal calls apart.
        static NONCE: AtomicU64 = AtomicU64::new(0);
        Ok(EnvelopeContent::Call {
            nonce: Some(NONCE.fetch_add(1, Ordering::Relaxed).to_be_bytes().into()),
            ingress_expiry: self.time_ns() + EXPIRY_NS,
            sender: sender.sender().map_err(CallError::Agent)?,
            canister_id: canister,
            method_name: method.to_owned(),
            arg: arg.to_vec(),
            sender_info: sender.sender_info(),
        })
    }

    fn request_status(&self, call: &PendingCall) -> Result<RequestStatusResponse, CallError> {
        let content = EnvelopeContent::ReadState {
            ingress_expiry: self.time_ns() + EXPIRY_NS,
            sender: call.sender.sender().map_err(CallError::Agent)?,
            paths: vec![vec!["request_status".into(), call.id.to_vec().into()]],
        };
        let signed = sign(&call.sender, &content)?;
        let read = self.agent.request_status_signed(&call.id, call.effective, signed);
        Ok(self.runtime.block_on(read)?.0)
    }
}

fn sign(sender: &Arc<dyn Identity>, content: &EnvelopeContent) -> Result<Vec<u8>, CallError> {
    let signature = sender.sign(content).map_err(CallError::Agent)?;
    let envelope = Envelope {
        content: Cow::Borrowed(content),
        sender_pubkey: signature.public_key,
        sender_sig: signature.signature,
        sender_delegation: signature.delegations,
    };
    Ok(envelope.encode_bytes())
}
