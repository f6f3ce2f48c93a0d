//! Triangular durations with many possible values, drawn without a square root.
//!
//! With the peak at a share c of the range, (1 - c) times the lesser of two uniforms plus c times the
//! greater is triangular (Stein and Keblis, 2009). Two lucks give no rank that modes or causes could
//! share, so this serves only an activity with one mode and no cause, as nearly all of a real schedule's are.

use crate::lanes::{LANES, Row, Step};

/// The widest range, in steps, that leaves a sum of 16 bits some bits for fractions of a step.
const WIDEST: f32 = 8_000.0;

/// Sums are in steps times `2^fraction_bits`, counted from `least`.
#[derive(Clone, Copy, Debug)]
pub struct Pair {
    least: u32,
    /// The most steps beyond `least`.
    most: u16,
    /// The sum for two lucks of 0, and the weights of the lesser and the greater luck.
    offset: u16,
    weights: [u16; 2],
    fraction_bits: u16,
}

impl Pair {
    /// `range` is that of the rounded duration. `None` if it is too wide.
    pub(super) fn new(low: f32, high: f32, peak_share: f32, range: (u32, u32)) -> Option<Self> {
        (low >= 0.0 && high - low <= WIDEST).then(|| {
            let fraction_bits = ((65_535.0 / (high - low + 3.0)) as u32).ilog2() as u16;
            let scaled = |steps: f32| (steps * f32::from(1u16 << fraction_bits) + 0.5) as u16;
            Pair {
                least: range.0,
                most: (range.1 - range.0) as u16,
                // Half a step rounds the sum, and the 1 makes up for what the two products cut off.
                offset: scaled(low - range.0 as f32 + 0.5) + 1,
                weights: [1.0 - peak_share, peak_share].map(|share| scaled(share * (high - low))),
                fraction_bits,
            }
        })
    }

    #[inline(always)]
    pub fn draw<T: Step>(self, lucks: &[Row<u16>; 2], out: &mut Row<T>) {
        let share = |luck: u16, weight: u16| ((u32::from(luck) * u32::from(weight)) >> 16) as u16;
        // A product takes the place of a shift. If the compiler saw that each factor is the same in
        // all lanes, it would widen the lanes to 32 bits, which takes three times as long.
        let factors = [self.weights[0], self.weights[1], 1u16.rotate_right(self.fraction_bits.into())];
        let [of_lesser, of_greater, step] = std::hint::black_box(factors.map(|factor| [factor; 16]));
        let least = T::narrow(self.least);
        for part in 0..LANES / 16 {
            for k in 0..16 {
                let l = part * 16 + k;
                let (lesser, greater) = (lucks[0][l].min(lucks[1][l]), lucks[0][l].max(lucks[1][l]));
                let sum = share(lesser, of_lesser[k]).wrapping_add(share(greater, of_greater[k]));
                let steps = share(sum.wrapping_add(self.offset), step[k]).min(self.most);
                out[l] = least.plus(T::narrow(steps.into()));
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::distribution::Shapes;

    /// On a grid of all pairs of 512 lucks, each value has the share that the inverse distribution gives it.
    #[test]
    fn a_pair_has_the_distribution_of_its_shape() {
        for points in
            [[32.0, 40.0, 90.0], [0.0, 0.0, 50.5], [100.5, 300.0, 300.0], [9_000.2, 9_900.0, 17_000.0]]
        {
            let shape = Shapes::triangular(points).unwrap();
            let (pair, mut row, mut drawn) = (shape.pair().unwrap(), Row::<u32>::ZERO, vec![]);
            let luck = |at: usize| (at * 128 + 64) as u16;
            for (first, part) in (0..512).flat_map(|first| (0..4).map(move |part| (first, part))) {
                pair.draw(
                    &[Row::splat(luck(first)), Row(std::array::from_fn(|l| luck(part * LANES + l)))],
                    &mut row,
                );
                drawn.extend_from_slice(&row[..]);
            }
            drawn.sort_unstable();
            let exact = shape.quantiles(drawn.len(), 0.0);
            for step in shape.shortest()..=shape.longest() {
                let upto =
                    |values: &[u32]| values.partition_point(|&v| v <= step) as f64 / values.len() as f64;
                assert!((upto(&drawn) - upto(&exact)).abs() < 2e-3, "{points:?} at {step}");
            }
            for extreme in [0, u16::MAX] {
                pair.draw(&[Row::splat(extreme); 2], &mut row);
                assert!((shape.shortest()..=shape.longest()).contains(&row[0]));
            }
        }
    }
}
