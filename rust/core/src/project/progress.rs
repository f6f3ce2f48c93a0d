//! Work already done, expressed so that the rest of the engine needs no notion of it.
//!
//! A finished activity becomes a milestone at its actual finish, and a running one becomes the work
//! that it has left. A link from something that has happened becomes an earliest start or finish of
//! its successor.
//!
//! Work that began out of order no longer waits to start. Under retained logic, as in P6, it does: what
//! is left of it waits for its predecessors, and even a finished activity passes their delay on.

use std::cmp::Reverse;

use super::{Link, Parts, Progress};
use crate::distribution::Shape;

impl Parts {
    pub fn is_finished(&self, activity: usize) -> bool {
        self.progress(activity).is_some_and(|progress| progress.finish.is_some())
    }

    pub fn is_running(&self, activity: usize) -> bool {
        self.progress(activity).is_some_and(|progress| progress.finish.is_none())
    }

    /// Whether it is running and keeps the units that it has.
    pub fn has_units_in_hand(&self, activity: usize) -> bool {
        self.is_running(activity) && !self.queued.contains(&activity)
    }

    /// The working steps that have been spent on an activity.
    pub fn time_gone(&self, activity: usize) -> u32 {
        self.work_done(activity).0
    }

    /// The steps of work since an activity's start, and since what is left of it was estimated.
    pub(super) fn work_done(&self, activity: usize) -> (u32, u32) {
        let Some(done) = self.progress(activity) else { return (0, 0) };
        let (calendar, end) = (self.activities[activity].calendar, done.finish.unwrap_or(self.status));
        let since = |from| self.worked_between(calendar, from, end);
        let worked = done.worked.unwrap_or_else(|| (since(done.start), done.resume.map_or(0, since)));
        // Nobody has said which days the weather took, so it counts as average.
        let fair = |steps: u32, from| {
            (f64::from(steps) * self.weather.kept_between(activity, from, end)).round() as u32
        };
        (fair(worked.0, done.start), fair(worked.1, done.resume.unwrap_or(end)))
    }

    pub(super) fn progress(&self, activity: usize) -> Option<&Progress> {
        self.activities[activity].progress.as_ref()
    }

    /// Leaves the work that is still to do. The shapes of running work must be what is left of it already.
    /// `rank` is each activity's place in an order that respects the links.
    pub(super) fn leave_open_work(&mut self, rank: &[usize]) {
        // Work that can no longer happen must not hold a finished project open until the status date.
        let mut openings = vec![self.status; self.activities.len()];
        let ruled_out =
            self.risks.iter().filter(|risk| risk.probability == 0.0).flat_map(|risk| &risk.switches);
        ruled_out.for_each(|&j| openings[j] = 0);
        for (activity, opening) in self.activities.iter_mut().zip(openings) {
            let Some(progress) = &activity.progress else {
                activity.earliest_start = activity.earliest_start.max(opening);
                continue;
            };
            let mode = &mut activity.modes[0];
            if let Some(finish) = progress.finish {
                mode.shape = Shape::fixed(0);
                (activity.earliest_start, activity.earliest_finish) = (finish, 0);
                activity.starts_work = false;
            } else {
                activity.earliest_start = self.status.max(progress.start).max(progress.resume.unwrap_or(0));
            }
            if mode.shape.longest() == 0 {
                mode.demands.clear();
            }
        }
        if self.activities.iter().any(|activity| activity.progress.is_some()) {
            let waiting = self.keep_open_links(rank);
            self.put_running_work_first(&waiting);
        }
    }

    /// Keeps the links that still bind, and tells which activities wait for one.
    fn keep_open_links(&mut self, rank: &[usize]) -> Vec<bool> {
        let mut links = std::mem::take(&mut self.links);
        links.sort_by_key(|link| rank[link.successor]);
        let mut waiting = vec![false; self.activities.len()];
        for link in links {
            let (i, j) = (link.predecessor, link.successor);
            let is_void = self.is_finished(j) || self.is_running(j) && !link.to_finish;
            if is_void && !self.retained_logic {
                continue;
            }
            let happened = |done: &Progress| if link.from_start { Some(done.start) } else { done.finish };
            let Some(event) = self.progress(i).and_then(happened) else {
                self.links.push(link);
                waiting[j] = true;
                continue;
            };
            if self.retained_logic && (waiting[i] || self.is_paused(i)) {
                // What has passed of the lag stays passed, and the rest follows the work that is held back.
                let passed = self.worked_between(link.calendar, event, self.status);
                self.links.push(Link { lag: link.lag.saturating_sub_unsigned(passed).max(0), ..link });
                waiting[j] = true;
            }
            if !self.is_finished(j) {
                let (bound, after) = (self.after_lag(&link, event), &mut self.activities[j]);
                let earliest =
                    if link.to_finish { &mut after.earliest_finish } else { &mut after.earliest_start };
                *earliest = bound.max(*earliest);
            }
        }
        waiting
    }

    /// Whether running work goes on only after the status date.
    fn is_paused(&self, activity: usize) -> bool {
        self.progress(activity).is_some_and(|progress| {
            progress.finish.is_none()
                && self.activities[activity].earliest_start > self.status.max(progress.start)
        })
    }

    /// Running work keeps its resources. Links that delay nothing put it first in every order.
    fn put_running_work_first(&mut self, waiting: &[bool]) {
        let count = self.activities.len();
        let holds = |&j: &usize| self.has_units_in_hand(j) && !self.activities[j].modes[0].demands.is_empty();
        let (held_back, going): (Vec<usize>, Vec<usize>) =
            (0..count).filter(holds).partition(|&j| waiting[j]);
        self.hold_within_capacities(going.clone());
        held_back.into_iter().for_each(|j| self.hold_within_capacities(vec![j]));

        let Some(&last) = going.last() else { return };
        let mut is_going = vec![false; count];
        going.iter().for_each(|&j| is_going[j] = true);
        let mut is_placed = is_going.clone();
        for link in &self.links {
            is_placed[link.successor] |= !is_going[link.predecessor] || link.predecessor == last;
        }
        let in_turn = going.windows(2).map(|pair| (pair[0], pair[1]));
        let the_rest = (0..count).filter(|&j| !is_placed[j]).map(|j| (last, j));
        self.links.extend(in_turn.chain(the_rest).map(|(i, j)| Link::only_order(i, j)));
    }

    /// Work that is running goes on even if it overloads a resource: it then holds all that there is.
    /// The work with most left to do is served first, so that the units come free when they really do.
    fn hold_within_capacities(&mut self, mut together: Vec<usize>) {
        together.sort_by_key(|&j| Reverse(self.activities[j].modes[0].shape.likely()));
        let mut free = self.capacities.clone();
        for j in together {
            self.activities[j].modes[0].demands.retain_mut(|(resource, units)| {
                *units = free[*resource].min(*units);
                free[*resource] -= *units;
                *units > 0
            });
        }
    }
}
