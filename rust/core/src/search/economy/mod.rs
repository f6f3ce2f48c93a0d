//! The search for the least mean cost that keeps some dates, over modes, mitigations and the sequence.
//!
//! A date is a limit here and not a score, so choices are ranked by their cost plus a penalty for
//! lateness. The penalty's weight rises while the walk is late and falls while it is on time. The walk
//! thus keeps to the edge of what is allowed, where the cheapest plans lie.

mod market;
mod moves;
mod walk;

use market::Market;
use walk::Walk;

use super::tuning::plan::ISLANDS;
use crate::control::Control;
use crate::lanes::Step;
use crate::policy::Policy;
use crate::project::Project;
use crate::scenarios::{Purpose, Seed};

/// A policy, and which of the project's offers it buys.
#[derive(Clone, Debug)]
pub struct Choice {
    pub policy: Policy,
    pub bought: Vec<bool>,
}

/// A date to keep.
#[derive(Clone, Debug)]
pub struct Limit {
    /// Those whose last finish is meant. None is the project's end.
    pub activities: Option<Vec<u32>>,
    pub step: u32,
    /// The share of scenarios that may be late beyond those that are late at the start. It is negative
    /// for a start that is late. Counting from the start cancels most of the error of a small sample.
    pub room: f64,
}

/// What the search is asked for.
#[derive(Clone, Debug)]
pub struct Brief {
    pub limits: Vec<Limit>,
    /// The limits hold in the worst case, and have no room.
    pub is_certain: bool,
    /// With a step, the first limit is brought forward as far as that, and cost only breaks ties.
    pub hasten_to: Option<u32>,
    /// A factor on the work, if there is no time limit.
    pub effort: f64,
    /// A factor on the first temperature. A cold walk stays near its start, and so does its sampling error.
    pub heat: f64,
}

/// The best choice found that keeps the limits and the budgets. The project must have prices.
pub fn economise(
    project: &Project,
    brief: &Brief,
    start: &Choice,
    seed: u64,
    control: &Control,
) -> Option<Choice> {
    let run = if project.fits_16_bits() { in_lanes::<u16> } else { in_lanes::<u32> };
    run(project, brief, start, Seed::new(seed, Purpose::Search), control)
}

/// The mean cost of each mode, by its position among all modes.
pub fn mean_costs(project: &Project, seed: u64) -> Vec<f64> {
    Market::<u32>::new(project, false, false, Seed::new(seed, Purpose::Search)).mode_costs
}

fn in_lanes<T: Step>(
    project: &Project,
    brief: &Brief,
    start: &Choice,
    seed: Seed,
    control: &Control,
) -> Option<Choice> {
    let market = Market::<T>::new(project, start.policy.priority, brief.is_certain, seed);
    let count = if control.seconds().is_some() { control.threads } else { ISLANDS };
    let walk = |number: usize| {
        Walk::new(&market, brief, start, control).run(&mut seed.child(1 + number as u64).random())
    };
    let found = control.spread((0..count).collect(), walk);
    found
        .into_iter()
        .flatten()
        .min_by(|a, b| a.step.cmp(&b.step).then(a.cost.total_cmp(&b.cost)))
        .map(|best| best.choice)
}
