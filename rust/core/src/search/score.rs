//! Smooth stand-ins for the objective, which on a few hundred scenarios would be too noisy to follow.

use super::tuning::score::*;
use crate::distribution::maths::{exp, ln};
use crate::lanes::{LANES, Row, Step, kernel};
use crate::objective::{Aim, Kind, Limit, Objective, Outcomes, Term, WEIGHT_OF_MEAN};
use crate::project::{Project, Times};
use crate::simulate::Histogram;

/// A stand-in for one date.
#[derive(Clone, Copy, Debug)]
enum Score {
    /// The mean plus `z` standard deviations. Every scenario informs it.
    Moments { centre: u32, z: f32 },
    /// The area above the distribution function near the quantile, scaled to move as the quantile
    /// does. It suits any shape, and needs more scenarios.
    Window { low: u32, high: u32, scale: f32 },
}

impl Score {
    fn window(ends: &Histogram, beta: f64) -> Self {
        let odds = beta.min(MOST_WINDOW_BETA) / (1.0 - beta.min(MOST_WINDOW_BETA));
        let [low, high] =
            [odds / WINDOW_ODDS, odds * WINDOW_ODDS].map(|odds| ends.quantile(odds / (1.0 + odds)));
        let (low, high) = (low.step.saturating_sub(1), high.step);
        let count = |take: &dyn Fn(u32) -> bool| {
            ends.bins().filter(|bin| take(bin.0)).map(|bin| bin.1).sum::<u64>() as f32
        };
        Score::Window { low, high, scale: count(&|_| true) / count(&|end| low < end && end <= high).max(1.0) }
    }

    /// Of one block, in steps from an arbitrary zero.
    #[inline(always)]
    fn of<T: Step>(&self, ends: &Row<T>) -> f32 {
        match *self {
            Score::Moments { centre, z } => {
                let (mut sum, mut squares) = ([0.0f32; 16], [0.0f32; 16]);
                for chunk in ends.as_chunks::<16>().0 {
                    for l in 0..16 {
                        let end = chunk[l].get().wrapping_sub(centre) as i32 as f32;
                        sum[l] += end;
                        squares[l] += end * end;
                    }
                }
                let mean = sum.iter().sum::<f32>() / LANES as f32;
                mean + z * (squares.iter().sum::<f32>() / LANES as f32 - mean * mean).max(0.0).sqrt()
            }
            Score::Window { low, high, scale } => {
                let mut area = 0u32;
                for l in 0..LANES {
                    area = area.wrapping_add(ends[l].get().min(high).saturating_sub(low));
                }
                scale * area as f32 / LANES as f32
            }
        }
    }
}

/// What it costs that a date passes its limit by some steps.
#[derive(Clone, Copy, Debug)]
enum Penalty {
    /// Each step counts, early or late.
    Linear,
    /// Each step of lateness counts.
    Hinge,
    /// The chance that is lost, which falls from `share` along a logistic curve of this scale. A little
    /// of the lateness comes on top, so that a date with no chance is still drawn forward.
    Chance { share: f32, scale: f32 },
    /// Its slope is 1 at the limit, and grows by a factor of e with each `scale` of lateness. The walk can
    /// then cross the limit, where the cheapest plans lie, and is drawn back to it.
    Exponential { scale: f32 },
}

impl Penalty {
    #[inline(always)]
    fn change(self, excess: f32, change: f32) -> f32 {
        match self {
            Penalty::Linear => change,
            _ if change == 0.0 => 0.0,
            _ => self.of(excess + change) - self.of(excess),
        }
    }

    fn of(self, excess: f32) -> f32 {
        match self {
            Penalty::Linear => excess,
            Penalty::Hinge => excess.max(0.0),
            Penalty::Chance { .. } if excess <= 0.0 => 0.0,
            Penalty::Chance { share, scale } => {
                let chance = 1.0 / (1.0 + exp((excess / scale - logit(share)).min(30.0)));
                WEIGHT_OF_CHANCE * scale * (share - chance) + WEIGHT_OF_HOPELESS * excess
            }
            Penalty::Exponential { scale } => {
                let bent = (excess / scale).clamp(-30.0, MOST_BENDING);
                exp(bent) * (scale + (excess - bent * scale).max(0.0))
            }
        }
    }
}

fn logit(share: f32) -> f32 {
    ln(share / (1.0 - share))
}

/// One date in the score.
struct Part {
    /// `None` is the project's end.
    activities: Option<Vec<u32>>,
    score: Score,
    /// Stranded ends would drown all others, so they are brought down by this much, to just above those.
    drop: u32,
    /// The steps by which the date passes its limit at the start, and what makes a score that excess.
    excess: f32,
    zero: f32,
    /// The standard deviation of its ends, the allowance included, and no less than a share of a duration.
    deviation: f32,
    penalty: Penalty,
    weight: f32,
}

/// One number for all the terms of an objective. It is fitted to the outcomes from which a stage starts.
pub struct Scorer<'a> {
    project: &'a Project,
    objective: &'a Objective<'a>,
    /// A typical duration.
    unit: f32,
    parts: Vec<Part>,
}

impl<'a> Scorer<'a> {
    /// For early dates. `finely` follows the end's quantile itself, which takes many scenarios.
    pub fn new(
        project: &'a Project,
        objective: &'a Objective,
        unit: f32,
        outcomes: &Outcomes,
        finely: bool,
    ) -> Self {
        let (goal, mut scorer) = (objective.goal, Scorer { project, objective, unit, parts: vec![] });
        for (term, ends) in objective.each(outcomes) {
            let is_mean = term.kind == Kind::Mandatory || term.kind == Kind::Date && goal.aim == Aim::Mean;
            let share = (!is_mean).then(|| objective.share(term, ends));
            let mut part = scorer.part(term, ends, Limit { time: term.due.unwrap_or(0).into(), share });
            match term.kind {
                Kind::Date if finely && objective.is_the_end() && goal.allowance.is_none() && !is_mean => {
                    part.score = Score::window(&lowered(ends, objective.never(), part.drop), goal.beta);
                }
                Kind::Date => {
                    if let Score::Moments { z, .. } = &mut part.score {
                        *z *= 1.0 - WEIGHT_OF_MEAN as f32;
                    }
                }
                Kind::Due => {
                    let (share, chance) =
                        (share.unwrap_or(1.0).min(MOST_SHARE) as f32, term.due.unwrap_or(0));
                    let chance = objective.chance(ends, chance) as f32;
                    let scale = match f64::from(chance) > objective.hopeless() && chance < share - 0.05 {
                        true => part.excess / (logit(share) - logit(chance)),
                        false => LOGISTIC_SCALE * part.deviation,
                    };
                    part.penalty = Penalty::Chance { share, scale: scale.max(LEAST_SCALE * unit) };
                }
                Kind::Deadline => part.penalty = Penalty::Hinge,
                Kind::Mandatory => {
                    // The mean finish stands in for the baseline's, so the limit is moved by their difference.
                    let delay = objective.baseline_delay(term, outcomes) as f32;
                    (part.zero, part.excess) = (part.zero + delay - part.excess, delay);
                    part.penalty = Penalty::Hinge;
                }
            }
            part.weight *= if term.kind == Kind::Date { 1.0 } else { WEIGHT_OF_LATENESS };
            scorer.parts.push(part);
        }
        scorer
    }

    /// For keeping some limits, each with the price of a step, while something else is made less.
    /// With `is_strict` no limit may be crossed. `weight_of_end` is the price of a step of the mean end.
    pub fn within(
        (project, objective, unit): (&'a Project, &'a Objective, f32),
        outcomes: &Outcomes,
        limits: &[(Option<Limit>, f32)],
        is_strict: bool,
        weight_of_end: f32,
    ) -> Self {
        let mut scorer = Scorer { project, objective, unit, parts: vec![] };
        for ((term, ends), &(limit, price)) in objective.each(outcomes).zip(limits) {
            let Some(limit) = limit else { continue };
            let part = scorer.part(term, ends, limit);
            let (penalty, weight) = match is_strict {
                true => (Penalty::Hinge, WEIGHT_OF_LATENESS * price.max(1.0)),
                false => (Penalty::Exponential { scale: BENDING * part.deviation }, price),
            };
            scorer.parts.push(Part { penalty, weight, ..part });
        }
        let end = scorer.part(&objective.terms[0], &outcomes.end, Limit { time: 0.0, share: None });
        scorer.parts.push(Part { activities: None, weight: weight_of_end, ..end });
        scorer
    }

    /// For each limit, by how many standard deviations it is passed.
    pub fn excesses(&self) -> impl Iterator<Item = f32> {
        self.parts.iter().map(|part| part.excess / part.deviation)
    }

    /// The same in steps.
    pub fn steps_passed(&self) -> impl Iterator<Item = f32> {
        self.parts.iter().map(|part| part.excess)
    }

    /// The standard deviation of the first date's ends.
    pub fn deviation(&self) -> f32 {
        self.parts[0].deviation
    }

    fn part(&self, term: &Term, ends: &Histogram, limit: Limit) -> Part {
        let (objective, never) = (self.objective, self.objective.never());
        let latest = ends.bins().map(|bin| bin.0).take_while(|&end| end < never).last();
        let drop = latest.map_or(0, |end| never.saturating_sub(end.saturating_add(end / 2)));
        let drop = if objective.goal.never.is_some() { drop } else { 0 };
        let seen = lowered(ends, never, drop);
        let ((mean, deviation), own_share) = (seen.moments(), objective.share_of_spread(&seen));
        // An allowance adds a spread that no plan changes, so less is to be won from the ends' own.
        let z = limit.share.filter(|_| deviation > LEAST_DEVIATION).map_or(0.0, |share| {
            let z = (seen.quantile(share).interpolated + 0.5 - mean) / deviation;
            z.clamp(Z_RANGE.0, Z_RANGE.1) * own_share
        });
        let excess = match limit.time + 1.0 >= f64::from(never) {
            // What counts for a last day is the share of stranded ends, which lie above all others.
            true => seen.quantile(limit.share.unwrap_or(0.5)).interpolated - (limit.time - f64::from(drop)),
            false => objective.excess(&seen, limit),
        };
        let centre = mean as u32;
        Part {
            activities: (!term.is_the_end).then(|| term.activities.clone()),
            score: Score::Moments { centre, z: z as f32 },
            drop,
            excess: excess as f32,
            zero: (excess - (mean - f64::from(centre)) - z * deviation) as f32,
            deviation: ((deviation / own_share.max(0.05)) as f32).max(LEAST_SCALE * self.unit),
            penalty: Penalty::Linear,
            weight: term.weight as f32,
        }
    }

    /// The score of each part on one block.
    #[inline(always)]
    fn measure<T: Step>(&self, ends: &Row<T>, times: &Times<T>, scores: &mut [f32]) {
        let never = T::of(self.objective.never());
        kernel!(for (part, score) in self.parts.iter().zip(scores) {
            let mut row = part.activities.as_ref().map_or(*ends, |group| times.latest(self.project, group));
            if part.drop > 0 {
                let drop = T::of(part.drop);
                (0..LANES).for_each(|l| row[l] = row[l].floored_minus(drop & T::mask(row[l] >= never)));
            }
            *score = part.score.of(&row);
        })
    }
}

fn lowered(ends: &Histogram, never: u32, drop: u32) -> Histogram {
    let mut lowered = Histogram::default();
    ends.bins().for_each(|(end, count)| lowered.add_many(if end < never { end } else { end - drop }, count));
    lowered
}

/// The scores of the current solution and of the move on trial, on the same few blocks.
pub struct Tally<'a> {
    scorer: &'a Scorer<'a>,
    /// By slot, and then by part.
    current: Vec<f32>,
    trial: Vec<f32>,
    /// By part: its excess on all the slots, and how much later the trial is, summed over the slots so far.
    excesses: Vec<f32>,
    changes: Vec<f32>,
    /// By part: what makes its mean score on these slots its excess. It is empty before the first blocks.
    zeros: Vec<f32>,
}

impl<'a> Tally<'a> {
    pub fn new(scorer: &'a Scorer<'a>, slots: usize) -> Self {
        let (all, each) = (vec![0.0; slots * scorer.parts.len()], vec![0.0; scorer.parts.len()]);
        Tally {
            scorer,
            current: all.clone(),
            trial: all,
            excesses: each.clone(),
            changes: each,
            zeros: vec![],
        }
    }

    /// Takes in the trial's run of a slot, and gives its harm as the slots up to that one show it.
    #[inline(always)]
    pub fn harm<T: Step>(&mut self, slot: usize, ends: &Row<T>, times: &Times<T>) -> f32 {
        let (parts, mut harm) = (&self.scorer.parts, 0.0);
        let first = slot * parts.len();
        self.scorer.measure(ends, times, &mut self.trial[first..][..parts.len()]);
        for (at, (part, change)) in parts.iter().zip(&mut self.changes).enumerate() {
            *change =
                if slot == 0 { 0.0 } else { *change } + (self.trial[first + at] - self.current[first + at]);
            harm += part.weight * part.penalty.change(self.excesses[at], *change / (slot + 1) as f32);
        }
        harm
    }

    /// The current solution has been run on new blocks. On the first of them its excesses are known exactly.
    pub fn begin(&mut self) {
        let is_first = self.zeros.is_empty();
        self.zeros = self.scorer.parts.iter().map(|part| part.zero).collect();
        self.keep();
        for (at, part) in self.scorer.parts.iter().enumerate().filter(|_| is_first) {
            self.zeros[at] += part.excess - std::mem::replace(&mut self.excesses[at], part.excess);
        }
    }

    /// The trial, which has run on every slot, becomes the current solution.
    pub fn keep(&mut self) {
        std::mem::swap(&mut self.current, &mut self.trial);
        let (parts, slots) = (self.excesses.len(), self.current.len() / self.excesses.len());
        for (at, (excess, zero)) in self.excesses.iter_mut().zip(&self.zeros).enumerate() {
            *excess = zero + self.current[at..].iter().step_by(parts).sum::<f32>() / slots as f32;
        }
    }
}
