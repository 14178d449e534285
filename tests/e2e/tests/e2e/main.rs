//! One module for each suite of `scripts/test`.
//!
//! A test that needs the stand-in's clock, faults or read-outs is in a module named `stand_in`, by
//! which a run against a real network leaves it out.

mod agent;
mod browser;
mod core;
mod hardening;
mod interop;
mod issuers;
