//! Quantiles as polynomials of a normal score, which need no root, no division and no table.

use std::f64::consts::PI;
use std::sync::LazyLock;

use super::maths::{clamp, normal_share};
use crate::lanes::Row;

/// A score beyond this counts as this. One in 100,000 is.
const REACH: f32 = 4.4;
const SIDE_BY_SIDE: usize = 64;

/// The square root of the normal distribution function, of which a triangular quantile is made.
pub(super) static ROOT_OF_SHARE: LazyLock<Polynomial> =
    LazyLock::new(|| Polynomial::through::<14>(f64::sqrt));

/// Its coefficients, the lowest first.
#[derive(Debug)]
pub(super) struct Polynomial(Vec<f32>);

impl Polynomial {
    /// The one of `N` coefficients that equals a function of the score's share at the Chebyshev nodes.
    pub fn through<const N: usize>(function: impl Fn(f64) -> f64) -> Self {
        let angle = |node: usize| PI * (node as f64 + 0.5) / N as f64;
        let values: [f64; N] =
            std::array::from_fn(|node| function(normal_share(REACH * angle(node).cos() as f32).into()));
        // The Chebyshev polynomials of the degree at hand and of the one before, as coefficients.
        let (mut sum, mut before, mut current) = ([0.0; N], [0.0; N], [0.0; N]);
        current[0] = 1.0;
        for degree in 0..N {
            let twice = if degree == 0 { 1.0 } else { 2.0 };
            let weight = (0..N).map(|node| values[node] * (degree as f64 * angle(node)).cos()).sum::<f64>();
            (0..N).for_each(|power| sum[power] += twice * weight / N as f64 * current[power]);
            let next =
                |power: usize| if power == 0 { 0.0 } else { twice * current[power - 1] } - before[power];
            (before, current) = (current, std::array::from_fn(next));
        }
        Polynomial((0..N).map(|power| (sum[power] / f64::from(REACH).powi(power as i32)) as f32).collect())
    }

    /// Replaces each score by the polynomial's value. Lanes go side by side, so that their products overlap.
    #[inline(always)]
    pub fn apply(&self, scores: &mut Row<f32>) {
        let Some((&highest, rest)) = self.0.split_last() else { return };
        for scores in scores.as_chunks_mut::<SIDE_BY_SIDE>().0 {
            let mut sums = [highest; SIDE_BY_SIDE];
            for l in 0..SIDE_BY_SIDE {
                scores[l] = clamp(scores[l], -REACH, REACH);
            }
            for &coefficient in rest.iter().rev() {
                for l in 0..SIDE_BY_SIDE {
                    sums[l] = sums[l] * scores[l] + coefficient;
                }
            }
            *scores = sums;
        }
    }
}

#[cfg(test)]
mod tests {
    use crate::distribution::maths::normal_share;
    use crate::distribution::{Estimate, Shapes};
    use crate::lanes::{LANES, Row};

    #[test]
    fn a_score_gives_the_quantile_of_its_share() {
        let scores = Row(std::array::from_fn(|l| (l as f32 - 63.5) / 20.0));
        for kind in ["triangular", "pert", "lognormal", "uniform"] {
            for peak in [10_000.0, 13_000.0, 20_000.0] {
                let estimate =
                    Estimate { kind, points: &[10_000.0, peak, 20_000.0], likely: 0, percentiles: false };
                let (shape, mut drawn) = (Shapes::default().build(estimate).unwrap(), Row::<u32>::ZERO);
                shape.draw_scores(&scores, &mut drawn);
                let is_close = |l: usize| drawn[l].abs_diff(shape.at(normal_share(scores[l]))) <= 5;
                assert!((0..LANES).all(is_close), "{kind} with its peak at {peak}");
            }
        }
    }
}
