//! Rules that give a policy with no search.

use std::cmp::Reverse;

use super::flow_policy;
use crate::budgets::Budgets;
use crate::policy::Policy;
use crate::project::{Project, order_by};

/// The paper's priority rule: least total resource usage for modes, greatest demand for the order.
pub fn rule(project: &Project, budgets: &Budgets) -> Policy {
    let usage = |j: usize, m: usize| {
        let mode = project.mode(j, m);
        u64::from(mode.shape.likely()) * mode.demands.iter().map(|demand| u64::from(demand.1)).sum::<u64>()
    };
    let least = |j: usize| {
        let modes = 0..project.activities[j].modes.len();
        modes.min_by_key(|&m| (usage(j, m), project.mode(j, m).shape.likely())).unwrap_or(0)
    };
    let mut modes: Vec<usize> = (0..project.size()).map(least).collect();
    budgets.repair(&mut modes, |j, from, to| usage(j, to) as f64 - usage(j, from) as f64 + 1e-3);
    flow_policy(project, &modes, &order_by(&project.nodes, |j| Reverse(usage(j, modes[j]))))
}

/// Plain dispatching in order of latest start, as the links and the likely durations give it.
pub fn by_latest_start(project: &Project, modes: &[usize]) -> Policy {
    let likely = project.likely(modes);
    let tails =
        project.rough_tails(&project.order, |j| &project.nodes[j].plain_predecessors, |j| likely[j] as f32);
    Policy::by_priority(modes, &longest_first(project, &tails))
}

/// The order of falling `tails`, as far as links allow. None may be negative.
pub fn longest_first(project: &Project, tails: &[f32]) -> Vec<usize> {
    order_by(&project.nodes, |j| Reverse(tails[j].to_bits()))
}
