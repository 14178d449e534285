//! Holds the stand-in replica to the IC interface spec.

mod calls;
mod control;
mod costs;
mod execution;
mod gateway;
mod ingress;
mod modules;
mod outcalls;
mod probe;
mod signatures;
mod snapshots;
mod version;
