//! Rows of times that are counted in one calendar's working steps.
//!
//! On its own calendar's clock an activity's finish is its start plus its duration, just as in a project
//! with one calendar. Only a link between two calendars has to convert, which takes a look-up in each lane.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};

use super::Parts;
use crate::calendar::Edge;
use crate::lanes::{Row, Step};

/// With more clocks than this, no pair of them gets a table.
const MOST_CLOCKS: usize = 48;
/// The entries of one table, and of all of a project's (128 MiB). What they leave out is worked out slowly.
const MOST_ENTRIES: usize = 1 << 21;
const ALL_ENTRIES: usize = 1 << 25;
const EDGES: usize = 3;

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

/// A table for each pair of clocks, which is filled when a link first needs it.
#[derive(Debug, Default)]
pub struct Conversions {
    tables: Vec<OnceLock<Box<[u32]>>>,
    /// The time on the axis up to which the tables go.
    reach: u32,
    entries: AtomicUsize,
}

impl Conversions {
    pub fn new(parts: &Parts, reach: u32) -> Self {
        let clocks = parts.calendars.len() + 1;
        let count = if clocks <= MOST_CLOCKS { clocks * clocks * EDGES } else { 0 };
        Conversions { tables: vec![OnceLock::new(); count], reach, entries: AtomicUsize::new(0) }
    }

    /// Converts a row of starts or finishes from one clock to another.
    #[inline(always)]
    pub fn convert<T: Step>(&self, parts: &Parts, row: &mut Row<T>, from: Clock, edge: Edge, to: Clock) {
        if from != to {
            self.look_up(parts, row, from, edge, to);
        }
    }

    /// Look-ups do not vectorise, so this needs no copy for each instruction set.
    #[inline(never)]
    fn look_up<T: Step>(&self, parts: &Parts, row: &mut Row<T>, from: Clock, edge: Edge, to: Clock) {
        let table = self.table(parts, from, edge, to);
        for lanes in row.as_chunks_mut::<8>().0 {
            for time in lanes {
                *time = T::narrow(match table.get(time.get() as usize) {
                    Some(&converted) => converted,
                    None => beyond_the_table(parts, time.get(), from, edge, to),
                });
            }
        }
    }

    fn table(&self, parts: &Parts, from: Clock, edge: Edge, to: Clock) -> &[u32] {
        let clocks = parts.calendars.len() + 1;
        let [i, j] = [from, to].map(|clock| (clock.0 as usize).min(clocks - 1));
        let fill = || {
            let length = (from.at(parts, self.reach) as usize + 1).min(MOST_ENTRIES);
            let fits = self.entries.fetch_add(length, Relaxed) + length <= ALL_ENTRIES;
            (0..if fits { length as u32 } else { 0 })
                .map(|time| from.read_on(to, parts, time, edge))
                .collect()
        };
        self.tables.get((i * clocks + j) * EDGES + edge as usize).map_or(&[], |table| table.get_or_init(fill))
    }
}

#[cold]
#[inline(never)]
fn beyond_the_table(parts: &Parts, time: u32, from: Clock, edge: Edge, to: Clock) -> u32 {
    from.read_on(to, parts, time, edge)
}
