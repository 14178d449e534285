//! What one message can cost at most: every method and every job, at the fullest legal state.

mod cases;
mod filling;
mod fullest;
mod native;
mod registry;
mod stage;
mod tally;

use crate::{report::Row, scene};
use filling::Filling;
use stage::Scene;
use std::sync::Mutex;
use tally::Tally;

/// Each filling takes about a gigabyte while it is measured.
const AT_ONCE: usize = 2;

/// The rows, and the methods and jobs that have none. Runs the cases whose names hold `filter`.
pub fn measure(filter: &str) -> (Vec<Row>, Vec<String>) {
    let tally = Tally::default();
    let waiting = Mutex::new(Filling::ALL.into_iter());
    let next = || waiting.lock().unwrap().next();
    std::thread::scope(|scope| {
        for _ in 0..AT_ONCE {
            scope.spawn(|| std::iter::from_fn(next).for_each(|filling| measure_with(filling, filter, &tally)));
        }
    });
    tally.rows()
}

fn measure_with(filling: Filling, filter: &str, tally: &Tally) {
    let mut cases = cases::all(filling);
    cases.retain(|(name, _)| format!("{filling:?}: {name}").contains(filter));
    if cases.is_empty() {
        return;
    }
    scene::progress(&format!("{filling:?}: filling the hub to every limit"));
    let scene = Scene::fill(filling);
    for (name, case) in cases {
        scene::progress(&format!("{filling:?}: {name}"));
        case(scene.backstage(tally));
    }
}
