//! Arguments that are made to be dear to decode. Each is refused, or else ignored.

use super::Case;
use crate::worst::{fullest::MEASURED_APP, stage::Backstage};
use candid::{CandidType, encode_one};
use hub_e2e::{limits::*, *};

pub const CASES: &[Case] = &[("sending what is dear to decode", sending)];

/// What is left of the largest argument beside its frame.
const ROOM: usize = ARGUMENT_BYTES.max - 2048;
/// One for each field of `KeyRequest`.
const BYTES_OF_AN_EMPTY_KEY: usize = 6;

fn sending(backstage: Backstage) {
    let stage = backstage.enter();
    let send = |method: &str, argument: Vec<u8>| {
        assert!(argument.len() <= ARGUMENT_BYTES.max);
        stage.measure(|| stage.world.replica.update(&stage.owner().identity, stage.world.hub, method, &argument).ok());
    };
    for item in [Value::blob([]), Value::nat(0), Value::Array(Vec::new()), Value::Map(Vec::new())] {
        let value = Value::Array(vec![item; ROOM / 2]);
        send("set_claim", set_claim(value.clone()));
        let consent = remembered(vec![decision(&stage.fullest.keys()[0], Choice::Claim { id: 1, value })]);
        send("update_connection", encoded(UpdateConnection { origin: largest::origin(MEASURED_APP), consent }));
    }
    send("set_claim", with_a_long_number());
    send("set_claim", with_a_long_type_table());
    let app = app(APP, &[])
        .with_attributes(|attributes| attributes.keys = vec![KeyRequest::default(); ROOM / BYTES_OF_AN_EMPTY_KEY]);
    send("authorize", encoded(Authorize { app, consent: None }));
    send("revoke", encoded(Revoke { origin: APP.into(), keys: vec![String::new(); ROOM] }));
}

fn encoded(argument: impl CandidType) -> Vec<u8> {
    encode_one(argument).unwrap()
}

fn set_claim(value: Value) -> Vec<u8> {
    encoded(SetClaim { id: None, name: "name".into(), value })
}

fn with_a_long_number() -> Vec<u8> {
    let (message, number) = (set_claim(Value::nat(99)), Value::nat(99).to_untyped_bytes());
    let digits = message.windows(number.len()).rposition(|bytes| bytes == number).unwrap() + 1;
    [&message[..digits], &[0xff; ROOM], &message[digits..]].concat()
}

/// One record of as many fields of type `null` as the decoder reads.
fn with_a_long_type_table() -> Vec<u8> {
    let fields = 16_000;
    let number = |number: u64| Value::nat(number).to_untyped_bytes().split_off(1);
    let field = |id: u64| [number(id), vec![0x7f]].concat();
    [b"DIDL\x01\x6c".to_vec(), number(fields), (0..fields).flat_map(field).collect(), vec![1, 0]].concat()
}
