//! The cost model: instruction weights, limits, and prices in cycles on a subnet of 13 nodes.

use wasmtime::OperatorCost;

use crate::wire::Pages;

pub const REPLY_BYTE: u64 = 50;
const PAGE: u64 = 80_000;
/// For each instruction in a module's code, at every install and upgrade.
pub const COMPILATION: u64 = 6_000;

pub const UPDATE_LIMIT: u64 = 40_000_000_000;
pub const QUERY_LIMIT: u64 = 5_000_000_000;
pub const INSTALL_LIMIT: u64 = 300_000_000_000;
pub const INSPECT_LIMIT: u64 = 200_000_000;

/// The most that an ingress message, a call between canisters or a reply can hold.
pub const MESSAGE_BYTES: usize = 2 << 20;
pub const QUERY_REPLY_BYTES: usize = 3 << 20;

pub const CREATE_CANISTER: u128 = 500_000_000_000;

/// What a call sets aside for the largest response and the longest callback. The unused part
/// comes back.
pub const RESPONSE_RESERVE: u128 = transfer(MESSAGE_BYTES as u64) + execution(UPDATE_LIMIT);

/// Before the bytes that it copies.
pub fn system_call(name: &str) -> u64 {
    match name {
        "call_new" => 1_500,
        "call_perform" => 5_000,
        _ if name.starts_with("stable") => 20,
        _ => 500,
    }
}

/// A page is charged when a message first touches it, and again when it first writes to it.
pub fn pages(pages: Pages) -> u64 {
    (pages.touched + pages.written) * PAGE
}

pub const fn execution(instructions: u64) -> u128 {
    5_000_000 + instructions as u128
}

pub const fn ingress(bytes: u64) -> u128 {
    1_200_000 + 2_000 * bytes as u128
}

pub const fn call(bytes: u64) -> u128 {
    260_000 + transfer(bytes)
}

pub const fn transfer(bytes: u64) -> u128 {
    1_000 * bytes as u128
}

pub const fn outcall(request_bytes: u64, max_response_bytes: u64) -> u128 {
    49_140_000 + 5_200 * request_bytes as u128 + 10_400 * max_response_bytes as u128
}

/// With the base fee that every canister pays.
pub const fn storage(bytes: u64, seconds: u64) -> u128 {
    10_000 * seconds as u128 + ((317_500 * bytes as u128 * seconds as u128) >> 30)
}

/// Operators that are not named here weigh 1, but `block`, `loop`, `else` and `end` nothing.
/// Bulk memory operators also cost 1 for each byte. `memory.grow` weighs 300 on the IC, and wasmtime
/// takes no weight above 255.
pub fn operators() -> OperatorCost {
    let mut cost = OperatorCost::new();
    macro_rules! weigh {
        ($($weight:literal: $($operator:ident)+;)+) => { $($(cost.$operator = $weight;)+)+ };
    }
    weigh! {
        1: Nop Drop Return Unreachable;
        2: If Br BrIf BrTable GlobalGet GlobalSet;
        5: Call ReturnCall;
        10: CallIndirect ReturnCallIndirect
            I32DivS I32DivU I32RemS I32RemU I64DivS I64DivU I64RemS I64RemU;
        2: F32Add F32Sub F32Mul F64Add F64Sub F64Mul F32x4Add F32x4Sub F32x4Mul F64x2Add F64x2Sub F64x2Mul;
        20: F32Div F32Sqrt F32Min F32Max F32Ceil F32Floor F32Trunc F32Nearest
            F64Div F64Sqrt F64Min F64Max F64Ceil F64Floor F64Trunc F64Nearest
            F32x4Div F32x4Sqrt F64x2Div F64x2Sqrt;
        100: MemoryCopy MemoryFill MemoryInit TableCopy TableFill TableInit;
        255: MemoryGrow;
    }
    cost
}
