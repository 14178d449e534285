//! What the example canisters need besides the verifier. Copy it with an example, or use your own in its place.

pub mod setup;
pub mod store;
