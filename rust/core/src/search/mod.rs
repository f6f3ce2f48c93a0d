//! Local search for the earliest delivery.
//!
//! Islands anneal side by side, in stages. `makespan` shortens one schedule, which settles most modes
//! and the rough order. `list_moves` improves modes and order against simulated scenarios. `handoff_moves`
//! then works on the handoffs themselves. With work to spare, the `opening` makes many starts and crosses
//! the best. Between stages the islands go on from the best. `dispatching` adds the stages of a priority
//! policy, and `tuning` has all the figures.

mod anneal;
mod blocking;
mod context;
mod crossover;
mod dispatching;
mod flows;
mod handoff_moves;
mod islands;
pub mod joint;
mod list;
mod list_moves;
mod makespan;
mod mirrored;
mod modes;
mod opening;
mod pace;
mod packer;
mod paths;
mod prices;
mod priority_keys;
mod priority_moves;
mod score;
mod skills;
mod slots;
mod stage;
mod target_schedule;
#[cfg(test)]
pub(crate) mod testing;
pub(crate) mod tuning;
mod urgency;

use context::Context;
pub use context::promising_modes;
use dispatching::Dispatching;
use islands::{Islands, Judged};
use opening::{open, pack};
use pace::Pace;
use stage::Stage;
use tuning::plan::*;

use crate::budgets::{self, Budgets};
use crate::control::Control;
use crate::lanes::{LANES, Step};
use crate::ledger::Balance;
use crate::objective::Goal;
use crate::policy::{Found, Policy};
use crate::project::{Link, Project};
use crate::scenarios::{Purpose, ScenarioSet, Seed};
use crate::schedule::{flow_policy, rule};

/// The best policy found, which on the search's scenarios is no worse than the rules or any of `starts`.
/// If those are warm, it only improves the best of them. It runs to the time limit or, without one, for
/// `effort` times the default work.
pub fn search(
    project: &Project,
    budgets: &Budgets,
    goal: Goal,
    starts: (&[Policy], bool),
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
    (starts, is_warm): (&[Policy], bool),
    effort: f64,
    seed: Seed,
    control: &Control,
) -> Found {
    let (if_small, small, if_large) = EFFORT_FOR_EITHER;
    let factor = if project.size() <= small { if_small } else { if_large };
    let pace = Pace::new(control, project, if goal.either && !is_warm { factor * effort } else { effort });
    let blocks = (SCENARIO_BYTES / (project.mode_count * LANES * size_of::<T>())).clamp(2, MOST_BLOCKS);
    let by_rule = rule(project, budgets);
    let scenarios: ScenarioSet<T> = if goal.is_sampled() {
        ScenarioSet::stratified(project, seed, blocks)
    } else {
        ScenarioSet::fixed(project, &goal)
    };
    let mut context = Context::new(project, budgets, goal, &scenarios);
    if goal.priority || goal.either {
        context.dispatching = Dispatching::new(&context, &scenarios, &pace, control);
    }
    let mut islands = Islands::new(&context, goal, &scenarios, seed, control);
    let within_budgets = starts.iter().filter(|start| budgets::fits(project, &start.modes));
    let given: Vec<Policy> = within_budgets.cloned().chain([by_rule]).collect();
    let flow = islands.best_of(given.iter().map(|start| as_flow(project, start)).collect());
    let is_affordable = context.dispatching.cost <= tuning::dispatching::MOST_COST;
    let ranked =
        (goal.priority || goal.either && is_affordable).then(|| dispatching::first(&mut islands, &given));
    let has_choices = !(project.capacities.is_empty() && context.flexible.is_empty());
    if has_choices && !control.must_stop() {
        match ranked {
            Some(ranked) if context.dispatching.is_too_dear => {
                let is_settled = is_warm && (goal.priority || ranked.leads(&flow, 0.0, &context));
                if !is_settled {
                    dispatching::by_rules_alone(&mut islands, flow, is_warm, effort);
                }
                return islands.found();
            }
            Some(ranked) if is_warm && (goal.priority || ranked.leads(&flow, 0.0, &context)) => {
                improve(&mut islands, ranked, pace)
            }
            _ if is_warm => improve(&mut islands, flow, pace),
            Some(ranked) => dispatching::search(&mut islands, flow, ranked, pace),
            None if !goal.is_sampled() && context.objective.is_the_end() && keeps_packed_length(project) => {
                islands.on_each(|random| pack(&context, pace, random));
            }
            None => _ = hand_off(&mut islands, flow, Pace::new(control, project, effort)),
        }
        if !is_warm {
            go_on(&mut islands, pace, effort);
        }
    }
    islands.found()
}

/// If a search was short of work, it improves the best policy for as long as that pays.
fn go_on<T: Step>(islands: &mut Islands<T>, pace: Pace, effort: f64) {
    let (context, mut share) = (islands.context, FURTHER_SHARE);
    let is_large = context.project.size() as f64 > tuning::pace::LARGE.0;
    let is_short = pace.warmth < 1.0 && (is_large || !context.objective.is_the_end());
    if !is_short || islands.control.seconds().is_some() {
        return;
    }
    while 2.0 * share <= MOST_FURTHER_EFFORT && !islands.control.must_stop() {
        let before = islands.best().clone();
        improve(islands, before.clone(), Pace::new(islands.control, context.project, share * effort));
        if !islands.best().leads(&before, WORTH_GOING_ON, context) {
            return;
        }
        share *= 2.0;
    }
}

/// The stages for a policy that is good already.
fn improve<T: Step>(islands: &mut Islands<T>, start: Judged, pace: Pace) {
    if start.policy.priority {
        return dispatching::from_order(islands, start, pace);
    }
    let listed = islands.improve(start, Stage::ListMoves, pace.part(0.0, WARM_ENDS.0));
    let improved = islands.improve(listed, Stage::HandoffMoves, pace.part(WARM_ENDS.0, WARM_ENDS.1));
    islands.improve(improved, Stage::Finishing, pace.part(WARM_ENDS.1, 1.0));
}

/// The same decisions as a valid flow policy.
fn as_flow(project: &Project, policy: &Policy) -> Policy {
    match policy.priority || Balance::of(project, policy).is_none() {
        true => flow_policy(project, &policy.modes, &policy.order),
        false => policy.clone(),
    }
}

/// Whether the flow policy of a packed schedule is sure to be no longer than it. That fails if an activity
/// can start before a predecessor, since handoffs follow an order that keeps the links.
fn keeps_packed_length(project: &Project) -> bool {
    let keeps_order = |link: &Link| !link.to_finish && link.lag >= 0;
    project.calendars.is_empty() && project.nodes.iter().flat_map(|node| &node.other_links).all(keeps_order)
}

/// The stages for a flow policy.
fn hand_off<T: Step>(islands: &mut Islands<T>, given: Judged, pace: Pace) -> Judged {
    let breeds = opening::breeds(&pace.part(0.0, STAGE_ENDS.0), islands.context);
    let (opened, improved) = if breeds { STAGE_ENDS_WITH_CHILDREN } else { STAGE_ENDS };
    let opening = open(islands, pace.part(0.0, opened));
    let leader = islands.improve(given.or_better(opening), Stage::HandoffMoves, pace.part(opened, improved));
    islands.improve(leader, Stage::Finishing, pace.part(improved, 1.0))
}
