//! The life of a canister, through the management canister, as [`Replica::controller`].

use candid::{CandidType, Deserialize, Nat, Principal};
use sha2::{Digest, Sha256};

use crate::{CallError, PendingCall, Replica};

const CYCLES: u128 = 100_000_000_000_000;
const CHUNK_BYTES: usize = 1 << 20;
/// Leaves room for the envelope within an ingress message's 2 MiB.
const ONE_MESSAGE_BYTES: usize = (2 << 20) - 4096;

#[derive(CandidType, Clone, Copy, Debug, Deserialize)]
pub enum InstallMode {
    #[serde(rename = "install")]
    Install,
    #[serde(rename = "reinstall")]
    Reinstall,
    #[serde(rename = "upgrade")]
    Upgrade(Option<UpgradeOptions>),
}

#[derive(CandidType, Clone, Copy, Debug, Deserialize)]
pub struct UpgradeOptions {
    skip_pre_upgrade: Option<bool>,
    wasm_memory_persistence: Option<Persistence>,
}

impl UpgradeOptions {
    pub const SKIP_PRE_UPGRADE: Self = Self { skip_pre_upgrade: Some(true), wasm_memory_persistence: None };
    /// What a Motoko canister with enhanced orthogonal persistence needs.
    pub const KEEP_HEAP: Self = Self { skip_pre_upgrade: None, wasm_memory_persistence: Some(Persistence::Keep) };
}

/// Settings to change. What is `None` stays as it is.
#[derive(Clone, Debug, Default)]
pub struct Settings {
    pub controllers: Option<Vec<Principal>>,
    pub freezing_threshold_seconds: Option<u64>,
    pub environment_variables: Option<Vec<(String, String)>>,
}

impl Replica {
    /// Creates an empty canister with 100 trillion cycles.
    pub fn create_canister(&self) -> Principal {
        #[derive(CandidType)]
        struct Create {
            amount: Option<Nat>,
        }
        let amount = Some(CYCLES.into());
        let method = "provisional_create_canister_with_cycles";
        let reply = self.manage(self.neighbour, method, Create { amount });
        let reply = reply.unwrap_or_else(|error| panic!("cannot create a canister: {error}"));
        let created: Target = candid::decode_one(&reply).expect("the reply names the canister");
        created.canister_id
    }

    /// Creates a canister and installs the module in it.
    pub fn deploy(&self, module: &[u8], arg: &[u8]) -> Result<Principal, CallError> {
        let canister = self.create_canister();
        self.install(canister, module, arg).map(|()| canister)
    }

    pub fn install(&self, canister: Principal, module: &[u8], arg: &[u8]) -> Result<(), CallError> {
        self.install_code(canister, InstallMode::Install, module, arg)
    }

    /// Upgrades without stopping the canister first.
    pub fn upgrade(&self, canister: Principal, module: &[u8], arg: &[u8]) -> Result<(), CallError> {
        self.install_code(canister, InstallMode::Upgrade(None), module, arg)
    }

    /// Installs a plain or gzipped module, in chunks if one message cannot hold it.
    pub fn install_code(
        &self,
        canister_id: Principal,
        mode: InstallMode,
        wasm_module: &[u8],
        arg: &[u8],
    ) -> Result<(), CallError> {
        #[derive(CandidType)]
        struct Install<'a> {
            mode: InstallMode,
            canister_id: Principal,
            wasm_module: &'a serde_bytes::Bytes,
            arg: &'a [u8],
        }
        if wasm_module.len() + arg.len() > ONE_MESSAGE_BYTES {
            return self.install_in_chunks(canister_id, mode, wasm_module, arg);
        }
        let install = Install { mode, canister_id, wasm_module: serde_bytes::Bytes::new(wasm_module), arg };
        self.manage(canister_id, "install_code", install).map(drop)
    }

    pub fn start_canister(&self, canister: Principal) -> Result<(), CallError> {
        self.manage_canister(canister, "start_canister")
    }

    /// Returns once the canister's open call contexts have closed.
    pub fn stop_canister(&self, canister: Principal) -> Result<(), CallError> {
        self.manage_canister(canister, "stop_canister")
    }

    /// Asks the canister to stop, without waiting until it has.
    pub fn submit_stop(&self, canister_id: Principal) -> Result<PendingCall, CallError> {
        let (ic, arg) = (Principal::management_canister(), Target { canister_id });
        let sender = &self.controller;
        self.submit_via(sender, canister_id, ic, "stop_canister", &encode(arg))
    }

    pub fn uninstall(&self, canister: Principal) -> Result<(), CallError> {
        self.manage_canister(canister, "uninstall_code")
    }

    /// The canister must be stopped.
    pub fn delete_canister(&self, canister: Principal) -> Result<(), CallError> {
        self.manage_canister(canister, "delete_canister")
    }

    pub fn update_settings(&self, canister_id: Principal, settings: Settings) -> Result<(), CallError> {
        #[derive(CandidType)]
        struct Variable {
            name: String,
            value: String,
        }
        #[derive(CandidType)]
        struct Changes {
            controllers: Option<Vec<Principal>>,
            freezing_threshold: Option<Nat>,
            environment_variables: Option<Vec<Variable>>,
        }
        #[derive(CandidType)]
        struct Update {
            canister_id: Principal,
            settings: Changes,
        }
        let settings = Changes {
            controllers: settings.controllers,
            freezing_threshold: settings.freezing_threshold_seconds.map(Nat::from),
            environment_variables: settings.environment_variables.map(|pairs| {
                let variable = |(name, value)| Variable { name, value };
                pairs.into_iter().map(variable).collect()
            }),
        };
        let update = Update { canister_id, settings };
        self.manage(canister_id, "update_settings", update).map(drop)
    }

    /// Calls any method of the management canister about the canister `effective`.
    pub fn manage(&self, effective: Principal, method: &str, arg: impl CandidType) -> Result<Vec<u8>, CallError> {
        let ic = Principal::management_canister();
        self.update_via(&self.controller, effective, ic, method, &encode(arg))
    }

    fn manage_canister(&self, canister_id: Principal, method: &str) -> Result<(), CallError> {
        self.manage(canister_id, method, Target { canister_id }).map(drop)
    }

    fn install_in_chunks(
        &self,
        canister_id: Principal,
        mode: InstallMode,
        module: &[u8],
        arg: &[u8],
    ) -> Result<(), CallError> {
        #[derive(CandidType)]
        struct Upload<'a> {
            canister_id: Principal,
            chunk: &'a serde_bytes::Bytes,
        }
        #[derive(CandidType, Deserialize)]
        struct ChunkHash {
            hash: Vec<u8>,
        }
        #[derive(CandidType)]
        struct Install<'a> {
            mode: InstallMode,
            target_canister: Principal,
            chunk_hashes_list: Vec<ChunkHash>,
            wasm_module_hash: Vec<u8>,
            arg: &'a [u8],
        }
        self.manage_canister(canister_id, "clear_chunk_store")?;
        let mut chunk_hashes_list = Vec::new();
        for chunk in module.chunks(CHUNK_BYTES).map(serde_bytes::Bytes::new) {
            let reply = self.manage(canister_id, "upload_chunk", Upload { canister_id, chunk })?;
            chunk_hashes_list.push(candid::decode_one(&reply).expect("the reply is a hash"));
        }
        let install = Install {
            mode,
            target_canister: canister_id,
            chunk_hashes_list,
            wasm_module_hash: Sha256::digest(module).to_vec(),
            arg,
        };
        self.manage(canister_id, "install_chunked_code", install).map(drop)
    }
}

#[derive(CandidType, Clone, Copy, Debug, Deserialize)]
enum Persistence {
    #[serde(rename = "keep")]
    Keep,
}

#[derive(CandidType, Deserialize)]
struct Target {
    canister_id: Principal,
}

fn encode(arg: impl CandidType) -> Vec<u8> {
    candid::encode_one(arg).expect("the argument can be encoded")
}
