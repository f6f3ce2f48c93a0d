//! What a user asks for.

use super::Allowance;
use crate::project::Project;

/// What to minimise, once the due dates are kept as well as they can be.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub enum Aim {
    /// The date that is met with probability beta.
    #[default]
    Date,
    /// The mean end.
    Mean,
    /// The mean cost of a plan that keeps the deadline.
    Cost,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Goal {
    pub beta: f64,
    pub aim: Aim,
    /// The step by which the project must end with probability beta.
    pub deadline: Option<u32>,
    /// Only the baseline counts, and no other scenario.
    pub deterministic: bool,
    pub priority: bool,
    /// Without `priority`: the search may still give a priority policy, if that is clearly better.
    pub either: bool,
    /// Whether due dates, a portfolio's projects and money count. The paper's methods know only the end.
    pub steered: bool,
    pub ignore_due: bool,
    pub allowance: Option<Allowance>,
    /// The step from which work that a leaver has left unfinished ends. Such a scenario meets no date.
    pub never: Option<u32>,
    /// The steps of a day, or of whatever unit the project counts in.
    pub steps_a_unit: f64,
}

impl Goal {
    /// Whether the goal is a quantile of scenarios, and not one run on fixed durations.
    pub fn is_sampled(&self) -> bool {
        !self.deterministic && (self.beta < 1.0 || self.aim == Aim::Mean)
    }

    /// The duration in that one run.
    pub fn fixed_duration(&self, project: &Project, activity: usize, mode: usize) -> u32 {
        if self.deterministic {
            project.mode(activity, mode).shape.likely()
        } else {
            project.longest(activity, mode)
        }
    }
}
