//! OpenID providers and their signing keys.

pub mod config;
pub mod discovery;
pub mod key_ring;
pub mod key_set;
pub mod list;
pub mod presets;
