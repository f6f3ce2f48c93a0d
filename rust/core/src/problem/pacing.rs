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
    /// For those who are not simply there or away: (person, calendar, pace).
    layers: Vec<(usize, usize, u32)>,
    /// Whether the people's paces add up. Otherwise the slowest sets the pace.
    adds: bool,
    /// For running work: up to this step it had that calendar, whoever goes on with it.
    pub past: Option<(u32, usize)>,
}

impl Pacing {
    pub fn begin(&mut self, calendar: usize, adds: bool) {
        self.needed.clear();
        self.needed.push(calendar);
        self.layers.clear();
        (self.adds, self.past) = (adds, None);
    }

    /// One more person, with their (calendar, share of the full pace).
    pub fn add(&mut self, layers: impl ExactSizeIterator<Item = (usize, f64)>) {
        let (person, is_single) = (self.layers.last().map_or(0, |layer| layer.0 + 1), layers.len() == 1);
        for (calendar, share) in layers {
            // It is rounded up, so that three thirds are the whole.
            let pace =
                if share < 1.0 { (share * f64::from(FULL_PACE) - 1e-3).ceil() as u32 } else { FULL_PACE };
            if self.adds || !is_single || pace < FULL_PACE {
                self.layers.push((person, calendar, pace));
            } else if let Err(at) = self.needed.binary_search(&calendar) {
                self.needed.insert(at, calendar);
            }
        }
    }

    /// `None` if in the long run the people never work together.
    pub fn calendar(&self, calendars: &[Calendar]) -> Option<Calendar> {
        let needed: Vec<&Calendar> = self.needed.iter().map(|&at| &calendars[at]).collect();
        let shared = Calendar::shared(&needed)?;
        if self.layers.is_empty() && self.past.is_none() {
            return Some(shared);
        }
        let layered = self.layers.iter().map(|layer| layer.1).chain(self.past.map(|past| past.1));
        let all: Vec<&Calendar> = layered.map(|at| &calendars[at]).chain([&shared]).collect();
        let week = all.iter().map(|calendar| calendar.cycle()).max()?;
        let steady = all.iter().map(|calendar| calendar.span() - calendar.cycle()).max()?;
        let status = self.past.map_or(0, |past| past.0);
        let (steady, cycle) = (steady.max(status), week * LONG_CYCLE.div_ceil(week));
        let span = steady.checked_add(cycle)?;

        let periods = all.iter().flat_map(|calendar| calendar.periods_before(span));
        let mut edges: Vec<u32> = periods.flat_map(|(begin, end)| [begin, end]).collect();
        edges.extend([0, status, steady, span]);
        edges.sort_unstable();
        edges.dedup();
        let (mut working, mut done) = (vec![], 0u64);
        for pair in edges.windows(2) {
            let (begin, end) = (pair[0], pair[1]);
            let pace = match self.past.filter(|past| begin < past.0) {
                Some((_, old)) => FULL_PACE * u32::from(calendars[old].works_at(begin)),
                None => self.pace_at(calendars, begin) * u32::from(shared.works_at(begin)),
            };
            if begin == status {
                done = 0;
            }
            work(&mut working, (begin, end), pace, &mut done);
        }
        let has_absences = all.iter().any(|calendar| calendar.has_absences);
        Calendar::new(&working, span, cycle).map(|calendar| calendar.with_absences(has_absences))
    }

    fn pace_at(&self, calendars: &[Calendar], step: u32) -> u32 {
        let people = self.layers.chunk_by(|a, b| a.0 == b.0).map(|layers| {
            layers.iter().filter(|layer| calendars[layer.1].works_at(step)).map(|layer| layer.2).sum::<u32>()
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
        pacing.add([(0, 0.5)].into_iter());
        pacing.add([(1, 0.5)].into_iter());
        let calendar = pacing.calendar(&[always, leave]).unwrap();
        assert_eq!([4, 6, 10, 20, 2_000].map(|step| calendar.worked(step)), [4, 5, 7, 17, 1_997]);
    }

    /// A part-timer did the first eight steps, and someone twice as quick goes on.
    #[test]
    fn work_that_changes_hands_keeps_its_past() {
        let always = Calendar::new(&[(0, 1)], 1, 1).unwrap();
        let half = Calendar::new(&[(1, 2)], 2, 2).unwrap();
        let mut pacing = Pacing::default();
        pacing.begin(0, false);
        pacing.past = Some((8, 1));
        let calendar = pacing.calendar(&[always, half]).unwrap();
        assert_eq!([8, 14].map(|step| calendar.worked(step)), [4, 10]);
    }
}
