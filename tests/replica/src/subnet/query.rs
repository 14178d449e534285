//! Execution that leaves no trace: queries, `canister_inspect_message` and outcall transforms.

use candid::Principal;

use super::{Ingress, MANAGEMENT, Subnet, system_canisters};
use crate::certification::Ranges;
use crate::cost;
use crate::reject::{Cause, Reject, Response};
use crate::wasm::Entry;
use crate::wasm::message::{Effects, Input, context};
use crate::wire::MessageKind;

impl Subnet {
    pub fn query(&mut self, query: Ingress, ranges: Ranges) -> Response {
        let id = query.canister;
        if id == MANAGEMENT {
            return self.query_management(&query);
        }
        if system_canisters::contains(id) {
            return self.query_system_canister(id, &query.method);
        }
        let canister = self.canister(id)?;
        canister.check_runs()?;
        canister.check_affords(0)?;
        let composite = format!("canister_composite_query {}", query.method);
        let (export, mode) = match canister.exports(&composite) {
            true => (composite, context::CQ),
            false => (self.query_export(id, &query.method)?, context::NRQ),
        };
        let mut input = self.input_from(query, mode, cost::QUERY_LIMIT);
        let data = &self.canisters[&id].certified_data;
        input.certificate = Some(self.keys.data_certificate(id, data, input.time, ranges));
        self.run_for_response(MessageKind::Query, &export, input)
    }

    pub(super) fn inspect(&mut self, call: &Ingress) -> Result<(), Reject> {
        const EXPORT: &str = "canister_inspect_message";
        if !self.canister(call.canister)?.exports(EXPORT) {
            return Ok(());
        }
        let input = self.input_from(call.clone(), context::F, cost::INSPECT_LIMIT);
        match self.run_and_discard(MessageKind::Inspect, EXPORT, input)? {
            Effects { accepted: true, .. } => Ok(()),
            _ => {
                Err(Cause::Explicit
                    .with(format!("Error from Canister {}: Canister rejected the message", call.canister)))
            }
        }
    }

    pub(super) fn transform(&mut self, id: Principal, method: &str, arg: Vec<u8>) -> Response {
        let export = self.query_export(id, method)?;
        let input = Input {
            method: method.to_owned(),
            arg,
            may_respond: true,
            ..self.input(id, context::TQ, cost::QUERY_LIMIT)
        };
        self.run_for_response(MessageKind::Transform, &export, input)
    }

    fn query_export(&mut self, id: Principal, method: &str) -> Result<String, Reject> {
        let export = format!("canister_query {method}");
        if self.canister(id)?.exports(&export) {
            return Ok(export);
        }
        Err(Cause::MethodNotFound.with(format!("Canister {id} has no query method '{method}'")))
    }

    fn input_from(&self, request: Ingress, mode: context::Context, limit: u64) -> Input {
        Input {
            caller: request.sender,
            sender_info: request.sender_info,
            method: request.method,
            arg: request.arg,
            may_respond: true,
            ..self.input(request.canister, mode, limit)
        }
    }

    fn run_for_response(&mut self, kind: MessageKind, export: &str, input: Input) -> Response {
        let silence = format!("Canister {} did not reply to the call", input.canister);
        let effects = self.run_and_discard(kind, export, input)?;
        effects.response.unwrap_or_else(|| Err(Cause::NoReply.with(silence)))
    }

    fn run_and_discard(&mut self, kind: MessageKind, export: &str, input: Input) -> Result<Effects, Reject> {
        let canister = self.existing(input.canister);
        let before = canister.effects();
        let instance = canister.instance.as_mut().expect("it has the export");
        let entry = Entry::Export(export);
        let run = instance.run(&mut canister.stable, entry, input.clone(), before);
        instance.settle(&mut canister.stable, false);
        canister.print(input.time, run.prints);
        self.record(kind, &input, run.usage, run.result.as_ref().err());
        run.result.map_err(|reason| Reject::trapped(input.canister, &reason))
    }
}
