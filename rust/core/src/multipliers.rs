//! Lagrangian multipliers for choosing modes so that the busiest resource has the least work.

use crate::budgets::{Budgets, dot};
use crate::project::Project;

#[derive(Clone, Debug)]
pub struct Multipliers {
    /// Of the resources. They add up to 1.
    pub weights: Vec<f64>,
    /// In steps for each unit of a binding budget.
    pub charges: Vec<f64>,
}

impl Multipliers {
    /// By subgradient ascent. Any multipliers give a valid bound; these give a good one.
    pub fn solve(project: &Project, budgets: &Budgets, duration: &dyn Fn(usize, usize) -> f64) -> Self {
        let resources = project.capacities.len();
        let mut now = Multipliers {
            weights: vec![1.0 / resources as f64; resources],
            charges: vec![0.0; budgets.limits.len()],
        };
        let mut best = (f64::MIN, now.clone());
        let durations: Vec<Vec<f64>> = (0..project.size())
            .map(|j| (0..project.activities[j].modes.len()).map(|m| duration(j, m)).collect())
            .collect();
        for round in 1..=40 {
            let cost = |j: usize, m: usize| {
                durations[j][m] * now.rate(project, j, m) + dot(budgets.costs(j, m), &now.charges)
            };
            let cheapest = |j: usize| {
                (0..durations[j].len()).map(|m| (cost(j, m), m)).min_by(|a, b| a.0.total_cmp(&b.0))
            };
            let modes: Vec<usize> =
                (0..project.size()).map(|j| cheapest(j).map_or(0, |best| best.1)).collect();
            let (balance, mut loads) = (budgets.balance(&modes), vec![0.0; resources]);
            for (j, &m) in modes.iter().enumerate() {
                for &(k, units) in &project.mode(j, m).demands {
                    loads[k] += durations[j][m] * f64::from(units) / f64::from(project.capacities[k]);
                }
            }
            let value = dot(&loads, &now.weights) + dot(&balance, &now.charges);
            if value > best.0 {
                best = (value, now.clone());
            }
            let (pace, count) = (2.0 / f64::from(round).sqrt(), project.size() as f64);
            let busiest = loads.iter().copied().fold(1e-9, f64::max);
            now.weights
                .iter_mut()
                .zip(&loads)
                .for_each(|(w, load)| *w /= 1.0 + pace * (1.0 - load / busiest));
            let total: f64 = now.weights.iter().sum();
            now.weights.iter_mut().for_each(|weight| *weight /= total);
            for (charge, over) in now.charges.iter_mut().zip(&balance) {
                *charge = (*charge + 2.0 * pace * busiest / count * over / count).max(0.0);
            }
        }
        best.1
    }

    /// The weighted share of the capacities that a mode holds.
    pub fn rate(&self, project: &Project, activity: usize, mode: usize) -> f64 {
        let demands = project.mode(activity, mode).demands.iter();
        demands.map(|&(k, units)| self.weights[k] * f64::from(units) / f64::from(project.capacities[k])).sum()
    }
}
