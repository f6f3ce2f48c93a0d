//! Each activity in its network, and orders that keep the links.

use super::{Link, Parts};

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
    for (r, risk) in parts.risks.iter().enumerate().filter(|(_, risk)| risk.probability > 0.0) {
        risk.activities.iter().for_each(|&j| nodes[j].risks.push(r));
    }
    for (c, cause) in parts.causes.iter().enumerate() {
        cause.activities.iter().for_each(|&j| nodes[j].causes.push((c, cause.correlation.sqrt())));
    }
    let mut first_mode = 0;
    for (node, activity) in nodes.iter_mut().zip(&parts.activities) {
        for list in [&mut node.predecessors, &mut node.successors, &mut node.plain_predecessors] {
            list.sort_unstable();
            list.dedup();
        }
        let waits = activity.earliest_start > 0 || activity.earliest_finish > 0;
        node.is_simple = parts.calendars.is_empty() && node.other_links.is_empty() && !waits;
        node.first_mode = first_mode;
        first_mode += activity.modes.len();
    }
    nodes
}

pub fn topological_order(nodes: &[Node]) -> Option<Vec<usize>> {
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
