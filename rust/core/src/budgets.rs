//! Choosing modes within the budgets, which is NP-hard from two budgets on.

use crate::control::Control;
use crate::project::Project;

/// Sums of fractional costs may pass a budget by this share, which is rounding error.
const TOLERANCE: f64 = 1e-12;
/// Partial choices times activities that the proof may keep.
const MOST_STATES: usize = 4_000_000;
const REPAIR_PASSES: usize = 6;

/// No choice of modes was found. If `proved`, none exists.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Infeasible {
    pub proved: bool,
}

/// The budgets that can bind. Costs count from each activity's cheapest mode, in units of the most
/// that one change of mode costs on average.
#[derive(Clone, Debug)]
pub struct Budgets {
    pub limits: Vec<f64>,
    /// By the mode's position among all modes, and then by budget.
    costs: Vec<f64>,
    first_modes: Vec<usize>,
    /// Modes that are known to fit.
    fitting: Vec<usize>,
    /// Weights under which the budgets, added up, are tightest.
    pub weights: Vec<f64>,
}

/// Whether modes keep the project's budgets.
pub fn fits(project: &Project, modes: &[usize]) -> bool {
    let mut spent = vec![0.0; project.budgets.len()];
    for (j, &m) in modes.iter().enumerate() {
        project.mode(j, m).costs.iter().for_each(|&(b, cost)| spent[b] += cost);
    }
    spent.iter().zip(&project.budgets).all(|(spent, budget)| *spent <= budget * (1.0 + 2.0 * TOLERANCE))
}

impl Budgets {
    /// Finds modes that fit.
    pub fn settle(project: &Project, control: &Control) -> Result<Self, Infeasible> {
        let mut budgets = Self::binding(project)?;
        let mut modes = budgets.weigh()?;
        if !budgets.improve(&mut modes, |_, _, _| 1.0) {
            modes = budgets.enumerate(control)?;
        }
        budgets.fitting = modes;
        Ok(budgets)
    }

    fn binding(project: &Project) -> Result<Self, Infeasible> {
        let mut first_modes: Vec<usize> = project.nodes.iter().map(|node| node.first_mode).collect();
        first_modes.push(project.mode_count);
        let mut columns = vec![vec![]; project.budgets.len()];
        for (row, mode) in project.activities.iter().flat_map(|activity| &activity.modes).enumerate() {
            mode.costs.iter().for_each(|&(b, cost)| columns[b].push((row, cost)));
        }
        let mut kept = vec![];
        for (entries, budget) in columns.iter().zip(&project.budgets) {
            let mut column = vec![0.0; project.mode_count];
            entries.iter().for_each(|&(row, cost)| column[row] = cost);
            let (mut limit, mut most, mut choices) = (budget * (1.0 + TOLERANCE), 0.0, 0.0);
            for range in first_modes.windows(2) {
                let costs = &mut column[range[0]..range[1]];
                let least = costs.iter().copied().fold(f64::MAX, f64::min);
                costs.iter_mut().for_each(|cost| *cost -= least);
                let dearest = costs.iter().copied().fold(0.0, f64::max);
                (limit, most, choices) = (limit - least, most + dearest, choices + f64::from(dearest > 0.0));
            }
            if limit < 0.0 {
                return Err(Infeasible { proved: true });
            } else if most > limit {
                kept.push((column, limit, choices / most));
            }
        }
        let costs =
            (0..project.mode_count).flat_map(|row| kept.iter().map(move |b| b.0[row] * b.2)).collect();
        let limits = kept.iter().map(|budget| budget.1 * budget.2).collect();
        Ok(Budgets { limits, costs, first_modes, fitting: vec![], weights: vec![] })
    }

    /// Whether no choice of modes can break a budget.
    pub fn are_loose(&self) -> bool {
        self.limits.is_empty()
    }

    #[inline(always)]
    pub fn costs(&self, activity: usize, mode: usize) -> &[f64] {
        &self.costs[(self.first_modes[activity] + mode) * self.limits.len()..][..self.limits.len()]
    }

    /// The costs of a mode, added up with `weights`.
    pub fn weighted(&self, activity: usize, mode: usize) -> f64 {
        dot(self.costs(activity, mode), &self.weights)
    }

    /// What is spent beyond each limit: negative where there is room.
    pub fn balance(&self, modes: &[usize]) -> Vec<f64> {
        let mut balance: Vec<f64> = self.limits.iter().map(|limit| -limit).collect();
        for (j, &m) in modes.iter().enumerate() {
            balance.iter_mut().zip(self.costs(j, m)).for_each(|(sum, cost)| *sum += cost);
        }
        balance
    }

    /// The total overspend after a change of mode.
    #[inline(always)]
    pub fn excess_after(&self, balance: &[f64], activity: usize, from: usize, to: usize) -> f64 {
        let changes = self.costs(activity, to).iter().zip(self.costs(activity, from));
        balance.iter().zip(changes).map(|(sum, (new, old))| (sum + (new - old)).max(0.0)).sum()
    }

    #[inline(always)]
    pub fn switch(&self, balance: &mut [f64], activity: usize, from: usize, to: usize) {
        let changes = self.costs(activity, to).iter().zip(self.costs(activity, from));
        balance.iter_mut().zip(changes).for_each(|(sum, (new, old))| *sum += new - old);
    }

    /// Changes modes until they fit, first where `price(activity, from, to)` is least for the gain.
    pub fn repair(&self, modes: &mut [usize], price: impl FnMut(usize, usize, usize) -> f64) {
        if self.are_loose() || self.improve(modes, price) {
            return;
        }
        let mut balance = self.balance(modes);
        for j in 0..modes.len() {
            if excess(&balance) > 0.0 {
                self.switch(&mut balance, j, modes[j], self.fitting[j]);
                modes[j] = self.fitting[j];
            }
        }
    }

    fn modes_of(&self, activity: usize) -> std::ops::Range<usize> {
        0..self.first_modes[activity + 1] - self.first_modes[activity]
    }

    /// Makes single changes that lower the overspend, and tells whether none is left.
    fn improve(&self, modes: &mut [usize], mut price: impl FnMut(usize, usize, usize) -> f64) -> bool {
        let mut balance = self.balance(modes);
        for _ in 0..REPAIR_PASSES {
            let over = excess(&balance);
            if over == 0.0 {
                break;
            }
            let mut changes = vec![];
            for (j, &from) in modes.iter().enumerate() {
                for to in self.modes_of(j) {
                    let gain = over - self.excess_after(&balance, j, from, to);
                    if gain > 0.0 {
                        changes.push((price(j, from, to) / gain, j, to));
                    }
                }
            }
            changes.sort_by(|a, b| a.0.total_cmp(&b.0));
            for (_, j, to) in changes {
                if self.excess_after(&balance, j, modes[j], to) < excess(&balance) {
                    self.switch(&mut balance, j, modes[j], to);
                    modes[j] = to;
                }
            }
        }
        excess(&balance) == 0.0
    }

    fn cheapest(&self, activity: usize) -> usize {
        self.modes_of(activity)
            .min_by(|&a, &b| self.weighted(activity, a).total_cmp(&self.weighted(activity, b)))
            .unwrap_or(0)
    }

    /// Raises the weights of the budgets that the cheapest modes break. Returns the modes that came
    /// closest, unless the weights show that even the cheapest cost too much.
    fn weigh(&mut self) -> Result<Vec<usize>, Infeasible> {
        let count = self.first_modes.len() - 1;
        self.weights = vec![1.0; self.limits.len()];
        let (mut closest, mut tightest) = ((f64::MAX, vec![]), (f64::MIN, vec![]));
        for round in 1..=if self.limits.len() > 1 { 60 } else { 1 } {
            let modes: Vec<usize> = (0..count).map(|j| self.cheapest(j)).collect();
            let balance = self.balance(&modes);
            let overspend = dot(&balance, &self.weights) / self.weights.iter().sum::<f64>().max(1e-9);
            if overspend > 1e-9 {
                return Err(Infeasible { proved: true });
            } else if overspend > tightest.0 {
                tightest = (overspend, self.weights.clone());
            }
            if excess(&balance) < closest.0 {
                closest = (excess(&balance), modes);
            }
            let spread = balance.iter().fold(1e-9, |most: f64, sum| most.max((sum - overspend).abs()));
            let rate = 0.5 / f64::from(round).sqrt() / spread;
            self.weights
                .iter_mut()
                .zip(&balance)
                .for_each(|(weight, sum)| *weight *= 1.0 + rate * (sum - overspend));
        }
        self.weights = tightest.1;
        Ok(closest.1)
    }

    /// Extends partial choices an activity at a time, dropping those that another beats in every budget.
    fn enumerate(&self, control: &Control) -> Result<Vec<usize>, Infeasible> {
        let count = self.first_modes.len() - 1;
        let width = (MOST_STATES / count / self.limits.len()).clamp(1, 20_000);
        let mut room = dot(&self.limits, &self.weights) + 1e-9;
        room -= (0..count).map(|j| self.weighted(j, self.cheapest(j))).sum::<f64>();
        let (mut front, mut trail, mut proved) = (vec![vec![0.0; self.limits.len()]], vec![], true);
        for j in 0..count {
            room += self.weighted(j, self.cheapest(j));
            let mut next: Vec<(Vec<f64>, usize, usize)> = vec![];
            for (parent, spent) in front.iter().enumerate() {
                for m in self.modes_of(j) {
                    let spent: Vec<f64> = spent.iter().zip(self.costs(j, m)).map(|(a, b)| a + b).collect();
                    if spent.iter().zip(&self.limits).all(|(a, b)| a <= b)
                        && dot(&spent, &self.weights) <= room
                    {
                        next.push((spent, parent, m));
                    }
                }
            }
            // In this order a choice is beaten by an earlier one, and with two budgets by the last one kept.
            next.sort_by(|a, b| a.0.partial_cmp(&b.0).unwrap_or(std::cmp::Ordering::Equal));
            next.dedup_by(|later, kept| kept.0.iter().zip(&later.0).all(|(a, b)| *a <= b + 1e-13));
            if next.len() > width {
                next.sort_by(|a, b| dot(&a.0, &self.weights).total_cmp(&dot(&b.0, &self.weights)));
                next.truncate(width);
                proved = false;
            }
            if next.is_empty() || control.is_cancelled() {
                return Err(Infeasible { proved: proved && next.is_empty() });
            }
            trail.push(next.iter().map(|state| (state.1, state.2)).collect::<Vec<_>>());
            front = next.into_iter().map(|state| state.0).collect();
        }
        let (mut modes, mut state) = (vec![0; count], 0);
        for j in (0..count).rev() {
            (state, modes[j]) = trail[j][state];
        }
        Ok(modes)
    }
}

/// The total overspend.
#[inline(always)]
pub fn excess(balance: &[f64]) -> f64 {
    balance.iter().map(|sum| sum.max(0.0)).sum()
}

pub fn dot(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| a * b).sum()
}
