//! The early part of one flow policy with the late part of another.
//!
//! Good policies fall short in different places, so such a child can be better than both. Each part
//! keeps its modes and its own handoffs; only those across the cut are chosen afresh.

use super::Context;
use crate::budgets;
use crate::ledger::{Balance, Holding, Ledger};
use crate::policy::{Handoff, Policy};
use crate::project::Project;
use crate::schedule::by_start;
use crate::simulate::Network;

pub struct Parent<'a> {
    modes: &'a [usize],
    /// By start.
    order: Vec<usize>,
    finishes: Vec<u32>,
    /// By receiver.
    handoffs: Vec<Vec<Handoff>>,
}

impl<'a> Parent<'a> {
    pub fn new(context: &Context, policy: &'a Policy) -> Self {
        let (project, network) = (context.project, Network::new(context.project, policy));
        let (starts, finishes) = network.times(project, &context.mean_durations(&policy.modes));
        let order = by_start(project, &policy.order, starts, |j| network.waits_for(j));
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
        let child = Policy::by_flow(modes, order, handoffs);
        debug_assert!(child.check(project).is_ok() && Balance::of(project, &child).is_some());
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

    let mut ledger = Ledger::new(project);
    for &receiver in order {
        let (parent, own) = (parent(receiver), kept(receiver).copied().collect::<Vec<_>>());
        own.iter().for_each(|&handoff| ledger.record(handoff));
        let is_awaited = |giver: usize| {
            parent.handoffs[receiver].iter().any(|handoff| handoff.giver == giver)
                || project.nodes[receiver].plain_predecessors.contains(&(giver as u32))
        };
        // An early activity lacks only what it had from the pool, which comes first.
        let adds_no_arc = |spare: &Holding| !is_early[receiver] && spare.holder.is_some_and(is_awaited);
        for &(resource, demand) in &project.mode(receiver, parent.modes[receiver]).demands {
            // The promises that pass it by did so in its parent too, so enough is spare.
            let need = demand - units_of(&own, resource);
            ledger.serve(receiver, resource, need, |spares| spares.iter().position(adds_no_arc).unwrap_or(0));
            let spare = demand - units_of(&promised[receiver], resource);
            ledger.hold(receiver, resource, spare, parent.finishes[receiver]);
        }
    }
    ledger.handoffs
}

fn units_of(handoffs: &[Handoff], resource: usize) -> u32 {
    handoffs.iter().filter(|handoff| handoff.resource == resource).map(|handoff| handoff.units).sum()
}
