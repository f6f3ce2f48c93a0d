//! The scenarios on which solutions are compared, whatever mitigations they buy, and the mean costs.
//!
//! The offers are split into groups, within which no two touch the same activity. Each group's project is
//! drawn on the same luck, with all of the group bought. An offer then changes a duration or a cost by the
//! difference that its group makes. So nothing here needs to know what a risk does.

use crate::lanes::{LANES, Row, Step};
use crate::objective::Goal;
use crate::problem::Problem;
use crate::project::Project;
use crate::scenarios::{ScenarioSet, Seed};

/// The blocks from which mean durations are taken.
const BLOCKS_FOR_MEANS: usize = 32;

pub struct Scenarios<T> {
    /// Each block has the rows of all modes with nothing bought, and then the same for each group.
    pub set: ScenarioSet<T>,
    likely: Vec<Row<T>>,
    /// By activity: each offer that touches it, and the first row of that offer's group.
    offers: Vec<Vec<(usize, usize)>>,
    /// By row: the mean duration, and the mean cost without its people's rates.
    pub means: Vec<f64>,
    costs: Vec<f64>,
    /// By offer: its price, less what it spares of its risk's own cost.
    pub net_prices: Vec<f64>,
    /// What no decision changes.
    pub fixed_cost: f64,
    /// The mean factor by which an allowance stretches the time that is paid for.
    pub stretch: f64,
    /// A typical duration.
    pub unit: f32,
    /// A time that few scenarios of a good solution pass. Calendars are tabulated up to there.
    pub reach: u32,
}

impl<T: Step> Scenarios<T> {
    /// As many blocks as fit in `bytes`, up to `most_blocks`. Money counts only if `heeds_money`.
    pub fn new(
        problem: &Problem,
        goal: Goal,
        heeds_money: bool,
        seed: Seed,
        most_blocks: usize,
        bytes: usize,
    ) -> Self {
        let (project, modes) = (&problem.project, problem.project.mode_count);
        let (groups, offers) = grouped(project, if heeds_money { project.prices.offers.len() } else { 0 });
        let mitigated: Vec<Project> = groups.iter().map(|group| problem.mitigated(group)).collect();
        let all = || [project].into_iter().chain(&mitigated);
        let blocks = (bytes / (modes * all().count() * size_of::<Row<T>>())).clamp(2, most_blocks.max(2));
        let drawn =
            |blocks| ScenarioSet::<T>::side_by_side(all().map(|p| ScenarioSet::stratified(p, seed, blocks)));
        let fixed = |goal: Goal| ScenarioSet::side_by_side(all().map(|p| ScenarioSet::fixed(p, &goal)));
        let set = if goal.is_sampled() { drawn(blocks) } else { fixed(goal) };
        // Even the plan for the worst case is paid for on average.
        let means = match heeds_money && !goal.is_sampled() {
            true => mean_rows(&drawn(blocks.min(BLOCKS_FOR_MEANS))),
            false => mean_rows(&set),
        };
        let (mut costs, mut net_prices, mut fixed_cost) =
            (vec![], vec![0.0; project.prices.offers.len()], 0.0);
        let stretch = goal.allowance.map_or(1.0, |allowance| allowance.mean_factor());
        if heeds_money && project.is_priced() {
            costs = all()
                .zip(means.chunks(modes))
                .flat_map(|(project, means)| costs_at(project, means, stretch))
                .collect();
            for (group, after) in groups.iter().zip(&mitigated) {
                for (&at, offer) in group.iter().map(|at| (at, &project.prices.offers[*at])) {
                    net_prices[at] =
                        offer.price - (project.mean_risk_cost(offer.risk) - after.mean_risk_cost(offer.risk));
                }
            }
            let risks = (0..project.risks.len()).map(|risk| project.mean_risk_cost(risk));
            fixed_cost = project.prices.committed + risks.sum::<f64>();
        }
        let timed = means[..modes].iter().filter(|&&mean| mean > 0.0).count().max(1);
        Scenarios {
            set,
            likely: if project.mandatory.is_empty() {
                vec![]
            } else {
                fixed(Goal { deterministic: true, ..goal }).rows
            },
            unit: (means[..modes].iter().sum::<f64>() / timed as f64).max(1.0) as f32,
            offers,
            means,
            costs,
            net_prices,
            fixed_cost,
            stretch,
            reach: 0,
        }
    }

    pub fn is_priced(&self) -> bool {
        !self.costs.is_empty()
    }

    /// A block in which every duration is the likely one. Only a project with mandatory starts has it.
    pub fn likely(&self) -> &[Row<T>] {
        &self.likely
    }

    pub fn is_touched_by(&self, activity: usize, offer: usize) -> bool {
        self.offers[activity].iter().any(|touching| touching.0 == offer)
    }

    /// The durations of an activity's mode in a block. `row` is the mode's position among all modes.
    #[inline(always)]
    pub fn durations(&self, block: &[Row<T>], activity: usize, row: usize, bought: &[bool]) -> Row<T> {
        let mut durations = block[row];
        for &(_, group) in self.offers[activity].iter().filter(|offer| bought[offer.0]) {
            let (before, after) = (&block[row], &block[group + row]);
            for l in 0..LANES {
                let longer = durations[l].capped_plus(after[l].floored_minus(before[l]));
                durations[l] = longer.floored_minus(before[l].floored_minus(after[l]));
            }
        }
        durations
    }

    /// Its mean duration, and its mean cost without its people's rates.
    pub fn mean_and_cost(&self, activity: usize, row: usize, bought: &[bool]) -> (f64, f64) {
        let with_offers = |values: &[f64]| {
            let groups = self.offers[activity].iter().filter(|offer| bought[offer.0]);
            groups.fold(values[row], |value, offer| value + values[offer.1 + row] - values[row]).max(0.0)
        };
        (with_offers(&self.means), if self.is_priced() { with_offers(&self.costs) } else { 0.0 })
    }

    /// That cost of every mode, by its position among all modes.
    pub fn mode_costs(&self, problem: &Problem, bought: &[bool]) -> Vec<f64> {
        let modes =
            problem.project.activities.iter().enumerate().flat_map(|(j, a)| a.modes.iter().map(move |_| j));
        modes.enumerate().map(|(row, j)| self.mean_and_cost(j, row, bought).1).collect()
    }
}

/// The mean cost of each mode, by its position among all modes. The project must have prices.
pub fn mean_costs(project: &Project, seed: Seed) -> Vec<f64> {
    costs_at(project, &mean_rows(&ScenarioSet::<u32>::stratified(project, seed, BLOCKS_FOR_MEANS)), 1.0)
}

fn costs_at(project: &Project, means: &[f64], stretch: f64) -> Vec<f64> {
    let modes = (0..project.size()).flat_map(|j| (0..project.activities[j].modes.len()).map(move |m| (j, m)));
    modes.zip(means).map(|((j, m), &mean)| project.cost_of(j, m, stretch * mean)).collect()
}

/// Each offer that touches an activity, with its group's first row.
type Touching = Vec<(usize, usize)>;

/// The groups of the first offers, and those that touch each activity.
fn grouped(project: &Project, count: usize) -> (Vec<Vec<usize>>, Vec<Touching>) {
    let (mut groups, mut offers) = (Vec::<Vec<usize>>::new(), vec![vec![]; project.size()]);
    for offer in 0..count {
        let touched = project.mitigated_by(offer);
        let first_row = |group: usize| (1 + group) * project.mode_count;
        let is_taken = |group| {
            touched.iter().any(|&j| offers[j].iter().any(|other: &(_, _)| other.1 == first_row(group)))
        };
        let group = (0..groups.len()).find(|&group| !is_taken(group)).unwrap_or(groups.len());
        groups.resize(groups.len().max(group + 1), vec![]);
        groups[group].push(offer);
        touched.iter().for_each(|&j| offers[j].push((offer, first_row(group))));
    }
    (groups, offers)
}

fn mean_rows<T: Step>(set: &ScenarioSet<T>) -> Vec<f64> {
    let (blocks, mut sums) = (set.blocks().min(BLOCKS_FOR_MEANS), vec![0u64; set.block(0).len()]);
    for block in 0..blocks {
        for (sum, row) in sums.iter_mut().zip(set.block(block)) {
            *sum += row.iter().map(|duration| u64::from(duration.get())).sum::<u64>();
        }
    }
    sums.into_iter().map(|sum| sum as f64 / (blocks * LANES) as f64).collect()
}
