//! Rows of times that are counted in one calendar's working steps.
//!
//! On its own calendar's clock an activity's finish is its start plus its duration, just as in a project
//! with one calendar. Only a link between two calendars has to convert, which takes a look-up in each lane.

use super::Parts;
use crate::calendar::{Calendar, Edge};
use crate::lanes::{Row, Step};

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

    /// Converts a row of starts or finishes from this clock to another.
    #[inline(always)]
    pub fn convert<T: Step>(self, parts: &Parts, row: &mut Row<T>, edge: Edge, to: Clock) {
        if self != to {
            convert(parts.calendar(self.0 as usize), edge, parts.calendar(to.0 as usize), row);
        }
    }
}

impl Default for Clock {
    fn default() -> Self {
        Clock::AXIS
    }
}

/// Look-ups do not vectorise, so this needs no copy for each instruction set.
#[inline(never)]
fn convert<T: Step>(from: Option<&Calendar>, edge: Edge, to: Option<&Calendar>, row: &mut Row<T>) {
    if let Some(from) = from {
        from.times_of(row, edge);
    }
    if let Some(to) = to {
        to.all_worked(row);
    }
}
