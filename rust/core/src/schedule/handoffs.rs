//! From a schedule to handoffs that add few arcs, and harmless ones.

use super::Schedule;
use super::ancestors::Ancestors;
use crate::ledger::Ledger;
use crate::policy::Policy;
use crate::project::{Project, positions};

/// Goes through a schedule by start time. Each unit comes from an ancestor if one holds any, since
/// that adds no arc, and else from the pool or the holder that is free earliest.
///
/// The policy is valid whatever the schedule. Its baseline is no later than the schedule unless a
/// lead lets an activity start before a predecessor, which then still comes first in the order.
pub fn hand_off(project: &Project, modes: &[usize], list: &[usize], schedule: &Schedule) -> Policy {
    let order = by_start(project, list, schedule.starts.clone(), |_| &[]);
    let (position, mut ledger) = (positions(&order), Ledger::new(project));
    let mut all_ancestors: Vec<Ancestors> = Vec::with_capacity(order.len());
    for (at, &j) in order.iter().enumerate() {
        let mut ancestors = Ancestors::by_links(&project.nodes[j], at, &position, &all_ancestors);
        for &(resource, units) in &project.mode(j, modes[j]).demands {
            ledger.serve(j, resource, units, |holdings| {
                let is_ancestor = |i: usize| ancestors.has(at - position[i]);
                let ancestor = holdings.iter().rposition(|holding| holding.holder.is_some_and(is_ancestor));
                if let (None, Some(giver)) = (ancestor, holdings[0].holder) {
                    ancestors.add(at - position[giver], all_ancestors[position[giver]]);
                }
                ancestor.unwrap_or(0)
            });
            ledger.hold(j, resource, units, schedule.finishes[j]);
        }
        all_ancestors.push(ancestors);
    }
    ledger.into_policy(modes, order)
}

/// A list sorted by start, except that nothing comes before its predecessors or its `givers`.
pub fn by_start<'a>(
    project: &Project,
    list: &[usize],
    mut starts: Vec<u32>,
    givers: impl Fn(usize) -> &'a [u32],
) -> Vec<usize> {
    for &j in list {
        let before = project.nodes[j].predecessors.iter().chain(givers(j));
        starts[j] = before.fold(starts[j], |start, &i| start.max(starts[i as usize]));
    }
    let mut order = list.to_vec();
    order.sort_by_key(|&j| starts[j]);
    order
}
