//! Binds a module's imports to the system calls, and charges for each call.

use wasmtime::{Caller, ExternType, FuncType, InstancePre, Linker, Module, Result, Trap, Val, ValType, bail, ensure};

use super::message::Execution;
use super::system_api::{SYSTEM_CALLS, SYSTEM_CALLS_32, SystemCall};
use crate::cost;

/// A trap that a system call raised, in the words that the caller gets.
#[derive(Debug)]
pub struct SystemTrap(pub String);

impl std::fmt::Display for SystemTrap {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.0)
    }
}

impl std::error::Error for SystemTrap {}

pub fn link(module: &Module, is_64_bit: bool) -> Result<InstancePre<Execution>> {
    let mut linker = Linker::new(module.engine());
    linker.allow_shadowing(true);
    let only_32_bit = if is_64_bit { &[] } else { SYSTEM_CALLS_32 };
    for import in module.imports() {
        let (from, name) = (import.module(), import.name());
        let mut known = SYSTEM_CALLS.iter().chain(only_32_bit);
        let (Some(call), "ic0", ExternType::Func(ty)) = (known.find(|call| call.0 == name), from, import.ty()) else {
            bail!("it imports `{from}.{name}`, which is not a system call");
        };
        let expected = call.1.replace('I', if is_64_bit { "8" } else { "4" });
        let has_right_type = signature(&ty) == expected;
        ensure!(has_right_type, "it imports `ic0.{name}` with a wrong type");
        let returns_i32 = expected.ends_with(">4");
        linker.func_new(from, name, ty, move |caller, params, results| {
            let value = invoke(call, caller, params)?;
            match results {
                [result] if returns_i32 => *result = Val::I32(value as i32),
                [result] => *result = Val::I64(value as i64),
                _ => {}
            }
            Ok(())
        })?;
    }
    linker.instantiate_pre(module)
}

fn invoke(call: &SystemCall, mut caller: Caller<'_, Execution>, params: &[Val]) -> Result<u64> {
    let SystemCall(name, _, contexts, handler) = *call;
    let mut args = [0; 8];
    for (arg, param) in args.iter_mut().zip(params) {
        *arg = match *param {
            Val::I32(value) => u64::from(value as u32),
            _ => param.unwrap_i64() as u64,
        };
    }

    let fuel = caller.get_fuel()?;
    let execution = caller.data_mut();
    if execution.input.context & contexts == 0 {
        let reason = format!("ic0.{name} cannot be called in this kind of message");
        return Err(SystemTrap(reason).into());
    }
    execution.executed = execution.input.instruction_limit - fuel;
    let result = handler(execution, args);

    let left = fuel.checked_sub(cost::system_call(name) + std::mem::take(&mut execution.surcharge));
    caller.set_fuel(left.unwrap_or(0))?;
    left.ok_or(Trap::OutOfFuel)?;
    result.map_err(|reason| match name {
        "trap" => SystemTrap(reason).into(),
        _ => SystemTrap(format!("ic0.{name}: {reason}")).into(),
    })
}

fn signature(ty: &FuncType) -> String {
    let letter = |ty: ValType| match ty {
        ValType::I32 => '4',
        ValType::I64 => '8',
        _ => '?',
    };
    let (params, results) = (ty.params().map(letter), ty.results().map(letter));
    params.chain(['>']).chain(results).collect()
}
