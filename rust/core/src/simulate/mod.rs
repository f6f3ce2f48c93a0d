//! Running a policy on scenarios.

pub mod analysis;
mod chains;
mod costs;
pub mod drivers;
mod flow;
mod histogram;
mod priority;
mod runner;
mod sample;
pub mod what_if;

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

pub use costs::{Costs, cost_range, costs};
pub use flow::Network;
pub use histogram::{Histogram, Quantile, rank};
pub use priority::Dispatcher;
pub use runner::{Prepared, Runner, Simulator};
pub use sample::{draw, lost_days, sample};

use crate::control::Control;
use crate::lanes::{LANES, Row, Step, kernel};
use crate::policy::Policy;
use crate::project::{Project, Times};
use crate::scenarios::{Seed, lanes_of};

/// The parts into which the time up to a due date is cut.
pub const ON_TIME: u32 = 4_096;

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
    outcomes(project, policy, seed, scenarios, 1, control).swap_remove(0)
}

/// How many outcomes a project has.
pub fn outcome_count(project: &Project) -> usize {
    1 + project.targets.len() + usize::from(project.targets.iter().any(|target| target.due.is_some()))
}

/// The first `count` outcomes of those scenarios: the project's end, then each of its targets, and last
/// the most that any of them uses of the time from the status date to its due date, in parts of `ON_TIME`.
pub fn outcomes(
    project: &Project,
    policy: &Policy,
    seed: Seed,
    scenarios: u64,
    count: usize,
    control: &Control,
) -> Vec<Histogram> {
    let prepared = Prepared::new(project, policy);
    let run = if is_narrow(project, &prepared) { count_outcomes::<u16> } else { count_outcomes::<u32> };
    run(project, &prepared, seed, scenarios, count, control)
}

/// Whether a policy's times fit 16-bit lanes, as they often do where the project's horizon does not.
fn is_narrow(project: &Project, Prepared { policy, network, .. }: &Prepared) -> bool {
    let latest_end = || match policy.priority {
        true => priority::latest_end(project, policy),
        false => project.latest_end(&policy.modes, &policy.order, |j| network.waits_for(j)),
    };
    project.fits_16_bits() || project.fits_16_bits_until(latest_end())
}

fn count_outcomes<T: Step>(
    project: &Project,
    prepared: &Prepared,
    seed: Seed,
    scenarios: u64,
    count: usize,
    control: &Control,
) -> Vec<Histogram> {
    let new_state =
        || (Simulator::<T>::new(project, prepared.policy.priority, false), vec![Histogram::default(); count]);
    let parts = over_blocks(project, scenarios, control, new_state, |(simulator, counted), block, lanes| {
        let ends = simulator.block(prepared, seed, block);
        count_block(project, &simulator.runner.times, &ends[..lanes], counted);
    });
    merged(parts.iter().map(|part| &part.1[..]))
}

/// Counts as many outcomes of a block as there are histograms, in the lanes that have `ends`.
fn count_block<T: Step>(project: &Project, times: &Times<T>, ends: &[T], counted: &mut [Histogram]) {
    let lanes = ends.len();
    counted[0].count(ends);
    let mut excess = Row::splat(-1.0f32);
    for (ends, target) in counted[1..].iter_mut().zip(&project.targets) {
        let row = kernel!({
            let row = times.latest(project, &target.activities);
            if let Some(due) = target.due {
                let scale = 1.0 / (due.saturating_sub(project.status) as f32).max(1e-3);
                for l in 0..LANES {
                    let over = row[l].get().wrapping_sub(due) as i32 as f32 * scale;
                    excess[l] = if over > excess[l] { over } else { excess[l] };
                }
            }
            row
        });
        ends.count(&row[..lanes]);
    }
    if let Some(used) = counted.get_mut(1 + project.targets.len()) {
        // Rounded up, so that only what is on time comes to `ON_TIME` or less.
        let parts = |over: f32| ((over.min(15.0) * ON_TIME as f32).ceil() + ON_TIME as f32) as u32;
        used.count(&kernel!(excess.map(parts))[..lanes]);
    }
}

/// The sums of the histograms of each thread.
fn merged<'a>(parts: impl Iterator<Item = &'a [Histogram]>) -> Vec<Histogram> {
    let mut all = vec![];
    for counted in parts {
        all.resize(counted.len(), Histogram::default());
        all.iter_mut().zip(counted).for_each(|(sum, part)| sum.merge(part));
    }
    all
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
