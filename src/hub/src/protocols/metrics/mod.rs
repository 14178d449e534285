//! `/metrics`, in Prometheus's text format. It holds counts and nothing of any person.

pub mod counters;
pub mod page;
