//! The acts. Each is done to the hub and noted in the model, and the hub's answer is held to the promises.

mod backends;
pub mod bundle;
mod claims;
mod methods;
mod offers;
mod operator;
mod others;
mod panel;
pub mod restore;
mod screen;
mod sessions;
mod tokens;
mod visit;

use super::{
    cast::{SITES, Site},
    known::PEOPLE,
    run::Run,
};
use hub_e2e::SECOND;
use rand::{RngExt, seq::IndexedRandom};

/// How often an act is chosen, and the act, for a person and a site.
type Act = (u32, fn(&mut Run, usize, Site));

const ACTS: &[Act] = &[
    (100, Run::sign_in),
    (250, Run::visit),
    (30, Run::edit_connection),
    (30, Run::revoke),
    (8, Run::remove_app),
    (40, Run::read_panel),
    (6, |run, who, _| run.switch_always_ask(who)),
    (50, |run, _, _| run.fetch_late()),
    (40, |run, who, _| run.change_own_claim(who)),
    (12, |run, who, _| run.check_an_address(who)),
    (15, |run, who, _| run.renew_account(who)),
    (60, |run, who, _| run.offer(who)),
    (60, |run, who, _| run.answer_offer(who)),
    (25, |run, who, _| run.undo_correction(who)),
    (25, |run, _, site| _ = run.poll(site)),
    (30, |run, _, _| run.settle_backends()),
    (40, |run, who, _| run.change_methods(who)),
    (40, |run, who, _| run.use_sessions(who)),
    (12, |run, who, _| run.sign_out_of_app(who)),
    (10, Run::end_sessions),
    (1, Run::flood_with_sessions),
    (4, |run, who, _| run.sign_out(who)),
    (7, |run, who, _| run.delete_anchor(who)),
    (40, Run::help),
    (25, |run, who, _| run.share_with_friend(who)),
    (8, |run, _, _| run.change_trust()),
    (12, |run, _, _| run.wait()),
    (3, |run, _, _| run.upgrade()),
    (4, |run, _, _| run.snapshot_or_restore()),
];

impl Run {
    pub fn step(&mut self, number: u64) {
        self.step = number;
        self.now += self.rng.random_range(SECOND..10 * SECOND);
        // Now and then the timer is late, and no answer may depend on it.
        if self.chance(0.8) {
            self.run_timer();
        }
        let (who, site) = (self.rng.random_range(0..PEOPLE), self.rng.random_range(0..SITES));
        self.subject = who;
        if self.is_signed_in(who) {
            let (_, act) = ACTS.choose_weighted(&mut self.rng, |(weight, _)| *weight).unwrap();
            act(self, who, site);
        } else {
            self.check_login_is_over(who);
            self.sign_in(who, site);
        }
        (0..PEOPLE).for_each(|who| self.draw_consequences(who));
        if self.is_signed_in(who) {
            self.compare_claims(who);
        }
    }
}

/// What every file of acts needs.
mod prelude {
    pub use crate::hardening::model::{
        cast::*,
        events::Event,
        known::{
            answers::*,
            expect::{Expected, Wanted},
            facts::*,
            *,
        },
        run::Run,
    };
    pub use hub_e2e::*;
    pub use std::collections::{BTreeMap, BTreeSet};
}
