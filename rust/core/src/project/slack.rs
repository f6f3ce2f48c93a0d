//! The rules of `timing` turned round: how late something can be without delaying what follows.

use super::{Link, Project};

/// One run of a policy.
pub struct Slack<'a> {
    pub project: &'a Project,
    pub starts: &'a [u32],
    pub durations: &'a [u32],
    /// The modes, if the policy is a priority policy.
    pub by_priority: Option<&'a [usize]>,
}

impl Slack<'_> {
    /// How many of its own working steps an activity can slip within a latest (start, finish).
    pub fn float(&self, j: usize, latest: (i64, i64)) -> u32 {
        let calendar = self.project.activities[j].calendar;
        let latest = if self.durations[j] == 0 {
            self.worked(calendar, latest.0.min(latest.1))
        } else {
            (self.worked(calendar, latest.0 + 1) - 1)
                .min(self.worked(calendar, latest.1) - i64::from(self.durations[j]))
        };
        as_step(latest - self.worked(calendar, self.starts[j].into()))
    }

    /// The latest time of a link's event at its predecessor that delays the successor by at most `delay`.
    pub fn latest_event(&self, link: &Link, delay: u32) -> i64 {
        let (j, start) = (link.successor, i64::from(self.starts[link.successor]));
        if let Some(modes) = self.by_priority {
            return start + i64::from(delay) - i64::from(self.project.wait_after(link, modes[j]));
        }
        let calendar = self.project.activities[j].calendar;
        let length = if link.to_finish { self.durations[j] } else { 0 };
        let bound = if self.durations[j] == 0 && delay == 0 {
            start
        } else if length > 0 && self.project.calendar(calendar).is_some_and(|own| own.has_absences) {
            self.start_of(calendar, self.worked(calendar, start) + i64::from(delay) + i64::from(length) - 1)
                + 1
        } else {
            self.start_of(calendar, self.worked(calendar, start) + i64::from(delay) + i64::from(length))
        };
        if link.lag == 0 {
            return bound;
        }
        let worked = if link.lag > 0 {
            self.worked(link.calendar, bound)
        } else {
            (self.worked(link.calendar, bound + 1) - 1).max(0)
        };
        self.start_of(link.calendar, worked - i64::from(link.lag))
    }

    fn worked(&self, calendar: usize, time: i64) -> i64 {
        self.project.calendar(calendar).map_or(time, |calendar| calendar.worked(as_step(time)).into())
    }

    /// The last time at which no more than `worked` steps are done.
    fn start_of(&self, calendar: usize, worked: i64) -> i64 {
        self.project.calendar(calendar).map_or(worked, |calendar| calendar.start_of(as_step(worked)).into())
    }
}

fn as_step(time: i64) -> u32 {
    time.clamp(0, u32::MAX.into()) as u32
}
