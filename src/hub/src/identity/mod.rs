//! Who is calling: anchors, their ways to sign in, and the logins that stand for them.

pub mod account;
pub mod anchor;
pub mod authenticator;
pub mod login;
pub mod method;
pub mod method_changes;
pub mod payer;
pub mod person;
pub mod statement;
pub mod token;
