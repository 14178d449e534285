//! An HTTP server for handlers that block.

use std::convert::Infallible;
use std::sync::Arc;

use http_body_util::{BodyExt, Full};
use hyper::body::{Bytes, Incoming};
use hyper::server::conn::http1;
use hyper::service::service_fn;
use hyper_util::rt::TokioIo;
use tokio::net::TcpListener;

use crate::node::Node;

const MAX_BODY_BYTES: usize = 4 << 20;

pub type Request = hyper::Request<Vec<u8>>;
pub type Response = hyper::Response<Vec<u8>>;
pub type Handler = fn(&Node, &Request) -> Result<Response, Refusal>;

/// An HTTP status, with the reason as plain text.
pub struct Refusal(pub u16, pub String);

impl Refusal {
    pub fn bad_request(reason: impl ToString) -> Self {
        Self(400, reason.to_string())
    }

    pub fn into_response(self) -> Response {
        respond(self.0, "text/plain; charset=utf-8", self.1.into_bytes())
    }
}

pub fn respond(status: u16, content_type: &'static str, body: Vec<u8>) -> Response {
    hyper::Response::builder()
        .status(status)
        .header("content-type", content_type)
        .header("x-content-type-options", "nosniff")
        .body(body)
        .expect("status and headers are valid")
}

pub async fn serve(listener: TcpListener, node: Arc<Node>, handler: Handler) {
    loop {
        let Ok((stream, _)) = listener.accept().await else {
            continue;
        };
        // Failing only makes the connection slower.
        let _ = stream.set_nodelay(true);
        let node = node.clone();
        let service = service_fn(move |request| answer(node.clone(), handler, request));
        tokio::spawn(http1::Builder::new().serve_connection(TokioIo::new(stream), service));
    }
}

async fn answer(
    node: Arc<Node>,
    handler: Handler,
    request: hyper::Request<Incoming>,
) -> Result<hyper::Response<Full<Bytes>>, Infallible> {
    let (parts, body) = request.into_parts();
    let result = match read(body).await {
        Ok(body) => {
            let request = Request::from_parts(parts, body);
            let task = tokio::task::spawn_blocking(move || handler(&node, &request));
            task.await.expect("a panic ends the process")
        }
        Err(refusal) => Err(refusal),
    };
    Ok(result.unwrap_or_else(Refusal::into_response).map(Full::from))
}

/// Reads even an oversized body to its end, or the client would see a reset instead of the refusal.
async fn read(mut body: Incoming) -> Result<Vec<u8>, Refusal> {
    let mut bytes = Vec::new();
    while let Some(frame) = body.frame().await {
        let frame = frame.map_err(Refusal::bad_request)?;
        if let (Some(data), true) = (frame.data_ref(), bytes.len() <= MAX_BODY_BYTES) {
            bytes.extend_from_slice(data);
        }
    }
    if bytes.len() > MAX_BODY_BYTES {
        return Err(Refusal(413, "The request is too large".into()));
    }
    Ok(bytes)
}
