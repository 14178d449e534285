//! Checks that the hub's imports point down its layers and never round in a circle, and that each
//! table has one owner: `hub-layers src/hub/src`.

mod circles;
mod rules;
mod source;

use std::{path::Path, process::ExitCode};

fn main() -> ExitCode {
    let Some(root) = std::env::args().nth(1) else {
        eprintln!("Usage: hub-layers <the folder of lib.rs>");
        return ExitCode::from(2);
    };
    let files = match source::read_crate(Path::new(&root)) {
        Ok(files) => files,
        Err(reason) => {
            eprintln!("{reason}");
            return ExitCode::from(2);
        }
    };
    let problems = [rules::problems(&files), circles::problems(&files)].concat();
    if problems.is_empty() {
        println!("{} files keep to the layers {}", files.len(), rules::LAYERS.join(" > "));
        return ExitCode::SUCCESS;
    }
    problems.iter().for_each(|problem| eprintln!("{problem}"));
    ExitCode::FAILURE
}
