//! What a project costs: the modes' fixed costs, the time worked, the risks that happen, and overhead.

use super::{Impact, Parts, Project};

/// The cost of doing an activity in one mode.
#[derive(Clone, Copy, Debug, Default)]
pub struct Price {
    pub fixed: f64,
    /// For each working step of its calendar, those that risks add included.
    pub each_step: f64,
}

/// A mitigation that may still be bought. Its risk then has this probability and this impact.
#[derive(Clone, Debug)]
pub struct Offer {
    pub risk: usize,
    pub price: f64,
    pub probability: f32,
    pub impact: Impact,
}

/// An activity that takes no time itself, and is paid for from its start until all of `ends` are finished.
#[derive(Clone, Debug)]
pub struct Upkeep {
    pub activity: usize,
    pub ends: Vec<u32>,
}

/// What is paid for each working step of the project's own calendar, from a time until some work is finished.
#[derive(Clone, Copy, Debug)]
pub struct Overhead {
    pub each_step: f64,
    pub from: u32,
    /// The target whose finish ends it. Without one it runs to the project's end.
    pub target: Option<usize>,
}

/// Empty for a project without costs.
#[derive(Clone, Debug, Default)]
pub struct Prices {
    /// By the mode's position among all modes.
    pub modes: Vec<Price>,
    /// The least, the likely and the most that each risk costs if it happens, in a triangular distribution.
    pub risks: Vec<[f64; 3]>,
    pub overheads: Vec<Overhead>,
    pub upkeep: Vec<Upkeep>,
    /// What no decision changes any more: the mitigations that have been bought.
    pub committed: f64,
    pub offers: Vec<Offer>,
    /// The budget that pays for an offer.
    pub budget: Option<usize>,
}

impl Prices {
    /// What a step costs while all overheads run.
    pub fn overhead(&self) -> f64 {
        self.overheads.iter().map(|overhead| overhead.each_step).sum()
    }

    pub(super) fn fit(&self, parts: &Parts) -> bool {
        let count = parts.activities.len();
        let modes: usize = parts.activities.iter().map(|activity| activity.modes.len()).sum();
        (self.modes.is_empty() || self.modes.len() == modes && self.risks.len() == parts.risks.len())
            && self.offers.iter().all(|offer| offer.risk < self.risks.len())
            && self
                .upkeep
                .iter()
                .all(|upkeep| upkeep.activity < count && upkeep.ends.iter().all(|&j| (j as usize) < count))
            && self.overheads.iter().flat_map(|overhead| overhead.target).all(|at| at < parts.targets.len())
            && self.budget.is_none_or(|budget| budget < parts.budgets.len())
    }
}

impl Parts {
    /// Changes a risk to what its mitigation leaves of it, and pays for that.
    pub fn buy(&mut self, offer: usize) {
        let Offer { risk, price, probability, impact } = self.prices.offers[offer].clone();
        (self.risks[risk].probability, self.risks[risk].impact) = (probability, impact);
        self.prices.committed += price;
        self.prices.budget.into_iter().for_each(|budget| self.budgets[budget] -= price);
    }
}

impl Project {
    /// The activities whose durations or costs an offer can change.
    pub fn mitigated_by(&self, offer: usize) -> Vec<usize> {
        let risk = &self.risks[self.prices.offers[offer].risk];
        let switched = risk.switches.iter().filter(|j| !risk.activities.contains(j));
        risk.activities.iter().chain(switched).copied().collect()
    }

    pub fn mean_risk_cost(&self, risk: usize) -> f64 {
        self.prices.risks[risk].iter().sum::<f64>() / 3.0 * f64::from(self.risks[risk].probability)
    }

    pub fn is_priced(&self) -> bool {
        !self.prices.modes.is_empty()
    }

    #[inline(always)]
    pub fn price(&self, activity: usize, mode: usize) -> Price {
        self.prices.modes[self.nodes[activity].first_mode + mode]
    }

    /// The mean cost of an activity of which `left` steps are still to be worked on average. What has been worked counts.
    pub fn cost_of(&self, activity: usize, mode: usize, left: f64) -> f64 {
        let Price { fixed, each_step } = self.price(activity, mode);
        fixed * self.chance(activity) + each_step * (f64::from(self.time_gone(activity)) + left)
    }

    /// What upkeep costs from one time to another.
    pub fn upkeep_cost(&self, activity: usize, from: u32, to: u32) -> f64 {
        self.price(activity, 0).each_step
            * f64::from(self.worked_between(self.activities[activity].calendar, from, to))
    }

    /// For comparing plans: the upkeep that lasts until the project's end, as if from day 0.
    pub fn lasting_upkeep(&self, end: u32) -> f64 {
        let lasts =
            |upkeep: &&Upkeep| upkeep.ends.iter().any(|&j| self.nodes[j as usize].successors.is_empty());
        self.prices.upkeep.iter().filter(lasts).map(|upkeep| self.upkeep_cost(upkeep.activity, 0, end)).sum()
    }

    /// What an overhead costs from `origin` on, if its work is finished at `end`.
    #[inline(always)]
    pub fn overhead_cost(&self, overhead: &Overhead, origin: u32, end: u32) -> f64 {
        overhead.each_step * f64::from(self.worked_between(0, overhead.from.max(origin), end))
    }
}
