//! Changes of mode that keep the budgets.

use super::Context;
use super::tuning::modes::*;
use crate::budgets::excess;
use crate::project::Link;
use crate::scenarios::{Dice, Random};

#[derive(Clone)]
pub struct Modes<'a> {
    pub context: &'a Context<'a>,
    pub chosen: Vec<usize>,
    balance: Vec<f64>,
    saved: Vec<f64>,
    /// (activity, its mode before) for the changes on trial.
    pub changes: Vec<(usize, usize)>,
}

impl<'a> Modes<'a> {
    pub fn new(context: &'a Context<'a>, chosen: &[usize]) -> Self {
        let balance = context.budgets.balance(chosen);
        Modes { context, chosen: chosen.to_vec(), saved: balance.clone(), balance, changes: vec![] }
    }

    /// The position of an activity's mode among the modes of all activities.
    #[inline(always)]
    pub fn row(&self, activity: usize) -> usize {
        self.context.project.nodes[activity].first_mode + self.chosen[activity]
    }

    #[inline(always)]
    pub fn mean(&self, activity: usize) -> f32 {
        self.context.means[self.row(activity)]
    }

    /// `Link::rough_gap` in the chosen modes.
    pub fn gap(&self, link: &Link) -> f32 {
        link.rough_gap(|j| self.mean(j))
    }

    /// `Project::rough_start` in the chosen modes.
    #[inline(always)]
    pub fn earliest_by_other_links(&self, activity: usize, finishes: &[f32]) -> f32 {
        self.context.project.rough_start(activity, finishes, |j| self.mean(j))
    }

    pub fn has_choice(&self, activity: usize) -> bool {
        self.context.project.activities[activity].modes.len() > 1
    }

    /// One of the activity's other modes, if it has any.
    pub fn other(&self, activity: usize, random: &mut Random) -> Option<usize> {
        let count = self.context.project.activities[activity].modes.len();
        (count > 1).then(|| (self.chosen[activity] + 1 + random.below(count - 1)) % count)
    }

    /// Changes a mode and, to pay for it, others for which `harm(activity, from, to)` is low.
    /// Unless the budgets then hold, nothing changes.
    pub fn change(
        &mut self,
        activity: usize,
        mode: usize,
        random: &mut Random,
        harm: impl Fn(usize, usize, usize) -> f32,
    ) -> bool {
        self.switch(activity, mode);
        let (budgets, flexible) = (self.context.budgets, &self.context.flexible);
        for _ in 0..MOST_PARTNERS {
            let over = excess(&self.balance);
            if over == 0.0 {
                return true;
            }
            let mut best = (f32::MAX, None);
            for _ in 0..CANDIDATES {
                let j = flexible[random.below(flexible.len())];
                let (from, to) = (self.chosen[j], self.other(j, random).unwrap_or(0));
                let gain = (over - budgets.excess_after(&self.balance, j, from, to)) as f32;
                if gain > 0.0 && self.changes.iter().all(|change| change.0 != j) {
                    let price = (harm(j, from, to).max(0.0) + LEAST_HARM * self.context.unit) / gain;
                    if price < best.0 {
                        best = (price, Some((j, to)));
                    }
                }
            }
            let Some((j, to)) = best.1 else { break };
            self.switch(j, to);
        }
        let fits = excess(&self.balance) == 0.0;
        if !fits {
            self.undo();
        }
        fits
    }

    fn switch(&mut self, activity: usize, mode: usize) {
        self.context.budgets.switch(&mut self.balance, activity, self.chosen[activity], mode);
        self.changes.push((activity, std::mem::replace(&mut self.chosen[activity], mode)));
    }

    /// The work that the changes on trial add.
    pub fn added_work(&self) -> f32 {
        let work = |j: usize, mode: usize| self.context.work[self.context.project.nodes[j].first_mode + mode];
        self.changes.iter().map(|&(j, before)| work(j, self.chosen[j]) - work(j, before)).sum()
    }

    pub fn keep(&mut self) {
        if !self.changes.is_empty() {
            self.changes.clear();
            self.saved.copy_from_slice(&self.balance);
        }
    }

    pub fn undo(&mut self) {
        if !self.changes.is_empty() {
            self.changes.drain(..).rev().for_each(|(j, mode)| self.chosen[j] = mode);
            self.balance.copy_from_slice(&self.saved);
        }
    }
}
