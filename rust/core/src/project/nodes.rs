//! Each activity in its network, and orders that keep the links.

use super::timing::Bounds;
use super::{Clock, Exposure, Link, Parts};
use crate::distribution::Pair;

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
    /// Whether only the finishes of its plain predecessors and givers hold it back.
    pub has_plain_start: bool,
    /// Whether a link or a date holds back its finish.
    pub finish_is_held: bool,
    /// Whether a link leaves from its start.
    pub start_is_read: bool,
    /// What its rows of times count. That is its calendar's working steps unless it can take no time,
    /// since it may then fall between two of them.
    pub clock: Clock,
    /// Whether it is counted on the axis though its calendar moves it, which is the slow case.
    pub is_off_its_clock: bool,
    /// Its own earliest start and finish, on its clock.
    pub earliest: Bounds,
    pub exposure: Exposure,
    /// The position among the project's tracks of the days that the weather can take from it.
    pub track: Option<usize>,
    pub luck: Luck,
    /// Whether its durations are drawn from tables. Either all its modes' are or none, so that they share their luck.
    pub has_tables: bool,
    /// Without tables, a quicker way than the inverse distribution function, if its duration has one.
    pub pair: Option<Pair>,
    /// Without tables, whether its modes are drawn from a normal score and not from a uniform.
    pub has_score: bool,
    /// The position of its first mode among the modes of all activities.
    pub first_mode: usize,
}

/// The normal score of a duration is `own` times a normal of its own, plus each cause's normal times its loading.
#[derive(Clone, Debug, Default)]
pub struct Luck {
    /// (cause, loading).
    pub causes: Vec<(usize, f32)>,
    pub own: f32,
}

pub fn nodes(parts: &Parts) -> Vec<Node> {
    let mut nodes = vec![Node::default(); parts.activities.len()];
    for link in &parts.links {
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
    super::risks::expose(parts, &mut nodes);
    for (c, cause) in parts.causes.iter().enumerate() {
        cause.activities.iter().for_each(|&j| nodes[j].luck.causes.push((c, cause.correlation.sqrt())));
    }
    let mut first_mode = 0;
    for (node, activity) in nodes.iter_mut().zip(&parts.activities) {
        for list in [&mut node.predecessors, &mut node.successors, &mut node.plain_predecessors] {
            list.sort_unstable();
            list.dedup();
        }
        let shared: f32 = node.luck.causes.iter().map(|cause| cause.1 * cause.1).sum();
        node.luck.own = (1.0 - shared).max(0.0).sqrt();
        node.first_mode = first_mode;
        first_mode += activity.modes.len();
    }
    nodes
}

/// Chooses how each activity's times are worked out, so that it pays only for what it has itself.
pub fn choose_paths(parts: &mut Parts, nodes: &mut [Node], order: &[usize]) {
    // The time before which each activity is sure not to start. A status date thus holds back only the first.
    let mut sure = vec![0; nodes.len()];
    for &j in order {
        let node = &mut nodes[j];
        let implied = node.plain_predecessors.iter().fold(0, |time, &i| sure[i as usize].max(time));
        sure[j] = implied.max(parts.activities[j].earliest_start);
        if sure[j] == implied {
            parts.activities[j].earliest_start = 0;
        }
        let activity = &parts.activities[j];
        node.finish_is_held =
            activity.earliest_finish > 0 || node.other_links.iter().any(|link| link.to_finish);
        // Its own clock could not tell the two ends of an absence apart.
        let must_outlast_absence = node.finish_is_held
            && parts.calendar(activity.calendar).is_some_and(|calendar| calendar.has_absences);
        if activity.modes.iter().all(|mode| mode.shape.shortest() > 0) && !must_outlast_absence {
            node.clock = Clock::of(parts, activity.calendar);
        } else if !parts.calendars.is_empty() {
            let takes_time = !node.exposure.portions.is_empty()
                || activity.modes.iter().any(|mode| mode.shape.longest() > 0);
            node.is_off_its_clock = takes_time || activity.starts_work;
        }
        let bounds = (activity.earliest_start, activity.earliest_finish);
        node.earliest = (node.clock.at(parts, bounds.0), node.clock.at(parts, bounds.1));
        node.has_plain_start = node.other_links.is_empty() && bounds == (0, 0);
    }
}

pub fn topological_order(nodes: &[Node]) -> Option<Vec<usize>> {
    let order = order_by(nodes, |j| j);
    (order.len() == nodes.len()).then_some(order)
}

/// Again and again, the activity with the least key among those whose predecessors are listed.
pub fn order_by<K: Ord>(nodes: &[Node], key: impl Fn(usize) -> K) -> Vec<usize> {
    order_with(nodes, [], key)
}

/// The same with more links. It leaves out the activities that a circle holds back.
pub fn order_with<K: Ord>(
    nodes: &[Node],
    more: impl IntoIterator<Item = Link>,
    key: impl Fn(usize) -> K,
) -> Vec<usize> {
    use std::cmp::Reverse;
    let mut waiting: Vec<usize> = nodes.iter().map(|node| node.predecessors.len()).collect();
    let mut followers = vec![vec![]; nodes.len()];
    for link in more {
        waiting[link.successor] += 1;
        followers[link.predecessor].push(link.successor as u32);
    }
    let mut ready: std::collections::BinaryHeap<_> =
        (0..nodes.len()).filter(|&j| waiting[j] == 0).map(|j| Reverse((key(j), j))).collect();
    let mut order = Vec::with_capacity(nodes.len());
    while let Some(Reverse((_, i))) = ready.pop() {
        order.push(i);
        for j in nodes[i].successors.iter().chain(&followers[i]).map(|&j| j as usize) {
            waiting[j] -= 1;
            if waiting[j] == 0 {
                ready.push(Reverse((key(j), j)));
            }
        }
    }
    order
}

/// The place of each activity in an order.
pub fn positions(order: &[usize]) -> Vec<usize> {
    let mut position = vec![0; order.len()];
    order.iter().enumerate().for_each(|(at, &j)| position[j] = at);
    position
}
