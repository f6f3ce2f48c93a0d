//! Counting ends.

use std::collections::BTreeMap;

use crate::lanes::{LANES, Step, kernel};

/// Ends that lie within this of each other are counted in an array, and any others in a map.
const DENSE: u32 = 1 << 21;

#[derive(Clone, Debug, Default)]
pub struct Histogram {
    /// The counts from `first` on. Every end in the map lies outside them.
    dense: Vec<u64>,
    first: u32,
    sparse: BTreeMap<u32, u64>,
    total: u64,
}

/// The least time that a share of the scenarios meet.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Quantile {
    pub step: u32,
    /// The share of scenarios that end by `step`.
    pub on_time: f64,
    /// Where within the step the distribution function, drawn as straight lines, reaches the share.
    pub interpolated: f64,
}

/// How many of `scenarios` must be on time.
pub fn rank(beta: f64, scenarios: u64) -> u64 {
    ((beta * scenarios as f64 - 1e-7).ceil() as u64).clamp(1, scenarios.max(1))
}

impl Histogram {
    /// From ends with their counts.
    pub fn of(bins: impl Iterator<Item = (u32, u64)>) -> Self {
        let mut histogram = Histogram::default();
        for (end, count) in bins {
            histogram.sparse.insert(end, count);
            histogram.total += count;
        }
        histogram
    }

    pub fn count<T: Step>(&mut self, ends: &[T]) {
        let Some(&one) = ends.first() else { return };
        let (low, high) = kernel!((
            ends.iter().fold(one, |low, &end| low.min(end)),
            ends.iter().fold(one, |high, &end| high.max(end))
        ));
        if low == high {
            self.add(low.get(), ends.len() as u64);
        } else if let Ok(row) = <&[T; LANES]>::try_from(ends)
            && high.get() - low.get() < 256
            && self.cover(low.get(), low.get() + 255)
        {
            // A byte is an index that needs no check, which counts where there are many targets.
            let offsets = kernel!(std::array::from_fn::<u8, LANES, _>(|l| row[l].minus(low).get() as u8));
            let window = self.dense[(low.get() - self.first) as usize..]
                .first_chunk_mut::<256>()
                .expect("it is covered");
            offsets.iter().for_each(|&offset| window[usize::from(offset)] += 1);
        } else if self.cover(low.get(), high.get()) {
            let (dense, first) = (&mut self.dense[..], self.first);
            ends.iter().for_each(|end| dense[(end.get() - first) as usize] += 1);
        } else {
            ends.iter().for_each(|end| self.add(end.get(), 1));
        }
        self.total += ends.len() as u64;
    }

    /// Widens the array to hold these ends, unless it would grow too long.
    fn cover(&mut self, low: u32, high: u32) -> bool {
        if self.dense.is_empty() {
            self.first = low;
        } else if self.first <= low && ((high - self.first) as usize) < self.dense.len() {
            return true;
        }
        let last = self.first + (self.dense.len() as u32).saturating_sub(1);
        let (low, high) = (low.min(self.first), high.max(last));
        if high - low >= DENSE {
            return false;
        }
        if low < self.first {
            self.dense.splice(..0, vec![0; (self.first - low) as usize]);
        }
        self.dense.resize((high - low) as usize + 1, 0);
        self.first = low;
        true
    }

    fn add(&mut self, end: u32, count: u64) {
        match self.cover(end, end) {
            true => self.dense[(end - self.first) as usize] += count,
            false => *self.sparse.entry(end).or_default() += count,
        }
    }

    pub fn add_many(&mut self, end: u32, count: u64) {
        self.add(end, count);
        self.total += count;
    }

    pub fn merge(&mut self, other: &Histogram) {
        other.bins().for_each(|(end, count)| self.add_many(end, count));
    }

    pub fn total(&self) -> u64 {
        self.total
    }

    /// Each end that occurred, rising, with its count.
    pub fn bins(&self) -> impl Iterator<Item = (u32, u64)> {
        let dense = self.dense.iter().enumerate().map(|(at, &count)| (self.first + at as u32, count));
        let [before, after] = [self.sparse.range(..self.first), self.sparse.range(self.first..)];
        let copied = |(&end, &count): (&u32, &u64)| (end, count);
        before.map(copied).chain(dense.filter(|bin| bin.1 > 0)).chain(after.map(copied))
    }

    pub fn quantile(&self, beta: f64) -> Quantile {
        let (total, rank, mut below) = (self.total as f64, rank(beta, self.total), 0);
        for (step, count) in self.bins() {
            if below + count >= rank {
                let within = ((beta * total - below as f64) / count as f64).min(1.0);
                let on_time = (below + count) as f64 / total;
                return Quantile { step, on_time, interpolated: f64::from(step) - 1.0 + within };
            }
            below += count;
        }
        Quantile { step: 0, on_time: 0.0, interpolated: 0.0 }
    }

    /// The mean and the standard deviation.
    pub fn moments(&self) -> (f64, f64) {
        let average = |of: &dyn Fn(f64) -> f64| {
            self.bins().map(|(end, count)| of(end.into()) * count as f64).sum::<f64>()
                / self.total.max(1) as f64
        };
        let mean = average(&|end| end);
        (mean, average(&|end| (end - mean) * (end - mean)).sqrt())
    }
}
