//! A staffing with its list, and the handoffs and times that follow from them.
//!
//! Down the list, each activity takes the units of its lots from those who had them last. For a person
//! that leaves no choice, so the list is each person's order of work.

use std::rc::Rc;

use super::team::{Pick, Team, Way};
use super::timetable::{Timetable, Timetables};
use crate::lanes::{Row, Step, kernel};
use crate::ledger::{Holding, Ledger};
use crate::objective::Outcomes;
use crate::policy::Policy;
use crate::project::{Project, Times};
use crate::scenarios::ScenarioSet;
use crate::search::context::Context;
use crate::search::tuning::staffing::roster::*;
use crate::simulate::Histogram;

/// Who does what, and in which order.
#[derive(Clone, Debug, Default)]
pub struct Staffing {
    pub order: Vec<usize>,
    /// By activity.
    pub ways: Vec<usize>,
    pub picks: Vec<Vec<Pick>>,
}

/// The way and the people of one activity, and what follows from them.
#[derive(Clone)]
pub struct Seat {
    pub way: usize,
    pub picks: Vec<Pick>,
    /// The engine's mode, and its position among the modes of all activities.
    pub mode: usize,
    pub row: usize,
    pub mean: u32,
    /// (lot, units), each lot once: the mode's demands and the picks.
    pub holds: Vec<(usize, u32)>,
    pub table: Rc<Timetable>,
}

/// What the steps of a staffing search work with, on one island.
pub struct Desk<'a> {
    pub context: &'a Context<'a>,
    pub project: &'a Project,
    pub team: &'a Team,
    pub tables: Timetables<'a>,
}

impl<'a> Desk<'a> {
    pub fn new(context: &'a Context<'a>, team: &'a Team) -> Self {
        Desk { context, project: context.project, team, tables: Timetables::new(context.project) }
    }

    pub fn way(&self, activity: usize, way: usize) -> &'a Way {
        &self.team.ways[activity][way]
    }

    /// The picks must come from a `Filling`, which has made sure that they share some working time.
    pub fn seat(&mut self, activity: usize, way: usize, picks: Vec<Pick>) -> Seat {
        let own = self.way(activity, way);
        let (mode, first_mode) = (own.mode(&picks), self.project.nodes[activity].first_mode);
        let mut holds = self.project.mode(activity, mode).demands.clone();
        for pick in &picks {
            let lot = own.candidate(pick).lot;
            match holds.iter_mut().find(|held| held.0 == lot) {
                Some(held) => held.1 += pick.units,
                None => holds.push((lot, pick.units)),
            }
        }
        let table = self.tables.shared(own.calendars(&picks)).expect("the people can work together");
        let mean = self.context.means[first_mode + mode].round() as u32;
        Seat { way, picks, mode, row: first_mode + mode, mean, holds, table }
    }
}

/// A list with its seats, run on mean durations. Vectors are by activity.
pub struct Roster {
    pub order: Vec<usize>,
    pub seats: Vec<Seat>,
    /// Those whose finish each activity waits for, to get their units.
    pub givers: Vec<Vec<u32>>,
    pub starts: Vec<u32>,
    pub finishes: Vec<u32>,
    pub ledger: Ledger,
    margin: u32,
}

impl Roster {
    /// Nothing is entered yet.
    pub fn new(desk: &Desk, order: Vec<usize>, seats: Vec<Seat>) -> Self {
        let (count, margin) = (order.len(), (MARGIN * desk.context.unit).round() as u32);
        let (starts, finishes, ledger) = (vec![0; count], vec![0; count], Ledger::new(desk.project));
        Roster { order, seats, givers: vec![vec![]; count], starts, finishes, ledger, margin }
    }

    pub fn of(desk: &mut Desk, staffing: &Staffing) -> Self {
        let seat = |j: usize| desk.seat(j, staffing.ways[j], staffing.picks[j].clone());
        let seats = (0..staffing.order.len()).map(seat).collect();
        let mut roster = Roster::new(desk, staffing.order.clone(), seats);
        staffing.order.iter().for_each(|&j| roster.enter(desk.project, j));
        roster
    }

    pub fn staffing(&self) -> Staffing {
        let (ways, picks) = self.seats.iter().map(|seat| (seat.way, seat.picks.clone())).unzip();
        Staffing { order: self.order.clone(), ways, picks }
    }

    /// The flow policy on the lots. Every activity must have been entered once, in order.
    pub fn policy(self) -> Policy {
        let modes: Vec<usize> = self.seats.iter().map(|seat| seat.mode).collect();
        self.ledger.into_policy(&modes, self.order)
    }

    /// Gives an activity its units and its times. All that is before it in the list must be in the ledger.
    #[inline]
    pub fn enter(&mut self, project: &Project, j: usize) {
        let (seat, givers) = (&self.seats[j], &mut self.givers[j]);
        let predecessors = &project.nodes[j].plain_predecessors;
        let mut bounds = project.link_bounds(j, &self.starts, &self.finishes);
        givers.clear();
        for &(lot, units) in &seat.holds {
            self.ledger.serve(j, lot, units, |holdings| {
                let is_awaited = |i: u32| predecessors.contains(&i) || givers.contains(&i);
                let awaited = |holding: &Holding| holding.holder.is_some_and(|i| is_awaited(i as u32));
                // Units that it waits for anyway cost nothing. The latest that are safely free leave the
                // early ones to others.
                let at = holdings.iter().rposition(awaited).unwrap_or_else(|| {
                    let safe =
                        holdings.partition_point(|h| h.free_at.saturating_add(self.margin) <= bounds.0);
                    safe.saturating_sub(1)
                });
                if let Some(giver) = holdings[at].holder.filter(|&i| !is_awaited(i as u32)) {
                    givers.push(giver as u32);
                    bounds.0 = bounds.0.max(holdings[at].free_at);
                }
                at
            });
        }
        let (start, finish) = seat.table.span(project.activities[j].starts_work, bounds, seat.mean);
        (self.starts[j], self.finishes[j]) = (start, finish);
        seat.holds.iter().for_each(|&(lot, units)| self.ledger.hold(j, lot, units, finish));
    }

    /// The latest finish of each activity that keeps the end, by plain links and handoffs.
    pub fn latest_finishes(&self, project: &Project, latest: &mut [u32]) {
        latest.fill(self.finishes.iter().copied().max().unwrap_or(0));
        for &j in self.order.iter().rev() {
            let start = self.seats[j].table.latest_start(latest[j], self.seats[j].mean);
            for &i in project.nodes[j].plain_predecessors.iter().chain(&self.givers[j]) {
                latest[i as usize] = latest[i as usize].min(start);
            }
        }
    }

    /// The starts and finishes of an activity in a block. The starts hold only if a link reads them.
    #[inline(always)]
    pub fn rows<T: Step>(
        &self,
        project: &Project,
        j: usize,
        times: &Times<T>,
        durations: &[Row<T>],
    ) -> (Row<T>, Row<T>) {
        let (seat, (mut start, finish)) = (&self.seats[j], times.bounds(project, j));
        for &i in &self.givers[j] {
            start.raise(&times.finishes[i as usize]);
        }
        let kind = (
            project.activities[j].starts_work,
            project.nodes[j].start_is_read,
            project.mode(j, seat.mode).shape.likely(),
        );
        let finish = seat.table.run(kind, &mut start, finish.as_ref(), &durations[seat.row]);
        (start, finish)
    }

    pub fn run<T: Step>(&self, project: &Project, times: &mut Times<T>, durations: &[Row<T>]) {
        kernel!(for &j in &self.order {
            (times.starts[j], times.finishes[j]) = self.rows(project, j, times, durations);
        })
    }

    /// What it gives on the first blocks of a set.
    pub fn outcomes<T: Step>(&self, context: &Context, set: &ScenarioSet<T>, blocks: usize) -> Outcomes {
        let (project, terms) = (context.project, &context.objective.terms);
        let (mut times, last) = (Times::with_starts(project), project.last());
        let mut found =
            Outcomes { end: Histogram::default(), terms: vec![Histogram::default(); terms.len()] };
        for block in 0..blocks.min(set.blocks()) {
            self.run(project, &mut times, set.block(block));
            found.end.count(&kernel!(times.latest(project, &last))[..]);
            for (ends, term) in found.terms.iter_mut().zip(terms) {
                ends.count(&kernel!(times.latest(project, &term.activities))[..]);
            }
        }
        found
    }
}
