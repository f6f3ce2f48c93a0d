//! What all islands know about the project.

use super::dispatching::Dispatching;
use super::mirrored::Mirrored;
use super::tuning::context::*;
use crate::budgets::{Budgets, dot};
use crate::lanes::{LANES, Step};
use crate::multipliers::Multipliers;
use crate::objective::Goal;
use crate::objective::Objective;
use crate::project::{Link, Project};
use crate::scenarios::ScenarioSet;

/// Vectors are by the mode's position among the modes of all activities.
pub struct Context<'a> {
    pub project: &'a Project,
    pub budgets: &'a Budgets,
    pub objective: Objective<'a>,
    pub is_sampled: bool,
    pub means: Vec<f32>,
    pub variances: Vec<f32>,
    /// The variance that a path gains with each step of its mean length.
    pub variance_a_step: f32,
    /// The steps by which a mode's use of the scarce resources lengthens a project that they bind.
    pub work: Vec<f32>,
    /// The durations on which single schedules are packed.
    pub packed_durations: Vec<u32>,
    /// The links in those steps. A project with several calendars has none.
    pub mirrored: Option<Mirrored>,
    /// By activity: its successors by plain links, and the other links that leave it.
    pub leaving: Vec<(Vec<u32>, Vec<Link>)>,
    /// A typical duration, and a typical packed one: the scales of temperatures.
    pub unit: f32,
    pub packed_unit: f32,
    /// The activities that have a choice of modes.
    pub flexible: Vec<usize>,
    /// Modes that keep the budgets, and are both quick and frugal.
    pub promising: Vec<usize>,
    /// What the search can afford of priority policies, if it may try any.
    pub dispatching: Dispatching,
}

impl<'a> Context<'a> {
    pub fn new<T: Step>(
        project: &'a Project,
        budgets: &'a Budgets,
        goal: Goal,
        scenarios: &ScenarioSet<T>,
    ) -> Self {
        let blocks = scenarios.blocks().min(BLOCKS_FOR_MEANS);
        let mean = |row: usize| {
            let sum =
                |block: usize| scenarios.block(block)[row].iter().map(|d| u64::from(d.get())).sum::<u64>();
            ((0..blocks).map(sum).sum::<u64>() as f64 / (blocks * LANES) as f64) as f32
        };
        let means: Vec<f32> = (0..project.mode_count).map(mean).collect();
        let variance = |row: usize| {
            let square = |d: &T| (d.get() as f32 - means[row]).powi(2);
            scenarios.block(0)[row].iter().map(square).sum::<f32>() / LANES as f32
        };
        let variances: Vec<f32> = (0..project.mode_count).map(variance).collect();
        let row = |j: usize, m: usize| project.nodes[j].first_mode + m;
        let modes_of = |j: usize| 0..project.activities[j].modes.len();
        let all = || (0..project.size()).flat_map(|j| modes_of(j).map(move |m| (j, m)));
        let unit = (means.iter().sum::<f32>()
            / means.iter().filter(|&&mean| mean > 0.0).count().max(1) as f32)
            .max(1.0);

        let likely: f32 = all().map(|(j, m)| project.mode(j, m).shape.likely() as f32).sum();
        let objective = Objective::earliest(project, goal);
        let scale = if goal.is_sampled() && project.calendars.is_empty() {
            (likely.max(1.0) / means.iter().sum::<f32>().max(1.0))
                .clamp(LEAST_SCALE, 1.0)
                .min(PACKED_MEAN / unit)
        } else {
            1.0
        };
        let packed = |(j, m)| match means[row(j, m)] {
            _ if !goal.is_sampled() => goal.fixed_duration(project, j, m),
            mean => ((mean * scale).round() as u32).max(u32::from(mean > 0.0)).min(project.longest(j, m)),
        };

        let (work, promising) = weigh_modes(project, budgets, &means);
        Context {
            project,
            budgets,
            objective,
            is_sampled: goal.is_sampled(),
            packed_durations: all().map(packed).collect(),
            mirrored: project.calendars.is_empty().then(|| Mirrored::new(project, scale)),
            leaving: leaving(project),
            unit,
            packed_unit: unit * scale,
            flexible: (0..project.size()).filter(|&j| modes_of(j).len() > 1).collect(),
            promising,
            dispatching: Dispatching::default(),
            variance_a_step: variances.iter().sum::<f32>() / means.iter().sum::<f32>().max(1.0),
            means,
            variances,
            work,
        }
    }

    /// What a wait must gain, in steps, in a project that ends at about `end`.
    pub fn price_of_a_wait(&self, end: f32) -> f32 {
        PRICE_OF_A_WAIT * (end - self.project.status as f32).max(1.0)
    }

    pub fn mean_durations(&self, modes: &[usize]) -> Vec<u32> {
        self.project
            .nodes
            .iter()
            .zip(modes)
            .map(|(node, m)| self.means[node.first_mode + m].round() as u32)
            .collect()
    }

    /// The longest chain of mean durations from each activity's start to the end.
    pub fn tails(&self, modes: &[usize]) -> Vec<f32> {
        let (project, nodes) = (self.project, &self.project.nodes);
        let mean = |j: usize| self.means[nodes[j].first_mode + modes[j]];
        project.rough_tails(&project.order, |j| &nodes[j].plain_predecessors, mean)
    }
}

/// Modes that keep the budgets, and are both quick and frugal. `means` are by the position among all modes.
pub fn promising_modes(project: &Project, budgets: &Budgets, means: &[f64]) -> Vec<usize> {
    weigh_modes(project, budgets, &means.iter().map(|&mean| mean as f32).collect::<Vec<_>>()).1
}

/// `Context::work` and `Context::promising`.
fn weigh_modes(project: &Project, budgets: &Budgets, means: &[f32]) -> (Vec<f32>, Vec<usize>) {
    let row = |j: usize, m: usize| project.nodes[j].first_mode + m;
    let modes_of = |j: usize| 0..project.activities[j].modes.len();
    let all = (0..project.size()).flat_map(|j| modes_of(j).map(move |m| (j, m)));
    let multipliers = Multipliers::solve(project, budgets, &|j, m| means[row(j, m)].into());
    let work: Vec<f32> =
        all.map(|(j, m)| means[row(j, m)] * multipliers.rate(project, j, m) as f32).collect();
    let cost = |j: usize, m: usize| f64::from(work[row(j, m)] + WEIGHT_OF_TIME * means[row(j, m)]);
    let charged = |j: usize, m: usize| cost(j, m) + dot(budgets.costs(j, m), &multipliers.charges);
    let cheapest =
        |j: usize| modes_of(j).min_by(|&a, &b| charged(j, a).total_cmp(&charged(j, b))).unwrap_or(0);
    let mut promising: Vec<usize> = (0..project.size()).map(cheapest).collect();
    budgets.repair(&mut promising, |j, from, to| cost(j, to) - cost(j, from));
    (work, promising)
}

fn leaving(project: &Project) -> Vec<(Vec<u32>, Vec<Link>)> {
    let mut leaving = vec![(vec![], vec![]); project.size()];
    for (j, node) in project.nodes.iter().enumerate() {
        node.plain_predecessors.iter().for_each(|&i| leaving[i as usize].0.push(j as u32));
        node.other_links.iter().for_each(|&link| leaving[link.predecessor].1.push(link));
    }
    leaving
}
