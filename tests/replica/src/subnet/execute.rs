//! Replicated execution: methods, timers and callbacks, each within a call context.

use candid::Principal;

use super::canister::{CallContext, Canister};
use super::{MANAGEMENT, Message, OpenCall, Origin, Request, Subnet, outcall, sender_version};
use crate::clock::SECOND;
use crate::cost;
use crate::reject::{Cause, Reject, Response};
use crate::wasm::message::{Call, Effects, Input, SenderInfo, context};
use crate::wasm::{Entry, Usage};
use crate::wire::{Executed, MessageKind};

const KEPT_LOG_ENTRIES: usize = 200_000;

/// One message of a call context.
struct Step<'a> {
    canister: Principal,
    context: u64,
    kind: MessageKind,
    entry: Entry<'a>,
    input: Input,
    ingress_bytes: u64,
    /// What its arrival has cost, for the log.
    arrival_fee: u128,
}

impl Subnet {
    pub(super) fn run_method(&mut self, request: Request) {
        let (export, kind, mode) = match self.find_method(&request) {
            Ok(found) => found,
            Err(reject) => return self.respond(request.origin, Err(reject), request.cycles),
        };
        let canister = request.callee;
        let call = CallContext {
            origin: Some(request.origin),
            caller: request.caller,
            sender_info: request.sender_info,
            method: request.method,
            deadline: if mode == context::U { request.deadline } else { 0 },
            cycles: request.cycles,
            open_calls: 0,
            instructions: 0,
        };
        let context = self.open_context(canister, call);
        let mut step = self.step(canister, context, kind, mode, Entry::Export(&export));
        step.input.arg = request.arg;
        if let Origin::Ingress(_) = request.origin {
            step.ingress_bytes = request.ingress_bytes;
            step.arrival_fee = cost::ingress(request.ingress_bytes);
        }
        let trap = self.run_step(step).err();
        self.close_context_if_done(canister, context, trap);
    }

    pub(super) fn run_timer(&mut self, id: Principal) {
        let now = self.clock.now();
        let Ok(canister) = self.canister(id) else {
            return;
        };
        canister.timer_not_before = 0;
        // A message ahead in the queue may have moved the timer, or stopped the canister.
        if canister.check_runs().is_err() || !(1..=now).contains(&canister.timer) {
            return;
        }
        canister.timer = 0;
        let contexts = canister.contexts.len();
        self.run_task(id, "canister_global_timer", MessageKind::Timer);

        // A timer that finds nothing to do and sets itself again waits a round, as on the IC.
        let canister = self.existing(id);
        if canister.contexts.len() == contexts && (1..=now).contains(&canister.timer) {
            canister.timer_not_before = now + SECOND / 10;
        }
    }

    pub(super) fn run_heartbeat(&mut self, id: Principal) {
        if self.canister(id).and_then(|c| c.check_runs()).is_ok() {
            self.run_task(id, "canister_heartbeat", MessageKind::Heartbeat);
        }
    }

    pub(super) fn run_callback(&mut self, call: u64, response: Response, refund: u128) {
        // A response that comes after its deadline finds no call any more.
        let Some(call) = self.calls.remove(&call) else {
            return;
        };
        let (id, context) = (call.caller, call.context);
        let Ok(canister) = self.canister(id) else {
            return;
        };
        let size = response.as_ref().map_or_else(|r| r.message.len(), Vec::len);
        let arrival_fee = cost::transfer(size as u64);
        canister.balance += refund + cost::RESPONSE_RESERVE;
        canister.pay(arrival_fee);
        *canister.open_calls.entry(call.callee).or_default() -= 1;
        // Uninstalling the code deletes its call contexts.
        let Some(call_context) = canister.contexts.get_mut(&context) else {
            return;
        };
        call_context.open_calls -= 1;

        let (mode, closure) = match response {
            Ok(_) => (context::RY, call.on_reply),
            Err(_) => (context::RT, call.on_reject),
        };
        let entry = Entry::Callback(closure);
        let mut step = self.step(id, context, MessageKind::Callback, mode, entry);
        step.arrival_fee = arrival_fee;
        step.input.cycles_refunded = refund;
        match response {
            Ok(reply) => step.input.arg = reply,
            Err(reject) => {
                step.input.reject_code = reject.code;
                step.input.reject_message = reject.message;
            }
        }
        let reject_code = step.input.reject_code;
        let trap = if self.faults.traps_callback(id) {
            let reason = "Canister trapped, as the test asked".to_owned();
            self.record(step.kind, &step.input, Usage::default(), Some(&reason));
            Some(reason)
        } else {
            self.run_step(step).err()
        };

        if let (Some(_), Some(cleanup)) = (&trap, call.on_cleanup) {
            let entry = Entry::Callback(cleanup);
            let mut step = self.step(id, context, MessageKind::Cleanup, context::C, entry);
            step.input.reject_code = reject_code;
            // The caller hears of the callback's trap, whatever becomes of the cleanup.
            let _ = self.run_step(step);
        }
        self.close_context_if_done(id, context, trap);
    }

    /// What every message of the canister sees, with no caller and no argument yet.
    pub(super) fn input(&self, id: Principal, mode: context::Context, limit: u64) -> Input {
        let canister = &self.canisters[&id];
        Input {
            context: mode,
            instruction_limit: limit,
            time: self.clock.now(),
            caller: MANAGEMENT,
            sender_info: SenderInfo::default(),
            method: String::new(),
            arg: Vec::new(),
            reject_code: 0,
            reject_message: String::new(),
            deadline: 0,
            cycles_refunded: 0,
            may_respond: false,
            earlier_instructions: 0,
            certificate: None,
            canister: id,
            status: canister.status as u64,
            version: canister.version,
            controllers: canister.settings.controllers.clone(),
            variables: canister.settings.variables.clone(),
            frozen_cycles: canister.frozen_cycles(),
            open_calls: canister.open_calls.clone(),
            subnet: self.keys.subnet_id,
            root_key: self.keys.root_key.clone(),
        }
    }

    /// Adds a message to the log, free of charge so far.
    pub(super) fn record(
        &mut self,
        kind: MessageKind,
        input: &Input,
        usage: Usage,
        trap: Option<&String>,
    ) -> &mut Executed {
        if let Some(trap) = trap {
            let line = format!("[TRAP] {}: {trap}", input.method);
            self.existing(input.canister).print(input.time, [line]);
        }
        if self.log.len() == KEPT_LOG_ENTRIES {
            self.log.pop_front();
        }
        self.log.push_back(Executed {
            canister: input.canister,
            method: input.method.clone(),
            kind,
            time_ns: input.time,
            instructions: usage.instructions,
            page_instructions: usage.page_instructions(),
            heap_pages: usage.heap,
            stable_pages: usage.stable,
            ingress_bytes: 0,
            cycles: 0,
            trap: trap.cloned(),
        });
        self.log.back_mut().expect("it was just added")
    }

    pub(super) fn existing(&mut self, id: Principal) -> &mut Canister {
        self.canister(id).expect("the caller has found it")
    }

    fn find_method(&mut self, request: &Request) -> Result<(String, MessageKind, context::Context), Reject> {
        let canister = self.canister(request.callee)?;
        canister.check_runs()?;
        canister.check_affords(cost::execution(cost::UPDATE_LIMIT))?;
        let method = &request.method;
        let update = format!("canister_update {method}");
        let query = format!("canister_query {method}");
        if canister.exports(&update) {
            Ok((update, MessageKind::Update, context::U))
        } else if canister.exports(&query) {
            Ok((query, MessageKind::ReplicatedQuery, context::RQ))
        } else {
            let message = format!("Canister {} has no update method '{method}'", canister.id);
            Err(Cause::MethodNotFound.with(message))
        }
    }

    fn run_task(&mut self, id: Principal, export: &str, kind: MessageKind) {
        let task = CallContext {
            origin: None,
            caller: MANAGEMENT,
            sender_info: SenderInfo::default(),
            method: export.to_owned(),
            deadline: 0,
            cycles: 0,
            open_calls: 0,
            instructions: 0,
        };
        let context = self.open_context(id, task);
        let step = self.step(id, context, kind, context::T, Entry::Export(export));
        let trap = self.run_step(step).err();
        self.close_context_if_done(id, context, trap);
    }

    fn open_context(&mut self, canister: Principal, call: CallContext) -> u64 {
        let context = self.next_id();
        self.existing(canister).contexts.insert(context, call);
        context
    }

    fn step<'a>(
        &self,
        canister: Principal,
        context: u64,
        kind: MessageKind,
        mode: context::Context,
        entry: Entry<'a>,
    ) -> Step<'a> {
        let call = &self.canisters[&canister].contexts[&context];
        let limit = match mode {
            context::RQ => cost::QUERY_LIMIT,
            _ => cost::UPDATE_LIMIT,
        };
        let input = Input {
            caller: call.caller,
            sender_info: call.sender_info.clone(),
            method: call.method.clone(),
            deadline: call.deadline,
            may_respond: call.origin.is_some(),
            earlier_instructions: call.instructions,
            ..self.input(canister, mode, limit)
        };
        Step { canister, context, kind, entry, input, ingress_bytes: 0, arrival_fee: 0 }
    }

    /// Runs the message, charges for it and applies its effects. The error is why it trapped.
    fn run_step(&mut self, mut step: Step<'_>) -> Result<(), String> {
        let arg = std::mem::take(&mut step.input.arg);
        let input = Input { arg, ..step.input.clone() };
        let canister = self.existing(step.canister);
        let before = Effects { cycles_available: canister.contexts[&step.context].cycles, ..canister.effects() };
        let instance = canister.instance.as_mut().expect("it has a call context");
        let mut run = instance.run(&mut canister.stable, step.entry, input, before);
        let limit = canister.settings.wasm_memory_limit;
        if step.kind == MessageKind::Update && limit != 0 && instance.heap_bytes() > limit {
            run.result = Err(format!("Canister exceeded its Wasm memory limit of {limit} bytes"));
        }
        run.result = run.result.and_then(|effects| {
            sender_version::check(&effects.calls, step.input.version)?;
            Ok(effects)
        });
        let keep = run.result.is_ok() && step.kind != MessageKind::ReplicatedQuery;
        instance.settle(&mut canister.stable, keep);
        canister.print(step.input.time, run.prints);

        let call = canister.contexts.get_mut(&step.context).expect("it is open");
        call.instructions += run.usage.instructions;
        let mut fees = step.arrival_fee;
        let result = run.result.map(|effects| {
            let price = |call: &Call| call.fee() + outcall::fee_of(call);
            fees += effects.calls.iter().map(price).sum::<u128>();
            self.apply(step.canister, step.context, effects);
        });

        let execution = cost::execution(run.usage.total());
        self.existing(step.canister).pay(execution);
        let entry = self.record(step.kind, &step.input, run.usage, result.as_ref().err());
        entry.ingress_bytes = step.ingress_bytes;
        entry.cycles = (execution + fees) as u64;
        result
    }

    fn apply(&mut self, id: Principal, context: u64, effects: Effects) {
        let canister = self.existing(id);
        canister.adopt(&effects);
        let call = canister.contexts.get_mut(&context).expect("it is open");
        call.cycles = effects.cycles_available;
        call.open_calls += effects.calls.len();
        let answer = effects.response.map(|response| {
            let origin = call.origin.take().expect("it may respond");
            (origin, response, std::mem::take(&mut call.cycles))
        });
        for call in effects.calls {
            self.send(id, context, call);
        }
        if let Some((origin, response, refund)) = answer {
            self.respond(origin, response, refund);
        }
    }

    fn send(&mut self, caller: Principal, context: u64, call: Call) {
        let (id, now) = (self.next_id(), self.clock.now());
        let deadline = call.timeout_seconds.map(|seconds| now + seconds * SECOND);
        let open_calls = &mut self.existing(caller).open_calls;
        *open_calls.entry(call.callee).or_default() += 1;
        let open = OpenCall {
            caller,
            context,
            callee: call.callee,
            method: call.method.clone(),
            on_reply: call.on_reply,
            on_reject: call.on_reject,
            on_cleanup: call.on_cleanup,
            deadline,
        };
        self.calls.insert(id, open);
        self.queue.push_back(Message::Request(Request {
            origin: Origin::Call(id),
            caller,
            sender_info: SenderInfo::default(),
            callee: call.callee,
            method: call.method,
            arg: call.arg,
            cycles: call.cycles,
            deadline: deadline.unwrap_or(0),
            ingress_bytes: 0,
        }));
    }

    /// A call context with no open calls can never answer any more, so the system does.
    fn close_context_if_done(&mut self, id: Principal, context: u64, trap: Option<String>) {
        let contexts = &mut self.existing(id).contexts;
        if contexts[&context].open_calls > 0 {
            return;
        }
        let call = contexts.remove(&context).expect("it is open");
        if let Some(origin) = call.origin {
            let reject = match trap {
                Some(reason) => Reject::trapped(id, &reason),
                None => Cause::NoReply.with(format!("Canister {id} did not reply to the call")),
            };
            self.respond(origin, Err(reject), call.cycles);
        }
    }
}
