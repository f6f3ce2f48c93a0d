//! Branch and bound over flow policies.
//!
//! A node's bound takes every activity's quickest remaining mode. If those modes keep the budgets
//! and no unordered set of them overloads a resource, they are the node's best policy. Else it
//! branches on the ways out of one conflict: order a pair, or give one member another mode. Each
//! branch rules out the ones before it. The conflict chosen is the one whose ways out leave the
//! least room, and modes and pairs that would leave none are dropped on the way.

mod conflicts;
mod groups;
mod node;
mod relaxation;

use conflicts::Finder;
use node::{MOST_ACTIVITIES, Node, members};
use relaxation::{Change, Relaxation};

use crate::budgets::{self, Budgets, excess};
use crate::control::Control;
use crate::lanes::{LANES, Step};
use crate::objective::Goal;
use crate::policy::{Found, Policy};
use crate::project::Project;
use crate::scenarios::{Purpose, ScenarioSet, Seed};
use crate::simulate::{Network, Quantile, simulate};

/// Sets to look at before giving up on telling whether a node has a conflict.
const MOST_SETS: u64 = 20_000_000;
/// The recursion's frames are small, and this many fit any thread's stack.
const MOST_DEPTH: usize = 1_000;

/// Ordering a pair that the bound already keeps apart seldom raises it, so that is left until last.
const TIE_WEIGHT: f32 = 10.0;

#[derive(Clone, Copy, Debug)]
pub struct Limits {
    pub scenarios: usize,
    /// In rows of scenarios computed, of which there are some tens of millions a second.
    pub work: Option<u64>,
}

/// The best flow policy for the first scenarios of [`Purpose::Method`] or, when stopped, the best
/// found and a lower bound. `start` must be valid.
pub fn exact(
    project: &Project,
    budgets: &Budgets,
    goal: Goal,
    start: &Policy,
    limits: Limits,
    seed: u64,
    control: &Control,
) -> Result<Found, &'static str> {
    if goal.priority || start.priority || project.has_weather() || project.size() > MOST_ACTIVITIES {
        return Err("branch and bound cannot take this project or policy");
    }
    let run = if project.fits_16_bits() { in_lanes::<u16> } else { in_lanes::<u32> };
    Ok(run(project, budgets, goal, start, limits, Seed::new(seed, Purpose::Method), control))
}

fn in_lanes<T: Step>(
    project: &Project,
    budgets: &Budgets,
    goal: Goal,
    start: &Policy,
    limits: Limits,
    seed: Seed,
    control: &Control,
) -> Found {
    let (relaxation, best) = if goal.is_sampled() {
        let set = ScenarioSet::<T>::drawn(project, seed, limits.scenarios);
        let ends = simulate(project, start, seed, limits.scenarios as u64, &Control::new(1, None));
        (Relaxation::new(project, set, limits.scenarios, goal.beta), ends.quantile(goal.beta))
    } else {
        let step = crate::simulate::end_once(project, start, |j, m| goal.fixed_duration(project, j, m));
        let best = Quantile { step, on_time: 1.0, interpolated: step.into() };
        (Relaxation::new(project, ScenarioSet::fixed(project, &goal), LANES, 1.0), best)
    };
    let found =
        Found { policy: start.clone(), delivery: best.step, curve: vec![(0, best.step)], ..Found::default() };
    let most_work = limits.work.unwrap_or(u64::MAX);
    let mut tree = Tree { project, budgets, control, relaxation, most_work, best, found, open_bound: None };
    tree.relaxation.beat(best);
    tree.sort_scenarios_by(start);
    tree.explore(Node::root(project), 0);
    let bound = tree.open_bound.unwrap_or(u32::MAX).min(tree.best.step);
    Found { proved: tree.open_bound.is_none(), bound: Some(bound), ..tree.found }
}

struct Tree<'a, T> {
    project: &'a Project,
    budgets: &'a Budgets,
    control: &'a Control,
    relaxation: Relaxation<'a, T>,
    most_work: u64,
    best: Quantile,
    found: Found,
    /// Once stopped: the least bound of the nodes left open.
    open_bound: Option<u32>,
}

#[derive(Clone, Copy)]
enum Branch {
    Order(usize, usize),
    /// The activity takes a mode other than its quickest.
    Slower(usize),
    /// It takes its quickest. This only ever comes last.
    Quickest(usize),
}

/// How large a subtree may be, from the share of its parent's room that is left to it.
fn weight(room: Option<f32>) -> f32 {
    room.map_or(0.0, |room| 0.02 + room * room)
}

impl<T: Step> Tree<'_, T> {
    fn sort_scenarios_by(&mut self, policy: &Policy) {
        let (mut node, network) = (Node::root(self.project), Network::new(self.project, policy));
        for &j in &policy.order {
            let rank = self.relaxation.ranked[j].iter().position(|&m| m == policy.modes[j]);
            node.0[j].modes = 1 << rank.unwrap_or(0);
            network.waits_for(j).iter().for_each(|&i| _ = node.order(i as usize, j));
        }
        self.relaxation.load(&node, true);
        self.relaxation.sort_scenarios();
    }

    fn explore(&mut self, mut node: Node, depth: usize) {
        self.found.evaluations += 1;
        self.relaxation.work += 30 * node.0.len() as u64; // what a node costs beside its rows
        if self.relaxation.work >= self.most_work || depth >= MOST_DEPTH || self.control.must_stop() {
            return self.leave_open(&node);
        }
        self.control.report(self.relaxation.work as f64 / self.most_work as f64);
        let Some(mode_weights) = self.narrow(&mut node) else { return };
        let branches = self.branches(&mut node, &mode_weights);
        for (at, &branch) in branches.iter().enumerate() {
            let (mut child, quickest) = (node.clone(), |node: &Node, j: usize| 1 << node.0[j].quickest());
            let is_possible = match branch {
                Branch::Order(i, j) => {
                    node.0[j].banned |= 1 << i;
                    child.order(i, j)
                }
                Branch::Slower(j) => {
                    node.0[j].modes = quickest(&node, j);
                    child.0[j].modes &= !node.0[j].modes;
                    true
                }
                Branch::Quickest(j) => {
                    child.0[j].modes = quickest(&node, j);
                    true
                }
            };
            if is_possible {
                self.explore(child, depth + 1);
            }
            if self.open_bound.is_some() {
                if at + 1 < branches.len() {
                    self.leave_open(&node);
                }
                return;
            }
        }
    }

    fn leave_open(&mut self, node: &Node) {
        self.relaxation.load(node, true);
        self.open_bound = Some(self.relaxation.date().step.min(self.open_bound.unwrap_or(u32::MAX)));
    }

    /// Drops modes until all that are left may beat the best date. Gives the weight of each
    /// activity's slower modes, or `None` if the node is hopeless.
    fn narrow(&mut self, node: &mut Node) -> Option<Vec<f32>> {
        let relaxation = &mut self.relaxation;
        node.afford(self.budgets, &relaxation.ranked).then_some(())?;
        loop {
            relaxation.load(node, false).then_some(())?;
            let (mut weights, loaded) = (vec![0.0; node.0.len()], node.clone());
            for (j, entry) in node.0.iter_mut().enumerate() {
                for rank in entry.ranks().skip(1) {
                    match relaxation.probe(Change::Mode(j, rank)) {
                        None => entry.modes &= !(1 << rank),
                        room => weights[j] += weight(room),
                    }
                }
            }
            node.afford(self.budgets, &relaxation.ranked).then_some(())?;
            let is_as_loaded = |j: usize| {
                node.0[j].quickest() == loaded.0[j].quickest()
                    && relaxation.is_exact(node, j) == relaxation.is_exact(&loaded, j)
            };
            if (0..node.0.len()).all(is_as_loaded) {
                node.0
                    .iter()
                    .zip(&mut weights)
                    .filter(|(entry, _)| entry.is_fixed())
                    .for_each(|(_, w)| *w = 0.0);
                return Some(weights);
            }
        }
    }

    /// The ways out of the loaded node's tightest conflict. Without any, its policy is the best so far.
    fn branches(&mut self, node: &mut Node, mode_weights: &[f32]) -> Vec<Branch> {
        let count = node.0.len();
        let modes: Vec<usize> = (0..count).map(|j| self.relaxation.ranked[j][node.0[j].quickest()]).collect();
        let mut weights: Vec<Option<f32>> = vec![None; count * count];
        let mut arc_weight = |i: usize, j: usize| {
            let probe = || match node.may_order(i, j) {
                true if self.relaxation.keeps_apart(i, j) => TIE_WEIGHT,
                true => weight(self.relaxation.probe(Change::Order(i, j))),
                false => 0.0,
            };
            *weights[i * count + j].get_or_insert_with(probe)
        };
        let mut finder =
            Finder::new(node, mode_weights, |i, j| arc_weight(i, j) + arc_weight(j, i), MOST_SETS);
        let is_settled = finder.search(self.project, &modes);
        let (conflict, visited) = (finder.best, finder.visited);
        self.relaxation.work += visited;
        if !is_settled {
            self.leave_open(node);
            return vec![];
        }
        let saving = self.saving(node, &modes, mode_weights);
        if let Some((_, set)) =
            conflict.filter(|conflict| saving.is_none_or(|j| conflict.0 < 0.7 + mode_weights[j]))
        {
            // Once its modes are fixed, a pair that cannot overlap counts in the bound without being ordered.
            let undecided = members(set).filter(|&j| !node.0[j].is_fixed() && set.count_ones() == 2);
            if let Some(j) = undecided.min_by(|&a, &b| mode_weights[a].total_cmp(&mode_weights[b])) {
                return vec![Branch::Slower(j), Branch::Quickest(j)];
            }
            let pairs = members(set).flat_map(|i| members(set).map(move |j| (i, j)));
            let orders = pairs.filter_map(|(i, j)| Some((weights[i * count + j]?, Branch::Order(i, j))));
            let mut ways: Vec<(f32, Branch)> =
                orders.chain(members(set).map(|j| (mode_weights[j], Branch::Slower(j)))).collect();
            ways.retain(|way| way.0 > 0.0);
            ways.sort_by(|a, b| b.0.total_cmp(&a.0));
            for (at, _) in weights.iter().enumerate().filter(|(_, weight)| **weight == Some(0.0)) {
                node.0[at % count].banned |= 1 << (at / count);
            }
            return ways.into_iter().map(|way| way.1).collect();
        }
        if let Some(j) = saving.or_else(|| (0..count).find(|&j| !self.relaxation.is_exact(node, j))) {
            return vec![Branch::Slower(j), Branch::Quickest(j)];
        }
        let date = self.relaxation.date();
        if date.interpolated < self.best.interpolated && budgets::fits(self.project, &modes) {
            self.found.policy = conflicts::policy(self.project, node, &modes);
            (self.best, self.found.delivery) = (date, date.step);
            self.found.curve.push((self.found.evaluations, date.step));
            self.relaxation.beat(date);
        }
        vec![]
    }

    /// If the quickest modes break a budget: the activity whose other modes save most at the most harm.
    fn saving(&self, node: &Node, modes: &[usize], mode_weights: &[f32]) -> Option<usize> {
        let balance = self.budgets.balance(modes);
        if excess(&balance) == 0.0 {
            return None;
        }
        let merit = |j: usize| {
            let saved = |rank: usize| -> f64 {
                let (now, other) =
                    (self.budgets.costs(j, modes[j]), self.budgets.costs(j, self.relaxation.ranked[j][rank]));
                (0..balance.len()).filter(|&b| balance[b] > 0.0).map(|b| (now[b] - other[b]).max(0.0)).sum()
            };
            node.0[j].ranks().map(saved).fold(0.0, f64::max) / f64::from(0.3 + mode_weights[j])
        };
        (0..modes.len()).filter(|&j| !node.0[j].is_fixed()).max_by(|&a, &b| merit(a).total_cmp(&merit(b)))
    }
}
