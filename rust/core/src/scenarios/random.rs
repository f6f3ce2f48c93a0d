//! Portable random numbers: the same for a seed on any machine.

use std::sync::LazyLock;

use rand::rngs::Xoshiro256PlusPlus;
use rand::seq::SliceRandom;
use rand::{Rng, SeedableRng};

use crate::distribution::maths::normal_quantile;
use crate::lanes::{LANES, Row, Step};

/// The generator for decisions.
pub type Random = Xoshiro256PlusPlus;

const STREAMS: usize = 8;
const UNIT: f32 = 1.0 / (1 << 23) as f32;

/// Every 16-bit number once, shuffled, and then the first of them again. A stretch of them from a random place
/// gives each lane every number with the same chance, and takes one random number for a whole row.
const NUMBERS: usize = 1 << 16;
static SHUFFLED: LazyLock<Vec<u16>> = LazyLock::new(|| {
    let mut numbers: Vec<u16> = (0..=u16::MAX).collect();
    numbers.shuffle(&mut Random::seed_from_u64(0));
    numbers.extend_from_within(..LANES);
    numbers
});
static SHUFFLED_SCORES: LazyLock<Vec<f32>> =
    LazyLock::new(|| SHUFFLED.iter().map(|&number| normal_quantile(as_uniform(number))).collect());

#[inline(always)]
fn as_uniform(number: u16) -> f32 {
    (f32::from(number) + 0.5) / NUMBERS as f32
}

/// A row of random bits, from one random word.
#[inline(always)]
pub fn stretch_at(word: u64) -> &'static [u16; LANES] {
    SHUFFLED[word as usize % NUMBERS..].first_chunk().expect("the first numbers follow the last")
}

/// Names a family of independent streams.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Seed(u64);

/// The streams of a user's seed. Python knows the first three by number.
#[derive(Clone, Copy, Debug)]
pub enum Purpose {
    Fresh,
    Method,
    Other,
    Learner,
    Search,
    Bound,
}

impl Seed {
    pub fn new(seed: u64, purpose: Purpose) -> Self {
        Seed(seed).child(purpose as u64)
    }

    pub fn child(self, index: u64) -> Self {
        let scrambled = Random::seed_from_u64(self.0).next_u64();
        Seed(Random::seed_from_u64(scrambled ^ index).next_u64())
    }

    /// As a row, so that it can travel with a block. The fifth lane tells it from a row of zeros.
    pub fn as_row<T: Step>(self) -> Row<T> {
        Row(std::array::from_fn(|l| T::narrow(if l < 4 { (self.0 >> (16 * l)) as u16 as u32 } else { 1 })))
    }

    pub fn from_row<T: Step>(row: &Row<T>) -> Option<Self> {
        (row[4] != T::ZERO).then(|| Seed((0..4).map(|l| u64::from(row[l].get()) << (16 * l)).sum()))
    }

    pub fn random(self) -> Random {
        Random::seed_from_u64(self.0)
    }
}

/// A source of rows of uniforms.
pub trait Uniforms {
    /// Strictly between 0 and 1.
    fn fill(&mut self, row: &mut Row<f32>);
    fn fill_bits(&mut self, row: &mut Row<i16>);
    /// The same, where 16 bits will do.
    #[inline(always)]
    fn fill_roughly(&mut self, row: &mut Row<f32>) {
        self.fill(row);
    }
    /// Standard normal scores.
    #[inline(always)]
    fn fill_scores(&mut self, row: &mut Row<f32>) {
        self.fill(row);
        (0..LANES).for_each(|l| row[l] = normal_quantile(row[l]));
    }
    /// Two independent rows of bits, unless the source spreads its rows evenly, which a pair would undo.
    fn pair(&mut self) -> Option<[Row<u16>; 2]> {
        None
    }
}

/// Eight Xoshiro256++ streams side by side.
pub struct Streams([[u64; STREAMS]; 4]);

impl Streams {
    pub fn new(seed: Seed) -> Self {
        let mut random = seed.random();
        Streams(std::array::from_fn(|_| std::array::from_fn(|_| random.next_u64())))
    }

    #[inline(always)]
    pub fn two_rows(&mut self) -> [Row<u16>; 2] {
        let [first, second]: [[u16; LANES]; 2] = bytemuck::cast(self.next::<{ LANES / STREAMS / 2 }>());
        [Row(first), Row(second)]
    }

    /// The next `N` words of each stream. The streams are the outer loop, which is the form that the
    /// compiler vectorises even where there is no instruction to rotate a vector.
    #[inline(always)]
    fn next<const N: usize>(&mut self) -> [[u64; STREAMS]; N] {
        let (mut words, state) = ([[0; STREAMS]; N], &mut self.0);
        for l in 0..STREAMS {
            let [mut a, mut b, mut c, mut d] = [state[0][l], state[1][l], state[2][l], state[3][l]];
            for word in &mut words {
                word[l] = a.wrapping_add(d).rotate_left(23).wrapping_add(a);
                let shifted = b << 17;
                c ^= a;
                d ^= b;
                b ^= c;
                a ^= d;
                c ^= shifted;
                d = d.rotate_left(45);
            }
            [state[0][l], state[1][l], state[2][l], state[3][l]] = [a, b, c, d];
        }
        words
    }
}

impl Uniforms for Streams {
    #[inline(always)]
    fn fill(&mut self, row: &mut Row<f32>) {
        let words = self.next::<{ LANES / STREAMS / 2 }>();
        let halves: &[u32] = bytemuck::cast_slice(words.as_flattened());
        for l in 0..LANES {
            row[l] = ((halves[l] >> 9) as i32 as f32 + 0.5) * UNIT;
        }
    }

    #[inline(always)]
    fn fill_bits(&mut self, row: &mut Row<i16>) {
        row.0 = bytemuck::cast(self.next::<{ LANES / STREAMS / 4 }>());
    }

    #[inline(always)]
    fn fill_roughly(&mut self, row: &mut Row<f32>) {
        let numbers = stretch_at(self.next::<1>()[0][0]);
        (0..LANES).for_each(|l| row[l] = as_uniform(numbers[l]));
    }

    #[inline(always)]
    fn fill_scores(&mut self, row: &mut Row<f32>) {
        let first = self.next::<1>()[0][0] as usize % NUMBERS;
        row.copy_from_slice(&SHUFFLED_SCORES[first..][..LANES]);
    }

    #[inline(always)]
    fn pair(&mut self) -> Option<[Row<u16>; 2]> {
        Some(self.two_rows())
    }
}

/// Latin hypercube rows: each has one value in every one of `LANES` equal strata.
pub struct Stratified {
    streams: Streams,
    random: Random,
    strata: [u8; LANES],
}

impl Stratified {
    pub fn new(seed: Seed) -> Self {
        let strata = std::array::from_fn(|l| l as u8);
        Stratified { streams: Streams::new(seed), random: seed.child(0).random(), strata }
    }
}

impl Uniforms for Stratified {
    #[inline(always)]
    fn fill(&mut self, row: &mut Row<f32>) {
        self.streams.fill(row);
        self.strata.shuffle(&mut self.random);
        for l in 0..LANES {
            row[l] = ((f32::from(self.strata[l]) + row[l]) / LANES as f32).clamp(UNIT, 1.0 - UNIT);
        }
    }

    #[inline(always)]
    fn fill_bits(&mut self, row: &mut Row<i16>) {
        const WIDTH: i32 = (1 << 16) / LANES as i32;
        self.streams.fill_bits(row);
        self.strata.shuffle(&mut self.random);
        for l in 0..LANES {
            row[l] =
                (i32::from(self.strata[l]) * WIDTH + (i32::from(row[l]) & (WIDTH - 1)) - (1 << 15)) as i16;
        }
    }
}

/// Quick draws for the inner loops of a search. Their bias is below 2^-32 times the range.
pub trait Dice: Rng {
    /// One of `0..count`.
    #[inline(always)]
    fn below(&mut self, count: usize) -> usize {
        (((self.next_u64() >> 32) * count as u64) >> 32) as usize
    }

    /// From 0 up to, and without, 1.
    #[inline(always)]
    fn share(&mut self) -> f32 {
        (self.next_u64() >> 40) as i32 as f32 / (1 << 24) as f32
    }

    #[inline(always)]
    fn chance(&mut self, probability: f32) -> bool {
        self.share() < probability
    }

    /// Exponential, with a mean of 1.
    #[inline(always)]
    fn exponential(&mut self) -> f32 {
        -crate::distribution::maths::ln(1.0 - self.share())
    }
}

impl Dice for Random {}

#[cfg(test)]
mod tests {
    use super::*;

    /// Each lane is the `rand` crate's Xoshiro256++ on the same state.
    #[test]
    fn lanes_equal_the_library_generator() {
        let mut streams = Streams::new(Seed::new(7, Purpose::Fresh));
        let mut plain: Vec<Random> = (0..STREAMS)
            .map(|l| Random::from_seed(bytemuck::cast(streams.0.map(|word| word[l].to_le_bytes()))))
            .collect();
        for _ in 0..100 {
            assert_eq!(
                streams.next::<1>()[0].to_vec(),
                plain.iter_mut().map(Rng::next_u64).collect::<Vec<_>>()
            );
        }
    }
}
