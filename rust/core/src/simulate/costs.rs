//! The cost of each scenario, beside its end.

use super::{Prepared, Runner, end_once, over_blocks, rank};
use crate::control::Control;
use crate::lanes::{LANES, Row, Step, kernel};
use crate::policy::Policy;
use crate::project::Project;
use crate::scenarios::{Chosen, Drawer, Seed};

/// Sums of the same amounts in another order may differ by this share.
const TOLERANCE: f64 = 1e-12;

/// By scenario.
#[derive(Clone, Debug, Default)]
pub struct Costs {
    pub ends: Vec<u32>,
    pub amounts: Vec<f64>,
}

impl Costs {
    pub fn mean(&self) -> f64 {
        // From the first amount, so that a cost that is certain has itself as its mean.
        let first = self.amounts[0];
        first + self.amounts.iter().map(|amount| amount - first).sum::<f64>() / self.amounts.len() as f64
    }

    /// The least amounts that these shares of the scenarios keep within.
    pub fn quantiles(&self, shares: &[f64]) -> Vec<f64> {
        let mut sorted = self.amounts.clone();
        sorted.sort_unstable_by(f64::total_cmp);
        shares.iter().map(|&share| sorted[rank(share, sorted.len() as u64) as usize - 1]).collect()
    }

    /// The ends of the scenarios that cost no more than `most`.
    pub fn ends_within(&self, most: f64) -> impl Iterator<Item = u32> {
        let most = most + TOLERANCE * most.abs();
        self.ends.iter().zip(&self.amounts).filter(move |pair| *pair.1 <= most).map(|pair| *pair.0)
    }
}

/// The cost on the likely durations with no risk, and the cost on the longest with every risk.
pub fn cost_range(project: &Project, policy: &Policy) -> (f64, f64) {
    let once = |duration: &dyn Fn(usize, usize) -> u32| {
        let durations: Vec<u32> = policy.modes.iter().enumerate().map(|(j, &m)| duration(j, m)).collect();
        project.cost_once(&policy.modes, &durations, end_once(project, policy, duration))
    };
    let possible = project.risks.iter().zip(&project.prices.risks).filter(|pair| pair.0.probability > 0.0);
    let risks: f64 = possible.map(|pair| pair.1).sum();
    (once(&|j, m| project.mode(j, m).shape.likely()), once(&|j, m| project.longest(j, m)) + risks)
}

/// The scenarios that `outcomes` counts for the same seed. The project must have prices.
pub fn costs(project: &Project, policy: &Policy, seed: Seed, scenarios: u64, control: &Control) -> Costs {
    let run = if project.fits_16_bits() { in_lanes::<u16> } else { in_lanes::<u32> };
    run(project, policy, seed, scenarios, control)
}

fn in_lanes<T: Step>(
    project: &Project,
    policy: &Policy,
    seed: Seed,
    scenarios: u64,
    control: &Control,
) -> Costs {
    let (prepared, chosen) = (Prepared::new(project, policy), Chosen::new(project, &policy.modes));
    let certain = project.cost_once(&policy.modes, &vec![0; project.size()], 0);
    let rates = policy.modes.iter().enumerate().map(|(j, &m)| (j, project.price(j, m).each_step));
    let rates: Vec<(usize, f64)> = rates.filter(|rate| rate.1 != 0.0).collect();
    let new_state = || {
        let runner = Runner::<T>::new(project, policy.priority, false);
        (Drawer::<T>::keeping_luck(project), runner, vec![Row::ZERO; project.size()], vec![])
    };
    let parts =
        over_blocks(project, scenarios, control, new_state, |(drawer, runner, durations, done), block, _| {
            drawer.chosen(seed, block, &chosen, durations);
            let (ends, mut amounts) = (runner.run(&prepared, durations), [certain; LANES]);
            kernel!({
                for &(j, rate) in &rates {
                    (0..LANES).for_each(|l| amounts[l] += rate * f64::from(durations[j][l].get() as i32));
                }
                for (r, &cost) in project.prices.risks.iter().enumerate().filter(|pair| *pair.1 != 0.0) {
                    let (luck, probability) = (&drawer.lucks[r].event, project.risks[r].probability);
                    (0..LANES).for_each(|l| amounts[l] += if luck[l] < probability { cost } else { 0.0 });
                }
            });
            if project.prices.overhead != 0.0 {
                (0..LANES).for_each(|l| amounts[l] += project.overhead(ends[l].get()));
            }
            done.push((block, ends, amounts));
        });
    let mut blocks: Vec<_> = parts.iter().flat_map(|part| &part.3).collect();
    blocks.sort_unstable_by_key(|block| block.0);
    let count = scenarios as usize;
    Costs {
        ends: blocks.iter().flat_map(|block| block.1.0).map(Step::get).take(count).collect(),
        amounts: blocks.iter().flat_map(|block| block.2).take(count).collect(),
    }
}
