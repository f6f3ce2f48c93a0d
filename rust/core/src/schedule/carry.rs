//! An earlier plan's decisions, carried over to the project as it now is.
//!
//! A handoff stays wherever its giver still has the units. Work that lacks units, because it is new or
//! because its giver is finished or gone, takes those that no one else was promised. Work that is running
//! keeps what it has, and those who were to have its units last wait for it.

use std::collections::BTreeMap;

use super::Schedule;
use super::handoffs::by_start;
use crate::ledger::{Balance, Holding, Ledger};
use crate::policy::{Handoff, Policy, Wait};
use crate::project::{Project, order_by, order_with, positions};
use crate::simulate::Network;

/// `old.modes` has a mode for every activity. `old.order` may leave out new activities and need not
/// respect the links. `pooled` is what the old plan gave each (activity, resource) from the pool.
/// A policy that still fits the project comes back as it is.
pub fn carry_over(project: &Project, old: &Policy, pooled: &[(usize, usize, u32)]) -> Policy {
    let (modes, count) = (&old.modes, project.size());
    let mut rank = vec![None; count];
    old.order.iter().enumerate().for_each(|(at, &j)| rank[j] = Some(at));
    // New work comes as soon as its links allow, so that it pushes no old work down the order.
    let list = order_by(&project.nodes, |j| rank[j]);
    if old.priority {
        return ranked_by_urgency(project, old, &list, &rank);
    }
    let (position, holds) = (positions(&list), |j: usize, k| project.mode(j, modes[j]).demand(k) > 0);
    let applies = |h: &&Handoff| {
        position[h.giver] < position[h.receiver]
            && holds(h.giver, h.resource)
            && holds(h.receiver, h.resource)
    };
    let handoffs = old.handoffs.iter().filter(applies).copied().collect();
    let kept = Policy::by_flow(modes.clone(), list, handoffs);
    if Balance::of(project, &kept).is_some() {
        return kept;
    }
    let (network, durations) = (Network::new(project, &kept), project.likely(modes));
    let starts = network.times(project, &durations).0;
    let order = by_start(project, &kept.order, starts, |j| network.waits_for(j));
    let mut mender = Mender::new(project, &kept, pooled);
    order.iter().for_each(|&j| mender.enter(j, durations[j], rank[j].is_none()));
    mender.ledger.into_policy(modes, order)
}

/// A priority policy in which new work is as urgent as the most urgent work that waits for it, or else last.
fn ranked_by_urgency(project: &Project, old: &Policy, list: &[usize], rank: &[Option<usize>]) -> Policy {
    let mut urgency = vec![usize::MAX; list.len()];
    for &j in list.iter().rev() {
        let after = project.nodes[j].successors.iter().map(|&i| urgency[i as usize]);
        urgency[j] = rank[j].or(after.min()).unwrap_or(usize::MAX);
    }
    let mut waits: Vec<Wait> = old.waits.iter().copied().filter(|wait| wait.is_open(project)).collect();
    let mut order = order_with(&project.nodes, waits.iter().map(|wait| wait.link()), |j| urgency[j]);
    if order.len() < list.len() {
        // New links close a circle with some waits, which would stop the work for ever.
        order = order_by(&project.nodes, |j| urgency[j]);
        let position = positions(&order);
        waits.retain(|wait| position[wait.awaited] < position[wait.waiter]);
    }
    Policy { waits, ..Policy::by_priority(&old.modes, &order) }
}

/// A giver or the pool, and the units that it was to give.
type Claim = (Option<usize>, u32);

/// Enters the activities in the ledger in the order of their starts, on the likely durations.
struct Mender<'a> {
    project: &'a Project,
    modes: &'a [usize],
    ledger: Ledger,
    schedule: Schedule,
    /// By (receiver, resource): who was to give it how many units.
    claims: BTreeMap<(usize, usize), Vec<Claim>>,
    /// By (holder, resource): the units that activities still to be entered have a claim on.
    claimed: BTreeMap<(Option<usize>, usize), u64>,
    /// By resource: the units of the pool that running work has in hand, though it is still to be entered.
    in_hand: Vec<u32>,
}

impl<'a> Mender<'a> {
    fn new(project: &'a Project, kept: &'a Policy, pooled: &[(usize, usize, u32)]) -> Self {
        let (count, modes) = (project.size(), &kept.modes);
        let mut claims: BTreeMap<_, Vec<_>> = BTreeMap::new();
        for h in &kept.handoffs {
            claims.entry((h.receiver, h.resource)).or_default().push((Some(h.giver), h.units));
        }
        for &(j, k, units) in pooled.iter().filter(|share| !project.has_units_in_hand(share.0)) {
            if project.mode(j, modes[j]).demand(k) > 0 {
                claims.entry((j, k)).or_default().push((None, units));
            }
        }
        let mut claimed = BTreeMap::new();
        for (&(_, resource), own) in &claims {
            own.iter().for_each(|&(giver, n)| *claimed.entry((giver, resource)).or_default() += u64::from(n));
        }
        let mut in_hand = vec![0u32; project.capacities.len()];
        for j in (0..count).filter(|&j| project.has_units_in_hand(j)) {
            project.mode(j, 0).demands.iter().for_each(|&(k, n)| in_hand[k] = in_hand[k].saturating_add(n));
        }
        let schedule = Schedule { starts: vec![0; count], finishes: vec![0; count] };
        Mender { project, modes, ledger: Ledger::new(project), schedule, claims, claimed, in_hand }
    }

    fn enter(&mut self, j: usize, duration: u32, is_new: bool) {
        let (project, first) = (self.project, self.ledger.handoffs.len());
        let demands = &project.mode(j, self.modes[j]).demands;
        let mut bounds = project.link_bounds(j, &self.schedule.starts, &self.schedule.finishes);
        let ready = project.span(j, bounds, duration).0;
        for &(resource, mut need) in demands {
            if project.has_units_in_hand(j) {
                self.in_hand[resource] = self.in_hand[resource].saturating_sub(need);
                need -= self.ledger.take_from(j, resource, None, need);
            }
            for (giver, units) in self.claims.remove(&(j, resource)).unwrap_or_default() {
                *self.claimed.entry((giver, resource)).or_default() -= u64::from(units);
                let holding = self.ledger.holdings(resource).iter().find(|holding| holding.holder == giver);
                let offered = holding.map_or(0, |holding| self.offered(resource, holding));
                need -= self.ledger.take_from(j, resource, giver, need.min(units).min(offered));
            }
            while need > 0 {
                let (at, most) = self.substitute(resource, ready, is_new);
                need -= self.ledger.take(j, resource, at, need.min(most));
            }
        }
        let givers =
            self.ledger.handoffs[first..].iter().map(|handoff| self.schedule.finishes[handoff.giver]);
        bounds.0 = givers.fold(bounds.0, u32::max);
        let (start, finish) = project.span(j, bounds, duration);
        (self.schedule.starts[j], self.schedule.finishes[j]) = (start, finish);
        demands.iter().for_each(|&(resource, units)| self.ledger.hold(j, resource, units, finish));
    }

    /// The units of a holding that no running work has in hand.
    fn offered(&self, resource: usize, holding: &Holding) -> u32 {
        holding.units.saturating_sub(if holding.holder.is_none() { self.in_hand[resource] } else { 0 })
    }

    /// The holding from which to take units that are lacking, and how many of them at most.
    fn substitute(&self, resource: usize, ready: u32, is_new: bool) -> (usize, u32) {
        let choice = |(at, holding): (usize, &Holding)| {
            let claimed = self.claimed.get(&(holding.holder, resource)).copied().unwrap_or(0);
            let offered = self.offered(resource, holding);
            let unclaimed = u64::from(offered).saturating_sub(claimed) as u32;
            // Old work waits for unclaimed units, as it would have in the plan. New work has no turn
            // to wait for, so it takes the first that are free.
            let wait = if is_new { holding.free_at.max(ready) } else { 0 };
            let most = [unclaimed, offered].into_iter().find(|&units| units > 0).unwrap_or(holding.units);
            ((offered == 0, wait, unclaimed == 0), at, most)
        };
        let best = self.ledger.holdings(resource).iter().enumerate().map(choice).min();
        best.map(|(_, at, most)| (at, most)).expect("no demand is above its capacity")
    }
}
