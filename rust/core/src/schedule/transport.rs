//! Handoffs along arcs that a method has already chosen, found as a maximum flow.

use std::collections::{BTreeMap, VecDeque};

use crate::ledger::Ledger;
use crate::policy::Policy;
use crate::project::Project;

/// For each activity, those who may hand it units, the preferred ones first. `None` is the pool.
pub type Givers = Vec<Vec<Option<usize>>>;

/// The flow policy that takes all it can from the givers of the first tier, then from those of the
/// next, and so on. Each tier includes the one before. `None` if the last cannot serve everyone.
pub fn along(project: &Project, modes: &[usize], order: &[usize], tiers: &[Givers]) -> Option<Policy> {
    let mut ledger = Ledger::new(project);
    for (resource, &capacity) in project.capacities.iter().enumerate() {
        let demand = |j: usize| project.mode(j, modes[j]).demand(resource);
        let users: Vec<usize> = order.iter().copied().filter(|&j| demand(j) > 0).collect();
        let supplies = users.iter().map(|&j| (Some(j), demand(j))).chain([(None, capacity)]);
        let mut transport = Transport { spare: supplies.collect(), sent: BTreeMap::new() };
        let mut missing: Vec<u32> = users.iter().map(|&j| demand(j)).collect();
        for givers in tiers {
            for (&j, missing) in users.iter().zip(&mut missing) {
                while *missing > 0
                    && let Some(units) = transport.augment(j, *missing, givers)
                {
                    *missing -= units;
                }
            }
        }
        let mut taken: Vec<_> =
            transport.sent.into_iter().map(|((giver, j), units)| (j, giver, units)).collect();
        taken.sort_unstable();
        for &j in &users {
            let own = taken[taken.partition_point(|sent| sent.0 < j)..].iter().take_while(|sent| sent.0 == j);
            if own.map(|&(_, giver, units)| ledger.take_from(j, resource, giver, units)).sum::<u32>()
                < demand(j)
            {
                return None;
            }
            ledger.hold(j, resource, demand(j), 0);
        }
    }
    ledger.handoffs.sort_by_key(|handoff| (handoff.resource, handoff.receiver));
    Some(ledger.into_policy(modes, order.to_vec()))
}

/// The units of one resource, by giver and by (giver, receiver).
struct Transport {
    spare: BTreeMap<Option<usize>, u32>,
    sent: BTreeMap<(Option<usize>, usize), u32>,
}

impl Transport {
    /// Gets up to `need` units for a receiver. A giver with none to spare can still serve it, if one of
    /// that giver's own receivers turns to another.
    fn augment(&mut self, receiver: usize, need: u32, givers: &Givers) -> Option<u32> {
        // For each receiver that was reached: the giver that it would leave, and who wants that giver.
        let mut leaves: BTreeMap<usize, (Option<usize>, usize)> = BTreeMap::new();
        let mut queue = VecDeque::from([receiver]);
        let (mut j, mut giver) = loop {
            let j = queue.pop_front()?;
            if let Some(&giver) = givers[j].iter().find(|giver| self.spare.get(giver).is_some_and(|&n| n > 0))
            {
                break (j, giver);
            }
            for &giver in &givers[j] {
                for (&(_, rival), &units) in self.sent.range((giver, 0)..=(giver, usize::MAX)) {
                    if units > 0 && rival != receiver && !leaves.contains_key(&rival) {
                        leaves.insert(rival, (giver, j));
                        queue.push_back(rival);
                    }
                }
            }
        };
        let path = std::iter::successors(Some(j), |rival| Some(leaves.get(rival)?.1));
        let given_up = path.filter_map(|rival| Some(self.sent[&(leaves.get(&rival)?.0, rival)]));
        let units = given_up.fold(need.min(self.spare[&giver]), u32::min);
        *self.spare.entry(giver).or_default() -= units;
        loop {
            *self.sent.entry((giver, j)).or_default() += units;
            let Some(&(left, next)) = leaves.get(&j) else { return Some(units) };
            *self.sent.entry((left, j)).or_default() -= units;
            (j, giver) = (next, left);
        }
    }
}
