//! Rows of times that are counted in one calendar's working steps.
//!
//! On its own calendar's clock an activity's finish is its start plus its duration, just as in a project
//! with one calendar. Only a link between two calendars has to convert, which takes a look-up in each lane.
//! A person's calendar has only a few pauses, and those are added to all lanes at once instead.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::Parts;
use crate::calendar::{Calendar, Edge};
use crate::lanes::{LANES, Row, Step, kernel};

/// With more clocks than this, there are no tables for pairs of them, and each time goes by way of the axis.
const MOST_CLOCKS: usize = 48;
/// A calendar with more pauses than this is converted by tables.
const MOST_PAUSES: usize = 64;
/// The entries of one table, and of all of a project's (128 MiB). What they leave out is worked out slowly.
const MOST_ENTRIES: usize = 1 << 21;
const ALL_ENTRIES: usize = 1 << 25;
const EDGES: usize = 3;
/// The times that a 16-bit lane can hold.
pub const NARROW: usize = 1 << 16;

/// The clock that has counted a time, which end of a pause that time means, and the clock that is to read it.
pub type Crossing = (Clock, Edge, Clock);

/// What a row of times counts: the working steps of one calendar, or the steps of the common axis.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Clock(u32);

impl Clock {
    pub const AXIS: Clock = Clock(u32::MAX);

    /// The clock of a calendar. With one calendar, that is the axis.
    pub fn of(parts: &Parts, calendar: usize) -> Self {
        if parts.calendars.is_empty() { Clock::AXIS } else { Clock(calendar as u32) }
    }

    /// What this clock shows at a time on the axis.
    pub fn at(self, parts: &Parts, time: u32) -> u32 {
        parts.worked(self.0 as usize, time)
    }

    /// What another clock shows at a start or finish on this one.
    fn read_on(self, other: Clock, parts: &Parts, time: u32, edge: Edge) -> u32 {
        other.at(parts, parts.calendar(self.0 as usize).map_or(time, |calendar| calendar.time_of(time, edge)))
    }
}

impl Default for Clock {
    fn default() -> Self {
        Clock::AXIS
    }
}

/// The first `length` entries hold. Zeros follow, so that any 16-bit time is an index without a check.
#[derive(Clone, Debug, Default)]
struct Table {
    entries: Vec<u32>,
    length: usize,
}

/// A time in which a calendar does not work.
#[derive(Clone, Copy, Debug)]
struct Pause {
    /// When it begins, on the axis and on the calendar's clock.
    begin: u32,
    worked: u32,
    length: u32,
}

/// A table for each pair of clocks, which is filled when a link first needs it.
#[derive(Debug, Default)]
pub struct Conversions {
    tables: Vec<OnceLock<Table>>,
    /// By calendar, if it has only a few.
    pauses: Vec<Option<Vec<Pause>>>,
    /// The time on the axis up to which the tables go. No narrow lane holds a later one.
    reach: u32,
    entries: AtomicUsize,
}

impl Conversions {
    pub fn new(parts: &Parts, reach: u32) -> Self {
        let clocks = parts.calendars.len() + 1;
        let pairs = if clocks <= MOST_CLOCKS { clocks * clocks } else { 0 };
        let few_pauses = |calendar: &Calendar| {
            let pause = |(begin, end)| Pause { begin, worked: calendar.worked(begin), length: end - begin };
            let pauses: Vec<Pause> = calendar.pauses().take(MOST_PAUSES + 1).map(pause).collect();
            (pauses.len() <= MOST_PAUSES).then_some(pauses)
        };
        let pauses = parts.calendars.iter().map(few_pauses).collect();
        Conversions {
            tables: vec![OnceLock::new(); pairs * EDGES],
            pauses,
            reach,
            entries: AtomicUsize::new(0),
        }
    }

    /// Raises `latest` to a row of starts or finishes that another clock has counted.
    #[inline(never)]
    pub fn raise<T: Step>(
        &self,
        parts: &Parts,
        latest: &mut Row<T>,
        row: &Row<T>,
        (from, edge, to): Crossing,
    ) {
        let pauses = |clock: Clock| self.pauses.get(clock.0 as usize).map_or(Some(&[][..]), Option::as_deref);
        if let (Some(of_from), Some(of_to)) = (pauses(from), pauses(to)) {
            return kernel!(latest.raise(&without_pauses(&with_pauses(row, of_from, edge), of_to)));
        }
        if self.tables.is_empty() {
            let mut times = pauses(from).map_or(*row, |pauses| kernel!(with_pauses(row, pauses, edge)));
            if pauses(from).is_none() {
                let calendar = &parts.calendars[from.0 as usize];
                times.iter_mut().for_each(|time| *time = T::of(calendar.time_of(time.get(), edge)));
            }
            if let Some(pauses) = pauses(to) {
                return kernel!(latest.raise(&without_pauses(&times, pauses)));
            }
            let calendar = &parts.calendars[to.0 as usize];
            return (0..LANES)
                .for_each(|l| latest[l] = latest[l].max(T::of(calendar.worked(times[l].get()))));
        }
        let table = self.table(parts, (from, edge, to));
        if size_of::<T>() == 2
            && let Some(entries) = table.and_then(|table| table.entries.first_chunk::<NARROW>())
        {
            return kernel!(raise_narrow(latest, row, entries));
        }
        let entries = table.map_or(&[][..], |table| &table.entries[..table.length]);
        for (latest, row) in latest.as_chunks_mut::<8>().0.iter_mut().zip(row.as_chunks::<8>().0) {
            for (latest, time) in latest.iter_mut().zip(row.map(T::get)) {
                let converted = entries.get(time as usize).copied();
                *latest =
                    T::narrow(converted.unwrap_or_else(|| beyond_the_table(parts, time, from, edge, to)))
                        .max(*latest);
            }
        }
    }

    fn table(&self, parts: &Parts, (from, edge, to): Crossing) -> Option<&Table> {
        let clocks = parts.calendars.len() + 1;
        let [i, j] = [from, to].map(|clock| (clock.0 as usize).min(clocks - 1));
        let fill = || {
            let length = (from.at(parts, self.reach) as usize + 1).min(MOST_ENTRIES);
            let padded = length.max(NARROW);
            if self.entries.fetch_add(padded, Relaxed) + padded > ALL_ENTRIES {
                return Table::default();
            }
            let mut entries = vec![0; padded];
            (0..length).for_each(|time| entries[time] = from.read_on(to, parts, time as u32, edge));
            Table { entries, length }
        };
        Some(self.tables.get((i * clocks + j) * EDGES + edge as usize)?.get_or_init(fill))
    }
}

/// The pauses that may fall among some times, and the length of those that are over before all of them.
#[inline(always)]
fn among<'a, T: Step>(
    times: &Row<T>,
    pauses: &'a [Pause],
    span: impl Fn(&Pause) -> (u32, u32),
) -> (&'a [Pause], T) {
    if pauses.len() <= 4 {
        return (pauses, T::ZERO);
    }
    let first = times.iter().fold(T::MAX, |first, &time| first.min(time)).get();
    let last = times.iter().fold(T::ZERO, |last, &time| last.max(time)).get();
    let (over, rest) = pauses.split_at(pauses.partition_point(|pause| span(pause).1 < first));
    let length = over.last().map_or(0, |pause| pause.begin - pause.worked + pause.length);
    (&rest[..rest.partition_point(|pause| span(pause).0 <= last)], T::of(length))
}

/// From a calendar's clock to the axis.
#[inline(always)]
fn with_pauses<T: Step>(worked: &Row<T>, pauses: &[Pause], edge: Edge) -> Row<T> {
    let (pauses, over) = among(worked, pauses, |pause| (pause.worked, pause.worked));
    let mut times = Row(std::array::from_fn(|l| worked[l].capped_plus(over)));
    for pause in pauses {
        let comes_before = edge == Edge::Finish || edge == Edge::Lead && pause.worked == 0;
        let (passed_from, length) = (T::of(pause.worked + u32::from(comes_before)), T::of(pause.length));
        (0..LANES).for_each(|l| times[l] = times[l].capped_plus(length & T::mask(worked[l] >= passed_from)));
    }
    times
}

/// From the axis to a calendar's clock.
#[inline(always)]
fn without_pauses<T: Step>(times: &Row<T>, pauses: &[Pause]) -> Row<T> {
    let (pauses, over) = among(times, pauses, |pause| (pause.begin, pause.begin + pause.length));
    let mut worked = Row(std::array::from_fn(|l| times[l].minus(over)));
    for pause in pauses {
        let (begin, length) = (T::of(pause.begin), T::of(pause.length));
        (0..LANES).for_each(|l| worked[l] = worked[l].minus(times[l].floored_minus(begin).min(length)));
    }
    worked
}

/// A function of its own, so that the compiler knows that the rows do not overlap, and vectorises it.
#[inline(always)]
fn raise_narrow<T: Step>(latest: &mut Row<T>, row: &Row<T>, entries: &[u32; NARROW]) {
    for l in 0..LANES {
        latest[l] = latest[l].max(T::narrow(entries[row[l].get() as u16 as usize]));
    }
}

#[cold]
#[inline(never)]
fn beyond_the_table(parts: &Parts, time: u32, from: Clock, edge: Edge, to: Clock) -> u32 {
    from.read_on(to, parts, time, edge)
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Pauses, tables for pairs and tables through the axis all give what the calendars do one time after another.
    #[test]
    fn conversions_equal_the_calendars() {
        let week = Calendar::new(&[(0, 4)], 5, 5).unwrap();
        let joiner = Calendar::new(&[(7, 30), (33, 34)], 34, 1).unwrap();
        let often_away =
            Calendar::new(&(0..9).map(|at| (40 * at, 40 * at + 31)).collect::<Vec<_>>(), 351, 1).unwrap();
        for count in [3, 60] {
            let calendars = [&week, &joiner, &often_away].into_iter().cycle().take(count).cloned().collect();
            let parts = Parts { calendars, ..Parts::default() };
            let (conversions, clocks) =
                (Conversions::new(&parts, 2_000), [Clock(0), Clock(1), Clock(2), Clock::AXIS]);
            for (from, to) in clocks.into_iter().flat_map(|from| clocks.map(|to| (from, to))) {
                for (edge, first) in [
                    (Edge::Start, 0),
                    (Edge::Finish, 0),
                    (Edge::Lead, 0),
                    (Edge::Start, 93),
                    (Edge::Finish, 155),
                ] {
                    let (row, mut converted) = (Row(std::array::from_fn(|l| first + l as u16)), Row::ZERO);
                    conversions.raise(&parts, &mut converted, &row, (from, edge, to));
                    assert_eq!(
                        converted.map(u32::from),
                        row.map(|time| from.read_on(to, &parts, time.into(), edge))
                    );
                }
            }
        }
    }
}
