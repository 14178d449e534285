//! How cost and memory grow with the anchors.
//!
//! The states are filled by the hub's own sign-in code, run natively. Every measured call runs in the Wasm.

use crate::{
    report::{Row, Target, grouped},
    scene::{self, Cost, START, cost_of, mean_cost, one_click, sign_in, sign_in_and_fetch},
};
use attribute_hub::flows::{hub::Hub, sign_in::with_token};
use hub_e2e::*;
use std::{cell::RefCell, rc::Rc};

pub struct Sizes {
    /// Each is measured with few signatures pending.
    anchors: &'static [u64],
    baseline: u64,
    /// For one more measurement at the last size.
    many_pending: u64,
}

pub const SMALL: Sizes = Sizes { anchors: &[1000, 10_000], baseline: 1000, many_pending: 1000 };
pub const FULL: Sizes = Sizes { anchors: &[1000, 10_000, 100_000, 1_000_000], baseline: 10_000, many_pending: 10_000 };

const FEW_PENDING: u64 = 100;
const MEASURED: u64 = 40;
const PAGE: usize = 64 * 1024;
const LOGIN_TABLE_PAGES: u64 = 128;

pub struct Scale {
    sizes: &'static Sizes,
    points: Vec<Point>,
    busiest: Point,
    bytes_per_anchor: u64,
}

struct Point {
    anchors: u64,
    upgrade: Cost,
    heap_bytes: u64,
    sign_in: Cost,
}

pub fn measure(sizes: &'static Sizes) -> Scale {
    let world = scene::world();
    let memory = Rc::new(RefCell::new(stable_image(&world)));
    // The table of logins has a fixed size, and is counted with the empty hub.
    let used_pages = || memory.borrow().chunks(PAGE).filter(|page| page.iter().any(|byte| *byte != 0)).count() as u64;
    let (empty, mut hub) = (used_pages(), Hub::open(memory.clone(), world.hub, START).unwrap());
    let (file, key) = (tempfile::NamedTempFile::new().unwrap(), scene::filling_key());
    let (mut points, mut filled) = (Vec::new(), 0);
    for &anchors in sizes.anchors {
        scene::progress(&format!("Filling and measuring {} anchors", grouped(anchors)));
        for person in filled..anchors {
            let caller = Principal::self_authenticating(person.to_be_bytes());
            let arg =
                SignInOpenId { app: Some(one_click()), ..presenting(key.sign(&scene::claims(caller, person, START))) };
            prepared(hub.transact(START, |hub| with_token(hub, caller, &arg)).unwrap().app.unwrap());
            hub.signatures.prune(u64::MAX, 1);
        }
        filled = anchors;
        std::fs::write(file.path(), &*memory.borrow()).unwrap();
        points.push(point(file.path(), anchors, FEW_PENDING));
    }
    let busiest = point(file.path(), filled, sizes.many_pending);
    Scale {
        sizes,
        points,
        busiest,
        bytes_per_anchor: (used_pages() - empty - LOGIN_TABLE_PAGES) * PAGE as u64 / filled,
    }
}

fn point(image: &std::path::Path, anchors: u64, pending: u64) -> Point {
    let world = scene::world();
    world.wait(31 * MINUTE);
    world.replica.stop_canister(world.hub).unwrap();
    world.replica.load_stable_memory(world.hub, image);
    let upgrade = cost_of(&world, || world.upgrade());
    // 7919 is prime, so nobody comes twice, and neighbours lie far apart.
    let mut people = (1..).map(|number: u64| number * 7919 % anchors);
    let mut crowd = |count: u64| {
        for person in people.by_ref().take(count as usize) {
            sign_in(&world, person, Some(one_click()));
        }
    };
    // These expire, so that each measured sign-in has its share of pruning to do.
    crowd(2 * MEASURED);
    let heap_bytes = world.replica.canister_info(world.hub).heap_bytes;
    world.wait(4 * MINUTE);
    crowd(pending);
    world.wait(MINUTE);
    let measured: Vec<u64> = people.take(MEASURED as usize).collect();
    let sign_in = mean_cost(&world, &measured, |person| drop(sign_in_and_fetch(&world, person, one_click())));
    Point { anchors, upgrade, heap_bytes, sign_in }
}

impl Scale {
    pub fn rows(&self) -> [Row; 4] {
        let (large, small) =
            (&self.busiest, self.points.iter().find(|point| point.anchors == self.sizes.baseline).unwrap());
        let (many, few) = (grouped(large.anchors), grouped(small.anchors));
        let name = format!(
            "Sign-in, {many} anchors and {} pending: instructions with pages",
            grouped(self.sizes.many_pending)
        );
        let sign_in =
            Row::new(name, large.sign_in.with_pages(), Some(small.sign_in.with_pages()), Target::AtMostPercent(130))
                .with("of which page charges", large.sign_in.page_charges)
                .with("cycles", large.sign_in.cycles);
        let at_each_size = |row: Row, point: &Point| {
            row.with(
                format!("{} anchors and {FEW_PENDING} pending", grouped(point.anchors)),
                point.sign_in.with_pages(),
            )
        };
        [
            self.points.iter().fold(sign_in, at_each_size),
            Row::new(
                format!("Upgrade, {many} anchors against {few}: instructions with pages"),
                large.upgrade.with_pages(),
                Some(small.upgrade.with_pages()),
                Target::AtMostPercent(110),
            ),
            Row::new(
                "Stable memory for an anchor with one account and one connection: bytes",
                self.bytes_per_anchor,
                None,
                Target::AtMost(1500),
            ),
            Row::new(
                format!("Heap, {many} anchors against {few}: bytes"),
                large.heap_bytes,
                Some(small.heap_bytes),
                Target::AtMostPercent(100),
            ),
        ]
    }

    /// The anchors, and a sign-in's instructions without and with page charges.
    pub fn curve(&self) -> Vec<(u64, u64, u64)> {
        self.points
            .iter()
            .map(|point| (point.anchors, point.sign_in.instructions, point.sign_in.with_pages()))
            .collect()
    }
}
