//! Sheds updates before the hub pays for them. One node decides this, so every method checks again.
//!
//! It does not look at logins: a caller whose login has expired is owed a typed error.

use super::{state, wire};
use crate::{Result, limits};
use ic_cdk::api::{accept_message, msg_arg_data, msg_method_name};

#[ic_cdk::inspect_message]
fn inspect() {
    match admit(&msg_method_name(), msg_arg_data().len()) {
        Ok(()) => accept_message(),
        Err(refusal) => ic_cdk::trap(refusal.to_string()),
    }
}

fn admit(method: &str, bytes: usize) -> Result<()> {
    // A gateway passes a form post on anonymously, with the browser's headers.
    if method == "http_request_update" {
        return limits::FORM_BYTES.check(bytes / 2);
    }
    let caller = state::caller()?;
    let is_import = method == "import_data";
    // The hub pays for each byte, so only a login may send a whole file.
    if is_import && bytes > limits::ARGUMENT_BYTES.max {
        state::read(|hub| crate::anchor::read_as(hub, caller, |_| Ok(())))?;
    }
    wire::check_size(is_import, bytes)
}
