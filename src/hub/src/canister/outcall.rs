//! Reading a provider over HTTPS.
//!
//! Every node fetches for itself, and the answers must agree. So the transform parses the document
//! and passes on only what the hub needs, in an order of its own.

use super::wire;
use crate::{
    registry::provider::{
        config::{Fetched, Provider},
        discovery::{self, Discovery},
        key_set::{self, PublishedKey},
    },
    store::{codec, limits},
};
use candid::{CandidType, Nat, Principal, define_function};
use ic_cdk::{
    api::{canister_self, cost_http_request, msg_arg_data, msg_caller, msg_reply},
    call::Call,
};
use serde::{Deserialize, de::DeserializeOwned};
use serde_bytes::ByteBuf;

pub const TRANSFORM: &str = "transform_provider_document";
pub const FOR_THE_SYSTEM: &str = "Only the system calls this method.";
const KEY_SET: &str = "key set";
const DISCOVERY: &str = "discovery document";

/// Its discovery document if that is still needed, then its keys.
pub async fn read(provider: &Provider) -> Fetched {
    if !provider.needs_discovery() {
        return Fetched { discovery: None, keys: fetch_keys(provider).await };
    }
    match discover(provider).await {
        Ok((discovery, completed)) => Fetched { discovery: Some(discovery), keys: fetch_keys(&completed).await },
        Err(reason) => Fetched { discovery: None, keys: Err(reason) },
    }
}

/// The document, and the provider as the document completes it.
async fn discover(provider: &Provider) -> Result<(Discovery, Provider), String> {
    let discovery = fetch(&discovery::url(&provider.issuer), DISCOVERY).await?;
    let mut completed = provider.clone();
    completed.complete(&discovery)?;
    Ok((discovery, completed))
}

async fn fetch_keys(provider: &Provider) -> Result<Vec<PublishedKey>, String> {
    fetch(provider.jwks_uri.as_deref().unwrap_or_default(), KEY_SET).await
}

async fn fetch<T: DeserializeOwned>(url: &str, what: &str) -> Result<T, String> {
    let max_response_bytes = limits::KEY_SET_BYTES.max as u64;
    // Some providers' firewalls refuse a request with no user agent.
    let headers = [("accept", "application/json"), ("user-agent", "attribute-hub")];
    let sent = url.len()
        + TRANSFORM.len()
        + what.len()
        + headers.iter().map(|(name, value)| name.len() + value.len()).sum::<usize>();
    let request = Request {
        url: url.to_owned(),
        max_response_bytes: Some(max_response_bytes),
        method: Method::Get,
        headers: headers.map(|(name, value)| Header { name: name.to_owned(), value: value.to_owned() }).into(),
        body: None,
        transform: Some(Transform {
            function: TransformFunction::new(canister_self(), TRANSFORM.to_owned()),
            context: ByteBuf::from(what),
        }),
    };
    let call = Call::unbounded_wait(Principal::management_canister(), "http_request").with_arg(request);
    let failed = |reason: String| {
        format!("its {what} at {url} cannot be used: {}", reason.chars().take(300).collect::<String>())
    };
    let answer = call.with_cycles(cost_http_request(sent as u64, max_response_bytes)).await;
    let response: Response = answer
        .map_err(|error| error.to_string())
        .and_then(|answer| answer.candid().map_err(|error| error.to_string()))
        .map_err(failed)?;
    codec::decode::<Result<T, String>>(&response.body).map_err(failed)
}

#[ic_cdk::query(hidden, manual_reply = true)]
fn transform_provider_document() {
    if msg_caller() != Principal::management_canister() {
        ic_cdk::trap(FOR_THE_SYSTEM);
    }
    let (TransformArg { response, context },) =
        wire::decode(&msg_arg_data()).unwrap_or_else(|reason| ic_cdk::trap(reason));
    let body = if response.status != 200u8 {
        codec::encode(&Err::<(), _>(format!("the status is {}", response.status)))
    } else if context == KEY_SET.as_bytes() {
        codec::encode(&key_set::parse(&response.body))
    } else {
        codec::encode(&discovery::parse(&response.body))
    };
    msg_reply(wire::encode(Response { status: 200u8.into(), headers: Vec::new(), body: body.into() }));
}

// The management canister's types. Its crate's builder prices outcalls through a system call that
// the interface spec does not have yet.

#[derive(CandidType)]
struct Request {
    url: String,
    max_response_bytes: Option<u64>,
    method: Method,
    headers: Vec<Header>,
    body: Option<ByteBuf>,
    transform: Option<Transform>,
}

#[derive(CandidType, Deserialize)]
enum Method {
    #[serde(rename = "get")]
    Get,
}

#[derive(CandidType, Deserialize)]
struct Header {
    name: String,
    value: String,
}

#[derive(CandidType)]
struct Transform {
    function: TransformFunction,
    context: ByteBuf,
}

define_function!(TransformFunction : (TransformArg) -> (Response) query);

#[derive(CandidType, Deserialize)]
struct TransformArg {
    response: Response,
    context: ByteBuf,
}

#[derive(CandidType, Deserialize)]
struct Response {
    status: Nat,
    headers: Vec<Header>,
    body: ByteBuf,
}
