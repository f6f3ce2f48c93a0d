//! The distribution of a duration, as a map from a uniform to whole steps.

use std::collections::HashMap;
use std::sync::Arc;

use super::maths::{clamp, exp, nearest, normal_quantile};
use crate::lanes::{Row, Step};

/// `nearest` is exact up to here.
const MOST_STEPS: f64 = 4_190_000.0;
/// The engine's uniforms give no normal beyond this.
const FARTHEST_NORMAL: f64 = 5.5;
const KNOTS: usize = 256;
/// PERT curves are shared between modes whose peaks agree to one part in this many.
const PEAKS: f64 = 4096.0;

#[derive(Clone, Debug)]
enum Kind {
    Fixed,
    Triangular { low: f32, high: f32, split: f32, left: f32, right: f32 },
    Uniform { low: f32, width: f32 },
    Pert { low: f32, width: f32, curve: Arc<[f32; KNOTS + 2]> },
    Lognormal { mu: f32, sigma: f32 },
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
    likely: u32,
}

/// Builds shapes, sharing the tables of those that need one.
#[derive(Default)]
pub struct Shapes(HashMap<u32, Arc<[f32; KNOTS + 2]>>);

impl Shapes {
    /// `points` are a value ("fixed"), the observations ("empirical"), mu and sigma ("lognormal"),
    /// or the least, likeliest and largest value. Draws below 0 count as 0.
    pub fn build(&mut self, kind: &str, points: &[f64], likely: u32) -> Option<Shape> {
        // A value of exactly x.5 at the top has no probability, so it does not round up.
        let rounded = |low: f64, high: f64| ((low + 0.5).floor(), (high + 0.5).ceil() - 1.0);
        let (kind, (least, most)) = match (kind, points) {
            ("fixed", &[value]) => (Kind::Fixed, (value, value)),
            ("empirical", [_, ..]) => {
                let mut values: Vec<f32> = points.iter().map(|&value| value as f32).collect();
                values.sort_by(f32::total_cmp);
                let range = (values[0].into(), values[values.len() - 1].into());
                (Kind::Empirical(values), range)
            }
            ("lognormal", &[mu, sigma]) => {
                let far = |sign: f64| (mu + sign * FARTHEST_NORMAL * sigma).exp();
                (Kind::Lognormal { mu: mu as f32, sigma: sigma as f32 }, rounded(far(-1.0), far(1.0)))
            }
            (_, &[low, peak, high]) if low < high => {
                (self.three_point(kind, low, peak, high)?, rounded(low, high))
            }
            _ => return None,
        };
        let range = (least.max(0.0) as u32, most.max(least).max(0.0) as u32);
        (most <= MOST_STEPS).then_some(Shape { kind, range, elapsed: 0, ruled_out: 0.0, likely })
    }

    fn three_point(&mut self, kind: &str, low: f64, peak: f64, high: f64) -> Option<Kind> {
        let (width, peak) = (high - low, peak.clamp(low, high));
        let split = (peak - low) / width;
        Some(match kind {
            "triangular" => Kind::Triangular {
                low: low as f32,
                high: high as f32,
                split: if split < 1.0 { split as f32 } else { 2.0 },
                left: (width * (peak - low)) as f32,
                right: (width * (high - peak)) as f32,
            },
            "uniform" => Kind::Uniform { low: low as f32, width: width as f32 },
            "pert" => {
                let key = (split * PEAKS).round();
                let curve = self.0.entry(key as u32).or_insert_with(|| pert_curve(key / PEAKS)).clone();
                Kind::Pert { low: low as f32, width: width as f32, curve }
            }
            _ => return None,
        })
    }
}

impl Shape {
    pub fn fixed(steps: u32) -> Self {
        Shape { kind: Kind::Fixed, range: (steps, steps), elapsed: 0, ruled_out: 0.0, likely: steps }
    }

    /// What is left, given that the duration exceeds `elapsed`. If it cannot, one step is.
    pub fn after(self, elapsed: u32) -> Self {
        if self.range.1 <= elapsed {
            return Shape::fixed(1);
        }
        let (mut below, mut above) = (0.0, 1.0);
        for _ in 0..24 {
            let middle = (below + above) / 2.0;
            (below, above) = if self.at(middle) <= elapsed { (middle, above) } else { (below, middle) };
        }
        let range = (self.range.0.max(elapsed + 1), self.range.1);
        let mut left = Shape { range, elapsed, ruled_out: below, ..self };
        left.likely = if left.likely > elapsed { left.likely - elapsed } else { left.at(0.5) };
        left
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
        !matches!(self.kind, Kind::Lognormal { .. })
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
        let (least, most) = (self.range.0 as f32, self.range.1 as f32);
        let (base, scale, elapsed) = (self.ruled_out, 1.0 - self.ruled_out, self.elapsed);
        macro_rules! lanes {
            (|$u:ident| $value:expr) => {
                for l in 0..W {
                    let $u = base + scale * uniforms[l];
                    out[l] = T::narrow(nearest(clamp($value, least, most)).wrapping_sub(elapsed));
                }
            };
        }
        match self.kind {
            Kind::Fixed => out.fill(T::narrow(self.range.0 - elapsed)),
            Kind::Triangular { low, high, split, left, right } => lanes!(|u| {
                let root = (if u < split { u * left } else { (1.0 - u) * right }).sqrt();
                if u < split { low + root } else { high - root }
            }),
            Kind::Uniform { low, width } => lanes!(|u| low + width * u),
            Kind::Lognormal { mu, sigma } => lanes!(|u| exp(mu + sigma * normal_quantile(u))),
            Kind::Pert { low, width, ref curve } => lanes!(|u| {
                let root = (0.5 * if u < 0.5 { u } else { 1.0 - u }).sqrt();
                let place = KNOTS as f32 * if u < 0.5 { root } else { 1.0 - root };
                let knot = (nearest(clamp(place - 0.5, 0.0, KNOTS as f32)) as usize).min(KNOTS);
                low + width * (curve[knot] + (curve[knot + 1] - curve[knot]) * (place - knot as f32))
            }),
            Kind::Empirical(ref values) => {
                lanes!(|u| values[((u * values.len() as f32) as usize).min(values.len() - 1)])
            }
        }
    }
}

/// Quantiles of the PERT distribution on [0, 1], at knots that crowd into both tails.
fn pert_curve(peak: f64) -> Arc<[f32; KNOTS + 2]> {
    const CELLS: usize = 1024;
    let mut cumulative = [0.0; CELLS + 1];
    for cell in 0..CELLS {
        let x = (cell as f64 + 0.5) / CELLS as f64;
        cumulative[cell + 1] = cumulative[cell] + x.powf(4.0 * peak) * (1.0 - x).powf(4.0 - 4.0 * peak);
    }
    Arc::new(std::array::from_fn(|knot| {
        let place = (knot as f64 / KNOTS as f64).min(1.0);
        let share = if place < 0.5 { 2.0 * place * place } else { 1.0 - 2.0 * (1.0 - place) * (1.0 - place) };
        let mass = share * cumulative[CELLS];
        let cell = cumulative.partition_point(|&sum| sum < mass).clamp(1, CELLS) - 1;
        let within =
            (mass - cumulative[cell]) / (cumulative[cell + 1] - cumulative[cell]).max(f64::MIN_POSITIVE);
        ((cell as f64 + within) / CELLS as f64) as f32
    }))
}
