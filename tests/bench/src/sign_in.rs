//! A returning 1-click sign-in, against the same work in three updates.

use crate::{
    report::{Row, Target},
    scene::{self, Cost, mean_cost, one_click, sign_in, sign_in_and_fetch},
};
use hub_e2e::*;

pub struct Usual {
    pub one_update: Cost,
    with_singles: Cost,
    first_visit: Cost,
    three_updates: Cost,
}

impl Usual {
    pub fn measure(module: &str) -> Self {
        scene::progress(&format!("Signing in to {module}"));
        let (world, people): (World, Vec<u64>) = (scene::world_of(module), (1..=20).collect());
        sign_in_and_fetch(&world, 0, one_click());
        // Each round starts with the logins and signatures of the last one expired, and clears them away.
        let round = |work: &dyn Fn(u64)| {
            let cost = mean_cost(&world, &people, work);
            world.wait(31 * MINUTE);
            cost
        };
        let first_visit = round(&|person| drop(sign_in_and_fetch(&world, person, one_click())));
        let one_update = round(&|person| drop(sign_in_and_fetch(&world, person, one_click())));
        let singles = one_click().with_attributes(|attributes| attributes.singles = Some(true));
        let with_singles = round(&|person| drop(sign_in_and_fetch(&world, person, singles.clone())));
        let three_updates = round(&|person| {
            let (user, _) = sign_in(&world, person, None);
            for app in [AppRequest { attributes: None, ..one_click() }, AppRequest { delegation: None, ..one_click() }]
            {
                user.get_signed(prepared(user.request(&app))).unwrap();
            }
        });
        Self { one_update, with_singles, first_visit, three_updates }
    }

    pub fn against_the_release(&self, released: &Self) -> Row {
        let name = "Returning 1-click sign-in against release 0.1.0: cycles";
        Row::new(name, self.one_update.cycles, Some(released.one_update.cycles), Target::AtMostPercent(103))
    }

    /// `rsa_surcharge` is what `rsa` 0.9 takes beyond our check; an instruction costs one cycle.
    pub fn rows(&self, rsa_surcharge: u64) -> [Row; 4] {
        let (ours, baseline) = (self.one_update, self.three_updates);
        let name = |what: &str| format!("Returning 1-click sign-in: {what}");
        [
            Row::new(name("cycles"), ours.cycles, Some(baseline.cycles + rsa_surcharge), Target::TimesFewer(2))
                .with("ingress bytes", ours.ingress_bytes)
                .with("baseline's ingress bytes", baseline.ingress_bytes)
                .with("cycles with single attributes as well", self.with_singles.cycles)
                .with("cycles of a first sign-in", self.first_visit.cycles),
            Row::new(name("update calls"), ours.updates, Some(baseline.updates), Target::AtMost(1)),
            Row::new(name("query calls"), ours.queries, Some(baseline.queries), Target::AtMost(1)),
            Row::new(
                name("instructions with page charges"),
                ours.with_pages(),
                Some(baseline.with_pages() + rsa_surcharge),
                Target::AtMost(15_000_000),
            )
            .with("of which page charges", ours.page_charges)
            .with("baseline's page charges", baseline.page_charges),
        ]
    }
}
