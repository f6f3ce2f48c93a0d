//! When one activity runs, given its links, its calendar and its duration.
//!
//! No start depends on the activity's own drawn duration. Where its finish is held back, it is placed for its
//! likely duration, as scheduling tools place it. It can then overrun, and if it is quicker its finish waits.
//!
//! These are the rules. `times` applies them to a block of scenarios at once, and `slack` turns them round.

use super::{Link, Parts, Project};
use crate::calendar::Calendar;

/// The times before which an activity may not start, and may not finish.
pub type Bounds = (u32, u32);

impl Parts {
    /// The working steps of a calendar before a time.
    #[inline(always)]
    pub fn worked(&self, calendar: usize, time: u32) -> u32 {
        self.calendar(calendar).map_or(time, |calendar| calendar.worked(time))
    }

    /// The working steps of a calendar from one time to another, or 0 if that one is earlier.
    pub fn worked_between(&self, calendar: usize, from: u32, to: u32) -> u32 {
        if from < to { self.worked(calendar, to) - self.worked(calendar, from) } else { 0 }
    }

    /// The time that a link allows, from the time of its predecessor's start or finish.
    #[inline(always)]
    pub fn after_lag(&self, link: &Link, time: u32) -> u32 {
        match self.calendar(link.calendar) {
            Some(calendar) if link.lag != 0 => {
                calendar.time_of(calendar.worked(time).saturating_add_signed(link.lag), link.lag_ends_at())
            }
            _ => time.saturating_add_signed(link.lag),
        }
    }

    /// The same as bounds on its successor.
    pub fn bounds_of(&self, link: &Link, event: u32) -> Bounds {
        let time = self.after_lag(link, event);
        if link.to_finish { (0, time) } else { (time, 0) }
    }

    /// The start and finish of an activity within its bounds, in a schedule that is made for this duration.
    #[inline(always)]
    pub fn span(&self, activity: usize, bounds: Bounds, duration: u32) -> (u32, u32) {
        let activity = &self.activities[activity];
        span_in(self.calendar(activity.calendar), activity.starts_work, bounds, duration, duration)
    }

    /// The same in a scenario, whose duration is not known when the activity starts.
    #[inline(always)]
    pub fn drawn_span(&self, activity: usize, mode: usize, bounds: Bounds, duration: u32) -> (u32, u32) {
        let activity = &self.activities[activity];
        let likely = activity.modes[mode].shape.likely();
        span_in(self.calendar(activity.calendar), activity.starts_work, bounds, likely, duration)
    }
}

/// The start and finish of work that is placed for `likely` steps and takes `duration`. The calendar is
/// `None` if the project has only one.
#[inline(always)]
pub fn span_in(
    calendar: Option<&Calendar>,
    starts_work: bool,
    (mut start, mut finish): Bounds,
    likely: u32,
    duration: u32,
) -> (u32, u32) {
    let Some(calendar) = calendar else {
        start = start.max(finish.saturating_sub(likely));
        return (start, finish.max(start + duration));
    };
    // The working steps that must be over before the work may finish.
    let mut held_until = 0;
    if likely == 0 {
        start = start.max(finish);
    } else if finish > start {
        held_until =
            if calendar.has_absences { calendar.worked(finish - 1) + 1 } else { calendar.worked(finish) };
        if held_until > calendar.worked(start) + likely {
            start = calendar.start_of(held_until - likely);
        }
        finish = finish.min(calendar.finish_of(held_until));
    }
    if duration == 0 {
        let start = if starts_work { calendar.start_of(calendar.worked(start)) } else { start };
        return (start, finish.max(start));
    }
    let worked = calendar.worked(start);
    (calendar.start_of(worked), calendar.finish_of(held_until.max(worked + duration)))
}

impl Project {
    /// The bounds that links and its own earliest times put on an activity.
    #[inline(always)]
    pub fn link_bounds(&self, activity: usize, starts: &[u32], finishes: &[u32]) -> Bounds {
        let node = &self.nodes[activity];
        let latest = node.plain_predecessors.iter().fold(0, |time, &i| finishes[i as usize].max(time));
        if node.has_plain_start {
            return (latest, 0);
        }
        let stated = &self.activities[activity];
        let mut bounds = (latest.max(stated.earliest_start), stated.earliest_finish);
        for link in &node.other_links {
            let time =
                self.after_lag(link, if link.from_start { starts } else { finishes }[link.predecessor]);
            let bound = if link.to_finish { &mut bounds.1 } else { &mut bounds.0 };
            *bound = time.max(*bound);
        }
        bounds
    }

    /// Under a priority policy, how long after the event at its predecessor a link lets its successor
    /// start. No decision may rest on a duration to come, so a lead counts as no lag, and a successor
    /// whose finish is held back does not start before that event either.
    #[inline(always)]
    pub fn wait_after(&self, link: &Link, mode: usize) -> u32 {
        let likely = if link.to_finish { self.mode(link.successor, mode).shape.likely() } else { 0 };
        (link.lag.max(0) as u32).saturating_sub(likely)
    }

    /// Under a priority policy, the start that an activity's own earliest times allow.
    #[inline(always)]
    pub fn release(&self, activity: usize, mode: usize) -> u32 {
        let stated = &self.activities[activity];
        stated.earliest_start.max(stated.earliest_finish.saturating_sub(stated.modes[mode].shape.likely()))
    }

    /// Whether a link alone would have made its successor start as late as `start`. `event` is the time
    /// at its predecessor, and `mode` and `duration` are the successor's.
    pub fn drives(
        &self,
        link: &Link,
        (event, start): (u32, u32),
        (mode, duration): (usize, u32),
        by_priority: bool,
    ) -> bool {
        if by_priority {
            return event + self.wait_after(link, mode) == start;
        }
        let bounds = self.bounds_of(link, event);
        // A bound that falls before day 0 drives nothing, though the activity starts at day 0.
        let likely = if link.to_finish { self.mode(link.successor, mode).shape.likely() } else { 0 };
        let reach = i64::from(event) + i64::from(link.lag) - i64::from(likely);
        // Nor does one that is over before a joiner arrives, since no haste would bring the start forward.
        let calendar = self.calendar(self.activities[link.successor].calendar);
        let awaits_joiner =
            calendar.is_some_and(|calendar| calendar.has_absences && calendar.worked(start) == 0);
        if awaits_joiner && !link.to_finish && bounds.0 < start {
            return false;
        }
        reach >= 0 && self.drawn_span(link.successor, mode, bounds, duration).0 == start
    }

    /// The start that an activity's own earliest times and the links that are not plain allow, on mean
    /// durations and without calendars. It only guides a search.
    #[inline(always)]
    pub fn rough_start(&self, activity: usize, finishes: &[f32], mean: impl Fn(usize) -> f32) -> f32 {
        let node = &self.nodes[activity];
        if node.has_plain_start {
            return 0.0;
        }
        let earliest = self.rough_release(activity, mean(activity));
        let allowed = |link: &Link| finishes[link.predecessor] + link.rough_gap(&mean);
        node.other_links.iter().fold(earliest, |start, link| start.max(allowed(link)))
    }

    /// The part of that which its own earliest times set.
    #[inline(always)]
    pub fn rough_release(&self, activity: usize, mean: f32) -> f32 {
        let stated = &self.activities[activity];
        (stated.earliest_start as f32).max(stated.earliest_finish as f32 - mean)
    }

    /// In the same rough way, the longest chain from each activity's start to the end. `waits_for` are
    /// those whose finish an activity waits for, and `order` respects them and the links.
    pub fn rough_tails<'a>(
        &self,
        order: &[usize],
        waits_for: impl Fn(usize) -> &'a [u32],
        mean: impl Fn(usize) -> f32,
    ) -> Vec<f32> {
        let mut tails = vec![0.0f32; self.size()];
        for &j in order.iter().rev() {
            tails[j] += mean(j);
            let others =
                self.nodes[j].other_links.iter().map(|link| (link.predecessor, link.rough_gap(&mean)));
            for (i, gap) in waits_for(j).iter().map(|&i| (i as usize, 0.0)).chain(others) {
                tails[i] = tails[i].max(tails[j] + gap);
            }
        }
        tails
    }

    /// No scenario of a flow policy ends later. `order` respects the links and the handoffs, and
    /// `givers` are those whose finish an activity waits for.
    pub fn latest_end<'a>(
        &self,
        modes: &[usize],
        order: &[usize],
        givers: impl Fn(usize) -> &'a [u32],
    ) -> u32 {
        let (mut starts, mut finishes) = (vec![0; self.size()], vec![0; self.size()]);
        for &j in order {
            let (start, finish) = self.link_bounds(j, &starts, &finishes);
            let bounds = (givers(j).iter().fold(start, |time, &i| finishes[i as usize].max(time)), finish);
            let longest = self.weather_margin.added_to(&self.nodes[j], self.longest(j, modes[j]));
            (starts[j], finishes[j]) = self.drawn_span(j, modes[j], bounds, longest);
        }
        let margin = u32::try_from(self.weather_margin.once).unwrap_or(u32::MAX);
        finishes.into_iter().max().unwrap_or(0).saturating_add(margin)
    }
}

impl Link {
    /// On mean durations and without calendars, the least time from the predecessor's finish to the
    /// successor's start.
    pub fn rough_gap(&self, mean: impl Fn(usize) -> f32) -> f32 {
        let before = if self.from_start { mean(self.predecessor) } else { 0.0 };
        self.lag as f32 - before - if self.to_finish { mean(self.successor) } else { 0.0 }
    }
}
