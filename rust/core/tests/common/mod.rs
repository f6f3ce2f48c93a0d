//! Random projects for the tests and the benchmarks.

use ccbm_core::distribution::Shapes;
use ccbm_core::project::{Activity, Link, Mode, Parts, Project};
use ccbm_core::scenarios::{Dice, Purpose, Seed};

/// A triangular duration, with a demand on each resource.
pub fn mode(points: [f64; 3], units: [u32; 2]) -> Mode {
    let shape = Shapes::triangular(points).unwrap();
    Mode {
        shape,
        demands: units.into_iter().enumerate().filter(|demand| demand.1 > 0).collect(),
        costs: vec![],
    }
}

/// Three modes an activity, two resources, and up to two plain links from the 20 activities before.
pub fn generated(size: usize, seed: u64) -> Project {
    let mut random = Seed::new(seed, Purpose::Other).random();
    let mut parts = Parts { capacities: vec![20, 25], ..Parts::default() };
    for j in 0..size {
        let modes = (0..3).map(|_| {
            let likely = 1.0 + random.below(10) as f64;
            mode([0.5 * likely, likely, 2.25 * likely], [0; 2].map(|_| random.below(11) as u32))
        });
        parts.activities.push(Activity { modes: modes.collect(), ..Activity::default() });
        for _ in 0..random.below(3).min(j) {
            parts.links.push(Link::plain(j - 1 - random.below(j.min(20)), j));
        }
    }
    Project::new(parts).unwrap()
}
