//! A first solution, made from a warm start in one pass.

use std::cmp::Reverse;

use super::{Failure, WarmStart};
use crate::budgets::Budgets;
use crate::control::Control;
use crate::evaluate::{Decoder, Scenarios};
use crate::lanes::Step;
use crate::policy::Policy;
use crate::problem::{Problem, Solution};
use crate::project::{order_by, positions};
use crate::scenarios::{Purpose, Seed};
use crate::search::joint::{Drafter, Outline};
use crate::search::promising_modes;

pub fn draft<T: Step>(
    problem: &Problem,
    scenarios: &Scenarios<T>,
    start: &WarmStart,
    control: &Control,
) -> Result<Solution, Failure> {
    let (project, mut modes) = (&problem.project, start.modes.clone());
    if modes.is_empty() {
        let budgets = Budgets::settle(project, control).map_err(Failure::OverBudget)?;
        let promising = promising_modes(project, &budgets, &scenarios.means).into_iter().enumerate();
        let options = |(j, mode): (usize, usize)| match budgets.are_loose() && problem.has_people {
            true => (0..problem.modes[j].len()).collect(),
            false => vec![problem.team_mode_of(j, mode)],
        };
        modes = promising.map(options).collect();
    }
    let mean = |j: usize| {
        scenarios.means[project.nodes[j].first_mode + problem.modes[j][modes[j][0]].paced[0].1] as f32
    };
    let tails = project.rough_tails(&project.order, |j| &project.nodes[j].plain_predecessors, mean);
    let mut rank = vec![None; project.size()];
    start.policy.order.iter().enumerate().for_each(|(at, &j)| rank[j] = Some(at));
    // Work that the start does not know comes as soon as its links allow, with the longest chains first.
    let order = order_by(&project.nodes, |j| (rank[j], Reverse(tails[j].to_bits())));
    let outline = Outline { order, modes, holds: start.holds.clone(), noise: 0.0 };
    let bought = (0..project.prices.offers.len()).map(|offer| start.bought.get(offer) == Some(&true));
    let mut decoder = Decoder::new(problem, scenarios, bought.collect());
    let (random, block) = (&mut Seed::new(0, Purpose::Search).random(), scenarios.set.block(0));
    Drafter { decoder: &mut decoder, random, block }.draft(&outline).map_err(Failure::Unstaffed)?;
    let mut solution = decoder.solution();
    if start.policy.priority || !start.policy.handoffs.is_empty() || !start.freedoms.is_empty() {
        let (place, modes) = (positions(&outline.order), solution.policy.modes.clone());
        let waits = start.policy.waits.iter().filter(|wait| place[wait.awaited] < place[wait.waiter]);
        solution.policy =
            Policy { modes, order: outline.order, waits: waits.copied().collect(), ..start.policy.clone() };
        decoder.load(&solution, true);
        solution = decoder.solution();
    }
    Ok(solution)
}
