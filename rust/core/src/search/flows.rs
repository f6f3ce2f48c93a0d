//! Handoffs that can be changed and changed back.

use crate::ledger::Balance;
use crate::policy::{Handoff, Policy};
use crate::project::Project;

/// Units of a resource on their way from one activity to another, or from or to the pool.
#[derive(Clone, Copy, Debug)]
pub struct Flow {
    pub from: u32,
    pub to: u32,
    pub resource: u32,
    pub units: u32,
}

/// Every unit of every resource runs from `source` through activities to `sink`.
#[derive(Clone)]
pub struct Flows {
    pub source: u32,
    pub sink: u32,
    pub incoming: Vec<Vec<Flow>>,
    pub outgoing: Vec<Vec<Flow>>,
    /// Each activity's plain predecessors, and then its givers, each once.
    pub waits_for: Vec<Vec<u32>>,
    links: Vec<usize>,
    /// The changes on trial, and whether each added its units.
    log: Vec<(Flow, bool)>,
}

impl Flows {
    /// The policy must keep the capacities.
    pub fn new(project: &Project, policy: &Policy) -> Self {
        let count = project.size();
        let (source, sink) = (count as u32, count as u32 + 1);
        let mut flows = Flows {
            source,
            sink,
            incoming: vec![vec![]; count + 2],
            outgoing: vec![vec![]; count + 2],
            waits_for: project.nodes.iter().map(|node| node.plain_predecessors.clone()).collect(),
            links: project.nodes.iter().map(|node| node.plain_predecessors.len()).collect(),
            log: vec![],
        };
        for h in &policy.handoffs {
            flows.add(Flow {
                from: h.giver as u32,
                to: h.receiver as u32,
                resource: h.resource as u32,
                units: h.units,
            });
        }
        let Balance { open, unused } = Balance::of(project, policy).expect("the policy keeps the capacities");
        for ((j, k), (drawn, kept)) in open {
            flows.add(Flow { from: source, to: j as u32, resource: k as u32, units: drawn });
            flows.add(Flow { from: j as u32, to: sink, resource: k as u32, units: kept });
        }
        for (k, units) in unused.into_iter().enumerate() {
            flows.add(Flow { from: source, to: sink, resource: k as u32, units });
        }
        flows.keep();
        flows
    }

    pub fn handoffs(&self, order: &[usize]) -> Vec<Handoff> {
        let flows = order.iter().flat_map(|&j| &self.incoming[j]).filter(|flow| flow.from != self.source);
        flows
            .map(|f| Handoff {
                giver: f.from as usize,
                receiver: f.to as usize,
                resource: f.resource as usize,
                units: f.units,
            })
            .collect()
    }

    /// Whether `to` waits for `from` in any case, or one of them is the pool.
    #[inline(always)]
    pub fn is_free(&self, from: u32, to: u32) -> bool {
        from == self.source || to == self.sink || self.waits_for[to as usize].contains(&from)
    }

    #[inline]
    pub fn add(&mut self, flow: Flow) {
        if flow.units > 0 {
            self.log.push((flow, true));
            self.grow(flow);
        }
    }

    #[inline]
    pub fn remove(&mut self, flow: Flow) {
        self.log.push((flow, false));
        self.shrink(flow);
    }

    pub fn keep(&mut self) {
        self.log.clear();
    }

    pub fn undo(&mut self) {
        while let Some((flow, added)) = self.log.pop() {
            if added { self.shrink(flow) } else { self.grow(flow) }
        }
    }

    /// The activities whose givers the trial has changed.
    pub fn receivers(&self) -> impl Iterator<Item = u32> {
        self.log.iter().map(|entry| entry.0.to)
    }

    #[inline(always)]
    fn grow(&mut self, flow: Flow) {
        for list in [&mut self.incoming[flow.to as usize], &mut self.outgoing[flow.from as usize]] {
            match list.iter_mut().find(|other| other.joins_as(&flow)) {
                Some(other) => other.units += flow.units,
                None => list.push(flow),
            }
        }
        if !self.is_free(flow.from, flow.to) {
            self.waits_for[flow.to as usize].push(flow.from);
        }
    }

    #[inline(always)]
    fn shrink(&mut self, flow: Flow) {
        let to = flow.to as usize;
        for list in [&mut self.incoming[to], &mut self.outgoing[flow.from as usize]] {
            if let Some(at) = list.iter().position(|other| other.joins_as(&flow)) {
                list[at].units -= flow.units;
                if list[at].units == 0 {
                    list.swap_remove(at);
                }
            }
        }
        if flow.to != self.sink && self.incoming[to].iter().all(|other| other.from != flow.from) {
            let links = self.links[to];
            if let Some(at) = self.waits_for[to][links..].iter().position(|&giver| giver == flow.from) {
                self.waits_for[to].swap_remove(links + at);
            }
        }
    }
}

impl Flow {
    #[inline(always)]
    fn joins_as(&self, other: &Flow) -> bool {
        (self.from == other.from) & (self.to == other.to) & (self.resource == other.resource)
    }
}
