//! HTTP outcalls. They reach loopback only, and are fetched twice unless they are not replicated.

use std::io::Read;
use std::time::Duration;

use candid::{CandidType, Deserialize, Nat, Principal};
use serde_bytes::ByteBuf;
use ureq::http::{self, Uri};

use super::management::{decode, reply};
use super::{MANAGEMENT, Message, Origin, Request, Subnet};
use crate::cost;
use crate::reject::{Cause, Reject, Response};
use crate::wasm::message::Call;

const REPLICAS: usize = 2;
const MAX_BYTES: u64 = 2_000_000;
const MAX_URL_BYTES: usize = 8_192;
const TIMEOUT: Duration = Duration::from_secs(30);

#[derive(CandidType, Deserialize)]
struct Args {
    url: String,
    max_response_bytes: Option<u64>,
    method: Method,
    headers: Vec<Header>,
    body: Option<ByteBuf>,
    transform: Option<Transform>,
    is_replicated: Option<bool>,
}

#[allow(non_camel_case_types, reason = "these are Candid's names")]
#[derive(CandidType, Clone, Copy, Debug, Deserialize)]
enum Method {
    get,
    head,
    post,
    put,
    delete,
    patch,
}

#[derive(CandidType, Deserialize)]
struct Header {
    name: String,
    value: String,
}

#[derive(CandidType, Deserialize)]
struct Transform {
    function: TransformFunction,
    context: ByteBuf,
}

candid::define_function!(TransformFunction : (TransformArgs) -> (HttpResponse) query);

#[derive(CandidType, Deserialize)]
struct TransformArgs {
    response: HttpResponse,
    context: ByteBuf,
}

#[derive(CandidType, Deserialize)]
struct HttpResponse {
    status: Nat,
    headers: Vec<Header>,
    body: ByteBuf,
}

pub struct Outcall {
    origin: Origin,
    canister: Principal,
    refund: u128,
    target: Uri,
    args: Args,
}

pub struct Fetched {
    outcall: Outcall,
    responses: Vec<Result<HttpResponse, Reject>>,
}

/// The fee that this call will be charged, if it is an outcall that brings enough cycles.
pub(super) fn fee_of(call: &Call) -> u128 {
    if (call.callee, call.method.as_str()) != (MANAGEMENT, "http_request") {
        return 0;
    }
    let fee = decode::<Args>(&call.arg).map_or(0, |args| args.fee());
    if fee <= call.cycles { fee } else { 0 }
}

/// The URL, if it is plain HTTP on loopback. `localhost` is replaced, so that nothing is looked up.
pub fn on_loopback(url: &str) -> Option<Uri> {
    let uri: Uri = url.parse().ok()?;
    let authority = uri.authority()?;
    let is_local = matches!(authority.host(), "127.0.0.1" | "localhost");
    if uri.scheme_str() != Some("http") || !is_local || authority.as_str().contains('@') {
        return None;
    }
    let port = authority.port_u16().unwrap_or(80);
    let query = uri.query().map(|query| format!("?{query}"));
    let (path, query) = (uri.path(), query.unwrap_or_default());
    format!("http://127.0.0.1:{port}{path}{query}").parse().ok()
}

impl Subnet {
    pub fn receive(&mut self, fetched: Fetched) {
        self.outcalls_under_way -= 1;
        self.queue.push_back(Message::Fetched(fetched));
    }

    pub(super) fn start_outcall(&mut self, request: &Request) -> Result<(), Reject> {
        let args: Args = decode(&request.arg)?;
        args.check(request.caller).map_err(|reason| Cause::BadManagementCall.with(reason))?;
        let (sent, fee) = (request.cycles, args.fee());
        let refund = sent.checked_sub(fee).ok_or_else(|| {
            let message = format!("http_request came with {sent} cycles, but {fee} are required");
            Cause::Explicit.with(message)
        })?;

        // Of two prefixes that match, the longer sorts later.
        let mut mappings = self.faults.url_map.iter().rev();
        let mapped = mappings.find_map(|(prefix, target)| {
            let rest = args.url.strip_prefix(prefix)?;
            Some(format!("{target}{rest}"))
        });
        let Some(target) = on_loopback(mapped.as_ref().unwrap_or(&args.url)) else {
            // As for a host that is down, the fee is spent.
            let message = format!("Connecting to {} failed: it is not on loopback", args.url);
            self.respond(request.origin, Err(Cause::Transient.with(message)), refund);
            return Ok(());
        };
        self.outcalls_under_way += 1;
        self.outcalls.push(Outcall { origin: request.origin, canister: request.caller, refund, target, args });
        Ok(())
    }

    pub(super) fn finish_outcall(&mut self, Fetched { outcall, responses }: Fetched) {
        let transform = |raw: Result<_, _>| self.transform_response(&outcall, raw?);
        let mut responses: Vec<_> = responses.into_iter().map(transform).collect();
        responses.dedup();
        let response = match <[Response; 1]>::try_from(responses) {
            Ok([agreed]) => agreed,
            Err(_) => Err(Cause::Transient.with("No consensus could be reached. Replicas had different responses.")),
        };
        self.respond(outcall.origin, response, outcall.refund);
    }

    fn transform_response(&mut self, outcall: &Outcall, response: HttpResponse) -> Response {
        let Some(Transform { function, context }) = &outcall.args.transform else {
            return reply(response);
        };
        let context = context.clone();
        let arg = reply(TransformArgs { response, context })?;
        let transformed = self.transform(outcall.canister, &function.0.method, arg)?;
        let limit = outcall.args.response_limit();
        if transformed.len() as u64 > limit {
            let message = format!("Transformed http response exceeds limit: {limit}");
            return Err(Cause::OutcallFatal.with(message));
        }
        Ok(transformed)
    }
}

impl Outcall {
    /// Blocks until every replica has its response.
    pub fn fetch(self) -> Fetched {
        let replicas = match self.args.is_replicated {
            Some(false) => 1,
            _ => REPLICAS,
        };
        Fetched { responses: (0..replicas).map(|_| self.fetch_once()).collect(), outcall: self }
    }

    fn fetch_once(&self) -> Result<HttpResponse, Reject> {
        let failed = |error: &dyn std::error::Error| {
            Cause::Transient.with(format!("Request to {} failed: {error}", self.args.url))
        };
        let agent = ureq::Agent::config_builder()
            .proxy(None)
            .max_redirects(0)
            .http_status_as_error(false)
            .user_agent("ic/1.0")
            .timeout_global(Some(TIMEOUT))
            .build()
            .new_agent();
        let method = format!("{:?}", self.args.method).to_uppercase();
        let mut request = http::Request::builder().method(&*method).uri(&self.target);
        for Header { name, value } in &self.args.headers {
            request = request.header(name, value);
        }
        let sent = match self.args.body.as_ref().filter(|body| !body.is_empty()) {
            Some(body) => request.body(body.as_slice()).map(|r| agent.run(r)),
            None => request.body(()).map(|r| agent.run(r)),
        };
        let response = sent.map_err(|e| failed(&e))?.map_err(|e| failed(&e))?;

        let (parts, body) = response.into_parts();
        let headers = parts.headers.iter().map(|(name, value)| Header {
            name: name.to_string(),
            value: String::from_utf8_lossy(value.as_bytes()).into_owned(),
        });
        let headers: Vec<_> = headers.collect();
        let limit = self.args.response_limit();
        let mut bytes = Vec::new();
        let read = body.into_reader().take(limit + 1).read_to_end(&mut bytes);
        read.map_err(|error| failed(&error))?;
        check_headers(&headers).map_err(|reason| Cause::OutcallFatal.with(reason))?;
        if (header_bytes(&headers) + bytes.len()) as u64 > limit {
            let message = format!("Http body exceeds size limit of {limit} bytes.");
            return Err(Cause::OutcallFatal.with(message));
        }
        Ok(HttpResponse { status: parts.status.as_u16().into(), headers, body: bytes.into() })
    }
}

impl Args {
    fn response_limit(&self) -> u64 {
        self.max_response_bytes.unwrap_or(MAX_BYTES)
    }

    fn content_bytes(&self) -> usize {
        header_bytes(&self.headers) + self.body.as_ref().map_or(0, |body| body.len())
    }

    fn fee(&self) -> u128 {
        let transform = self.transform.as_ref();
        let transform = transform.map_or(0, |t| t.function.0.method.len() + t.context.len());
        let request = self.url.len() + self.content_bytes() + transform;
        cost::outcall(request as u64, self.response_limit())
    }

    fn check(&self, caller: Principal) -> Result<(), &'static str> {
        check_headers(&self.headers)?;
        let is_foreign = |transform: &Transform| transform.function.0.principal != caller;
        let may_repeat = matches!(self.method, Method::get | Method::head | Method::post);
        if self.url.len() > MAX_URL_BYTES {
            Err("The URL is longer than 8,192 bytes")
        } else if self.response_limit() > MAX_BYTES {
            Err("max_response_bytes is over 2,000,000")
        } else if self.content_bytes() as u64 > MAX_BYTES {
            Err("The request is over 2,000,000 bytes")
        } else if self.transform.iter().any(is_foreign) {
            Err("The transform must be a method of the calling canister")
        } else if !may_repeat && self.is_replicated != Some(false) {
            Err("PUT, DELETE and PATCH cannot be replicated")
        } else {
            Ok(())
        }
    }
}

fn header_bytes(headers: &[Header]) -> usize {
    headers.iter().map(|h| h.name.len() + h.value.len()).sum()
}

fn check_headers(headers: &[Header]) -> Result<(), &'static str> {
    let too_long = |h: &Header| h.name.len().max(h.value.len()) > 8 << 10;
    if headers.len() > 64 || headers.iter().any(too_long) || header_bytes(headers) > 48 << 10 {
        return Err("At most 64 headers of 8 KiB each and 48 KiB together are allowed");
    }
    Ok(())
}
