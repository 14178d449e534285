//! Reading a provider over HTTPS.
//!
//! Every node fetches for itself, and the answers must agree. So the transform parses the document
//! and passes on only what the hub needs, in an order of its own.

use crate::{
    limits,
    openid::{
        discovery::{self, Discovery},
        key_set,
        provider::Provider,
        refresh::Fetched,
    },
    storage,
};
use candid::{CandidType, Nat, Principal, define_function};
use ic_cdk::{
    api::{canister_self, cost_http_request, msg_caller},
    call::Call,
};
use serde::{Deserialize, de::DeserializeOwned};
use serde_bytes::ByteBuf;

const TRANSFORM: &str = "transform_provider_document";
const KEY_SET: &str = "key set";
const DISCOVERY: &str = "discovery document";

/// Its discovery document if that is still needed, then its keys.
pub async fn read(provider: &Provider) -> Fetched {
    let mut completed = provider.clone();
    let mut discovery = None;
    if provider.needs_discovery() {
        let document = fetch::<Discovery>(&discovery::url(&provider.issuer), DISCOVERY).await;
        match document.and_then(|document| completed.complete(&document).map(|()| document)) {
            Ok(document) => discovery = Some(document),
            Err(reason) => return Fetched { discovery, keys: Err(reason) },
        }
    }
    Fetched { discovery, keys: fetch(&completed.jwks_uri.unwrap_or_default(), KEY_SET).await }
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
    storage::decode::<Result<T, String>>(&response.body).map_err(failed)
}

#[ic_cdk::query(hidden, decode_with = "super::wire::decode")]
fn transform_provider_document(arg: TransformArg) -> Response {
    if msg_caller() != Principal::management_canister() {
        ic_cdk::trap("Only the system calls this method.");
    }
    let TransformArg { response, context } = arg;
    let body = if response.status != 200u8 {
        storage::encode(&Err::<(), _>(format!("the status is {}", response.status)))
    } else if context == KEY_SET.as_bytes() {
        storage::encode(&key_set::parse(&response.body))
    } else {
        storage::encode(&discovery::parse(&response.body))
    };
    Response { status: 200u8.into(), headers: Vec::new(), body: body.into() }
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
