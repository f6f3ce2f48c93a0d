//! The working time that some people share, made when a staffing first brings them together.
//!
//! The staffed project later gives each such calendar a clock. Here the people change with every move, so
//! times stay on the axis, and a pause is added to the lanes that it catches.

use std::collections::BTreeMap;
use std::rc::Rc;

use crate::calendar::Calendar;
use crate::lanes::{LANES, Row, Step};
use crate::project::{Bounds, Project, span_in};
use crate::search::tuning::staffing::timetable::*;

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

    /// The last start from which work is done by `finish`, or 0 if there is none.
    #[inline(always)]
    pub fn latest_start(&self, finish: u32, duration: u32) -> u32 {
        match &self.calendar {
            Some(calendar) if duration > 0 => {
                calendar.worked(finish).checked_sub(duration).map_or(0, |worked| calendar.start_of(worked))
            }
            _ => finish.saturating_sub(duration),
        }
    }

    /// `span` on a block, which a test holds it to. It gives the finishes, and turns `start` from the
    /// bound into the start if `is_start_read`.
    #[inline(always)]
    pub fn run<T: Step>(
        &self,
        (starts_work, is_start_read, likely): (bool, bool, u32),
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
        let mut finish = finish_bound.copied().unwrap_or(Row::ZERO);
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
    /// By the sorted positions of the calendars.
    known: BTreeMap<Vec<usize>, Option<Rc<Timetable>>>,
    key: Vec<usize>,
    tabulated: u32,
}

impl<'a> Timetables<'a> {
    pub fn new(project: &'a Project) -> Self {
        Timetables { project, known: BTreeMap::new(), key: vec![], tabulated: 0 }
    }

    /// When all these calendars of the project work, or `None` if in the long run they never do.
    pub fn shared(&mut self, calendars: impl Iterator<Item = usize>) -> Option<Rc<Timetable>> {
        self.key.clear();
        self.key.extend(calendars);
        self.key.sort_unstable();
        self.key.dedup();
        if let Some(known) = self.known.get(&self.key[..]) {
            return known.clone();
        }
        if self.known.len() >= MOST_KEPT {
            self.known.clear();
        }
        let made = self.make().map(Rc::new);
        self.known.insert(self.key.clone(), made.clone());
        made
    }

    fn make(&mut self) -> Option<Timetable> {
        let own: Vec<&Calendar> = self.key.iter().filter_map(|&at| self.project.calendar(at)).collect();
        if own.is_empty() {
            return Some(Timetable::new(None, 0));
        }
        let mut calendar = Calendar::shared(&own)?;
        let steps = self.project.horizon.min((MOST_TABULATED - self.tabulated) / 64);
        calendar.tabulate(steps);
        self.tabulated += steps;
        Some(Timetable::new(Some(calendar), self.project.horizon))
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
                let finish = table.run((false, true, 6), &mut start, None, &duration);
                for l in 0..LANES {
                    let times = table.span(false, (bound[l].into(), 0), duration[l].into());
                    assert_eq!((start[l].into(), finish[l].into()), times);
                }
            }
        }
    }
}
