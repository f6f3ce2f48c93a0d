//! The stages for a priority policy, and for whichever policy is better.
//!
//! A priority policy with waits has two extremes. With no waits it starts whatever fits, which wins where
//! many activities compete for tight resources. With all the handoffs of a flow policy as waits it is
//! that flow policy, which wins where it pays to keep resources free for critical work. So the search goes:
//!
//! 1. A short probe makes a flow policy, and tries the textbook orders in its modes.
//!    If either policy will do and those orders are far behind, the search gives up on dispatching.
//! 2. Unless one of those orders is far ahead, the flow policy gets its usual stages. It is far cheaper to
//!    score, so that is also the quickest way to good modes.
//! 3. The search goes on from the extreme that is ahead: the best order, or the flow policy as waits,
//!    less those that do not matter.
//! 4. It works on the order, the waits and the modes in turn, and at last drops the waits that gain too little.
//!
//! In a very large project there is work for only a few runs of a priority policy. The search then stops after
//! the flow policy and the textbook orders, which give nearly all of the gain there.

use super::islands::{Islands, Judged};
use super::opening::open;
use super::pace::{Pace, cost_of_a_move};
use super::priority_keys::improve_keys;
use super::stage::Stage;
use super::tuning::dispatching::*;
use super::tuning::pace::LARGE;
use super::{Context, go_on, hand_off, improve};
use crate::control::Control;
use crate::lanes::Step;
use crate::policy::{Policy, Wait};
use crate::project::{Times, order_with};
use crate::scenarios::ScenarioSet;
use crate::schedule::{by_latest_start, longest_first};
use crate::simulate::{Dispatcher, Network};

/// What a search can afford of priority policies.
#[derive(Clone, Copy, Default)]
pub struct Dispatching {
    /// The work of running one on one block, and the blocks on which one is judged.
    pub cost: f64,
    pub blocks: usize,
    /// Whether so few can be run that a search among them would learn nothing.
    pub is_too_dear: bool,
}

impl Dispatching {
    /// The cost grows with how much is ready or running at once, so it is counted on plain dispatching.
    /// Under a time limit the clock counts instead, but for a large project.
    pub fn new<T: Step>(
        context: &Context,
        scenarios: &ScenarioSet<T>,
        pace: &Pace,
        control: &Control,
    ) -> Self {
        let (project, modes) = (context.project, &context.promising);
        let (size, cost_of_a_move) = (project.size() as f64, cost_of_a_move(project));
        let mut cost = (LEAST_COST.0 + LEAST_COST.1 * size).min(LEAST_COST.2);
        if control.seconds().is_none() || size > LARGE.0 {
            let rows: Vec<usize> =
                project.nodes.iter().zip(modes).map(|(node, m)| node.first_mode + m).collect();
            let (mut dispatcher, mut times) = (Dispatcher::new(project), Times::with_starts(project));
            times.enter_block(project, scenarios.block(0));
            let rules = (&modes[..], &by_latest_start(project, modes).order[..], &[][..]);
            dispatcher.run(project, rules, scenarios.block(0), &rows, &mut times);
            cost = cost.max(COST_OF_A_VISIT * dispatcher.visits as f64 / cost_of_a_move);
        }
        let runs = pace.work() / cost;
        let fewest = if context.objective.goal.either { FEWEST_BLOCKS.1 } else { FEWEST_BLOCKS.0 };
        let blocks = (JUDGING_SHARE * runs).max(fewest.min(FEWEST_ROWS / size)).max(2.0) as usize;
        let is_too_dear = runs < FEWEST_RUNS && cost * cost_of_a_move > DEAR;
        Dispatching { cost, blocks: blocks.min(scenarios.blocks()), is_too_dear }
    }
}

/// The best priority policy that takes no search: one of those given, or plain dispatching in their
/// modes or the promising ones.
pub fn first<T: Step>(islands: &mut Islands<T>, given: &[Policy]) -> Judged {
    let Context { project, promising, .. } = islands.context;
    let own = given.iter().map(|policy| Policy { priority: true, handoffs: vec![], ..policy.clone() });
    let mut modes: Vec<&[usize]> = given.iter().map(|policy| &policy.modes[..]).collect();
    modes.push(promising);
    modes.sort();
    modes.dedup();
    islands.best_of(modes.into_iter().map(|modes| by_latest_start(project, modes)).chain(own).collect())
}

/// Searches for a flow policy alone, and then tries the textbook orders in its modes.
pub fn by_rules_alone<T: Step>(islands: &mut Islands<T>, given: Judged, is_warm: bool, effort: f64) {
    let (context, control) = (islands.context, islands.control);
    let pace = Pace::new(control, context.project, effort);
    let pace = if control.seconds().is_some() { pace.part(0.0, FLOW_END_BEFORE_RULES) } else { pace };
    if is_warm {
        improve(islands, given, pace);
    } else {
        hand_off(islands, given, pace);
    }
    if !control.is_cancelled() {
        islands.best_of(by_rules(context, &islands.best_flow().policy));
    }
    if !is_warm && !islands.best().policy.priority {
        go_on(islands, pace, effort);
    }
}

/// Goes on from the best given policy of each kind.
pub fn search<T: Step>(islands: &mut Islands<T>, flow: Judged, ranked: Judged, pace: Pace) {
    let context = islands.context;
    let flow = flow.or_better(open(islands, pace.part(0.0, PROBE_END).by_itself()));
    let ranked = ranked.or_better(islands.best_of(by_rules(context, &flow.policy)));
    if ranked.leads(&flow, FAR_AHEAD, context) {
        // Budgets tie the modes together, and the makespan search trades one against another fastest.
        let has_trades = !(context.flexible.is_empty() || context.project.budgets.is_empty());
        if !has_trades {
            return from_order(islands, ranked, pace.part(PROBE_END, 1.0));
        }
        let flow = open(islands, pace.part(PROBE_END, TRADING_END).by_itself());
        let ranked = ranked.or_better(islands.best_of(by_rules(context, &flow.policy)));
        return from_order(islands, ranked, pace.part(TRADING_END, 1.0));
    }
    let links_alone = Judged::new(islands.setting, Policy { handoffs: vec![], ..flow.policy.clone() });
    let (is_contended, may_give_up) =
        (links_alone.leads(&flow, LEAST_CONTENTION, context), !islands.setting.goal.priority);
    if may_give_up && (!is_contended || flow.leads(&ranked, FAR_BEHIND, context)) {
        // The search has work for two policies, or else time that must be used.
        let end = if islands.control.seconds().is_some() { 1.0 } else { PROBE_END + 0.5 };
        hand_off(islands, flow, pace.part(PROBE_END, end).by_itself());
        return;
    }
    let end = match is_contended {
        true if pace.warmth < 1.0 && flow.leads(&ranked, 0.0, context) => FLOW_END_IF_SHORT,
        true if context.flexible.is_empty() => FLOW_END,
        true => FLOW_END_WITH_MODES,
        false => FLOW_END_WITHOUT_CONTENTION,
    };
    let flow = hand_off(islands, flow, pace.part(PROBE_END, end).by_itself());
    if islands.control.is_cancelled() {
        return;
    }
    let ranked = ranked.or_better(islands.best_of(by_rules(context, &flow.policy)));
    // Work on its order gains a little more for a plain order than it does after pruning.
    if ranked.leads(&flow, AHEAD, context) {
        return from_order(islands, ranked, pace.part(end, 1.0));
    }
    if may_give_up && flow.leads(&ranked, BEHIND, context) {
        if islands.control.seconds().is_some() {
            hand_off(islands, flow, pace.part(end, 1.0).by_itself());
        } else {
            improve(islands, flow, pace.part(end, (end + FLOW_ALONE).min(1.0)));
        }
        return;
    }
    let (waiting, pace) = (islands.best_of(vec![as_waits(context, &flow.policy)]), pace.part(end, 1.0));
    let pruned = islands.improve(waiting, Stage::Pruning, pace.part(0.0, FIRST_PRUNING_END));
    polish(islands, pruned.or_better(ranked), KEYS_SHARE, pace.part(FIRST_PRUNING_END, 1.0));
}

pub fn from_order<T: Step>(islands: &mut Islands<T>, ranked: Judged, pace: Pace) {
    let share = if islands.context.flexible.is_empty() { KEYS_SHARE_OF_AN_ORDER } else { KEYS_SHARE };
    polish(islands, ranked, share, pace);
}

/// Each cycle works on the order for a `share` of its time, and then on the waits and the modes.
fn polish<T: Step>(islands: &mut Islands<T>, mut leader: Judged, share: f64, pace: Pace) {
    let mut width = 1.0;
    for (cycle, pace) in pace.part(0.0, CYCLES_END).rounds(CYCLES).enumerate() {
        leader = improve_keys(islands, leader, width, pace.part(0.0, share));
        // Modes, and an order that is far from settled, gain more from many moves than from careful ones.
        let is_rough = cycle == 0 && (pace.warmth < 1.0 || !islands.context.flexible.is_empty());
        let stage = if is_rough { Stage::PriorityMoves } else { Stage::Waiting };
        leader = islands.improve(leader, stage, pace.part(share, 1.0));
        width *= NARROWING;
    }
    let stage = if leader.policy.waits.is_empty() { Stage::Waiting } else { Stage::Pruning };
    islands.improve(leader, stage, pace.part(CYCLES_END, 1.0));
}

/// In a flow policy's modes: the orders of latest start and of latest finish by the links, and the
/// orders of its own latest and earliest starts.
fn by_rules(context: &Context, flow: &Policy) -> Vec<Policy> {
    let (project, modes) = (context.project, &flow.modes);
    let mut after = context.tails(modes);
    (0..after.len())
        .for_each(|j| after[j] = (after[j] - context.means[project.nodes[j].first_mode + modes[j]]).max(0.0));
    let orders = [
        longest_first(project, &after),
        longest_first(project, &tails_in(context, flow)),
        flow.order.clone(),
    ];
    let others = orders.into_iter().map(|order| Policy::by_priority(modes, &order));
    [by_latest_start(project, modes)].into_iter().chain(others).collect()
}

/// The priority policy that does what a flow policy does, as far as it can without foresight.
/// The waits that are least likely to matter come first, where pruning drops them in large groups.
pub fn as_waits(context: &Context, flow: &Policy) -> Policy {
    let (project, network) = (context.project, Network::new(context.project, flow));
    let (tails, finishes) =
        (tails_in(context, flow), network.times(project, &context.mean_durations(&flow.modes)).1);
    let mut waits = vec![];
    for (waiter, node) in project.nodes.iter().enumerate() {
        let givers =
            network.waits_for(waiter).iter().filter(|giver| !node.plain_predecessors.contains(giver));
        waits.extend(givers.map(|&giver| Wait { awaited: giver as usize, waiter, for_start: false }));
    }
    waits.retain(|wait| wait.is_open(project));
    let path = |wait: &Wait| finishes[wait.awaited] as f32 + tails[wait.waiter];
    waits.sort_by(|a, b| path(a).total_cmp(&path(b)));
    let order = order_with(&project.nodes, waits.iter().map(|wait| wait.link()), |j| !tails[j].to_bits());
    Policy { waits, ..Policy::by_priority(&flow.modes, &order) }
}

/// The longest chain of links and handoffs from each activity's start to the end, on mean durations.
fn tails_in(context: &Context, flow: &Policy) -> Vec<f32> {
    let (project, network) = (context.project, Network::new(context.project, flow));
    let mean = |j: usize| context.means[project.nodes[j].first_mode + flow.modes[j]];
    project.rough_tails(&flow.order, |j| network.waits_for(j), mean)
}
