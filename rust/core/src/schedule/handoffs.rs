//! From a schedule to handoffs that add few arcs, and harmless ones.

use super::Schedule;
use super::ancestors::Ancestors;
use crate::policy::{Handoff, Policy, positions};
use crate::project::Project;

#[derive(Clone, Copy)]
struct Holder {
    free_at: u32,
    /// Its place in the order.
    at: usize,
    units: u32,
}

/// Goes through a schedule by start time. Each unit comes from an ancestor if one holds any, since
/// that adds no arc, and else from the pool or the holder that is free earliest.
///
/// The policy is valid whatever the schedule. Its baseline is no later than the schedule unless a
/// lead lets an activity start before a predecessor, which then still comes first in the order.
pub fn hand_off(project: &Project, modes: &[usize], list: &[usize], schedule: &Schedule) -> Policy {
    let mut keys = schedule.starts.clone();
    for &j in list {
        keys[j] = project.nodes[j].predecessors.iter().fold(keys[j], |key, &i| key.max(keys[i as usize]));
    }
    let mut order = list.to_vec();
    order.sort_by_key(|&j| keys[j]);
    let position = positions(&order);

    let mut all_ancestors: Vec<Ancestors> = Vec::with_capacity(order.len());
    let mut pools = project.capacities.clone();
    let mut holders: Vec<Vec<Holder>> = vec![vec![]; pools.len()];
    let mut handoffs = Vec::with_capacity(4 * order.len());
    for (at, &j) in order.iter().enumerate() {
        let node = &project.nodes[j];
        let mut ancestors = Ancestors::default();
        let plain = node.plain_predecessors.iter().map(|&i| (i as usize, false));
        let others = node.other_links.iter().filter(|link| !link.to_finish && link.lag >= 0);
        for (i, from_start) in plain.chain(others.map(|link| (link.predecessor, link.from_start))) {
            let (distance, earlier) = (at - position[i], all_ancestors[position[i]]);
            if from_start { ancestors.inherit(distance, earlier) } else { ancestors.add(distance, earlier) }
        }
        for &(resource, units) in &project.mode(j, modes[j]).demands {
            let (holders, mut need) = (&mut holders[resource], units);
            while need > 0 {
                let ancestor = holders.iter().rposition(|holder| ancestors.has(at - holder.at));
                if ancestor.is_none() && pools[resource] > 0 {
                    let taken = need.min(pools[resource]);
                    (need, pools[resource]) = (need - taken, pools[resource] - taken);
                    continue;
                }
                let chosen = ancestor.unwrap_or(0);
                let holder = &mut holders[chosen];
                let taken = need.min(holder.units);
                (need, holder.units) = (need - taken, holder.units - taken);
                handoffs.push(Handoff { giver: order[holder.at], receiver: j, resource, units: taken });
                if ancestor.is_none() {
                    ancestors.add(at - holder.at, all_ancestors[holder.at]);
                }
                if holder.units == 0 {
                    holders.remove(chosen);
                }
            }
            let free_at = schedule.finishes[j];
            holders.insert(
                holders.partition_point(|holder| holder.free_at <= free_at),
                Holder { free_at, at, units },
            );
        }
        all_ancestors.push(ancestors);
    }
    Policy { priority: false, modes: modes.to_vec(), order, handoffs }
}
