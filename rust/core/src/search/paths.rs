//! A smooth maximum over all paths of links, as the modes change.
//!
//! One schedule's length is blind to paths that are nearly critical, and to how uncertain they are.
//! This counts them: it is the logarithm of the sum, over all paths, of `E[exp(length / blur)]`.

use super::Context;
use super::modes::Modes;
use crate::distribution::maths::{exp, ln};

/// In typical durations.
const BLUR: f32 = 0.4;
/// The share of a duration's variance that counts.
const WEIGHT_OF_VARIANCE: f32 = 0.5;
/// Of the smooth maximum, beside the schedule's length.
const WEIGHT: f32 = 0.5;

pub struct Paths {
    /// What a factor of e in the total adds to the score, in packed steps.
    scale: f32,
    /// `E[exp(duration / blur)]`, by the mode's position among all modes.
    factors: Vec<f64>,
    /// By activity, the sums over the paths up to its finish: now, and after the changes on trial.
    heads: Vec<f64>,
    trial_heads: Vec<f64>,
    tails: Vec<f64>,
    /// By activity, the share of the total that is owed to paths through it, over its factor.
    shares: Vec<f32>,
    total: f64,
    trial_total: f64,
}

impl Paths {
    /// `None` unless all links are plain, and where the sums would overflow, which takes paths of
    /// more than a hundred activities.
    pub fn new(modes: &Modes) -> Option<Self> {
        let (context, zeros): (&Context, _) = (modes.context, vec![0.0; modes.chosen.len()]);
        let blur = BLUR * context.unit;
        let factor = |(mean, variance): (&f32, &f32)| {
            f64::from(exp((mean + WEIGHT_OF_VARIANCE * 0.5 * variance / blur) / blur))
        };
        let mut paths = Paths {
            scale: WEIGHT * BLUR * context.packed_unit,
            factors: context.means.iter().zip(&context.variances).map(factor).collect(),
            heads: zeros.clone(),
            trial_heads: zeros.clone(),
            tails: zeros,
            shares: vec![0.0; modes.chosen.len()],
            total: 1.0,
            trial_total: 1.0,
        };
        paths.growth(modes);
        paths.keep(modes);
        (context.project.is_simple() && paths.total < 1e250).then_some(paths)
    }

    /// What a single change of mode adds.
    #[inline(always)]
    pub fn harm(&self, activity: usize, from: usize, to: usize) -> f32 {
        self.scale
            * ln((1.0 + self.shares[activity] * (self.factors[to] - self.factors[from]) as f32).max(1e-4))
    }

    /// What the changes on trial add.
    pub fn growth(&mut self, modes: &Modes) -> f32 {
        let project = modes.context.project;
        self.trial_total = 0.0;
        for &j in &project.order {
            let node = &project.nodes[j];
            let before: f64 = node.predecessors.iter().map(|&i| self.trial_heads[i as usize]).sum();
            self.trial_heads[j] = before.max(1.0) * self.factors[modes.row(j)];
            self.trial_total += if node.successors.is_empty() { self.trial_heads[j] } else { 0.0 };
        }
        self.scale * ln((self.trial_total / self.total) as f32)
    }

    /// Follows `growth`.
    pub fn keep(&mut self, modes: &Modes) {
        let project = modes.context.project;
        std::mem::swap(&mut self.heads, &mut self.trial_heads);
        self.total = self.trial_total;
        for &j in project.order.iter().rev() {
            let factor = self.factors[modes.row(j)];
            let after =
                project.nodes[j].successors.iter().map(|&i| self.tails[i as usize]).sum::<f64>().max(1.0);
            self.tails[j] = after * factor;
            self.shares[j] = (self.heads[j] * after / (factor * self.total)) as f32;
        }
    }
}
