//! Annealers that run side by side, and the best policy that any of them has found.

use std::cmp::Reverse;

use super::Context;
use super::pace::Pace;
use super::packing::{Packed, Packing};
use super::stage::{Setting, Stage};
use crate::budgets;
use crate::control::Control;
use crate::lanes::Step;
use crate::policy::{Found, Goal, Policy};
use crate::project::order_by;
use crate::scenarios::{Random, ScenarioSet, Seed};
use crate::simulate::{Histogram, Runner};

/// For each activity. The tries grow with the root of how many times there are this many.
const MOVES_FOR_A_TRY: f64 = 300.0;
/// Without a time limit their number is fixed, so that the threads do not decide the plan.
const ISLANDS: usize = 2;

/// A policy with its ends on all the search's scenarios.
pub struct Judged {
    pub policy: Policy,
    ends: Histogram,
    date: f64,
}

impl Judged {
    fn new<T: Step>(setting: Setting<T>, policy: Policy) -> Self {
        let Setting { context, goal, scenarios } = setting;
        let ends = Runner::new(context.project, policy.priority, false).run_set(&policy, scenarios);
        let date = ends.quantile(if goal.is_sampled() { goal.beta } else { 1.0 }).interpolated;
        Judged { policy, ends, date }
    }

    pub fn or_better(self, other: Judged) -> Judged {
        if other.date < self.date { other } else { self }
    }
}

pub struct Islands<'a, T> {
    pub context: &'a Context<'a>,
    pub found: Found,
    /// The date of what was found.
    date: f64,
    setting: Setting<'a, T>,
    control: &'a Control,
    randoms: Vec<Random>,
}

impl<'a, T: Step> Islands<'a, T> {
    pub fn new(
        context: &'a Context<'a>,
        goal: Goal,
        scenarios: &'a ScenarioSet<T>,
        seed: Seed,
        control: &'a Control,
    ) -> Self {
        let count = if control.seconds().is_some() { control.threads } else { ISLANDS };
        let randoms = (0..count).map(|island| seed.child(1 + island as u64).random()).collect();
        let setting = Setting { context, goal, scenarios };
        Islands { context, found: Found::default(), date: f64::MAX, setting, control, randoms }
    }

    pub fn best(&self) -> Judged {
        Judged::new(self.setting, self.found.policy.clone())
    }

    pub fn best_of(&mut self, policies: Vec<Policy>) -> Judged {
        let judged = self.control.spread(policies, |policy| Judged::new(self.setting, policy));
        self.note_best(judged)
    }

    /// The shortest schedule that an island packs, as a flow policy.
    pub fn pack(&mut self, pace: Pace) -> Judged {
        let context = self.context;
        self.on_each(|random| pack(context, pace, random))
    }

    /// The best of some fresh starts, each packed and then listed. Which modes and rough order a start
    /// settles on decides most of its date, so with work to spare there are several.
    pub fn open(&mut self, pace: Pace) -> Judged {
        let (setting, mut best) = (self.setting, None::<Judged>);
        // Packing makes far more moves in the same time, which is what counts when they are scarce.
        let packing = if setting.goal.is_sampled() { 1.1 - 0.8 * f64::from(pace.warmth) } else { 0.8 };
        let per_activity = pace.work() / setting.context.project.size() as f64;
        let tries = (per_activity / MOVES_FOR_A_TRY).sqrt().round().clamp(1.0, 16.0) as u32;
        // Only rewiring shows what a try is worth, which matters if it has rivals.
        let listed = if tries > 2 { 0.65 } else { 1.0 };
        let packing = packing * listed;
        for pace in pace.rounds(tries) {
            let opening = self.on_each(|random| {
                let (policy, mut evaluations) = pack(setting.context, pace.part(0.0, packing), random);
                let mut leader = Judged::new(setting, policy);
                for (stage, from, to) in [(Stage::Listing, packing, listed), (Stage::Rewiring, listed, 1.0)] {
                    if from < to {
                        let pace = pace.part(from, to);
                        let (policy, tried) = stage.anneal(
                            setting,
                            &leader.policy,
                            &leader.ends,
                            stage.cooling(),
                            pace,
                            random,
                        );
                        (leader, evaluations) =
                            (leader.or_better(Judged::new(setting, policy)), evaluations + tried);
                    }
                }
                (leader.policy, evaluations)
            });
            best = best.into_iter().chain([opening]).reduce(Judged::or_better);
            if self.control.must_stop() {
                break;
            }
        }
        best.expect("there is always a try")
    }

    /// Where the best island ends, which after heat may be worse than `leader`.
    pub fn improve(&mut self, mut leader: Judged, stage: Stage, pace: Pace) -> Judged {
        let (setting, rounds) = (self.setting, stage.rounds());
        for (pace, cooling) in pace.rounds(rounds).zip(stage.cooling().rounds(rounds)) {
            if self.control.must_stop() {
                break;
            }
            leader = self
                .on_each(|random| stage.anneal(setting, &leader.policy, &leader.ends, cooling, pace, random));
        }
        leader
    }

    /// The best of the policies that a job gives on each island, with the evaluations that it made.
    fn on_each(&mut self, job: impl Fn(&mut Random) -> (Policy, u64) + Sync + Send) -> Judged {
        let setting = self.setting;
        let results = self.control.spread(self.randoms.iter_mut().collect(), |random| {
            let (policy, evaluations) = job(random);
            (Judged::new(setting, policy), evaluations)
        });
        self.found.evaluations += results.iter().map(|result| result.1).sum::<u64>();
        self.note_best(results.into_iter().map(|result| result.0).collect())
    }

    fn note_best(&mut self, judged: Vec<Judged>) -> Judged {
        let best = judged.into_iter().reduce(Judged::or_better).expect("there is always a policy");
        let fits = budgets::fits(self.context.project, &best.policy.modes);
        if best.date < self.date && best.policy.priority == self.setting.goal.priority && fits {
            (self.date, self.found.policy) = (best.date, best.policy.clone());
            self.found.delivery = best.date.ceil().max(0.0) as u32;
            self.found.curve.push((self.found.evaluations, self.found.delivery));
        }
        best
    }
}

/// Packs a schedule from promising modes, with the longest chains first.
fn pack(context: &Context, pace: Pace, random: &mut Random) -> (Policy, u64) {
    let tails = context.tails(&context.promising);
    let list = order_by(&context.project.nodes, |j| Reverse(tails[j].to_bits()));
    let mut packing = Packing::new(context, &Packed::new(&context.promising, &list));
    let best = packing.anneal(pace, random);
    (Packing::new(context, &best).policy(), packing.evaluations)
}
