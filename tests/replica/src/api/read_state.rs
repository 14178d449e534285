//! Who may read which path of the state tree, and what is there.

use candid::Principal;

use super::envelope::Envelope;
use crate::certification::{Path, Ranges, StateTree, cbor, leb128};
use crate::server::Refusal;
use crate::subnet::{IngressRecord, RequestId, Subnet};

/// Adds to the tree what the path asks for. `effective` is `None` on a subnet's route.
pub fn reveal(
    subnet: &Subnet,
    tree: &mut StateTree,
    path: &Path,
    reader: &Envelope,
    effective: Option<Principal>,
    ranges: Ranges,
) -> Result<(), Refusal> {
    let is_effective = |id: &[u8]| effective.is_some_and(|canister| canister.as_slice() == id);
    match path[..] {
        [b"time"]
        | [b"api_boundary_nodes", ..]
        | [b"subnet"]
        | [b"subnet", _]
        | [b"subnet", _, b"public_key" | b"type" | b"node"]
        | [b"subnet", _, b"node", _]
        | [b"subnet", _, b"node", _, b"public_key"] => Ok(()),
        [b"subnet", _, b"canister_ranges"] if ranges == Ranges::Flat => Ok(()),
        [b"canister_ranges", _] if effective.is_none() => Ok(()),
        [b"request_status", id]
        | [b"request_status", id, b"status" | b"reply" | b"reject_code" | b"reject_message" | b"error_code"] => {
            reveal_request(subnet, tree, id, reader, effective)
        }
        [b"canister", id, b"module_hash" | b"controllers"] | [b"canister", id, b"metadata", _] if is_effective(id) => {
            reveal_canister(subnet, tree, path, reader.sender)
        }
        _ => Err(Refusal(404, "Invalid path requested".into())),
    }
}

pub fn add_request_status(tree: &mut StateTree, id: &RequestId, record: &IngressRecord) {
    let status = tree.branch(&[b"request_status", id]);
    match &record.response {
        None => status.insert(&[b"status"], "processing"),
        Some(Ok(reply)) => {
            status.insert(&[b"status"], "replied");
            status.insert(&[b"reply"], &reply[..]);
        }
        Some(Err(reject)) => {
            status.insert(&[b"status"], "rejected");
            status.insert(&[b"reject_code"], leb128(reject.code.into()));
            status.insert(&[b"reject_message"], &*reject.message);
            status.insert(&[b"error_code"], reject.error_code);
        }
    }
}

fn reveal_request(
    subnet: &Subnet,
    tree: &mut StateTree,
    id: &[u8],
    reader: &Envelope,
    effective: Option<Principal>,
) -> Result<(), Refusal> {
    let id = RequestId::try_from(id).map_err(|_| Refusal::bad_request("Invalid request id"))?;
    let Some(record) = subnet.ingress.get(&id) else {
        return Ok(());
    };
    let route = effective.unwrap_or(subnet.id());
    if (record.sender, record.effective_canister) != (reader.sender, route) {
        let reason = "Only its sender may read a request's status, and only where it was sent";
        return Err(Refusal(403, reason.into()));
    }
    let permitted = reader.check_target(record.canister);
    permitted.map_err(|reason| Refusal(403, reason))?;
    add_request_status(tree, &id, record);
    Ok(())
}

fn reveal_canister(subnet: &Subnet, tree: &mut StateTree, path: &Path, reader: Principal) -> Result<(), Refusal> {
    let Some(canister) = subnet.canisters.get(&Principal::from_slice(path[1])) else {
        return Ok(());
    };
    let about = tree.branch(&path[..2]);
    about.insert(&[b"controllers"], cbor(&canister.settings.controllers));
    let Some(instance) = &canister.instance else {
        return Ok(());
    };
    about.insert(&[b"module_hash"], instance.code.hash);
    if let [_, _, b"metadata", name] = path[..] {
        let sections = about.branch(&[b"metadata"]);
        let name = str::from_utf8(name).map_err(Refusal::bad_request)?;
        if let Some(section) = instance.code.layout.metadata.get(name) {
            if !section.is_public && canister.check_controller(reader).is_err() {
                return Err(Refusal(403, format!("Only controllers may read `{name}`")));
            }
            sections.insert(&[name.as_bytes()], &section.content[..]);
        }
    }
    Ok(())
}
