//! How far a stage has come: by the clock if there is a time limit, and else by its count of moves.

use super::tuning::pace::*;
use crate::control::Control;
use crate::project::Project;

/// A share of the whole search.
#[derive(Clone, Copy)]
pub struct Pace<'a> {
    control: &'a Control,
    /// The shares of the whole at which it begins and ends.
    span: (f64, f64),
    /// The work of the whole search, for each island.
    work: f64,
    used: f64,
    /// The work that the project's size calls for.
    ample: f64,
    /// 1 where there are moves enough for the project's size, and less where they are scarce.
    pub warmth: f32,
}

impl<'a> Pace<'a> {
    /// The default work is more for each activity as projects grow, until its cost sets a limit.
    pub fn new(control: &'a Control, project: &Project, effort: f64) -> Self {
        let (size, cost) = (project.size() as f64, cost_of_a_move(project));
        let most_cost = MOST_COST * (LARGE.0 / size).powi(2).clamp(LARGE.1, 1.0);
        let default =
            (LEAST_WORK + WORK_A_PAIR * size * size).min(WORK_AN_ACTIVITY * size).min(most_cost / cost);
        let work = control.seconds().map_or(effort * default, |seconds| seconds * COST_A_SECOND / cost);
        Pace {
            control,
            span: (0.0, 1.0),
            work,
            used: 0.0,
            ample: WARM_WORK_A_PAIR * size * size,
            warmth: 1.0,
        }
        .by_itself()
    }

    /// The same stage as a search of its own, which is as warm as its own work allows.
    pub fn by_itself(self) -> Self {
        Pace { warmth: (self.work() / self.ample).clamp(LEAST_WARMTH, 1.0) as f32, ..self }
    }

    /// A search that knows its own work.
    pub fn of(control: &'a Control, work: f64) -> Self {
        Pace { control, span: (0.0, 1.0), work, used: 0.0, ample: work, warmth: 1.0 }
    }

    /// The part of this stage between two of its shares.
    pub fn part(&self, from: f64, to: f64) -> Self {
        let at = |share: f64| self.span.0 + share * (self.span.1 - self.span.0);
        Pace { span: (at(from), at(to)), used: 0.0, ..*self }
    }

    /// Its equal parts.
    pub fn rounds(self, count: u32) -> impl Iterator<Item = Self> {
        shares(count).map(move |(from, to)| self.part(from, to))
    }

    /// The moves that an island makes in this stage, or is likely to.
    pub fn work(&self) -> f64 {
        self.work * (self.span.1 - self.span.0)
    }

    pub fn must_stop(&self) -> bool {
        self.control.must_stop()
    }

    /// Counts work, and gives the share of the stage that is done, or `None` at its end.
    pub fn advance(&mut self, work: f64) -> Option<f32> {
        self.used += work;
        let whole = self.control.time_used().unwrap_or(self.span.0 + self.used / self.work);
        self.control.report(whole);
        let done = (whole - self.span.0) / (self.span.1 - self.span.0);
        (done < 1.0 && !self.control.is_cancelled()).then_some(done.max(0.0) as f32)
    }
}

/// What one unit of work costs in a project.
pub fn cost_of_a_move(project: &Project) -> f64 {
    let size = project.size() as f64;
    let unusual = project.nodes.iter().filter(|node| !node.has_plain_start).count() as f64;
    let exposed = project.nodes.iter().filter(|node| node.track.is_some()).count() as f64;
    (size + COST_OF_A_LINK * project.links.len() as f64 + COST_OF_WEATHER * exposed)
        * if project.calendars.is_empty() { 1.0 + unusual / size } else { COST_OF_CALENDARS }
}

/// A temperature that falls geometrically.
#[derive(Clone, Copy)]
pub struct Cooling {
    pub from: f32,
    pub to: f32,
}

impl Cooling {
    pub fn at(&self, done: f32) -> f32 {
        use crate::distribution::maths::{exp, ln};
        self.from * exp(done * ln(self.to / self.from))
    }

    /// In steps, and no warmer than the search has time to recover from.
    pub fn scaled(self, unit: f32, pace: &Pace) -> Self {
        Cooling { from: self.from * unit * pace.warmth, to: self.to * unit * pace.warmth.sqrt() }
    }

    /// Its equal parts.
    pub fn rounds(self, count: u32) -> impl Iterator<Item = Self> {
        shares(count).map(move |(from, to)| Cooling { from: self.at(from as f32), to: self.at(to as f32) })
    }
}

fn shares(count: u32) -> impl Iterator<Item = (f64, f64)> {
    (0..count)
        .map(move |round| (f64::from(round) / f64::from(count), f64::from(round + 1) / f64::from(count)))
}
