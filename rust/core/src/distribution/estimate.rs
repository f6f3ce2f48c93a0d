//! From the figures that a planner gives to a distribution.

use std::collections::HashMap;
use std::sync::Arc;

use super::maths::normal_quantile;
use super::score::Polynomial;
use super::shape::{Curve, KNOTS, Kind, Shape};

/// The engine's uniforms give no normal beyond this.
const FARTHEST_NORMAL: f64 = 5.5;
/// Nor do they give an exponential beyond this many means.
const FARTHEST_EXPONENTIAL: f64 = 16.7;
/// The standard normal's P90.
const Z90: f64 = 1.2815515655446004;
/// PERT curves are shared between modes whose peaks agree to one part in this many.
const PEAKS: f64 = 4096.0;
/// The slices in which a beta density is summed.
const CELLS: usize = 1024;

/// A duration as it is stated, in steps that are not yet rounded.
#[derive(Clone, Copy, Debug)]
pub struct Estimate<'a> {
    /// "fixed", "empirical", "triangular", "pert", "uniform", "lognormal", "exponential" or "beta".
    pub kind: &'a str,
    /// The one value, the observations, or the optimistic, likely and pessimistic value. For an
    /// exponential and a beta the middle one is the mean, and a beta's first parameter follows them.
    pub points: &'a [f64],
    /// The duration in the baseline.
    pub likely: u32,
    /// Whether the outer points are the P10 and P90 and not the extremes. A lognormal's always are.
    pub percentiles: bool,
}

/// Builds shapes, and shares between them what is slow to work out.
#[derive(Default)]
pub struct Shapes {
    curves: HashMap<(u64, u64), Arc<Curve>>,
    overhangs: HashMap<(String, u32), (f64, f64)>,
}

impl Shapes {
    /// `None` if the figures make no distribution, or one that is too long. Draws below 0 count as 0.
    pub fn build(&mut self, estimate: Estimate) -> Option<Shape> {
        // A value of exactly x.5 at the top has no probability, so it does not round up.
        let rounded = |low: f64, high: f64| ((low + 0.5).floor(), (high + 0.5).ceil() - 1.0);
        let (kind, (least, most)) = match (estimate.kind, estimate.points) {
            ("fixed", &[value]) => (Kind::Fixed, (value, value)),
            ("empirical", [_, ..]) => {
                let mut values: Vec<f32> = estimate.points.iter().map(|&value| value as f32).collect();
                values.sort_by(f32::total_cmp);
                let range = (values[0].into(), values[values.len() - 1].into());
                (Kind::Empirical(values), range)
            }
            ("lognormal", &[low, _, high]) => {
                let low = low.max(1e-6);
                let (mu, sigma) = ((low * high).ln() / 2.0, (high / low).ln() / (2.0 * Z90));
                let far = |sign: f64| (mu + sign * FARTHEST_NORMAL * sigma).exp();
                (Kind::Lognormal { mu: mu as f32, sigma: sigma as f32 }, rounded(far(-1.0), far(1.0)))
            }
            ("exponential", &[_, mean, _]) => {
                (Kind::Exponential { mean: mean as f32 }, rounded(0.0, FARTHEST_EXPONENTIAL * mean))
            }
            ("beta", &[low, mean, high, alpha]) if low < mean && mean < high && alpha > 0.0 => {
                (self.beta(low, high, (alpha, alpha * (high - mean) / (mean - low))), rounded(low, high))
            }
            (kind, &[mut low, peak, mut high]) if low < high => {
                if estimate.percentiles {
                    let width = high - low;
                    let (before, after) = self.overhangs(kind, (peak - low) / width);
                    (low, high) = (low - before * width, high + after * width);
                }
                (self.three_point(kind, low, peak, high)?, rounded(low, high))
            }
            _ => return None,
        };
        let range = (least.max(0.0) as u32, most.max(least).max(0.0) as u32);
        let stated = if estimate.kind == "beta" { &estimate.points[..3] } else { estimate.points };
        let pessimistic = (stated.iter().copied().fold(0.0, f64::max) + 0.5) as u32;
        (most <= Shape::MOST_STEPS.into()).then(|| Shape::new(kind, range, estimate.likely, pessimistic))
    }

    /// A triangular duration between its extremes.
    pub fn triangular(points: [f64; 3]) -> Option<Shape> {
        let likely = (points[1] + 0.5) as u32;
        Shapes::default().build(Estimate { kind: "triangular", points: &points, likely, percentiles: false })
    }

    fn three_point(&mut self, kind: &str, low: f64, peak: f64, high: f64) -> Option<Kind> {
        let (width, peak) = (high - low, peak.clamp(low, high));
        let split = (peak - low) / width;
        Some(match kind {
            "triangular" => Kind::Triangular {
                low: low as f32,
                high: high as f32,
                split: if split < 1.0 { split as f32 } else { 2.0 },
                peak_score: normal_quantile(split as f32),
                left: (width * (peak - low)) as f32,
                right: (width * (high - peak)) as f32,
            },
            "uniform" => Kind::Uniform { low: low as f32, width: width as f32 },
            "pert" => self.beta(low, high, pert_parameters((split * PEAKS).round() / PEAKS)),
            _ => return None,
        })
    }

    fn beta(&mut self, low: f64, high: f64, parameters: (f64, f64)) -> Kind {
        let key = (parameters.0.to_bits(), parameters.1.to_bits());
        let curve = self.curves.entry(key).or_insert_with(|| Arc::new(beta_curve(parameters))).clone();
        Kind::Beta { low: low as f32, width: (high - low) as f32, curve }
    }

    /// How far the extremes lie beyond the P10 and P90, given the peak's place between those two.
    /// All three are in units of P90 - P10.
    fn overhangs(&mut self, kind: &str, place: f64) -> (f64, f64) {
        // PERT's percentiles are slow to find, so places that are nearly the same share them.
        let parts = if kind == "pert" { PEAKS } else { 1e6 };
        let key = (place * parts).round();
        *self.overhangs.entry((kind.into(), key as u32)).or_insert_with(|| {
            // The peak's place between the percentiles rises with its place between the extremes.
            let (mut below, mut above, mut p10, mut p90) = (0.0, 1.0, 0.0, 1.0);
            for _ in 0..24 {
                let peak = (below + above) / 2.0;
                [p10, p90] = outer_percentiles(kind, peak);
                (below, above) =
                    if (peak - p10) / (p90 - p10) < key / parts { (peak, above) } else { (below, peak) };
            }
            (p10 / (p90 - p10), (1.0 - p90) / (p90 - p10))
        })
    }
}

/// The P10 and P90 of a distribution on [0, 1].
fn outer_percentiles(kind: &str, peak: f64) -> [f64; 2] {
    let shares = [0.1, 0.9];
    match kind {
        "triangular" => {
            shares.map(|u| if u < peak { (u * peak).sqrt() } else { 1.0 - ((1.0 - u) * (1.0 - peak)).sqrt() })
        }
        "pert" => shares.map(beta_quantiles(pert_parameters(peak))),
        _ => shares,
    }
}

/// The parameters of the beta distribution that PERT takes for a peak in [0, 1].
fn pert_parameters(peak: f64) -> (f64, f64) {
    (1.0 + 4.0 * peak, 5.0 - 4.0 * peak)
}

/// The quantile function of a beta distribution on [0, 1].
fn beta_quantiles((alpha, beta): (f64, f64)) -> impl Fn(f64) -> f64 {
    // A parameter below 1 makes the density infinite at its end, so its factor is integrated exactly.
    let factor = |cell: usize, parameter: f64| {
        let place = |within: f64| (cell as f64 + within) / CELLS as f64;
        match parameter < 1.0 {
            true => (place(1.0).powf(parameter) - place(0.0).powf(parameter)) * CELLS as f64 / parameter,
            false => place(0.5).powf(parameter - 1.0),
        }
    };
    let mut cumulative = [0.0; CELLS + 1];
    for cell in 0..CELLS {
        cumulative[cell + 1] = cumulative[cell] + factor(cell, alpha) * factor(CELLS - 1 - cell, beta);
    }
    move |share| {
        let mass = share * cumulative[CELLS];
        let cell = cumulative.partition_point(|&sum| sum < mass).clamp(1, CELLS) - 1;
        let within =
            (mass - cumulative[cell]) / (cumulative[cell + 1] - cumulative[cell]).max(f64::MIN_POSITIVE);
        (cell as f64 + within) / CELLS as f64
    }
}

/// A beta distribution's quantiles at knots that crowd into both tails.
fn beta_curve(parameters: (f64, f64)) -> Curve {
    let quantile = beta_quantiles(parameters);
    let knots = std::array::from_fn(|knot| {
        let place = (knot as f64 / KNOTS as f64).min(1.0);
        let share = if place < 0.5 { 2.0 * place * place } else { 1.0 - 2.0 * (1.0 - place) * (1.0 - place) };
        quantile(share) as f32
    });
    // The more lopsided it is, the more terms it needs.
    let by_score = match parameters.0.min(parameters.1) {
        1.6.. => Some(Polynomial::through::<10>(quantile)),
        1.0.. => Some(Polynomial::through::<12>(quantile)),
        _ => None,
    };
    Curve { knots, by_score }
}
