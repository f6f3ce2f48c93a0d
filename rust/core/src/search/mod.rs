//! Local search for the earliest delivery.
//!
//! Islands anneal side by side, in stages. `packing` shortens one schedule, which settles most modes
//! and the rough order. `rewiring` then works on the handoffs against simulated scenarios, and
//! `ranking` on a priority list. After each round the islands go on from the best of them.

macro_rules! tune {
    ($name:literal, $default:expr) => {{
        static V: std::sync::OnceLock<f32> = std::sync::OnceLock::new();
        *V.get_or_init(|| std::env::var($name).ok().and_then(|v| v.parse().ok()).unwrap_or($default))
    }};
}

mod anneal;
mod context;
mod flows;
mod list;
mod listing;
mod modes;
mod pace;
mod packer;
mod packing;
mod ranking;
mod rewiring;
mod score;
mod slots;

use std::cmp::Reverse;

use anneal::Annealing;
use context::Context;
use listing::Listing;
use pace::{Cooling, Pace};
use packing::{Packed, Packing};
use ranking::Ranking;
use rewiring::Rewiring;
use score::Score;

use crate::budgets::{self, Budgets};
use crate::control::Control;
use crate::lanes::{LANES, Step};
use crate::policy::{Found, Goal, Policy};
use crate::project::{Project, order_by};
use crate::scenarios::{Purpose, Random, ScenarioSet, Seed};
use crate::schedule::{flow_policy, rule};
use crate::simulate::{Histogram, Runner};

/// Without a time limit their number is fixed, so that the threads do not decide the plan.
const ISLANDS: usize = 2;
const MOST_BLOCKS: usize = 64;
const SCENARIO_BYTES: usize = 64 << 20;

/// The best policy found, which on the search's scenarios is no worse than the rule or any of `starts`.
/// It runs to the time limit or, without one, for `effort` times the default work.
pub fn search(project: &Project, budgets: &Budgets, goal: Goal, starts: &[Policy], effort: f64, seed: u64, control: &Control) -> Found {
    let run = if project.fits_16_bits() { in_lanes::<u16> } else { in_lanes::<u32> };
    run(project, budgets, goal, starts, effort, Seed::new(seed, Purpose::Search), control)
}

/// The moves of one island: more for each activity as projects grow, until their cost sets a limit.
fn default_work(project: &Project) -> f64 {
    let size = project.size() as f64;
    let cost = (size + project.links.len() as f64 / 8.0) * if project.is_simple() { 1.0 } else { 2.0 };
    let cost = cost * if project.calendars.is_empty() { 1.0 } else { 6.0 };
    (50.0 * size * size + 2_000.0).min(5_000.0 * size).min(3e8 / cost)
}

fn in_lanes<T: Step>(project: &Project, budgets: &Budgets, goal: Goal, starts: &[Policy], effort: f64, seed: Seed, control: &Control) -> Found {
    let most = if goal.priority { (MOST_BLOCKS * 100 / project.size()).clamp(4, MOST_BLOCKS) } else { MOST_BLOCKS };
    let blocks = (SCENARIO_BYTES / (project.mode_count * LANES * size_of::<T>())).clamp(2, most);
    let scenarios: ScenarioSet<T> =
        if goal.is_sampled() { ScenarioSet::stratified(project, seed, blocks) } else { ScenarioSet::fixed(project, &goal) };
    let context = Context::new(project, budgets, goal, &scenarios);
    let islands = if control.seconds().is_some() { control.threads } else { tune!("ISL", 2.0) as usize };
    let mut search = Search {
        context: &context,
        goal,
        scenarios: &scenarios,
        control,
        randoms: (0..islands).map(|island| seed.child(1 + island as u64).random()).collect(),
        found: Found::default(),
        best: f64::MAX,
    };
    let given: Vec<Policy> = starts.iter().filter(|s| budgets::fits(project, &s.modes)).cloned().chain([rule(project, budgets)]).collect();
    let mut leader = search.best_of(given.into_iter().map(|start| search.conform(start)).collect());
    if !control.must_stop() && !(project.capacities.is_empty() && context.flexible.is_empty()) {
        search.run(&mut leader, Pace::new(control, effort * default_work(project)));
    }
    search.found
}

/// A policy with its ends on all the search's scenarios.
struct Judged {
    policy: Policy,
    ends: Histogram,
    date: f64,
}

struct Search<'a, T> {
    context: &'a Context<'a>,
    goal: Goal,
    scenarios: &'a ScenarioSet<T>,
    control: &'a Control,
    randoms: Vec<Random>,
    found: Found,
    best: f64,
}

impl<T: Step> Search<'_, T> {
    fn run(&mut self, given: &mut Judged, pace: Pace) {
        let (goal, project) = (self.goal, self.context.project);
        let packs_exactly = !goal.is_sampled() && !goal.priority && project.is_simple();
        let packing = if packs_exactly { 1.0 } else if !goal.is_sampled() { 0.6 } else if goal.priority { 0.15 } else { tune!("SPACK", 0.3) as f64 };
        let packed = self.pack(&given.policy, pace.part(0.0, packing));
        if packs_exactly || self.control.must_stop() {
            return;
        }
        let start = if !given.policy.priority && given.date < packed.date { self.judge(given.policy.clone()) } else { packed };
        let fine = 1.0 - tune!("SFINE", 0.2) as f64;
        if !goal.priority {
            let listed = packing + tune!("SLIST", 0.5) as f64;
            let start = if listed > packing { self.improve2(start, false, true, pace.part(packing, listed)) } else { start };
            let rough = if fine > listed + 0.001 { self.improve(start, false, pace.part(listed, fine)) } else { start };
            let start = if rough.date <= self.best { rough } else { self.judge(self.found.policy.clone()) };
            self.improve(start, true, pace.part(fine, 1.0));
            return;
        }
        let flow = self.improve(start, false, pace.part(packing, packing + 0.15)).policy;
        let tails = self.context.tails(&flow.modes);
        let urgent_first = order_by(&project.nodes, |j| Reverse(tails[j].to_bits()));
        let lists = [&flow.order, &urgent_first].map(|order| Policy::by_priority(&flow.modes, order));
        let start = self.best_of(lists.into_iter().chain([self.found.policy.clone()]).collect());
        self.improve(start, false, pace.part(packing + 0.15, 1.0));
    }

    /// The same decisions as a valid policy of the kind that the goal asks for.
    fn conform(&self, policy: Policy) -> Policy {
        if self.goal.priority {
            Policy::by_priority(&policy.modes, &policy.order)
        } else if policy.priority || !policy.keeps_capacities(self.context.project) {
            flow_policy(self.context.project, &policy.modes, &policy.order)
        } else {
            policy
        }
    }

    fn judge(&self, policy: Policy) -> Judged {
        let ends = Runner::new(self.context.project, policy.priority, false).run_set(&policy, self.scenarios);
        let date = ends.quantile(if self.goal.is_sampled() { self.goal.beta } else { 1.0 }).interpolated;
        Judged { policy, ends, date }
    }

    fn best_of(&mut self, policies: Vec<Policy>) -> Judged {
        let judged = self.control.spread(policies, |policy| self.judge(policy));
        let best = judged.into_iter().min_by(|a, b| a.date.total_cmp(&b.date)).expect("there is always a policy");
        if tune!("DBG", 0.0) > 0.0 { eprint!("{:.2} ", best.date); if tune!("DBG", 0.0) > 1.0 { eprintln!(); } }
        let fits = budgets::fits(self.context.project, &best.policy.modes);
        if best.date < self.best && best.policy.priority == self.goal.priority && fits {
            (self.best, self.found.policy) = (best.date, best.policy.clone());
            self.found.delivery = best.date.ceil().max(0.0) as u32;
            self.found.curve.push((self.found.evaluations, self.found.delivery));
        }
        best
    }

    /// Does a job on each island, and counts the evaluations that it reports.
    fn on_islands<R: Send>(&mut self, job: impl Fn(usize, &mut Random) -> (R, u64) + Sync + Send) -> Vec<R> {
        let results = self.control.spread(self.randoms.iter_mut().enumerate().collect(), |(i, random)| job(i, random));
        self.found.evaluations += results.iter().map(|result| result.1).sum::<u64>();
        results.into_iter().map(|result| result.0).collect()
    }

    fn pack(&mut self, given: &Policy, pace: Pace) -> Judged {
        let context = self.context;
        let tails = context.tails(&context.promising);
        let fresh = Packed::new(&context.promising, &order_by(&context.project.nodes, |j| Reverse(tails[j].to_bits())));
        let _ = given;
        let cooling = Cooling { from: tune!("PT0", 0.06) * context.packed_unit, to: tune!("PT1", 0.01) * context.packed_unit };
        let policies = self.on_islands(|_, random| {
            let mut packing = Packing::new(context, &fresh);
            let best = packing.anneal(cooling, pace, random);
            (Packing::new(context, &best).policy(), packing.evaluations)
        });
        self.best_of(policies)
    }

    /// Anneals against the scenarios: roughly on few, or `finely` on many and at a low temperature.
    fn improve(&mut self, leader: Judged, finely: bool, pace: Pace) -> Judged { self.improve2(leader, finely, false, pace) }
    fn improve2(&mut self, mut leader: Judged, finely: bool, listing: bool, pace: Pace) -> Judged {
        let (context, beta, priority) = (self.context, self.goal.beta, leader.policy.priority);
        let (from, to) = match (priority, finely) {
            (true, _) => (tune!("QT0", 0.01), tune!("QT1", 0.001)),
            _ if listing => (tune!("AT0", 0.012), tune!("AT1", 0.002)),
            (false, false) => (tune!("T0", 0.02), tune!("T1", 0.002)),
            (false, true) => (tune!("FT0", 0.002), tune!("FT1", 0.0001)),
        };
        let cooling = Cooling { from: from * context.unit, to: to * context.unit };
        let rounds = if listing { 1 } else if finely { 2 } else { tune!("ROUNDS", 4.0) as u32 };
        for round in 0..rounds {
            if self.control.must_stop() {
                break;
            }
            let (from, to) = (f64::from(round) / f64::from(rounds), f64::from(round + 1) / f64::from(rounds));
            let deviation = leader.ends.moments().1 as f32;
            let windowed = finely && self.goal.is_sampled() && tune!("WIN", 1.0) > 0.0;
            let annealing = Annealing {
                scenarios: self.scenarios,
                score: if windowed { Score::window(&leader.ends, beta) } else { Score::moments(&leader.ends, beta) },
                blocks: if finely { tune!("FB", 16.0) as usize } else if priority { tune!("QB", 2.0) as usize } else { tune!("RB", 2.0) as usize },
                doubt: if finely { tune!("FD", 0.02) } else { tune!("RD", 0.01) } * deviation,
                thrift: if finely { tune!("FTH", 0.0) } else { 1.0 },
                cooling: cooling.part(from, to),
                cost: if priority { 4.0 + context.project.size() as f64 / 10.0 } else { 1.0 },
                batch: (if priority { 200 } else { 2_000 } / context.project.size()).max(1),
            };
            let (start, pace) = (&leader.policy, pace.part(from, to));
            let policies = self.on_islands(|_, random| match priority {
                true => annealing.run(Ranking::new(context, start), pace, random),
                false if listing => annealing.run(Listing::new(context, start), pace, random),
                false => annealing.run(Rewiring::new(context, start, deviation), pace, random),
            });
            leader = self.best_of(policies);
        }
        leader
    }
}
