//! What drives the end, gathered in one pass over the scenarios.

use super::drivers::Run;
use super::{Histogram, Prepared, Simulator, over_blocks, rank};
use crate::control::Control;
use crate::lanes::{LANES, Row};
use crate::policy::Policy;
use crate::project::Project;
use crate::scenarios::Seed;

/// Bins for each activity's start and finish. A percentile is exact while its times span fewer steps.
const BINS: u32 = 256;
/// The blocks that tell where to lay the bins.
const PILOT_BLOCKS: u64 = 8;

pub struct Analysis {
    pub ends: Histogram,
    /// The share of scenarios in which each activity is on a chain that sets the end.
    pub criticality: Vec<f64>,
    /// Pearson's, between each activity's duration and the end.
    pub correlation: Vec<f64>,
    /// By activity, and then by share.
    pub starts: Vec<Vec<u32>>,
    pub finishes: Vec<Vec<u32>>,
    /// The ends of the same scenarios without each risk.
    pub without_risk: Vec<Histogram>,
}

/// Equal bins from `low`. The outer ones also take what lies beyond them.
#[derive(Clone, Copy)]
struct Bins {
    low: u32,
    shift: u32,
}

/// Whole-number sums, which do not depend on the order of adding.
struct Tally<'a> {
    simulator: Simulator<'a, u32>,
    ends: Histogram,
    critical: Vec<u64>,
    /// Of each activity's duration, its square, and its product with the end.
    sums: Vec<[u128; 3]>,
    /// By activity for starts, then for finishes.
    counts: Vec<[u32; BINS as usize]>,
    without_risk: Vec<Histogram>,
    /// The scenario in which each activity was last found critical.
    marks: Vec<u64>,
}

pub fn analyse(
    project: &Project,
    policy: &Policy,
    seed: Seed,
    scenarios: u64,
    shares: &[f64],
    control: &Control,
) -> Analysis {
    let (count, prepared) = (project.size(), Prepared::new(project, policy));
    let bins = lay_bins(project, &prepared, seed);
    let new_tally = || Tally {
        simulator: Simulator::new(project, policy.priority, true),
        ends: Histogram::default(),
        critical: vec![0; count],
        sums: vec![[0; 3]; count],
        counts: vec![[0; BINS as usize]; 2 * count],
        without_risk: vec![Histogram::default(); project.risks.len()],
        marks: vec![u64::MAX; count],
    };
    let mut parts = over_blocks(project, scenarios, control, new_tally, |tally, block, lanes| {
        let ends = tally.simulator.block(&prepared, seed, block);
        tally.count(&ends, lanes, &bins);
        tally.trace_chains(project, &prepared, &ends, block, lanes);
        tally.leave_out_risks(project, &prepared, lanes);
    });
    let mut all = parts.swap_remove(0);
    parts.iter().for_each(|part| all.merge(part));

    let (total, (mean, deviation)) = (scenarios as f64, all.ends.moments());
    let correlation = |&[sum, squares, products]: &[u128; 3]| {
        let own = ((u128::from(scenarios) * squares).saturating_sub(sum * sum) as f64).sqrt() / total;
        let covariance = (products as f64 - sum as f64 * mean) / total;
        if own * deviation > 0.0 { (covariance / (own * deviation)).clamp(-1.0, 1.0) } else { 0.0 }
    };
    let percentiles =
        |i: usize| shares.iter().map(|&s| bins[i].percentile(&all.counts[i], rank(s, scenarios))).collect();
    Analysis {
        criticality: all.critical.iter().map(|&times| times as f64 / total).collect(),
        correlation: all.sums.iter().map(correlation).collect(),
        starts: (0..count).map(percentiles).collect(),
        finishes: (count..2 * count).map(percentiles).collect(),
        ends: all.ends,
        without_risk: all.without_risk,
    }
}

fn lay_bins(project: &Project, prepared: &Prepared, seed: Seed) -> Vec<Bins> {
    let mut simulator = Simulator::<u32>::new(project, prepared.policy.priority, true);
    let mut ranges = vec![(u32::MAX, 0); 2 * project.size()];
    for block in 0..PILOT_BLOCKS {
        simulator.block(prepared, seed, block);
        let times = &simulator.runner.times;
        for (range, row) in ranges.iter_mut().zip(times.starts.iter().chain(&times.finishes)) {
            *range = row.iter().fold(*range, |(low, high), &time| (low.min(time), high.max(time)));
        }
    }
    let lay = |(low, high): (u32, u32)| {
        let shift = (high - low + 1).div_ceil(BINS).next_power_of_two().trailing_zeros();
        let spare = (u64::from(BINS) << shift) - u64::from(high - low + 1);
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
}

impl Tally<'_> {
    fn count(&mut self, ends: &Row<u32>, lanes: usize, bins: &[Bins]) {
        self.ends.count(&ends[..lanes]);
        for (sums, durations) in self.sums.iter_mut().zip(&self.simulator.durations) {
            for (&duration, &end) in durations[..lanes].iter().zip(ends.iter()) {
                let duration = u64::from(duration);
                sums[0] += u128::from(duration);
                sums[1] += u128::from(duration * duration);
                sums[2] += u128::from(duration * u64::from(end));
            }
        }
        let times = &self.simulator.runner.times;
        for ((counts, bins), row) in
            self.counts.iter_mut().zip(bins).zip(times.starts.iter().chain(&times.finishes))
        {
            row[..lanes]
                .iter()
                .for_each(|t| counts[(t.saturating_sub(bins.low) >> bins.shift).min(BINS - 1) as usize] += 1);
        }
    }

    /// Walks back from each scenario's end along whatever made an activity wait.
    fn trace_chains(
        &mut self,
        project: &Project,
        prepared: &Prepared,
        ends: &Row<u32>,
        block: u64,
        lanes: usize,
    ) {
        let (times, durations) = (&self.simulator.runner.times, &self.simulator.durations);
        let mut stacks = vec![vec![]; lanes];
        for (j, finishes) in times.finishes.iter().enumerate() {
            (0..lanes).filter(|&l| finishes[l] == ends[l]).for_each(|l| stacks[l].push(j));
        }
        for (lane, stack) in stacks.iter_mut().enumerate() {
            let scenario = block * LANES as u64 + lane as u64;
            let time =
                |j: usize, is_start| if is_start { times.starts[j][lane] } else { times.finishes[j][lane] };
            let run = Run { project, policy: prepared.policy, network: &prepared.network, time };
            while let Some(j) = stack.pop() {
                if std::mem::replace(&mut self.marks[j], scenario) != scenario {
                    self.critical[j] += 1;
                    run.push_drivers(j, durations[j][lane], stack);
                }
            }
        }
    }

    fn leave_out_risks(&mut self, project: &Project, prepared: &Prepared, lanes: usize) {
        let Simulator { runner, drawer, durations } = &mut self.simulator;
        for ((risk, impact), ends) in project.risks.iter().zip(&drawer.impacts).zip(&mut self.without_risk) {
            let undo = Row(impact.map(u32::wrapping_neg));
            risk.activities.iter().for_each(|&j| durations[j].add(&undo));
            ends.count(&runner.run(prepared, durations)[..lanes]);
            risk.activities.iter().for_each(|&j| durations[j].add(impact));
        }
    }

    fn merge(&mut self, other: &Self) {
        self.ends.merge(&other.ends);
        self.critical.iter_mut().zip(&other.critical).for_each(|(sum, part)| *sum += part);
        self.sums.iter_mut().flatten().zip(other.sums.iter().flatten()).for_each(|(sum, part)| *sum += part);
        self.counts
            .iter_mut()
            .flatten()
            .zip(other.counts.iter().flatten())
            .for_each(|(sum, part)| *sum += part);
        self.without_risk.iter_mut().zip(&other.without_risk).for_each(|(sum, part)| sum.merge(part));
    }
}
