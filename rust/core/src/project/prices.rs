//! What a project costs: the modes' own costs, the time worked, the risks that happen, and overhead.

use super::{Impact, Parts, Project};

/// The cost of doing an activity in one mode.
#[derive(Clone, Copy, Debug, Default)]
pub struct Price {
    pub own: f64,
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

/// Empty for a project without costs.
#[derive(Clone, Debug, Default)]
pub struct Prices {
    /// By the mode's position among all modes.
    pub modes: Vec<Price>,
    /// The least, the likely and the most that each risk costs if it happens, in a triangular distribution.
    pub risks: Vec<[f64; 3]>,
    /// For each working step of the project's own calendar, from day 0 to the end.
    pub overhead: f64,
    pub upkeep: Vec<Upkeep>,
    /// What no decision changes any more: the mitigations that have been bought.
    pub committed: f64,
    pub offers: Vec<Offer>,
    /// The budget that pays for an offer.
    pub purse: Option<usize>,
}

impl Prices {
    pub(super) fn fit(&self, parts: &Parts) -> bool {
        let count = parts.activities.len();
        let modes: usize = parts.activities.iter().map(|activity| activity.modes.len()).sum();
        (self.modes.is_empty() || self.modes.len() == modes && self.risks.len() == parts.risks.len())
            && self.offers.iter().all(|offer| offer.risk < self.risks.len())
            && self
                .upkeep
                .iter()
                .all(|upkeep| upkeep.activity < count && upkeep.ends.iter().all(|&j| (j as usize) < count))
            && self.purse.is_none_or(|budget| budget < parts.budgets.len())
    }
}

impl Parts {
    /// Changes a risk to what its mitigation leaves of it, and pays for that.
    pub fn buy(&mut self, offer: usize) {
        let Offer { risk, price, probability, impact } = self.prices.offers[offer].clone();
        (self.risks[risk].probability, self.risks[risk].impact) = (probability, impact);
        self.prices.committed += price;
        self.prices.purse.into_iter().for_each(|purse| self.budgets[purse] -= price);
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
        let Price { own, each_step } = self.price(activity, mode);
        own * self.chance(activity) + each_step * (f64::from(self.time_gone(activity)) + left)
    }

    /// What upkeep costs from one time to another.
    pub fn upkeep_cost(&self, activity: usize, from: u32, to: u32) -> f64 {
        self.price(activity, 0).each_step
            * f64::from(self.worked_between(self.activities[activity].calendar, from, to))
    }

    /// For comparing plans: the overhead, and the upkeep that lasts until the project's end as if from day 0.
    pub fn time_cost(&self, end: u32) -> f64 {
        let lasts =
            |upkeep: &&Upkeep| upkeep.ends.iter().any(|&j| self.nodes[j as usize].successors.is_empty());
        let upkeep =
            self.prices.upkeep.iter().filter(lasts).map(|upkeep| self.upkeep_cost(upkeep.activity, 0, end));
        self.overhead(end) + upkeep.sum::<f64>()
    }

    /// The overhead of a project that ends at this time.
    #[inline(always)]
    pub fn overhead(&self, end: u32) -> f64 {
        self.prices.overhead * f64::from(self.worked(0, end))
    }
}
