//! Who may have what. `release` is the one way out for a value; the rest makes and ends grants, and
//! carries what `release` gives to an app, a backend or another person.

pub mod alias;
pub mod backlog;
pub mod connection;
pub mod decide;
pub mod follow;
pub mod grant;
pub mod history;
pub mod implicit;
pub mod outbox;
pub mod prompt;
pub mod refusal;
pub mod relation;
pub mod release;
pub mod removed;
pub mod renewal;
pub mod request;
pub mod session;
pub mod signing;
