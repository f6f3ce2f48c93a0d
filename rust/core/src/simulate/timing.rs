//! When one activity runs, given its links, its calendar and its duration.

use crate::lanes::{Row, Step};
use crate::project::{Link, Project};

/// The time that a link allows, from the time of its predecessor's start or finish.
#[inline(always)]
pub fn after_lag(project: &Project, link: &Link, time: u32) -> u32 {
    match project.calendar(link.calendar) {
        Some(calendar) if link.lag != 0 => {
            // A lag ends with a working step, and a lead begins with one.
            let worked = calendar.worked(time).saturating_add_signed(link.lag);
            if link.lag > 0 || worked == 0 { calendar.finish_of(worked) } else { calendar.start_of(worked) }
        }
        _ => time.saturating_add_signed(link.lag),
    }
}

/// The start and finish of an activity that may not start, and not finish, before the two bounds.
#[inline(always)]
pub fn span(project: &Project, activity: usize, bounds: (u32, u32), duration: u32) -> (u32, u32) {
    let activity = &project.activities[activity];
    let Some(calendar) = project.calendar(activity.calendar) else {
        let start = bounds.0.max(bounds.1.saturating_sub(duration));
        return (start, start + duration);
    };
    if duration == 0 {
        let time = bounds.0.max(bounds.1);
        let time = if activity.starts_work { calendar.start_of(calendar.worked(time)) } else { time };
        return (time, time);
    }
    let mut worked = calendar.worked(bounds.0);
    if bounds.1 > bounds.0 {
        worked = worked.max(calendar.worked(bounds.1).saturating_sub(duration));
    }
    (calendar.start_of(worked), calendar.finish_of(worked + duration))
}

/// The bounds that links and its own earliest times put on an activity's start and finish.
#[inline(always)]
pub fn link_bounds(project: &Project, activity: usize, starts: &[u32], finishes: &[u32]) -> (u32, u32) {
    let node = &project.nodes[activity];
    let latest = node.plain_predecessors.iter().fold(0, |time, &i| finishes[i as usize].max(time));
    if node.is_simple {
        return (latest, 0);
    }
    let own = &project.activities[activity];
    let mut bounds = (latest.max(own.earliest_start), own.earliest_finish);
    for link in &node.other_links {
        let time =
            after_lag(project, link, if link.from_start { starts } else { finishes }[link.predecessor]);
        let bound = if link.to_finish { &mut bounds.1 } else { &mut bounds.0 };
        *bound = time.max(*bound);
    }
    bounds
}

/// The start and finish of every activity in a block. A start is kept only where something reads it.
#[derive(Clone)]
pub struct Times<T> {
    pub starts: Vec<Row<T>>,
    pub finishes: Vec<Row<T>>,
    keeps_starts: bool,
    /// Whether only finishes count, which saves a look at each activity.
    is_simple: bool,
}

impl<T: Step> Times<T> {
    pub fn new(project: &Project) -> Self {
        let reads_starts = project.nodes.iter().any(|node| node.start_is_read);
        let starts = vec![Row::ZERO; if reads_starts { project.size() } else { 0 }];
        Times {
            starts,
            finishes: vec![Row::ZERO; project.size()],
            keeps_starts: false,
            is_simple: project.is_simple(),
        }
    }

    pub fn with_starts(project: &Project) -> Self {
        let rows = vec![Row::ZERO; project.size()];
        Times { starts: rows.clone(), finishes: rows, keeps_starts: true, is_simple: false }
    }

    /// The latest finish of some activities.
    #[inline(always)]
    pub fn latest(&self, activities: &[u32]) -> Row<T> {
        let mut latest = Row::ZERO;
        for &i in activities {
            latest.raise(&self.finishes[i as usize]);
        }
        latest
    }

    /// Runs an activity that waits for the finish of `waits_for`, and for its other links.
    #[inline(always)]
    pub fn place(&mut self, project: &Project, activity: usize, waits_for: &[u32], duration: &Row<T>) {
        let mut time = self.latest(waits_for);
        if !self.is_simple {
            let node = &project.nodes[activity];
            if !node.is_simple {
                return self.place_with_links(project, activity, time, duration, duration);
            }
            if node.start_is_read || self.keeps_starts {
                self.starts[activity] = time;
            }
        }
        time.add(duration);
        self.finishes[activity] = time;
    }

    /// The general case. The start is the one that it would have if it lasted `longest`; a lower
    /// bound gives a longer row there than `duration`, and everyone else the same.
    #[inline(always)]
    pub fn place_with_links(
        &mut self,
        project: &Project,
        activity: usize,
        mut start: Row<T>,
        duration: &Row<T>,
        longest: &Row<T>,
    ) {
        let (node, own) = (&project.nodes[activity], &project.activities[activity]);
        start.raise(&Row::splat(T::of(own.earliest_start)));
        let mut finish = Row::splat(T::of(own.earliest_finish));
        for link in &node.other_links {
            let mut time = if link.from_start { &self.starts } else { &self.finishes }[link.predecessor];
            let lag = T::of(link.lag.unsigned_abs());
            match link.lag {
                0 => {}
                _ if !project.calendars.is_empty() => {
                    time.iter_mut().for_each(|t| *t = T::narrow(after_lag(project, link, t.get())))
                }
                1.. => time.iter_mut().for_each(|t| *t = t.plus(lag)),
                _ => time.iter_mut().for_each(|t| *t = t.floored_minus(lag)),
            }
            if link.to_finish { finish.raise(&time) } else { start.raise(&time) }
        }
        if project.calendars.is_empty() {
            for l in 0..start.len() {
                let earliest = start[l];
                start[l] = earliest.max(finish[l].floored_minus(longest[l]));
                finish[l] = finish[l].max(earliest.plus(duration[l]));
            }
        } else {
            on_calendar(project, activity, &mut start, &mut finish, duration, longest);
        }
        if node.start_is_read || self.keeps_starts {
            self.starts[activity] = start;
        }
        self.finishes[activity] = finish;
    }
}

/// Turns bounds into times. Look-ups do not vectorise, so this needs no copy for each instruction set.
#[inline(never)]
fn on_calendar<T: Step>(
    project: &Project,
    activity: usize,
    start: &mut Row<T>,
    finish: &mut Row<T>,
    duration: &Row<T>,
    longest: &Row<T>,
) {
    let calendar = &project.calendars[project.activities[activity].calendar];
    if !finish.any() && duration.iter().all(|&steps| steps != T::ZERO) {
        // The usual case, in which the start does not depend on the duration.
        for l in 0..start.len() {
            let worked = calendar.worked(start[l].get());
            start[l] = T::narrow(calendar.start_of(worked));
            finish[l] = T::narrow(calendar.finish_of(worked + duration[l].get()));
        }
        return;
    }
    for l in 0..start.len() {
        let bounds = (start[l].get(), finish[l].get());
        let mut times = span(project, activity, bounds, duration[l].get());
        if longest[l] != duration[l] {
            let stretched = span(project, activity, bounds, longest[l].get());
            times = (times.0.min(stretched.0), times.1.min(stretched.1));
        }
        (start[l], finish[l]) = (T::narrow(times.0), T::narrow(times.1));
    }
}
