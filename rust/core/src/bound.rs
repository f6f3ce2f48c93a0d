//! A lower bound on the delivery of every policy.
//!
//! In each scenario no policy ends before the longest path on each activity's shortest mode, nor
//! before any resource has done the least work that the modes and the budgets allow.

use crate::budgets::{Budgets, dot};
use crate::control::Control;
use crate::lanes::{LANES, Row, Step, kernel};
use crate::multipliers::Multipliers;
use crate::objective::Goal;
use crate::project::{Project, Times};
use crate::scenarios::{Drawer, Purpose, ScenarioSet, Seed, Streams};
use crate::simulate::{Histogram, over_blocks};

const SCENARIOS: u64 = 8_192;
/// The sample's quantile is taken this many standard errors early, so that the bound holds for the truth.
const MARGIN: f64 = 3.0;
/// Resources beyond the busiest few add time and nothing else.
const BUSIEST: usize = 4;

pub fn lower_bound(project: &Project, budgets: &Budgets, goal: Goal, seed: u64, control: &Control) -> u32 {
    let goal = Goal { deterministic: false, ..goal };
    let (prices, last) = (prices(project, budgets), project.last());
    let mut ends = Histogram::default();
    if !goal.is_sampled() {
        let set = ScenarioSet::fixed(project, &goal);
        return earliest_ends(project, &prices, &last, set.block(0), &mut Times::new(project))[0];
    }
    let seed = Seed::new(seed, Purpose::Bound);
    let new_state = || {
        (Drawer::new(project), vec![Row::ZERO; project.mode_count], Times::new(project), Histogram::default())
    };
    let parts =
        over_blocks(project, SCENARIOS, control, new_state, |(drawer, rows, times, ends), block, _| {
            drawer.all(&mut Streams::new(seed.child(block)), rows);
            ends.count(&earliest_ends(project, &prices, &last, rows, times)[..]);
        });
    parts.iter().for_each(|part| ends.merge(&part.3));
    let beta = goal.beta - MARGIN * (goal.beta * (1.0 - goal.beta) / SCENARIOS as f64).sqrt();
    if beta > 0.0 { ends.quantile(beta).step } else { 0 }
}

/// A Lagrangian bound: the end is at least `offset` plus, for each activity, the least over its
/// modes of `duration x rate + charge`.
struct Prices {
    /// (rate, charge), by the mode's position among all modes.
    modes: Vec<(f32, f32)>,
    offset: f32,
}

/// One bound for each of the busiest resources, and one for the mix of all that is best on likely durations.
fn prices(project: &Project, budgets: &Budgets) -> Vec<Prices> {
    let multipliers =
        Multipliers::solve(project, budgets, &|j, m| f64::from(project.mode(j, m).shape.at(0.65)));
    let mut busiest: Vec<usize> = (0..project.capacities.len()).collect();
    busiest.sort_by(|&a, &b| multipliers.weights[b].total_cmp(&multipliers.weights[a]));
    let alone = busiest.iter().take(BUSIEST).map(|&k| Multipliers {
        weights: (0..project.capacities.len()).map(|other| f64::from(other == k)).collect(),
        charges: vec![0.0; budgets.limits.len()],
    });
    let price = |multipliers: Multipliers| Prices {
        modes: (0..project.size())
            .flat_map(|j| (0..project.activities[j].modes.len()).map(move |m| (j, m)))
            .map(|(j, m)| {
                (
                    multipliers.rate(project, j, m) as f32,
                    dot(budgets.costs(j, m), &multipliers.charges) as f32,
                )
            })
            .collect(),
        offset: -dot(&budgets.limits, &multipliers.charges) as f32,
    };
    alone.chain([multipliers.clone()]).map(price).collect()
}

fn earliest_ends(
    project: &Project,
    prices: &[Prices],
    last: &[u32],
    durations: &[Row<u32>],
    times: &mut Times<u32>,
) -> Row<u32> {
    let rows_of = |j: usize| {
        project.nodes[j].first_mode..project.nodes[j].first_mode + project.activities[j].modes.len()
    };
    let mut works: Vec<_> = prices.iter().map(|prices| [f64::from(prices.offset); LANES]).collect();
    kernel!({
        for &j in &project.order {
            let mut shortest = Row::splat(u32::MAX);
            for row in &durations[rows_of(j)] {
                (0..LANES).for_each(|l| shortest[l] = shortest[l].min(row[l]));
            }
            let starts_first = project.longest_likely(j, 0..project.activities[j].modes.len());
            times.place(project, j, starts_first, &project.nodes[j].plain_predecessors, &shortest);
            for (prices, work) in prices.iter().zip(&mut works) {
                let mut least = [f32::MAX; LANES];
                for (row, &(rate, charge)) in durations[rows_of(j)].iter().zip(&prices.modes[rows_of(j)]) {
                    for l in 0..LANES {
                        let cost = row[l] as i32 as f32 * rate + charge;
                        least[l] = if cost < least[l] { cost } else { least[l] };
                    }
                }
                (0..LANES).for_each(|l| work[l] += f64::from(least[l]));
            }
        }
        let mut ends = times.latest(project, last);
        for (prices, work) in prices.iter().zip(works) {
            // The margin is for the rounding of f32.
            let margin = |work: f64| 1e-5 * (work - f64::from(prices.offset));
            (0..LANES)
                .for_each(|l| ends[l] = ends[l].max(u32::of((work[l] - margin(work[l])).ceil() as u32)));
        }
        ends
    })
}
