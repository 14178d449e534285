//! The HTTPS interface under `/api`, over plain HTTP.

mod envelope;
mod read_state;
mod signature;
mod value;

use std::collections::BTreeSet;
use std::time::Duration;

use candid::Principal;
use envelope::Envelope;
use hyper::header::HeaderValue;
use value::{Value, blob, list, map};

use crate::certification::{Ranges, cbor, is_in_range};
use crate::cost;
use crate::node::Node;
use crate::reject::Reject;
use crate::server::{Refusal, Request, Response, respond};
use crate::subnet::Ingress;

const CBOR: &str = "application/cbor";
/// How long a synchronous call waits before it tells the client to poll.
const PATIENCE: Duration = Duration::from_secs(10);
const CORS: [(&str, &str); 4] = [
    ("access-control-allow-origin", "*"),
    ("access-control-allow-methods", "GET, POST"),
    ("access-control-allow-headers", "*"),
    ("access-control-max-age", "600"),
];

pub fn serves(path: &str) -> bool {
    let versions = ["/api/v2/", "/api/v3/", "/api/v4/"];
    versions.iter().any(|prefix| path.starts_with(prefix))
}

pub fn handle(node: &Node, request: &Request) -> Response {
    let mut response = route(node, request).unwrap_or_else(Refusal::into_response);
    for (name, value) in CORS {
        let value = HeaderValue::from_static(value);
        response.headers_mut().insert(name, value);
    }
    response
}

fn route(node: &Node, request: &Request) -> Result<Response, Refusal> {
    let path: Vec<_> = request.uri().path().split('/').skip(2).collect();
    let (version, scope, id, action) = match (request.method().as_str(), &path[..]) {
        ("OPTIONS", _) => return Ok(respond(204, CBOR, Vec::new())),
        ("GET", ["v2", "status"]) => return Ok(status(node)),
        ("POST", [version, scope, id, action]) => (*version, *scope, *id, *action),
        _ => return Err(Refusal(404, "There is no such route".into())),
    };
    let id = Principal::from_text(id).map_err(Refusal::bad_request)?;
    let effective = match scope {
        "canister" if is_in_range(id) => Some(id),
        "subnet" if id == node.keys.subnet_id => None,
        _ => return Err(Refusal(400, format!("The {scope} {id} is not here"))),
    };
    let content_type = request.headers().get("content-type");
    if content_type.is_none_or(|content_type| content_type != CBOR) {
        return Err(Refusal(400, format!("The content type must be {CBOR}")));
    }
    let size = request.body().len();
    if action == "call" && size > cost::MESSAGE_BYTES {
        let limit = cost::MESSAGE_BYTES;
        let reason = format!("The request is too large: {size} bytes, of at most {limit}");
        return Err(Refusal(413, reason));
    }

    let body = value::parse(request.body()).map_err(Refusal::bad_request)?;
    let now = node.with(|subnet| subnet.clock.now());
    let open = || Envelope::open(&body, action, now, &node.keys).map_err(Refusal::bad_request);
    let call = |ranges| call(node, &open()?, effective, size as u64, ranges);
    match (version, action, effective) {
        ("v2", "call", Some(_)) => call(None),
        ("v3", "call", Some(_)) => call(Some(Ranges::Flat)),
        ("v4", "call", _) => call(Some(Ranges::Sharded)),
        ("v2", "query", Some(_)) => query(node, &open()?, effective, Ranges::Flat),
        ("v3", "query", Some(_)) => query(node, &open()?, effective, Ranges::Sharded),
        ("v2", "read_state", _) => read_state(node, &open()?, effective, Ranges::Flat),
        ("v3", "read_state", _) => read_state(node, &open()?, effective, Ranges::Sharded),
        _ => Err(Refusal(404, "There is no such route".into())),
    }
}

fn status(node: &Node) -> Response {
    reply(map([("root_key", node.keys.root_key.clone().into()), ("replica_health_status", text("healthy"))]))
}

/// Without `certified_with`, the call is asynchronous.
fn call(
    node: &Node,
    envelope: &Envelope,
    effective: Option<Principal>,
    size: u64,
    certified_with: Option<Ranges>,
) -> Result<Response, Refusal> {
    let (id, expiry) = (envelope.id, envelope.expiry);
    let call = addressed(envelope, effective)?;
    let route = effective.unwrap_or(node.keys.subnet_id);
    if let Err(reject) = node.change(|subnet| subnet.submit(id, call, route, expiry, size)) {
        let status = certified_with.map(|_| ("status", text("non_replicated_rejection")));
        return Ok(reply(map(reject_fields(reject).into_iter().chain(status))));
    }

    let accepted = respond(202, CBOR, Vec::new());
    let Some(ranges) = certified_with else {
        return Ok(accepted);
    };
    let finished = node.wait_for(PATIENCE, |subnet| {
        let record = subnet.ingress.get(&id).filter(|r| r.response.is_some())?;
        let now = subnet.clock.now();
        let mut tree = node.keys.state_tree(now, ranges);
        read_state::add_request_status(&mut tree, &id, record);
        Some((tree, now))
    });
    let Some((tree, now)) = finished else {
        return Ok(accepted);
    };
    let paths = [vec![&b"request_status"[..], &id]];
    let certificate = node.keys.certify(&tree, &paths, now, ranges);
    Ok(reply(map([("status", text("replied")), ("certificate", certificate.into())])))
}

fn query(node: &Node, envelope: &Envelope, effective: Option<Principal>, ranges: Ranges) -> Result<Response, Refusal> {
    let query = addressed(envelope, effective)?;
    let (response, now) = node.with(|subnet| (subnet.query(query, ranges), subnet.clock.now()));
    let mut fields = match response {
        Ok(arg) => vec![("reply", map([("arg", arg.into())])), ("status", text("replied"))],
        Err(reject) => [&reject_fields(reject)[..], &[("status", text("rejected"))]].concat(),
    };

    let timestamp = ("timestamp", Value::from(now));
    let request_id = ("request_id", envelope.id.to_vec().into());
    let signed = map([&fields[..], &[timestamp.clone(), request_id]].concat());
    let hash = value::hash(&signed).expect("a response can be hashed");
    let signature = node.keys.sign_as_node(&[&b"\x0bic-response"[..], &hash].concat());
    let signature =
        map([timestamp, ("signature", signature.into()), ("identity", node.keys.node_id.as_slice().to_vec().into())]);
    fields.push(("signatures", Value::Array(vec![signature])));
    Ok(reply(map(fields)))
}

fn read_state(
    node: &Node,
    envelope: &Envelope,
    effective: Option<Principal>,
    ranges: Ranges,
) -> Result<Response, Refusal> {
    let paths =
        envelope.content.get("paths", |paths| list(paths, |path| list(path, blob))).map_err(Refusal::bad_request)?;
    let about_requests = paths.iter().filter(|p| p.starts_with(&[b"request_status"]));
    let requests: BTreeSet<_> = about_requests.map(|path| path.get(1)).collect();
    if paths.len() > 1_000 || requests.len() > 1 {
        let reason = "Ask for at most 1,000 paths, and for the status of one request";
        return Err(Refusal::bad_request(reason));
    }
    let (tree, now) = node.with(|subnet| {
        let now = subnet.clock.now();
        let mut tree = node.keys.state_tree(now, ranges);
        for path in &paths {
            read_state::reveal(subnet, &mut tree, path, envelope, effective, ranges)?;
        }
        Ok((tree, now))
    })?;
    let certificate = node.keys.certify(&tree, &paths, now, ranges);
    Ok(reply(map([("certificate", certificate.into())])))
}

/// The envelope's call or query, if it came by the route of the canister that it is about.
fn addressed(envelope: &Envelope, effective: Option<Principal>) -> Result<Ingress, Refusal> {
    let ingress = envelope.ingress().map_err(Refusal::bad_request)?;
    let about = if ingress.canister == Principal::management_canister() {
        let managed = ingress.managed_canister();
        managed.map_err(|reject| Refusal(400, reject.message))?
    } else {
        Some(ingress.canister)
    };
    match about {
        Some(canister) if effective != about => {
            let reason = format!("The effective canister id must be {canister}");
            Err(Refusal(400, reason))
        }
        _ => Ok(ingress),
    }
}

fn reject_fields(reject: Reject) -> [(&'static str, Value); 3] {
    [
        ("reject_code", reject.code.into()),
        ("reject_message", reject.message.into()),
        ("error_code", text(reject.error_code)),
    ]
}

fn text(text: &str) -> Value {
    Value::Text(text.to_owned())
}

fn reply(value: Value) -> Response {
    respond(200, CBOR, cbor(&value))
}
