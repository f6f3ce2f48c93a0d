//! The early part of one flow policy with the late part of another.
//!
//! Good policies fall short in different places, so such a child can be better than both. Each part
//! keeps its modes and its own handoffs; only those across the cut are chosen afresh.

use super::Context;
use crate::budgets;
use crate::policy::{Handoff, Policy};
use crate::project::Project;
use crate::simulate::Network;

pub struct Parent<'a> {
    modes: &'a [usize],
    /// By start.
    order: Vec<usize>,
    finishes: Vec<u32>,
    /// By receiver.
    handoffs: Vec<Vec<Handoff>>,
}

/// Units that an activity, or else the pool, has promised to nobody.
struct Spare {
    giver: Option<usize>,
    free_at: u32,
    units: u32,
}

impl<'a> Parent<'a> {
    pub fn new(context: &Context, policy: &'a Policy) -> Self {
        let (project, network) = (context.project, Network::new(context.project, policy));
        let (mut keys, finishes) = network.times(project, &context.mean_durations(&policy.modes));
        for &j in &policy.order {
            let before = project.nodes[j].predecessors.iter().chain(network.waits_for(j));
            keys[j] = before.fold(keys[j], |key, &i| key.max(keys[i as usize]));
        }
        let mut order = policy.order.clone();
        order.sort_by_key(|&j| keys[j]);
        let mut handoffs = vec![vec![]; order.len()];
        policy.handoffs.iter().for_each(|&handoff| handoffs[handoff.receiver].push(handoff));
        Parent { modes: &policy.modes, order, finishes, handoffs }
    }

    /// Its own first `cut` activities, and the rest as in `late`. `None` if their modes break a budget.
    pub fn cross(&self, context: &Context, late: &Parent, cut: usize) -> Option<Policy> {
        let project = context.project;
        let (mut order, mut modes) = (self.order[..cut].to_vec(), late.modes.to_vec());
        let mut is_early = vec![false; project.size()];
        order.iter().for_each(|&j| (modes[j], is_early[j]) = (self.modes[j], true));
        if !budgets::fits(project, &modes) {
            return None;
        }
        order.extend(late.order.iter().filter(|&&j| !is_early[j]));
        let handoffs = join(project, [late, self], &is_early, &order);
        let child = Policy { priority: false, modes, order, handoffs };
        debug_assert!(child.check(project).is_ok() && child.keeps_capacities(project));
        Some(child)
    }
}

/// Each part's own handoffs, and new ones for what those leave unserved. `parents` are the late and the early.
fn join(project: &Project, parents: [&Parent; 2], is_early: &[bool], order: &[usize]) -> Vec<Handoff> {
    let parent = |j: usize| parents[usize::from(is_early[j])];
    let kept =
        |j: usize| parent(j).handoffs[j].iter().filter(move |handoff| is_early[handoff.giver] == is_early[j]);
    let mut promised = vec![vec![]; order.len()];
    order.iter().flat_map(|&j| kept(j)).for_each(|&handoff| promised[handoff.giver].push(handoff));

    let pool = |&units: &u32| vec![Spare { giver: None, free_at: 0, units }];
    let mut spares: Vec<Vec<Spare>> = project.capacities.iter().map(pool).collect();
    let mut handoffs = vec![];
    for &receiver in order {
        let (parent, mut own) = (parent(receiver), kept(receiver).copied().collect::<Vec<_>>());
        let is_awaited = |giver: usize| {
            parent.handoffs[receiver].iter().any(|handoff| handoff.giver == giver)
                || project.nodes[receiver].plain_predecessors.contains(&(giver as u32))
        };
        // An early activity lacks only what it had from the pool, which comes first.
        let adds_no_arc = |spare: &Spare| !is_early[receiver] && spare.giver.is_some_and(is_awaited);
        for &(resource, demand) in &project.mode(receiver, parent.modes[receiver]).demands {
            // The promises that pass it by did so in its parent too, so enough is spare.
            let (spares, mut need) = (&mut spares[resource], demand - units_of(&own, resource));
            while need > 0 {
                let at = spares.iter().position(adds_no_arc).unwrap_or(0);
                let units = need.min(spares[at].units);
                if let Some(giver) = spares[at].giver {
                    match own
                        .iter_mut()
                        .find(|handoff| (handoff.giver, handoff.resource) == (giver, resource))
                    {
                        Some(handoff) => handoff.units += units,
                        None => own.push(Handoff { giver, receiver, resource, units }),
                    }
                }
                (need, spares[at].units) = (need - units, spares[at].units - units);
                if spares[at].units == 0 {
                    spares.remove(at);
                }
            }
            let (free_at, units) =
                (parent.finishes[receiver], demand - units_of(&promised[receiver], resource));
            if units > 0 {
                let at = spares.partition_point(|spare| spare.free_at <= free_at);
                spares.insert(at, Spare { giver: Some(receiver), free_at, units });
            }
        }
        handoffs.append(&mut own);
    }
    handoffs
}

fn units_of(handoffs: &[Handoff], resource: usize) -> u32 {
    handoffs.iter().filter(|handoff| handoff.resource == resource).map(|handoff| handoff.units).sum()
}
