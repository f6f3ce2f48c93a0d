//! Groups of activities that can never run at the same time as one of another group.
//!
//! The groups' times add up, in whatever order they come. A bound that puts them in series therefore
//! holds for all those orders at once, which are otherwise a large tree of ties.

use super::node::{Node, members};
use crate::project::Project;

/// Which modes fit the capacities side by side.
pub struct Overlaps {
    /// By activity, rank of its mode and other activity: the ranks of the other's modes that fit.
    fitting: Vec<Vec<Vec<u128>>>,
}

impl Overlaps {
    pub fn new(project: &Project, ranked: &[Vec<usize>]) -> Self {
        let fit = |i: usize, a: usize, j: usize, b: usize| {
            let other = project.mode(j, b);
            project
                .mode(i, a)
                .demands
                .iter()
                .all(|&(k, units)| units + other.demand(k) <= project.capacities[k])
        };
        let ranks = |i: usize, a: usize, j: usize| -> u128 {
            ranked[j].iter().enumerate().map(|(rank, &b)| u128::from(fit(i, a, j, b)) << rank).sum()
        };
        let count = ranked.len();
        let of = |i: usize| ranked[i].iter().map(|&a| (0..count).map(|j| ranks(i, a, j)).collect()).collect();
        Overlaps { fitting: (0..count).map(of).collect() }
    }

    /// The connected parts of the graph of activities that may overlap in some policy of the node.
    pub fn groups(&self, node: &Node) -> Vec<u64> {
        let may_overlap = |i: usize, j: usize| {
            !node.are_ordered(i, j)
                && node.0[i].ranks().any(|rank| self.fitting[i][rank][j] & node.0[j].modes != 0)
        };
        let (mut left, mut groups) = (node.all(), vec![]);
        while left != 0 {
            let mut group = left & left.wrapping_neg();
            let mut unvisited = group;
            while let Some(i) = members(unvisited).next() {
                let reached: u64 =
                    members(left & !group).filter(|&j| may_overlap(i, j)).map(|j| 1 << j).sum();
                (group, unvisited) = (group | reached, (unvisited | reached) & !(1 << i));
            }
            groups.push(group);
            left &= !group;
        }
        groups
    }
}
