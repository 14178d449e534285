//! The HTTP gateway at `<canister id>.localhost`. It passes on only what is certified.

use std::sync::atomic::{AtomicU64, Ordering};
use std::time::Duration;

use candid::{CandidType, Deserialize, Principal, Reserved};
use hyper::header::{ACCEPT_ENCODING, CONTENT_LENGTH, HOST, TRANSFER_ENCODING};
use ic_http_certification::{HttpRequest, HttpResponse, StatusCode};
use ic_response_verification::verify_request_response_pair;
use serde_bytes::ByteBuf;
use sha2::{Digest, Sha256};

use crate::certification::Ranges;
use crate::clock::MINUTE;
use crate::cost;
use crate::node::Node;
use crate::reject::Reject;
use crate::server::{Refusal, Request, Response};
use crate::subnet::Ingress;
use crate::wasm::message::SenderInfo;

/// Version 1 certifies neither status nor headers, so it is refused.
const VERIFICATION_VERSION: u8 = 2;
const PATIENCE: Duration = Duration::from_secs(60);

type Headers = Vec<(String, String)>;

#[derive(CandidType)]
struct CanisterRequest {
    method: String,
    url: String,
    headers: Headers,
    body: ByteBuf,
    certificate_version: Option<u16>,
}

#[derive(CandidType, Deserialize)]
struct CanisterResponse {
    status_code: u16,
    headers: Headers,
    body: ByteBuf,
    upgrade: Option<bool>,
    streaming_strategy: Option<Reserved>,
}

pub fn handle(node: &Node, request: &Request) -> Result<Response, Refusal> {
    let canister =
        canister_of(request).ok_or_else(|| Refusal(400, "The host must be <canister id>.localhost".into()))?;
    if request.body().len() > cost::MESSAGE_BYTES {
        return Err(Refusal(413, "The request is too large".into()));
    }
    let asked = canister_request(request);
    let call = |method: &str| Ingress {
        sender: Principal::anonymous(),
        sender_info: SenderInfo::default(),
        canister,
        method: method.to_owned(),
        arg: candid::encode_one(&asked).expect("the request can be encoded"),
    };

    let query = call("http_request");
    let (reply, now) = node.with(|s| (s.query(query, Ranges::Sharded), s.clock.now()));
    let mut answer = decode(reply)?;
    if answer.upgrade == Some(true) {
        answer = decode(update(node, call("http_request_update"), now)?)?;
    } else {
        answer.headers = verify(node, canister, &asked, &answer, now)?;
    }

    let mut response = hyper::Response::builder().status(answer.status_code);
    for (name, value) in &answer.headers {
        if CONTENT_LENGTH != **name && TRANSFER_ENCODING != **name {
            response = response.header(name, value);
        }
    }
    response.body(answer.body.into_vec()).map_err(bad_gateway)
}

fn canister_of(request: &Request) -> Option<Principal> {
    let host = request.headers().get(HOST)?.to_str().ok()?;
    let name = host.split(':').next()?.strip_suffix(".localhost")?;
    Principal::from_text(name).ok()
}

fn canister_request(request: &Request) -> CanisterRequest {
    let headers = request.headers().iter().map(|(name, value)| {
        let mut value = String::from_utf8_lossy(value.as_bytes()).into_owned();
        // As the real gateway does, so that a canister may always answer uncompressed.
        if name == ACCEPT_ENCODING && !value.contains("identity") {
            value.push_str(", identity");
        }
        (name.to_string(), value)
    });
    let url = request.uri().path_and_query();
    CanisterRequest {
        method: request.method().to_string(),
        url: url.map_or("/", |url| url.as_str()).to_owned(),
        headers: headers.collect(),
        body: request.body().clone().into(),
        certificate_version: Some(VERIFICATION_VERSION.into()),
    }
}

fn update(node: &Node, call: Ingress, now: u64) -> Result<Result<Vec<u8>, Reject>, Refusal> {
    static COUNT: AtomicU64 = AtomicU64::new(0);
    let id = Sha256::digest(COUNT.fetch_add(1, Ordering::Relaxed).to_be_bytes()).into();
    let (canister, size) = (call.canister, call.arg.len() as u64);
    if let Err(reject) = node.change(|s| s.submit(id, call, canister, now + MINUTE, size)) {
        return Ok(Err(reject));
    }
    node.wait_for(PATIENCE, |subnet| subnet.ingress.get(&id)?.response.clone())
        .ok_or_else(|| Refusal(504, "The canister did not answer in time".into()))
}

/// The headers that may be passed on: the certified ones, or all where the canister has
/// certified that it skips certification.
fn verify(
    node: &Node,
    canister: Principal,
    asked: &CanisterRequest,
    answer: &CanisterResponse,
    now: u64,
) -> Result<Headers, Refusal> {
    let request = HttpRequest::builder()
        .with_method(asked.method.parse().map_err(Refusal::bad_request)?)
        .with_url(asked.url.clone())
        .with_headers(asked.headers.clone())
        .with_body(asked.body.as_slice())
        .build();
    let response = HttpResponse::builder()
        .with_status_code(StatusCode::from_u16(answer.status_code).map_err(bad_gateway)?)
        .with_headers(answer.headers.clone())
        .with_body(answer.body.as_slice())
        .build();
    let verified = verify_request_response_pair(
        request,
        response,
        canister.as_slice(),
        now.into(),
        (5 * MINUTE).into(),
        &node.keys.root_key,
        VERIFICATION_VERSION,
    )
    .map_err(|error| Refusal(500, format!("Response verification failed: {error}")))?;
    let certified = verified.response.map(|response| response.headers);
    Ok(certified.unwrap_or_else(|| answer.headers.clone()))
}

fn decode(reply: Result<Vec<u8>, Reject>) -> Result<CanisterResponse, Refusal> {
    let reply = reply.map_err(|reject| match reject.code {
        3 => Refusal(404, reject.message),
        _ => Refusal(502, reject.message),
    })?;
    let response: CanisterResponse = candid::decode_one(&reply).map_err(bad_gateway)?;
    if response.streaming_strategy.is_some() {
        return Err(Refusal(501, "Streamed responses are not supported".into()));
    }
    Ok(response)
}

fn bad_gateway(error: impl std::fmt::Display) -> Refusal {
    Refusal(502, format!("The canister's response is not valid: {error}"))
}
