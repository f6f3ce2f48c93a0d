//! The days that the weather takes in a block of scenarios, and how long work lasts among them.
//!
//! A word holds 16 days of one scenario as bits, so a row of words holds them for the whole block. Words
//! are drawn when work first reaches them. To time an activity, the fair units before its start are counted,
//! its work is added, and the fair unit with that number is looked up.

use rand::Rng;

use super::Seed;
use super::random::stretch_at;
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
    /// By track.
    fair: Vec<Vec<Word<T>>>,
}

/// A bit for each of 16 units that is fair, and how many fair units come before them.
#[derive(Clone, Copy)]
struct Word<T> {
    bits: Row<u16>,
    before: Row<T>,
}

// These are functions of their own, with masks in place of branches, so that the compiler vectorises them.
impl<T: Step> Word<T> {
    /// Becomes another word in the lanes whose unit is not before its `first`.
    #[inline(always)]
    fn take_where(&mut self, other: &Self, units: &Row<T>, first: T) {
        for l in 0..LANES {
            let mask = T::mask(units[l] >= first);
            self.bits[l] ^= (self.bits[l] ^ other.bits[l]) & mask.get() as u16;
            self.before[l] = self.before[l].max(other.before[l] & mask);
        }
    }

    /// Moves on to the next word, and adds its units to `base`, in the lanes whose fair unit is not before that
    /// word. It tells whether there is any such lane.
    #[inline(always)]
    fn move_on(&mut self, next: &Self, numbers: &Row<T>, base: &mut Row<T>) -> bool {
        let mut any = T::ZERO;
        for l in 0..LANES {
            let mask = T::mask(numbers[l] >= next.before[l]);
            self.bits[l] ^= (self.bits[l] ^ next.bits[l]) & mask.get() as u16;
            self.before[l] = self.before[l].max(next.before[l] & mask);
            (base[l], any) = (base[l].plus(T::of(BITS as u32) & mask), any | mask);
        }
        any != T::ZERO
    }

    /// For work that starts in a unit of this word: the step in which it ends, counting fair steps only.
    #[inline(always)]
    fn closing_steps(&self, unit: &Row<T>, into_unit: &Row<T>, size: T, work: &Row<T>) -> Row<T> {
        let mut closing = Row::ZERO;
        for l in 0..LANES {
            let bit = 1u16 << (unit[l].get() as u16 % BITS as u16);
            let units = self.before[l].plus(T::narrow(ones(self.bits[l] & bit.wrapping_sub(1)).into()));
            let steps = units.times(size).plus(into_unit[l] & T::mask(self.bits[l] & bit != 0));
            closing[l] = steps.capped_plus(work[l].max(T::of(1))).minus(T::of(1));
        }
        closing
    }

    /// The places within this word of the fair units that have these numbers.
    #[inline(always)]
    fn places_of(&self, numbers: &Row<T>) -> Row<T> {
        let mut places = Row::ZERO;
        for l in 0..LANES {
            places[l] =
                T::narrow(nth_bit(self.bits[l], numbers[l].minus(self.before[l]).get() as u16).into());
        }
        places
    }

    /// The word after it, with these bits.
    #[inline(always)]
    fn followed_by(&self, bits: Row<u16>) -> Self {
        let mut before = self.before;
        for l in 0..LANES {
            before[l] = before[l].capped_plus(T::narrow(ones(self.bits[l]).into()));
        }
        Word { bits, before }
    }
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
        let size = T::of(project.days.tracks[track].unit);
        let Some((start, earliest, latest)) = starts_of_work(start, work) else { return *work };
        let [first, last] = [earliest, latest].map(|time| (time.get() / size.get()) as usize / BITS);
        let (unit, into_unit) = divided(&start, size);
        let mut found = *self.word(project, track, first);
        for at in first + 1..=last {
            found.take_where(self.word(project, track, at), &unit, T::of((at * BITS) as u32));
        }
        let (number, into_unit) = divided(&found.closing_steps(&unit, &into_unit, size, work), size);
        let mut base = Row::splat(T::of((first * BITS) as u32));
        let mut at = first + 1;
        while found.move_on(self.word(project, track, at), &number, &mut base) {
            at += 1;
        }
        let (places, mut lasting) = (found.places_of(&number), Row::ZERO);
        for l in 0..LANES {
            let finish = base[l].plus(places[l]).times(size).plus(into_unit[l]).plus(T::of(1));
            lasting[l] = finish.minus(start[l]) & T::mask(work[l] != T::ZERO);
        }
        lasting
    }

    #[inline(always)]
    fn word(&mut self, project: &Project, track: usize, at: usize) -> &Word<T> {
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
            words.push(
                words.last().map_or(Word { bits: fair, before: Row::ZERO }, |last| last.followed_by(fair)),
            );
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
            let mut random = seed.child((kind << 24 | word) as u64).random();
            for &ones in &digits[..DIGITS] {
                let zeros = stretch_at(random.next_u64());
                (0..LANES).for_each(|l| below[l] = (ones & zeros[l]) | (below[l] & (ones | zeros[l])));
            }
        }
        (0..LANES).for_each(|l| lost[l] |= below[l] | digits[DIGITS]);
    }
    lost
}

/// The starts, with the earliest and the latest of them, or `None` if no lane has work. A lane without
/// work may hold any time at all, so it gets the earliest.
#[inline(always)]
fn starts_of_work<T: Step>(start: &Row<T>, work: &Row<T>) -> Option<(Row<T>, T, T)> {
    let (mut earliest, mut latest, mut starts) = (T::MAX, T::ZERO, Row::ZERO);
    for l in 0..LANES {
        starts[l] = start[l] & T::mask(work[l] != T::ZERO);
        (earliest, latest) = (earliest.min(start[l] | T::mask(work[l] == T::ZERO)), latest.max(starts[l]));
    }
    starts.raise(&Row::splat(earliest));
    (earliest != T::MAX).then_some((starts, earliest, latest))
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

/// How many bits are set in each bit, pair, half byte and byte of a word.
#[inline(always)]
fn ones_by_part(word: u16) -> [u16; 4] {
    let pairs = word.wrapping_sub(word >> 1 & 0x5555);
    let halves = (pairs & 0x3333).wrapping_add(pairs >> 2 & 0x3333);
    [word, pairs, halves, halves.wrapping_add(halves >> 4) & 0x0f0f]
}

/// `count_ones` would widen the lanes to 32 bits.
#[inline(always)]
fn ones(word: u16) -> u16 {
    let bytes = ones_by_part(word)[3];
    (bytes & 0xff).wrapping_add(bytes >> 8)
}

/// The place of the set bit that has `number` set bits below it, by halving the word four times.
#[inline(always)]
fn nth_bit(word: u16, mut number: u16) -> u16 {
    let (mut parts, mut place) = (ones_by_part(word), 0);
    for level in [3, 2, 1, 0] {
        let (half, below) = (1u16 << level, parts[level] & ((1u16 << (1 << level)) - 1));
        let is_above = u16::mask(number as i16 >= below as i16);
        for part in &mut parts[..level] {
            *part = (*part >> half & is_above) | (*part & !is_above);
        }
        (number, place) = (number.wrapping_sub(below & is_above), place | (half & is_above));
    }
    place
}
