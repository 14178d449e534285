//! OpenID providers, their keys, and the ID tokens that they sign.

pub mod discovery;
pub mod key_set;
pub mod profile;
pub mod provider;
pub mod refresh;
pub mod token;

mod members;
mod presets;

pub use token_signature as signature;
