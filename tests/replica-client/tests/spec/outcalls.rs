use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpListener;
use std::sync::{Arc, Mutex};

use candid::{CandidType, Deserialize, Func, Nat};
use stand_in_client::{Hold, MessageKind};

use crate::probe::{Forward, Forwarded, IC, Probe, assert_bounced};

const PLENTY: u64 = 30_000_000_000;

/// Answers with a body made from the request's number, and keeps each request's line and body.
struct Server {
    url: String,
    requests: Arc<Mutex<Vec<String>>>,
}

impl Server {
    fn new(body: fn(usize) -> String) -> Self {
        Self::with_head("200 OK", body)
    }

    fn with_head(head: &'static str, body: fn(usize) -> String) -> Self {
        let listener = TcpListener::bind("127.0.0.1:0").unwrap();
        let server = Self { url: format!("http://{}/", listener.local_addr().unwrap()), requests: Arc::default() };
        let requests = server.requests.clone();
        std::thread::spawn(move || {
            for (number, stream) in listener.incoming().enumerate() {
                let mut stream = BufReader::new(stream.unwrap());
                let lines: Vec<_> = (&mut stream).lines().map(Result::unwrap).take_while(|l| !l.is_empty()).collect();
                let length = lines.iter().find_map(|line| line.strip_prefix("content-length: "));
                let mut request = lines[0].replace("HTTP/1.1", "");
                (&mut stream).take(length.map_or(0, |n| n.parse().unwrap())).read_to_string(&mut request).unwrap();
                requests.lock().unwrap().push(request.trim().to_owned());
                let body = body(number);
                let response = format!("HTTP/1.1 {head}\r\ncontent-length: {}\r\n\r\n{body}", body.len());
                stream.get_mut().write_all(response.as_bytes()).unwrap();
            }
        });
        server
    }

    fn requests(&self) -> Vec<String> {
        self.requests.lock().unwrap().clone()
    }
}

#[derive(CandidType)]
struct Outcall {
    url: String,
    max_response_bytes: Option<u64>,
    method: Method,
    headers: Vec<Header>,
    body: Option<Vec<u8>>,
    transform: Option<Transform>,
    is_replicated: Option<bool>,
}

#[derive(CandidType, Deserialize)]
enum Method {
    #[serde(rename = "get")]
    Get,
    #[serde(rename = "post")]
    Post,
    #[serde(rename = "put")]
    Put,
}

#[derive(CandidType, Debug, Deserialize)]
struct Header {
    name: String,
    value: String,
}

#[derive(CandidType, Debug, Deserialize)]
struct Answer {
    status: Nat,
    headers: Vec<Header>,
    body: Vec<u8>,
}

#[derive(CandidType)]
struct Transform {
    function: TransformFunction,
    context: Vec<u8>,
}

#[derive(CandidType)]
struct TransformArgs {
    response: Answer,
    context: Vec<u8>,
}

candid::define_function!(TransformFunction : (TransformArgs) -> (Answer) query);

impl Outcall {
    fn get(url: &str) -> Self {
        Self {
            url: url.into(),
            max_response_bytes: Some(1_000),
            method: Method::Get,
            headers: Vec::new(),
            body: None,
            transform: None,
            is_replicated: None,
        }
    }

    fn transformed_by(self, principal: candid::Principal) -> Self {
        let function = TransformFunction(Func { principal, method: "stored".into() });
        Self { transform: Some(Transform { function, context: Vec::new() }), ..self }
    }

    fn send(self, probe: &Probe, cycles: u64) -> Forwarded {
        probe.forward(Forward { arg: &candid::encode_one(self).unwrap(), cycles, ..Forward::to(IC, "http_request") })
    }

    fn answer(self, probe: &Probe) -> Answer {
        candid::decode_one(&self.send(probe, PLENTY).unwrap()).unwrap()
    }
}

#[test]
fn a_replicated_outcall_is_fetched_more_than_once() {
    let (probe, server) = (Probe::new(), Server::new(|_| "same".into()));
    let url = format!("{}keys?v=1", server.url.replace("127.0.0.1", "localhost"));
    assert_eq!(Outcall::get(&url).answer(&probe).body, b"same");
    assert_eq!(server.requests(), ["GET /keys?v=1", "GET /keys?v=1"]);
}

#[test]
fn responses_that_disagree_fail_the_outcall() {
    let (probe, server) = (Probe::new(), Server::new(|number| number.to_string()));
    assert_bounced(Outcall::get(&server.url).send(&probe, PLENTY), 2, "No consensus");
}

#[test]
fn a_transform_runs_on_each_response_and_can_make_them_agree() {
    let (probe, server) = (Probe::new(), Server::new(|number| number.to_string()));
    probe.call("store_query_reply", b"agreed").unwrap();
    assert_eq!(Outcall::get(&server.url).transformed_by(probe.id).send(&probe, PLENTY).unwrap(), b"agreed");
    assert_eq!(probe.log().iter().filter(|message| message.kind == MessageKind::Transform).count(), 2);
}

#[test]
fn a_transform_must_be_the_callers_own() {
    let (probe, server) = (Probe::new(), Server::new(|_| String::new()));
    let outcall = Outcall::get(&server.url).transformed_by(probe.deploy_another());
    assert_bounced(outcall.send(&probe, PLENTY), 4, "calling canister");
}

#[test]
fn an_outcall_that_is_not_replicated_is_sent_once() {
    let (probe, server) = (Probe::new(), Server::new(|number| number.to_string()));
    let body = Some(b"mail".to_vec());
    let post = Outcall { method: Method::Post, body, is_replicated: Some(false), ..Outcall::get(&server.url) };
    assert_eq!(post.answer(&probe).body, b"0");
    assert_eq!(server.requests(), ["POST / mail"]);
}

#[test]
fn a_put_cannot_be_replicated() {
    let (probe, server) = (Probe::new(), Server::new(|_| String::new()));
    let put = Outcall { method: Method::Put, ..Outcall::get(&server.url) };
    assert_bounced(put.send(&probe, PLENTY), 4, "cannot be replicated");
}

#[test]
fn max_response_bytes_counts_headers_and_body_and_bounds_the_transform() {
    let (probe, server) = (Probe::new(), Server::new(|_| "x".repeat(100)));
    let within = |bytes| Outcall { max_response_bytes: Some(bytes), ..Outcall::get(&server.url) };
    let size = ("content-length100".len() + 100) as u64;

    assert_eq!(within(size).answer(&probe).body.len(), 100);
    assert_bounced(within(size - 1).send(&probe, PLENTY), 1, "exceeds size limit");
    assert_bounced(within(2_000_001).send(&probe, PLENTY), 4, "max_response_bytes");

    probe.call("store_query_reply", &[0; 201]).unwrap();
    assert_bounced(within(200).transformed_by(probe.id).send(&probe, PLENTY), 1, "Transformed");
}

#[test]
fn an_outcall_must_bring_its_fee_and_gets_the_rest_back() {
    let (probe, server) = (Probe::new(), Server::new(|_| String::new()));
    let fee = 49_140_000 + 5_200 * server.url.len() as u64 + 10_400 * 1_000;
    assert_bounced(Outcall::get(&server.url).send(&probe, fee - 1), 4, "required");
    assert!(server.requests().is_empty());
    Outcall::get(&server.url).send(&probe, fee).unwrap();

    probe.freeze_now();
    probe.clear_log();
    let before = probe.canister_info(probe.id).cycles;
    Outcall::get(&server.url).answer(&probe);
    let logged: u64 = probe.log().iter().map(|message| message.cycles).sum();
    assert_eq!(before - probe.canister_info(probe.id).cycles, u128::from(logged));
    assert!((fee..2 * fee).contains(&logged));
}

#[test]
fn a_redirect_is_not_followed() {
    let (probe, server) = (Probe::new(), Server::with_head("302 Found\r\nlocation: /next", |_| String::new()));
    assert_eq!(Outcall::get(&server.url).answer(&probe).status, 302_u32);
}

#[test]
fn any_url_but_plain_loopback_is_rejected_unsent() {
    let (probe, server) = (Probe::new(), Server::new(|_| String::new()));
    // Each of these would reach this test's own server, if it were sent.
    for start in ["https://127.0.0.1", "http://user@127.0.0.1", "http://127.1", "http://2130706433"] {
        let url = server.url.replace("http://127.0.0.1", start);
        assert_bounced(Outcall::get(&url).send(&probe, PLENTY), 2, "not on loopback");
    }
    assert!(server.requests().is_empty());
}

#[test]
fn a_mapped_url_goes_to_the_server_with_the_longest_prefix() {
    let (probe, wide, narrow) = (Probe::new(), Server::new(|_| "wide".into()), Server::new(|_| "narrow".into()));
    let https = wide.url.replace("http", "https");
    probe.map_url(&https, &wide.url);
    probe.map_url(&format!("{https}oauth/"), &narrow.url);

    assert_eq!(Outcall::get(&format!("{https}oauth/keys")).answer(&probe).body, b"narrow");
    assert_eq!(narrow.requests()[0], "GET /keys");
    assert_eq!(Outcall::get(&format!("{https}other")).answer(&probe).body, b"wide");
}

#[test]
fn a_held_outcall_is_answered_when_released() {
    let (probe, server) = (Probe::new(), Server::new(|_| String::new()));
    probe.hold(Hold::Outcalls);
    let arg = &candid::encode_one(Outcall::get(&server.url)).unwrap();
    let pending = probe.begin_forward(Forward { arg, cycles: PLENTY, ..Forward::to(IC, "http_request") });
    assert_eq!(probe.held(Hold::Outcalls), 1);
    assert!(probe.poll_call(&pending).is_none());

    probe.release(Hold::Outcalls);
    probe.end_forward(&pending).unwrap();
}
