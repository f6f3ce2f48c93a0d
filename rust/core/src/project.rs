//! A project in whole steps. Activities, modes, resources and calendars are positions.

use crate::calendar::Calendar;
use crate::scenarios::{Shape, Table};
use crate::simulate::Network;

/// The latest time that the engine can count.
const MOST_STEPS: u64 = 4_000_000_000;

#[derive(Clone, Debug)]
pub struct Mode {
    pub shape: Shape,
    /// (renewable resource, units), none zero and none above the capacity.
    pub demands: Vec<(usize, u32)>,
    /// (budget, amount).
    pub costs: Vec<(usize, f64)>,
}

impl Mode {
    pub fn demand(&self, resource: usize) -> u32 {
        self.demands.iter().find(|demand| demand.0 == resource).map_or(0, |demand| demand.1)
    }
}

#[derive(Clone, Debug, Default)]
pub struct Activity {
    pub modes: Vec<Mode>,
    pub earliest_start: u32,
    pub earliest_finish: u32,
    pub calendar: usize,
    /// As a milestone, it waits for its calendar's next working step.
    pub starts_work: bool,
}

/// The successor's start (or finish) is at least `lag` after the predecessor's finish (or start).
#[derive(Clone, Copy, Debug, Default)]
pub struct Link {
    pub predecessor: usize,
    pub successor: usize,
    pub from_start: bool,
    pub to_finish: bool,
    pub lag: i32,
    pub calendar: usize,
}

impl Link {
    /// A link with this lag orders its activities in every list, and delays nothing.
    pub const ONLY_ORDER: i32 = -i32::MAX;

    /// Finish to start with no lag, which is also what a handoff means.
    pub fn plain(predecessor: usize, successor: usize) -> Self {
        Link { predecessor, successor, ..Link::default() }
    }

    pub fn is_plain(&self) -> bool {
        !self.from_start && !self.to_finish && self.lag == 0
    }

    /// Whether the successor is sure to start after the predecessor's finish.
    pub fn separates(&self) -> bool {
        !self.from_start && !self.to_finish && self.lag >= 0
    }
}

/// An event that adds one drawn impact to each of its activities.
#[derive(Clone, Debug)]
pub struct Risk {
    pub probability: f32,
    pub impact: Shape,
    pub activities: Vec<usize>,
}

/// A shared normal factor in a Gaussian copula.
#[derive(Clone, Debug)]
pub struct Cause {
    pub correlation: f32,
    pub activities: Vec<usize>,
}

/// What a caller describes. `calendars` is empty if one calendar rules everything.
#[derive(Clone, Debug, Default)]
pub struct Parts {
    pub activities: Vec<Activity>,
    pub links: Vec<Link>,
    pub capacities: Vec<u32>,
    pub budgets: Vec<f64>,
    pub risks: Vec<Risk>,
    pub causes: Vec<Cause>,
    pub calendars: Vec<Calendar>,
}

/// What follows from the parts, for one activity.
#[derive(Clone, Debug, Default)]
pub struct Node {
    /// By any link, each once.
    pub predecessors: Vec<u32>,
    pub successors: Vec<u32>,
    /// By plain links.
    pub plain_predecessors: Vec<u32>,
    /// The incoming links that are not plain.
    pub other_links: Vec<Link>,
    /// Whether its start is just the latest finish of its plain predecessors and givers.
    pub is_simple: bool,
    /// Whether a link leaves from its start.
    pub start_is_read: bool,
    pub risks: Vec<usize>,
    /// (cause, loading).
    pub causes: Vec<(usize, f32)>,
    /// Whether its durations are drawn from tables. Either all its modes' are or none, so that they share their luck.
    pub has_tables: bool,
    /// The position of its first mode among the modes of all activities.
    pub first_mode: usize,
}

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
        let nodes = parts.nodes();
        let order = topological_order(&nodes).ok_or("the links form a cycle; remove one of them")?;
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

impl Parts {
    fn is_consistent(&self) -> bool {
        let count = self.activities.len();
        let has_calendar = |calendar: usize| calendar < self.calendars.len().max(1);
        let fits = |mode: &Mode| {
            mode.demands
                .iter()
                .all(|&(k, units)| self.capacities.get(k).is_some_and(|&most| (1..=most).contains(&units)))
                && mode.costs.iter().all(|cost| cost.0 < self.budgets.len())
        };
        let groups =
            self.risks.iter().map(|r| &r.activities).chain(self.causes.iter().map(|c| &c.activities));
        count > 0
            && self
                .activities
                .iter()
                .all(|a| !a.modes.is_empty() && a.modes.iter().all(fits) && has_calendar(a.calendar))
            && self
                .links
                .iter()
                .all(|link| link.predecessor.max(link.successor) < count && has_calendar(link.calendar))
            && groups.flatten().all(|&j| j < count)
    }

    fn nodes(&self) -> Vec<Node> {
        let mut nodes = vec![Node::default(); self.activities.len()];
        for link in &self.links {
            let (i, j) = (link.predecessor, link.successor);
            nodes[i].successors.push(j as u32);
            nodes[j].predecessors.push(i as u32);
            if link.is_plain() {
                nodes[j].plain_predecessors.push(i as u32);
            } else if link.lag != Link::ONLY_ORDER {
                nodes[j].other_links.push(*link);
                nodes[i].start_is_read |= link.from_start;
            }
        }
        for (r, risk) in self.risks.iter().enumerate().filter(|(_, risk)| risk.probability > 0.0) {
            risk.activities.iter().for_each(|&j| nodes[j].risks.push(r));
        }
        for (c, cause) in self.causes.iter().enumerate() {
            cause.activities.iter().for_each(|&j| nodes[j].causes.push((c, cause.correlation.sqrt())));
        }
        let mut first_mode = 0;
        for (node, activity) in nodes.iter_mut().zip(&self.activities) {
            for list in [&mut node.predecessors, &mut node.successors, &mut node.plain_predecessors] {
                list.sort_unstable();
                list.dedup();
            }
            let waits = activity.earliest_start > 0 || activity.earliest_finish > 0;
            node.is_simple = self.calendars.is_empty() && node.other_links.is_empty() && !waits;
            node.first_mode = first_mode;
            first_mode += activity.modes.len();
        }
        nodes
    }
}

fn topological_order(nodes: &[Node]) -> Option<Vec<usize>> {
    let order = order_by(nodes, |j| j);
    (order.len() == nodes.len()).then_some(order)
}

/// Again and again, the activity with the least key among those whose predecessors are listed.
pub fn order_by<K: Ord>(nodes: &[Node], key: impl Fn(usize) -> K) -> Vec<usize> {
    use std::cmp::Reverse;
    let mut waiting: Vec<usize> = nodes.iter().map(|node| node.predecessors.len()).collect();
    let mut ready: std::collections::BinaryHeap<_> =
        (0..nodes.len()).filter(|&j| waiting[j] == 0).map(|j| Reverse((key(j), j))).collect();
    let mut order = Vec::with_capacity(nodes.len());
    while let Some(Reverse((_, i))) = ready.pop() {
        order.push(i);
        for j in nodes[i].successors.iter().map(|&j| j as usize) {
            waiting[j] -= 1;
            if waiting[j] == 0 {
                ready.push(Reverse((key(j), j)));
            }
        }
    }
    order
}
