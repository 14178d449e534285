//! The rows of the benchmark, printed and checked.

use hub_e2e::json;
use std::{collections::BTreeMap, process::ExitCode};

pub struct Row {
    pub name: String,
    pub value: u64,
    pub baseline: Option<u64>,
    pub target: Target,
    /// Further figures of the same run.
    pub details: Vec<(String, u64)>,
}

#[derive(Clone, Copy)]
pub enum Target {
    TimesFewer(u64),
    /// In tenths of the baseline.
    AtMostTenths(u64),
    AtMost(u64),
}

impl Row {
    pub fn new(name: impl Into<String>, value: u64, baseline: Option<u64>, target: Target) -> Self {
        Self { name: name.into(), value, baseline, target, details: Vec::new() }
    }

    pub fn with(mut self, detail: impl Into<String>, value: u64) -> Self {
        self.details.push((detail.into(), value));
        self
    }

    /// The highest value that meets the target.
    fn ceiling(&self) -> u64 {
        match self.target {
            Target::TimesFewer(times) => self.baseline.unwrap() / times,
            Target::AtMostTenths(tenths) => self.baseline.unwrap() * tenths / 10,
            Target::AtMost(ceiling) => ceiling,
        }
    }

    fn met(&self) -> bool {
        self.value <= self.ceiling()
    }
}

pub fn json(rows: &[Row]) -> String {
    let row = |row: &Row| {
        let details: BTreeMap<_, _> = row.details.iter().cloned().collect();
        json!({ "name": row.name, "value": row.value, "baseline": row.baseline, "target": row.ceiling(), "met": row.met(), "details": details })
    };
    serde_json::to_string_pretty(&rows.iter().map(row).collect::<Vec<_>>()).unwrap()
}

pub fn table(rows: &[Row]) -> String {
    let mut table = format!(
        "{:<74}{:>16}{:>17}  {:<14}{:<19}\n",
        "Modelled on the stand-in", "Value", "Baseline", "Result", "Target"
    );
    for row in rows {
        let ratio = row.value as f64 / row.baseline.unwrap_or(1) as f64;
        let (result, target) = match row.target {
            Target::TimesFewer(times) => (format!("{:.1}× fewer", 1.0 / ratio), format!("{times}× fewer")),
            Target::AtMostTenths(tenths) => (format!("{ratio:.2}×"), format!("at most {:.1}×", tenths as f64 / 10.0)),
            Target::AtMost(ceiling) => (String::new(), format!("at most {}", grouped(ceiling))),
        };
        let (baseline, met) = (row.baseline.map(grouped).unwrap_or_default(), if row.met() { "met" } else { "MISSED" });
        table += &format!("{:<74}{:>16}{baseline:>17}  {result:<14}{target:<19} {met}\n", row.name, grouped(row.value));
        for (detail, value) in &row.details {
            table += &format!("    {detail:<70}{:>16}\n", grouped(*value));
        }
    }
    table
}

pub fn counts(rows: &[Row]) -> String {
    let counts: BTreeMap<&str, u64> = rows.iter().map(|row| (&*row.name, row.value)).collect();
    serde_json::to_string_pretty(&counts).unwrap() + "\n"
}

pub fn check(rows: &[Row], committed: &str) -> ExitCode {
    let committed: BTreeMap<String, u64> = serde_json::from_str(committed).unwrap();
    let grown: Vec<&Row> =
        rows.iter().filter(|row| committed.get(&row.name).is_none_or(|count| row.value * 100 > count * 105)).collect();
    for row in &grown {
        eprintln!("More than 5% over the committed {:?}: {} is {}", committed.get(&row.name), row.name, row.value);
    }
    if grown.is_empty() && committed.len() == rows.len() {
        return ExitCode::SUCCESS;
    }
    eprintln!("If the change is meant, run scripts/bench --small --save and commit tests/bench/counts.json.");
    ExitCode::FAILURE
}

pub fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}
