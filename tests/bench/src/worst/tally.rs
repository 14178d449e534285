//! The dearest message of each method and each job, against its bound.

use crate::report::{Row, Target};
use attribute_hub::{canister::methods::METHODS, store::schedule::Job};
use hub_e2e::MessageKind;
use stand_in_client::Executed;
use std::{collections::BTreeMap, sync::Mutex};

const BOUND: u64 = 500_000_000;
const IMPORT_BOUND: u64 = 2_000_000_000;
/// The IC's own limit.
const INSPECTION_BOUND: u64 = 200_000_000;
const INSPECTION: &str = "inspection";
const UPGRADE: &str = "upgrade";

/// In instructions with page charges.
#[derive(Default)]
pub struct Tally(Mutex<BTreeMap<String, u64>>);

impl Tally {
    pub fn note_calls(&self, messages: &[Executed]) {
        for message in messages {
            if message.kind == MessageKind::Inspect {
                self.note(INSPECTION, message);
            } else if METHODS.iter().any(|listed| listed.rules.name == message.method) {
                self.note(&message.method, message);
            }
        }
    }

    pub fn note_job(&self, job: Job, messages: &[Executed]) {
        let of_the_job = messages.iter().filter(|message| message.kind != MessageKind::Install);
        of_the_job.for_each(|message| self.note(&job_row(job.name()), message));
    }

    pub fn note_upgrade(&self, messages: &[Executed]) {
        messages.iter().for_each(|message| self.note(UPGRADE, message));
    }

    /// One for each method and job that has been measured, and the names of those that have not.
    pub fn rows(&self) -> (Vec<Row>, Vec<String>) {
        let methods = METHODS.iter().map(|listed| listed.rules.name.to_owned());
        let all = methods.chain(Job::NAMES.map(job_row)).chain([INSPECTION, UPGRADE].map(String::from));
        let (dearest, mut rows, mut missing) = (self.0.lock().unwrap(), Vec::new(), Vec::new());
        for name in all {
            match dearest.get(&name) {
                Some(cost) => rows.push(row(&name, *cost)),
                None => missing.push(name),
            }
        }
        (rows, missing)
    }

    fn note(&self, name: &str, message: &Executed) {
        assert_eq!(message.trap, None, "{name} has trapped");
        let cost = message.instructions + message.page_instructions;
        let mut dearest = self.0.lock().unwrap();
        let so_far = dearest.entry(name.to_owned()).or_default();
        *so_far = cost.max(*so_far);
    }
}

fn job_row(name: &str) -> String {
    format!("the job {name}")
}

fn row(name: &str, cost: u64) -> Row {
    let bound = match name {
        "import_data" => IMPORT_BOUND,
        INSPECTION => INSPECTION_BOUND,
        _ => BOUND,
    };
    Row::new(format!("Worst case of {name}: instructions with pages"), cost, None, Target::AtMost(bound))
}
