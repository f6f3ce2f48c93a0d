//! A project in whole steps. Activities, modes, resources and calendars are positions.

mod nodes;
mod parts;

pub use nodes::{Node, order_by};
pub use parts::{Activity, Cause, Link, Mode, Parts, Risk};

use crate::calendar::Calendar;
use crate::scenarios::Table;
use crate::simulate::Network;

/// The latest time that the engine can count.
const MOST_STEPS: u64 = 4_000_000_000;

/// Valid parts, and what follows from them.
#[derive(Clone, Debug)]
pub struct Project {
    parts: Parts,
    pub nodes: Vec<Node>,
    /// Every activity after its predecessors.
    pub order: Vec<usize>,
    /// The modes of all activities.
    pub mode_count: usize,
    /// By the mode's position among all modes.
    pub tables: Vec<Table>,
    /// No policy ends later in any scenario.
    pub horizon: u32,
}

impl std::ops::Deref for Project {
    type Target = Parts;
    fn deref(&self) -> &Parts {
        &self.parts
    }
}

impl Project {
    pub fn new(parts: Parts) -> Result<Self, String> {
        if !parts.is_consistent() {
            return Err("the project refers to something that it does not have".into());
        }
        let nodes = nodes::nodes(&parts);
        let order = nodes::topological_order(&nodes).ok_or("the links form a cycle; remove one of them")?;
        let mode_count = parts.activities.iter().map(|activity| activity.modes.len()).sum();
        let mut project = Project { parts, nodes, order, mode_count, tables: vec![], horizon: 0 };
        let horizon = project.serial_length();
        if horizon > MOST_STEPS {
            return Err(format!(
                "all the work, one activity after another, can last longer than the limit of \
                 {MOST_STEPS} time steps; check the durations and calendars"
            ));
        }
        project.horizon = horizon as u32;
        project.tabulate_durations();
        project.tabulate_calendars();
        Ok(project)
    }

    /// The number of activities.
    pub fn size(&self) -> usize {
        self.nodes.len()
    }

    #[inline(always)]
    pub fn mode(&self, activity: usize, mode: usize) -> &Mode {
        &self.activities[activity].modes[mode]
    }

    /// The calendar at a position, if the project has several.
    #[inline(always)]
    pub fn calendar(&self, position: usize) -> Option<&Calendar> {
        self.calendars.get(position)
    }

    pub fn likely(&self, modes: &[usize]) -> Vec<u32> {
        modes.iter().enumerate().map(|(j, &m)| self.mode(j, m).shape.likely()).collect()
    }

    /// The longest that an activity can take in a mode, its risks included.
    pub fn longest(&self, activity: usize, mode: usize) -> u32 {
        let risks = self.nodes[activity].risks.iter().map(|&r| self.risks[r].impact.longest());
        risks.fold(self.mode(activity, mode).shape.longest(), u32::saturating_add)
    }

    /// Whether every time and every amount fits a 16-bit lane, with room for "never".
    pub fn fits_16_bits(&self) -> bool {
        self.calendars.is_empty()
            && self.horizon < 65_000
            && self.capacities.iter().all(|&units| units < 65_000)
    }

    /// Whether every link is plain and nothing else sets a start.
    pub fn is_simple(&self) -> bool {
        self.nodes.iter().all(|node| node.is_simple)
    }

    /// Whether every duration has a largest value.
    pub fn is_bounded(&self) -> bool {
        let mut modes = self.activities.iter().flat_map(|activity| &activity.modes);
        let possible = |risk: &&Risk| risk.probability > 0.0 && !risk.activities.is_empty();
        modes.all(|mode| mode.shape.is_bounded())
            && self.risks.iter().filter(possible).all(|r| r.impact.is_bounded())
    }

    /// Whether a longer duration can never end a flow policy sooner. It can if it lets an activity
    /// with a held-back finish start earlier, and another activity follows that start.
    pub fn is_monotone(&self) -> bool {
        (0..self.size()).all(|j| {
            let (node, activity) = (&self.nodes[j], &self.activities[j]);
            let held_back =
                activity.earliest_finish > 0 || node.other_links.iter().any(|link| link.to_finish);
            let varies = (0..activity.modes.len())
                .any(|m| self.longest(j, m) > activity.modes[0].shape.shortest())
                || activity
                    .modes
                    .iter()
                    .any(|mode| mode.shape.shortest() < activity.modes[0].shape.shortest());
            !(held_back && node.start_is_read && varies)
        })
    }

    fn serial_length(&self) -> u64 {
        let stretch =
            |calendar, work: u32| self.calendar(calendar).map_or(work.into(), |c| c.longest_stretch(work));
        let mut opening = self.calendars.iter().map(Calendar::span).max().unwrap_or(0);
        let mut length = 0;
        for (j, activity) in self.activities.iter().enumerate() {
            opening = opening.max(activity.earliest_start).max(activity.earliest_finish);
            let longest = (0..activity.modes.len()).map(|m| self.longest(j, m)).max().unwrap_or(0);
            let lags = self.nodes[j].other_links.iter().filter(|link| link.lag > 0);
            length += lags.map(|link| stretch(link.calendar, link.lag as u32)).max().unwrap_or(0);
            length += stretch(activity.calendar, longest.max(1));
        }
        length + u64::from(opening)
    }

    fn tabulate_durations(&mut self) {
        for (node, activity) in self.nodes.iter_mut().zip(&self.parts.activities) {
            let tables = activity.modes.iter().map_while(|mode| Table::new(&mode.shape));
            self.tables.extend(tables.take_while(|_| node.causes.is_empty()));
            node.has_tables = self.tables.len() == node.first_mode + activity.modes.len();
            self.tables.resize(node.first_mode + activity.modes.len(), Table::default());
        }
    }

    fn tabulate_calendars(&mut self) {
        if self.calendars.is_empty() {
            return;
        }
        let longest: Vec<u32> = (0..self.size()).map(|j| self.longest(j, 0)).collect();
        let end = Network::of_links(self).times(self, &longest).1.into_iter().max().unwrap_or(0);
        let most = (64 << 20) / self.calendars.len() as u32 / 2; // entries: 256 MiB for all tables
        for calendar in &mut self.parts.calendars {
            calendar.tabulate(end.saturating_mul(2).min(most));
        }
    }
}
