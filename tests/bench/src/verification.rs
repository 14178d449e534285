//! Signature checks, ours and the stock libraries', side by side in one canister.

use crate::{
    report::{Row, Target},
    scene::{self, ORIGIN, one_click, sign_in_and_fetch},
};
use base64::{Engine, engine::general_purpose::URL_SAFE_NO_PAD};
use candid::CandidType;
use hub_e2e::*;
use stand_in_client::{SenderInfo, with_sender_info};

#[derive(CandidType)]
struct Rs256 {
    modulus: Vec<u8>,
    exponent: Vec<u8>,
    message: Vec<u8>,
    signature: Vec<u8>,
}

fn deploy(world: &World) -> Principal {
    world.replica.deploy(&module("bench-baselines"), &candid::encode_args(()).unwrap()).unwrap()
}

/// Also gives how many instructions `rsa` 0.9 takes beyond ours.
pub fn token_signature() -> (Vec<Row>, u64) {
    scene::progress("Checking a token's signature");
    let world = scene::world();
    let (canister, caller) = (deploy(&world), world.stranger());
    let token = scene::token(&caller, 1).id_token;
    let (message, signature) = token.rsplit_once('.').unwrap();
    let bytes = |text: &str| URL_SAFE_NO_PAD.decode(text).unwrap();
    let number = |name: &str| bytes(world.key.jwk[name].as_str().unwrap());
    let input =
        Rs256 { modulus: number("n"), exponent: number("e"), message: message.into(), signature: bytes(signature) };
    let [ours, old, new] = ["rs256_ours", "rs256_rsa_0_9", "rs256_rsa_0_10"].map(|method| {
        let reply =
            world.replica.update(&caller.identity, canister, method, &candid::encode_one(&input).unwrap()).unwrap();
        candid::decode_args::<(u64, u64)>(&reply).unwrap()
    });
    let row = Row::new(
        "Check one RS256 signature: instructions, against rsa 0.9",
        ours.1,
        Some(old.1),
        Target::TimesFewer(4),
    )
    .with("with rsa 0.10", new.1)
    .with("our set-up of a key, once for each fetch", ours.0);
    (vec![row], old.1 - ours.1)
}

pub fn attributes() -> [Row; 4] {
    scene::progress("Verifying attributes");
    let world = scene::world();
    let (canister, caller) = (deploy(&world), world.stranger());
    let set_up: u64 = caller.update(canister, "configure", (world.hub, ORIGIN));
    let sign_in = || {
        let nonce: Vec<u8> = caller.update(canister, "nonce", ());
        sign_in_and_fetch(
            &world,
            1,
            one_click().with_attributes(|wanted| (wanted.nonce, wanted.singles) = (Some(nonce.into()), Some(true))),
        )
    };
    // Each check gets a sign-in of its own, and so a certificate that it has not seen.
    let count = |method: &str| {
        world.wait(SECOND);
        caller.update::<u64>(canister, method, (sign_in().signed,))
    };
    let [first, later, stock, bundle, stock_bundle] =
        ["ours_chain_and_singles", "ours_chain_and_singles", "stock_chain_and_singles", "ours_bundle", "stock_bundle"]
            .map(count);

    let got = sign_in();
    let signed = got.signed.bundle.clone().unwrap();
    let info = SenderInfo {
        info: signed.data.into_vec(),
        signer: world.hub.as_slice().to_vec(),
        sig: signed.signature.into_vec(),
    };
    let sender_info =
        world.caller(with_sender_info(&got.app(&world).identity, info)).update(canister, "ours_sender_info", ());
    [
        Row::new("Verify a chain and two singles, at first: instructions", first, Some(stock), Target::TimesFewer(3))
            .with("our set-up, once for each install or upgrade", set_up),
        Row::new(
            "Verify a chain and two singles, subnet key known: instructions",
            later,
            Some(stock),
            Target::TimesFewer(6),
        ),
        Row::new(
            "Verify a bundle argument, subnet key known: instructions",
            bundle,
            Some(stock_bundle),
            Target::TimesFewer(2),
        ),
        Row::new("Read attributes from sender_info: instructions", sender_info, None, Target::AtMost(300_000)),
    ]
}
