//! What a method proposes.

use crate::project::{Link, Project, positions};

/// `giver` passes units of a resource to `receiver`, which waits for its finish.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Handoff {
    pub giver: usize,
    pub receiver: usize,
    pub resource: usize,
    pub units: u32,
}

/// A priority policy passes `waiter` over until `awaited` has finished or, with `for_start`, started.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub struct Wait {
    pub awaited: usize,
    pub waiter: usize,
    pub for_start: bool,
}

impl Wait {
    /// The link that holds its waiter back just as long.
    pub fn link(self) -> Link {
        Link { from_start: self.for_start, ..Link::plain(self.awaited, self.waiter) }
    }

    /// Whether the waiter has yet to begin, and what it waits for has yet to happen.
    pub fn is_open(self, project: &Project) -> bool {
        let has_begun = |j: usize| project.activities[j].progress.is_some();
        let is_over =
            if self.for_start { has_begun(self.awaited) } else { project.is_finished(self.awaited) };
        !is_over && !has_begun(self.waiter)
    }
}

/// A way to run a project that needs no knowledge of durations to come.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Policy {
    /// Start whatever fits, in `order`, and have no handoffs.
    pub priority: bool,
    pub modes: Vec<usize>,
    /// Respects links, handoffs and waits.
    pub order: Vec<usize>,
    pub handoffs: Vec<Handoff>,
    /// Only a priority policy has any.
    pub waits: Vec<Wait>,
}

impl Policy {
    pub fn by_priority(modes: &[usize], order: &[usize]) -> Self {
        Policy { priority: true, modes: modes.to_vec(), order: order.to_vec(), ..Policy::default() }
    }

    pub fn by_flow(modes: Vec<usize>, order: Vec<usize>, handoffs: Vec<Handoff>) -> Self {
        Policy { modes, order, handoffs, ..Policy::default() }
    }

    /// Refuses a policy that the engine could not run. Capacities are not checked.
    pub fn check(&self, project: &Project) -> Result<(), &'static str> {
        let count = project.size();
        if self.modes.len() != count
            || self.modes.iter().zip(&project.activities).any(|(&m, a)| m >= a.modes.len())
        {
            return Err("a policy needs one of its modes for each activity");
        }
        if self.order.len() != count || self.order.iter().any(|&j| j >= count) {
            return Err("a policy's order must hold every activity once");
        }
        let position = positions(&self.order);
        if (0..count).any(|j| self.order[position[j]] != j) {
            return Err("a policy's order must hold every activity once");
        }
        let before = |i: usize, j: usize| i.max(j) < count && position[i] < position[j];
        if !project.links.iter().all(|link| before(link.predecessor, link.successor))
            || !self
                .handoffs
                .iter()
                .all(|h| before(h.giver, h.receiver) && h.resource < project.capacities.len())
        {
            return Err("a policy's order must respect its links and handoffs");
        }
        if !self.waits.iter().all(|w| self.priority && before(w.awaited, w.waiter) && w.is_open(project)) {
            return Err(
                "a wait needs a priority policy, and must be for what is earlier in its order and to come",
            );
        }
        if self.priority && !project.calendars.is_empty() {
            return Err("a priority policy cannot follow several calendars");
        }
        Ok(())
    }

    pub fn share_a_resource(&self, project: &Project, i: usize, j: usize) -> bool {
        let other = project.mode(j, self.modes[j]);
        project.mode(i, self.modes[i]).demands.iter().any(|&(k, _)| other.demand(k) > 0)
    }
}

/// A method's best policy.
#[derive(Clone, Debug, Default)]
pub struct Found {
    pub policy: Policy,
    /// On the method's own scenarios.
    pub delivery: u32,
    pub evaluations: u64,
    /// (evaluations so far, delivery).
    pub curve: Vec<(u64, u32)>,
    pub proved: bool,
    pub bound: Option<u32>,
}
