//! A flow policy: one longest-path pass for each scenario.

use super::timing::{Times, link_bounds, span};
use crate::lanes::{Row, Step, kernel};
use crate::policy::{Handoff, Policy};
use crate::project::Project;

/// Links and handoffs together, in an order that respects both.
#[derive(Clone, Debug)]
pub struct Network {
    pub order: Vec<usize>,
    /// Whose finish each activity waits for, by a plain link or a handoff.
    waits_for: Vec<u32>,
    offsets: Vec<usize>,
    /// The activities that no other is sure to finish after.
    last: Vec<u32>,
}

impl Network {
    pub fn new(project: &Project, policy: &Policy) -> Self {
        Self::with(project, &policy.order, &policy.handoffs)
    }

    pub fn of_links(project: &Project) -> Self {
        Self::with(project, &project.order, &[])
    }

    pub fn with(project: &Project, order: &[usize], handoffs: &[Handoff]) -> Self {
        let mut ends = vec![0; project.size() + 1];
        handoffs.iter().for_each(|handoff| ends[handoff.receiver + 1] += 1);
        (0..project.size()).for_each(|j| ends[j + 1] += ends[j]);
        let mut givers = vec![0; handoffs.len()];
        for handoff in handoffs {
            givers[ends[handoff.receiver]] = handoff.giver as u32;
            ends[handoff.receiver] += 1;
        }
        let mut waits_for = Vec::with_capacity(project.links.len() + handoffs.len());
        let mut offsets = Vec::with_capacity(project.size() + 1);
        let mut awaited_by = vec![usize::MAX; project.size()];
        offsets.push(0);
        for (j, node) in project.nodes.iter().enumerate() {
            let own = &givers[if j == 0 { 0 } else { ends[j - 1] }..ends[j]];
            for &i in node.plain_predecessors.iter().chain(own) {
                if std::mem::replace(&mut awaited_by[i as usize], j) != j {
                    waits_for.push(i);
                }
            }
            offsets.push(waits_for.len());
        }
        let last = (0..project.size() as u32).filter(|&j| awaited_by[j as usize] == usize::MAX).collect();
        Network { order: order.to_vec(), waits_for, offsets, last }
    }

    #[inline(always)]
    pub fn waits_for(&self, activity: usize) -> &[u32] {
        &self.waits_for[self.offsets[activity]..self.offsets[activity + 1]]
    }

    /// The starts and finishes on one set of durations.
    pub fn times(&self, project: &Project, durations: &[u32]) -> (Vec<u32>, Vec<u32>) {
        let (mut starts, mut finishes) = (vec![0; project.size()], vec![0; project.size()]);
        for &j in &self.order {
            let (start, finish) = link_bounds(project, j, &starts, &finishes);
            let start = self.waits_for(j).iter().fold(start, |time, &i| finishes[i as usize].max(time));
            (starts[j], finishes[j]) = span(project, j, (start, finish), durations[j]);
        }
        (starts, finishes)
    }

    /// The end of each scenario of a block, in which activity `j` takes `durations[rows[j]]`.
    pub fn run<T: Step>(
        &self,
        project: &Project,
        durations: &[Row<T>],
        rows: &[usize],
        times: &mut Times<T>,
    ) -> Row<T> {
        kernel!({
            for &j in &self.order {
                times.place(project, j, self.waits_for(j), &durations[rows[j]]);
            }
            times.latest(&self.last)
        })
    }

    /// The same where `times.finishes` holds the durations, which halves the memory that a block passes through.
    pub fn run_in_place<T: Step>(&self, project: &Project, times: &mut Times<T>) -> Row<T> {
        kernel!({
            for &j in &self.order {
                let duration = times.finishes[j];
                times.place(project, j, self.waits_for(j), &duration);
            }
            times.latest(&self.last)
        })
    }
}
