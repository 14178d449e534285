//! The hub's own pages over HTTP, and the providers' callback.

pub mod callback;
pub mod response;
pub mod site;
