//! The one timer that is set for the first job of the schedule.

use crate::store::limits::MINUTE;
use ic_cdk::api::{global_timer_set, time};
use ic_cdk_timers::{TimerId, clear_timer, set_timer, set_timer_interval};
use std::{cell::Cell, time::Duration};

/// In case the timer itself is lost, as when the hub was too low on cycles to run it.
const WATCHDOG: Duration = Duration::from_secs(3600);

thread_local! {
    static ON_RING: Cell<fn()> = const { Cell::new(|| {}) };
    static SET_FOR: Cell<Option<(u64, TimerId)>> = const { Cell::new(None) };
}

/// `on_ring` must set the alarm again.
pub fn start(on_ring: fn()) {
    ON_RING.set(on_ring);
    set_timer_interval(WATCHDOG, || async { ring() });
}

pub fn set(due: Option<u64>) {
    if SET_FOR.get().map(|(due, _)| due) == due {
        return;
    }
    clear();
    if let Some(due) = due {
        let wait = Duration::from_nanos(due.saturating_sub(time()));
        SET_FOR.set(Some((due, set_timer(wait, async { ring() }))));
    }
}

/// Loading a snapshot brings back the timers' heap and not the IC's timer, and runs no hook.
pub fn revive_if_overdue(now: u64) {
    if SET_FOR.get().is_some_and(|(due, _)| due + MINUTE < now) {
        global_timer_set(now);
    }
}

fn clear() {
    if let Some((_, timer)) = SET_FOR.take() {
        clear_timer(timer);
    }
}

fn ring() {
    clear();
    ON_RING.get()();
}
