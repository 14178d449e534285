//! The control port: `POST /<route>` with a JSON body, answered in JSON.

use std::time::Duration;

use candid::Principal;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::node::Node;
use crate::server::{Refusal, Request, Response, respond};
use crate::subnet::{Canister, outcall};
use crate::wasm::StableMemory;
use crate::wire::{Advance, Count, Freeze, MapUrl, Seed, SetCycles, StableFile, Target, Time, TrapCallback};

/// Longer than an outcall can take.
const PATIENCE: Duration = Duration::from_secs(70);
/// The year 2262. It leaves room to add any delay to a time.
const LATEST_TIME: u64 = i64::MAX as u64;

pub fn handle(node: &Node, request: &Request) -> Result<Response, Refusal> {
    // Browsers name the origin of every POST, and no web page may write files through this port.
    if request.headers().contains_key("origin") {
        return Err(Refusal(403, "The control port is not for browsers".into()));
    }
    if request.method() != "POST" {
        return Err(Refusal(405, "Control routes take POST".into()));
    }
    match request.uri().path() {
        "/time" => time(node),
        "/advance" => advance(node, body(request)?),
        "/freeze" => freeze(node, body(request)?),
        "/unfreeze" => {
            node.change(|subnet| subnet.clock.unfreeze());
            time(node)
        }
        "/idle" => json(settle(node)?),
        "/seed" => {
            let Seed { seed } = body(request)?;
            node.with(|subnet| subnet.faults.seed(seed));
            json(())
        }
        "/fail-raw-rand" => {
            let Count { count } = body(request)?;
            node.with(|subnet| subnet.faults.raw_rand_failures = count);
            json(())
        }
        "/hold" => {
            let hold = body(request)?;
            node.with(|subnet| subnet.faults.hold(hold));
            json(())
        }
        "/held" => {
            let hold = body(request)?;
            settle(node)?;
            let count = node.with(|subnet| subnet.faults.held(hold));
            json(Count { count })
        }
        "/release" => {
            let hold = body(request)?;
            node.change(|subnet| subnet.release(hold));
            json(settle(node)?)
        }
        "/trap-callback" => {
            let TrapCallback { canister, skip } = body(request)?;
            node.with(|subnet| subnet.faults.callback_traps.insert(canister, skip));
            json(())
        }
        "/cycles" => {
            let SetCycles { canister, cycles } = body(request)?;
            let cycles = cycles.min(1 << 100);
            json(on(node, canister, |canister| canister.set_balance(cycles))?)
        }
        "/map-url" => map_url(node, body(request)?),
        "/log" => node.with(|subnet| json(&subnet.log)),
        "/clear-log" => {
            node.with(|subnet| subnet.log.clear());
            json(())
        }
        "/prints" => on(node, body::<Target>(request)?.canister, |canister| {
            let lines = canister.prints.iter().map(|(.., line)| line);
            json(lines.collect::<Vec<_>>())
        })?,
        "/canister" => json(on(node, body::<Target>(request)?.canister, |c| c.info())?),
        "/dump-stable" => {
            let StableFile { canister, path } = body(request)?;
            let dumped = on(node, canister, |canister| canister.stable.dump(&path))?;
            json(dumped.map_err(|error| Refusal(400, format!("{}: {error}", path.display())))?)
        }
        "/load-stable" => {
            let StableFile { canister, path } = body(request)?;
            let stable =
                StableMemory::load(&path).map_err(|error| Refusal(400, format!("{}: {error}", path.display())))?;
            json(on(node, canister, |canister| canister.replace_stable(stable))?)
        }
        path => Err(Refusal(404, format!("There is no control route {path}"))),
    }
}

fn time(node: &Node) -> Result<Response, Refusal> {
    let time_ns = node.with(|subnet| subnet.clock.now());
    json(Time { time_ns })
}

fn advance(node: &Node, Advance { nanos, step_nanos }: Advance) -> Result<Response, Refusal> {
    let step = step_nanos.unwrap_or(nanos);
    if step == 0 && nanos > 0 {
        return Err(Refusal::bad_request("The step must not be 0"));
    }
    if node.with(|subnet| subnet.clock.now()).saturating_add(nanos) > LATEST_TIME {
        return Err(Refusal::bad_request("The clock ends in the year 2262"));
    }
    // What is under way belongs to the time before the jump.
    settle(node)?;
    let mut left = nanos;
    while left > 0 {
        let jump = step.min(left);
        left -= jump;
        let is_idle = node.with(|subnet| {
            subnet.clock.advance(jump);
            subnet.is_idle()
        });
        if !is_idle {
            settle(node)?;
        }
    }
    time(node)
}

fn freeze(node: &Node, Freeze { time_ns }: Freeze) -> Result<Response, Refusal> {
    node.with(|subnet| {
        let now = subnet.clock.now();
        let time_ns = time_ns.unwrap_or(now);
        if time_ns > LATEST_TIME {
            return Err(Refusal::bad_request("The clock ends in the year 2262"));
        }
        if time_ns < now && !subnet.canisters.is_empty() {
            let reason = format!("It is {now} already, and canisters never see time run back");
            return Err(Refusal(400, reason));
        }
        subnet.clock.freeze(time_ns);
        Ok(())
    })?;
    settle(node)?;
    time(node)
}

fn map_url(node: &Node, MapUrl { prefix, target }: MapUrl) -> Result<Response, Refusal> {
    if outcall::on_loopback(&target).is_none() {
        return Err(Refusal(400, format!("{target} is not on loopback")));
    }
    node.with(|subnet| subnet.faults.url_map.insert(prefix, target));
    json(())
}

fn settle(node: &Node) -> Result<(), Refusal> {
    if node.change(|subnet| subnet.is_idle()) {
        return Ok(());
    }
    node.wait_for(PATIENCE, |subnet| subnet.is_idle().then_some(()))
        .ok_or_else(|| Refusal(504, format!("The subnet is still busy after {PATIENCE:?}")))
}

fn on<T>(node: &Node, id: Principal, action: impl FnOnce(&mut Canister) -> T) -> Result<T, Refusal> {
    node.change(|subnet| subnet.canister(id).map(action)).map_err(|reject| Refusal(404, reject.message))
}

fn body<T: DeserializeOwned>(request: &Request) -> Result<T, Refusal> {
    serde_json::from_slice(request.body()).map_err(Refusal::bad_request)
}

fn json(value: impl Serialize) -> Result<Response, Refusal> {
    let body = serde_json::to_vec(&value).map_err(|error| Refusal(500, error.to_string()))?;
    Ok(respond(200, "application/json", body))
}
