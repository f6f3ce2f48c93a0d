//! A smooth maximum over all paths of links, as the modes change.
//!
//! One schedule's length is blind to paths that are nearly critical, and to how uncertain they are.
//! This counts them: it is the logarithm of the sum, over all paths, of `E[exp(length / blur)]`.

use super::Context;
use super::modes::Modes;
use super::tuning::paths::*;
use crate::distribution::maths::{exp, ln};
use crate::project::Link;

pub struct Paths {
    /// What a factor of e in the total adds to the score, in packed steps.
    scale: f32,
    blur: f32,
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
    /// `None` with several calendars, and where the sums would overflow, which takes paths of more
    /// than a hundred activities.
    pub fn new(modes: &Modes) -> Option<Self> {
        let (context, zeros): (&Context, _) = (modes.context, vec![0.0; modes.chosen.len()]);
        let blur = BLUR * context.unit;
        let factor = |(mean, variance): (&f32, &f32)| {
            f64::from(exp((mean + WEIGHT_OF_VARIANCE * 0.5 * variance / blur) / blur))
        };
        let mut paths = Paths {
            scale: WEIGHT * BLUR * context.packed_unit,
            blur,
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
        (context.project.calendars.is_empty() && paths.total < 1e250).then_some(paths)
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
            let mut before: f64 = node.plain_predecessors.iter().map(|&i| self.trial_heads[i as usize]).sum();
            if !node.has_plain_start {
                let release = project.rough_release(j, modes.mean(j)) - project.status as f32;
                let over = |link: &Link| self.trial_heads[link.predecessor] * self.factor(modes.gap(link));
                before = (before + node.other_links.iter().map(over).sum::<f64>()).max(self.factor(release));
            }
            self.trial_heads[j] = before.max(1.0) * self.factors[modes.row(j)];
            self.trial_total += if modes.context.leaving[j].0.is_empty() { self.trial_heads[j] } else { 0.0 };
        }
        self.scale * ln((self.trial_total / self.total) as f32)
    }

    /// `exp(steps / blur)`, over the whole range of an f64.
    fn factor(&self, steps: f32) -> f64 {
        (0..3).fold(f64::from(exp(steps / self.blur / 8.0)), |root, _| root * root)
    }

    /// Follows `growth`.
    pub fn keep(&mut self, modes: &Modes) {
        let project = modes.context.project;
        std::mem::swap(&mut self.heads, &mut self.trial_heads);
        self.total = self.trial_total;
        for &j in project.order.iter().rev() {
            let factor = self.factors[modes.row(j)];
            let (plain, others) = &modes.context.leaving[j];
            let over = |link: &Link| self.tails[link.successor] * self.factor(modes.gap(link));
            let after = plain.iter().map(|&i| self.tails[i as usize]).sum::<f64>().max(1.0)
                + others.iter().map(over).sum::<f64>();
            self.tails[j] = after * factor;
            self.shares[j] = (self.heads[j] * after / (factor * self.total)) as f32;
        }
    }
}
