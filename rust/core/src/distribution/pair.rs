//! Triangular durations with many possible values, drawn without a square root.
//!
//! With the peak at a share c of the range, (1 - c) times the lesser of two uniforms plus c times the
//! greater is triangular (Stein and Keblis, 2009). Two lucks give no rank that modes or causes could
//! share, so this serves only an activity with one mode and no cause, as nearly all of a real schedule's are.

use super::maths::nearest;
use crate::lanes::{LANES, Row, Step};

/// The weights of the two lucks, which run from -32,768 to 32,767.
#[derive(Clone, Copy, Debug)]
pub struct Pair {
    middle: f32,
    lesser: f32,
    greater: f32,
}

impl Pair {
    /// `None` unless rounding errors are sure to stay within the range.
    pub(super) fn new(low: f32, high: f32, peak_share: f32) -> Option<Self> {
        let unit = (high - low) / 65_536.0;
        (low >= 0.0 && high - low > 0.1 * high).then(|| Pair {
            middle: (low + high + unit) / 2.0,
            lesser: unit * (1.0 - peak_share),
            greater: unit * peak_share,
        })
    }

    #[inline(always)]
    pub fn draw<T: Step>(self, lucks: &[Row<i16>; 2], out: &mut Row<T>) {
        let mut steps = [0; LANES];
        for l in 0..LANES {
            let (lesser, greater) = (lucks[0][l].min(lucks[1][l]), lucks[0][l].max(lucks[1][l]));
            steps[l] =
                nearest(self.middle + self.lesser * f32::from(lesser) + self.greater * f32::from(greater));
        }
        (0..LANES).for_each(|l| out[l] = T::narrow(steps[l]));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::distribution::Shapes;

    /// On a grid of all pairs of 512 lucks, each value has the share that the inverse distribution gives it.
    #[test]
    fn a_pair_has_the_distribution_of_its_shape() {
        for points in [[32.0, 40.0, 90.0], [0.0, 0.0, 50.5], [100.5, 300.0, 300.0]] {
            let shape = Shapes::triangular(points).unwrap();
            let (pair, mut row, mut drawn) = (shape.pair().unwrap(), Row::<u32>::ZERO, vec![]);
            let luck = |at: usize| (at as i32 * 128 + 64 - 32_768) as i16;
            for (first, part) in (0..512).flat_map(|first| (0..4).map(move |part| (first, part))) {
                pair.draw(
                    &[Row::splat(luck(first)), Row(std::array::from_fn(|l| luck(part * LANES + l)))],
                    &mut row,
                );
                drawn.extend_from_slice(&row[..]);
            }
            drawn.sort_unstable();
            let exact = shape.quantiles(drawn.len(), 0.0, 1.0);
            for step in shape.shortest()..=shape.longest() {
                let upto =
                    |values: &[u32]| values.partition_point(|&v| v <= step) as f64 / values.len() as f64;
                assert!((upto(&drawn) - upto(&exact)).abs() < 2e-3, "{points:?} at {step}");
            }
            for extreme in [i16::MIN, i16::MAX] {
                pair.draw(&[Row::splat(extreme); 2], &mut row);
                assert!((shape.shortest()..=shape.longest()).contains(&row[0]));
            }
        }
    }
}
