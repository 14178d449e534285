//! The benchmark behind `scripts/bench`. `docs/performance.md` has the method.

mod chart;
mod fullest;
mod report;
mod scale;
mod scene;
mod sign_in;
mod upkeep;
mod verification;
mod worst;

use report::Row;
use std::{path::Path, process::ExitCode};

const USAGE: &str = "Usage: scripts/bench [--small] [--json] [--check | --save]
       scripts/bench --sign-in
       scripts/bench --worst [part of a case's name]
  --small  10,000 anchors in place of 1,000,000
  --json   print the rows as JSON
  --check  with the small sizes: fail if a count exceeds the committed one by more than 5%, if a
           bound is broken, or if a method or a job has no worst case
  --save   with the small sizes, commit the counts; with the full sizes, draw the chart for the docs
  --sign-in  the usual sign-in against the release alone
  --worst  the worst cases alone";

fn main() -> ExitCode {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    let is_flag = |given: &&str| ["--small", "--json", "--check", "--save"].contains(given);
    match arguments.iter().map(String::as_str).collect::<Vec<_>>().as_slice() {
        ["--sign-in"] => sign_in_alone(),
        ["--worst"] => worst_cases(""),
        ["--worst", filter] => worst_cases(filter),
        flags if flags.iter().all(is_flag) => everything(flags),
        other => {
            eprintln!("{USAGE}");
            if other == ["--help"] { ExitCode::SUCCESS } else { ExitCode::from(2) }
        }
    }
}

fn sign_in_alone() -> ExitCode {
    let [usual, released] = ["hub", hub_e2e::RELEASED_HUB].map(sign_in::Usual::measure);
    let rows = [usual.against_the_release(&released)];
    print!("{}", report::table(&rows));
    verdict(&report::broken_bounds(&rows, &[]))
}

fn worst_cases(filter: &str) -> ExitCode {
    let (rows, unmeasured) = worst::measure(filter);
    if rows.is_empty() {
        return verdict(&[format!("No case has \"{filter}\" in its name.")]);
    }
    print!("{}", report::table(&rows));
    verdict(&report::broken_bounds(&rows, if filter.is_empty() { &unmeasured } else { &[] }))
}

fn everything(flags: &[&str]) -> ExitCode {
    let has = |flag: &str| flags.contains(&flag);
    let small = has("--small") || has("--check");
    let (mut counted, rsa_surcharge) = verification::token_signature();
    let usual = sign_in::Usual::measure("hub");
    counted.extend(usual.rows(rsa_surcharge));
    counted.extend(verification::attributes());
    let scale = scale::measure(if small { &scale::SMALL } else { &scale::FULL });
    counted.extend(scale.rows());
    counted.extend([fullest::row(&usual), upkeep::idle_day(), upkeep::module_size()]);

    let (mut bounded, unmeasured) = worst::measure("");
    bounded.insert(0, usual.against_the_release(&sign_in::Usual::measure(hub_e2e::RELEASED_HUB)));
    let rows: Vec<Row> = [counted.as_slice(), &bounded].concat();
    if has("--json") {
        println!("{}", report::json(&rows));
    } else {
        print!("{}", report::table(&rows));
    }

    let here = Path::new(env!("CARGO_MANIFEST_DIR"));
    let counts = here.join("counts.json");
    if has("--check") {
        let grown = report::growth(&counted, &std::fs::read_to_string(counts).unwrap());
        return verdict(&[grown, report::broken_bounds(&bounded, &unmeasured)].concat());
    }
    match (has("--save"), small) {
        (true, true) => std::fs::write(counts, report::counts(&counted)).unwrap(),
        (true, false) => std::fs::write(here.join("../../docs/images/cost.svg"), chart::svg(&scale.curve())).unwrap(),
        (false, _) => {}
    }
    ExitCode::SUCCESS
}

fn verdict(problems: &[String]) -> ExitCode {
    problems.iter().for_each(|problem| eprintln!("{problem}"));
    if problems.is_empty() { ExitCode::SUCCESS } else { ExitCode::FAILURE }
}
