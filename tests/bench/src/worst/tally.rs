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

/// Figures that the threat model's sums rest on, each with the row that it is shown under.
const DETAILS: [(&str, &str); 2] =
    [("the job fetch_keys", "cycles of the fetch"), (UPGRADE, "bytes of stable memory at the fullest state")];

#[derive(Default)]
pub struct Tally {
    /// In instructions with page charges, by row.
    dearest: Mutex<BTreeMap<String, u64>>,
    details: Mutex<BTreeMap<String, u64>>,
}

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
        let of_the_job = || messages.iter().filter(|message| message.kind != MessageKind::Install);
        of_the_job().for_each(|message| self.note(&job_row(job.name()), message));
        raise(&self.details, &job_row(job.name()), of_the_job().map(|message| message.cycles).sum());
    }

    pub fn note_upgrade(&self, messages: &[Executed], stable_bytes: usize) {
        messages.iter().for_each(|message| self.note(UPGRADE, message));
        raise(&self.details, UPGRADE, stable_bytes as u64);
    }

    /// One for each method and job that has been measured, and the names of those that have not.
    pub fn rows(&self) -> (Vec<Row>, Vec<String>) {
        let methods = METHODS.iter().map(|listed| listed.rules.name.to_owned());
        let all = methods.chain(Job::NAMES.map(job_row)).chain([INSPECTION, UPGRADE].map(String::from));
        let (dearest, mut rows, mut missing) = (self.dearest.lock().unwrap(), Vec::new(), Vec::new());
        for name in all {
            match dearest.get(&name) {
                Some(cost) => rows.push(self.with_detail(&name, row(&name, *cost))),
                None => missing.push(name),
            }
        }
        (rows, missing)
    }

    fn note(&self, name: &str, message: &Executed) {
        assert_eq!(message.trap, None, "{name} has trapped");
        raise(&self.dearest, name, message.instructions + message.page_instructions);
    }

    fn with_detail(&self, name: &str, row: Row) -> Row {
        match DETAILS.iter().find(|(under, _)| *under == name) {
            Some((_, detail)) => row.with(*detail, self.details.lock().unwrap()[name]),
            None => row,
        }
    }
}

fn raise(highest: &Mutex<BTreeMap<String, u64>>, name: &str, figure: u64) {
    let mut highest = highest.lock().unwrap();
    let so_far = highest.entry(name.to_owned()).or_default();
    *so_far = figure.max(*so_far);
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
