//! Counts of calls. They start at zero after an upgrade, as Prometheus expects of a restart.

use crate::protocols::spelling::snake_case;
use attribute_hub_types::api::Cause;
use std::collections::BTreeMap;

#[derive(Default)]
pub struct Counters {
    pub(super) sign_ins: BTreeMap<&'static str, u64>,
    pub(super) refusals: BTreeMap<String, u64>,
}

impl Counters {
    /// `method` is the update's Candid name.
    pub fn served(&mut self, method: &str) {
        let way_in = match method {
            "sign_in_openid" => "openid",
            "sign_in_key" => "key",
            "sign_up" => "sign_up",
            _ => return,
        };
        *self.sign_ins.entry(way_in).or_default() += 1;
    }

    pub fn refused(&mut self, cause: &Cause) {
        *self.refusals.entry(snake_case(cause)).or_default() += 1;
    }
}
