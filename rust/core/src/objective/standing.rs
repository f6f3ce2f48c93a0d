//! The order of what is better.

use std::cmp::Ordering;

/// How good a solution is. Less is better, and an earlier field counts before a later one.
#[derive(Clone, Copy, Debug, Default, PartialEq, PartialOrd)]
pub struct Standing {
    /// The steps by which it breaks what must hold: a deadline, a last day, or a mandatory start.
    pub breach: f64,
    /// By how much the chances of the due dates fall short of beta, weighted, in units of `CHANCE_UNIT`.
    pub shortfall: f64,
    /// The weighted lateness of the due dates that have next to no chance, in whole steps.
    pub lateness: f64,
    /// What was asked for: the date in whole steps, the mean end, or the cost.
    pub value: f64,
    /// From the plan that the search started from.
    pub changes: f64,
    pub cost: f64,
    /// The date without its jumps by whole steps, with a little of the mean end in it. Of two plans that
    /// promise the same day, it prefers the safer one, and the one in which nobody waits for nothing.
    pub fine: f64,
}

/// Smaller differences in a chance are no reason to prefer a plan.
pub const CHANCE_UNIT: f64 = 0.005;

impl Standing {
    pub fn compare(&self, other: &Standing) -> Ordering {
        self.partial_cmp(other).unwrap_or(Ordering::Equal)
    }

    /// Whether every due date, and all that must hold, is kept.
    pub fn keeps_all(&self) -> bool {
        self.breach == 0.0 && self.shortfall == 0.0
    }

    /// Whether it is better than another by so much that a change is worth making: it does more for the
    /// due dates, or as much and `gain` of its value is at least `least_gain`.
    pub fn clearly_beats(&self, other: &Standing, gain: f64, least_gain: f64) -> bool {
        if self.breach != other.breach {
            return self.breach < other.breach;
        }
        // One unit may be only the rounding of two chances that are all but equal.
        if self.shortfall > other.shortfall || self.shortfall + 1.0 < other.shortfall {
            return self.shortfall < other.shortfall;
        }
        if self.lateness != other.lateness {
            return self.lateness < other.lateness;
        }
        self.value < other.value && gain >= least_gain
    }
}
