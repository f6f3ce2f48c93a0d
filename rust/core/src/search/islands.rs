//! Annealers that run side by side, and the best policy that any of them has found.

use std::cmp::Ordering;

use super::Context;
use super::pace::Pace;
use super::stage::{Setting, Stage};
use super::tuning::plan::ISLANDS;
use crate::budgets;
use crate::control::Control;
use crate::lanes::Step;
use crate::objective::{Outcomes, Standing};
use crate::policy::{Found, Goal, Policy};
use crate::scenarios::{Random, ScenarioSet, Seed};

/// A policy with its outcomes on all the search's scenarios.
#[derive(Clone)]
pub struct Judged {
    pub policy: Policy,
    pub ends: Outcomes,
    pub standing: Standing,
}

impl Judged {
    pub fn new<T: Step>(setting: Setting<T>, policy: Policy) -> Self {
        let Setting { context, scenarios, .. } = setting;
        let ends = context.objective.outcomes(context.project, &policy, scenarios);
        let mut standing = context.objective.standing(&ends);
        // People must follow the waits, so each has to earn its place.
        standing.fine += f64::from(context.price_of_a_wait(standing.fine as f32)) * policy.waits.len() as f64;
        if context.objective.is_the_end() {
            standing.date = standing.fine;
        }
        Judged { standing, policy, ends }
    }

    pub fn by_date(&self, other: &Judged) -> Ordering {
        self.standing.compare(&other.standing)
    }

    pub fn or_better(self, other: Judged) -> Judged {
        if other.standing < self.standing { other } else { self }
    }
}

pub struct Islands<'a, T> {
    pub context: &'a Context<'a>,
    pub found: Found,
    /// Of what was found.
    standing: Standing,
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
        Islands { context, found: Found::default(), standing: Standing::WORST, setting, control, randoms }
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

    fn note(&mut self, best: &Judged) {
        let fits = budgets::fits(self.context.project, &best.policy.modes);
        let is_asked = self.setting.goal.either || best.policy.priority == self.setting.goal.priority;
        if best.standing < self.standing && is_asked && fits {
            (self.standing, self.found.policy) = (best.standing, best.policy.clone());
            self.found.delivery = self.context.objective.delivery(&best.ends);
            self.found.curve.push((self.found.evaluations, self.found.delivery));
        }
    }
}
