//! The ID tokens that providers sign.

pub mod members;
pub mod profile;
pub mod userinfo;
pub mod verify;
