//! What the hub costs while nobody uses it.

use crate::{
    report::{Row, Target},
    scene::{self, cost_of},
};
use hub_e2e::*;
use std::time::Duration;

/// The fee of an outcall with `max_response_bytes` of 32 KiB, before its request bytes and execution.
const BASELINE_FETCH: u64 = 49_140_000 + 10_400 * 32 * 1024;

pub fn idle_day() -> Row {
    scene::progress("Idling for a day");
    let world = scene::world();
    let keys = ["first", "second", "third", "fourth", "fifth", "sixth", "seventh"].map(SigningKey::rsa);
    for (issuer, url, count) in [
        (APPLE, "https://appleid.apple.com/auth/keys", 3),
        (MICROSOFT, "https://login.microsoftonline.com/common/discovery/v2.0/keys", 7),
    ] {
        // Fetches that fall due together could be answered in either order, and the counts would differ.
        world.wait(10 * MINUTE);
        let set = SigningKey::set(&keys.iter().take(count).collect::<Vec<_>>());
        world.replica.map_url(url, &world.server.serve(&format!("/{count}"), 200, &set));
        world.admin().set_provider(ProviderConfig { jwks_uri: None, ..world.provider_config(issuer) }).unwrap();
    }
    let cost = cost_of(&world, || {
        world.replica.advance_time_in_steps(Duration::from_nanos(DAY), Duration::from_nanos(5 * MINUTE))
    });
    Row::new(
        "An idle day with three providers: cycles, without storage",
        cost.cycles,
        Some(3 * 96 * BASELINE_FETCH),
        Target::TimesFewer(4),
    )
    .with("bytes of memory in an empty hub", {
        let info = world.replica.canister_info(world.hub);
        info.heap_bytes + info.stable_bytes
    })
}

pub fn module_size() -> Row {
    Row::new(
        "The Wasm with its pages, gzipped: bytes",
        module("hub").len() as u64,
        None,
        Target::AtMost(2 * 1024 * 1024 - 1),
    )
}
