mod access;
mod budgets;
mod caps;
mod faults;
mod held;
mod jobs;
mod leftovers;
mod limits;
mod metrics;
mod model;
mod parsers;
mod promises;
mod rates;
mod retries;
mod runaway;
pub mod scenes;
mod sizes;
mod slices;
mod soak;

/// The size of a long test: quick by default, and as large as the variable says.
fn size(variable: &str, usual: u64) -> u64 {
    std::env::var(variable).map_or(usual, |text| text.parse().unwrap_or_else(|_| panic!("{variable} must be a number")))
}
