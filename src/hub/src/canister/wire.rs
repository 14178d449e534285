//! Candid in and out, with quotas on what a caller can make the decoder do.

use super::lifting::{self, Lifted};
use crate::store::limits;
use attribute_hub_types::{
    Value,
    api::{
        AnswerInvitation, Authorize, Choice, CreateInvitation, Decision, Proposal, UpdateConnection, UpdateRelation,
    },
};
use candid::{
    CandidType, DecoderConfig,
    ser::{TypeSerialize, ValueSerializer},
    utils::ArgumentDecoder,
};
use std::{
    any::{Any, TypeId},
    cell::RefCell,
};

/// In the decoder's own units, beside one for each byte. A unit can take 500 instructions, and an
/// argument at every limit needs less than half of them.
const DECODING_QUOTA: usize = 300_000;
const SKIPPING_QUOTA: usize = 10_000;
const TYPE_TABLE_ENTRIES: usize = 200;
pub const UNREADABLE: &str =
    "The argument is not of this method's Candid type, or is too deeply nested or too costly to decode.";

/// `A` is a tuple of arguments.
pub fn decode<A: for<'b> ArgumentDecoder<'b> + 'static>(bytes: &[u8]) -> Result<A, &'static str> {
    // A method that takes nothing reads nothing, whatever it is sent.
    let bytes = if size_of::<A>() == 0 { b"DIDL\0\0" } else { bytes };
    if bytes.len() > limits::ORDINARY_BYTES
        && let Some(decisions_in) = way_to_decisions::<A>()
        && let Some(Lifted { message, values }) = lifting::lift(bytes)
    {
        let mut arguments = decode_plainly(&message)?;
        put_back(decisions_in(&mut arguments), values).ok_or(UNREADABLE)?;
        return Ok(arguments);
    }
    decode_plainly(bytes)
}

fn decode_plainly<A: for<'b> ArgumentDecoder<'b>>(bytes: &[u8]) -> Result<A, &'static str> {
    let mut config = DecoderConfig::new();
    config.set_decoding_quota(DECODING_QUOTA + bytes.len()).set_skipping_quota(SKIPPING_QUOTA);
    config.set_max_type_len(TYPE_TABLE_ENTRIES).set_full_error_message(false);
    // The decoder's own words can quote the argument.
    candid::utils::decode_args_with_config(bytes, &config).map_err(|_| UNREADABLE)
}

type WayToDecisions<A> = fn(&mut A) -> &mut [Decision];

/// For the arguments that can hold many values. All of those are in decisions.
fn way_to_decisions<A: 'static>() -> Option<WayToDecisions<A>> {
    let authorize: WayToDecisions<(Authorize,)> = |(arg,)| match &mut arg.consent {
        Some(consent) => &mut consent.decisions,
        None => &mut [],
    };
    let invite: WayToDecisions<(CreateInvitation,)> = |(arg,)| match &mut arg.proposal {
        Proposal::Share { decisions } => decisions,
        Proposal::Help { .. } | Proposal::Ask { .. } => &mut [],
    };
    let answer: WayToDecisions<(AnswerInvitation,)> = |(arg,)| &mut arg.decisions;
    let update_connection: WayToDecisions<(UpdateConnection,)> = |(arg,)| &mut arg.consent.decisions;
    let update_relation: WayToDecisions<(UpdateRelation,)> = |(arg,)| &mut arg.decisions;
    let all: [&dyn Any; 5] = [&authorize, &invite, &answer, &update_connection, &update_relation];
    all.into_iter().find_map(|way| way.downcast_ref().copied())
}

fn put_back(decisions: &mut [Decision], values: Vec<Value>) -> Option<()> {
    let mut values: Vec<Option<Value>> = values.into_iter().map(Some).collect();
    for decision in decisions {
        if let Choice::Claim { value, .. } | Choice::Typed(value) = &mut decision.choice {
            let number = usize::try_from(value.as_u64()?).ok()?;
            *value = values.get_mut(number)?.take()?;
        }
    }
    Some(())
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
