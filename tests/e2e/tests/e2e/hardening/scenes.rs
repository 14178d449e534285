//! What the tests of floods and of long work share.

use hub_e2e::*;
use stand_in_client::Executed;
use std::time::Duration;

/// The most instructions, with page charges, that a message may take.
pub const BOUND: u64 = 500_000_000;

/// Its clock stands still, an hour into a day, so that neither a rate nor a daily cap recovers by itself.
pub fn frozen() -> World {
    let world = World::new();
    world.replica.freeze_now();
    world.wait(DAY - world.now() % DAY + HOUR);
    world
}

/// A new anchor with a passkey alone.
pub fn sign_up(world: &World, number: u64) -> Reply<User<'_>> {
    let (login, key) = (world.stranger(), world.named(&format!("passkey {number}")));
    Ok(User { anchor: login.sign_up(SignUp { key: passkey(&key, &number.to_string()), app: None })?.anchor, login })
}

/// To the anchor that `sign_up` made with that number.
pub fn come_back(world: &World, number: u64) -> User<'_> {
    let (login, key) = (world.stranger(), world.named(&format!("passkey {number}")));
    User {
        anchor: key.sign_in_key(SignInKey { login_key: login.public_key().into(), app: None }).unwrap().anchor,
        login,
    }
}

pub fn pass(world: &World, time: u64, step: u64) {
    world.replica.advance_time_in_steps(Duration::from_nanos(time), Duration::from_nanos(step));
}

/// Every message on the replica while `work` runs, and until the timers are at rest.
pub fn messages(world: &World, work: impl FnOnce()) -> Vec<Executed> {
    world.replica.wait_until_idle();
    world.replica.clear_log();
    work();
    world.replica.wait_until_idle();
    world.replica.log()
}

/// What the operator pays for `work`.
pub fn cycles(world: &World, work: impl FnOnce()) -> u64 {
    messages(world, work).iter().filter(|message| message.canister == world.hub).map(|message| message.cycles).sum()
}

#[track_caller]
pub fn assert_bounded(messages: &[Executed]) {
    for message in messages {
        assert_eq!(message.trap, None);
        assert!(message.instructions + message.page_instructions <= BOUND, "{message:?}");
    }
}

pub fn set_caps(world: &World, change: impl FnOnce(&mut DailyCapsChange)) {
    let mut caps = DailyCapsChange::default();
    change(&mut caps);
    world.admin().set_daily_caps(caps).unwrap();
}

/// Calls until a rate refuses, and gives that rate's name, its `retry_at`, and how many calls came before.
#[track_caller]
pub fn until_limited<T>(most: u64, call: impl Fn(u64) -> Reply<T>) -> (String, u64, u64) {
    for number in 0..most {
        if let Err(Cause::RateLimited { limit, retry_at }) = call(number) {
            return (limit, retry_at, number);
        }
    }
    panic!("no rate refused any of {most} calls");
}
