//! A person's data as a JSON file, out and in. `docs/formats.md` describes the file.

pub mod format;
pub mod json;
pub mod read;
pub mod write;
