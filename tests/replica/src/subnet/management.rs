//! The management canister, `aaaaa-aa`.

use candid::{CandidType, Deserialize, Nat, Principal};
use serde::de::DeserializeOwned;
use serde_bytes::ByteBuf;

use super::canister::{Canister, Status};
use super::settings::{Settings, SettingsChange};
use super::{Ingress, Request, Subnet, snapshot, system_canisters};
use crate::certification::{canister_id, is_in_range};
use crate::clock::MINUTE;
use crate::cost;
use crate::reject::{Cause, Reject, Response};

const STOP_TIMEOUT: u64 = 5 * MINUTE;
const PROVISIONAL_CYCLES: u128 = 100_000_000_000_000;
const PROVISIONAL_CREATE: &str = "provisional_create_canister_with_cycles";

const FOR_CONTROLLERS: [&str; 11] = [
    "update_settings",
    "upload_chunk",
    "clear_chunk_store",
    "stored_chunks",
    "install_code",
    "install_chunked_code",
    "uninstall_code",
    "start_canister",
    "stop_canister",
    "canister_status",
    "delete_canister",
];

#[derive(CandidType, Deserialize)]
struct Target {
    canister_id: Principal,
}

#[derive(CandidType, Deserialize)]
struct Create {
    amount: Option<Nat>,
    settings: Option<SettingsChange>,
    specified_id: Option<Principal>,
}

#[derive(CandidType, Deserialize)]
struct UpdateSettings {
    settings: SettingsChange,
}

#[derive(CandidType, Deserialize)]
struct TopUp {
    amount: Nat,
}

#[derive(CandidType)]
struct Logs {
    canister_log_records: Vec<LogRecord>,
}

#[derive(CandidType)]
struct LogRecord {
    idx: u64,
    timestamp_nanos: u64,
    content: ByteBuf,
}

impl Ingress {
    /// The canister that a request to the management canister is about. `None` for a creation.
    pub fn managed_canister(&self) -> Result<Option<Principal>, Reject> {
        match self.method.as_str() {
            PROVISIONAL_CREATE | "create_canister" | "raw_rand" | "http_request" => Ok(None),
            method => target(method, &self.arg).map(Some),
        }
    }
}

impl Subnet {
    pub(super) fn admit_management(&mut self, call: &Ingress) -> Result<(), Reject> {
        match call.method.as_str() {
            PROVISIONAL_CREATE | "provisional_top_up_canister" => Ok(()),
            // The spec admits only controllers' requests, whatever `snapshot_visibility` says.
            method if FOR_CONTROLLERS.contains(&method) || snapshot::METHODS.contains(&method) => {
                let canister = self.canister(target(method, &call.arg)?)?;
                canister.check_controller(call.sender)
            }
            method => Err(no_such_method(method, "for users")),
        }
    }

    pub(super) fn query_management(&mut self, query: &Ingress) -> Response {
        let method = query.method.as_str();
        let canister = self.canister(target(method, &query.arg)?)?;
        let may_read_logs = canister.settings.log_visibility.admits(query.sender);
        if !(may_read_logs && method == "fetch_canister_logs") {
            canister.check_controller(query.sender)?;
        }
        let record = |(idx, time, text): &(u64, u64, String)| LogRecord {
            idx: *idx,
            timestamp_nanos: *time,
            content: ByteBuf::from(text.as_bytes()),
        };
        match method {
            "canister_status" => reply(canister.report()),
            "fetch_canister_logs" => reply(Logs { canister_log_records: canister.prints.iter().map(record).collect() }),
            _ => Err(no_such_method(method, "for queries")),
        }
    }

    pub(super) fn manage(&mut self, mut request: Request) {
        // These two answer later, unless they fail at once.
        let response = match request.method.as_str() {
            "http_request" => self.start_outcall(&request).err().map(Err),
            "stop_canister" => self.stop(&request).transpose(),
            _ => Some(self.manage_at_once(&mut request)),
        };
        if let Some(response) = response {
            self.respond(request.origin, response, request.cycles);
        }
    }

    pub(super) fn create_canister(
        &mut self,
        creator: Principal,
        settings: Option<SettingsChange>,
        cycles: u128,
        id: Option<Principal>,
    ) -> Result<Principal, Reject> {
        let settings = Settings::new(creator).changed(settings.unwrap_or_default())?;
        let was_given_out = |id: Principal| self.canisters.contains_key(&id) || self.deleted.contains(&id);
        let is_free = |id: Principal| is_in_range(id) && !was_given_out(id) && !system_canisters::contains(id);
        let id = match id {
            Some(id) if is_free(id) => id,
            Some(id) => return Err(Cause::BadManagementCall.with(format!("{id} is not free"))),
            None => loop {
                self.last_canister += 1;
                if is_free(canister_id(self.last_canister)) {
                    break canister_id(self.last_canister);
                }
            },
        };
        let canister = Canister::new(id, settings, cycles, self.clock.now());
        self.canisters.insert(id, canister);
        Ok(id)
    }

    /// Takes from `request.cycles` what is not to be refunded.
    fn manage_at_once(&mut self, request: &mut Request) -> Response {
        let (caller, method, arg) = (request.caller, request.method.as_str(), &request.arg);
        match method {
            "raw_rand" => reply(ByteBuf::from(self.faults.raw_rand()?)),
            PROVISIONAL_CREATE => {
                let create: Create = decode(arg)?;
                let cycles = create.amount.map_or(Ok(PROVISIONAL_CYCLES), to_cycles)?;
                let canister_id = self.create_canister(caller, create.settings, cycles, create.specified_id)?;
                reply(Target { canister_id })
            }
            "create_canister" => {
                let create: Create = decode(arg)?;
                let cycles = request.cycles.checked_sub(cost::CREATE_CANISTER);
                let cycles = cycles.ok_or_else(|| Reject::out_of_cycles(caller))?;
                let canister_id = self.create_canister(caller, create.settings, cycles, None)?;
                request.cycles = 0;
                reply(Target { canister_id })
            }
            "provisional_top_up_canister" => {
                let cycles = to_cycles(decode::<TopUp>(arg)?.amount)?;
                let canister = self.canister(target(method, arg)?)?;
                canister.set_balance(canister.balance + cycles);
                reply_unit()
            }
            "deposit_cycles" => {
                let canister = self.canister(target(method, arg)?)?;
                canister.set_balance(canister.balance + std::mem::take(&mut request.cycles));
                reply_unit()
            }
            _ if snapshot::METHODS.contains(&method) => self.manage_snapshots(target(method, arg)?, request),
            _ if FOR_CONTROLLERS.contains(&method) => self.manage_as_controller(request),
            _ => Err(no_such_method(method, "here")),
        }
    }

    fn manage_as_controller(&mut self, request: &Request) -> Response {
        let id = target(&request.method, &request.arg)?;
        let canister = self.canister(id)?;
        if request.method == "canister_status" && request.caller == id {
            return reply(canister.report());
        }
        canister.check_controller(request.caller)?;
        match request.method.as_str() {
            "canister_status" => return reply(canister.report()),
            "upload_chunk" => return canister.upload_chunk(&request.arg),
            "stored_chunks" => return canister.stored_chunks(),
            "clear_chunk_store" => canister.chunks.clear(),
            "update_settings" => {
                let change = decode::<UpdateSettings>(&request.arg)?.settings;
                canister.settings = canister.settings.changed(change)?;
                canister.version += 1;
            }
            "install_code" => self.install_code(id, request)?,
            "install_chunked_code" => self.install_chunked_code(id, request)?,
            "uninstall_code" => self.uninstall(id),
            "start_canister" => self.start(id),
            "delete_canister" if canister.status == Status::Stopped => {
                self.canisters.remove(&id);
                self.deleted.insert(id);
            }
            _ => return Err(Cause::NotStopped.with(format!("Canister {id} must be stopped first"))),
        }
        reply_unit()
    }

    fn start(&mut self, id: Principal) {
        let canister = self.existing(id);
        canister.status = Status::Running;
        canister.version += 1;
        for (origin, _) in std::mem::take(&mut canister.stop_requests) {
            let reject = Cause::NotStopped.with(format!("Canister {id} was started again"));
            self.respond(origin, Err(reject), 0);
        }
    }

    /// A reply if the canister is stopped already. Otherwise the request waits with the canister.
    fn stop(&mut self, request: &Request) -> Result<Option<Vec<u8>>, Reject> {
        let deadline = self.clock.now() + STOP_TIMEOUT;
        let canister = self.canister(target(&request.method, &request.arg)?)?;
        canister.check_controller(request.caller)?;
        canister.version += 1;
        if canister.status == Status::Stopped {
            return reply_unit().map(Some);
        }
        canister.status = Status::Stopping;
        canister.stop_requests.push((request.origin, deadline));
        Ok(None)
    }
}

pub fn decode<T: CandidType + DeserializeOwned>(arg: &[u8]) -> Result<T, Reject> {
    candid::decode_one(arg).map_err(|error| Cause::BadManagementCall.with(format!("Invalid argument: {error}")))
}

pub fn reply(value: impl CandidType) -> Response {
    Ok(candid::encode_one(value).expect("the value can be encoded"))
}

pub fn reply_unit() -> Response {
    Ok(candid::encode_args(()).expect("nothing can be encoded"))
}

pub fn to_cycles(amount: Nat) -> Result<u128, Reject> {
    // Far below the type's end, so that sums of balances cannot overflow.
    let cycles = u128::try_from(amount.0).ok().filter(|n| *n < 1 << 100);
    cycles.ok_or_else(|| Cause::BadManagementCall.with("The amount of cycles is too large"))
}

fn target(method: &str, arg: &[u8]) -> Result<Principal, Reject> {
    #[derive(CandidType, Deserialize)]
    struct Chunked {
        target_canister: Principal,
    }
    // Naming the large fields spares the decoder from skipping them byte by byte.
    #[derive(CandidType, Deserialize)]
    struct Plain {
        canister_id: Principal,
        wasm_module: Option<ByteBuf>,
        chunk: Option<ByteBuf>,
    }
    match method {
        "install_chunked_code" => decode(arg).map(|arg: Chunked| arg.target_canister),
        _ => decode(arg).map(|arg: Plain| arg.canister_id),
    }
}

fn no_such_method(method: &str, scope: &str) -> Reject {
    let message = format!("The management canister has no method '{method}' {scope}");
    Cause::BadManagementCall.with(message)
}
