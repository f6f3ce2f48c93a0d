//! Whole scenarios as flat tables, for callers that do their own sums.

use super::{Prepared, Simulator};
use crate::lanes::{LANES, Row};
use crate::policy::Policy;
use crate::project::Project;
use crate::scenarios::{ScenarioSet, Seed, lanes_of};

/// Every duration, then every start, then every finish, each by activity and then by scenario.
pub fn sample(project: &Project, policy: &Policy, seed: Seed, scenarios: usize) -> Vec<u32> {
    let prepared = Prepared::new(project, policy);
    let mut simulator = Simulator::<u32>::new(project, policy.priority, true);
    let mut table = vec![0; 3 * project.size() * scenarios];
    for block in 0..scenarios.div_ceil(LANES) {
        simulator.block(&prepared, seed, block as u64);
        let times = &simulator.runner.times;
        copy_block(
            simulator.durations.iter().chain(&times.starts).chain(&times.finishes),
            block,
            &mut table,
            scenarios,
        );
    }
    table
}

/// The duration of every mode, by mode and then by scenario.
pub fn draw(project: &Project, seed: Seed, scenarios: usize) -> Vec<u32> {
    let set = ScenarioSet::<u32>::drawn(project, seed, scenarios);
    let mut table = vec![0; project.mode_count * scenarios];
    (0..set.blocks()).for_each(|block| copy_block(set.block(block).iter(), block, &mut table, scenarios));
    table
}

fn copy_block<'a>(
    rows: impl Iterator<Item = &'a Row<u32>>,
    block: usize,
    table: &mut [u32],
    scenarios: usize,
) {
    let lanes = lanes_of(block as u64, scenarios as u64);
    for (row, line) in rows.zip(table.chunks_mut(scenarios)) {
        line[block * LANES..][..lanes].copy_from_slice(&row[..lanes]);
    }
}
