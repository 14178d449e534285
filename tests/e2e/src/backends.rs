//! The smallest canisters that take notices.

/// It traps, and so never confirms.
pub fn trapping_backend() -> Vec<u8> {
    wat::parse_str(r#"(module (func (export "canister_update attribute_hub_notify") unreachable))"#).unwrap()
}

/// It confirms whatever it is sent.
pub fn confirming_backend() -> Vec<u8> {
    let reply = candid::encode_one(Ok::<(), String>(())).unwrap();
    let (escaped, length) = (reply.iter().map(|byte| format!("\\{byte:02x}")).collect::<String>(), reply.len());
    let module = format!(
        r#"(module
            (import "ic0" "msg_reply_data_append" (func $append (param i32 i32)))
            (import "ic0" "msg_reply" (func $reply))
            (memory 1)
            (data (i32.const 0) "{escaped}")
            (func (export "canister_update attribute_hub_notify")
                (call $append (i32.const 0) (i32.const {length}))
                (call $reply)))"#
    );
    wat::parse_str(module).unwrap()
}
