//! The working time of some people together.
//!
//! An activity's duration is stated at its people's best pace. While they go at half of that, because one
//! of two is away, its calendar works every second step. So a pace that changes is an ordinary calendar,
//! and nothing that runs a project needs to know of it. The error is less than one step for each activity.

use crate::calendar::Calendar;

/// A pace is counted in these parts of the pace at which the duration is stated.
const FULL_PACE: u32 = 1_000_000;
/// A cycle that repeats a fraction of a step is taken again until it is this long, and the rest is lost.
const LONG_CYCLE: u32 = 400;

/// All that decides an activity's calendar.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct Pacing {
    /// The calendars that must all work, rising.
    needed: Vec<usize>,
    /// For those who are not simply there or away: (person, calendar, the step from which, pace).
    paces: Vec<(usize, usize, u32, u32)>,
    /// Whether the people's paces add up. Otherwise the slowest sets the pace.
    adds: bool,
}

impl Pacing {
    pub fn begin(&mut self, calendar: usize, adds: bool) {
        self.needed.clear();
        self.needed.push(calendar);
        self.paces.clear();
        self.adds = adds;
    }

    /// One more person, with their calendar, and their share of the full pace from each of some steps on.
    pub fn add(&mut self, calendar: usize, shares: impl ExactSizeIterator<Item = (u32, f64)>) {
        let (person, is_constant) = (self.paces.last().map_or(0, |last| last.0 + 1), shares.len() == 1);
        for (from, share) in shares {
            // It is rounded up, so that three thirds are the whole.
            let pace =
                if share < 1.0 { (share * f64::from(FULL_PACE) - 1e-3).ceil() as u32 } else { FULL_PACE };
            if self.adds || !is_constant || pace < FULL_PACE {
                self.paces.push((person, calendar, from, pace));
            } else if let Err(at) = self.needed.binary_search(&calendar) {
                self.needed.insert(at, calendar);
            }
        }
    }

    /// `None` if in the long run the people never work together.
    pub fn calendar(&self, calendars: &[Calendar]) -> Option<Calendar> {
        let mut needed: Vec<&Calendar> = self.needed.iter().map(|&at| &calendars[at]).collect();
        let Some(&(_, first, ..)) = self.paces.first() else { return Calendar::shared(&needed) };
        let paces = || self.paces.iter().map(|&(.., from, pace)| (from == 0).then_some(u64::from(pace)));
        let is_full = paces().sum::<Option<u64>>().is_some_and(|sum| sum >= FULL_PACE.into());
        if self.adds && is_full && self.paces.iter().all(|pace| pace.1 == first) {
            needed.push(&calendars[first]);
            return Calendar::shared(&needed);
        }
        let shared = Calendar::shared(&needed)?;
        let all: Vec<&Calendar> = self.paces.iter().map(|pace| &calendars[pace.1]).chain([&shared]).collect();
        let changes = self.paces.iter().map(|pace| pace.2);
        let week = all.iter().map(|calendar| calendar.cycle()).max()?;
        let steady =
            all.iter().map(|calendar| calendar.span() - calendar.cycle()).chain(changes.clone()).max()?;
        let cycle = week * LONG_CYCLE.div_ceil(week);
        let span = steady.checked_add(cycle)?;

        let periods = all.iter().flat_map(|calendar| calendar.periods_before(span));
        let mut edges: Vec<u32> = periods.flat_map(|(begin, end)| [begin, end]).chain(changes).collect();
        edges.extend([0, steady, span]);
        edges.sort_unstable();
        edges.dedup();
        let (mut working, mut done) = (vec![], 0u64);
        for pair in edges.windows(2) {
            let pace = self.pace_at(calendars, pair[0]) * u32::from(shared.works_at(pair[0]));
            work(&mut working, (pair[0], pair[1]), pace, &mut done);
        }
        let has_absences = all.iter().any(|calendar| calendar.has_absences);
        Calendar::new(&working, span, cycle).map(|calendar| calendar.with_absences(has_absences))
    }

    fn pace_at(&self, calendars: &[Calendar], step: u32) -> u32 {
        let people = self.paces.chunk_by(|a, b| a.0 == b.0).map(|paces| {
            let latest = paces.iter().rfind(|pace| pace.2 <= step);
            latest.filter(|pace| calendars[pace.1].works_at(step)).map_or(0, |pace| pace.3)
        });
        let pace =
            if self.adds { people.fold(0, u32::saturating_add) } else { people.fold(FULL_PACE, u32::min) };
        pace.min(FULL_PACE)
    }
}

/// Adds the steps of a stretch in which work at some pace completes a whole step's worth.
fn work(periods: &mut Vec<(u32, u32)>, (begin, end): (u32, u32), pace: u32, done: &mut u64) {
    let mut add = |begin, end| match periods.last_mut().filter(|last| last.1 == begin) {
        Some(last) => last.1 = end,
        None => periods.push((begin, end)),
    };
    if pace == FULL_PACE {
        return add(begin, end);
    }
    for step in (begin..end).take_while(|_| pace > 0) {
        *done += u64::from(pace);
        if *done >= FULL_PACE.into() {
            *done -= u64::from(FULL_PACE);
            add(step, step + 1);
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Two people share some effort, and one is away from step 4 to step 10.
    #[test]
    fn the_work_done_is_the_sum_of_the_paces() {
        let always = Calendar::new(&[(0, 1)], 1, 1).unwrap();
        let leave = Calendar::new(&[(0, 4), (10, 11)], 11, 1).unwrap();
        let mut pacing = Pacing::default();
        pacing.begin(0, true);
        pacing.add(0, [(0, 0.5)].into_iter());
        pacing.add(1, [(0, 0.5)].into_iter());
        let calendar = pacing.calendar(&[always, leave]).unwrap();
        assert_eq!([4, 6, 10, 20, 2_000].map(|step| calendar.worked(step)), [4, 5, 7, 17, 1_997]);
    }

    /// Someone works half time for eight steps, and then full time.
    #[test]
    fn a_pace_can_change() {
        let mut pacing = Pacing::default();
        pacing.begin(0, false);
        pacing.add(0, [(0, 0.5), (8, 1.0)].into_iter());
        let calendar = pacing.calendar(&[Calendar::new(&[(0, 1)], 1, 1).unwrap()]).unwrap();
        assert_eq!([8, 14].map(|step| calendar.worked(step)), [4, 10]);
    }
}
