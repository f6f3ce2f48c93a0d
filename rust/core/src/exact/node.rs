//! A set of flow policies: some modes ruled out, some pairs ordered, and some pairs never to be.

use crate::budgets::{Budgets, dot};
use crate::project::Project;

/// Sets of activities are words.
pub const MOST_ACTIVITIES: usize = 64;

pub fn members(mut set: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let first = (set != 0).then(|| set.trailing_zeros() as usize);
        set &= set.wrapping_sub(1);
        first
    })
}

#[derive(Clone, Copy)]
pub struct Entry {
    /// The modes that are left, as bits by their rank from the quickest.
    pub modes: u128,
    /// The activities that are sure to finish before it starts.
    pub before: u64,
    /// Those that come before it in every order, by links of any type too.
    pub reached_from: u64,
    /// Those whose finish it waits for directly.
    pub waits_for: u64,
    /// Those that may not come to be `before` it.
    pub banned: u64,
}

impl Entry {
    pub fn quickest(&self) -> usize {
        self.modes.trailing_zeros() as usize
    }

    pub fn is_fixed(&self) -> bool {
        self.modes.is_power_of_two()
    }

    pub fn ranks(&self) -> impl Iterator<Item = usize> + use<> {
        members(self.modes as u64).chain(members((self.modes >> 64) as u64).map(|rank| rank + 64))
    }
}

#[derive(Clone)]
pub struct Node(pub Vec<Entry>);

impl Node {
    pub fn root(project: &Project) -> Self {
        let blank = Entry { modes: 0, before: 0, reached_from: 0, waits_for: 0, banned: 0 };
        let mut entries = vec![blank; project.size()];
        for &j in &project.order {
            let (node, mut entry) = (&project.nodes[j], blank);
            entry.modes = u128::MAX >> (128 - project.activities[j].modes.len());
            node.predecessors
                .iter()
                .for_each(|&i| entry.reached_from |= 1 << i | entries[i as usize].reached_from);
            node.plain_predecessors.iter().for_each(|&i| entry.waits_for |= 1 << i);
            let lagging =
                node.other_links.iter().filter(|link| link.separates()).map(|link| link.predecessor);
            members(entry.waits_for).chain(lagging).for_each(|i| entry.before |= 1 << i | entries[i].before);
            entries[j] = entry;
        }
        Node(entries)
    }

    pub fn all(&self) -> u64 {
        u64::MAX >> (64 - self.0.len())
    }

    pub fn are_ordered(&self, i: usize, j: usize) -> bool {
        (self.0[j].before >> i | self.0[i].before >> j) & 1 == 1
    }

    /// Whether putting `i` before `j` makes no cycle and breaks no ban on `j`.
    pub fn may_order(&self, i: usize, j: usize) -> bool {
        self.0[i].reached_from >> j & 1 == 0 && self.0[j].banned & (1 << i | self.0[i].before) == 0
    }

    /// Puts `i` before `j`, and tells whether every ban still holds.
    pub fn order(&mut self, i: usize, j: usize) -> bool {
        let (before, reached_from) = (1 << i | self.0[i].before, 1 << i | self.0[i].reached_from);
        self.0[j].waits_for |= 1 << i;
        for (h, entry) in self.0.iter_mut().enumerate() {
            if h == j || entry.before >> j & 1 == 1 {
                entry.before |= before;
            }
            if h == j || entry.reached_from >> j & 1 == 1 {
                entry.reached_from |= reached_from;
            }
        }
        self.0.iter().all(|entry| entry.before & entry.banned == 0)
    }

    /// An order that respects links and ordered pairs.
    pub fn sequence(&self) -> Vec<usize> {
        let mut order: Vec<usize> = (0..self.0.len()).collect();
        order.sort_by_key(|&j| self.0[j].reached_from.count_ones());
        order
    }

    /// Drops the modes that a budget, or the weighted sum of all, cannot afford. False if none is left.
    pub fn afford(&mut self, budgets: &Budgets, ranked: &[Vec<usize>]) -> bool {
        let count = budgets.limits.len();
        let mut changed = count > 0;
        while std::mem::take(&mut changed) {
            for b in 0..count + usize::from(count > 1) {
                let cost = |j: usize, rank: usize| match budgets.costs(j, ranked[j][rank]) {
                    costs if b < count => costs[b],
                    costs => dot(costs, &budgets.weights),
                };
                let least = |j: usize, entry: &Entry| {
                    entry.ranks().map(|rank| cost(j, rank)).fold(f64::MAX, f64::min)
                };
                let limit =
                    if b < count { budgets.limits[b] } else { dot(&budgets.limits, &budgets.weights) };
                let room =
                    limit + 1e-9 - self.0.iter().enumerate().map(|(j, entry)| least(j, entry)).sum::<f64>();
                if room < 0.0 {
                    return false;
                }
                for (j, entry) in self.0.iter_mut().enumerate().filter(|(_, entry)| !entry.is_fixed()) {
                    let most = least(j, entry) + room;
                    for rank in entry.ranks().filter(|&rank| cost(j, rank) > most) {
                        (entry.modes, changed) = (entry.modes & !(1 << rank), true);
                    }
                }
            }
        }
        true
    }
}
