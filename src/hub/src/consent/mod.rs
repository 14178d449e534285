//! Who may have what. `release` is the one way out for a value; the rest makes and ends grants.

pub mod authorize;
pub mod connection;
pub mod decide;
pub mod follow;
pub mod grant;
pub mod manage;
pub mod prompt;
pub mod release;
pub mod removal;
pub mod request;

mod implicit;
