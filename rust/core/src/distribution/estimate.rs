//! From the figures that a planner gives to a distribution.

use std::collections::HashMap;
use std::sync::Arc;

use super::shape::{Curve, KNOTS, Kind, Shape};

/// The engine's uniforms give no normal beyond this.
const FARTHEST_NORMAL: f64 = 5.5;
/// The standard normal's P90.
const Z90: f64 = 1.2815515655446004;
/// PERT curves are shared between modes whose peaks agree to one part in this many.
const PEAKS: f64 = 4096.0;
/// The slices in which the PERT density is summed.
const CELLS: usize = 1024;

/// A duration as it is stated, in steps that are not yet rounded.
#[derive(Clone, Copy, Debug)]
pub struct Estimate<'a> {
    /// "fixed", "empirical", "triangular", "pert", "uniform" or "lognormal".
    pub kind: &'a str,
    /// The one value, the observations, or the optimistic, likely and pessimistic value.
    pub points: &'a [f64],
    /// The duration in the baseline.
    pub likely: u32,
    /// Whether the outer points are the P10 and P90 and not the extremes. A lognormal's always are.
    pub percentiles: bool,
}

/// Builds shapes, and shares between them what is slow to work out.
#[derive(Default)]
pub struct Shapes {
    curves: HashMap<u32, Curve>,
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
        let pessimistic = (estimate.points.iter().copied().fold(0.0, f64::max) + 0.5) as u32;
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
                left: (width * (peak - low)) as f32,
                right: (width * (high - peak)) as f32,
            },
            "uniform" => Kind::Uniform { low: low as f32, width: width as f32 },
            "pert" => {
                let key = (split * PEAKS).round();
                let curve = self.curves.entry(key as u32).or_insert_with(|| pert_curve(key / PEAKS)).clone();
                Kind::Pert { low: low as f32, width: width as f32, curve }
            }
            _ => return None,
        })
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
        "pert" => shares.map(pert_quantiles(peak)),
        _ => shares,
    }
}

/// The quantile function of the PERT distribution on [0, 1].
fn pert_quantiles(peak: f64) -> impl Fn(f64) -> f64 {
    let mut cumulative = [0.0; CELLS + 1];
    for cell in 0..CELLS {
        let x = (cell as f64 + 0.5) / CELLS as f64;
        cumulative[cell + 1] = cumulative[cell] + x.powf(4.0 * peak) * (1.0 - x).powf(4.0 - 4.0 * peak);
    }
    move |share| {
        let mass = share * cumulative[CELLS];
        let cell = cumulative.partition_point(|&sum| sum < mass).clamp(1, CELLS) - 1;
        let within =
            (mass - cumulative[cell]) / (cumulative[cell + 1] - cumulative[cell]).max(f64::MIN_POSITIVE);
        (cell as f64 + within) / CELLS as f64
    }
}

/// PERT's quantiles at knots that crowd into both tails.
fn pert_curve(peak: f64) -> Curve {
    let quantile = pert_quantiles(peak);
    Arc::new(std::array::from_fn(|knot| {
        let place = (knot as f64 / KNOTS as f64).min(1.0);
        let share = if place < 0.5 { 2.0 * place * place } else { 1.0 - 2.0 * (1.0 - place) * (1.0 - place) };
        quantile(share) as f32
    }))
}
