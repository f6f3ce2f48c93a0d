//! Smooth stand-ins for a quantile, which on a few hundred scenarios would be too noisy to follow.

use super::Context;
use super::tuning::score::*;
use crate::lanes::{LANES, Row, Step, kernel};
use crate::objective::{Outcomes, Term};
use crate::project::Times;
use crate::simulate::Histogram;

#[derive(Clone, Copy, Debug)]
pub enum Score {
    /// The mean plus `z` standard deviations. Every scenario informs it.
    Moments { centre: u32, z: f32 },
    /// The area above the distribution function near the quantile, scaled to move as the quantile
    /// does. It suits any shape, and needs more scenarios.
    Window { low: u32, high: u32, scale: f32 },
}

impl Score {
    /// With the `z` that makes it the quantile of these ends.
    pub fn moments(ends: &Histogram, beta: f64) -> Self {
        let (mean, deviation) = ends.moments();
        let z = if deviation > LEAST_DEVIATION {
            (ends.quantile(beta).interpolated + 0.5 - mean) / deviation
        } else {
            0.0
        };
        Score::Moments { centre: mean as u32, z: z.clamp(Z_RANGE.0, Z_RANGE.1) as f32 }
    }

    pub fn window(ends: &Histogram, beta: f64) -> Self {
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
    pub fn of<T: Step>(&self, ends: &Row<T>) -> f32 {
        kernel!(match *self {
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
        })
    }
}

/// One number for all the terms of an objective.
pub struct Scorer<'a> {
    context: &'a Context<'a>,
    end: Score,
    /// By term: its score, and what makes that score the term's date.
    terms: Vec<(Score, f32)>,
}

impl<'a> Scorer<'a> {
    /// Fitted to the outcomes of the policy from which a stage starts.
    pub fn new(context: &'a Context<'a>, outcomes: &Outcomes, beta: f64, finely: bool) -> Self {
        let fit = |(term, ends): (&Term, &Histogram)| {
            let beta = context.objective.beta_of(term, ends.total());
            let ((mean, deviation), date) = (ends.moments(), ends.quantile(beta).interpolated + 0.5);
            match Score::moments(ends, beta) {
                score @ Score::Moments { centre, .. } if deviation <= LEAST_DEVIATION => {
                    (score, centre as f32)
                }
                score @ Score::Moments { centre, z } => {
                    (score, (date - mean + f64::from(centre)) as f32 - z * deviation as f32)
                }
                score => (score, 0.0),
            }
        };
        let end = if finely { Score::window } else { Score::moments }(&outcomes.end, beta);
        Scorer { context, end, terms: context.objective.terms.iter().zip(&outcomes.terms).map(fit).collect() }
    }

    /// The date of each term on one block.
    fn measure<T: Step>(&self, times: &Times<T>, dates: &mut [f32]) {
        let Context { project, objective, .. } = self.context;
        for ((term, (score, zero)), date) in objective.terms.iter().zip(&self.terms).zip(dates) {
            *date = zero + score.of(&kernel!(times.latest(project, &term.activities)));
        }
    }

    /// What it costs that the terms' dates move from `now` by `change`.
    fn combine(&self, now: &[f32], change: impl Fn(usize) -> f32) -> f32 {
        let cost = |(at, (term, &date)): (usize, (&Term, &f32))| {
            let steps = term.due.map_or(change(at), |due| {
                // A date of `due` and a half is the last that is rounded to `due`.
                let late = date - due as f32 - 0.5;
                WEIGHT_OF_LATENESS * ((late + change(at)).max(0.0) - late.max(0.0))
            });
            term.weight as f32 * steps
        };
        self.context.objective.terms.iter().zip(now).enumerate().map(cost).sum()
    }
}

/// The scores of the current policy and of the move on trial, on the same few blocks.
pub struct Tally<'a> {
    scorer: &'a Scorer<'a>,
    /// By slot, and then by term. The end alone counts as one term.
    current: Vec<f32>,
    trial: Vec<f32>,
    /// By term: its date on all the slots, and how much later the trial is, summed over the slots so far.
    dates: Vec<f32>,
    changes: Vec<f32>,
}

impl<'a> Tally<'a> {
    pub fn new(scorer: &'a Scorer<'a>, slots: usize) -> Self {
        let terms = scorer.terms.len().max(1);
        let (all, each) = (vec![0.0; slots * terms], vec![0.0; terms]);
        Tally { scorer, current: all.clone(), trial: all, dates: each.clone(), changes: each }
    }

    /// Takes in the trial's run of a slot, and gives its harm as the slots up to that one show it.
    #[inline(always)]
    pub fn harm<T: Step>(&mut self, slot: usize, ends: &Row<T>, times: &Times<T>) -> f32 {
        let done = (slot + 1) as f32;
        if self.scorer.terms.is_empty() {
            self.trial[slot] = self.scorer.end.of(ends);
            let before = if slot == 0 { 0.0 } else { self.changes[0] };
            self.changes[0] = before + (self.trial[slot] - self.current[slot]);
            return self.changes[0] / done;
        }
        let own = slot * self.dates.len()..(slot + 1) * self.dates.len();
        self.scorer.measure(times, &mut self.trial[own.clone()]);
        for (change, at) in self.changes.iter_mut().zip(own) {
            *change = if slot == 0 { 0.0 } else { *change } + (self.trial[at] - self.current[at]);
        }
        self.scorer.combine(&self.dates, |term| self.changes[term] / done)
    }

    /// The trial, which has run on every slot, becomes the current policy.
    pub fn keep(&mut self) {
        std::mem::swap(&mut self.current, &mut self.trial);
        let (terms, slots) = (self.dates.len(), self.current.len() / self.dates.len());
        for (term, date) in self.dates.iter_mut().enumerate() {
            *date = self.current[term..].iter().step_by(terms).sum::<f32>() / slots as f32;
        }
    }
}
