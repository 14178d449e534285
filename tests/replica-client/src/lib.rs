//! A blocking client for tests, for the stand-in replica or a real local network.
//!
//! Calls go through `ic-agent`, which verifies every certificate and query signature. What a
//! canister or the replica may refuse comes back as a [`CallError`]; a broken set-up panics.

mod call;
mod control;
mod error;
mod gateway;
mod identity;
mod management;
pub mod snapshot;
pub mod wire;

use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::sync::Arc;
use std::time::Duration;

pub use call::PendingCall;
use candid::Principal;
pub use error::CallError;
pub use gateway::HttpResponse;
use ic_agent::Agent;
pub use ic_agent::identity::SenderInfo;
pub use ic_agent::{self, Identity};
pub use identity::{anonymous, identity, with_sender_info};
pub use management::{InstallMode, Settings, UpgradeOptions};
pub use snapshot::SnapshotFiles;
use tokio::runtime::Runtime;
pub use wire::{CanisterInfo, Executed, Hold, MessageKind, Pages};

/// A replica and the means to talk to it. It can be shared between threads.
pub struct Replica {
    url: String,
    control_url: Option<String>,
    agent: Agent,
    http: reqwest::Client,
    runtime: Runtime,
    controller: Arc<dyn Identity>,
    neighbour: Principal,
    _process: Option<Process>,
}

impl Replica {
    /// Starts a stand-in of its own, which ends when this value is dropped. The binary is the one
    /// that `STAND_IN` names, or else `build/stand-in`.
    pub fn start() -> Self {
        Self::start_with(&[])
    }

    /// As [`Self::start`], with further flags for the stand-in.
    pub fn start_with(flags: &[&str]) -> Self {
        let binary = std::env::var_os("STAND_IN")
            .map_or_else(|| PathBuf::from(env!("CARGO_MANIFEST_DIR")).join("../../build/stand-in"), PathBuf::from);
        let child = Command::new(&binary)
            .args(["--port", "0", "--control-port", "0", "--exit-with-stdin"])
            .args(flags)
            .stdin(Stdio::piped())
            .stdout(Stdio::piped())
            .stderr(Stdio::piped())
            .spawn()
            .unwrap_or_else(|error| panic!("cannot start {}: {error}", binary.display()));
        let mut process = Process(child);

        // Passed on through `eprintln!`, so that the test harness shows it only on failure.
        let stderr = BufReader::new(process.0.stderr.take().expect("stderr is piped"));
        std::thread::spawn(move || {
            for line in stderr.lines().map_while(Result::ok) {
                eprintln!("{line}");
            }
        });

        let mut line = String::new();
        BufReader::new(process.0.stdout.take().expect("stdout is piped"))
            .read_line(&mut line)
            .expect("the stand-in's output is text");
        let listening: wire::Listening = serde_json::from_str(&line).expect("the stand-in says where it listens");
        let replica = Self::new(listening.url, Some(listening.control_url), Some(process));
        let root_key = hex::decode(listening.root_key_hex).expect("the root key is hex");
        replica.agent.set_root_key(root_key);
        replica
    }

    /// Uses a network that already runs. The control methods then panic.
    pub fn connect(url: &str) -> Self {
        let replica = Self::new(url.trim_end_matches('/').to_owned(), None, None);
        replica
            .runtime
            .block_on(replica.agent.fetch_root_key())
            .unwrap_or_else(|error| panic!("cannot fetch the root key from {url}: {error}"));
        replica
    }

    /// Creates canisters on the subnet of this canister id, on a network that has several.
    pub fn creating_beside(mut self, canister: Principal) -> Self {
        self.neighbour = canister;
        self
    }

    pub fn url(&self) -> &str {
        &self.url
    }

    /// `None` on a real network.
    pub fn control_url(&self) -> Option<&str> {
        self.control_url.as_deref()
    }

    /// The network's root key, DER-encoded.
    pub fn root_key(&self) -> Vec<u8> {
        self.agent.read_root_key()
    }

    /// The identity that creates and controls canisters.
    pub fn controller(&self) -> &Arc<dyn Identity> {
        &self.controller
    }

    fn new(url: String, control_url: Option<String>, process: Option<Process>) -> Self {
        let runtime =
            tokio::runtime::Builder::new_current_thread().enable_all().build().expect("a runtime can be built");
        let http = reqwest::Client::builder()
            .no_proxy()
            .redirect(reqwest::redirect::Policy::none())
            // Only plain HTTP is spoken, and loading the system's roots would slow every test.
            .tls_certs_only([])
            .build()
            .expect("an HTTP client can be built");
        let mut builder = Agent::builder().with_url(&url).with_http_client(http.clone());
        if control_url.is_some() {
            // The agent judges a certificate's age by the wall clock, which a frozen clock leaves.
            builder = builder.with_ingress_expiry(Duration::from_secs(100 * 365 * 86_400));
        }
        Self {
            agent: builder.build().expect("the URL is valid"),
            url,
            control_url,
            http,
            runtime,
            controller: identity("controller"),
            neighbour: Principal::from_slice(&[0, 0, 0, 0, 0, 0, 0, 0, 1, 1]),
            _process: process,
        }
    }
}

struct Process(Child);

impl Drop for Process {
    fn drop(&mut self) {
        // Both fail only if the process is already gone.
        let _ = self.0.kill();
        let _ = self.0.wait();
    }
}
