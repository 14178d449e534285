//! The hub's own pages over HTTP, and the providers' callback.

pub mod callback;
mod meta;
pub mod response;
pub mod site;
