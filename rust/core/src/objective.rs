//! What a goal asks of several outcomes.
//!
//! First the weighted lateness of the targets' dates is to be as small as possible. Then comes the date of
//! the end or, in a portfolio, the weighted mean of the projects' dates.

use std::cmp::Ordering;

use crate::control::Control;
use crate::lanes::{LANES, Step, kernel};
use crate::policy::{Goal, Policy};
use crate::project::{Project, Target};
use crate::scenarios::{ScenarioSet, Seed};
use crate::simulate::{self, Histogram, Prepared, Runner};

/// A search stops right at the edge of a due date, where fresh scenarios would miss it half the time.
/// So it must keep that date in more than beta of its own scenarios, by this many standard errors.
const CAUTION: f64 = 1.5;

/// The date of the latest finish of some activities.
#[derive(Clone, Debug)]
pub struct Term {
    /// Its place among the outcomes of a simulation, where 0 is the project's end.
    pub outcome: usize,
    /// Sorted by clock.
    pub activities: Vec<u32>,
    /// With it, the term adds to the lateness, and without it to the mean date.
    pub due: Option<u32>,
    /// The weights of each of those two kinds add up to their number.
    pub weight: f64,
}

#[derive(Clone, Debug)]
pub struct Objective {
    /// None at all if only the project's end counts.
    pub terms: Vec<Term>,
    /// 1 if every scenario is the same.
    beta: f64,
}

/// A policy's end and its terms, on the same scenarios.
#[derive(Clone, Debug, Default)]
pub struct Outcomes {
    pub end: Histogram,
    pub terms: Vec<Histogram>,
}

/// How good a policy is. Less is better, and an earlier field counts before a later one.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub struct Standing {
    /// Both in whole steps, as they are promised.
    pub lateness: f64,
    pub date: f64,
    /// `date` without its jumps by whole steps.
    pub fine: f64,
}

impl Standing {
    pub const WORST: Standing = Standing { lateness: f64::MAX, date: f64::MAX, fine: f64::MAX };

    pub fn compare(&self, other: &Standing) -> Ordering {
        self.partial_cmp(other).unwrap_or(Ordering::Equal)
    }
}

impl Objective {
    pub fn new(project: &Project, goal: Goal) -> Self {
        let term = |(target, outcome): (&Target, usize), due| Term {
            outcome,
            activities: target.activities.clone(),
            due,
            weight: target.weight,
        };
        let targets = || project.targets.iter().zip(1..).filter(|_| goal.steered);
        let steering = targets().filter(|target| target.0.due.is_some() && !goal.ignore_due);
        let mut dues: Vec<Term> = steering.map(|target| term(target, target.0.due)).collect();
        let mut dates: Vec<Term> = targets().filter(|t| t.0.is_project).map(|t| term(t, None)).collect();
        if dates.is_empty() && !dues.is_empty() {
            dates.push(Term { outcome: 0, activities: project.last(), due: None, weight: 1.0 });
        }
        for terms in [&mut dues, &mut dates] {
            let mean = terms.iter().map(|term| term.weight).sum::<f64>() / terms.len() as f64;
            terms.iter_mut().for_each(|term| term.weight /= mean);
        }
        dates.append(&mut dues);
        Objective { terms: dates, beta: if goal.is_sampled() { goal.beta } else { 1.0 } }
    }

    /// Whether the project's end is all that counts.
    pub fn is_the_end(&self) -> bool {
        self.terms.is_empty()
    }

    /// The share of some scenarios that must meet a term's date.
    pub fn beta_of(&self, term: &Term, scenarios: u64) -> f64 {
        let error = (self.beta * (1.0 - self.beta) / scenarios.max(1) as f64).sqrt();
        if term.due.is_some() { (self.beta + CAUTION * error).min(1.0) } else { self.beta }
    }

    /// Runs a policy on all the scenarios of a set.
    pub fn outcomes<T: Step>(&self, project: &Project, policy: &Policy, set: &ScenarioSet<T>) -> Outcomes {
        let (mut runner, prepared) =
            (Runner::new(project, policy.priority, false), Prepared::for_set(project, policy));
        let mut outcomes =
            Outcomes { end: Histogram::default(), terms: vec![Histogram::default(); self.terms.len()] };
        for block in 0..set.blocks() {
            outcomes.end.count(&runner.run(&prepared, set.block(block))[..]);
            for (ends, term) in outcomes.terms.iter_mut().zip(&self.terms) {
                ends.count(&kernel!(runner.times.latest(project, &term.activities))[..LANES]);
            }
        }
        outcomes
    }

    pub fn standing(&self, outcomes: &Outcomes) -> Standing {
        if self.is_the_end() {
            let end = outcomes.end.quantile(self.beta);
            return Standing { lateness: 0.0, date: end.step.into(), fine: end.interpolated };
        }
        let dates = self.terms.iter().filter(|term| term.due.is_none()).count() as f64;
        let mut sum = Standing { lateness: 0.0, date: 0.0, fine: 0.0 };
        for (term, ends) in self.terms.iter().zip(&outcomes.terms) {
            let at = ends.quantile(self.beta_of(term, ends.total()));
            match term.due {
                Some(due) => sum.lateness += term.weight * f64::from(at.step.saturating_sub(due)),
                None => {
                    sum.date += term.weight * f64::from(at.step) / dates;
                    sum.fine += term.weight * at.interpolated / dates;
                }
            }
        }
        // Equal sums must compare as equal, whatever their terms.
        let tidy = |value: f64| (value * 1e6).round() / 1e6;
        Standing { lateness: tidy(sum.lateness), date: tidy(sum.date), fine: sum.fine }
    }

    /// The date of the project's end.
    pub fn delivery(&self, outcomes: &Outcomes) -> u32 {
        outcomes.end.quantile(self.beta).step
    }
}

/// How well a policy meets a goal on the first `scenarios` of a stream.
pub fn standing(
    project: &Project,
    goal: Goal,
    policy: &Policy,
    seed: Seed,
    scenarios: u64,
    control: &Control,
) -> Standing {
    let objective = Objective::new(project, goal);
    if !goal.is_sampled() {
        return objective.standing(&objective.outcomes(
            project,
            policy,
            &ScenarioSet::<u32>::fixed(project, &goal),
        ));
    }
    let count = 1 + objective.terms.iter().map(|term| term.outcome).max().unwrap_or(0);
    let mut all = simulate::outcomes(project, policy, seed, scenarios, count, control);
    let terms = objective.terms.iter().map(|term| all[term.outcome].clone()).collect();
    objective.standing(&Outcomes { end: all.swap_remove(0), terms })
}
