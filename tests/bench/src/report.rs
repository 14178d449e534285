//! The rows of the benchmark, printed and checked.

use hub_e2e::json;
use std::collections::BTreeMap;

#[derive(Clone)]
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
    /// Of the baseline.
    AtMostPercent(u64),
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
            Target::AtMostPercent(percent) => self.baseline.unwrap() * percent / 100,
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
            Target::AtMostPercent(percent) => (format!("{ratio:.2}×"), format!("at most {}×", percent as f64 / 100.0)),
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

/// What has grown since the counts were committed.
pub fn growth(rows: &[Row], committed: &str) -> Vec<String> {
    let committed: BTreeMap<String, u64> = serde_json::from_str(committed).unwrap();
    let mut problems = Vec::new();
    for row in rows {
        match committed.get(&row.name) {
            None => problems.push(format!("No committed count: {}", row.name)),
            Some(count) if row.value * 100 > count * 105 => {
                problems.push(format!("More than 5% over the committed {count}: {} is {}", row.name, row.value));
            }
            Some(_) => {}
        }
    }
    let gone = committed.keys().filter(|name| rows.iter().all(|row| row.name != **name));
    problems.extend(gone.map(|name| format!("Committed, and no longer measured: {name}")));
    if !problems.is_empty() {
        problems.push("If that is meant, run scripts/bench --small --save and commit tests/bench/counts.json.".into());
    }
    problems
}

/// For rows whose target is a promise, which no saved count can excuse.
pub fn broken_bounds(rows: &[Row], unmeasured: &[String]) -> Vec<String> {
    let over = rows.iter().filter(|row| !row.met());
    let over = over.map(|row| format!("Over its bound of {}: {} is {}", row.ceiling(), row.name, row.value));
    let missing =
        unmeasured.iter().map(|name| format!("No worst case for {name}: add one in tests/bench/src/worst/cases."));
    over.chain(missing).collect()
}

pub fn grouped(number: u64) -> String {
    match number {
        0..1000 => number.to_string(),
        _ => format!("{},{:03}", grouped(number / 1000), number % 1000),
    }
}
