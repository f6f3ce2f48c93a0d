//! The days that the weather takes in a block of scenarios, and how long work lasts among them.
//!
//! A word holds 16 days of one scenario as bits, so a row of words holds them for the whole block. Words
//! are drawn when work first reaches them. To time an activity, the fair units before its start are counted,
//! its work is added, and the fair unit with that number is looked up.

use super::{Seed, Streams, Uniforms};
use crate::lanes::{LANES, Row, Step, kernel};
use crate::project::{Project, Track};

const BITS: usize = 16;
/// A day's luck has this many binary digits, so a chance is rounded to the nearest 1 / 4,096.
const DIGITS: usize = 12;

#[derive(Clone)]
pub struct LostDays<T> {
    /// The luck of the block. Without any, no day is lost.
    seed: Option<Seed>,
    /// A kind of weather that takes no days.
    calm: Option<usize>,
    /// By group and word: a bit for each day that is lost.
    lost: Vec<Vec<Row<u16>>>,
    /// By track and word: a bit for each unit that is fair, and how many earlier ones are.
    fair: Vec<Vec<(Row<u16>, Row<T>)>>,
}

impl<T: Step> LostDays<T> {
    pub fn new(project: &Project) -> Self {
        let (groups, tracks) = (project.weather.groups.len(), project.days.tracks.len());
        LostDays { seed: None, calm: None, lost: vec![vec![]; groups], fair: vec![vec![]; tracks] }
    }

    pub fn choose(&mut self, seed: Option<Seed>, calm: Option<usize>) {
        if (seed, calm) != (self.seed, self.calm) {
            (self.seed, self.calm) = (seed, calm);
            self.lost.iter_mut().for_each(Vec::clear);
            self.fair.iter_mut().for_each(Vec::clear);
        }
    }

    /// The working steps that pass until some work is done. `start` is on the clock of the track's calendar.
    #[inline(never)]
    pub fn stretch(&mut self, project: &Project, track: usize, start: &Row<T>, work: &Row<T>) -> Row<T> {
        if self.seed.is_none() {
            return *work;
        }
        kernel!(self.stretched(project, track, start, work))
    }

    #[inline(always)]
    fn stretched(&mut self, project: &Project, track: usize, start: &Row<T>, work: &Row<T>) -> Row<T> {
        let (one, size) = (T::of(1), T::of(project.days.tracks[track].unit));
        let earliest = (0..LANES).fold(T::MAX, |least, l| least.min(start[l] | T::mask(work[l] == T::ZERO)));
        if earliest == T::MAX {
            return *work;
        }
        // A lane without work may hold any time at all, so it goes along with the earliest.
        let start = Row(std::array::from_fn(|l| if work[l] == T::ZERO { earliest } else { start[l] }));
        let (unit, into_unit) = divided(&start, size);
        let first = (earliest.get() / size.get()) as usize / BITS;
        let last = unit.iter().fold(T::ZERO, |most, &unit| most.max(unit)).get() as usize / BITS;

        let (mut word, mut before) = *self.word(project, track, first);
        for at in first + 1..=last {
            let ((bits, counts), base) = (self.word(project, track, at), T::of((at * BITS) as u32));
            for l in 0..LANES {
                word[l] = if unit[l] >= base { bits[l] } else { word[l] };
                before[l] = if unit[l] >= base { counts[l] } else { before[l] };
            }
        }
        // Counting fair steps only, from 0: the step in which the work ends.
        let mut closing = Row::ZERO;
        for l in 0..LANES {
            let bit = 1u16 << (unit[l].get() % BITS as u32);
            let units = before[l].plus(T::narrow((word[l] & (bit - 1)).count_ones()));
            let steps = units.times(size).plus(into_unit[l] & T::mask(word[l] & bit != 0));
            closing[l] = steps.capped_plus(work[l].max(one)).minus(one);
        }
        let (number, into_unit) = divided(&closing, size);

        let mut base = Row::ZERO;
        for at in first.. {
            let ((bits, counts), begins) = (self.word(project, track, at), T::of((at * BITS) as u32));
            let mut is_reached = T::ZERO;
            for l in 0..LANES {
                let is_later = number[l] >= counts[l];
                word[l] = if is_later { bits[l] } else { word[l] };
                before[l] = if is_later { counts[l] } else { before[l] };
                base[l] = if is_later { begins } else { base[l] };
                is_reached = is_reached | T::mask(is_later);
            }
            if is_reached == T::ZERO {
                break;
            }
        }
        Row(std::array::from_fn(|l| {
            let unit =
                base[l].plus(T::narrow(nth_bit(word[l], number[l].minus(before[l]).get() as u16).into()));
            unit.times(size).plus(into_unit[l]).plus(one).minus(start[l]) & T::mask(work[l] != T::ZERO)
        }))
    }

    #[inline(always)]
    fn word(&mut self, project: &Project, track: usize, at: usize) -> &(Row<u16>, Row<T>) {
        while self.fair[track].len() <= at {
            self.add_word(project, track);
        }
        &self.fair[track][at]
    }

    #[inline(never)]
    fn add_word(&mut self, project: &Project, track: usize) {
        let Track { group, ref ends, .. } = project.days.tracks[track];
        let (words, lost) = (&mut self.fair[track], &mut self.lost[group]);
        let (first, mut fair) = ((words.len() * BITS) as u32, Row::splat(u16::MAX));
        let (mut day, mut done) = (ends.partition_point(|&end| end <= first), 0);
        kernel!({
            while done < BITS as u32 && day < ends.len() {
                while lost.len() <= day / BITS {
                    lost.push(draw(project, group, lost.len(), self.seed, self.calm));
                }
                let upto = (ends[day] - first).min(BITS as u32);
                let (units, days) = (((1u32 << upto) - (1 << done)) as u16, &lost[day / BITS]);
                let bit = 1u16 << (day % BITS);
                (0..LANES).for_each(|l| fair[l] &= !(units & u16::mask(days[l] & bit != 0)));
                (day, done) = (day + 1, upto);
            }
            let before = words.last().map_or(Row::ZERO, |(bits, counts): &(Row<u16>, Row<T>)| {
                Row(std::array::from_fn(|l| counts[l].capped_plus(T::narrow(bits[l].count_ones()))))
            });
            words.push((fair, before));
        })
    }

    /// Whether a group loses a day in each scenario.
    pub fn is_lost(&self, project: &Project, group: usize, day: usize) -> [bool; LANES] {
        draw(project, group, day / BITS, self.seed, self.calm).map(|word| word >> (day % BITS) & 1 == 1)
    }
}

/// The days of one word that a group loses. A day is lost if its luck is below its chance. All days are
/// compared at once, one binary digit after another, from the least.
#[inline(always)]
fn draw(project: &Project, group: usize, word: usize, seed: Option<Seed>, calm: Option<usize>) -> Row<u16> {
    let (mut lost, Some(seed)) = (Row::ZERO, seed) else { return Row::ZERO };
    let months = project.days.months.iter().skip(word * BITS).take(BITS);
    let mut days_of = [0u16; 12];
    months
        .enumerate()
        .for_each(|(day, month)| month.iter().for_each(|&m| days_of[usize::from(m)] |= 1 << day));
    for (kind, chances) in project.weather.groups[group].chances.iter().filter(|kind| calm != Some(kind.0)) {
        // For each digit, the days whose chance has a 1 there. The last is for a chance of 1.
        let mut digits = [0u16; DIGITS + 1];
        for (&days, chance) in days_of.iter().zip(chances).filter(|month| *month.0 != 0) {
            let chance = (chance * (1 << DIGITS) as f32 + 0.5) as u32;
            (0..=DIGITS).for_each(|digit| digits[digit] |= days & u16::mask(chance >> digit & 1 == 1));
        }
        let mut below = Row::<u16>::ZERO;
        if digits[..DIGITS] != [0; DIGITS] {
            let (mut streams, mut luck) =
                (Streams::new(seed.child((kind << 24 | word) as u64)), Row::splat(0));
            for &ones in &digits[..DIGITS] {
                streams.fill_bits(&mut luck);
                for l in 0..LANES {
                    let is_zero = luck[l] as u16;
                    below[l] = (ones & is_zero) | (below[l] & (ones | is_zero));
                }
            }
        }
        (0..LANES).for_each(|l| lost[l] |= below[l] | digits[DIGITS]);
    }
    lost
}

/// Quotients and remainders, by a product, since vector instructions cannot divide.
#[inline(always)]
fn divided<T: Step>(row: &Row<T>, divisor: T) -> (Row<T>, Row<T>) {
    if divisor == T::of(1) {
        return (*row, Row::ZERO);
    }
    // If the compiler saw that all lanes have the same factor, it would widen them.
    let inverse = std::hint::black_box(Row::splat(T::narrow(T::MAX.get() / divisor.get())));
    let (mut quotients, mut rests) = (Row::ZERO, Row::ZERO);
    for l in 0..LANES {
        let quotient = row[l].high_product(inverse[l]);
        let rest = row[l].minus(quotient.times(divisor));
        let is_short = T::mask(rest >= divisor);
        (quotients[l], rests[l]) = (quotient.minus(is_short), rest.minus(divisor & is_short));
    }
    (quotients, rests)
}

/// The place of the set bit that has `number` set bits below it.
#[inline(always)]
fn nth_bit(mut word: u16, mut number: u16) -> u16 {
    let mut place = 0;
    for half in [8, 4, 2, 1] {
        let below = (word & ((1 << half) - 1)).count_ones() as u16;
        let is_above = u16::mask(number >= below);
        word = (word >> half & is_above) | (word & !is_above);
        (number, place) = (number.wrapping_sub(below & is_above), place | (half & is_above));
    }
    place
}
