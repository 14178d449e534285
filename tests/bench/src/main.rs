//! The benchmark behind `scripts/bench`. `docs/performance.md` has the method.

mod chart;
mod fullest;
mod report;
mod scale;
mod scene;
mod sign_in;
mod upkeep;
mod verification;

use std::{path::Path, process::ExitCode};

const USAGE: &str = "Usage: scripts/bench [--small] [--json] [--check | --save]
  --small  10,000 anchors in place of 1,000,000
  --json   print the rows as JSON
  --check  with the small sizes: fail if a count exceeds the committed one by more than 5%
  --save   with the small sizes, commit the counts; with the full sizes, draw the chart for the docs";

fn main() -> ExitCode {
    let flags: Vec<String> = std::env::args().skip(1).collect();
    let has = |flag: &str| flags.iter().any(|given| given == flag);
    if flags.iter().any(|flag| !["--small", "--json", "--check", "--save"].contains(&flag.as_str())) {
        eprintln!("{USAGE}");
        return if has("--help") { ExitCode::SUCCESS } else { ExitCode::from(2) };
    }
    let small = has("--small") || has("--check");
    let (mut rows, rsa_surcharge) = verification::token_signature();
    let usual = sign_in::Usual::measure();
    rows.extend(usual.rows(rsa_surcharge));
    rows.extend(verification::attributes());
    let scale = scale::measure(if small { &scale::SMALL } else { &scale::FULL });
    rows.extend(scale.rows());
    rows.extend([fullest::row(&usual), upkeep::idle_day(), upkeep::module_size()]);

    if has("--json") {
        println!("{}", report::json(&rows));
    } else {
        print!("{}", report::table(&rows));
    }
    let here = Path::new(env!("CARGO_MANIFEST_DIR"));
    let counts = here.join("counts.json");
    if has("--check") {
        return report::check(&rows, &std::fs::read_to_string(counts).unwrap());
    }
    match (has("--save"), small) {
        (true, true) => std::fs::write(counts, report::counts(&rows)).unwrap(),
        (true, false) => std::fs::write(here.join("../../docs/images/cost.svg"), chart::svg(&scale.curve())).unwrap(),
        (false, _) => {}
    }
    ExitCode::SUCCESS
}
