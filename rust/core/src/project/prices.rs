//! What a project costs: the modes' own costs, the time worked, the risks that happen, and overhead.

use super::{Parts, Project};
use crate::distribution::Shape;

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
    pub impact: Shape,
}

/// Empty for a project without costs.
#[derive(Clone, Debug, Default)]
pub struct Prices {
    /// By the mode's position among all modes.
    pub modes: Vec<Price>,
    /// What each risk costs if it happens.
    pub risks: Vec<f64>,
    /// For each working step of the project's own calendar, from day 0 to the end.
    pub overhead: f64,
    /// What no decision changes any more: the mitigations that have been bought.
    pub committed: f64,
    pub offers: Vec<Offer>,
    /// The budget that pays for an offer.
    pub purse: Option<usize>,
}

impl Prices {
    pub(super) fn fit(&self, parts: &Parts) -> bool {
        let modes: usize = parts.activities.iter().map(|activity| activity.modes.len()).sum();
        (self.modes.is_empty() || self.modes.len() == modes && self.risks.len() == parts.risks.len())
            && self.offers.iter().all(|offer| offer.risk < self.risks.len())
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
        self.risks[self.prices.offers[offer].risk].activities.clone()
    }

    pub fn mean_risk_cost(&self, risk: usize) -> f64 {
        self.prices.risks[risk] * f64::from(self.risks[risk].probability)
    }

    pub fn is_priced(&self) -> bool {
        !self.prices.modes.is_empty()
    }

    #[inline(always)]
    pub fn price(&self, activity: usize, mode: usize) -> Price {
        self.prices.modes[self.nodes[activity].first_mode + mode]
    }

    /// The cost of an activity of which `left` steps are still to be worked. What has been worked counts.
    pub fn cost_of(&self, activity: usize, mode: usize, left: f64) -> f64 {
        let Price { own, each_step } = self.price(activity, mode);
        own + each_step * (f64::from(self.time_gone(activity)) + left)
    }

    /// The overhead of a project that ends at this time.
    #[inline(always)]
    pub fn overhead(&self, end: u32) -> f64 {
        self.prices.overhead * f64::from(self.worked(0, end))
    }

    /// The cost of one run in which no risk happens.
    pub fn cost_once(&self, modes: &[usize], durations: &[u32], end: u32) -> f64 {
        let work: f64 = (0..self.size()).map(|j| self.cost_of(j, modes[j], durations[j].into())).sum();
        work + self.overhead(end) + self.prices.committed
    }
}
