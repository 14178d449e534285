//! What a file says of itself.

pub const FORMAT: &str = "attribute-hub-export";
pub const VERSION: u64 = 1;
