//! Ends under an allowance, which multiplies the time that is left by one lognormal factor.
//!
//! The result is a mixture of lognormal distributions, so nothing is drawn for a date. Only costs, which
//! need each scenario by itself, get a factor for each.

use crate::distribution::maths::{exp, ln, normal_quantile, normal_share};
use crate::project::Project;
use crate::simulate::{Histogram, Quantile};

/// Ends whose logarithms lie within this share of sigma of each other are pooled.
const POOLING: f32 = 0.1;
const NEWTON_STEPS: usize = 30;
/// In the logarithm of a time.
const PRECISION: f32 = 2e-6;

#[derive(Clone, Copy, Debug)]
pub struct Allowance {
    pub sigma: f32,
    pub median: f32,
    /// The step from which time is left.
    pub origin: u32,
    /// A fixed date holds some work back until this step, and luck does not move that forward.
    pub held: u32,
}

impl Allowance {
    /// The factor of one scenario. Those of consecutive scenarios lie evenly over its distribution.
    pub fn factor(&self, scenario: u64) -> f64 {
        const GOLDEN_RATIO: u64 = 0x9e37_79b9_7f4a_7c15;
        let share = ((scenario + 1).wrapping_mul(GOLDEN_RATIO) >> 41) as f32 + 0.5;
        (self.median * exp(self.sigma * normal_quantile(share / (1 << 23) as f32))).into()
    }

    pub fn mean_factor(&self) -> f64 {
        (self.median * exp(self.sigma * self.sigma / 2.0)).into()
    }

    /// The step by which some working steps have passed since the origin.
    pub fn step_after(&self, project: &Project, left: f64) -> u32 {
        let worked = project.worked(0, self.origin).saturating_add(left.min(1e9).ceil() as u32);
        project.calendar(0).map_or(worked, |calendar| calendar.finish_of(worked))
    }
}

pub struct Mixture<'a> {
    project: &'a Project,
    allowance: Allowance,
    /// The share of the scenarios that have ended already, and the step before which no other does.
    past: f32,
    least: u32,
    /// The logarithm of each part's median, and its share of the scenarios.
    parts: Vec<(f32, f32)>,
}

impl<'a> Mixture<'a> {
    /// Ends from `never` on are left out, since they meet no date.
    pub fn new(project: &'a Project, allowance: Allowance, ends: &Histogram, never: u32) -> Self {
        let least = ends.bins().next().map_or(0, |bin| bin.0).min(allowance.held);
        let mut mixture = Mixture { project, allowance, past: 0.0, least, parts: vec![] };
        let mut pooled_from = f32::MIN;
        for (end, count) in ends.bins().take_while(|bin| bin.0 < never) {
            let (left, share) = (mixture.left(end), count as f32 / ends.total() as f32);
            if left == 0 {
                mixture.past += share;
                continue;
            }
            let centre = ln(left as f32 * allowance.median);
            match mixture.parts.last_mut().filter(|_| centre < pooled_from + POOLING * allowance.sigma) {
                Some(part) => *part = (part.0 + (centre - part.0) * share / (part.1 + share), part.1 + share),
                None => {
                    mixture.parts.push((centre, share));
                    pooled_from = centre;
                }
            }
        }
        mixture
    }

    /// The probability of ending by a step.
    pub fn chance(&self, step: u32) -> f64 {
        match self.left(step) {
            _ if step < self.least => 0.0,
            0 => self.past.into(),
            left => self.share_and_density(ln(left as f32)).0.into(),
        }
    }

    /// `None` if the date is past, or if too many scenarios never end.
    pub fn quantile(&self, share: f64) -> Option<Quantile> {
        let (share, sigma) = (share as f32, self.allowance.sigma);
        let open: f32 = self.parts.iter().map(|part| part.1).sum();
        if share <= self.past || share >= self.past + open {
            return None;
        }
        // Each part has its own quantile, and the mixture's lies between the first and the last.
        let shift = sigma * normal_quantile((share - self.past) / open);
        let (mut low, mut high) = (self.parts[0].0 + shift, self.parts[self.parts.len() - 1].0 + shift);
        let mut at = shift + self.parts.iter().map(|part| part.0 * part.1).sum::<f32>() / open;
        for _ in 0..NEWTON_STEPS {
            let (reached, density) = self.share_and_density(at);
            *(if reached < share { &mut low } else { &mut high }) = at;
            let next = at + (share - reached) / density;
            let next = if (low..=high).contains(&next) { next } else { (low + high) / 2.0 };
            if (std::mem::replace(&mut at, next) - next).abs() < PRECISION {
                break;
            }
        }
        let left = f64::from(exp(at)).min(1e9);
        let step = self.allowance.step_after(self.project, left);
        let interpolated = (f64::from(step) - (left.ceil() - left)).max(self.least.into());
        Some(Quantile { step: step.max(self.least), on_time: share.into(), interpolated })
    }

    fn left(&self, step: u32) -> u32 {
        self.project.worked_between(0, self.allowance.origin, step)
    }

    /// The distribution function at the logarithm of a time left, and its slope.
    fn share_and_density(&self, at: f32) -> (f32, f32) {
        let sigma = self.allowance.sigma;
        self.parts.iter().fold((self.past, 0.0), |(share, density), &(centre, weight)| {
            let z = (at - centre) / sigma;
            (share + weight * normal_share(z), density + weight * normal_density(z) / sigma)
        })
    }
}

pub fn normal_density(z: f32) -> f32 {
    0.398_942_3 * exp((-0.5 * z * z).max(-80.0))
}
