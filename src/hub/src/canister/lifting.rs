//! Takes the values out of a large Candid message, and leaves the rest to the general decoder.
//!
//! That decoder takes 7,000 instructions for each item of a list, and fifty decisions can hold fifty
//! thousand items. `Value`'s own reader takes a few hundred. So the message is walked by its own types,
//! and each value is read and replaced by its number. Whatever is unusual ends the walk, and the general
//! decoder then gets the message as it came.

use attribute_hub_types::Value;
use binrw::BinRead;
use candid::{
    CandidType, TypeEnv,
    binary_parser::Header,
    types::{
        Type, TypeInner,
        subtype::{Gamma, equal},
    },
};
use std::io::Cursor;

// An argument at every limit stays well within each of these.
const HEADER_BYTES: usize = 4096;
const STEPS: usize = 20_000;
const DEPTH: usize = 32;
/// How many of the message's types are compared with `Value`.
const COMPARISONS: usize = 4;

pub struct Lifted {
    /// With `Value::Nat(n)` in the place of `values[n]`.
    pub message: Vec<u8>,
    pub values: Vec<Value>,
}

struct Walk<'m> {
    types: &'m TypeEnv,
    /// The names that the message has for `Value`.
    value_types: Vec<&'m str>,
    rest: &'m [u8],
    steps_left: usize,
    lifted: Lifted,
}

/// `None` if the walk could not be finished.
pub fn lift(message: &[u8]) -> Option<Lifted> {
    let mut cursor = Cursor::new(&message[..message.len().min(HEADER_BYTES)]);
    let (types, arguments) = Header::read_le_args(&mut cursor, (None,)).ok()?.to_types().ok()?;
    let (header, rest) = message.split_at(cursor.position() as usize);
    let lifted = Lifted { message: header.to_vec(), values: Vec::new() };
    let mut walk = Walk { types: &types, value_types: value_types(&types)?, rest, steps_left: STEPS, lifted };
    for argument in &arguments {
        walk.pass(argument, DEPTH)?;
    }
    walk.rest.is_empty().then_some(walk.lifted)
}

/// `None` if the message has a value in some other form, which could be taken for a number.
fn value_types(types: &TypeEnv) -> Option<Vec<&str>> {
    let value = Value::ty();
    let TypeInner::Variant(cases) = value.as_ref() else { unreachable!("a value is a variant") };
    let mut names = Vec::new();
    for (name, ty) in &types.0 {
        let TypeInner::Variant(theirs) = ty.as_ref() else { continue };
        if theirs.iter().any(|their| cases.iter().any(|case| case.id == their.id)) {
            if names.len() == COMPARISONS || equal(&mut Gamma::new(), types, ty, &value).is_err() {
                return None;
            }
            names.push(name.as_str());
        }
    }
    Some(names)
}

impl Walk<'_> {
    /// Passes over one thing of that type.
    fn pass(&mut self, ty: &Type, depth: usize) -> Option<()> {
        self.steps_left = self.steps_left.checked_sub(1)?;
        let depth = depth.checked_sub(1)?;
        match ty.as_ref() {
            TypeInner::Var(name) if self.value_types.contains(&name.as_str()) => self.lift_value(),
            TypeInner::Var(name) => self.pass(self.types.find_type(name).ok()?, depth),
            TypeInner::Null => Some(()),
            TypeInner::Bool | TypeInner::Nat8 => self.copy(1),
            TypeInner::Nat32 => self.copy(4),
            TypeInner::Nat64 => self.copy(8),
            TypeInner::Text => self.copy_with_length(),
            TypeInner::Principal => self.copy(1).and_then(|()| self.copy_with_length()),
            TypeInner::Opt(inner) => match self.copy_number()? {
                0 => Some(()),
                _ => self.pass(inner, depth),
            },
            TypeInner::Vec(item) if *item.as_ref() == TypeInner::Nat8 => self.copy_with_length(),
            TypeInner::Vec(item) => (0..self.copy_number()?).try_for_each(|_| self.pass(item, depth)),
            TypeInner::Record(fields) => fields.iter().try_for_each(|field| self.pass(&field.ty, depth)),
            TypeInner::Variant(cases) => {
                let case = cases.get(self.copy_number()?)?;
                self.pass(&case.ty, depth)
            }
            _ => None,
        }
    }

    fn lift_value(&mut self) -> Option<()> {
        let Lifted { message, values } = &mut self.lifted;
        message.extend(Value::nat(values.len() as u64).to_untyped_bytes());
        values.push(Value::read_untyped_bytes(&mut self.rest).ok()?);
        Some(())
    }

    fn copy(&mut self, bytes: usize) -> Option<()> {
        self.lifted.message.extend_from_slice(self.rest.split_off(..bytes)?);
        Some(())
    }

    fn copy_number(&mut self) -> Option<usize> {
        let mut after = self.rest;
        let number = leb128::read::unsigned(&mut after).ok()?;
        self.copy(self.rest.len() - after.len())?;
        usize::try_from(number).ok()
    }

    fn copy_with_length(&mut self) -> Option<()> {
        let length = self.copy_number()?;
        self.copy(length)
    }
}
