//! The stand-in's control port: clock, faults and read-outs.

use std::path::Path;
use std::time::{Duration, SystemTime, UNIX_EPOCH};

use candid::Principal;
use serde::Serialize;
use serde::de::DeserializeOwned;

use crate::Replica;
use crate::wire::{
    Advance, CanisterInfo, Count, Executed, Freeze, Hold, MapUrl, Seed, SetCycles, StableFile, Target, Time,
    TrapCallback,
};

impl Replica {
    /// The replica's time, in nanoseconds since 1970. On a real network, the wall clock's.
    pub fn time_ns(&self) -> u64 {
        if self.control_url.is_none() {
            let wall = SystemTime::now().duration_since(UNIX_EPOCH);
            return nanos(wall.expect("it is after 1970"));
        }
        self.control::<Time>("time", &()).time_ns
    }

    /// Jumps ahead, then waits until due timers and expired calls have run.
    pub fn advance_time(&self, by: Duration) {
        self.advance_time_in_steps(by, by);
    }

    /// As [`Self::advance_time`], once for each step.
    pub fn advance_time_in_steps(&self, by: Duration, step: Duration) {
        let advance = Advance { nanos: nanos(by), step_nanos: Some(nanos(step)) };
        self.control::<Time>("advance", &advance);
    }

    /// Stops the clock at this time; advancing still moves it. Once a canister exists, the time
    /// cannot be in the replica's past.
    pub fn freeze_time(&self, time_ns: u64) {
        self.control::<Time>("freeze", &Freeze { time_ns: Some(time_ns) });
    }

    /// Stops the clock where it stands, and returns that time.
    pub fn freeze_now(&self) -> u64 {
        self.control::<Time>("freeze", &Freeze { time_ns: None }).time_ns
    }

    /// Lets a frozen clock run on from where it stands.
    pub fn unfreeze_time(&self) {
        self.control::<Time>("unfreeze", &());
    }

    /// Makes the results of `raw_rand` repeat from run to run.
    pub fn seed_raw_rand(&self, seed: u64) {
        self.control("seed", &Seed { seed })
    }

    /// Waits until no message is queued, no timer is due and no outcall is under way. Held
    /// messages do not count.
    pub fn wait_until_idle(&self) {
        self.control("idle", &())
    }

    /// Rejects the next `count` calls of `raw_rand`.
    pub fn fail_raw_rand(&self, count: u64) {
        self.control("fail-raw-rand", &Count { count })
    }

    pub fn hold(&self, hold: Hold) {
        self.control("hold", &hold)
    }

    /// How many such messages are being held, once the subnet is idle.
    pub fn held(&self, hold: Hold) -> u64 {
        self.control::<Count>("held", &hold).count
    }

    /// Ends the hold, delivers what was held and waits until the subnet is idle.
    pub fn release(&self, hold: Hold) {
        self.control("release", &hold)
    }

    /// Makes the canister's next reply or reject callback trap. Its cleanup runs as usual.
    pub fn trap_next_callback(&self, canister: Principal) {
        self.trap_callback_after(canister, 0);
    }

    /// As [`Self::trap_next_callback`], after `skip` callbacks have run unharmed.
    pub fn trap_callback_after(&self, canister: Principal, skip: u64) {
        self.control("trap-callback", &TrapCallback { canister, skip })
    }

    pub fn set_cycles(&self, canister: Principal, cycles: u128) {
        self.control("cycles", &SetCycles { canister, cycles })
    }

    /// Sends outcalls whose URL starts with `prefix` to `target` on loopback, with the rest of the
    /// URL appended.
    pub fn map_url(&self, prefix: &str, target: &str) {
        let (prefix, target) = (prefix.to_owned(), target.to_owned());
        self.control("map-url", &MapUrl { prefix, target })
    }

    /// The messages executed since the log was last cleared, oldest first.
    pub fn log(&self) -> Vec<Executed> {
        self.control("log", &())
    }

    pub fn clear_log(&self) {
        self.control("clear-log", &())
    }

    /// What the canister has printed lately, oldest first.
    pub fn debug_prints(&self, canister: Principal) -> Vec<String> {
        self.control("prints", &Target { canister })
    }

    /// Heap and stable size, cycles, open call contexts and the timer.
    pub fn canister_info(&self, canister: Principal) -> CanisterInfo {
        self.control("canister", &Target { canister })
    }

    /// Writes the stable memory to a sparse file.
    pub fn dump_stable_memory(&self, canister: Principal, path: &Path) {
        self.control("dump-stable", &stable_file(canister, path))
    }

    /// Replaces the stable memory and leaves the heap alone, so stop the canister first and
    /// upgrade it next.
    pub fn load_stable_memory(&self, canister: Principal, path: &Path) {
        self.control("load-stable", &stable_file(canister, path))
    }

    fn control<T: DeserializeOwned>(&self, route: &str, body: &impl Serialize) -> T {
        let Some(url) = &self.control_url else {
            panic!("`{route}` needs the stand-in: a real network has no control port");
        };
        let response = self.send(self.http.post(format!("{url}/{route}")).json(body));
        assert_eq!(response.status, 200, "{route}: {}", response.text());
        serde_json::from_slice(&response.body).expect("the control port answers in JSON")
    }
}

fn nanos(duration: Duration) -> u64 {
    u64::try_from(duration.as_nanos()).expect("the duration is under 584 years")
}

fn stable_file(canister: Principal, path: &Path) -> StableFile {
    let path = std::path::absolute(path).expect("the path is not empty");
    StableFile { canister, path }
}
