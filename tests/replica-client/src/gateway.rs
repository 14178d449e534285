//! Plain HTTP: pages through the gateway, and hand-made API requests.

use candid::Principal;
use reqwest::{Method, RequestBuilder};

use crate::Replica;

#[derive(Clone, Debug)]
pub struct HttpResponse {
    pub status: u16,
    /// Names are in lower case.
    pub headers: Vec<(String, String)>,
    /// As sent: a compressed body stays compressed.
    pub body: Vec<u8>,
}

impl HttpResponse {
    pub fn header(&self, name: &str) -> Option<&str> {
        let mut headers = self.headers.iter();
        let (_, value) = headers.find(|(key, _)| key.eq_ignore_ascii_case(name))?;
        Some(value)
    }

    pub fn text(&self) -> String {
        String::from_utf8_lossy(&self.body).into_owned()
    }
}

impl Replica {
    /// The origin under which a browser reaches the canister.
    pub fn origin(&self, canister: Principal) -> String {
        format!("http://{}", self.host(canister))
    }

    pub fn http_get(&self, canister: Principal, path: &str) -> HttpResponse {
        self.http_request(canister, "GET", path, &[], &[])
    }

    pub fn http_post(&self, canister: Principal, path: &str, content_type: &str, body: &[u8]) -> HttpResponse {
        let headers = [("content-type", content_type)];
        self.http_request(canister, "POST", path, &headers, body)
    }

    /// Sends a request through the verifying gateway.
    pub fn http_request(
        &self,
        canister: Principal,
        method: &str,
        path: &str,
        headers: &[(&str, &str)],
        body: &[u8],
    ) -> HttpResponse {
        let method = Method::from_bytes(method.as_bytes()).expect("the method is a token");
        let mut request = self.http.request(method, format!("{}{path}", self.url));
        request = request.header("host", self.host(canister));
        for (name, value) in headers {
            request = request.header(*name, *value);
        }
        self.send(request.body(body.to_vec()))
    }

    /// Posts bytes to an API route as they are.
    pub fn post_cbor(&self, path: &str, body: Vec<u8>) -> HttpResponse {
        let request = self.http.post(format!("{}{path}", self.url));
        self.send(request.header("content-type", "application/cbor").body(body))
    }

    pub(crate) fn send(&self, request: RequestBuilder) -> HttpResponse {
        let exchange = async {
            let response = request.send().await?;
            let headers = response.headers().iter().map(|(name, value)| {
                let value = String::from_utf8_lossy(value.as_bytes());
                (name.to_string(), value.into_owned())
            });
            reqwest::Result::Ok(HttpResponse {
                status: response.status().as_u16(),
                headers: headers.collect(),
                body: response.bytes().await?.into(),
            })
        };
        self.runtime.block_on(exchange).unwrap_or_else(|error| panic!("the replica does not answer: {error:?}"))
    }

    fn host(&self, canister: Principal) -> String {
        let port = self.url.rsplit(':').next().unwrap_or_default();
        format!("{canister}.localhost:{port}")
    }
}
