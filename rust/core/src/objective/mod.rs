//! The one place that says which of two solutions is better.
//!
//! A goal becomes a list of terms, each the last finish of some activities. `Standing` gives their order.

mod allowance;
mod goal;
mod standing;

pub use allowance::{Allowance, Mixture};
pub use goal::{Aim, Goal};
pub use standing::{CHANCE_UNIT, Standing};

use crate::distribution::maths::normal_quantile;
use crate::lanes::{Row, Step, kernel};
use crate::policy::Policy;
use crate::project::{Project, Times};
use crate::scenarios::ScenarioSet;
use crate::simulate::{Histogram, Network, Prepared, Quantile, Runner, run_once};
use allowance::normal_density;

/// A search stops right at the edge of a date, where fresh scenarios would miss it half the time.
/// So it must keep that date in more than beta of its own scenarios, by this many standard errors.
const CAUTION: f64 = 2.5;
/// The fewest fresh scenarios that usually date a plan. They have a sampling error too.
const FRESH_SCENARIOS: f64 = 100_000.0;
/// A due date with less chance than this is judged by its lateness.
const HOPELESS: f64 = 0.02;
/// The share of the mean end in `Standing::fine`.
pub const WEIGHT_OF_MEAN: f64 = 0.1;
/// Of a chance under an allowance, which is worked out in single precision.
const PRECISION: f64 = 1e-5;
/// Mean ends count as equal within this share of a day.
const MEAN_UNIT: f64 = 0.02;
/// For the smooth scores, how many times as much as all due dates a term counts that must hold.
const WEIGHT_OF_MUST: f64 = 10.0;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    /// Its date, or its mean, is to be early. That is the project's end, or a project of a portfolio.
    Date,
    Due,
    /// It must be kept: a deadline, or the last day of someone who leaves.
    Deadline,
    /// It must be kept in the baseline, whatever other scenarios do: a mandatory start.
    Mandatory,
}

/// The last finish of some activities.
#[derive(Clone, Debug)]
pub struct Term {
    pub kind: Kind,
    /// Sorted by clock.
    pub activities: Vec<u32>,
    pub is_the_end: bool,
    /// The last step that is on time. Only a `Date` has none.
    pub due: Option<u32>,
    /// The weights of the dates add up to their number, and so do those of the due dates.
    pub weight: f64,
    /// The share of scenarios that is asked of it at most, however large the sampling error is.
    most_share: f64,
}

/// A step that a share of the scenarios must meet or, without a share, that their mean must.
#[derive(Clone, Copy, Debug)]
pub struct Limit {
    pub time: f64,
    pub share: Option<f64>,
}

#[derive(Clone, Debug)]
pub struct Objective<'a> {
    project: &'a Project,
    pub goal: Goal,
    /// The dates come first.
    pub terms: Vec<Term>,
    /// 1 if every scenario is the same.
    beta: f64,
}

/// What a solution gives on some scenarios.
#[derive(Clone, Debug, Default)]
pub struct Outcomes {
    pub end: Histogram,
    /// By term. It is empty for a term that is the end.
    terms: Vec<Histogram>,
    /// By activity, if a term needs them: the finishes in the baseline.
    pub baseline: Vec<u32>,
    pub cost: f64,
    pub changes: f64,
}

impl Outcomes {
    pub fn new(objective: &Objective) -> Self {
        Outcomes { terms: vec![Histogram::default(); objective.terms.len()], ..Outcomes::default() }
    }

    /// Takes in a block.
    pub fn count<T: Step>(&mut self, objective: &Objective, ends: &Row<T>, times: &Times<T>) {
        self.end.count(&ends[..]);
        for (ends, term) in self.terms.iter_mut().zip(&objective.terms).filter(|pair| !pair.1.is_the_end) {
            ends.count(&kernel!(times.latest(objective.project, &term.activities))[..]);
        }
    }
}

impl<'a> Objective<'a> {
    pub fn new(project: &'a Project, goal: Goal) -> Self {
        let beta = if goal.is_sampled() { goal.beta } else { 1.0 };
        let term = |kind, activities: Vec<u32>, due, weight| {
            let most_share = if kind == Kind::Date { beta } else { 1.0 };
            Term { kind, activities, is_the_end: false, due, weight, most_share }
        };
        let end = |kind, due, weight| Term { is_the_end: true, ..term(kind, project.last(), due, weight) };
        let targets = || project.targets.iter().filter(|_| goal.steered);
        let projects = targets().filter(|target| target.is_project);
        let mut dates: Vec<Term> =
            projects.map(|target| term(Kind::Date, target.activities.clone(), None, target.weight)).collect();
        if dates.is_empty() {
            dates.push(end(Kind::Date, None, 1.0));
        }
        let due = targets().filter(|target| target.due.is_some() && !goal.ignore_due);
        let mut dues: Vec<Term> =
            due.map(|t| term(Kind::Due, t.activities.clone(), t.due, t.weight)).collect();
        for terms in [&mut dues, &mut dates] {
            let mean = terms.iter().map(|term| term.weight).sum::<f64>() / terms.len() as f64;
            terms.iter_mut().for_each(|term| term.weight /= mean);
        }
        let must = WEIGHT_OF_MUST * dues.len().max(1) as f64;
        let mut terms = [dates, dues].concat();
        let mandatory = mandatory_finishes(project, goal).into_iter();
        terms.extend(mandatory.map(|(j, finish)| term(Kind::Mandatory, vec![j as u32], Some(finish), must)));
        // Where only the end's date counts, it keeps a deadline and all last days if anything does.
        let is_diverted = terms.len() > 1 || !terms[0].is_the_end || goal.aim != Aim::Date;
        let last_day = goal.never.map(|never| never.saturating_sub(1)).filter(|_| is_diverted);
        terms.extend(
            goal.deadline.into_iter().chain(last_day).min().map(|due| end(Kind::Deadline, Some(due), must)),
        );
        Objective { project, goal, terms, beta }
    }

    /// The objective of the search for an early plan. A cost is sought afterwards, from that plan.
    pub fn earliest(project: &'a Project, goal: Goal) -> Self {
        let mut objective = Objective::new(project, goal);
        if goal.aim == Aim::Cost {
            objective.goal.aim = Aim::Date;
        }
        // The earliest end keeps a deadline if anything does.
        if let [Term { is_the_end: true, .. }, Term { kind: Kind::Deadline, .. }] = objective.terms[..]
            && objective.goal.aim == Aim::Date
        {
            objective.terms.pop();
        }
        objective
    }

    /// The same objective for a search that is to keep the dates of these outcomes.
    ///
    /// Another solution keeps a date only with the margin for sampling error, or else with as much chance
    /// as these outcomes have, which were taken on the same scenarios.
    pub fn keeping(&self, outcomes: &Outcomes) -> Self {
        let mut terms = self.terms.clone();
        for (term, (_, ends)) in terms.iter_mut().zip(self.each(outcomes)) {
            let chance = self.chance(ends, term.due.unwrap_or_else(|| self.date(ends, self.beta).step));
            if chance >= self.beta - PRECISION {
                term.most_share = chance - if self.goal.allowance.is_some() { PRECISION } else { 0.0 };
            }
        }
        Objective { terms, ..self.clone() }
    }

    /// Whether the project's end is all that counts.
    pub fn is_the_end(&self) -> bool {
        self.terms.len() == 1 && self.terms[0].is_the_end
    }

    pub fn has(&self, kind: Kind) -> bool {
        self.terms.iter().any(|term| term.kind == kind)
    }

    /// Each term with its ends.
    pub fn each<'o>(&'o self, outcomes: &'o Outcomes) -> impl Iterator<Item = (&'o Term, &'o Histogram)> {
        let ends = move |(at, term): (usize, &'o Term)| match term.is_the_end {
            true => (term, &outcomes.end),
            false => (term, &outcomes.terms[at]),
        };
        self.terms.iter().enumerate().map(ends)
    }

    /// Runs a policy on the first blocks of a set.
    pub fn outcomes<T: Step>(&self, policy: &Policy, set: &ScenarioSet<T>, blocks: usize) -> Outcomes {
        let project = self.project;
        let (mut runner, prepared) =
            (Runner::new(project, policy.priority, false), Prepared::for_set(project, policy));
        let mut outcomes = Outcomes::new(self);
        for block in 0..blocks.min(set.blocks()) {
            let ends = runner.run(&prepared, set.block(block));
            outcomes.count(self, &ends, &runner.times);
        }
        if self.has(Kind::Mandatory) {
            outcomes.baseline = run_once(project, policy, &project.likely(&policy.modes)).1;
        }
        outcomes
    }

    /// By how much the chance of keeping the deadline is below what is asked.
    pub fn deadline_shortfall(&self, outcomes: &Outcomes) -> f64 {
        let deadlines = self.each(outcomes).filter(|(term, _)| term.kind == Kind::Deadline);
        let shortfall = |(term, ends): (&Term, _)| {
            (self.share(term, ends) - self.chance(ends, term.due.unwrap_or(0))).max(0.0)
        };
        deadlines.map(shortfall).sum()
    }

    pub fn standing(&self, outcomes: &Outcomes) -> Standing {
        let dates = self.terms.iter().filter(|term| term.kind == Kind::Date).count() as f64;
        let mut sum = Standing { changes: outcomes.changes, cost: outcomes.cost, ..Standing::default() };
        for (term, ends) in self.each(outcomes) {
            let (share, due) = (self.share(term, ends), term.due.unwrap_or(0));
            let late = || f64::from(self.date(ends, share).step.saturating_sub(due));
            match term.kind {
                Kind::Date => {
                    let (mean, weight) = (ends.moments().0, term.weight / dates);
                    let (value, fine) = if self.goal.aim == Aim::Mean {
                        let unit = MEAN_UNIT * self.goal.steps_a_unit.max(1.0);
                        ((mean / unit).ceil() * unit, mean)
                    } else {
                        let date = self.date(ends, share);
                        (date.step.into(), date.interpolated + WEIGHT_OF_MEAN * (mean - date.interpolated))
                    };
                    (sum.value, sum.fine) = (sum.value + weight * value, sum.fine + weight * fine);
                }
                Kind::Due => {
                    let chance = self.chance(ends, due);
                    sum.shortfall += term.weight * (share - chance.max(self.hopeless())).max(0.0);
                    sum.lateness += if chance < self.hopeless() { term.weight * late() } else { 0.0 };
                }
                Kind::Deadline => sum.breach += late(),
                Kind::Mandatory => sum.breach += self.baseline_delay(term, outcomes),
            }
        }
        // Equal sums must compare as equal, whatever their terms.
        let tidy = |value: f64| (value * 1e6).round() / 1e6;
        let value = if self.goal.aim == Aim::Cost { sum.cost } else { sum.value };
        let shortfall = tidy(sum.shortfall / CHANCE_UNIT).ceil();
        Standing { shortfall, lateness: tidy(sum.lateness), value: tidy(value), cost: tidy(sum.cost), ..sum }
    }

    /// By term, what another solution must keep to be no worse than these outcomes. The date of a plan
    /// that is to be cheap has no limit but its deadline.
    pub fn limits(&self, outcomes: &Outcomes) -> Vec<Option<Limit>> {
        let limit = |(term, ends): (&Term, &Histogram)| {
            let share = self.share(term, ends);
            let (reached, chance) = (self.date(ends, share).step, self.chance(ends, term.due.unwrap_or(0)));
            let (time, share) = match (term.kind, term.due.unwrap_or(0), self.goal.aim) {
                (Kind::Date, _, Aim::Cost) => return None,
                (Kind::Date, _, Aim::Mean) | (Kind::Mandatory, ..) => {
                    return Some(Limit { time: ends.moments().0, share: None });
                }
                (Kind::Due, due, _) if chance >= self.hopeless() => (due, share.min(chance)),
                (_, due, _) => (due.max(reached), share),
            };
            Some(Limit { time: time.into(), share: Some(share) })
        };
        self.each(outcomes).map(limit).collect()
    }

    /// Whether outcomes on a small sample leave hope that all scenarios would keep some limits.
    pub fn may_keep(&self, outcomes: &Outcomes, limits: &[Option<Limit>]) -> bool {
        self.each(outcomes).zip(limits).all(|((_, ends), limit)| match *limit {
            Some(Limit { time, share: Some(share) }) => {
                let error = (share * (1.0 - share).max(0.0) / ends.total() as f64).sqrt();
                self.chance(ends, time as u32) >= share - CAUTION * error
            }
            _ => true,
        })
    }

    /// The steps by which some ends pass a limit. Under an allowance, that is how much earlier the
    /// ends themselves would have to be.
    pub fn excess(&self, ends: &Histogram, limit: Limit) -> f64 {
        let Some(share) = limit.share else { return ends.moments().0 - limit.time };
        let date = self.date(ends, share).interpolated;
        let shrinking = self.goal.allowance.map_or(1.0, |allowance| {
            let origin = f64::from(allowance.origin);
            ((ends.moments().0 - origin) / (date - origin).max(1.0)).clamp(0.1, 1.0)
        });
        (date - limit.time) * shrinking
    }

    /// The steps by which the baseline delays a mandatory activity.
    pub fn baseline_delay(&self, term: &Term, outcomes: &Outcomes) -> f64 {
        outcomes.baseline[term.activities[0] as usize].saturating_sub(term.due.unwrap_or(0)).into()
    }

    /// The share of some scenarios that must meet a term's date.
    pub fn share(&self, term: &Term, ends: &Histogram) -> f64 {
        let beta = self.beta;
        if term.most_share <= beta || beta == 1.0 {
            return beta.min(term.most_share);
        }
        let mut deviation = (beta * (1.0 - beta)).sqrt();
        if self.goal.allowance.is_some() {
            // Each scenario then has a chance of its own, and these differ far less than hits and misses.
            let slope = f64::from(normal_density(normal_quantile(beta as f32)));
            let part = self.share_of_spread(ends).min(0.99);
            deviation = deviation.min(2.0 * slope * part / (1.0 - part * part).sqrt());
        }
        let error = deviation * (1.0 / ends.total().max(1) as f64 + 1.0 / FRESH_SCENARIOS).sqrt();
        (beta + (CAUTION * error).min((1.0 - beta) / 2.0)).min(term.most_share)
    }

    /// The standard deviation of some ends over the one that they have with the allowance.
    pub fn share_of_spread(&self, ends: &Histogram) -> f64 {
        self.goal.allowance.map_or(1.0, |allowance| {
            let (mean, deviation) = ends.moments();
            let added = f64::from(allowance.sigma) * (mean - f64::from(allowance.origin)).max(1.0);
            deviation / (deviation * deviation + added * added).sqrt()
        })
    }

    pub fn chance(&self, ends: &Histogram, step: u32) -> f64 {
        if let Some(mixture) = self.mixture(ends, step) {
            return mixture.chance(step);
        }
        let step = step.min(self.never().saturating_sub(1));
        let on_time: u64 = ends.bins().take_while(|bin| bin.0 <= step).map(|bin| bin.1).sum();
        on_time as f64 / ends.total().max(1) as f64
    }

    /// The least time that a share of the scenarios meet.
    pub fn date(&self, ends: &Histogram, share: f64) -> Quantile {
        let bare = ends.quantile(share);
        // A date that the allowance stretches far out has still not met a leaver's last day.
        let stretched = self.mixture(ends, 0).and_then(|mixture| mixture.quantile(share));
        stretched
            .map_or(bare, |date| Quantile { step: date.step.min(self.never().saturating_sub(1)), ..date })
    }

    /// The date of the project's end without an allowance, which is the figure that a method reports.
    pub fn delivery(&self, outcomes: &Outcomes) -> u32 {
        outcomes.end.quantile(self.beta).step
    }

    /// The date at beta or, in a portfolio, the weighted mean of the projects' dates.
    pub fn mean_date(&self, outcomes: &Outcomes) -> f64 {
        let dates = || self.each(outcomes).filter(|pair| pair.0.kind == Kind::Date);
        let weighted = dates().map(|(term, ends)| term.weight * f64::from(self.date(ends, self.beta).step));
        weighted.sum::<f64>() / dates().count() as f64
    }

    /// The mean of the overheads, and of the upkeep that lasts until the end.
    pub fn cost_of_time(&self, outcomes: &Outcomes) -> f64 {
        let project = self.project;
        let mean = |ends: &Histogram, cost: &dyn Fn(u32) -> f64| {
            ends.bins().map(|(end, count)| cost(end) * count as f64).sum::<f64>() / ends.total() as f64
        };
        let overheads = project.prices.overheads.iter().map(|overhead| {
            let activities = overhead.target.map(|at| &project.targets[at].activities);
            let term = self.each(outcomes).find(|pair| Some(&pair.0.activities) == activities);
            mean(term.map_or(&outcomes.end, |pair| pair.1), &|end| project.overhead_cost(overhead, 0, end))
        });
        overheads.sum::<f64>() + mean(&outcomes.end, &|end| project.lasting_upkeep(end))
    }

    pub fn hopeless(&self) -> f64 {
        HOPELESS.min(self.beta / 2.0)
    }

    pub fn never(&self) -> u32 {
        self.goal.never.unwrap_or(u32::MAX)
    }

    /// `None` without an allowance, or where the question is only whether the work is stranded.
    fn mixture(&self, ends: &Histogram, step: u32) -> Option<Mixture<'a>> {
        let allowance = self.goal.allowance.filter(|_| step.saturating_add(1) < self.never())?;
        Some(Mixture::new(self.project, allowance, ends, self.never()))
    }
}

/// Each mandatory activity that shares resources, with the finish that its links alone give it in the baseline.
fn mandatory_finishes(project: &Project, goal: Goal) -> Vec<(usize, u32)> {
    if !goal.steered || project.mandatory.is_empty() || project.capacities.is_empty() {
        return vec![];
    }
    let modes = vec![0; project.size()];
    let likely = project.likely(&modes);
    let finishes = Network::with(project, &modes, &project.order, &[]).times(project, &likely).1;
    project.mandatory.iter().map(|&j| (j, finishes[j])).collect()
}
