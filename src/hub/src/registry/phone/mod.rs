//! Phone numbers, read by libphonenumber's rules and with its data.

pub mod number;
mod plan;
