//! What the timer has to do, and when. It is stored, so an upgrade forgets no job.
//!
//! ```text
//! set ─> due ─ lease ─> attempted ─ finish ─> due again, or gone
//!         ^                 │ no word from it, or it failed
//!         ├── a longer wait ┤
//!         └── restart ── parked <┘ after too many attempts
//! ```
//!
//! An attempt is counted before the job runs, in a message of its own, because a trap leaves no trace.

use super::{
    effort::{Effort, Memory},
    ids::{AnchorNumber, FeedId, ProviderId},
    limits::{self, HOUR, MINUTE},
    staged::Staged,
};
use std::rc::Rc;

/// A job that traps, or whose answer an upgrade loses, runs again after this. The wait then doubles.
const FIRST_LEASE: u64 = 2 * MINUTE;
const LONGEST_LEASE: u64 = 6 * HOUR;

/// Each job is scheduled at most once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Job {
    /// Make the salt.
    Salt,
    /// Fetch this provider's signing keys.
    FetchKeys(ProviderId),
    /// Deliver, or give up on, the notices of this feed.
    Deliver(FeedId),
    /// Pass on what has changed or expired for this anchor.
    Review(AnchorNumber),
    /// Clear away what is left of this deleted anchor.
    Erase(AnchorNumber),
    /// Review every anchor, because the operator's trust has changed.
    Sweep,
}

type StoredJob = (u8, u64);

pub struct Schedule {
    agenda: Staged<(u64, u8, u64), ()>,
    due: Staged<StoredJob, u64>,
    attempts: Staged<StoredJob, u32>,
    parked: Staged<StoredJob, u64>,
    changed: bool,
}

impl Schedule {
    pub(super) fn init([agenda, due, attempts, parked]: [Memory; 4], effort: &Rc<Effort>) -> Self {
        Self {
            agenda: Staged::init(agenda, effort),
            due: Staged::init(due, effort),
            attempts: Staged::init(attempts, effort),
            parked: Staged::init(parked, effort),
            changed: true,
        }
    }

    pub fn due_at(&self, job: Job) -> Option<u64> {
        self.due.get(&job.stored())
    }

    /// The first `count` jobs that are due by `time`, each with its own time.
    pub fn due_by(&self, time: u64, count: usize) -> Vec<(u64, Job)> {
        let due = self.agenda.keys((0, 0, 0)..=(time, u8::MAX, u64::MAX), count);
        due.into_iter().map(|(time, kind, id)| (time, Job::from_stored((kind, id)))).collect()
    }

    /// How often the job has been started since it last succeeded.
    pub fn attempts(&self, job: Job) -> u32 {
        self.attempts.get(&job.stored()).unwrap_or(0)
    }

    /// Does nothing to a job that is running, backing off or parked, so that no caller can hurry one
    /// that traps. When it does run, it finds out for itself what there is to do.
    pub fn set(&mut self, job: Job, time: u64) {
        if self.attempts(job) == 0 {
            self.move_to(job, Some(time));
        }
    }

    /// Like `set`, but an earlier time stays.
    pub fn set_by(&mut self, job: Job, time: u64) {
        if self.due_at(job).is_none_or(|due| time < due) {
            self.set(job, time);
        }
    }

    /// Counts an attempt for each of the first `count` jobs that are due, and gives them. One that has
    /// had all its attempts is parked instead.
    pub fn lease(&mut self, now: u64, count: usize) -> Vec<Job> {
        let mut leased = Vec::new();
        for (_, job) in self.due_by(now, count) {
            let attempt = self.attempts(job) + 1;
            if attempt > limits::JOB_ATTEMPTS {
                self.park(job, now);
                continue;
            }
            self.attempts.insert(job.stored(), attempt);
            self.move_to(job, Some(now + limits::back_off(attempt, FIRST_LEASE, LONGEST_LEASE)));
            leased.push(job);
        }
        leased
    }

    /// For a job that has not succeeded, and knows better than its lease when to try again.
    pub fn retry_at(&mut self, job: Job, time: u64) {
        self.move_to(job, Some(time));
    }

    /// The job has succeeded, or is no longer needed. It runs again at `next`, with a clean record.
    pub fn finish(&mut self, job: Job, next: Option<u64>) {
        if self.attempts(job) > 0 {
            self.attempts.remove(job.stored());
            self.parked.remove(job.stored());
        }
        self.move_to(job, next);
    }

    pub fn park(&mut self, job: Job, now: u64) {
        self.move_to(job, None);
        self.attempts.insert(job.stored(), limits::JOB_ATTEMPTS);
        self.parked.insert(job.stored(), now);
    }

    /// The first `count` parked jobs, each with the time at which it was parked.
    pub fn parked(&self, count: usize) -> Vec<(Job, u64)> {
        let parked = self.parked.range((0, 0)..=(u8::MAX, u64::MAX), count);
        parked.into_iter().map(|(job, since)| (Job::from_stored(job), since)).collect()
    }

    /// As of the last commit.
    pub fn parked_count(&self) -> u64 {
        self.parked.stored_count()
    }

    /// The jobs that are running or backing off, as of the last commit.
    pub fn attempted_count(&self) -> u64 {
        self.attempts.stored_count() - self.parked_count()
    }

    /// Whether the schedule may have changed since this was last asked.
    pub fn take_changed(&mut self) -> bool {
        std::mem::take(&mut self.changed)
    }

    pub(super) fn commit(&mut self) {
        self.agenda.commit();
        self.due.commit();
        self.attempts.commit();
        self.parked.commit();
    }

    pub(super) fn discard(&mut self) {
        self.agenda.discard();
        self.due.discard();
        self.attempts.discard();
        self.parked.discard();
    }

    fn move_to(&mut self, job: Job, time: Option<u64>) {
        let (kind, id) = job.stored();
        if let Some(old) = self.due_at(job) {
            self.agenda.remove((old, kind, id));
            self.due.remove((kind, id));
            self.changed = true;
        }
        if let Some(time) = time {
            self.agenda.insert((time, kind, id), ());
            self.due.insert((kind, id), time);
            self.changed = true;
        }
    }
}

/// `Erase` and `Sweep` are stored as reviews of anchors that cannot exist. Version 0.1.0 drops those,
/// where a kind that it does not know would stop its timer.
const ERASED: u64 = 1 << 63;

impl Job {
    /// As the operator sees it.
    pub fn name(self) -> &'static str {
        match self {
            Self::Salt => "salt",
            Self::FetchKeys(_) => "fetch_keys",
            Self::Deliver(_) => "deliver",
            Self::Review(_) => "review",
            Self::Erase(_) => "erase",
            Self::Sweep => "sweep",
        }
    }

    /// Every name that `name` gives.
    pub const NAMES: [&str; 6] = ["salt", "fetch_keys", "deliver", "review", "erase", "sweep"];

    fn stored(self) -> StoredJob {
        match self {
            Self::Salt => (0, 0),
            Self::FetchKeys(provider) => (1, provider.0),
            Self::Deliver(feed) => (2, feed.0),
            Self::Sweep => (3, 0),
            Self::Review(anchor) => (3, anchor.0),
            Self::Erase(anchor) => (3, ERASED + anchor.0),
        }
    }

    fn from_stored(stored: StoredJob) -> Self {
        match stored {
            (0, _) => Self::Salt,
            (1, id) => Self::FetchKeys(ProviderId(id)),
            (2, id) => Self::Deliver(FeedId(id)),
            (3, 0) => Self::Sweep,
            (3, id @ ..ERASED) => Self::Review(AnchorNumber(id)),
            (3, id) => Self::Erase(AnchorNumber(id - ERASED)),
            _ => panic!("a stored job is of an unknown kind"),
        }
    }
}
