//! The execution model: a project and its progress, compiled once. It alone knows how a project runs.
//!
//! Times are whole steps. Activities, modes, resources and calendars are positions.

mod clocks;
mod evidence;
mod nodes;
mod outlook;
mod parts;
mod prices;
mod progress;
mod risks;
mod slack;
mod times;
mod timing;
mod weather;

pub use clocks::Clock;
pub use nodes::{Luck, Node, order_by, order_with, positions};
pub use outlook::Findings;
pub use parts::{Activity, Cause, Link, Mode, Parts, Progress, Target};
pub use prices::{Offer, Overhead, Price, Prices, Upkeep};
pub use risks::{Effect, Exposure, Impact, Portion, Risk, TIE_MARGIN};
pub use slack::Slack;
pub use times::Times;
pub use timing::{Bounds, span_in};
pub use weather::{Days, Track, Weather, WeatherGroup};

use crate::calendar::Calendar;
use crate::distribution::{Shape, Table};
use crate::lanes::{Row, Step};
use clocks::{Conversions, Crossing, NARROW};

/// The latest time that the engine can count.
const MOST_STEPS: u64 = 4_000_000_000;

/// The work that is left of valid parts, and what follows from it.
#[derive(Debug)]
pub struct Project {
    parts: Parts,
    pub nodes: Vec<Node>,
    /// The nodes' clocks, side by side so that they stay in the cache.
    clocks: Vec<Clock>,
    conversions: Conversions,
    /// Every activity after its predecessors.
    pub order: Vec<usize>,
    /// The modes of all activities.
    pub mode_count: usize,
    /// By the mode's position among all modes.
    pub tables: Vec<Table>,
    /// The activities that have risks. Those with the same drivers stand together.
    pub exposed: Vec<usize>,
    pub days: Days,
    weather_margin: weather::Margin,
    /// No policy ends later in any scenario.
    pub horizon: u32,
    pub findings: Findings,
}

impl std::ops::Deref for Project {
    type Target = Parts;
    #[inline(always)]
    fn deref(&self) -> &Parts {
        &self.parts
    }
}

impl Project {
    pub fn new(mut parts: Parts) -> Result<Self, String> {
        if !parts.is_consistent() {
            return Err("the project refers to something that it does not have".into());
        }
        let ordered = |nodes: &[Node]| {
            nodes::topological_order(nodes).ok_or("the links form a cycle; remove one of them")
        };
        for &j in parts.risks.iter().flat_map(|risk| &risk.switches) {
            parts.activities[j].modes.iter_mut().for_each(|mode| mode.shape.leave_out_of_baseline());
        }
        let mut nodes = nodes::nodes(&parts);
        let (mut order, mut findings) = (ordered(&nodes)?, Findings::default());
        if parts.status > 0 || parts.activities.iter().any(|activity| activity.progress.is_some()) {
            findings = outlook::revise(&mut parts, &nodes);
            parts.leave_open_work(&positions(&order));
            nodes = nodes::nodes(&parts);
            order = ordered(&nodes)?;
        }
        nodes::choose_paths(&mut parts, &mut nodes, &order);
        let clocks = nodes.iter().map(|node| node.clock).collect();
        let mode_count = parts.activities.iter().map(|activity| activity.modes.len()).sum();
        let tracks = weather::assign_tracks(&parts, &mut nodes);
        let mut exposed: Vec<usize> = (0..nodes.len()).filter(|&j| !nodes[j].exposure.is_empty()).collect();
        exposed.sort_by_key(|&j| &nodes[j].exposure.drivers);
        let mut project = Project {
            exposed,
            days: Days::default(),
            weather_margin: parts.weather.margin(),
            parts,
            nodes,
            clocks,
            conversions: Conversions::default(),
            order,
            mode_count,
            tables: vec![],
            horizon: 0,
            findings,
        };
        let horizon = project.serial_length();
        if horizon > MOST_STEPS {
            return Err(format!(
                "all the work, one activity after another, can last longer than the limit of \
                 {MOST_STEPS} time steps; check the durations and calendars"
            ));
        }
        let is_too_long = |&j: &usize| {
            let mut modes = 0..project.activities[j].modes.len();
            !project.nodes[j].exposure.is_plain && modes.any(|m| project.longest(j, m) >= Shape::MOST_STEPS)
        };
        if project.exposed.iter().any(is_too_long) {
            return Err(format!(
                "with its risks, an activity can last longer than the limit of {} time steps; check their impacts",
                Shape::MOST_STEPS
            ));
        }
        project.horizon = horizon as u32;
        project.trim_targets();
        project.tabulate_durations();
        project.tabulate_calendars();
        project.days = Days::new(&project.parts, &tracks, project.horizon);
        Ok(project)
    }

    /// The same project with every time counted on the axis, for a search that chooses calendars. Only
    /// `Times::bounds` and `Times::latest` then hold, and the search places the activities itself.
    pub fn on_the_axis(mut self) -> Self {
        self.clocks.fill(Clock::AXIS);
        for (node, stated) in self.nodes.iter_mut().zip(&self.parts.activities) {
            (node.clock, node.earliest) = (Clock::AXIS, (stated.earliest_start, stated.earliest_finish));
        }
        self
    }

    /// The number of activities.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    #[inline(always)]
    pub fn mode(&self, activity: usize, mode: usize) -> &Mode {
        &self.activities[activity].modes[mode]
    }

    /// The activities that no plain link leaves, of which one ends the project. They are sorted by clock.
    pub fn last(&self) -> Vec<u32> {
        let mut is_last = vec![true; self.size()];
        self.nodes
            .iter()
            .flat_map(|node| &node.plain_predecessors)
            .for_each(|&i| is_last[i as usize] = false);
        let mut last: Vec<u32> = (0..self.size() as u32).filter(|&j| is_last[j as usize]).collect();
        self.sort_by_clock(&mut last);
        last
    }

    /// Brings together the activities whose times can be compared without converting them.
    pub fn sort_by_clock(&self, activities: &mut [u32]) {
        if !self.calendars.is_empty() {
            activities.sort_by_key(|&j| self.clocks[j as usize]);
        }
    }

    pub fn likely(&self, modes: &[usize]) -> Vec<u32> {
        modes.iter().enumerate().map(|(j, &m)| self.mode(j, m).shape.likely()).collect()
    }

    /// The first of some modes whose likely duration is longest.
    pub fn longest_likely(&self, activity: usize, modes: impl Iterator<Item = usize>) -> usize {
        modes.min_by_key(|&m| std::cmp::Reverse(self.mode(activity, m).shape.likely())).unwrap_or(0)
    }

    /// Whether any work that is left can lose days to the weather.
    #[inline(always)]
    pub fn has_weather(&self) -> bool {
        !self.days.tracks.is_empty()
    }

    /// Whether every time and every amount fits a 16-bit lane, with room for "never".
    pub fn fits_16_bits(&self) -> bool {
        self.fits_16_bits_until(self.horizon)
    }

    /// The same for a policy that is sure to end by a time.
    pub fn fits_16_bits_until(&self, end: u32) -> bool {
        end < 65_000 && self.capacities.iter().all(|&units| units < 65_000)
    }

    /// Whether there is one calendar, every link is plain, and nothing else sets a start.
    pub fn is_simple(&self) -> bool {
        self.calendars.is_empty() && self.nodes.iter().all(|node| node.has_plain_start)
    }

    /// Whether every duration has a largest value.
    pub fn is_bounded(&self) -> bool {
        let mut modes = self.activities.iter().flat_map(|activity| &activity.modes);
        let possible = |risk: &&Risk| risk.probability > 0.0 && !risk.activities.is_empty();
        modes.all(|mode| mode.shape.is_bounded())
            && self.risks.iter().filter(possible).all(|r| r.impact.shape.is_bounded())
            && !self.has_weather()
    }

    /// Raises `latest` to a row of times that the same clock or another has counted.
    #[inline(always)]
    fn raise<T: Step>(&self, latest: &mut Row<T>, row: &Row<T>, crossing: Crossing) {
        match crossing.0 == crossing.2 {
            true => latest.raise(row),
            false => self.conversions.raise(&self.parts, latest, row, crossing),
        }
    }

    #[inline(always)]
    fn convert<T: Step>(&self, row: &mut Row<T>, crossing: Crossing) {
        if crossing.0 != crossing.2 {
            let counted = std::mem::replace(row, Row::ZERO);
            self.conversions.raise(&self.parts, row, &counted, crossing);
        }
    }

    /// Leaves each target only the activities that can finish last, sorted by clock.
    fn trim_targets(&mut self) {
        let (mut targets, mut followed_in) = (std::mem::take(&mut self.parts.targets), vec![0; self.size()]);
        for (target, mark) in targets.iter_mut().zip(1..) {
            let followed = target.activities.iter().flat_map(|&j| &self.nodes[j as usize].plain_predecessors);
            followed.for_each(|&i| followed_in[i as usize] = mark);
            target.activities.retain(|&j| followed_in[j as usize] != mark);
            self.sort_by_clock(&mut target.activities);
        }
        self.parts.targets = targets;
    }

    fn serial_length(&self) -> u64 {
        let stretch =
            |calendar, work: u32| self.calendar(calendar).map_or(work.into(), |c| c.longest_stretch(work));
        let mut opening = self.calendars.iter().map(Calendar::span).max().unwrap_or(0);
        let mut length = 0;
        for (j, activity) in self.activities.iter().enumerate() {
            opening = opening.max(activity.earliest_start).max(activity.earliest_finish);
            let longest = (0..activity.modes.len()).map(|m| self.longest(j, m)).max().unwrap_or(0);
            let longest = self.weather_margin.added_to(&self.nodes[j], longest);
            let lags = self.nodes[j].other_links.iter().filter(|link| link.lag > 0);
            length += lags.map(|link| stretch(link.calendar, link.lag as u32)).max().unwrap_or(0);
            length += stretch(activity.calendar, longest.max(1));
        }
        length + u64::from(opening) + self.weather_margin.once
    }

    fn tabulate_durations(&mut self) {
        for (node, activity) in self.nodes.iter_mut().zip(&self.parts.activities) {
            let table = if node.luck.causes.is_empty() { Table::new } else { Table::for_scores };
            self.tables.extend(activity.modes.iter().map_while(|mode| table(&mode.shape)));
            node.has_tables = self.tables.len() == node.first_mode + activity.modes.len();
            node.has_score =
                !node.luck.causes.is_empty() || activity.modes.iter().all(|mode| mode.shape.prefers_scores());
            let is_alone = activity.modes.len() == 1 && node.luck.causes.is_empty();
            node.pair = activity.modes[0].shape.pair().filter(|_| is_alone && !node.has_tables);
            self.tables.resize(node.first_mode + activity.modes.len(), Table::default());
        }
    }

    fn tabulate_calendars(&mut self) {
        if self.calendars.is_empty() {
            return;
        }
        let end = self.latest_end(&vec![0; self.size()], &self.order, |_| &[]);
        // Waiting for resources can make a plan much longer than its links alone do.
        let reach = end.saturating_mul(2).max(NARROW as u32).min(self.horizon);
        self.conversions = Conversions::new(&self.parts, reach);
        let most = (32 << 20) / self.calendars.len() as u32 / 2; // entries: 128 MiB for all tables
        for calendar in &mut self.parts.calendars {
            calendar.tabulate(reach.min(most));
        }
    }
}
