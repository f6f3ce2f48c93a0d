//! What the durations seen so far say about risks and common causes.
//!
//! A risk is updated by Bayes' rule, with the other risks of its activities at their planned odds. A
//! common cause is a normal factor, updated one activity at a time by matching its mean and variance.

use std::collections::BTreeMap;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;

use super::{Node, Parts, Risk};
use crate::distribution::Shape;
use crate::distribution::maths::{exp, ln, normal_quantile, normal_share};

/// The equally likely values that stand for a duration, and for the impact of a risk.
const SAMPLES: usize = 4_096;
const IMPACTS: usize = 200;
/// The chance allowed for a duration that the estimates rule out.
const MISFIT: f32 = 1e-3;
/// Evidence makes a risk unlikely and never impossible, so the worst case stays what it was.
const LEAST_PROBABILITY: f32 = 1e-9;
/// The least width, in probability, of the rank of one duration.
const NARROWEST: f64 = 0.004;
/// An activity's own share of its variance is at least this, so that a correlation of 1 survives
/// durations that disagree.
const LEAST_NOISE: f64 = 0.01;

/// A duration in working steps or, if it is not `finished`, what the duration is known to exceed.
#[derive(Clone, Copy)]
pub struct Seen {
    pub steps: u32,
    pub finished: bool,
}

/// A normal distribution.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Normal {
    pub mean: f64,
    pub variance: f64,
}

impl Normal {
    pub const STANDARD: Self = Normal { mean: 0.0, variance: 1.0 };
}

pub struct Evidence<'a> {
    parts: &'a Parts,
    nodes: &'a [Node],
    /// For each activity that has begun.
    pub seen: Vec<Option<Seen>>,
    /// What is now believed of each cause's factor.
    pub factors: Vec<Normal>,
    /// By (activity, cause): what the activity added to the factor's precision, and to its mean times that.
    pulls: BTreeMap<(usize, usize), (f64, f64)>,
    /// By risk: what it adds at its planned odds. Empty for a risk of which nothing has been seen.
    added: Vec<Vec<u32>>,
    /// By risk: the logarithm of how well each case explains all that was seen. See `cases`.
    fits: Vec<Vec<f32>>,
}

impl<'a> Evidence<'a> {
    pub fn new(parts: &'a Parts, nodes: &'a [Node]) -> Self {
        let seen = |j: usize| {
            let (progress, calendar) = (parts.progress(j)?, parts.activities[j].calendar);
            let steps =
                parts.worked_between(calendar, progress.start, progress.finish.unwrap_or(parts.status));
            Some(Seen { steps, finished: progress.finish.is_some() })
        };
        let seen: Vec<_> = (0..nodes.len()).map(seen).collect();
        let is_witnessed = |risk: &Risk| risk.activities.iter().any(|&j| seen[j].is_some());
        let added = parts.risks.iter().enumerate();
        let added = added.map(|(r, risk)| added_by(risk, if is_witnessed(risk) { SAMPLES } else { 0 }, r));
        let mut evidence = Evidence {
            parts,
            nodes,
            added: added.collect(),
            seen,
            factors: vec![Normal::STANDARD; parts.causes.len()],
            pulls: BTreeMap::new(),
            fits: vec![vec![]; parts.risks.len()],
        };
        for finished in [true, false] {
            for j in 0..nodes.len() {
                if let Some(seen) = evidence.seen[j].filter(|seen| seen.finished == finished) {
                    evidence.update_causes(j, seen);
                    evidence.update_risks(j);
                }
            }
        }
        evidence
    }

    /// An activity's normal score, given all the other activities.
    pub fn score(&self, activity: usize) -> Normal {
        let mut score = Normal::STANDARD;
        for &(cause, loading) in &self.nodes[activity].luck.causes {
            let (Normal { mean, variance }, loading) = (self.factors[cause], f64::from(loading));
            let (precision, pull) = self.pulls.get(&(activity, cause)).copied().unwrap_or_default();
            let without = 1.0 / (1.0 / variance - precision).max(1.0);
            score.mean += loading * without * (mean / variance - pull);
            score.variance -= loading * loading * (1.0 - without);
        }
        let is_unmoved = score.mean.abs() < 5e-4 && score.variance > 0.999;
        if is_unmoved { Normal::STANDARD } else { Normal { variance: score.variance.max(0.0), ..score } }
    }

    /// A risk given the durations of its activities, `but` for one. It has no activities.
    pub fn risk(&self, r: usize, but: Option<usize>) -> Risk {
        let Risk { probability, ref impact, .. } = self.parts.risks[r];
        let mut fits = self.fits[r].clone();
        if let Some(j) = but {
            fits.iter_mut().zip(self.fit(r, j)).for_each(|(all, own)| *all -= own);
        }
        if fits.iter().all(|&fit| fit == fits[0]) {
            return Risk { probability, impact: impact.clone(), activities: vec![] };
        }
        let prior = |case: usize| if case == 0 { 1.0 - probability } else { probability / IMPACTS as f32 };
        let best =
            (0..fits.len()).filter(|&case| prior(case) > 0.0).map(|case| fits[case]).fold(f32::MIN, f32::max);
        let mut upto = vec![0.0];
        for case in 1..fits.len() {
            upto.push(upto[case - 1] + f64::from(prior(case) * exp(fits[case] - best)));
        }
        let (struck, spared) = (upto[IMPACTS], f64::from(prior(0) * exp(fits[0] - best)));
        let cases = self.cases(r);
        let picked = |at: usize| {
            let share = (at as f64 + 0.5) / IMPACTS as f64;
            cases[upto.partition_point(|&sum| sum < share * struck).clamp(1, IMPACTS)]
        };
        let is_unshaped = fits[1..].iter().all(|&fit| fit == fits[1]);
        let impacts: Vec<u32> = (0..IMPACTS).map(picked).collect();
        Risk {
            probability: ((struck / (struck + spared)) as f32).max(LEAST_PROBABILITY),
            impact: match is_unshaped {
                true => impact.clone(),
                false => Shape::of_values(&impacts, impact.likely())
                    .reaching(impact.longest(), impact.is_bounded()),
            },
            activities: vec![],
        }
    }

    /// What a risk may have added: nothing, or one of its equally likely impacts.
    fn cases(&self, r: usize) -> Vec<u32> {
        [vec![0], self.parts.risks[r].impact.quantiles(IMPACTS, 0.0, 1.0)].concat()
    }

    /// An activity's duration as it was planned, with all its risks `but` one.
    fn planned(&self, activity: usize, but: Option<usize>) -> Vec<u32> {
        let mut steps = self.parts.activities[activity].modes[0].shape.quantiles(SAMPLES, 0.0, 1.0);
        for &r in self.nodes[activity].risks.iter().filter(|&&r| Some(r) != but) {
            steps.iter_mut().zip(&self.added[r]).for_each(|(sum, &added)| *sum = sum.saturating_add(added));
        }
        steps
    }

    fn update_risks(&mut self, activity: usize) {
        for &r in &self.nodes[activity].risks {
            let own = self.fit(r, activity);
            self.fits[r].resize(own.len(), 0.0);
            self.fits[r].iter_mut().zip(own).for_each(|(all, own)| *all += own);
        }
    }

    /// The logarithm of how well each case of a risk explains what was seen of one activity.
    fn fit(&self, r: usize, activity: usize) -> Vec<f32> {
        let Some(Seen { steps, finished }) = self.seen[activity] else { return vec![] };
        let (mut rest, cases) = (self.planned(activity, Some(r)), self.cases(r));
        rest.sort_unstable();
        let upto = |steps: i64| rest.partition_point(|&value| i64::from(value) <= steps);
        // A duration beyond all that is possible counts as the nearest one that is.
        let (least, most) = (i64::from(rest[0]), i64::from(rest[SAMPLES - 1]) + i64::from(cases[IMPACTS]));
        let steps = (i64::from(steps) + i64::from(!finished)).clamp(least, most) - i64::from(!finished);
        let slack = i64::from(self.parts.reporting_slack);
        let matches = |&case: &u32| match steps - i64::from(case) {
            own if finished => upto(own + slack) - upto(own - slack - 1),
            own => SAMPLES - upto(own),
        };
        let counts: Vec<usize> = cases.iter().map(matches).collect();
        let best = counts.iter().copied().max().unwrap_or(0).max(1) as f32;
        counts.into_iter().map(|count| ln(count as f32 / best + MISFIT)).collect()
    }

    fn update_causes(&mut self, activity: usize, Seen { steps, finished }: Seen) {
        let (causes, shape) =
            (&self.nodes[activity].luck.causes, &self.parts.activities[activity].modes[0].shape);
        if causes.is_empty() {
            return;
        }
        let (own, total) = (deviation(&shape.quantiles(SAMPLES, 0.0, 1.0)), self.planned(activity, None));
        if own == 0.0 {
            return;
        }
        let share_below =
            |limit: u32| total.iter().filter(|&&value| value < limit).count() as f64 / SAMPLES as f64;
        let upto = share_below(steps.saturating_add(1));
        let (low, high) = if finished { (share_below(steps), upto) } else { (upto, 1.0) };
        let low = low.min(1.0 - NARROWEST);
        let high = high.max(low + NARROWEST);

        // A risk blurs what the duration says of the cause.
        let clarity = (own / deviation(&total)).min(1.0);
        let loadings = || causes.iter().map(|&(cause, loading)| (cause, f64::from(loading) * clarity));
        let mean: f64 = loadings().map(|(cause, loading)| loading * self.factors[cause].mean).sum();
        let noise = (1.0 - loadings().map(|(_, loading)| loading * loading).sum::<f64>()).max(LEAST_NOISE);
        let variance =
            noise + loadings().map(|(c, loading)| loading * loading * self.factors[c].variance).sum::<f64>();
        let standardised = |share: f64| (f64::from(normal_quantile(share as f32)) - mean) / variance.sqrt();
        let within = truncated(standardised(low), standardised(high));
        for (cause, loading) in loadings() {
            let before = self.factors[cause];
            let explained = loading * loading * before.variance / variance;
            let after = Normal {
                mean: before.mean + loading * before.variance * within.mean / variance.sqrt(),
                variance: before.variance * (1.0 - explained * (1.0 - within.variance)),
            };
            let pull = after.mean / after.variance - before.mean / before.variance;
            self.pulls.insert((activity, cause), (1.0 / after.variance - 1.0 / before.variance, pull));
            self.factors[cause] = after;
        }
    }
}

/// `count` equally likely values of the steps that a risk adds, in an order that belongs to its number.
pub fn added_by(risk: &Risk, count: usize, number: usize) -> Vec<u32> {
    let mut added = risk.impact.quantiles((risk.probability * count as f32).round() as usize, 0.0, 1.0);
    added.resize(count, 0);
    added.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(number as u64));
    added
}

pub fn mean(values: &[u32]) -> f64 {
    values.iter().map(|&value| f64::from(value)).sum::<f64>() / values.len() as f64
}

fn deviation(values: &[u32]) -> f64 {
    let mean = mean(values);
    let square = |&value: &u32| (f64::from(value) - mean) * (f64::from(value) - mean);
    (values.iter().map(square).sum::<f64>() / values.len() as f64).sqrt()
}

/// A standard normal that is known to lie between two ends.
fn truncated(low: f64, high: f64) -> Normal {
    if low + high > 0.0 {
        // Small shares are exact in the lower tail only.
        let mirrored = truncated(-high, -low);
        return Normal { mean: -mirrored.mean, ..mirrored };
    }
    let mass = f64::from(normal_share(high as f32) - normal_share(low as f32));
    if mass < 1e-6 || high - low < 0.05 {
        return Normal { mean: high.min(0.0).max(low), variance: 0.0 };
    }
    let density = |z: f64| 0.3989423 * f64::from(exp((-0.5 * z * z) as f32));
    let mean = ((density(low) - density(high)) / mass).clamp(low, high);
    let variance = 1.0 + (low * density(low) - high * density(high)) / mass - mean * mean;
    Normal { mean, variance: variance.clamp(0.0, 1.0) }
}
