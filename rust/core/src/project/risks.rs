//! What risks do to a duration. `scenarios/strikes.rs` applies this to a block of scenarios.
//!
//! The risks that multiply come first, and their product is rounded half up. The others are then added.
//! No saving leaves less than one step of work, and work that does not happen takes no time at all.

use super::{Node, Parts, Project};
use crate::distribution::Shape;
use crate::distribution::maths::{clamp, nearest};

/// This keeps a tie such as 15 x 1.1 from falling short through rounding errors.
pub const TIE_MARGIN: f32 = 1.000_001;

/// An event that changes the work that is left of its activities.
#[derive(Clone, Debug)]
pub struct Risk {
    pub probability: f32,
    pub impact: Impact,
    pub effect: Effect,
    pub activities: Vec<usize>,
    /// The activities that happen only if it does.
    pub switches: Vec<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Effect {
    /// Each activity gets the whole impact.
    Adds,
    /// The activities share the impact, in proportion to their likely durations.
    Splits,
    /// Each duration is multiplied by 1 plus the impact.
    Multiplies,
}

/// A draw of `shape` stands for `(draw - origin) * scale`, so an impact can be a saving or a share.
#[derive(Clone, Debug)]
pub struct Impact {
    pub shape: Shape,
    pub origin: f32,
    pub scale: f32,
}

impl Impact {
    #[inline(always)]
    pub fn value(&self, draw: u32) -> f32 {
        (draw as i32 as f32 - self.origin) * self.scale
    }
}

impl Risk {
    /// Whether it adds a drawn number of steps to each activity, which needs no floating point.
    pub fn only_delays(&self) -> bool {
        self.effect == Effect::Adds && self.impact.origin == 0.0 && self.impact.scale == 1.0
    }

    /// The most that it can add. That is negative only for a saving that is certain.
    pub fn worst(&self) -> f32 {
        let Impact { shape, .. } = &self.impact;
        let most = self.impact.value(shape.shortest()).max(self.impact.value(shape.longest()));
        if self.probability < 1.0 { most.max(0.0) } else { most }
    }
}

/// The risks of one activity.
#[derive(Clone, Debug, Default)]
pub struct Exposure {
    /// The risks that multiply its duration.
    pub drivers: Vec<usize>,
    /// The other risks, each with the part of the impact that falls on it.
    pub portions: Vec<(usize, Portion)>,
    /// The risk without which it does not happen.
    pub condition: Option<usize>,
    /// Whether it is sure to happen, and all its risks only delay it.
    pub is_plain: bool,
}

impl Exposure {
    pub fn risks(&self) -> impl Iterator<Item = usize> {
        self.drivers.iter().copied().chain(self.portions.iter().map(|portion| portion.0))
    }

    pub fn is_empty(&self) -> bool {
        self.drivers.is_empty() && self.portions.is_empty() && self.condition.is_none()
    }

    /// A duration after the risks, of which `value` gives the impacts.
    pub fn changed(&self, duration: u32, value: impl Fn(usize) -> f32) -> f32 {
        let product = self.drivers.iter().fold(1.0, |product, &r| product * factor(value(r)));
        let added: f32 = self.portions.iter().map(|&(r, portion)| portion.of(value(r))).sum();
        (multiplied(duration as f32, product) + added).max(duration.min(1) as f32)
    }
}

/// The shares of an impact that fall on the activities before this one, and on those and this one together.
/// Rounding both makes the parts of a split impact add up to the whole.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Portion(f32, f32);

impl Portion {
    pub const WHOLE: Portion = Portion(0.0, 1.0);

    #[inline(always)]
    pub fn of(self, impact: f32) -> f32 {
        (multiplied(impact.abs(), self.1) - multiplied(impact.abs(), self.0)).copysign(impact)
    }

    /// No impact up to this one gives more.
    fn most_of(self, impact: f32) -> f32 {
        (impact * (self.1 - self.0) - 1e-3).ceil()
    }
}

fn factor(share: f32) -> f32 {
    clamp(1.0 + share, 0.0, f32::MAX)
}

/// Rounded half up.
#[inline(always)]
fn multiplied(steps: f32, factor: f32) -> f32 {
    nearest(clamp(steps * factor * TIE_MARGIN, 0.0, Shape::MOST_STEPS as f32)) as i32 as f32
}

/// Enters each risk at its activities.
pub(super) fn expose(parts: &Parts, nodes: &mut [Node]) {
    for (r, risk) in parts.risks.iter().enumerate() {
        risk.switches.iter().for_each(|&j| nodes[j].exposure.condition = Some(r));
        let activities = if risk.probability > 0.0 { &risk.activities[..] } else { &[] };
        let likely = |j: usize| f64::from(parts.activities[j].modes[0].shape.likely());
        let are_all_zero = activities.iter().all(|&j| likely(j) == 0.0);
        let weight = |j: usize| if are_all_zero { 1.0 } else { likely(j) };
        let (total, mut before) = (activities.iter().map(|&j| weight(j)).sum::<f64>(), 0.0);
        for &j in activities {
            let (exposure, after) = (&mut nodes[j].exposure, before + weight(j));
            match risk.effect {
                Effect::Multiplies => exposure.drivers.push(r),
                Effect::Adds => exposure.portions.push((r, Portion::WHOLE)),
                Effect::Splits => {
                    exposure.portions.push((r, Portion((before / total) as f32, (after / total) as f32)))
                }
            }
            before = after;
        }
    }
    for exposure in nodes.iter_mut().map(|node| &mut node.exposure) {
        exposure.is_plain =
            exposure.condition.is_none() && exposure.risks().all(|r| parts.risks[r].only_delays());
    }
}

impl Project {
    /// The chance that an activity happens at all.
    pub fn chance(&self, activity: usize) -> f64 {
        self.nodes[activity].exposure.condition.map_or(1.0, |r| self.risks[r].probability.into())
    }

    /// Whether an activity may not happen, and then needs nobody.
    #[inline(always)]
    pub fn may_be_skipped(&self, activity: usize) -> bool {
        self.nodes[activity].exposure.condition.is_some()
    }

    /// The longest that an activity can take in a mode, its risks included and the weather left out.
    pub fn longest(&self, activity: usize, mode: usize) -> u32 {
        let (exposure, steps) = (&self.nodes[activity].exposure, self.mode(activity, mode).shape.longest());
        if exposure.is_plain {
            return exposure
                .risks()
                .map(|r| self.risks[r].impact.shape.longest())
                .fold(steps, u32::saturating_add);
        } else if self.chance(activity) == 0.0 {
            return 0;
        }
        let product =
            exposure.drivers.iter().fold(1.0, |product, &r| product * factor(self.risks[r].worst()));
        let added: f32 =
            exposure.portions.iter().map(|&(r, portion)| portion.most_of(self.risks[r].worst())).sum();
        (multiplied(steps as f32, product) + added).max(steps.min(1) as f32) as u32
    }
}
