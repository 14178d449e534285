//! The `ic0` system calls.

use candid::Principal;

use super::PAGE_BYTES;
use super::message::context::*;
use super::message::{Call, Closure, Execution};
use crate::cost;
use crate::reject::{Cause, Response};

/// Name, type, where it may be called, and what it does. A type reads `parameters>result`, with
/// `4` for `i32`, `8` for `i64`, and `I` for the module's pointer.
pub struct SystemCall(pub &'static str, pub &'static str, pub Context, pub fn(&mut Execution, [u64; 8]) -> Outcome);

/// The call's result, or why it traps.
type Outcome<T = u64> = Result<T, String>;

const HAS_ARG: Context = I | U | RQ | NRQ | TQ | CQ | RY | F;
const HAS_INFO: Context = U | RQ | NRQ | CQ | RY | RT | C | F;
const RESPONDS: Context = U | RQ | NRQ | TQ | CQ | RY | RT;
const GETS_CYCLES: Context = U | RQ | RY | RT;
const CALLS: Context = U | RY | RT | T;
const ON_CHAIN: Context = I | G | U | RQ | RY | RT | C | T;

const MAX_OPEN_CALLS_PER_CALLEE: usize = 500;
const MAX_CALL_TIMEOUT_SECONDS: u64 = 300;
const PAGES_32: u64 = (4 << 30) / PAGE_BYTES as u64;

/// Implements `*_copy` for the bytes that the expression gives.
macro_rules! copy {
    ($e:ident => $bytes:expr) => {
        |$e, [dst, offset, size, ..]| {
            let part = part($bytes, offset, size)?;
            $e.put(dst, &part)
        }
    };
}

use SystemCall as S;

#[rustfmt::skip]
pub static SYSTEM_CALLS: &[SystemCall] = &[
    S("msg_arg_data_size", ">I", HAS_ARG, |e, _| size(&e.input.arg)),
    S("msg_arg_data_copy", "III>", HAS_ARG, copy!(e => &e.input.arg)),
    S("msg_caller_size", ">I", NOT_START, |e, _| size(e.input.caller)),
    S("msg_caller_copy", "III>", NOT_START, copy!(e => e.input.caller)),
    S("msg_caller_info_data_size", ">I", HAS_INFO, |e, _| size(&e.input.sender_info.data)),
    S("msg_caller_info_data_copy", "III>", HAS_INFO, copy!(e => &e.input.sender_info.data)),
    S("msg_caller_info_signer_size", ">I", HAS_INFO, |e, _| size(&e.input.sender_info.signer)),
    S("msg_caller_info_signer_copy", "III>", HAS_INFO, copy!(e => &e.input.sender_info.signer)),
    S("msg_reject_code", ">4", RY | RT | C, |e, _| Ok(e.input.reject_code.into())),
    S("msg_reject_msg_size", ">I", RT, |e, _| size(&e.input.reject_message)),
    S("msg_reject_msg_copy", "III>", RT, copy!(e => &e.input.reject_message)),
    S("msg_deadline", ">8", RESPONDS, |e, _| Ok(e.input.deadline)),
    S("msg_method_name_size", ">I", F, |e, _| size(&e.input.method)),
    S("msg_method_name_copy", "III>", F, copy!(e => &e.input.method)),
    S("accept_message", ">", F, |e, _| e.accept_message()),

    S("msg_reply_data_append", "II>", RESPONDS, |e, a| e.append_reply(a[0], a[1])),
    S("msg_reply", ">", RESPONDS, |e, _| e.reply()),
    S("msg_reject", "II>", RESPONDS, |e, a| e.reject(a[0], a[1])),

    S("msg_cycles_available128", "I>", GETS_CYCLES, |e, a| e.put128(a[0], e.effects.cycles_available)),
    S("msg_cycles_refunded128", "I>", RY | RT, |e, a| e.put128(a[0], e.input.cycles_refunded)),
    S("msg_cycles_accept128", "88I>", GETS_CYCLES, |e, a| { let n = e.accept_cycles(wide(a)); e.put128(a[2], n) }),
    S("cycles_burn128", "88I>", ON_CHAIN, |e, a| { let n = e.burn_cycles(wide(a)); e.put128(a[2], n) }),
    S("canister_cycle_balance128", "I>", NOT_START, |e, a| e.put128(a[0], e.effects.balance)),
    S("canister_liquid_cycle_balance128", "I>", NOT_START, |e, a| e.put128(a[0], e.liquid_cycles())),

    S("canister_self_size", ">I", NOT_START, |e, _| size(e.input.canister)),
    S("canister_self_copy", "III>", NOT_START, copy!(e => e.input.canister)),
    S("canister_status", ">4", NOT_START, |e, _| Ok(e.input.status)),
    S("canister_version", ">8", NOT_START, |e, _| Ok(e.input.version)),
    S("subnet_self_size", ">I", NOT_START, |e, _| size(e.input.subnet)),
    S("subnet_self_copy", "III>", NOT_START, copy!(e => e.input.subnet)),
    S("root_key_size", ">I", ON_CHAIN, |e, _| size(&e.input.root_key)),
    S("root_key_copy", "III>", ON_CHAIN, copy!(e => &e.input.root_key)),

    S("call_new", "IIIIIIII>", CALLS, Execution::new_call),
    S("call_on_cleanup", "II>", CALLS, |e, a| once(&mut e.open_call()?.on_cleanup, closure(a[0], a[1]))),
    S("call_data_append", "II>", CALLS, |e, a| e.append_call(a[0], a[1])),
    S("call_with_best_effort_response", "4>", CALLS, |e, a| once(&mut e.open_call()?.timeout_seconds, a[0].min(MAX_CALL_TIMEOUT_SECONDS))),
    S("call_cycles_add128", "88>", CALLS, |e, a| e.attach_cycles(wide(a))),
    S("call_perform", ">4", CALLS, |e, _| e.perform_call()),

    S("stable64_size", ">8", ALWAYS, |e, _| Ok(e.stable.size_in_pages())),
    S("stable64_grow", "8>8", ALWAYS, |e, a| Ok(e.stable.grow(a[0], u64::MAX).unwrap_or(u64::MAX))),
    S("stable64_write", "888>", ALWAYS, Execution::write_stable),
    S("stable64_read", "888>", ALWAYS, Execution::read_stable),

    S("certified_data_set", "II>", I | G | U | RY | RT | T, |e, a| e.certify(a[0], a[1])),
    S("data_certificate_present", ">4", NOT_START, |e, _| Ok(e.input.certificate.is_some().into())),
    S("data_certificate_size", ">I", NRQ | CQ, |e, _| size(e.certificate()?)),
    S("data_certificate_copy", "III>", NRQ | CQ, copy!(e => e.certificate()?)),

    S("time", ">8", NOT_START, |e, _| Ok(e.input.time)),
    S("global_timer_set", "8>8", ON_CHAIN & !RQ, |e, a| Ok(std::mem::replace(&mut e.effects.timer, a[0]))),
    S("performance_counter", "4>8", ALWAYS, |e, a| e.performance_counter(a[0])),
    S("is_controller", "II>4", ALWAYS, |e, a| { let p = e.principal(a[0], a[1])?; Ok(e.input.controllers.contains(&p).into()) }),
    S("in_replicated_execution", ">4", ALWAYS, |e, _| Ok((e.input.context & REPLICATED != 0).into())),

    S("cost_call", "88I>", ALWAYS, |e, a| e.put128(a[2], cost::call(a[0].saturating_add(a[1])) + cost::RESPONSE_RESERVE)),
    S("cost_create_canister", "I>", ALWAYS, |e, a| e.put128(a[0], cost::CREATE_CANISTER)),
    S("cost_http_request", "88I>", ALWAYS, |e, a| e.put128(a[2], cost::outcall(a[0], a[1]))),
    S("cost_sign_with_ecdsa", "II4I>4", ALWAYS, no_such_key),
    S("cost_sign_with_schnorr", "II4I>4", ALWAYS, no_such_key),
    S("cost_vetkd_derive_key", "II4I>4", ALWAYS, no_such_key),

    S("env_var_count", ">I", NOT_START, |e, _| Ok(e.input.variables.len() as u64)),
    S("env_var_name_size", "I>I", NOT_START, |e, a| size(e.variable_name(a[0])?)),
    S("env_var_name_copy", "IIII>", NOT_START, |e, a| e.put(a[1], &part(e.variable_name(a[0])?, a[2], a[3])?)),
    S("env_var_name_exists", "II>4", NOT_START, |e, a| { let name = e.text(a[0], a[1])?; Ok(e.input.variables.contains_key(&name).into()) }),
    S("env_var_value_size", "II>I", NOT_START, |e, a| size(e.variable(a[0], a[1])?)),
    S("env_var_value_copy", "IIIII>", NOT_START, |e, a| { let value = e.variable(a[0], a[1])?; e.put(a[2], &part(value, a[3], a[4])?) }),

    S("debug_print", "II>", ALWAYS, |e, a| { let line = e.diagnostic(a[0], a[1]); e.prints.push(line); Ok(0) }),
    S("trap", "II>", ALWAYS, |e, a| Err(format!("Canister called `ic0.trap` with message: '{}'", e.diagnostic(a[0], a[1])))),
];

/// The calls that only a module with 32-bit pointers may import.
#[rustfmt::skip]
pub static SYSTEM_CALLS_32: &[SystemCall] = &[
    S("msg_cycles_available", ">8", GETS_CYCLES, |e, _| narrow(e.effects.cycles_available)),
    S("msg_cycles_refunded", ">8", RY | RT, |e, _| narrow(e.input.cycles_refunded)),
    S("msg_cycles_accept", "8>8", GETS_CYCLES, |e, a| narrow(e.accept_cycles(a[0].into()))),
    S("canister_cycle_balance", ">8", NOT_START, |e, _| narrow(e.effects.balance)),
    S("call_cycles_add", "8>", CALLS, |e, a| e.attach_cycles(a[0].into())),
    S("stable_size", ">4", ALWAYS, |e, _| Ok(e.small_stable()?.stable.size_in_pages())),
    S("stable_grow", "4>4", ALWAYS, |e, a| Ok(e.small_stable()?.stable.grow(a[0], PAGES_32).unwrap_or(u64::MAX))),
    S("stable_write", "444>", ALWAYS, |e, a| e.small_stable()?.write_stable(a)),
    S("stable_read", "444>", ALWAYS, |e, a| e.small_stable()?.read_stable(a)),
];

impl Execution {
    fn get(&mut self, src: u64, size: u64) -> Outcome<Vec<u8>> {
        let bytes = self.heap.read(src, size).ok_or("heap out of bounds")?;
        self.surcharge += size;
        Ok(bytes)
    }

    fn put(&mut self, dst: u64, bytes: &[u8]) -> Outcome {
        self.heap.write(dst, bytes).ok_or("heap out of bounds")?;
        self.surcharge += bytes.len() as u64;
        Ok(0)
    }

    fn put128(&mut self, dst: u64, value: u128) -> Outcome {
        self.put(dst, &value.to_le_bytes())
    }

    fn text(&mut self, src: u64, size: u64) -> Outcome<String> {
        String::from_utf8(self.get(src, size)?).map_err(|_| "the text is not UTF-8".into())
    }

    fn principal(&mut self, src: u64, size: u64) -> Outcome<Principal> {
        Principal::try_from_slice(&self.get(src, size)?).map_err(|error| error.to_string())
    }

    fn diagnostic(&mut self, src: u64, size: u64) -> String {
        match self.get(src, size.min(16 << 10)) {
            Ok(bytes) => String::from_utf8_lossy(&bytes).into_owned(),
            Err(reason) => format!("({reason})"),
        }
    }

    fn accept_message(&mut self) -> Outcome {
        let is_first = !std::mem::replace(&mut self.effects.accepted, true);
        check(is_first, "the message is already accepted")
    }

    fn may_respond(&self) -> Outcome {
        let is_open = self.input.may_respond && self.effects.response.is_none();
        check(is_open, "the call is already answered, or needs no answer")
    }

    fn reply_limit(&self) -> usize {
        match self.input.context {
            NRQ | CQ => cost::QUERY_REPLY_BYTES,
            _ => cost::MESSAGE_BYTES,
        }
    }

    fn append_reply(&mut self, src: u64, size: u64) -> Outcome {
        self.may_respond()?;
        let bytes = self.get(src, size)?;
        self.surcharge = size * cost::REPLY_BYTE;
        self.reply.extend(bytes);
        let fits = self.reply.len() <= self.reply_limit();
        check(fits, "the reply is too large")
    }

    fn reply(&mut self) -> Outcome {
        let reply = std::mem::take(&mut self.reply);
        self.respond(Ok(reply))
    }

    fn reject(&mut self, src: u64, size: u64) -> Outcome {
        check(size <= self.reply_limit() as u64, "the text is too large")?;
        let message = self.text(src, size)?;
        self.respond(Err(Cause::Explicit.with(message)))
    }

    fn respond(&mut self, response: Response) -> Outcome {
        self.may_respond()?;
        self.effects.response = Some(response);
        Ok(0)
    }

    fn liquid_cycles(&self) -> u128 {
        let attached = self.call.as_ref().map_or(0, |call| call.cycles);
        let bound = self.input.frozen_cycles + attached;
        self.effects.balance.saturating_sub(bound)
    }

    fn accept_cycles(&mut self, most: u128) -> u128 {
        // A response takes the cycles that are left back to the caller.
        let accepted = match self.effects.response {
            None => most.min(self.effects.cycles_available),
            Some(_) => 0,
        };
        self.effects.cycles_available -= accepted;
        self.effects.balance += accepted;
        accepted
    }

    fn burn_cycles(&mut self, most: u128) -> u128 {
        let burnt = most.min(self.liquid_cycles());
        self.effects.balance -= burnt;
        burnt
    }

    fn new_call(&mut self, a: [u64; 8]) -> Outcome {
        self.call = Some(Call {
            callee: self.principal(a[0], a[1])?,
            method: self.text(a[2], a[3])?,
            arg: Vec::new(),
            cycles: 0,
            timeout_seconds: None,
            on_reply: closure(a[4], a[5]),
            on_reject: closure(a[6], a[7]),
            on_cleanup: None,
        });
        Ok(0)
    }

    fn open_call(&mut self) -> Outcome<&mut Call> {
        Ok(self.call.as_mut().ok_or("no call is under construction")?)
    }

    fn append_call(&mut self, src: u64, size: u64) -> Outcome {
        let bytes = self.get(src, size)?;
        let call = self.open_call()?;
        call.arg.extend(bytes);
        let fits = call.method.len() + call.arg.len() <= cost::MESSAGE_BYTES;
        check(fits, "the call is too large")
    }

    fn attach_cycles(&mut self, cycles: u128) -> Outcome {
        check(cycles <= self.liquid_cycles(), "too few cycles")?;
        self.open_call()?.cycles += cycles;
        Ok(0)
    }

    fn perform_call(&mut self) -> Outcome {
        const SYS_TRANSIENT: u64 = 2;
        let call = self.call.take().ok_or("no call is under construction")?;
        let price = call.cycles + call.fee() + cost::RESPONSE_RESERVE;
        let liquid = self.liquid_cycles();
        let open = self.input.open_calls.entry(call.callee).or_default();
        if price > liquid || *open >= MAX_OPEN_CALLS_PER_CALLEE {
            return Ok(SYS_TRANSIENT);
        }
        *open += 1;
        self.effects.balance -= price;
        self.effects.calls.push(call);
        Ok(0)
    }

    fn small_stable(&mut self) -> Outcome<&mut Self> {
        let fits = self.stable.size_in_pages() <= PAGES_32;
        check(fits, "stable memory is over 4 GiB")?;
        Ok(self)
    }

    fn write_stable(&mut self, [offset, src, size, ..]: [u64; 8]) -> Outcome {
        let bytes = self.get(src, size)?;
        let written = self.stable.write(offset, &bytes);
        check(written.is_some(), "stable memory out of bounds")
    }

    fn read_stable(&mut self, [dst, offset, size, ..]: [u64; 8]) -> Outcome {
        check(size <= self.heap.size() as u64, "heap out of bounds")?;
        let bytes = self.stable.read(offset, size);
        self.put(dst, &bytes.ok_or("stable memory out of bounds")?)
    }

    fn certify(&mut self, src: u64, size: u64) -> Outcome {
        check(size <= 32, "certified data is at most 32 bytes")?;
        self.effects.certified_data = self.get(src, size)?;
        Ok(0)
    }

    fn certificate(&self) -> Outcome<&[u8]> {
        Ok(self.input.certificate.as_ref().ok_or("no certificate")?)
    }

    fn performance_counter(&self, counter: u64) -> Outcome {
        match counter {
            0 => Ok(self.executed),
            1 => Ok(self.executed + self.input.earlier_instructions),
            _ => Err(format!("there is no counter {counter}")),
        }
    }

    fn variable_name(&self, index: u64) -> Outcome<String> {
        let name = self.input.variables.keys().nth(index as usize);
        Ok(name.ok_or("no such variable")?.clone())
    }

    fn variable(&mut self, src: u64, size: u64) -> Outcome<String> {
        let name = self.text(src, size)?;
        let value = self.input.variables.get(&name);
        Ok(value.ok_or("no such variable")?.clone())
    }
}

fn check(condition: bool, otherwise: &str) -> Outcome {
    condition.then_some(0).ok_or_else(|| otherwise.into())
}

fn once<T>(slot: &mut Option<T>, value: T) -> Outcome {
    check(slot.replace(value).is_none(), "it is already set")
}

fn size(bytes: impl AsRef<[u8]>) -> Outcome {
    Ok(bytes.as_ref().len() as u64)
}

fn part(bytes: impl AsRef<[u8]>, offset: u64, size: u64) -> Outcome<Vec<u8>> {
    let range = offset as usize..offset.saturating_add(size) as usize;
    let part = bytes.as_ref().get(range).ok_or("source out of bounds")?;
    Ok(part.to_vec())
}

fn closure(function: u64, env: u64) -> Closure {
    Closure { function, env }
}

fn wide([high, low, ..]: [u64; 8]) -> u128 {
    (u128::from(high) << 64) | u128::from(low)
}

fn narrow(cycles: u128) -> Outcome {
    u64::try_from(cycles).map_err(|_| "the cycles do not fit in 64 bits".into())
}

/// This subnet holds no threshold keys.
fn no_such_key(_: &mut Execution, _: [u64; 8]) -> Outcome {
    const INVALID_KEY_NAME: u64 = 2;
    Ok(INVALID_KEY_NAME)
}
