//! One file for each thing that a caller or a job does. This is the only code that spans the layers
//! below, and all that a protocol may call.
//!
//! A flow takes the [`Hub`](hub::Hub), the caller and an argument, and runs inside a transaction. It
//! first finds out who is calling and who pays.

pub mod access;
pub mod admin;
pub mod admin_log;
pub mod app_sessions;
pub mod authorize;
pub mod code_flow;
pub mod connections;
pub mod deliver;
pub mod dispatch;
pub mod erase;
pub mod export;
pub mod guest;
pub mod health;
pub mod hub;
pub mod import;
pub mod inbox;
pub mod invite;
pub mod jobs;
pub mod mailed_code;
pub mod methods;
pub mod notices;
pub mod offer;
pub mod own_claims;
pub mod providers;
pub mod relations;
pub mod review;
pub mod sign_in;
pub mod sign_out;
pub mod sweep;
pub mod switch_off;
