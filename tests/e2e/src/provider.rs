//! A server on loopback that plays a provider's documents and endpoints.

use std::{
    collections::BTreeMap,
    sync::{Arc, Mutex},
};

pub struct Server {
    pub url: String,
    routes: Arc<Mutex<BTreeMap<String, Route>>>,
    server: Arc<tiny_http::Server>,
}

#[derive(Default)]
struct Route {
    status: u16,
    bodies: Vec<String>,
    requests: usize,
    last: Sent,
}

/// What a request carried.
#[derive(Default, Clone)]
pub struct Sent {
    pub authorization: Option<String>,
    pub form: crate::Json,
}

impl Server {
    pub fn start() -> Self {
        let server = Arc::new(tiny_http::Server::http("127.0.0.1:0").unwrap());
        let routes = Arc::<Mutex<BTreeMap<String, Route>>>::default();
        let this =
            Self { url: format!("http://{}", server.server_addr()), routes: routes.clone(), server: server.clone() };
        std::thread::spawn(move || {
            for mut request in server.incoming_requests() {
                let sent = Sent::of(&mut request);
                let (status, body) =
                    routes.lock().unwrap().get_mut(request.url()).map_or((404, String::new()), |route| {
                        route.requests += 1;
                        route.last = sent;
                        (route.status, route.bodies[route.requests % route.bodies.len()].clone())
                    });
                request.respond(tiny_http::Response::from_string(body).with_status_code(status)).ok();
            }
        });
        this
    }

    /// Gives the URL.
    pub fn serve(&self, path: &str, status: u16, body: &str) -> String {
        self.serve_in_turn(path, status, &[body])
    }

    /// Each request gets the next body, as when nodes reach different servers of a provider.
    pub fn serve_in_turn(&self, path: &str, status: u16, bodies: &[&str]) -> String {
        let mut routes = self.routes.lock().unwrap();
        let route = routes.entry(path.to_owned()).or_default();
        (route.status, route.bodies) = (status, bodies.iter().map(|body| body.to_string()).collect());
        format!("{}{path}", self.url)
    }

    pub fn requests(&self, path: &str) -> usize {
        self.routes.lock().unwrap().get(path).map_or(0, |route| route.requests)
    }

    pub fn last_request(&self, path: &str) -> Sent {
        self.routes.lock().unwrap()[path].last.clone()
    }
}

impl Sent {
    fn of(request: &mut tiny_http::Request) -> Self {
        let mut body = Vec::new();
        request.as_reader().read_to_end(&mut body).unwrap();
        let authorization = request.headers().iter().find(|header| header.field.equiv("authorization"));
        Self {
            authorization: authorization.map(|header| header.value.to_string()),
            form: url::form_urlencoded::parse(&body).collect(),
        }
    }
}

impl Drop for Server {
    fn drop(&mut self) {
        self.server.unblock();
    }
}
