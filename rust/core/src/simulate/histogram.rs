//! Counting ends.

use std::collections::BTreeMap;

use crate::lanes::Step;

/// Ends below this are counted in an array, and later ones in a map.
const DENSE: u32 = 1 << 21;

#[derive(Clone, Debug, Default)]
pub struct Histogram {
    dense: Vec<u64>,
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
    pub fn count<T: Step>(&mut self, ends: &[T]) {
        for end in ends {
            match self.dense.get_mut(end.get() as usize) {
                Some(count) => *count += 1,
                None => self.add(end.get(), 1),
            }
        }
        self.total += ends.len() as u64;
    }

    fn add(&mut self, end: u32, count: u64) {
        if end >= DENSE {
            *self.sparse.entry(end).or_default() += count;
        } else {
            self.dense.resize(self.dense.len().max(end as usize + 1), 0);
            self.dense[end as usize] += count;
        }
    }

    pub fn merge(&mut self, other: &Histogram) {
        other.bins().for_each(|(end, count)| self.add(end, count));
        self.total += other.total;
    }

    pub fn total(&self) -> u64 {
        self.total
    }

    /// Each end that occurred, rising, with its count.
    pub fn bins(&self) -> impl Iterator<Item = (u32, u64)> {
        let dense = self.dense.iter().enumerate().map(|(end, &count)| (end as u32, count));
        dense.filter(|bin| bin.1 > 0).chain(self.sparse.iter().map(|(&end, &count)| (end, count)))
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
