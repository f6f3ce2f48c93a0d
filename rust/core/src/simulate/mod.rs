//! Running a policy on scenarios.

pub mod analysis;
mod flow;
mod histogram;
mod priority;
pub mod timing;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub use flow::Network;
pub use histogram::{Histogram, Quantile, rank};
pub use priority::{Dispatcher, wait_after};
pub use timing::Times;

use crate::control::Control;
use crate::lanes::{LANES, Row, Step};
use crate::policy::Policy;
use crate::project::Project;
use crate::scenarios::{Drawer, ScenarioSet, Seed, lanes_of};

/// Rows (activities x blocks) that are worth a thread, and that a thread takes at a time.
const ROWS_FOR_A_THREAD: u64 = 8_192;
const ROWS_AT_A_TIME: u64 = 2_048;

/// Runs policies of either kind on blocks of durations.
pub struct Runner<'a, T> {
    project: &'a Project,
    pub times: Times<T>,
    dispatcher: Option<Dispatcher<T>>,
}

/// A policy made ready to run.
pub struct Prepared<'a> {
    pub policy: &'a Policy,
    pub network: Network,
    /// The row that holds each activity's duration.
    rows: Vec<usize>,
}

impl<'a> Prepared<'a> {
    /// For blocks with a row for each activity.
    pub fn new(project: &Project, policy: &'a Policy) -> Self {
        Prepared { policy, network: Network::new(project, policy), rows: (0..project.size()).collect() }
    }

    /// For the blocks of a [`ScenarioSet`].
    pub fn for_set(project: &Project, policy: &'a Policy) -> Self {
        let rows = project.nodes.iter().zip(&policy.modes).map(|(node, m)| node.first_mode + m).collect();
        Prepared { policy, network: Network::new(project, policy), rows }
    }
}

impl<'a, T: Step> Runner<'a, T> {
    pub fn new(project: &'a Project, priority: bool, keeps_starts: bool) -> Self {
        let times = if priority || keeps_starts { Times::with_starts(project) } else { Times::new(project) };
        Runner { project, times, dispatcher: priority.then(|| Dispatcher::new(project)) }
    }

    /// The end of each scenario.
    pub fn run(&mut self, prepared: &Prepared, durations: &[Row<T>]) -> Row<T> {
        let Prepared { policy, network, rows } = prepared;
        match &mut self.dispatcher {
            Some(dispatcher) => {
                dispatcher.run(self.project, &policy.modes, &policy.order, durations, rows, &mut self.times)
            }
            None => network.run(self.project, durations, rows, &mut self.times),
        }
    }

    /// The ends of all the scenarios of a set.
    pub fn run_set(&mut self, policy: &Policy, set: &ScenarioSet<T>) -> Histogram {
        let (prepared, mut ends) = (Prepared::for_set(self.project, policy), Histogram::default());
        (0..set.blocks()).for_each(|block| ends.count(&self.run(&prepared, set.block(block))[..]));
        ends
    }
}

/// Draws blocks and runs policies on them.
pub struct Simulator<'a, T> {
    pub runner: Runner<'a, T>,
    pub drawer: Drawer<'a, T>,
    /// Kept only where starts are.
    pub durations: Vec<Row<T>>,
}

impl<'a, T: Step> Simulator<'a, T> {
    pub fn new(project: &'a Project, priority: bool, keeps_starts: bool) -> Self {
        let runner = Runner::new(project, priority, keeps_starts);
        let durations = vec![Row::ZERO; runner.times.starts.len()];
        Simulator { runner, drawer: Drawer::new(project), durations }
    }

    pub fn block(&mut self, prepared: &Prepared, seed: Seed, block: u64) -> Row<T> {
        if self.durations.is_empty() {
            self.drawer.chosen(seed, block, &prepared.policy.modes, &mut self.runner.times.finishes);
            return prepared.network.run_in_place(self.runner.project, &mut self.runner.times);
        }
        self.drawer.chosen(seed, block, &prepared.policy.modes, &mut self.durations);
        self.runner.run(prepared, &self.durations)
    }

    /// On this thread.
    pub fn ends(&mut self, policy: &Policy, seed: Seed, scenarios: u64) -> Histogram {
        let (prepared, mut ends) = (Prepared::new(self.runner.project, policy), Histogram::default());
        for block in 0..scenarios.div_ceil(LANES as u64) {
            ends.count(&self.block(&prepared, seed, block)[..lanes_of(block, scenarios)]);
        }
        ends
    }
}

/// Hands the blocks of `scenarios` to threads, each with a state of its own. What the states gather
/// must not depend on which thread took which block.
pub fn over_blocks<S: Send>(
    project: &Project,
    scenarios: u64,
    control: &Control,
    new_state: impl Fn() -> S + Sync,
    visit: impl Fn(&mut S, u64, usize) + Sync,
) -> Vec<S> {
    let (blocks, size) = (scenarios.div_ceil(LANES as u64), project.size() as u64);
    let threads = (blocks * size / ROWS_FOR_A_THREAD).clamp(1, blocks.min(control.threads as u64).max(1));
    let (next, stride) = (AtomicU64::new(0), ROWS_AT_A_TIME.div_ceil(size));
    control.spread((0..threads).collect(), |_| {
        let mut state = new_state();
        loop {
            let first = next.fetch_add(stride, Relaxed);
            if first >= blocks || control.is_cancelled() {
                return state;
            }
            (first..blocks.min(first + stride))
                .for_each(|block| visit(&mut state, block, lanes_of(block, scenarios)));
            control.report(first as f64 / blocks as f64);
        }
    })
}

/// The ends of the first `scenarios` of a stream.
pub fn simulate(
    project: &Project,
    policy: &Policy,
    seed: Seed,
    scenarios: u64,
    control: &Control,
) -> Histogram {
    fn in_lanes<T: Step>(
        project: &Project,
        policy: &Policy,
        seed: Seed,
        scenarios: u64,
        control: &Control,
    ) -> Histogram {
        let prepared = Prepared::new(project, policy);
        let parts = over_blocks(
            project,
            scenarios,
            control,
            || (Simulator::<T>::new(project, policy.priority, false), Histogram::default()),
            |(simulator, ends), block, lanes| ends.count(&simulator.block(&prepared, seed, block)[..lanes]),
        );
        let mut ends = Histogram::default();
        parts.iter().for_each(|part| ends.merge(&part.1));
        ends
    }
    let run = if fits_16_bits(project, policy) { in_lanes::<u16> } else { in_lanes::<u32> };
    run(project, policy, seed, scenarios, control)
}

/// Whether one policy's times fit 16-bit lanes, as they often do where the project's horizon does not.
fn fits_16_bits(project: &Project, policy: &Policy) -> bool {
    let has_worst_case = || !policy.priority && project.calendars.is_empty() && project.is_monotone();
    project.fits_16_bits()
        || has_worst_case() && end_once(project, policy, |j, m| project.longest(j, m)) < 65_000
}

/// The starts and finishes of a policy on one set of durations.
pub fn run_once(project: &Project, policy: &Policy, durations: &[u32]) -> (Vec<u32>, Vec<u32>) {
    if !policy.priority {
        return Network::new(project, policy).times(project, durations);
    }
    let mut runner = Runner::<u32>::new(project, true, true);
    runner
        .run(&Prepared::new(project, policy), &durations.iter().map(|&d| Row::splat(d)).collect::<Vec<_>>());
    let first = |rows: &[Row<u32>]| rows.iter().map(|row| row[0]).collect();
    (first(&runner.times.starts), first(&runner.times.finishes))
}

/// The end when activity `j` in mode `m` takes `duration(j, m)`.
pub fn end_once(project: &Project, policy: &Policy, duration: impl Fn(usize, usize) -> u32) -> u32 {
    let durations: Vec<u32> = policy.modes.iter().enumerate().map(|(j, &m)| duration(j, m)).collect();
    run_once(project, policy, &durations).1.into_iter().max().unwrap_or(0)
}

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
