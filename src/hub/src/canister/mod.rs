//! The entry points, and all else that touches the IC. `candid/hub.did` documents each method.
//!
//! ```text
//! ingress ─> inspect ─┐
//!     a canister ─────┴─> methods ─> call: size, Candid, a flow in a transaction, the reply, the bill
//! the IC's timer ─> alarm ─> timer: lease what is due, then one message for each job
//! ```

pub mod alarm;
pub mod call;
pub mod certified;
mod https;
mod inspect;
pub mod interface;
pub mod lifecycle;
pub mod lifting;
pub mod method;
pub mod methods;
pub mod outcall;
pub mod price;
pub mod sizes;
pub mod state;
pub mod timer;
pub mod waiting;
pub mod web;
pub mod wire;
