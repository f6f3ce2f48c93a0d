//! Rows of times that are counted in one calendar's working steps.
//!
//! On its own calendar's clock an activity's finish is its start plus its duration, just as in a project
//! with one calendar. Only a link between two calendars has to convert, which takes a look-up in each lane.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::Parts;
use crate::calendar::Edge;
use crate::lanes::{LANES, Row, Step, kernel};

/// With more clocks than this, no pair of them gets a table.
const MOST_CLOCKS: usize = 48;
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

/// A table for each pair of clocks, which is filled when a link first needs it.
#[derive(Debug, Default)]
pub struct Conversions {
    tables: Vec<OnceLock<Table>>,
    /// The time on the axis up to which the tables go. No narrow lane holds a later one.
    reach: u32,
    entries: AtomicUsize,
}

impl Conversions {
    pub fn new(parts: &Parts, reach: u32) -> Self {
        let clocks = parts.calendars.len() + 1;
        let count = if clocks <= MOST_CLOCKS { clocks * clocks * EDGES } else { 0 };
        Conversions { tables: vec![OnceLock::new(); count], reach, entries: AtomicUsize::new(0) }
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
