//! OpenID providers and their signing keys.

pub mod code_flow;
pub mod config;
mod discovered;
pub mod discovery;
mod email_domains;
pub mod entra;
pub mod issuer_url;
pub mod key_ring;
pub mod key_set;
pub mod list;
pub mod presets;
pub mod setup;
