//! The working time that some people share, made when a search first brings them together.
//!
//! The staffed project later gives each such calendar a clock. Here the people change with every move, so
//! times stay on the axis, and a pause is added to the lanes that it catches.

use std::collections::BTreeMap;
use std::rc::Rc;

use super::{Assignment, Pacing, Problem};
use crate::calendar::Calendar;
use crate::lanes::{LANES, Row, Step};
use crate::project::{Bounds, Project, span_in};

/// With more pauses than this within reach of a row, it is quicker to look up each lane.
const MOST_PAUSES_AT_ONCE: usize = 24;
const MOST_LISTED_PAUSES: usize = 4_096;
/// The bytes at which the timetables that are remembered are dropped. A solution may keep one for each activity,
/// and the tables of those take no more than this either.
const MOST_BYTES: usize = 48 << 20;

#[derive(Debug)]
pub struct Timetable {
    /// `None` if the project has only one.
    calendar: Option<Calendar>,
    /// Every pause that begins before `listed_until`.
    pauses: Vec<(u32, u32)>,
    listed_until: u32,
}

impl Timetable {
    /// Lists the pauses up to `reach`, unless they are too many.
    fn new(calendar: Option<Calendar>, reach: u32) -> Self {
        let mut all = calendar.iter().flat_map(Calendar::pauses).peekable();
        let near = std::iter::from_fn(|| all.next_if(|pause| pause.0 < reach));
        let pauses = near.take(MOST_LISTED_PAUSES).collect();
        let listed_until = all.next().map_or(u32::MAX, |next| next.0);
        drop(all);
        Timetable { calendar, pauses, listed_until }
    }

    #[inline(always)]
    pub fn span(&self, starts_work: bool, bounds: Bounds, duration: u32) -> (u32, u32) {
        span_in(self.calendar.as_ref(), starts_work, bounds, duration, duration)
    }

    pub fn calendar(&self) -> Option<&Calendar> {
        self.calendar.as_ref()
    }

    /// `span` on a block, which a test holds it to. It gives the finishes, and turns `start` from the
    /// bound into the start if a link reads that.
    #[inline(always)]
    pub fn run<T: Step>(
        &self,
        project: &Project,
        (activity, mode): (usize, usize),
        start: &mut Row<T>,
        finish_bound: Option<&Row<T>>,
        duration: &Row<T>,
    ) -> Row<T> {
        let (starts_work, is_start_read) =
            (project.activities[activity].starts_work, project.nodes[activity].start_is_read);
        self.run_as(
            (starts_work, is_start_read, || project.mode(activity, mode).shape.likely()),
            start,
            finish_bound,
            duration,
        )
    }

    #[inline(always)]
    fn run_as<T: Step>(
        &self,
        (starts_work, is_start_read, likely): (bool, bool, impl Fn() -> u32),
        start: &mut Row<T>,
        finish_bound: Option<&Row<T>>,
        duration: &Row<T>,
    ) -> Row<T> {
        if finish_bound.is_none()
            && (self.calendar.is_none() || !starts_work)
            && let Some(finish) = self.past_pauses(is_start_read, start, duration)
        {
            return finish;
        }
        let (mut finish, likely) = (finish_bound.copied().unwrap_or(Row::ZERO), likely());
        for l in 0..LANES {
            let bounds = (start[l].get(), finish[l].get());
            let times = span_in(self.calendar.as_ref(), starts_work, bounds, likely, duration[l].get());
            (start[l], finish[l]) = (T::of(times.0), T::of(times.1));
        }
        finish
    }

    #[inline(always)]
    fn past_pauses<T: Step>(&self, moves_start: bool, start: &mut Row<T>, work: &Row<T>) -> Option<Row<T>> {
        let mut finish = *start;
        (0..LANES).for_each(|l| finish[l] = finish[l].capped_plus(work[l]));
        if self.pauses.is_empty() && self.listed_until == u32::MAX {
            return Some(finish);
        }
        let first = start.iter().fold(T::MAX, |first, &time| first.min(time)).get();
        // No lane finishes after `last`, which each pause that begins before it pushes back.
        let mut last = finish.iter().fold(T::ZERO, |last, &time| last.max(time)).get();
        let near = &self.pauses[self.pauses.partition_point(|pause| pause.1 <= first)..];
        let mut count = 0;
        while let Some(&(begin, end)) = near.get(count).filter(|pause| pause.0 < last) {
            (last, count) = (last.saturating_add(end - begin), count + 1);
            if count > MOST_PAUSES_AT_ONCE {
                return None;
            }
        }
        if last > self.listed_until {
            return None;
        }
        for &(begin, end) in &near[..count] {
            let (begin, end) = (T::of(begin), T::of(end));
            for l in 0..LANES {
                let is_caught = T::mask(finish[l] > begin) & T::mask(work[l] != T::ZERO);
                finish[l] = finish[l].capped_plus(end.floored_minus(start[l].max(begin)) & is_caught);
            }
            for l in 0..if moves_start { LANES } else { 0 } {
                start[l] = start[l].max(end & T::mask(start[l] >= begin) & T::mask(work[l] != T::ZERO));
            }
        }
        Some(finish)
    }
}

/// The timetables that one island has needed so far.
pub struct Timetables<'a> {
    project: &'a Project,
    known: BTreeMap<Pacing, Option<Rc<Timetable>>>,
    key: Pacing,
    reach: u32,
    bytes: usize,
}

impl<'a> Timetables<'a> {
    /// Times up to `reach` are quick to look up.
    pub fn new(project: &'a Project, reach: u32) -> Self {
        Timetables { project, known: BTreeMap::new(), key: Pacing::default(), reach, bytes: 0 }
    }

    /// That of an assignment, or `None` if in the long run its people never work together.
    pub fn of(
        &mut self,
        problem: &Problem,
        activity: usize,
        assignment: &Assignment,
    ) -> Option<Rc<Timetable>> {
        problem.pacing(activity, assignment, &mut self.key);
        self.look_up()
    }

    /// Whether in the long run there is time in which a calendar and all of some others work.
    pub fn ever_work_together(&mut self, calendar: usize, others: impl Iterator<Item = usize>) -> bool {
        self.key.begin(calendar, false);
        others.for_each(|other| self.key.add(other, [(0, 1.0)].into_iter()));
        self.look_up().is_some()
    }

    fn look_up(&mut self) -> Option<Rc<Timetable>> {
        if let Some(known) = self.known.get(&self.key) {
            return known.clone();
        }
        if self.bytes > MOST_BYTES {
            self.known.clear();
            self.bytes = 0;
        }
        let made = self.make().map(Rc::new);
        self.known.insert(self.key.clone(), made.clone());
        made
    }

    fn make(&mut self) -> Option<Timetable> {
        if self.project.calendars.is_empty() {
            return Some(Timetable::new(None, 0));
        }
        let mut calendar = self.key.calendar(&self.project.calendars)?;
        let affordable = MOST_BYTES / (2 * size_of::<u32>() * self.project.size());
        calendar.tabulate(self.reach.min(affordable as u32));
        self.bytes += calendar.bytes();
        let table = Timetable::new(Some(calendar), self.reach);
        self.bytes += size_of_val(&table.pauses[..]);
        Some(table)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenarios::{Dice, Purpose, Seed};

    /// Adding pauses to a row gives what the rule for one activity gives, whichever path the row takes.
    #[test]
    fn rows_equal_the_rule() {
        let mut random = Seed::new(1, Purpose::Other).random();
        let week = Calendar::new(&[(0, 4)], 5, 5).unwrap();
        let leave = Calendar::new(&[(3, 9), (17, 30), (31, 32)], 32, 1).unwrap();
        for calendars in [&[&leave][..], &[&week], &[&week, &leave]] {
            let table = Timetable::new(Calendar::shared(calendars), 200);
            for reach in [1, 10, 40, 400] {
                let mut draw = |most| Row(std::array::from_fn(|_| random.below(most) as u16));
                let (bound, duration): (Row<u16>, _) = (draw(reach), draw(12));
                let mut start = bound;
                let finish = table.run_as((false, true, || 6), &mut start, None, &duration);
                for l in 0..LANES {
                    let times = table.span(false, (bound[l].into(), 0), duration[l].into());
                    assert_eq!((start[l].into(), finish[l].into()), times);
                }
            }
        }
    }
}
