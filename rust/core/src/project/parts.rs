//! What a caller describes.

use super::{Risk, Weather};
use crate::calendar::{Calendar, Edge};
use crate::distribution::Shape;

#[derive(Clone, Debug)]
pub struct Mode {
    pub shape: Shape,
    /// (renewable resource, units), none zero and none above the capacity.
    pub demands: Vec<(usize, u32)>,
    /// (budget, amount).
    pub costs: Vec<(usize, f64)>,
}

impl Mode {
    pub fn demand(&self, resource: usize) -> u32 {
        self.demands.iter().find(|demand| demand.0 == resource).map_or(0, |demand| demand.1)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Activity {
    pub modes: Vec<Mode>,
    pub earliest_start: u32,
    pub earliest_finish: u32,
    pub calendar: usize,
    /// As a milestone, it waits for its calendar's next working step.
    pub starts_work: bool,
    /// An activity that has any has one mode.
    pub progress: Option<Progress>,
}

/// Work already done on an activity.
#[derive(Clone, Debug, Default)]
pub struct Progress {
    pub start: u32,
    pub finish: Option<u32>,
    /// The work that is left from `resume` on. Without it, the duration exceeds the time gone.
    pub remaining: Option<Shape>,
    /// When the work goes on, if not at the status date. An earlier one is when `remaining` was estimated.
    pub resume: Option<u32>,
    /// The steps of work that have been done since `start`, and since `remaining` was estimated. Without
    /// them, the work went on whenever its calendar worked.
    pub worked: Option<(u32, u32)>,
}

/// The successor's start (or finish) is at least `lag` after the predecessor's finish (or start).
#[derive(Clone, Copy, Debug, Default)]
pub struct Link {
    pub predecessor: usize,
    pub successor: usize,
    pub from_start: bool,
    pub to_finish: bool,
    pub lag: i32,
    pub calendar: usize,
}

impl Link {
    /// A link with this lag orders its activities in every list, and delays nothing.
    pub const ONLY_ORDER: i32 = -i32::MAX;

    /// Finish to start with no lag, which is also what a handoff means.
    pub fn plain(predecessor: usize, successor: usize) -> Self {
        Link { predecessor, successor, ..Link::default() }
    }

    pub fn only_order(predecessor: usize, successor: usize) -> Self {
        Link { from_start: true, lag: Self::ONLY_ORDER, ..Link::plain(predecessor, successor) }
    }

    /// A lag ends with a working step, and a lead begins with one.
    pub fn lag_ends_at(&self) -> Edge {
        if self.lag > 0 { Edge::Finish } else { Edge::Lead }
    }

    pub fn is_plain(&self) -> bool {
        !self.from_start && !self.to_finish && self.lag == 0
    }

    /// Whether the successor is sure to start after the predecessor's finish.
    pub fn separates(&self) -> bool {
        !self.from_start && !self.to_finish && self.lag >= 0
    }
}

/// A shared normal factor in a Gaussian copula.
#[derive(Clone, Debug)]
pub struct Cause {
    pub correlation: f32,
    pub activities: Vec<usize>,
}

/// Some activities whose last finish is an outcome, beside the project's end.
#[derive(Clone, Debug)]
pub struct Target {
    pub activities: Vec<u32>,
    /// The last step that is on time.
    pub due: Option<u32>,
    pub weight: f64,
    /// Whether it is a project of a portfolio, whose date counts even where it is not due.
    pub is_project: bool,
}

/// `calendars` is empty if one calendar rules everything.
#[derive(Clone, Debug, Default)]
pub struct Parts {
    pub activities: Vec<Activity>,
    pub links: Vec<Link>,
    pub capacities: Vec<u32>,
    pub budgets: Vec<f64>,
    pub risks: Vec<Risk>,
    pub causes: Vec<Cause>,
    pub weather: Weather,
    pub calendars: Vec<Calendar>,
    pub targets: Vec<Target>,
    /// Progress is known up to here, and nothing unstarted begins before.
    pub status: u32,
    /// Whether work begun out of order still waits for its unfinished predecessors.
    pub retained_logic: bool,
    /// Running activities that have no people in hand, and wait their turn as unstarted work does.
    pub queued: Vec<usize>,
    /// The activities that no handoff may delay in the baseline.
    pub mandatory: Vec<usize>,
    pub prices: super::Prices,
}

impl Parts {
    /// The calendar at a position, if the project has several.
    #[inline(always)]
    pub fn calendar(&self, position: usize) -> Option<&Calendar> {
        self.calendars.get(position)
    }

    pub(super) fn is_consistent(&self) -> bool {
        let count = self.activities.len();
        let has_calendar = |calendar: usize| calendar < self.calendars.len().max(1);
        let fits = |mode: &Mode| {
            mode.demands
                .iter()
                .all(|&(k, units)| self.capacities.get(k).is_some_and(|&most| (1..=most).contains(&units)))
                && mode.costs.iter().all(|cost| cost.0 < self.budgets.len())
        };
        let groups = self
            .risks
            .iter()
            .flat_map(|r| [&r.activities, &r.switches])
            .chain(self.causes.iter().map(|c| &c.activities));
        count > 0
            && self.prices.fit(self)
            && self.weather.fits(count)
            && self
                .activities
                .iter()
                .all(|a| !a.modes.is_empty() && a.modes.iter().all(fits) && has_calendar(a.calendar))
            && self
                .links
                .iter()
                .all(|link| link.predecessor.max(link.successor) < count && has_calendar(link.calendar))
            && groups.flatten().chain(&self.mandatory).all(|&j| j < count)
            && self
                .targets
                .iter()
                .all(|t| t.weight > 0.0 && t.activities.iter().all(|&j| (j as usize) < count))
            && self.activities.iter().all(|a| a.progress.is_none() || a.modes.len() == 1)
    }
}
