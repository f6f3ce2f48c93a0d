//! The times of a flow policy on a few blocks of scenarios, computed again only from where it changed.

use super::modes::Modes;
use crate::lanes::{Row, Step, kernel};
use crate::project::{Project, Times};

#[derive(Clone)]
pub struct Slots<T> {
    /// For each block: its times, and the position in the order up to which they hold.
    times: Vec<(Times<T>, usize)>,
    /// The activities that no plain link leaves.
    last: Vec<u32>,
}

impl<T: Step> Slots<T> {
    pub fn new(project: &Project) -> Self {
        Slots { times: vec![], last: project.last() }
    }

    pub fn hold_until(&mut self, position: usize) {
        self.times.iter_mut().for_each(|slot| slot.1 = position);
    }

    /// As the last `run` of a slot left them.
    pub fn times(&self, slot: usize) -> &Times<T> {
        &self.times[slot].0
    }

    /// The ends of a trial that differs from the current policy from position `changed` on.
    pub fn run(
        &mut self,
        slot: usize,
        changed: usize,
        order: &[usize],
        waits_for: &[Vec<u32>],
        modes: &Modes,
        durations: &[Row<T>],
    ) -> Row<T> {
        let project = modes.context.project;
        if self.times.len() <= slot {
            self.times.resize_with(slot + 1, || (Times::new(project), 0));
        }
        let (times, valid) = &mut self.times[slot];
        let from = changed.min(std::mem::replace(valid, changed));
        times.enter_block(project, durations);
        kernel!({
            for &j in &order[from..] {
                times.place(project, j, modes.chosen[j], &waits_for[j], &durations[modes.row(j)]);
            }
            times.latest(project, &self.last)
        })
    }
}
