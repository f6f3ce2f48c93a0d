//! The days that the weather can take from each activity. `scenarios/lost_days.rs` draws them.
//!
//! A lost day is a working day on which the activity gets nothing done, and keeps its resources. Weather
//! thus only lengthens an activity, by an amount that depends on when it starts.

use std::collections::BTreeMap;

use super::{Node, Parts};

/// Work is sure to be done in this many times its expected length, and `SPARE_YEARS` more.
const BAD_LUCK: f64 = 1.5;
const SPARE_YEARS: u64 = 2;
/// Every activity keeps at least this share of a year's working days.
const LEAST_KEPT: f64 = 0.05;

/// Empty for a project without weather.
#[derive(Clone, Debug, Default)]
pub struct Weather {
    /// The step at which each calendar day ends. The last seven days repeat for ever.
    pub day_ends: Vec<u32>,
    /// The month of the first day, from 0, and the days up to the end of each month. No later day is lost.
    pub first_month: usize,
    pub month_ends: Vec<usize>,
    pub groups: Vec<WeatherGroup>,
}

/// Activities that lose the same days.
#[derive(Clone, Debug)]
pub struct WeatherGroup {
    /// (kind of weather, the chance that it takes a day in each month). The groups of one kind share its
    /// luck, so a group loses all the days that a group with a smaller chance does.
    pub chances: Vec<(usize, [f32; 12])>,
    pub activities: Vec<usize>,
}

impl WeatherGroup {
    /// The share of a month's working days that it keeps, on average.
    fn kept(&self, month: usize) -> f64 {
        self.chances.iter().map(|(_, chances)| f64::from(1.0 - chances[month])).product()
    }
}

/// The days on which any calendar works, from day 0 until the project is sure to have ended.
#[derive(Debug, Default)]
pub struct Days {
    /// By day. `None` for a day that is over.
    pub months: Vec<Option<u8>>,
    pub tracks: Vec<Track>,
}

/// Those days on the clock of one calendar, for one group.
#[derive(Debug)]
pub struct Track {
    pub group: usize,
    /// The calendar works a whole number of these many steps each day. Mostly a unit is a whole day.
    pub unit: u32,
    /// By day, the units that the calendar has worked by its end.
    pub ends: Vec<u32>,
}

impl Weather {
    pub(super) fn fits(&self, count: usize) -> bool {
        let is_rising = self.day_ends.len() > 7
            && self.day_ends.is_sorted()
            && !self.month_ends.contains(&0)
            && self.week() > 0;
        self.groups.is_empty()
            || is_rising && self.groups.iter().flat_map(|group| &group.activities).all(|&j| j < count)
    }

    fn week(&self) -> u32 {
        self.day_ends.last().map_or(0, |last| last - self.day_ends[self.day_ends.len() - 8])
    }

    fn day_end(&self, day: usize) -> u64 {
        let weeks = (day + 1).saturating_sub(self.day_ends.len()).div_ceil(7);
        u64::from(self.day_ends[day - 7 * weeks]) + weeks as u64 * u64::from(self.week())
    }

    /// The share of the time from one step to another that an activity keeps, on average.
    pub(super) fn kept_between(&self, activity: usize, from: u32, to: u32) -> f64 {
        let Some(group) = self.groups.iter().find(|group| from < to && group.activities.contains(&activity))
        else {
            return 1.0;
        };
        let (mut begin, mut kept) = (u64::from(from), 0.0);
        for (month, &days) in self.month_ends.iter().enumerate() {
            let end = self.day_end(days - 1).clamp(begin, to.into());
            kept += (end - begin) as f64 * group.kept((self.first_month + month) % 12);
            begin = end;
            if end == u64::from(to) {
                break;
            }
        }
        kept / f64::from(to - from)
    }

    /// How much longer than its work an exposed activity can take, but for a chance too small to matter.
    pub(super) fn margin(&self) -> Margin {
        if self.groups.is_empty() {
            return Margin { factor: 1.0, each: 0, once: 0 };
        }
        let least = |month: usize| self.groups.iter().map(|group| group.kept(month)).fold(1.0, f64::min);
        let (share, year) = ((0..12).map(least).sum::<f64>() / 12.0, 53 * u64::from(self.week()));
        // If the groups have no season in common, each activity may have to wait for its own.
        let each = if share < LEAST_KEPT { year } else { 0 };
        Margin { factor: BAD_LUCK / share.max(LEAST_KEPT), each, once: SPARE_YEARS * year }
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Margin {
    factor: f64,
    each: u64,
    /// For the project as a whole.
    pub once: u64,
}

impl Margin {
    pub fn added_to(&self, node: &Node, work: u32) -> u32 {
        if node.track.is_none() { work } else { (f64::from(work) * self.factor + self.each as f64) as u32 }
    }
}

/// Gives each exposed activity its track, and tells the group and the calendar of each track.
pub(super) fn assign_tracks(parts: &Parts, nodes: &mut [Node]) -> Vec<(usize, usize)> {
    let (mut known, mut tracks) = (BTreeMap::new(), vec![]);
    for (group, members) in parts.weather.groups.iter().enumerate() {
        for &j in members.activities.iter().filter(|&&j| !parts.is_finished(j)) {
            let key = (group, parts.activities[j].calendar);
            nodes[j].track = Some(*known.entry(key).or_insert_with(|| {
                tracks.push(key);
                tracks.len() - 1
            }));
        }
    }
    tracks
}

impl Days {
    pub(super) fn new(parts: &Parts, tracks: &[(usize, usize)], horizon: u32) -> Self {
        let (weather, mut months, mut ends) = (&parts.weather, vec![], vec![]);
        let (mut month, mut begin) = (0, 0);
        for day in 0..if tracks.is_empty() { 0 } else { weather.month_ends.last().copied().unwrap_or(0) } {
            let end = weather.day_end(day);
            if begin >= u64::from(horizon) || end > u32::MAX.into() {
                break;
            }
            month += usize::from(day == weather.month_ends[month]);
            if end > begin {
                months
                    .push((end > parts.status.into()).then_some(((weather.first_month + month) % 12) as u8));
                ends.push(end as u32);
            }
            begin = end;
        }
        let track = |&(group, calendar): &(usize, usize)| {
            let worked: Vec<u32> = ends.iter().map(|&end| parts.worked(calendar, end)).collect();
            let unit = worked.iter().copied().fold(0, gcd).max(1);
            Track { group, unit, ends: worked.into_iter().map(|steps| steps / unit).collect() }
        };
        Days { months, tracks: tracks.iter().map(track).collect() }
    }
}

fn gcd(a: u32, b: u32) -> u32 {
    if b == 0 { a } else { gcd(b, a % b) }
}
