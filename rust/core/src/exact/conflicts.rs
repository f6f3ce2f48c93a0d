//! Sets of activities that nothing orders, and that together overload a resource.

use super::node::{Node, members};
use crate::policy::Policy;
use crate::project::Project;
use crate::schedule::{Givers, along};

/// Sets to look at, once one conflict is known, in the hope of a better one to branch on.
const PATIENCE: u64 = 400;

/// Finds the conflict whose ways out weigh least.
pub struct Finder<'a, P> {
    unordered: Vec<u64>,
    /// The weight of letting an activity take another mode.
    mode_weights: &'a [f32],
    /// The weight of ordering a pair, one way or the other.
    pair_weight: P,
    /// The activities that use the resource in hand, the largest demand first.
    users: Vec<(usize, u64)>,
    pub best: Option<(f32, u64)>,
    pub visited: u64,
    most: u64,
}

impl<'a, P: FnMut(usize, usize) -> f32> Finder<'a, P> {
    pub fn new(node: &Node, mode_weights: &'a [f32], pair_weight: P, most: u64) -> Self {
        let count = node.0.len();
        let unordered =
            |i: usize| (0..count).filter(|&j| j != i && !node.are_ordered(i, j)).map(|j| 1 << j).sum();
        Finder {
            unordered: (0..count).map(unordered).collect(),
            mode_weights,
            pair_weight,
            users: vec![],
            best: None,
            visited: 0,
            most,
        }
    }

    /// Looks through every resource, and tells whether it could finish.
    pub fn search(&mut self, project: &Project, modes: &[usize]) -> bool {
        for (k, &capacity) in project.capacities.iter().enumerate() {
            let demands =
                modes.iter().enumerate().map(|(j, &m)| (j, u64::from(project.mode(j, m).demand(k))));
            self.users.clear();
            self.users.extend(demands.filter(|user| user.1 > 0));
            self.users.sort_by_key(|user| std::cmp::Reverse(user.1));
            let until = self.visited + PATIENCE;
            self.extend(0, u64::MAX, 0, capacity.into(), 0.0, until);
        }
        self.best.is_some() || self.visited < self.most
    }

    fn extend(&mut self, set: u64, compatible: u64, from: usize, free: u64, weight: f32, until: u64) {
        let fits = |user: &&(usize, u64)| compatible >> user.0 & 1 == 1;
        let mut rest: u64 = self.users[from..].iter().filter(fits).map(|user| user.1).sum();
        for at in from..self.users.len() {
            let (j, units) = self.users[at];
            if rest <= free || self.visited >= if self.best.is_some() { until } else { self.most } {
                return;
            } else if compatible >> j & 1 == 0 {
                continue;
            }
            (rest, self.visited) = (rest - units, self.visited + 1);
            let weight =
                weight + self.mode_weights[j] + members(set).map(|i| (self.pair_weight)(i, j)).sum::<f32>();
            if self.best.is_some_and(|best| best.0 <= weight) {
                continue;
            } else if units > free {
                self.best = Some((weight, set | 1 << j));
            } else {
                self.extend(
                    set | 1 << j,
                    compatible & self.unordered[j],
                    at + 1,
                    free - units,
                    weight,
                    until,
                );
            }
        }
    }
}

/// A policy with handoffs between ordered pairs only. A node without conflicts has one.
pub fn policy(project: &Project, node: &Node, modes: &[usize]) -> Policy {
    let latest_first = |j: usize| {
        let mut givers: Vec<usize> = members(node.0[j].before).collect();
        givers.sort_by_key(|&i| node.0[i].before.count_ones());
        givers.into_iter().rev().map(Some).collect()
    };
    let ordered: Givers = (0..modes.len()).map(latest_first).collect();
    let with_pool = ordered.iter().map(|givers| [&givers[..], &[None]].concat()).collect();
    along(project, modes, &node.sequence(), &[ordered, with_pool]).expect("the node has no conflict")
}
