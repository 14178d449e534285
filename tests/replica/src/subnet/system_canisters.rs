//! The one method each of the cycles minting canister and the cycles ledger that `icp deploy` uses.

use candid::{CandidType, Deserialize, Nat, Principal};

use super::management::{decode, reply, to_cycles};
use super::settings::SettingsChange;
use super::{Request, Subnet};
use crate::certification::canister_id;
use crate::reject::{Cause, Reject, Response};

/// `rkp4c-7iaaa-aaaaa-aaaca-cai`
const MINTER: Principal = canister_id(4);
/// `um5iw-rqaaa-aaaaq-qaaba-cai`. Everybody has cycles without end in it.
const LEDGER: Principal = canister_id(0x0210_0002);

pub fn contains(canister: Principal) -> bool {
    [MINTER, LEDGER].contains(&canister)
}

#[derive(CandidType, Deserialize)]
struct Create {
    amount: Nat,
    creation_args: Option<CreationArgs>,
}

#[derive(CandidType, Deserialize)]
struct CreationArgs {
    settings: Option<SettingsChange>,
}

#[derive(CandidType)]
enum Creation {
    Ok { block_id: Nat, canister_id: Principal },
}

impl Subnet {
    pub(super) fn query_system_canister(&self, id: Principal, method: &str) -> Response {
        match (id, method) {
            (MINTER, "get_default_subnets") => reply(vec![self.keys.subnet_id]),
            _ => Err(no_such_method(id, method)),
        }
    }

    pub(super) fn call_system_canister(&mut self, request: &Request) -> Response {
        if (request.callee, request.method.as_str()) != (LEDGER, "create_canister") {
            return self.query_system_canister(request.callee, &request.method);
        }
        let create: Create = decode(&request.arg)?;
        let settings = create.creation_args.and_then(|args| args.settings);
        let cycles = to_cycles(create.amount)?;
        let canister_id = self.create_canister(request.caller, settings, cycles, None)?;
        let block_id = self.next_id().into();
        reply(Creation::Ok { block_id, canister_id })
    }
}

fn no_such_method(id: Principal, method: &str) -> Reject {
    Cause::MethodNotFound.with(format!("Canister {id} has no method '{method}' here"))
}
