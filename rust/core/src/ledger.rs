//! The ledger of supplies: which units of each resource there are, who holds them, and who had them before.
//!
//! Every method makes its handoffs through it, and differs only in which holding it takes units from.

use std::collections::BTreeMap;

use crate::policy::{Handoff, Policy};
use crate::project::Project;

/// Units of one resource that an activity has used and not passed on, or that nobody has used yet.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Holding {
    /// `None` is the pool.
    pub holder: Option<usize>,
    pub free_at: u32,
    pub units: u32,
}

/// Activities are entered one after another: each takes what it needs, and then holds it.
pub struct Ledger {
    /// By resource: the pool first, and then by the time at which they are free. None is empty.
    holdings: Vec<Vec<Holding>>,
    pub handoffs: Vec<Handoff>,
}

impl Ledger {
    pub fn new(project: &Project) -> Self {
        let pool =
            |&units: &u32| Vec::from_iter((units > 0).then_some(Holding { holder: None, free_at: 0, units }));
        Ledger {
            holdings: project.capacities.iter().map(pool).collect(),
            handoffs: Vec::with_capacity(4 * project.size()),
        }
    }

    /// Goes back to the holdings of another ledger of the same project, and forgets the handoffs.
    pub fn restore(&mut self, other: &Ledger) {
        self.holdings.clone_from(&other.holdings);
        self.handoffs.clear();
    }

    #[inline]
    pub fn holdings(&self, resource: usize) -> &[Holding] {
        &self.holdings[resource]
    }

    /// Gives a receiver up to `most` units from the holding at a position, and tells how many it got.
    #[inline]
    pub fn take(&mut self, receiver: usize, resource: usize, at: usize, most: u32) -> u32 {
        let holding = &mut self.holdings[resource][at];
        let (giver, units) = (holding.holder, most.min(holding.units));
        holding.units -= units;
        if holding.units == 0 {
            self.holdings[resource].remove(at);
        }
        if let Some(giver) = giver.filter(|_| units > 0) {
            self.record(Handoff { giver, receiver, resource, units });
        }
        units
    }

    /// The same from a holder, who may have nothing left.
    pub fn take_from(&mut self, receiver: usize, resource: usize, holder: Option<usize>, most: u32) -> u32 {
        let at = self.holdings[resource].iter().position(|holding| holding.holder == holder);
        at.map_or(0, |at| self.take(receiver, resource, at, most))
    }

    /// Gives a receiver `need` units, each time from the holding that `choose` picks.
    #[inline]
    pub fn serve(
        &mut self,
        receiver: usize,
        resource: usize,
        mut need: u32,
        mut choose: impl FnMut(&[Holding]) -> usize,
    ) {
        while need > 0 {
            need -= self.take(receiver, resource, choose(&self.holdings[resource]), need);
        }
    }

    /// Offers the units of an activity to those that are entered after it.
    #[inline]
    pub fn hold(&mut self, activity: usize, resource: usize, units: u32, free_at: u32) {
        if units > 0 {
            let holdings = &mut self.holdings[resource];
            let at = holdings.partition_point(|holding| holding.free_at <= free_at);
            holdings.insert(at, Holding { holder: Some(activity), free_at, units });
        }
    }

    /// Notes a handoff. Called from outside, it is for units that the giver has not offered to anyone else.
    #[inline]
    pub fn record(&mut self, handoff: Handoff) {
        let mut own = self.handoffs.iter_mut().rev().take_while(|other| other.receiver == handoff.receiver);
        match own.find(|other| (other.giver, other.resource) == (handoff.giver, handoff.resource)) {
            Some(other) => other.units += handoff.units,
            None => self.handoffs.push(handoff),
        }
    }

    pub fn into_policy(self, modes: &[usize], order: Vec<usize>) -> Policy {
        Policy::by_flow(modes.to_vec(), order, self.handoffs)
    }
}

/// What a flow policy's handoffs leave to the pool.
pub struct Balance {
    /// By (activity, resource): the units that it draws from the pool, and those that it passes to nobody.
    pub open: BTreeMap<(usize, usize), (u32, u32)>,
    /// By resource: the units that nobody draws.
    pub unused: Vec<u32>,
}

impl Balance {
    /// `None` unless the handoffs keep every capacity whatever the durations.
    pub fn of(project: &Project, policy: &Policy) -> Option<Self> {
        let mut open = BTreeMap::new();
        for (j, &m) in policy.modes.iter().enumerate() {
            open.extend(project.mode(j, m).demands.iter().map(|&(k, units)| ((j, k), (units, units))));
        }
        for &Handoff { giver, receiver, resource, units } in &policy.handoffs {
            let drawn = &mut open.get_mut(&(receiver, resource))?.0;
            *drawn = drawn.checked_sub(units)?;
            let kept = &mut open.get_mut(&(giver, resource))?.1;
            *kept = kept.checked_sub(units)?;
        }
        let mut unused = project.capacities.clone();
        for (&(_, resource), &(drawn, _)) in &open {
            unused[resource] = unused[resource].checked_sub(drawn)?;
        }
        Some(Balance { open, unused })
    }
}
