//! Running a policy on scenarios.

pub mod analysis;
mod flow;
mod histogram;
mod priority;
mod runner;
mod sample;
pub mod timing;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub use flow::Network;
pub use histogram::{Histogram, Quantile, rank};
pub use priority::{Dispatcher, wait_after};
pub use runner::{Prepared, Runner, Simulator};
pub use sample::{draw, sample};
pub use timing::Times;

use crate::control::Control;
use crate::lanes::{LANES, Row, Step};
use crate::policy::Policy;
use crate::project::Project;
use crate::scenarios::{Seed, lanes_of};

/// Rows (activities x blocks) that are worth a thread, and that a thread takes at a time.
const ROWS_FOR_A_THREAD: u64 = 8_192;
const ROWS_AT_A_TIME: u64 = 2_048;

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
