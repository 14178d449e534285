//! Shares the subnet between the servers' threads and the one thread that runs its rounds.

use std::sync::atomic::{AtomicUsize, Ordering};
use std::sync::{Arc, Condvar, Mutex, MutexGuard};
use std::time::{Duration, Instant};

use crate::certification::Keys;
use crate::subnet::Subnet;

/// How soon a timer is noticed that the wall clock has made due.
const TICK: Duration = Duration::from_millis(20);

pub struct Node {
    pub keys: Arc<Keys>,
    subnet: Mutex<Subnet>,
    /// Threads that wait for the subnet. They go before the next round, since a mutex is not fair.
    waiting: AtomicUsize,
    work: Signal,
    progress: Signal,
}

impl Node {
    pub fn new(keys: Arc<Keys>, subnet: Subnet) -> Arc<Self> {
        Arc::new(Self {
            keys,
            subnet: Mutex::new(subnet),
            waiting: AtomicUsize::new(0),
            work: Signal::default(),
            progress: Signal::default(),
        })
    }

    /// Uses the subnet for something that queues no message.
    pub fn with<T>(&self, action: impl FnOnce(&mut Subnet) -> T) -> T {
        self.waiting.fetch_add(1, Ordering::SeqCst);
        let mut subnet = lock(&self.subnet);
        self.waiting.fetch_sub(1, Ordering::SeqCst);
        action(&mut subnet)
    }

    /// Uses the subnet, and has a round run afterwards.
    pub fn change<T>(&self, action: impl FnOnce(&mut Subnet) -> T) -> T {
        let result = self.with(action);
        self.work.raise();
        result
    }

    /// Tries `probe` after each round, until it finds something or the time is up.
    pub fn wait_for<T>(&self, patience: Duration, mut probe: impl FnMut(&mut Subnet) -> Option<T>) -> Option<T> {
        let started = Instant::now();
        loop {
            let seen = self.progress.count();
            let found = self.with(&mut probe);
            if found.is_some() || started.elapsed() > patience {
                return found;
            }
            self.progress.wait(seen, TICK);
        }
    }

    pub fn run(self: Arc<Self>) -> ! {
        loop {
            let seen = self.work.count();
            let mut subnet = lock(&self.subnet);
            let was_busy = subnet.run_round();
            for outcall in std::mem::take(&mut subnet.outcalls) {
                let node = self.clone();
                std::thread::spawn(move || {
                    let fetched = outcall.fetch();
                    node.change(|subnet| subnet.receive(fetched));
                });
            }
            drop(subnet);
            self.progress.raise();

            if !was_busy {
                self.work.wait(seen, TICK);
            } else if self.waiting.load(Ordering::SeqCst) > 0 {
                std::thread::sleep(Duration::from_micros(200));
            }
        }
    }
}

/// A counter that threads can wait on.
#[derive(Default)]
struct Signal(Mutex<u64>, Condvar);

impl Signal {
    fn count(&self) -> u64 {
        *lock(&self.0)
    }

    fn raise(&self) {
        *lock(&self.0) += 1;
        self.1.notify_all();
    }

    fn wait(&self, seen: u64, timeout: Duration) {
        let is_unchanged = |count: &mut u64| *count == seen;
        drop(self.1.wait_timeout_while(lock(&self.0), timeout, is_unchanged));
    }
}

fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().expect("a panic ends the process")
}
