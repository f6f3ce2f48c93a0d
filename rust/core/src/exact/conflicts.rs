//! Sets of activities that nothing orders, and that together overload a resource.

use super::node::{Node, members};
use crate::policy::Handoff;
use crate::project::Project;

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

/// Handoffs between ordered pairs only. A node without conflicts has some that keep the capacities,
/// and handing on as many units as possible finds them.
pub fn handoffs(project: &Project, node: &Node, modes: &[usize]) -> Vec<Handoff> {
    let (count, mut found) = (modes.len(), vec![]);
    for resource in 0..project.capacities.len() {
        let demands: Vec<u32> =
            modes.iter().enumerate().map(|(j, &m)| project.mode(j, m).demand(resource)).collect();
        let (mut left, mut passed) = (demands.clone(), vec![vec![0; count]; count]);
        for receiver in node.sequence() {
            let mut need = demands[receiver];
            while need > 0 {
                match augment(node, receiver, need, &mut left, &mut passed, &mut 0) {
                    0 => break,
                    units => need -= units,
                }
            }
        }
        for receiver in 0..count {
            let givers = (0..count).filter(|&giver| passed[giver][receiver] > 0);
            found.extend(givers.map(|giver| Handoff {
                giver,
                receiver,
                resource,
                units: passed[giver][receiver],
            }));
        }
    }
    found
}

/// Gets up to `need` units for a receiver, if need be by finding another giver for one of its rivals.
fn augment(
    node: &Node,
    receiver: usize,
    need: u32,
    left: &mut [u32],
    passed: &mut [Vec<u32>],
    seen: &mut u64,
) -> u32 {
    let givers = node.0[receiver].before & !*seen;
    *seen |= givers;
    if let Some(giver) =
        members(givers).filter(|&i| left[i] > 0).max_by_key(|&i| node.0[i].before.count_ones())
    {
        let units = need.min(left[giver]);
        left[giver] -= units;
        passed[giver][receiver] += units;
        return units;
    }
    for giver in members(givers) {
        for rival in 0..left.len() {
            let most = need.min(passed[giver][rival]);
            let units = if most > 0 { augment(node, rival, most, left, passed, seen) } else { 0 };
            if units > 0 {
                passed[giver][rival] -= units;
                passed[giver][receiver] += units;
                return units;
            }
        }
    }
    0
}
