//! One hub on a replica, with Google played by a server of the test.

use crate::*;
use attribute_hub::identity::token::verify::nonce;
use stand_in_client::{Identity, Replica};
use std::{
    path::Path,
    sync::{
        Arc,
        atomic::{AtomicU64, Ordering},
    },
    time::Duration,
};

pub const GOOGLE: &str = "https://accounts.google.com";
pub const APPLE: &str = "https://appleid.apple.com";
pub const MICROSOFT: &str = "https://login.microsoftonline.com/{tid}/v2.0";
pub const CLIENT_ID: &str = "the-hub";
pub const RELEASED_HUB: &str = "hub-0.1.0";
pub const SALT: [u8; 32] = [7; 32];

pub struct World {
    pub replica: Replica,
    pub hub: Principal,
    pub server: Server,
    /// Every provider publishes it at `/keys`.
    pub key: SigningKey,
    made: AtomicU64,
}

/// A module from `build/`.
pub fn module(name: &str) -> Vec<u8> {
    let path = Path::new(env!("CARGO_MANIFEST_DIR")).join(format!("../../build/{name}.wasm.gz"));
    std::fs::read(path).unwrap_or_else(|_| panic!("build/{name}.wasm.gz is missing: run scripts/build"))
}

/// A file of the outside vectors, or `None` with a note where `OUTSIDE_VECTORS` is unset.
pub fn vector(path: &str) -> Option<String> {
    let Some(folder) = std::env::var_os("OUTSIDE_VECTORS") else {
        // Past the test harness, which hides what a passing test prints.
        std::io::Write::write_all(
            &mut std::io::stderr(),
            format!("skipped {path}: OUTSIDE_VECTORS is unset\n").as_bytes(),
        )
        .ok();
        return None;
    };
    Some(std::fs::read_to_string(Path::new(&folder).join(path)).unwrap_or_else(|error| panic!("{path}: {error}")))
}

/// One line of the metrics page. `name` includes its labels.
pub fn metric(world: &World, name: &str) -> u64 {
    let text = world.replica.http_get(world.hub, "/metrics").text();
    text.lines()
        .find_map(|line| line.strip_prefix(name)?.strip_prefix(' ')?.parse().ok())
        .unwrap_or_else(|| panic!("{name} in {text}"))
}

impl Default for World {
    fn default() -> Self {
        Self::new()
    }
}

impl World {
    pub fn new() -> Self {
        let world = Self::empty();
        world.install(None).unwrap();
        world.add_provider(GOOGLE);
        world
    }

    /// A canister with no code yet: on a stand-in of its own, or on the network that `TEST_NETWORK` names.
    pub fn empty() -> Self {
        Self::on(std::env::var("TEST_NETWORK").map_or_else(|_| Replica::start(), |url| Replica::connect(&url)))
    }

    pub fn on(replica: Replica) -> Self {
        let (server, key) = (Server::start(), SigningKey::rsa("first"));
        server.serve("/keys", 200, &SigningKey::set(&[&key]));
        Self { hub: replica.create_canister(), replica, server, key, made: AtomicU64::new(0) }
    }

    pub fn install(&self, config: Option<Config>) -> Result<(), stand_in_client::CallError> {
        self.install_module("hub", config)
    }

    /// `name` is `hub`, or that of an earlier release, such as [`RELEASED_HUB`].
    pub fn install_module(&self, name: &str, config: Option<Config>) -> Result<(), stand_in_client::CallError> {
        self.replica.install(self.hub, &module(name), &candid::encode_one(config).unwrap())
    }

    /// As `icp deploy` does it.
    pub fn upgrade(&self) {
        self.replica.stop_canister(self.hub).unwrap();
        self.replica.upgrade(self.hub, &module("hub"), &candid::encode_args(()).unwrap()).unwrap();
        self.replica.start_canister(self.hub).unwrap();
    }

    pub fn provider_config(&self, issuer: &str) -> ProviderConfig {
        ProviderConfig {
            issuer: issuer.into(),
            client_id: CLIENT_ID.into(),
            name: "A provider".into(),
            jwks_uri: Some(format!("{}/keys", self.server.url)),
            authorization_endpoint: Some(format!("{}/authorize", self.server.url)),
            ..ProviderConfig::default()
        }
    }

    pub fn add_provider(&self, issuer: &str) -> Provider {
        self.admin().set_provider(self.provider_config(issuer)).unwrap()
    }

    pub fn trust(&self, issuer: Principal, weight: u8, names: &[&str]) {
        let names = names.iter().map(|name| name.to_string()).collect();
        self.admin().set_issuer(Issuer { id: issuer, label: "A trusted issuer".into(), weight, names }).unwrap();
    }

    /// The example backend, set up for an origin.
    pub fn deploy_backend(&self, origin: &str) -> Principal {
        #[derive(candid::CandidType)]
        struct Config<'a> {
            hub: Option<Principal>,
            origin: Option<&'a str>,
        }
        let config = Some(Config { hub: Some(self.hub), origin: Some(origin) });
        self.replica.deploy(&module("backend"), &candid::encode_one(config).unwrap()).unwrap()
    }

    pub fn now(&self) -> u64 {
        self.replica.time_ns()
    }

    pub fn wait(&self, nanos: u64) {
        self.replica.advance_time(Duration::from_nanos(nanos));
    }

    pub fn caller(&self, identity: Arc<dyn Identity>) -> Caller<'_> {
        Caller { world: self, identity }
    }

    pub fn admin(&self) -> Caller<'_> {
        self.caller(self.replica.controller().clone())
    }

    pub fn named(&self, name: &str) -> Caller<'_> {
        self.caller(stand_in_client::identity(name))
    }

    /// A key that nobody has used.
    pub fn stranger(&self) -> Caller<'_> {
        self.named(&format!("key {} at {}", self.made.fetch_add(1, Ordering::Relaxed), self.hub))
    }

    /// What Google would say of `who` to `caller`, with `changes` made. A null removes a member.
    pub fn claims(&self, caller: Principal, who: &str, changes: Json) -> Json {
        let now = self.now() / SECOND;
        let mut claims = json!({
            "iss": GOOGLE, "aud": CLIENT_ID, "sub": format!("subject-{who}"), "iat": now, "exp": now + 3600,
            "jti": self.made.fetch_add(1, Ordering::Relaxed).to_string(), "nonce": nonce(&SALT, caller),
            "email": format!("{who}@example.org"), "email_verified": true, "name": format!("{who} Example"),
        });
        let members = claims.as_object_mut().unwrap();
        members.extend(changes.as_object().cloned().unwrap_or_default());
        members.retain(|_, value| !value.is_null());
        claims
    }

    pub fn token(&self, caller: &Caller, who: &str, changes: Json) -> SignInOpenId {
        presenting(self.key.sign(&self.claims(caller.principal(), who, changes)))
    }

    pub fn sign_in(&self, who: &str) -> User<'_> {
        self.sign_in_with(who, json!({})).unwrap()
    }

    pub fn sign_in_with(&self, who: &str, changes: Json) -> Reply<User<'_>> {
        let login = self.stranger();
        let anchor = login.sign_in_openid(self.token(&login, who, changes))?.anchor;
        Ok(User { login, anchor })
    }

    /// Signs in with an app's request riding along.
    pub fn one_click(&self, who: &str, app: &AppRequest) -> (User<'_>, Outcome) {
        let login = self.stranger();
        let signed_in = login
            .sign_in_openid(SignInOpenId { app: Some(app.clone()), ..self.token(&login, who, json!({})) })
            .unwrap();
        (User { login, anchor: signed_in.anchor }, signed_in.app.unwrap())
    }
}
