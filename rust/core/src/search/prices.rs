//! What each mode is likely to add to the date, so that few hopeless changes of mode are simulated.
//!
//! The end is modelled as a smooth maximum over all paths, on mean durations. An activity's share of
//! that maximum stands in for how often it is critical.

use super::modes::Modes;
use super::tuning::prices::*;
use crate::distribution::maths::{exp, ln};
use crate::scenarios::{Dice, Random};

#[derive(Clone)]
pub struct Prices {
    /// In steps, by the mode's position among all modes. Only differences within an activity count.
    prices: Vec<f32>,
    starts: Vec<f32>,
    finishes: Vec<f32>,
    shares: Vec<f32>,
    /// From 0 to 1: how much the resources' work bears on the end.
    pub pressure: f32,
}

impl Prices {
    pub fn new(modes: &Modes) -> Self {
        let zeros = vec![0.0; modes.chosen.len()];
        Prices {
            prices: vec![0.0; modes.context.means.len()],
            starts: zeros.clone(),
            finishes: zeros.clone(),
            shares: zeros,
            pressure: 0.0,
        }
    }

    /// Prices the modes for a flow policy that ends at `end` on mean durations.
    pub fn update(&mut self, modes: &Modes, order: &[usize], waits_for: &[Vec<u32>], end: f32) {
        let (context, nodes) = (modes.context, &modes.context.project.nodes);
        let blur = BLUR * context.unit;
        let arcs = |j: usize| {
            let others = nodes[j].other_links.iter().map(|link| (link.predecessor, modes.gap(link)));
            waits_for[j].iter().map(|&i| (i as usize, 0.0)).chain(others)
        };
        let mut smooth_end = 0.0f32;
        for &j in order {
            let latest = arcs(j).fold(0.0f32, |time, (i, gap)| time.max(self.finishes[i] + gap));
            let sum: f32 = arcs(j).map(|(i, gap)| exp((self.finishes[i] + gap - latest) / blur)).sum();
            self.starts[j] =
                (latest + blur * ln(sum.max(1.0))).max(modes.earliest_by_other_links(j, &self.finishes));
            self.finishes[j] = self.starts[j] + modes.mean(j);
            smooth_end = smooth_end.max(self.finishes[j]);
        }
        self.shares
            .iter_mut()
            .zip(&self.finishes)
            .for_each(|(share, finish)| *share = exp((finish - smooth_end) / blur));
        let total: f32 = match context.objective.is_the_end() {
            true => self.shares.iter().sum(),
            false => super::urgency::seed_shares(context, &self.finishes, blur, &mut self.shares),
        };
        let load = (0..order.len()).map(|j| context.work[modes.row(j)]).sum::<f32>() / end.max(1.0);
        self.pressure = ((load - LIGHT_LOAD) / LOAD_RANGE).clamp(0.0, 1.0);
        for &j in order.iter().rev() {
            for (i, gap) in arcs(j) {
                self.shares[i] += self.shares[j] * exp((self.finishes[i] + gap - self.starts[j]) / blur);
            }
            let (share, mean) = ((self.shares[j] / total).min(MOST_SHARE), modes.mean(j));
            for row in nodes[j].first_mode..nodes[j].first_mode + context.project.activities[j].modes.len() {
                let delay = blur * ln(1.0 + share * (exp((context.means[row] - mean) / blur) - 1.0));
                self.prices[row] = delay + WEIGHT_OF_WORK * self.pressure * context.work[row];
            }
        }
    }

    /// Tries a random change of an activity's mode, paid for cheaply. Unless it looks worth simulating, nothing changes.
    pub fn change(&self, modes: &mut Modes, activity: usize, random: &mut Random) -> bool {
        let context = modes.context;
        let harm = |j: usize, from: usize, to: usize| {
            let first = context.project.nodes[j].first_mode;
            self.prices[first + to] - self.prices[first + from]
        };
        let allowed = MEAN_ALLOWANCE * context.unit * random.exponential();
        let changed =
            modes.other(activity, random).is_some_and(|mode| modes.change(activity, mode, random, harm));
        let promising = changed
            && modes.changes.iter().map(|&(j, before)| harm(j, before, modes.chosen[j])).sum::<f32>()
                < allowed;
        if !promising {
            modes.undo();
        }
        promising
    }
}
