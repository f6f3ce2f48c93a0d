//! What drives the end of the project or of a target, gathered in one pass over the scenarios.

use super::chains::Chains;
use super::{Histogram, Prepared, Simulator, is_narrow, over_blocks, rank};
use crate::control::Control;
use crate::lanes::{LANES, Row, Step, kernel};
use crate::objective::{Allowance, Mixture};
use crate::policy::Policy;
use crate::project::Project;
use crate::scenarios::Seed;

/// Bins for each activity's start and finish. A percentile is exact while its times span fewer steps.
const BINS: usize = 256;
/// The blocks that tell where to lay the bins.
const PILOT_BLOCKS: u64 = 8;

/// What to find out: for a target or else the project's end, and with percentiles at `shares`.
#[derive(Clone, Copy)]
pub struct Question<'a> {
    pub target: Option<usize>,
    pub shares: &'a [f64],
    /// It stretches the percentiles as it does the promised date.
    pub allowance: Option<Allowance>,
}

pub struct Analysis {
    pub ends: Histogram,
    /// The share of scenarios in which each activity happens, and is on a chain that sets the end.
    pub criticality: Vec<f64>,
    /// Pearson's, between each activity's duration and the end.
    pub correlation: Vec<f64>,
    /// By activity, and then by share.
    pub starts: Vec<Vec<u32>>,
    pub finishes: Vec<Vec<u32>>,
}

/// Equal bins from `low`. The outer ones also take what lies beyond them.
#[derive(Clone, Copy)]
struct Bins {
    low: u32,
    shift: u32,
}

/// Whole-number sums, which do not depend on the order of adding.
struct Tally<'a, T> {
    simulator: Simulator<'a, T>,
    ends: Histogram,
    chains: Chains<T>,
    /// Of each activity's duration, its square, and its product with the end.
    sums: Vec<[u128; 3]>,
    /// By activity for starts, then for finishes.
    counts: Vec<[u32; BINS]>,
}

pub fn analyse(
    project: &Project,
    policy: &Policy,
    (seed, scenarios): (Seed, u64),
    question: Question,
    control: &Control,
) -> Analysis {
    let prepared = Prepared::new(project, policy);
    let run = if is_narrow(project, &prepared) { in_lanes::<u16> } else { in_lanes::<u32> };
    run(project, &prepared, (seed, scenarios), question, control)
}

fn in_lanes<T: Step>(
    project: &Project,
    prepared: &Prepared,
    (seed, scenarios): (Seed, u64),
    Question { target, shares, allowance }: Question,
    control: &Control,
) -> Analysis {
    let (count, bins) = (project.size(), lay_bins::<T>(project, prepared, seed));
    let everything: Vec<u32> = (0..count as u32).collect();
    let last = target.map_or(&everything, |target| &project.targets[target].activities);
    let new_tally = || Tally::<T> {
        simulator: Simulator::new(project, prepared.policy.priority, true),
        ends: Histogram::default(),
        chains: Chains::new(project),
        sums: vec![[0; 3]; count],
        counts: vec![[0; BINS]; 2 * count],
    };
    let mut parts = over_blocks(project, scenarios, control, new_tally, |tally, block, lanes| {
        let mut ends = tally.simulator.block(prepared, seed, block);
        kernel!({
            if target.is_some() {
                ends = Row::ZERO;
                last.iter().for_each(|&j| ends.raise(&tally.simulator.runner.times.finishes[j as usize]));
            }
            tally.count(&ends, lanes, &bins);
            tally.chains.trace(project, prepared, &tally.simulator, (last, &ends), lanes);
        })
    });
    let mut all = parts.swap_remove(0);
    parts.iter().for_each(|part| all.merge(part));

    let (total, (mean, deviation)) = (scenarios as f64, all.ends.moments());
    let correlation = |&[sum, squares, products]: &[u128; 3]| {
        let spread = ((u128::from(scenarios) * squares).saturating_sub(sum * sum) as f64).sqrt() / total;
        let covariance = (products as f64 - sum as f64 * mean) / total;
        if spread * deviation > 0.0 { (covariance / (spread * deviation)).clamp(-1.0, 1.0) } else { 0.0 }
    };
    let held = held_times(project, prepared);
    let percentiles = |i: usize| -> Vec<u32> {
        let times = allowance.map(|_| bins[i].histogram(&all.counts[i])).unwrap_or_default();
        let mixture = allowance
            .map(|a| Mixture::new(project, Allowance { held: held[i % count], ..a }, &times, u32::MAX));
        let stretched = |share: f64| Some(mixture.as_ref()?.quantile(share)?.step);
        let plain = |share: f64| bins[i].percentile(&all.counts[i], rank(share, scenarios));
        shares.iter().map(|&share| stretched(share).unwrap_or_else(|| plain(share))).collect()
    };
    Analysis {
        criticality: all.chains.critical.iter().map(|&times| times as f64 / total).collect(),
        correlation: all.sums.iter().map(correlation).collect(),
        starts: (0..count).map(percentiles).collect(),
        finishes: (count..2 * count).map(percentiles).collect(),
        ends: all.ends,
    }
}

/// By activity, the step to which its own dates or those of the work before it hold it.
fn held_times(project: &Project, prepared: &Prepared) -> Vec<u32> {
    let mut held = vec![0; project.size()];
    for &j in &prepared.policy.order {
        let stated = project.activities[j].earliest_start.max(project.activities[j].earliest_finish);
        held[j] = project.nodes[j].predecessors.iter().fold(stated, |time, &i| held[i as usize].max(time));
    }
    held
}

fn lay_bins<T: Step>(project: &Project, prepared: &Prepared, seed: Seed) -> Vec<Bins> {
    let mut simulator = Simulator::<T>::new(project, prepared.policy.priority, true);
    let mut ranges = vec![(u32::MAX, 0); 2 * project.size()];
    for block in 0..PILOT_BLOCKS {
        simulator.block(prepared, seed, block);
        let times = &simulator.runner.times;
        for (range, row) in ranges.iter_mut().zip(times.starts.iter().chain(&times.finishes)) {
            *range = row.iter().fold(*range, |(low, high), time| (low.min(time.get()), high.max(time.get())));
        }
    }
    let lay = |(low, high): (u32, u32)| {
        let shift = (high - low + 1).div_ceil(BINS as u32).next_power_of_two().trailing_zeros();
        let spare = ((BINS as u64) << shift) - u64::from(high - low + 1);
        Bins { low: low.saturating_sub((spare / 2) as u32), shift }
    };
    ranges.into_iter().map(lay).collect()
}

impl Bins {
    fn percentile(&self, counts: &[u32], rank: u64) -> u32 {
        let mut below = 0;
        for (bin, &count) in counts.iter().enumerate() {
            if below + u64::from(count) >= rank {
                let within = ((rank - below - 1) << self.shift) / u64::from(count);
                return self.low.saturating_add(((bin as u32) << self.shift) + within as u32);
            }
            below += u64::from(count);
        }
        self.low
    }

    /// With each bin's times at its middle.
    fn histogram(&self, counts: &[u32]) -> Histogram {
        let middle = |bin: usize| self.low.saturating_add(((2 * bin as u32 + 1) << self.shift) / 2);
        Histogram::of(
            counts.iter().enumerate().filter(|bin| *bin.1 > 0).map(|(bin, &n)| (middle(bin), n.into())),
        )
    }
}

impl<T: Step> Tally<'_, T> {
    #[inline(always)]
    fn count(&mut self, ends: &Row<T>, lanes: usize, bins: &[Bins]) {
        self.ends.count(&ends[..lanes]);
        for (sums, durations) in self.sums.iter_mut().zip(&self.simulator.durations) {
            // The limits on a duration and on the horizon keep a block's sums within 64 bits.
            let mut block = [0u64; 3];
            for (duration, end) in durations[..lanes].iter().zip(&ends[..lanes]) {
                let (duration, end) = (u64::from(duration.get()), u64::from(end.get()));
                block = [
                    block[0] + duration,
                    block[1].wrapping_add(duration * duration),
                    block[2].wrapping_add(duration * end),
                ];
            }
            (0..3).for_each(|at| sums[at] += u128::from(block[at]));
        }
        let times = &self.simulator.runner.times;
        for ((counts, bins), row) in
            self.counts.iter_mut().zip(bins).zip(times.starts.iter().chain(&times.finishes))
        {
            let bin =
                |l: usize| (row[l].get().saturating_sub(bins.low) >> bins.shift).min(BINS as u32 - 1) as u8;
            let places: [u8; LANES] = std::array::from_fn(bin);
            places[..lanes].iter().for_each(|&place| counts[usize::from(place)] += 1);
        }
    }

    fn merge(&mut self, other: &Self) {
        self.ends.merge(&other.ends);
        self.chains.critical.iter_mut().zip(&other.chains.critical).for_each(|(sum, part)| *sum += part);
        self.sums.iter_mut().flatten().zip(other.sums.iter().flatten()).for_each(|(sum, part)| *sum += part);
        self.counts
            .iter_mut()
            .flatten()
            .zip(other.counts.iter().flatten())
            .for_each(|(sum, part)| *sum += part);
    }
}
