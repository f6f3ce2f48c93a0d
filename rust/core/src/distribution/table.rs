//! Durations with few possible values, drawn by counting the thresholds that 16 random bits pass.
//!
//! That takes a third of the instructions of an inverse distribution function. Each cumulative
//! probability is rounded to the nearest 2^-16.

use super::maths::{clamp, nearest, normal_share};
use super::{Pair, Shape};
use crate::lanes::{LANES, Row, Step};

/// Beyond this many, the inverse distribution function is quicker.
const MOST_THRESHOLDS: usize = 32;
/// Sixteen bits then reach 4.7 standard deviations.
const BITS_IN_A_SCORE: f32 = 7_000.0;

#[derive(Clone, Debug, Default)]
pub struct Table {
    least: u32,
    count: usize,
    /// For each value from the least on, the greatest luck that gives no more.
    thresholds: [i16; MOST_THRESHOLDS],
}

impl Table {
    /// `None` for a shape with too many values.
    pub fn new(shape: &Shape) -> Option<Self> {
        Self::with(shape, |luck| (f32::from(luck) + 0.5) / 65_536.0)
    }

    /// The same for the bits that `bits_of` makes of normal scores.
    pub fn for_scores(shape: &Shape) -> Option<Self> {
        Self::with(shape, |luck| normal_share((f32::from(luck) - 32_768.0) / BITS_IN_A_SCORE))
    }

    fn with(shape: &Shape, uniform: impl Fn(u16) -> f32) -> Option<Self> {
        let least = shape.at(uniform(0));
        let count = shape.at(uniform(u16::MAX)).saturating_sub(least) as usize;
        (count <= MOST_THRESHOLDS).then(|| {
            let (mut lucks, mut values) = ([0u16; MOST_THRESHOLDS], Row([0u32; MOST_THRESHOLDS]));
            for bit in (0..16).rev() {
                shape.draw(&Row(lucks.map(|luck| uniform(luck | 1 << bit))), &mut values);
                for at in 0..MOST_THRESHOLDS {
                    lucks[at] |= u16::from(values[at] <= least + at as u32) << bit;
                }
            }
            Table { least, count, thresholds: lucks.map(|luck| (luck ^ 0x8000) as i16) }
        })
    }

    #[inline(always)]
    pub fn draw<T: Step>(&self, luck: &Row<i16>, out: &mut Row<T>) {
        draw(self.least, &self.thresholds[..self.count], luck, out);
    }
}

/// How one activity's duration is drawn.
#[derive(Clone, Copy)]
pub enum Way {
    /// The least value, and how many of the shelf's thresholds are its own.
    Table(u32, u8),
    TableOfScores(u32, u8),
    Pair(Pair),
    Score,
    Inverse,
}

/// The way to draw each activity, packed so that a large project's stay in the cache.
#[derive(Default)]
pub struct Shelf {
    pub ways: Vec<Way>,
    pub thresholds: Vec<i16>,
}

impl Shelf {
    pub fn push(&mut self, table: &Table, is_of_scores: bool) {
        let way = if is_of_scores { Way::TableOfScores } else { Way::Table };
        self.ways.push(way(table.least, table.count as u8));
        self.thresholds.extend_from_slice(&table.thresholds[..table.count]);
    }
}

#[inline(always)]
pub fn bits_of(scores: &Row<f32>, bits: &mut Row<i16>) {
    for l in 0..LANES {
        bits[l] =
            (nearest(clamp(scores[l] * BITS_IN_A_SCORE + 32_768.0, 0.0, 65_535.0)) as u16 ^ 0x8000) as i16;
    }
}

#[inline(always)]
pub fn draw<T: Step>(least: u32, thresholds: &[i16], luck: &Row<i16>, out: &mut Row<T>) {
    let (luck, mut passed) = (*luck, [0u16; LANES]);
    for &threshold in thresholds {
        for l in 0..LANES {
            passed[l] = passed[l].wrapping_add(u16::from(luck[l] > threshold));
        }
    }
    let least = T::narrow(least);
    for l in 0..LANES {
        out[l] = least.plus(T::narrow(passed[l].into()));
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::distribution::{Estimate, Shapes};

    /// Every one of the 65,536 lucks gives what the inverse distribution function does.
    #[test]
    fn a_table_equals_its_shape() {
        let build = |kind, points: &[f64]| {
            Shapes::default().build(Estimate { kind, points, likely: 4, percentiles: false }).unwrap()
        };
        let running = build("triangular", &[2., 4., 9.]).after(3).unwrap();
        for shape in [
            build("pert", &[0., 4., 30.]),
            build("empirical", &[1., 1., 4., 9.]),
            Shape::fixed(70_000),
            running,
        ] {
            let (table, mut drawn) = (Table::new(&shape).unwrap(), Row::<u32>::ZERO);
            for first in (0..65_536).step_by(LANES) {
                table.draw(&Row(std::array::from_fn(|l| (first + l as i32 - 32_768) as i16)), &mut drawn);
                assert!((0..LANES).all(|l| drawn[l] == shape.at((first as f32 + l as f32 + 0.5) / 65_536.0)));
            }
        }
    }
}
