//! Annealers that run side by side, and the best policy that any of them has found.

use std::cmp::Ordering;

use super::Context;
use super::pace::Pace;
use super::stage::{Setting, Stage};
use crate::budgets;
use crate::control::Control;
use crate::lanes::Step;
use crate::objective::{Outcomes, Standing};
use crate::policy::{Found, Goal, Policy};
use crate::scenarios::{Random, ScenarioSet, Seed};

/// Without a time limit their number is fixed, so that the threads do not decide the plan.
const ISLANDS: usize = 2;

/// A policy with its outcomes on all the search's scenarios.
pub struct Judged {
    pub policy: Policy,
    pub ends: Outcomes,
    pub standing: Standing,
}

impl Judged {
    pub fn new<T: Step>(setting: Setting<T>, policy: Policy) -> Self {
        let Setting { context, scenarios, .. } = setting;
        let ends = context.objective.outcomes(context.project, &policy, scenarios);
        Judged { standing: context.objective.standing(&ends), policy, ends }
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

    pub fn best(&self) -> Judged {
        Judged::new(self.setting, self.found.policy.clone())
    }

    pub fn best_of(&mut self, policies: Vec<Policy>) -> Judged {
        let judged = self.control.spread(policies, |policy| Judged::new(self.setting, policy));
        let best = judged.into_iter().reduce(Judged::or_better).expect("there is always a policy");
        self.note(&best);
        best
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
        let results = self.control.spread(self.randoms.iter_mut().collect(), job);
        self.found.evaluations += results.iter().map(|result| result.1).sum::<u64>();
        let mut judged: Vec<Judged> = results.into_iter().map(|result| result.0).collect();
        judged.sort_by(Judged::by_date);
        self.note(&judged[0]);
        judged
    }

    fn note(&mut self, best: &Judged) {
        let fits = budgets::fits(self.context.project, &best.policy.modes);
        if best.standing < self.standing && best.policy.priority == self.setting.goal.priority && fits {
            (self.standing, self.found.policy) = (best.standing, best.policy.clone());
            self.found.delivery = self.context.objective.delivery(&best.ends);
            self.found.curve.push((self.found.evaluations, self.found.delivery));
        }
    }
}
