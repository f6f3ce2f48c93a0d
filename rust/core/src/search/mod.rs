//! Local search for the earliest delivery.
//!
//! Islands anneal side by side, in stages. `packing` shortens one schedule, which settles most modes
//! and the rough order. `listing` improves modes and order against simulated scenarios. `rewiring`
//! then works on the handoffs themselves, or `ranking` on a priority list. With work to spare,
//! the `opening` makes many starts and crosses the best. Between stages the islands go on from the best.

mod anneal;
mod context;
mod crossover;
pub mod economy;
mod flows;
mod islands;
mod list;
mod listing;
mod modes;
mod opening;
mod pace;
mod packer;
mod packing;
mod paths;
mod prices;
mod ranking;
mod rewiring;
mod score;
mod slots;
pub mod staffing;
mod stage;
mod staggering;
mod urgency;

use std::cmp::Reverse;

use context::Context;
use islands::{Islands, Judged};
use opening::{open, pack};
use pace::Pace;
use stage::Stage;

use crate::budgets::{self, Budgets};
use crate::control::Control;
use crate::lanes::{LANES, Step};
use crate::ledger::Balance;
use crate::policy::{Found, Goal, Policy};
use crate::project::{Project, order_by};
use crate::scenarios::{Purpose, ScenarioSet, Seed};
use crate::schedule::{flow_policy, rule};

const MOST_BLOCKS: usize = 64;
const SCENARIO_BYTES: usize = 64 << 20;

/// The best policy found, which on the search's scenarios is no worse than the rule or any of `starts`.
/// It runs to the time limit or, without one, for `effort` times the default work.
pub fn search(
    project: &Project,
    budgets: &Budgets,
    goal: Goal,
    starts: &[Policy],
    effort: f64,
    seed: u64,
    control: &Control,
) -> Found {
    let run = if project.fits_16_bits() { in_lanes::<u16> } else { in_lanes::<u32> };
    run(project, budgets, goal, starts, effort, Seed::new(seed, Purpose::Search), control)
}

fn in_lanes<T: Step>(
    project: &Project,
    budgets: &Budgets,
    goal: Goal,
    starts: &[Policy],
    effort: f64,
    seed: Seed,
    control: &Control,
) -> Found {
    let most =
        if goal.priority { (MOST_BLOCKS * 100 / project.size()).clamp(4, MOST_BLOCKS) } else { MOST_BLOCKS };
    let blocks = (SCENARIO_BYTES / (project.mode_count * LANES * size_of::<T>())).clamp(2, most);
    let scenarios: ScenarioSet<T> = if goal.is_sampled() {
        ScenarioSet::stratified(project, seed, blocks)
    } else {
        ScenarioSet::fixed(project, &goal)
    };
    let context = Context::new(project, budgets, goal, &scenarios);
    let mut islands = Islands::new(&context, goal, &scenarios, seed, control);
    let given = starts
        .iter()
        .filter(|start| budgets::fits(project, &start.modes))
        .cloned()
        .chain([rule(project, budgets)]);
    let given = islands.best_of(given.map(|start| conform(project, goal, start)).collect());
    let has_choices = !(project.capacities.is_empty() && context.flexible.is_empty());
    if has_choices && !control.must_stop() {
        let pace = Pace::new(control, project, effort);
        match goal.priority {
            true => rank(&mut islands, given, pace),
            false if !goal.is_sampled() && project.is_simple() && context.objective.is_the_end() => {
                _ = islands.on_each(|random| pack(&context, pace, random))
            }
            false => hand_off(&mut islands, given, pace),
        }
    }
    islands.found
}

/// The same decisions as a valid policy of the kind that the goal asks for.
fn conform(project: &Project, goal: Goal, policy: Policy) -> Policy {
    if goal.priority {
        Policy { priority: true, handoffs: vec![], ..policy }
    } else if policy.priority || Balance::of(project, &policy).is_none() {
        flow_policy(project, &policy.modes, &policy.order)
    } else {
        policy
    }
}

/// The stages for a flow policy.
fn hand_off<T: Step>(islands: &mut Islands<T>, given: Judged, pace: Pace) {
    // The shares of the whole search at which stages end: usually, and where the opening rewires too.
    let (usual, with_children) = ((0.67, 0.88), (0.8, 0.9));
    let breeds = opening::breeds(&pace.part(0.0, usual.0), islands.context);
    let (opened, rewired) = if breeds { with_children } else { usual };
    let opening = open(islands, pace.part(0.0, opened));
    let leader = islands.improve(given.or_better(opening), Stage::Rewiring, pace.part(opened, rewired));
    islands.improve(leader.or_better(islands.best()), Stage::Finishing, pace.part(rewired, 1.0));
}

/// The stages for a priority policy, which start from a good flow policy because that is far cheaper to score.
fn rank<T: Step>(islands: &mut Islands<T>, given: Judged, pace: Pace) {
    let opened = 0.25;
    let flow = open(islands, pace.part(0.0, opened)).policy;
    let tails = islands.context.tails(&flow.modes);
    let urgent_first = order_by(&islands.context.project.nodes, |j| Reverse(tails[j].to_bits()));
    let lists = [&flow.order, &urgent_first].map(|order| Policy::by_priority(&flow.modes, order));
    let leader = given.or_better(islands.best_of(lists.into()));
    islands.improve(leader, Stage::Ranking, pace.part(opened, 1.0));
}
