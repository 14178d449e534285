//! The subnet's state and its one queue of messages, which run one at a time, in order.

mod canister;
mod execute;
mod faults;
mod ingress;
mod install;
mod management;
pub mod outcall;
mod query;
mod sender_version;
mod settings;
mod snapshot;
mod system_canisters;

use std::collections::{BTreeMap, BTreeSet, HashMap, VecDeque};
use std::sync::Arc;

use candid::Principal;
pub use canister::Canister;
use canister::Status;
use faults::Faults;
pub use ingress::{Ingress, IngressRecord, RequestId};
use outcall::{Fetched, Outcall};

use crate::certification::Keys;
use crate::clock::{Clock, SECOND};
use crate::cost;
use crate::reject::{Cause, Reject, Response};
use crate::wasm::Compiler;
use crate::wasm::message::{Closure, SenderInfo};
use crate::wire::Executed;

const MANAGEMENT: Principal = Principal::management_canister();

/// Messages in one round. Requests from outside get their turn between rounds.
const ROUND: usize = 64;

pub struct Subnet {
    pub clock: Clock,
    pub faults: Faults,
    pub canisters: BTreeMap<Principal, Canister>,
    pub ingress: HashMap<RequestId, IngressRecord>,
    pub log: VecDeque<Executed>,
    /// Outcalls that the node has yet to send.
    pub outcalls: Vec<Outcall>,
    outcalls_under_way: usize,
    keys: Arc<Keys>,
    compiler: Compiler,
    queue: VecDeque<Message>,
    calls: BTreeMap<u64, OpenCall>,
    /// Their ids are never given out again, so no canister's version starts anew.
    deleted: BTreeSet<Principal>,
    last_id: u64,
    last_canister: u64,
}

/// Where a response goes.
#[derive(Clone, Copy)]
pub enum Origin {
    Ingress(RequestId),
    Call(u64),
}

pub struct Request {
    origin: Origin,
    caller: Principal,
    sender_info: SenderInfo,
    callee: Principal,
    method: String,
    arg: Vec<u8>,
    cycles: u128,
    /// 0 for an unbounded wait.
    deadline: u64,
    ingress_bytes: u64,
}

enum Message {
    Request(Request),
    Response { call: u64, response: Response, refund: u128 },
    Fetched(Fetched),
    DeadlinePassed(u64),
    Timer(Principal),
    Heartbeat(Principal),
}

/// A call that a canister has made, and whose callback has not run yet.
struct OpenCall {
    caller: Principal,
    context: u64,
    callee: Principal,
    method: String,
    on_reply: Closure,
    on_reject: Closure,
    on_cleanup: Option<Closure>,
    deadline: Option<u64>,
}

impl Subnet {
    pub fn new(keys: Arc<Keys>, compiler: Compiler) -> Self {
        Self {
            clock: Clock::new(),
            faults: Faults::default(),
            canisters: BTreeMap::new(),
            ingress: HashMap::new(),
            log: VecDeque::new(),
            outcalls: Vec::new(),
            outcalls_under_way: 0,
            keys,
            compiler,
            queue: VecDeque::new(),
            calls: BTreeMap::new(),
            deleted: BTreeSet::new(),
            last_id: 0,
            last_canister: 0x0010_0000,
        }
    }

    /// Runs a bounded number of messages. True if there were any.
    pub fn run_round(&mut self) -> bool {
        for count in 0..ROUND {
            if count == 0 || self.queue.is_empty() {
                self.schedule_due();
            }
            let Some(message) = self.queue.pop_front() else {
                return count > 0;
            };
            self.deliver(message);
        }
        true
    }

    pub fn is_idle(&mut self) -> bool {
        self.schedule_due();
        self.queue.is_empty() && self.outcalls_under_way == 0
    }

    pub fn id(&self) -> Principal {
        self.keys.subnet_id
    }

    pub fn canister(&mut self, id: Principal) -> Result<&mut Canister, Reject> {
        let canister = self.canisters.get_mut(&id);
        canister.ok_or_else(|| Reject::not_found(id))
    }

    fn deliver(&mut self, message: Message) {
        let Some(message) = self.unless_held(message) else {
            return;
        };
        match message {
            Message::Request(request) => self.deliver_request(request),
            Message::Response { call, response, refund } => self.run_callback(call, response, refund),
            Message::Fetched(fetched) => self.finish_outcall(fetched),
            Message::DeadlinePassed(call) => {
                let reject = Cause::DeadlineExpired.with("Call deadline has expired");
                self.run_callback(call, Err(reject), 0);
            }
            Message::Timer(canister) => self.run_timer(canister),
            Message::Heartbeat(canister) => self.run_heartbeat(canister),
        }
    }

    fn deliver_request(&mut self, request: Request) {
        if request.deadline != 0 && request.deadline <= self.clock.now() {
            // Dropped. The caller learns of it through its deadline.
            return;
        }
        if request.callee == MANAGEMENT {
            self.manage(request);
        } else if system_canisters::contains(request.callee) {
            let response = self.call_system_canister(&request);
            self.respond(request.origin, response, request.cycles);
        } else {
            self.run_method(request);
        }
    }

    fn respond(&mut self, origin: Origin, response: Response, refund: u128) {
        match origin {
            Origin::Ingress(id) => {
                let record = self.ingress.get_mut(&id).expect("open requests are kept");
                record.response = Some(response);
            }
            Origin::Call(call) => self.queue.push_back(Message::Response { call, response, refund }),
        }
    }

    /// Queues what the passing of time, or a closed call context, has made due.
    fn schedule_due(&mut self) {
        let now = self.clock.now();
        let mut stops = Vec::new();
        for canister in self.canisters.values_mut() {
            canister.pay_for_storage(now);
            if canister.status == Status::Stopping && canister.contexts.is_empty() {
                canister.status = Status::Stopped;
                canister.version += 1;
            }
            let stopped = canister.status == Status::Stopped;
            let is_over = |(_, deadline): &mut (Origin, u64)| stopped || *deadline <= now;
            let over = canister.stop_requests.extract_if(.., is_over);
            stops.extend(over.map(|(origin, _)| (origin, stopped)));

            let prepayment = cost::execution(cost::UPDATE_LIMIT);
            if canister.status != Status::Running || canister.check_affords(prepayment).is_err() {
                continue;
            }
            if canister.timer != 0 && canister.timer.max(canister.timer_not_before) <= now {
                // Until it has run, the timer counts as not due.
                canister.timer_not_before = u64::MAX;
                self.queue.push_back(Message::Timer(canister.id));
            }
            if canister.next_heartbeat <= now && canister.exports("canister_heartbeat") {
                canister.next_heartbeat = now + SECOND;
                self.queue.push_back(Message::Heartbeat(canister.id));
            }
        }
        for (origin, stopped) in stops {
            let response = match stopped {
                true => management::reply_unit(),
                false => Err(Cause::StopTimedOut.with("Stop canister request timed out")),
            };
            self.respond(origin, response, 0);
        }
        for (id, call) in &mut self.calls {
            if call.deadline.take_if(|deadline| *deadline <= now).is_some() {
                self.queue.push_back(Message::DeadlinePassed(*id));
            }
        }
    }

    fn next_id(&mut self) -> u64 {
        self.last_id += 1;
        self.last_id
    }
}
