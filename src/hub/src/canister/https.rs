//! The management canister's `http_request`.

use super::wire;
use candid::{CandidType, Nat, Principal, define_function};
use ic_cdk::{
    api::{canister_self, cost_http_request, msg_arg_data, msg_caller, msg_reply},
    call::Call,
};
use serde::Deserialize;
use serde_bytes::ByteBuf;

pub const TRANSFORM: &str = "transform_provider_document";
pub const FOR_THE_SYSTEM: &str = "Only the system calls this method.";

pub struct Outcall<'a> {
    pub url: &'a str,
    pub authorization: Option<&'a str>,
    /// With its headers. The hub pays for all of it, whatever comes.
    pub max_response_bytes: usize,
}

impl Outcall<'_> {
    /// Every node fetches for itself, and gives what the transform makes of its answer. `context` goes to the
    /// transform.
    pub async fn get(self, context: &str) -> Result<Vec<u8>, String> {
        let function = TransformFunction::new(canister_self(), TRANSFORM.to_owned());
        let transform = Some(Transform { function, context: ByteBuf::from(context) });
        Ok(send(Request { transform, ..self.request() }).await?.body.into_vec())
    }

    /// One node posts the form, for what works only once. That node could make the status and the body up.
    pub async fn post_once(self, form: &str) -> Result<(u16, Vec<u8>), String> {
        let mut request = Request {
            method: Method::Post,
            body: Some(ByteBuf::from(form)),
            is_replicated: Some(false),
            ..self.request()
        };
        request.headers.push(Header::new("content-type", "application/x-www-form-urlencoded"));
        let response = send(request).await?;
        Ok((response.status(), response.body.into_vec()))
    }

    fn request(&self) -> Request {
        // Some providers' firewalls refuse a request with no user agent.
        let mut headers = vec![Header::new("accept", "application/json"), Header::new("user-agent", "attribute-hub")];
        headers.extend(self.authorization.map(|value| Header::new("authorization", value)));
        Request {
            url: self.url.to_owned(),
            max_response_bytes: Some(self.max_response_bytes as u64),
            method: Method::Get,
            headers,
            body: None,
            transform: None,
            is_replicated: None,
        }
    }
}

/// Serves the transform's call. `digest` gets the context, the status and the body.
pub fn transform(digest: fn(&[u8], u16, &[u8]) -> Vec<u8>) {
    if msg_caller() != Principal::management_canister() {
        ic_cdk::trap(FOR_THE_SYSTEM);
    }
    let (TransformArg { response, context },) =
        wire::decode(&msg_arg_data()).unwrap_or_else(|reason| ic_cdk::trap(reason));
    let body = digest(&context, response.status(), &response.body).into();
    msg_reply(wire::encode(Response { status: 200u8.into(), headers: Vec::new(), body }));
}

async fn send(request: Request) -> Result<Response, String> {
    let fee = cost_http_request(request.size() as u64, request.max_response_bytes.unwrap_or_default());
    let call = Call::unbounded_wait(Principal::management_canister(), "http_request").with_arg(request);
    let answer = call.with_cycles(fee).await.map_err(|error| error.to_string())?;
    answer.candid().map_err(|error| error.to_string())
}

impl Request {
    /// As the fee counts it.
    fn size(&self) -> usize {
        let headers: usize = self.headers.iter().map(|header| header.name.len() + header.value.len()).sum();
        let transform = self.transform.as_ref().map_or(0, |transform| TRANSFORM.len() + transform.context.len());
        self.url.len() + headers + transform + self.body.as_ref().map_or(0, |body| body.len())
    }
}

impl Header {
    fn new(name: &str, value: &str) -> Self {
        Self { name: name.to_owned(), value: value.to_owned() }
    }
}

impl Response {
    fn status(&self) -> u16 {
        u16::try_from(&self.status.0).unwrap_or_default()
    }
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
    is_replicated: Option<bool>,
}

#[derive(CandidType, Deserialize)]
enum Method {
    #[serde(rename = "get")]
    Get,
    #[serde(rename = "post")]
    Post,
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
