//! What the timer has to do, and when. It is stored, so an upgrade forgets no job.

use super::{Memory, staged::Staged};

/// Each job is scheduled at most once.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Job {
    /// Make the salt.
    Salt,
    /// Fetch the keys of the provider with this id.
    Keys(u64),
    /// Deliver, or give up on, the notices of this feed.
    Feed(u64),
    /// Act on what has expired for this anchor.
    Review(u64),
}

pub struct Schedule {
    agenda: Staged<(u64, u8, u64), ()>,
    due: Staged<(u8, u64), u64>,
    changed: bool,
}

impl Schedule {
    pub(super) fn init(agenda: Memory, due: Memory) -> Self {
        Self { agenda: Staged::init(agenda), due: Staged::init(due), changed: true }
    }

    pub fn due_at(&self, job: Job) -> Option<u64> {
        self.due.get(&job.to_key())
    }

    pub fn set(&mut self, job: Job, time: u64) {
        self.cancel(job);
        let (kind, id) = job.to_key();
        self.agenda.insert((time, kind, id), ());
        self.due.insert((kind, id), time);
        self.changed = true;
    }

    /// Like `set`, but an earlier time stays.
    pub fn set_by(&mut self, job: Job, time: u64) {
        if self.due_at(job).is_none_or(|due| time < due) {
            self.set(job, time);
        }
    }

    pub fn cancel(&mut self, job: Job) {
        if let Some(time) = self.due_at(job) {
            let (kind, id) = job.to_key();
            self.agenda.remove((time, kind, id));
            self.due.remove((kind, id));
            self.changed = true;
        }
    }

    /// The first `count` jobs that are due by `time`, each with its own time.
    pub fn due_by(&self, time: u64, count: usize) -> Vec<(u64, Job)> {
        let due = self.agenda.range((0, 0, 0)..=(time, u8::MAX, u64::MAX), count);
        due.into_iter().map(|((time, kind, id), ())| (time, Job::from_key(kind, id))).collect()
    }

    /// Whether the schedule may have changed since this was last asked.
    pub fn take_changed(&mut self) -> bool {
        std::mem::take(&mut self.changed)
    }

    pub(super) fn commit(&mut self) {
        self.agenda.commit();
        self.due.commit();
    }

    pub(super) fn discard(&mut self) {
        self.agenda.discard();
        self.due.discard();
    }
}

impl Job {
    fn to_key(self) -> (u8, u64) {
        match self {
            Self::Salt => (0, 0),
            Self::Keys(provider) => (1, provider),
            Self::Feed(feed) => (2, feed),
            Self::Review(anchor) => (3, anchor),
        }
    }

    fn from_key(kind: u8, id: u64) -> Self {
        match kind {
            0 => Self::Salt,
            1 => Self::Keys(id),
            2 => Self::Feed(id),
            3 => Self::Review(id),
            _ => panic!("a stored job is of an unknown kind"),
        }
    }
}
