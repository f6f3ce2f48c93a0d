//! What finished work says about common causes.
//!
//! A cause is a normal factor, which is updated one activity at a time by matching its mean and variance.
//! Only its mean is passed on: in real projects, a spread that early work had narrowed was too narrow.

use std::collections::BTreeMap;

use rand::SeedableRng;
use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;

use super::{Node, Parts, Risk};
use crate::distribution::maths::{exp, normal_quantile, normal_share};

/// The equally likely values that stand for a duration.
const SAMPLES: usize = 4_096;
/// The least width, in probability, of the rank of one duration.
const NARROWEST: f64 = 0.004;
/// An activity's own share of its variance is at least this, so that a correlation of 1 survives
/// durations that disagree.
const LEAST_NOISE: f64 = 0.01;

#[derive(Clone, Copy)]
struct Normal {
    mean: f64,
    variance: f64,
}

/// The mean of each cause's factor, given the work that is finished.
pub fn centres(parts: &Parts, nodes: &[Node]) -> Vec<f64> {
    let mut factors = vec![Normal { mean: 0.0, variance: 1.0 }; parts.causes.len()];
    for (j, node) in nodes.iter().enumerate() {
        if parts.is_finished(j) && !node.luck.causes.is_empty() {
            update(&mut factors, parts, j, node);
        }
    }
    factors.iter().map(|factor| factor.mean).collect()
}

fn update(factors: &mut [Normal], parts: &Parts, activity: usize, node: &Node) {
    let mut total = parts.activities[activity].modes[0].shape.quantiles(SAMPLES, 0.0);
    let without_risks = deviation(&total);
    if without_risks == 0.0 {
        return;
    }
    let impacts = |r: usize| {
        let Risk { probability, impact, .. } = &parts.risks[r];
        let draws = impact.shape.quantiles((probability * SAMPLES as f32).round() as usize, 0.0);
        let mut values: Vec<f32> = draws.into_iter().map(|draw| impact.value(draw)).collect();
        values.resize(SAMPLES, 0.0);
        values.shuffle(&mut Xoshiro256PlusPlus::seed_from_u64(r as u64));
        (r, values)
    };
    let impacts: BTreeMap<usize, Vec<f32>> = node.exposure.risks().map(impacts).collect();
    for (at, steps) in total.iter_mut().enumerate() {
        *steps = node.exposure.changed(*steps, |r| impacts[&r][at]) as u32;
    }
    let took = parts.time_gone(activity);
    let share_below =
        |limit: u32| total.iter().filter(|&&value| value < limit).count() as f64 / SAMPLES as f64;
    let low = share_below(took).min(1.0 - NARROWEST);
    let high = share_below(took.saturating_add(1)).max(low + NARROWEST);

    // A risk blurs what the duration says of the cause.
    let clarity = (without_risks / deviation(&total)).min(1.0);
    let loadings = || node.luck.causes.iter().map(|&(cause, loading)| (cause, f64::from(loading) * clarity));
    let mean: f64 = loadings().map(|(cause, loading)| loading * factors[cause].mean).sum();
    let noise = (1.0 - loadings().map(|(_, loading)| loading * loading).sum::<f64>()).max(LEAST_NOISE);
    let variance =
        noise + loadings().map(|(c, loading)| loading * loading * factors[c].variance).sum::<f64>();
    let standardised = |share: f64| (f64::from(normal_quantile(share as f32)) - mean) / variance.sqrt();
    let within = truncated(standardised(low), standardised(high));
    for (cause, loading) in loadings() {
        let before = factors[cause];
        let explained = loading * loading * before.variance / variance;
        factors[cause] = Normal {
            mean: before.mean + loading * before.variance * within.mean / variance.sqrt(),
            variance: before.variance * (1.0 - explained * (1.0 - within.variance)),
        };
    }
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
