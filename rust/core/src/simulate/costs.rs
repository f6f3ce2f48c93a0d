//! The cost of each scenario, beside its end.

use super::{
    Histogram, Prepared, Runner, count_block, is_narrow, merged, outcome_count, over_blocks, rank, run_once,
};
use crate::control::Control;
use crate::lanes::{LANES, Row, Step, kernel};
use crate::objective::Allowance;
use crate::policy::Policy;
use crate::project::{Overhead, Project, Times, Upkeep};
use crate::scenarios::{Drawer, Seed, Strikes, weather_seed};

/// Sums of the same amounts in another order may differ by this share.
const TOLERANCE: f64 = 1e-12;

#[derive(Clone, Debug, Default)]
pub struct Costs {
    /// By scenario.
    pub ends: Vec<u32>,
    pub amounts: Vec<f64>,
    /// All that `outcomes` would give, so that one pass gives both the date and the cost.
    pub outcomes: Vec<Histogram>,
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

/// What the scenarios of some modes cost.
pub(super) struct Pricing<'a> {
    project: &'a Project,
    /// What every scenario costs.
    certain: f64,
    /// (activity, the cost of each of its steps).
    rates: Vec<(usize, f64)>,
    /// (risk, its range of costs). That includes the fixed costs of the activities that it brings about.
    risks: Vec<(usize, [f64; 3])>,
}

impl<'a> Pricing<'a> {
    pub fn new(project: &'a Project, modes: &[usize]) -> Self {
        let price = |j: usize| project.price(j, modes[j]);
        let sure = (0..project.size()).filter(|&j| !project.may_be_skipped(j));
        let with_work = |(r, range): (usize, &[f64; 3])| {
            let work: f64 = project.risks[r].switches.iter().map(|&j| price(j).fixed).sum();
            (r, range.map(|cost| cost + work))
        };
        Pricing {
            project,
            certain: sure.map(|j| project.cost_of(j, modes[j], 0.0)).sum::<f64>() + project.prices.committed,
            rates: (0..project.size())
                .map(|j| (j, price(j).each_step))
                .filter(|rate| rate.1 != 0.0)
                .collect(),
            risks: project
                .prices
                .risks
                .iter()
                .enumerate()
                .map(with_work)
                .filter(|risk| risk.1 != [0.0; 3])
                .collect(),
        }
    }

    /// Rates are paid for the steps that are worked. A day that the weather takes costs only overhead.
    pub fn amounts<T: Step>(
        &self,
        strikes: &Strikes<T>,
        durations: &[Row<T>],
        times: &Times<T>,
        ends: &Row<T>,
    ) -> [f64; LANES] {
        let mut amounts = self.running(0, durations, times, ends).map(|amount| amount + self.certain);
        kernel!({
            for &(r, range) in &self.risks {
                let luck = strikes.luck(self.project, r);
                (0..LANES).for_each(|l| {
                    amounts[l] += if luck[l] < 1.0 { triangular(range, luck[l].into()) } else { 0.0 }
                });
            }
        });
        amounts
    }

    /// The part of each scenario's cost that grows with the time from `origin` on.
    fn running<T: Step>(
        &self,
        origin: u32,
        durations: &[Row<T>],
        times: &Times<T>,
        ends: &Row<T>,
    ) -> [f64; LANES] {
        let (project, mut amounts) = (self.project, [0.0; LANES]);
        kernel!({
            for &(j, rate) in &self.rates {
                (0..LANES).for_each(|l| amounts[l] += rate * f64::from(durations[j][l].get() as i32));
            }
        });
        for overhead in &project.prices.overheads {
            let ends =
                overhead.target.map_or(*ends, |at| times.latest(project, &project.targets[at].activities));
            (0..LANES).for_each(|l| amounts[l] += project.overhead_cost(overhead, origin, ends[l].get()));
        }
        for Upkeep { activity, ends } in &project.prices.upkeep {
            let [from, to] =
                [&[*activity as u32][..], ends].map(|activities| times.latest(project, activities));
            (0..LANES).for_each(|l| {
                amounts[l] += project.upkeep_cost(*activity, from[l].get().max(origin), to[l].get())
            });
        }
        amounts
    }

    /// The cost of one run, without that of the risks.
    fn once(&self, policy: &Policy, duration: impl Fn(usize, usize) -> u32) -> f64 {
        let durations: Vec<u32> = policy.modes.iter().enumerate().map(|(j, &m)| duration(j, m)).collect();
        let (project, finishes) = (self.project, run_once(self.project, policy, &durations).1);
        let work: f64 = self.rates.iter().map(|&(j, rate)| rate * f64::from(durations[j])).sum();
        let latest = |activities: &[u32]| activities.iter().map(|&j| finishes[j as usize]).max().unwrap_or(0);
        let upkeep = |Upkeep { activity, ends }: &Upkeep| {
            project.upkeep_cost(*activity, finishes[*activity], latest(ends))
        };
        let overhead = |overhead: &Overhead| {
            let end =
                latest(&overhead.target.map_or(project.last(), |at| project.targets[at].activities.clone()));
            project.overhead_cost(overhead, 0, end)
        };
        let overheads: f64 = project.prices.overheads.iter().map(overhead).sum();
        self.certain + work + overheads + project.prices.upkeep.iter().map(upkeep).sum::<f64>()
    }
}

/// The amount that a share of the draws from a triangular range stay below.
#[inline(always)]
fn triangular([low, peak, high]: [f64; 3], share: f64) -> f64 {
    let is_rising = share * (high - low) < peak - low;
    let root =
        ((high - low) * if is_rising { share * (peak - low) } else { (1.0 - share) * (high - peak) }).sqrt();
    if is_rising { low + root } else { high - root }
}

/// The cost on the likely durations with no risk, and the cost on the longest with every risk at its worst.
pub fn cost_range(project: &Project, policy: &Policy) -> (f64, f64) {
    let pricing = Pricing::new(project, &policy.modes);
    let worst = |&(r, [.., most]): &(usize, [f64; 3])| match project.risks[r].probability {
        ..=0.0 => 0.0,
        1.0.. => most,
        _ => most.max(0.0),
    };
    let baseline = pricing.once(policy, |j, m| project.mode(j, m).shape.likely());
    (
        baseline,
        pricing.once(policy, |j, m| project.longest(j, m)) + pricing.risks.iter().map(worst).sum::<f64>(),
    )
}

/// The scenarios that `outcomes` counts for the same seed. The project must have prices.
/// An allowance stretches the time that is left of each, and with it all that is paid for by the day. Ends from
/// the step beside it on meet no date, and stay as they are.
pub fn costs(
    project: &Project,
    policy: &Policy,
    allowance: Option<(Allowance, u32)>,
    seed: Seed,
    scenarios: u64,
    control: &Control,
) -> Costs {
    let prepared = Prepared::new(project, policy);
    let run = if is_narrow(project, &prepared) { in_lanes::<u16> } else { in_lanes::<u32> };
    run(project, &prepared, allowance, seed, scenarios, control)
}

fn in_lanes<T: Step>(
    project: &Project,
    prepared: &Prepared,
    allowance: Option<(Allowance, u32)>,
    seed: Seed,
    scenarios: u64,
    control: &Control,
) -> Costs {
    let pricing = Pricing::new(project, &prepared.policy.modes);
    let new_state = || {
        let runner = Runner::<T>::new(project, prepared.policy.priority, false);
        let counted = vec![Histogram::default(); outcome_count(project)];
        (Drawer::<T>::new(project), runner, vec![Row::ZERO; project.size()], vec![], counted)
    };
    let parts = over_blocks(project, scenarios, control, new_state, |state, block, lanes| {
        let (drawer, runner, durations, done, counted) = state;
        drawer.chosen(seed, block, &prepared.chosen, durations);
        runner.times.lost_days.choose(weather_seed(project, seed, block), None);
        let ends = runner.run(prepared, durations);
        count_block(project, &runner.times, &ends[..lanes], counted);
        let mut amounts = pricing.amounts(&drawer.strikes, durations, &runner.times, &ends);
        let mut steps = ends.0.map(Step::get);
        if let Some((allowance, never)) = allowance {
            let running = pricing.running(allowance.origin, durations, &runner.times, &ends);
            for (l, end) in steps.iter_mut().enumerate() {
                let factor = allowance.factor(block * LANES as u64 + l as u64);
                amounts[l] += (factor - 1.0) * running[l];
                if (allowance.origin + 1..never).contains(end) {
                    let left = factor * f64::from(project.worked_between(0, allowance.origin, *end));
                    *end = allowance.step_after(project, left).max(allowance.held.min(*end));
                }
            }
        }
        done.push((block, steps, amounts));
    });
    let mut blocks: Vec<_> = parts.iter().flat_map(|part| &part.3).collect();
    blocks.sort_unstable_by_key(|block| block.0);
    let count = scenarios as usize;
    Costs {
        ends: blocks.iter().flat_map(|block| block.1).take(count).collect(),
        amounts: blocks.iter().flat_map(|block| block.2).take(count).collect(),
        outcomes: merged(parts.iter().map(|part| &part.4[..])),
    }
}
