//! Candid in and out, with quotas on what a caller can make the decoder do.

use crate::limits;
use candid::{
    CandidType, DecoderConfig,
    ser::{TypeSerialize, ValueSerializer},
};
use serde::de::DeserializeOwned;
use std::{any::TypeId, cell::RefCell};

/// In the decoder's own units. An argument at every limit needs a third of it.
const DECODING_QUOTA: usize = 12_000_000;
const SKIPPING_QUOTA: usize = 10_000;
const TYPE_TABLE_ENTRIES: usize = 200;

/// Traps on what is not the method's Candid, as every canister does: there is no type to answer in.
pub fn decode<T: CandidType + DeserializeOwned + 'static>(bytes: Vec<u8>) -> T {
    if let Err(refusal) =
        check_size(TypeId::of::<T>() == TypeId::of::<attribute_hub_types::api::ImportData>(), bytes.len())
    {
        ic_cdk::trap(refusal.to_string());
    }
    try_decode(&bytes).unwrap_or_else(|reason| ic_cdk::trap(reason))
}

pub fn try_decode<T: CandidType + DeserializeOwned>(bytes: &[u8]) -> Result<T, &'static str> {
    let mut config = DecoderConfig::new();
    config.set_decoding_quota(DECODING_QUOTA).set_skipping_quota(SKIPPING_QUOTA).set_max_type_len(TYPE_TABLE_ENTRIES);
    config.set_full_error_message(false);
    // A trap goes into the canister's log, and the decoder's own words can quote the argument.
    candid::decode_one_with_config(bytes, &config).map_err(
        |_| "The argument is not of this method's Candid type, or is too deeply nested or too costly to decode.",
    )
}

/// A file gets some room beyond its own limit, so that one just past it gets a typed error.
pub fn check_size(is_import: bool, bytes: usize) -> crate::Result<()> {
    if is_import && bytes <= limits::IMPORT_BYTES.max + limits::ARGUMENT_BYTES.max {
        return Ok(());
    }
    if is_import { limits::IMPORT_BYTES.check(bytes) } else { limits::ARGUMENT_BYTES.check(bytes) }
}

/// Building a reply's type table costs more than most calls do, so each is built once.
pub fn encode<T: CandidType + 'static>(reply: T) -> Vec<u8> {
    thread_local! {
        static HEADERS: RefCell<Vec<(TypeId, Vec<u8>)>> = const { RefCell::new(Vec::new()) };
    }
    let mut value = ValueSerializer::new();
    reply.idl_serialize(&mut value).expect("every reply is plain data");
    HEADERS.with_borrow_mut(|headers| {
        let at = headers.iter().position(|(of, _)| *of == TypeId::of::<T>()).unwrap_or_else(|| {
            headers.push((TypeId::of::<T>(), header::<T>()));
            headers.len() - 1
        });
        [&headers[at].1, value.get_result()].concat()
    })
}

fn header<T: CandidType>() -> Vec<u8> {
    // As `IDLBuilder::new` does: it makes the table depend on `T` alone.
    candid::ser::IDLBuilder::new();
    let mut types = TypeSerialize::new();
    types.push_type(&T::ty()).and_then(|()| types.serialize()).expect("every reply has a Candid type");
    [b"DIDL", types.get_result()].concat()
}
