//! The subnet's clock: the wall clock plus an offset, or a frozen time.

use std::time::{Instant, SystemTime, UNIX_EPOCH};

pub const SECOND: u64 = 1_000_000_000;
pub const MINUTE: u64 = 60 * SECOND;

pub struct Clock {
    base: u64,
    /// `None` while frozen. Monotonic, so that canisters never see time run backwards.
    running_since: Option<Instant>,
}

impl Clock {
    pub fn new() -> Self {
        let wall = SystemTime::now().duration_since(UNIX_EPOCH);
        Self { base: wall.unwrap_or_default().as_nanos() as u64, running_since: Some(Instant::now()) }
    }

    pub fn now(&self) -> u64 {
        let elapsed = self.running_since.map(|since| since.elapsed());
        self.base + elapsed.unwrap_or_default().as_nanos() as u64
    }

    pub fn advance(&mut self, nanos: u64) {
        self.base += nanos;
    }

    pub fn freeze(&mut self, time: u64) {
        self.base = time;
        self.running_since = None;
    }

    pub fn unfreeze(&mut self) {
        self.running_since.get_or_insert_with(Instant::now);
    }
}
