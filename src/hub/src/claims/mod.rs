//! What is known about a person, who says so, and how well that is supported.

pub mod agreement;
pub mod claim;
pub mod derive;
pub mod email_check;
pub mod known;
pub mod own;
pub mod persona;
pub mod quality;
pub mod stored;
