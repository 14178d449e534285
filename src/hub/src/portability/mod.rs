//! A person's data as a JSON file, out and in. `docs/export.md` describes the file.

pub mod export;
pub mod import;

const FORMAT: &str = "attribute-hub-export";
const VERSION: u64 = 1;
