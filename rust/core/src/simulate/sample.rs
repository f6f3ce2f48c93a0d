//! Whole scenarios as flat tables, for callers that do their own sums.

use super::{Prepared, Simulator};
use crate::lanes::{LANES, Row};
use crate::policy::Policy;
use crate::project::Project;
use crate::scenarios::{LostDays, ScenarioSet, Seed, lanes_of, weather_seed};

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

/// For each group of the weather: 1 if it loses a day and else 0, by day and then by scenario. The days
/// are the first `days` on which any calendar works.
pub fn lost_days(project: &Project, seed: Seed, scenarios: usize, days: usize) -> Vec<u32> {
    let (groups, mut lost) = (project.weather.groups.len(), LostDays::<u32>::new(project));
    let mut table = vec![0; groups * days * scenarios];
    for block in 0..scenarios.div_ceil(LANES) {
        lost.choose(weather_seed(project, seed, block as u64), None);
        let row = |at: usize| Row(lost.is_lost(project, at / days, at % days).map(u32::from));
        copy_block((0..groups * days).map(row).collect::<Vec<_>>().iter(), block, &mut table, scenarios);
    }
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
