//! Annealers that run side by side, and the best policy that any of them has found.

use std::cmp::Ordering;

use super::Context;
use super::pace::Pace;
use super::stage::{Setting, Stage};
use super::tuning::dispatching::WORTH_DISPATCHING;
use super::tuning::plan::ISLANDS;
use crate::budgets;
use crate::control::Control;
use crate::lanes::Step;
use crate::objective::Goal;
use crate::objective::{Outcomes, Standing};
use crate::policy::{Found, Policy};
use crate::scenarios::{Random, ScenarioSet, Seed};

/// A policy with its outcomes on the search's scenarios.
#[derive(Clone)]
pub struct Judged {
    pub policy: Policy,
    pub ends: Outcomes,
    pub standing: Standing,
}

impl Judged {
    pub fn new<T: Step>(setting: Setting<T>, policy: Policy) -> Self {
        let Setting { context, scenarios, .. } = setting;
        let blocks = if policy.priority { context.dispatching.blocks } else { usize::MAX };
        let ends = context.objective.outcomes(&policy, scenarios, blocks);
        let mut standing = context.objective.standing(&ends);
        // People must follow the waits, so each has to earn its place.
        standing.fine += f64::from(context.price_of_a_wait(standing.fine as f32)) * policy.waits.len() as f64;
        if policy.priority && context.objective.is_the_end() {
            standing.value = standing.fine;
        }
        Judged { standing, policy, ends }
    }

    pub fn by_date(&self, other: &Judged) -> Ordering {
        self.standing.compare(&other.standing)
    }

    /// Whether it is better than a policy of the other kind, even if the time to its date were longer by a share.
    pub fn leads(&self, other: &Judged, share: f64, context: &Context) -> bool {
        let left = self.standing.fine - f64::from(context.project.status);
        let [one, other] =
            [self, other].map(|judged| Standing { value: judged.standing.fine, ..judged.standing });
        one.clearly_beats(&other, other.fine - one.fine, share * left)
    }

    pub fn or_better(self, other: Judged) -> Judged {
        if other.standing < self.standing { other } else { self }
    }
}

pub struct Islands<'a, T> {
    pub context: &'a Context<'a>,
    found: Found,
    /// The best flow policy and the best priority policy.
    best: [Option<Judged>; 2],
    pub setting: Setting<'a, T>,
    pub control: &'a Control,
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
        Islands { context, found: Found::default(), best: [None, None], setting, control, randoms }
    }

    /// Policies with their outcomes, in the same order.
    pub fn judge(&mut self, policies: Vec<Policy>) -> Vec<Judged> {
        let judged = self.control.spread(policies, |policy| Judged::new(self.setting, policy));
        judged.iter().min_by(|a, b| a.by_date(b)).into_iter().for_each(|best| self.note(best));
        judged
    }

    pub fn best_of(&mut self, policies: Vec<Policy>) -> Judged {
        self.judge(policies).into_iter().reduce(Judged::or_better).expect("there is always a policy")
    }

    /// The best policy at the end of any round, or else `start`. Each round goes on from the one before,
    /// even if heat has made that worse.
    pub fn improve(&mut self, start: Judged, stage: Stage, pace: Pace) -> Judged {
        let (setting, rounds) = (self.setting, stage.rounds());
        let (mut best, mut leader) = (start.clone(), start);
        for (pace, cooling) in pace.rounds(rounds).zip(stage.cooling().rounds(rounds)) {
            if self.control.must_stop() {
                break;
            }
            leader = self
                .on_each(|random| stage.anneal(setting, &leader.policy, &leader.ends, cooling, pace, random));
            best = best.or_better(leader.clone());
        }
        best
    }

    /// The best of the policies that a job gives on each island, with the evaluations that it made.
    pub fn on_each(&mut self, job: impl Fn(&mut Random) -> (Policy, u64) + Sync + Send) -> Judged {
        let setting = self.setting;
        self.gather(|random| {
            let (policy, evaluations) = job(random);
            (Judged::new(setting, policy), evaluations)
        })
        .swap_remove(0)
    }

    /// What a job gives on each island, with the evaluations that it made.
    pub fn gather(&mut self, job: impl Fn(&mut Random) -> (Judged, u64) + Sync + Send) -> Vec<Judged> {
        let mut judged = self.each(job);
        judged.sort_by(Judged::by_date);
        self.note(&judged[0]);
        judged
    }

    /// The same for a job whose result is not yet a policy.
    pub fn each<R: Send>(&mut self, job: impl Fn(&mut Random) -> (R, u64) + Sync + Send) -> Vec<R> {
        let results = self.control.spread(self.randoms.iter_mut().collect(), job);
        self.found.evaluations += results.iter().map(|result| result.1).sum::<u64>();
        results.into_iter().map(|result| result.0).collect()
    }

    /// The best policy of the kind that was asked for. Of either kind, it is the flow policy unless the
    /// other is clearly earlier.
    pub fn best(&self) -> &Judged {
        let (goal, [flow, ranked]) = (self.setting.goal, &self.best);
        let is_ahead = |ranked: &Judged| {
            flow.as_ref().is_none_or(|flow| ranked.leads(flow, WORTH_DISPATCHING, self.context))
        };
        let ranked = ranked.as_ref().filter(|ranked| goal.priority || goal.either && is_ahead(ranked));
        ranked.or(flow.as_ref()).expect("the rule keeps the budgets")
    }

    pub fn best_flow(&self) -> &Judged {
        self.best[0].as_ref().expect("the rule keeps the budgets")
    }

    pub fn found(self) -> Found {
        let Judged { policy, ends, .. } = self.best().clone();
        Found { delivery: self.context.objective.delivery(&ends), policy, ..self.found }
    }

    fn note(&mut self, judged: &Judged) {
        let best = &mut self.best[usize::from(judged.policy.priority)];
        if best.as_ref().is_none_or(|best| judged.standing < best.standing)
            && budgets::fits(self.context.project, &judged.policy.modes)
        {
            *best = Some(judged.clone());
            let (delivery, goal) = (self.context.objective.delivery(&judged.ends), self.setting.goal);
            let is_asked = goal.either || judged.policy.priority == goal.priority;
            if is_asked && self.found.curve.last().is_none_or(|last| delivery <= last.1 || !goal.either) {
                self.found.curve.push((self.found.evaluations, delivery));
            }
        }
    }
}
