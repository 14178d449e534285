//! Candid in and out, with quotas on what a caller can make the decoder do.

use candid::{
    CandidType, DecoderConfig,
    ser::{TypeSerialize, ValueSerializer},
    utils::ArgumentDecoder,
};
use std::{any::TypeId, cell::RefCell};

/// In the decoder's own units. An argument at every limit needs a third of it.
const DECODING_QUOTA: usize = 12_000_000;
const SKIPPING_QUOTA: usize = 10_000;
const TYPE_TABLE_ENTRIES: usize = 200;

/// `A` is a tuple of arguments.
pub fn decode<A: for<'b> ArgumentDecoder<'b>>(bytes: &[u8]) -> Result<A, &'static str> {
    // A method that takes nothing reads nothing, whatever it is sent.
    let bytes = if size_of::<A>() == 0 { b"DIDL\0\0" } else { bytes };
    let mut config = DecoderConfig::new();
    config.set_decoding_quota(DECODING_QUOTA).set_skipping_quota(SKIPPING_QUOTA).set_max_type_len(TYPE_TABLE_ENTRIES);
    config.set_full_error_message(false);
    // The decoder's own words can quote the argument.
    candid::utils::decode_args_with_config(bytes, &config).map_err(
        |_| "The argument is not of this method's Candid type, or is too deeply nested or too costly to decode.",
    )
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
