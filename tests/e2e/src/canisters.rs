//! The smallest canisters that play a part beside the hub.

use crate::Principal;

/// A backend that traps, and so never confirms.
pub fn trapping_backend() -> Vec<u8> {
    wat::parse_str(r#"(module (func (export "canister_update attribute_hub_notify") unreachable))"#).unwrap()
}

/// A backend that confirms whatever it is sent.
pub fn confirming_backend() -> Vec<u8> {
    let reply = candid::encode_one(Ok::<(), String>(())).unwrap();
    let (reply, length) = (escaped(&reply), reply.len());
    let module = format!(
        r#"(module
            (import "ic0" "msg_reply_data_append" (func $append (param i32 i32)))
            (import "ic0" "msg_reply" (func $reply))
            (memory 1)
            (data (i32.const 0) "{reply}")
            (func (export "canister_update attribute_hub_notify")
                (call $append (i32.const 0) (i32.const {length}))
                (call $reply)))"#
    );
    wat::parse_str(module).unwrap()
}

/// Passes calls of `method` on to the same method of `callee`, and so past its inspection.
pub fn relay(callee: Principal, method: &str) -> Vec<u8> {
    let (callee, callee_bytes, method_bytes) = (escaped(callee.as_slice()), callee.as_slice().len(), method.len());
    let module = format!(
        r#"(module
            (import "ic0" "msg_arg_data_size" (func $size (result i32)))
            (import "ic0" "msg_arg_data_copy" (func $copy (param i32 i32 i32)))
            (import "ic0" "msg_reject_msg_size" (func $reason_size (result i32)))
            (import "ic0" "msg_reject_msg_copy" (func $reason_copy (param i32 i32 i32)))
            (import "ic0" "msg_reply_data_append" (func $append (param i32 i32)))
            (import "ic0" "msg_reply" (func $reply))
            (import "ic0" "msg_reject" (func $reject (param i32 i32)))
            (import "ic0" "call_new" (func $call (param i32 i32 i32 i32 i32 i32 i32 i32)))
            (import "ic0" "call_data_append" (func $send (param i32 i32)))
            (import "ic0" "call_perform" (func $perform (result i32)))
            (memory 40)
            (data (i32.const 0) "{callee}")
            (data (i32.const 32) "{method}")
            (table funcref (elem $replied $rejected))
            (func $replied (param i32)
                (call $copy (i32.const 128) (i32.const 0) (call $size))
                (call $append (i32.const 128) (call $size))
                (call $reply))
            (func $rejected (param i32)
                (call $reason_copy (i32.const 128) (i32.const 0) (call $reason_size))
                (call $reject (i32.const 128) (call $reason_size)))
            (func (export "canister_update {method}")
                (call $copy (i32.const 128) (i32.const 0) (call $size))
                (call $call (i32.const 0) (i32.const {callee_bytes}) (i32.const 32) (i32.const {method_bytes})
                    (i32.const 0) (i32.const 0) (i32.const 1) (i32.const 0))
                (call $send (i32.const 128) (call $size))
                (drop (call $perform))))"#
    );
    wat::parse_str(module).unwrap()
}

fn escaped(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("\\{byte:02x}")).collect()
}
