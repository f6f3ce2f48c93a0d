//! The distribution of a duration, as a map from a uniform to whole steps.

use std::f32::consts::LOG2_E;
use std::sync::Arc;

use super::Pair;
use super::maths::{clamp, exp, exp2, ln, nearest, normal_quantile, normal_share};
use super::score::{Polynomial, ROOT_OF_SHARE};
use crate::lanes::{LANES, Row, Step, kernel};

pub(super) const KNOTS: usize = 256;

/// A beta distribution on [0, 1].
#[derive(Debug)]
pub(super) struct Curve {
    /// Quantiles, between which draws are interpolated.
    pub knots: [f32; KNOTS + 2],
    /// The same by normal score, if its density is finite.
    pub by_score: Option<Polynomial>,
}

#[derive(Clone, Debug)]
pub(super) enum Kind {
    Fixed,
    Triangular { low: f32, high: f32, split: f32, peak_score: f32, left: f32, right: f32 },
    Uniform { low: f32, width: f32 },
    Beta { low: f32, width: f32, curve: Arc<Curve> },
    Lognormal { mu: f32, sigma: f32 },
    Exponential { mean: f32 },
    Empirical(Vec<f32>),
}

/// A rounded duration or, once some of it has elapsed, what is left of it.
#[derive(Clone, Debug)]
pub struct Shape {
    kind: Kind,
    /// The extremes of the whole duration.
    range: (u32, u32),
    elapsed: u32,
    /// The uniforms below this are ruled out by what has elapsed.
    ruled_out: f32,
    /// The steps that are added to every draw before it is rounded.
    drift: f32,
    likely: u32,
    pessimistic: u32,
    is_bounded: bool,
}

impl Shape {
    /// `nearest` is exact up to here.
    pub const MOST_STEPS: u32 = 4_190_000;
    /// Work that has outlasted this share of an open-ended distribution has proved the estimate wrong.
    pub const FAR_TAIL: f32 = 0.9995;

    pub(super) fn new(kind: Kind, range: (u32, u32), likely: u32, pessimistic: u32) -> Self {
        let is_bounded = !matches!(kind, Kind::Lognormal { .. } | Kind::Exponential { .. });
        Shape { kind, range, elapsed: 0, ruled_out: 0.0, drift: 0.0, likely, pessimistic, is_bounded }
    }

    pub fn fixed(steps: u32) -> Self {
        Shape::new(Kind::Fixed, (steps, steps), steps, steps)
    }

    /// The same draws, for work that the baseline leaves out.
    pub fn leave_out_of_baseline(&mut self) {
        self.likely = 0;
    }

    /// With every draw longer or shorter by `drift` steps, and the same duration in the baseline.
    pub fn moved(&self, drift: f32) -> Self {
        // Work that takes time goes on doing so.
        let least = self.range.0.min(self.elapsed + 1);
        let within = |steps: f32| (steps as u32).clamp(least, Self::MOST_STEPS);
        let range =
            (within((self.range.0 as f32 + drift).floor()), within((self.range.1 as f32 + drift).ceil()));
        Shape { range, drift: self.drift + drift, ..self.clone() }
    }

    /// What is left given that the duration exceeds `elapsed`, or `None` if it cannot.
    pub fn after(&self, elapsed: u32) -> Option<Self> {
        if elapsed >= if self.is_bounded { self.range.1 } else { self.at(Self::FAR_TAIL) } {
            return None;
        }
        let (mut below, mut above) = (0.0, 1.0);
        for _ in 0..24 {
            let middle = (below + above) / 2.0;
            (below, above) = if self.at(middle) <= elapsed { (middle, above) } else { (below, middle) };
        }
        let range = (self.range.0.max(elapsed + 1), self.range.1);
        let mut left = Shape { range, elapsed, ruled_out: below, ..self.clone() };
        left.likely = if left.likely > elapsed { left.likely - elapsed } else { left.at(0.5) };
        Some(left)
    }

    /// A quicker way to draw it, if it is a whole triangular duration.
    pub fn pair(&self) -> Option<Pair> {
        match self.kind {
            Kind::Triangular { low, high, split, .. }
                if self.ruled_out == 0.0 && self.elapsed == 0 && self.drift == 0.0 =>
            {
                Pair::new(low, high, split.min(1.0), self.range)
            }
            _ => None,
        }
    }

    /// The pessimistic figure of the estimate, which for a lognormal or for percentiles is not the largest.
    pub fn pessimistic(&self) -> u32 {
        self.pessimistic
    }

    pub fn likely(&self) -> u32 {
        self.likely
    }

    /// Neither a draw nor the likely duration is below this.
    pub fn shortest(&self) -> u32 {
        (self.range.0 - self.elapsed).min(self.likely)
    }

    /// Neither a draw nor the likely duration is above this.
    pub fn longest(&self) -> u32 {
        (self.range.1 - self.elapsed).max(self.likely)
    }

    pub fn is_bounded(&self) -> bool {
        self.is_bounded
    }

    /// The durations at the middles of `count` equal slices of probability, once their normal scores
    /// have this mean.
    pub fn quantiles(&self, count: usize, mean: f32) -> Vec<u32> {
        let (mut values, mut row) = (Vec::with_capacity(count + LANES), Row::<u32>::ZERO);
        for first in (0..count).step_by(LANES) {
            let mut shares =
                Row(std::array::from_fn(|l| ((first + l).min(count - 1) as f32 + 0.5) / count as f32));
            if mean != 0.0 {
                shares.iter_mut().for_each(|u| *u = normal_share(mean + normal_quantile(*u)));
            }
            self.draw_row(&shares, &mut row);
            values.extend_from_slice(&row[..LANES.min(count - first)]);
        }
        values
    }

    /// `draw` as a kernel of its own: inlined, its copies would double the time to compile.
    #[inline(never)]
    pub fn draw_row<T: Step>(&self, uniforms: &Row<f32>, out: &mut Row<T>) {
        kernel!(self.draw(uniforms, out))
    }

    /// Whether a normal score gives it more quickly than a uniform does.
    pub fn prefers_scores(&self) -> bool {
        let is_smooth = match &self.kind {
            Kind::Beta { curve, .. } => curve.by_score.is_some(),
            kind => matches!(kind, Kind::Lognormal { .. }),
        };
        is_smooth && self.elapsed == 0
    }

    /// The durations at some standard normal scores.
    #[inline(never)]
    pub fn draw_scores<T: Step>(&self, scores: &Row<f32>, out: &mut Row<T>) {
        kernel!(self.draw_at_scores(scores, out))
    }

    #[inline(always)]
    fn draw_at_scores<T: Step>(&self, scores: &Row<f32>, out: &mut Row<T>) {
        let (least, most, drift) = (self.range.0 as f32, self.range.1 as f32, self.drift);
        let (is_whole, mut values) = (self.elapsed == 0 && self.ruled_out == 0.0, *scores);
        match self.kind {
            Kind::Lognormal { mu, sigma } if is_whole => {
                (0..LANES).for_each(|l| values[l] = exp2(mu * LOG2_E + sigma * LOG2_E * scores[l]) + drift)
            }
            Kind::Beta { low, width, ref curve } if is_whole && curve.by_score.is_some() => {
                curve.by_score.as_ref().expect("it has one").apply(&mut values);
                (0..LANES).for_each(|l| values[l] = (low + drift) + width * values[l]);
            }
            Kind::Triangular { low, high, peak_score, left, right, .. } if is_whole => {
                (0..LANES)
                    .for_each(|l| values[l] = if scores[l] < peak_score { scores[l] } else { -scores[l] });
                ROOT_OF_SHARE.apply(&mut values);
                let (low, high, left, right) = (low + drift, high + drift, left.sqrt(), right.sqrt());
                for l in 0..LANES {
                    let (rising, falling) = (low + left * values[l], high - right * values[l]);
                    values[l] = if scores[l] < peak_score { rising } else { falling };
                }
            }
            _ => {
                (0..LANES).for_each(|l| values[l] = normal_share(scores[l]));
                return self.draw_row(&values, out);
            }
        }
        for l in 0..LANES {
            out[l] = T::narrow(nearest(clamp(values[l], least, most)));
        }
    }

    /// The duration at one uniform.
    pub fn at(&self, uniform: f32) -> u32 {
        let mut duration = Row([0u32]);
        self.draw(&Row([uniform]), &mut duration);
        duration[0]
    }

    /// The inverse distribution function, rounded.
    #[inline(always)]
    pub fn draw<T: Step, const W: usize>(&self, uniforms: &Row<f32, W>, out: &mut Row<T, W>) {
        let (least, most, drift) = (self.range.0 as f32, self.range.1 as f32, self.drift);
        let (base, scale, elapsed) = (self.ruled_out, 1.0 - self.ruled_out, self.elapsed);
        macro_rules! lanes {
            (|$u:ident| $value:expr) => {
                for l in 0..W {
                    let $u = base + scale * uniforms[l];
                    out[l] = T::narrow(nearest(clamp($value + drift, least, most)).wrapping_sub(elapsed));
                }
            };
        }
        match self.kind {
            Kind::Fixed => out.fill(T::narrow(self.range.0 - elapsed)),
            Kind::Triangular { low, high, split, left, right, .. } => lanes!(|u| {
                let root = (if u < split { u * left } else { (1.0 - u) * right }).sqrt();
                if u < split { low + root } else { high - root }
            }),
            Kind::Uniform { low, width } => lanes!(|u| low + width * u),
            Kind::Lognormal { mu, sigma } => lanes!(|u| exp(mu + sigma * normal_quantile(u))),
            Kind::Exponential { mean } => lanes!(|u| -mean * ln(clamp(1.0 - u, 6e-8, 1.0))),
            Kind::Beta { low, width, ref curve } => lanes!(|u| {
                let root = (0.5 * if u < 0.5 { u } else { 1.0 - u }).sqrt();
                let place = KNOTS as f32 * if u < 0.5 { root } else { 1.0 - root };
                let knot = (nearest(clamp(place - 0.5, 0.0, KNOTS as f32)) as usize).min(KNOTS);
                let (before, after) = (curve.knots[knot], curve.knots[knot + 1]);
                low + width * (before + (after - before) * (place - knot as f32))
            }),
            Kind::Empirical(ref values) => {
                lanes!(|u| values[((u * values.len() as f32) as usize).min(values.len() - 1)])
            }
        }
    }
}
